"""Checks on vehicles, tariffs and terminals."""

from collections.abc import Sequence

import numpy as np

from mmopt.problem.timetable import Timetable
from mmopt.tables.building.references import Register
from mmopt.tables.faults import quoted
from mmopt.tables.names import folded
from mmopt.tables.parsing.sheet import Sheet

_DAY_H = 24.0


def build_gates(sheet: Sheet) -> tuple[Timetable | None, ...]:
    hours, periods = sheet["hours"], sheet["period_h"]
    if not any(hours) and np.isnan(periods).all():
        return ()
    gates = []
    for row, (spans, period) in enumerate(zip(hours, periods.tolist(), strict=True)):
        if spans and (moments := [start for start, end in spans if start == end]):
            sheet.warn(
                row,
                "hours",
                f"the gate is open only for a moment at {moments[0]:g} h. For longer, give a span "
                "such as 6-18.",
            )
        if not spans and period > 0 and sheet.is_sound(row, "hours"):
            sheet.warn(
                row, "period_h", "there are no hours to repeat. Give hours, or clear the cell."
            )
        gates.append(Timetable.of_spans(spans, period if period > 0 else _DAY_H) if spans else None)
    return tuple(gates)


def check_links(sheets: Sequence[Sheet], modes: Register | None, rates: Sheet | None) -> None:
    _check_vehicles(sheets)
    for sheet in sheets:
        _check_bands(sheet)
        if modes is not None and rates is not None:
            _check_units(sheet, modes, rates)


def _check_vehicles(sheets: Sequence[Sheet]) -> None:
    first: dict[str, tuple[Sheet, int]] = {}
    for sheet in (each for each in sheets if any(each["vehicle"])):
        for row, (vehicle, mode) in enumerate(zip(sheet["vehicle"], sheet["mode"], strict=True)):
            if vehicle and mode:
                there, at = first.setdefault(vehicle, (sheet, row))
                if there["mode"][at] != mode and folded(there["mode"][at]) != folded(mode):
                    sheet.reject(
                        row,
                        "vehicle",
                        f"{quoted(vehicle)} goes by {quoted(mode)} here, and by "
                        f"{quoted(there['mode'][at])} in {there.row_name(at)}. A vehicle has one "
                        "mode: give it another name, or correct the mode.",
                    )


def _check_bands(sheet: Sheet) -> None:
    least, most = np.nan_to_num(sheet["band_min_t"]), sheet["band_max_t"]
    for row in np.flatnonzero((most < least) | (most == 0)).tolist():
        sheet.reject(
            row,
            "band_max_t",
            f"the band from {least[row]:g} to {most[row]:g} t is empty. Give a band_max_t above 0 "
            "and of at least band_min_t, or leave it blank.",
        )


def _check_units(sheet: Sheet, modes: Register, rates: Sheet) -> None:
    """A unit needs a price, and a price a unit, whether from the link or from its mode."""
    own_size, own_price = ~np.isnan(sheet["unit_t"]), ~np.isnan(sheet["cost_per_unit"])
    mode_size, mode_rate = ~np.isnan(rates["unit_t"]), ~np.isnan(rates["cost_per_unit_km"])
    if not any(each.any() for each in (own_size, own_price, mode_size, mode_rate)):
        return
    mode = np.array([modes.find(name) for name in sheet["mode"]], dtype=int)
    has_size, has_length = own_size | mode_size[mode], ~np.isnan(sheet["distance_km"])
    has_price = own_price | (mode_rate[mode] & has_length)
    for row in np.flatnonzero((has_size != has_price) & (mode >= 0)).tolist():
        table, at = (sheet, row) if own_size[row] or own_price[row] else (rates, mode[row])
        price = "cost_per_unit" if table is sheet else "cost_per_unit_km"
        if not (
            sheet.is_sound(row, "unit_t", "cost_per_unit", "distance_km")
            and rates.is_sound(mode[row], "unit_t", "cost_per_unit_km")
        ):
            continue
        link = "the link" if table is sheet else f"{sheet.label}, {sheet.row_name(row)}"
        if has_size[row]:
            table.reject(
                at,
                "unit_t",
                f"the unit of {table['unit_t'][at]:g} t has no price. Give {link} a cost_per_unit, "
                "or a distance and its mode a cost_per_unit_km; or clear this cell.",
            )
        else:
            table.reject(
                at,
                price,
                f"the price of {table[price][at]:g} is for a unit of no size. Give {link} or its "
                "mode a unit_t, or clear this cell.",
            )
