"""Changes of mode that have no rule, and rules that no route can use."""

from itertools import permutations

from mmopt.problem.transfers import ENDS, TransferRule
from mmopt.tables.building.effects.junctions import meeting_nodes, modes_meet, passed_twice
from mmopt.tables.building.effects.reading import Reading
from mmopt.tables.faults import listed, quoted
from mmopt.tables.schema import TRANSFERS

_Change = tuple[int, int]
_MODES_COMPARED = 30


def missing(reading: Reading) -> None:
    """Modes that meet another on the way, and that no rule mentions."""
    network = reading.model.network
    if TRANSFERS.name in reading.explained_tables:
        return
    ruled = {name for rule in network.transfer_rules for name in (rule.from_mode, rule.to_mode)}
    used = [name for name, mode in reading.modes.items() if mode not in reading.explained_modes]
    examples: dict[str, str] = {}
    for pair in permutations(used[:_MODES_COMPARED], 2):
        if unruled := [name for name in pair if name not in ruled and name not in examples]:
            before, after = (reading.modes[name] for name in pair)
            if (node := _junction(reading, before, after)) is not None:
                change = (
                    f"{quoted(pair[0])} to {quoted(pair[1])} at {quoted(reading.node_id(node))}"
                )
                examples |= dict.fromkeys(unruled, change)
    if not examples:
        return
    example = next(iter(examples.values()))
    if sheet := reading.sheets.get(TRANSFERS):
        reading.faults.effects.add(
            f"{sheet.label} has no row for {listed([*map(quoted, examples)], 'or')}, so no route "
            f"can change from {example}, say. Add a row; a capacity_t of 0 forbids the change."
        )
    else:
        reading.faults.effects.add(
            f"There are no transfers, so no route can change mode, as from {example}. Add a "
            "transfers table with the columns from_mode, to_mode and two_way."
        )


def unusable(reading: Reading) -> None:
    for row, (rule, changes) in enumerate(reading.rules_with_directions):
        # A ban that is not needed still holds.
        if (
            rule.capacity_t == 0
            or ENDS in changes[0]
            or reading.explained_modes.intersection(changes[0])
        ):
            continue
        if doubt := _why_unusable(reading, rule, changes):
            reading.sheets[TRANSFERS].warn_of_effect(row, None, doubt)


def _junction(reading: Reading, before: int, after: int) -> int | None:
    """A node at which some route could make this change, if a rule allowed it."""
    for node in meeting_nodes(reading, before, after):
        if node not in reading.ends_of_every_order and not passed_twice(
            reading, node, before, after
        ):
            return node
    return None


def _why_unusable(reading: Reading, rule: TransferRule, changes: list[_Change]) -> str | None:
    words = f"the change from {quoted(rule.from_mode)} to {quoted(rule.to_mode)}"
    if rule.node is None:
        spots = ((node, *change) for change in changes for node in meeting_nodes(reading, *change))
    elif (own := reading.nodes[rule.node]) in reading.ends_of_every_order:
        return (
            f"{words} is never made, since every order starts or ends at {quoted(rule.node)}. To "
            "charge for loading there, add it to the links' cost_per_t and time_h."
        )
    else:
        spots = ((own, *change) for change in changes if modes_meet(reading, own, *change))

    doubt = None
    for node, before, after in spots:
        place = quoted(reading.node_id(node))
        if not reading.changes_at(node)[before, after]:
            doubt = doubt or (
                f"{words} is forbidden at {place} by another row's capacity_t of 0. To allow it, "
                'give the node\'s row a capacity, or "inf".'
            )
        elif twice := passed_twice(reading, node, before, after):
            doubt = doubt or _spur_doubt(reading, words, place, twice, (before, after))
        else:
            return None
    where = f"at {quoted(rule.node)}" if rule.node else "anywhere"
    return doubt or (
        f"{words} is never made, since their links do not join in that order {where}. Check the "
        "links and two_way, or delete the row."
    )


def _spur_doubt(reading: Reading, words: str, place: str, twice: list[int], change: _Change) -> str:
    forks = listed([quoted(reading.node_id(node)) for node in twice])
    mode = quoted(reading.model.network.modes[change[1]].name)
    return (
        f"{words} at {place} is never made, since a route would pass {forks} twice. If the modes "
        f"only cross there, give {mode} its own node at {forks}; if goods can change there, allow "
        "that; or else delete the row."
    )
