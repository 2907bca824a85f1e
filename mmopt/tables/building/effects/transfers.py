"""Changes of mode that have no rule, and rules that no route can use."""

from itertools import permutations

from mmopt.problem.links import NO_VEHICLE
from mmopt.problem.transfers import END, ENDS, START, TransferRule
from mmopt.tables.building.effects.junctions import (
    changes_vehicle,
    meeting_nodes,
    modes_meet,
    passed_twice,
)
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
    pairs = ({rule.from_mode, rule.to_mode} for rule in network.transfer_rules)
    ruled = {name for pair in pairs if len(pair - {START, END}) == 2 for name in pair}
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
            f"{sheet.label} has no row for {listed([*map(quoted, examples)], 'or')} with another "
            f"mode, so no route can change from {example}, say. Add a row; a capacity_t of 0 "
            "forbids the change."
        )
    else:
        reading.faults.effects.add(
            f"There are no transfers, so no route can change mode, as from {example}. Add a "
            "transfers table with the columns from_mode, to_mode and two_way."
        )


def unusable(reading: Reading) -> None:
    for row, (rule, changes) in enumerate(reading.rules_with_directions):
        # A ban that is not needed still holds.
        if rule.capacity_t == 0 or reading.explained_modes.intersection(changes[0]):
            continue
        before, after = changes[0]
        if ENDS in (before, after):
            doubt = _why_never_at_an_end(reading, rule, changes)
        elif before == after:
            doubt = _why_no_change_of_vehicle(reading, rule, before)
        else:
            doubt = _why_unusable(reading, rule, changes)
        if doubt:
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
            f'charge for loading there, write "{START}" in from_mode; for unloading, "{END}" in '
            "to_mode."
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


def _why_never_at_an_end(
    reading: Reading, rule: TransferRule, changes: list[_Change]
) -> str | None:
    """For a rule of loading or unloading, or of both."""
    links, doubts = reading.model.network.links, []
    for before, after in changes:
        loads, mode = before == ENDS, max(before, after)
        ends = reading.origins if loads else reading.destinations
        if rule.node is not None:
            ends = ends & {reading.nodes[rule.node]}
        at = reading.leaving if loads else reading.arriving
        if any(mode in links.mode[at[node]] for node in ends):
            return None
        if not ends:
            doubts.append(f"no order {'starts' if loads else 'ends'} at {quoted(rule.node)}")
        else:
            end = quoted(rule.node) if rule.node else "an origin" if loads else "a destination"
            name = quoted(reading.model.network.mode_names[mode])
            doubts.append(f"no link by {name} {'leaves' if loads else 'reaches'} {end}")
    handling = listed(["loading" if before == ENDS else "unloading" for before, _ in changes], "or")
    return (
        f"this {handling} never takes place, since {listed(doubts)}. For a change on the way, name "
        "both modes; or else delete the row."
    )


def _why_no_change_of_vehicle(reading: Reading, rule: TransferRule, mode: int) -> str | None:
    links = reading.model.network.links
    words = f"the change of vehicle within {quoted(rule.from_mode)} is never made"
    if (links.vehicle[links.mode == mode] == NO_VEHICLE).all():
        return (
            f"{words}, since none of its links has a vehicle, and goods go through unhandled. Name "
            "the vehicles in links, or delete the row."
        )
    nodes = meeting_nodes(reading, mode, mode) if rule.node is None else [reading.nodes[rule.node]]
    if any(
        node not in reading.ends_of_every_order and changes_vehicle(reading, node, mode)
        for node in nodes
    ):
        return None
    where = f"at {quoted(rule.node)}" if rule.node else "anywhere"
    return (
        f"{words}, since no two of its vehicles connect {where} on an order's way. Check the "
        "links' vehicles, or delete the row."
    )


def _spur_doubt(reading: Reading, words: str, place: str, twice: list[int], change: _Change) -> str:
    forks = listed([quoted(reading.node_id(node)) for node in twice])
    mode = quoted(reading.model.network.modes[change[1]].name)
    return (
        f"{words} at {place} is never made, since a route would pass {forks} twice. If the modes "
        f"only cross there, give {mode} its own node at {forks}; if goods can change there, allow "
        "that; or else delete the row."
    )
