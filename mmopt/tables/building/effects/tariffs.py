"""Terms of links and of orders that lack their counterpart."""

import math

import numpy as np

from mmopt.tables.building.effects.reading import Reading
from mmopt.tables.faults import quoted
from mmopt.tables.schema import ORDERS


def cutoffs_without_departures(reading: Reading) -> None:
    for sheet in (each for each in reading.link_sheets if each.gives("cutoff_h")):
        departures, rows = sheet["departures_h"], np.flatnonzero(sheet["cutoff_h"] > 0).tolist()
        # In a wide table, one cell may be for several modes.
        cell = {row: sheet.source_of(row, "cutoff_h") for row in rows}
        used = {cell[row] for row in rows if departures[row]}
        for row in (row for row in rows if cell[row] not in used):
            sheet.warn_of_effect(
                row,
                "cutoff_h",
                f"the cut-off of {sheet['cutoff_h'][row]:g} h has no effect, since the link has no "
                "timetable. Give departures_h, or clear the cell.",
            )


def sharing_without_charges(reading: Reading) -> None:
    with_units = {mode.name for mode in reading.model.network.modes if mode.unit_t}
    for sheet in (each for each in reading.link_sheets if each.gives("shared")):
        rows = [row for row, said in enumerate(sheet["shared"]) if said is not None]
        is_charged = (sheet["cost_fixed"] > 0) | (sheet["unit_t"] > 0)
        # In a wide table, one cell may be for several modes.
        cell = {row: sheet.source_of(row, "shared") for row in rows}
        used = {cell[row] for row in rows if is_charged[row] or sheet["mode"][row] in with_units}
        # A "no" holds as it reads, whether or not there is anything to share.
        for row in (row for row in rows if sheet["shared"][row] and cell[row] not in used):
            sheet.warn_of_effect(
                row,
                "shared",
                "sharing has no effect, since the link has no cost_fixed and no units; capacity is "
                "shared in any case. Give cost_fixed or unit_t, or clear the cell.",
            )


def shares_of_no_value(reading: Reading) -> None:
    if any(order.value > 0 for order in reading.model.orders):
        return
    for sheet in (each for each in reading.link_sheets if each.gives("cost_per_value")):
        for row in np.flatnonzero(sheet["cost_per_value"] > 0).tolist():
            sheet.warn_of_effect(
                row,
                "cost_per_value",
                f"{quoted(float(sheet['cost_per_value'][row]))} is never charged, since no order "
                "has a value. Give the orders one, or clear the cell.",
            )


def values_without_shares(reading: Reading) -> None:
    valued = [(row, order) for row, order in enumerate(reading.model.orders) if order.value > 0]
    if valued and not reading.model.network.links.cost_per_value.any():
        for row, order in valued:
            reading.sheets[ORDERS].warn_of_effect(
                row,
                "value",
                f"{quoted(order.value)} has no effect, since no link has a cost_per_value. Give "
                'one, or call this column "note".',
            )


def caps_without_emissions(reading: Reading) -> None:
    network, orders = reading.model.network, reading.model.orders
    concerned = [
        (row, column, verdict)
        for row, order in enumerate(orders)
        for column, is_given, verdict in (
            ("max_co2_kg", order.max_co2_kg < math.inf, "limits nothing"),
            ("carbon_price", order.carbon_price > 0, "is never charged"),
        )
        if is_given
    ]
    if concerned and not (network.links.co2_kg_per_t.any() or network.handlings.co2_kg_per_t.any()):
        for row, column, verdict in concerned:
            reading.sheets[ORDERS].warn_of_effect(
                row,
                column,
                f"{quoted(getattr(orders[row], column))} {verdict}, since nothing emits CO2. Give "
                "the modes a co2_kg_per_tkm, or clear the cell.",
            )
