"""Modes, and rates of modes, that no route can use."""

import numpy as np

from mmopt.tables.building.effects.reading import Reading
from mmopt.tables.faults import listed, quoted
from mmopt.tables.schema import MODES, TRANSFERS

_REPLACED_BY = {
    "speed_kmh": "time_h",
    "cost_per_tkm": "cost_per_t",
    "co2_kg_per_tkm": "co2_kg_per_t",
    "time_cv": "time_sd_h",
    "unit_t": "unit_t",
    "cost_per_unit_km": "cost_per_unit",
}


def without_links(reading: Reading) -> None:
    network = reading.model.network
    counts = np.bincount(network.link_rows.mode, minlength=len(network.modes))
    if unused := np.flatnonzero(counts == 0).tolist():
        reading.explained_modes.update(unused)
        names = listed([quoted(network.modes[mode].name) for mode in unused], "or")
        reading.sheets[MODES].warn_of_effect(
            unused[0],
            "mode",
            f"no link goes by {names}, so no route does. Add links, or delete the mode and any "
            "transfers for it.",
        )


def with_replaced_rates(reading: Reading) -> None:
    rows, sheet = reading.model.network.link_rows, reading.sheets[MODES]
    uses = {
        rate: np.bincount(rows.mode[np.isnan(getattr(rows, own))], minlength=len(sheet))
        for rate, own in _REPLACED_BY.items()
        if sheet.gives(rate) and not np.isnan(getattr(rows, own)).all()
    }
    for mode in sorted(set(range(len(sheet))) - reading.explained_modes):
        if idle := [rate for rate in uses if sheet[rate][mode] > 0 and not uses[rate][mode]]:
            rates = listed([f"the {rate} of {sheet[rate][mode]:g}" for rate in idle])
            sheet.warn_of_effect(
                mode,
                idle[0],
                f"every link by {quoted(sheet['mode'][mode])} has figures of its own. With its "
                f"{listed([_REPLACED_BY[rate] for rate in idle])} given, no link uses {rates}. "
                "Clear the one or the other.",
            )


def cut_off(reading: Reading) -> None:
    """A mode that goods can only change to, and that reaches no destination; or the reverse."""
    network, count = reading.model.network, len(reading.modes)
    if TRANSFERS not in reading.sheets:
        return
    changes = network.handlings.allowed[:, :count, :count].any(axis=0) & ~np.eye(count, dtype=bool)
    links = network.links
    for mode in sorted(set(range(count)) - reading.explained_modes):
        can_board, can_leave = changes[:, mode].any(), changes[mode].any()
        if can_board == can_leave:
            continue
        ends, wanted = (
            (links.head, reading.destinations) if can_board else (links.tail, reading.origins)
        )
        if not np.isin(ends[links.mode == mode], list(wanted)).any():
            way, end = (
                ("from", "reaches a destination") if can_board else ("to", "leaves an origin")
            )
            name = quoted(network.modes[mode].name)
            reading.faults.effects.add(
                f"{reading.sheets[TRANSFERS].label} allows no change {way} {name}, and none of its "
                f'links {end}, so no route can use it. Add a row, or set two_way to "yes".'
            )
