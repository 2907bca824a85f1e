"""From a model to DataFrames."""

from collections.abc import Sequence
from dataclasses import asdict, astuple
from typing import TYPE_CHECKING, Any

import numpy as np

from mmopt.problem.model import Model
from mmopt.problem.network import Network, Nodes
from mmopt.problem.order import Order
from mmopt.tables.parsing.notation import hours_text
from mmopt.tables.schema import DEMAND_CORNERS, LINK_AMOUNTS, TABLES, Column, Kind

if TYPE_CHECKING:
    import pandas as pd


def to_frames(model: Model) -> "dict[str, pd.DataFrame]":
    """All six tables with all their columns, ready to edit and give to `from_frames`.

    A blank cell is a missing value; so is a deadline or closing time that is not set.
    """
    import pandas as pd

    network = model.network
    tables = {
        "modes": _by_column([asdict(mode) | {"mode": mode.name} for mode in network.modes]),
        "links": _link_columns(network),
        "transfers": _by_column([asdict(rule) for rule in network.transfer_rules]),
        "orders": _by_column([_order_row(order) for order in model.orders]),
        "windows": _by_column([asdict(window) for window in model.windows]),
        "nodes": _node_columns(network.nodes),
    }
    return {
        name: pd.DataFrame(
            {each.name: _series(values.get(each.name, ()), each) for each in TABLES[name].columns}
        )
        for name, values in tables.items()
    }


def _by_column(rows: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return {name: [row[name] for row in rows] for name in rows[0]} if rows else {}


def _order_row(order: Order) -> dict[str, Any]:
    crisp = order.demand.is_crisp
    corners = [None] * 4 if crisp else astuple(order.demand)
    return {
        **vars(order),
        "order": order.id,
        **{name: ";".join(getattr(order, name)) for name in ("modes", "avoid", "via")},
        "demand_t": order.demand.min if crisp else None,
        **dict(zip(DEMAND_CORNERS, corners, strict=True)),
    }


def _link_columns(network: Network) -> dict[str, Any]:
    rows, ids = network.link_rows, np.array(network.nodes.ids, dtype=object)
    return {
        "from": ids[rows.tail],
        "to": ids[rows.head],
        "mode": np.array(network.mode_names, dtype=object)[rows.mode],
        **{name: getattr(rows, name) for name in LINK_AMOUNTS},
        "two_way": rows.two_way,
        "link": rows.name,
        "vehicle": rows.vehicle,
        "shared": rows.shared,
        "departures_h": [each and hours_text(each.spans) for each in rows.timetable],
        "period_h": [each and each.period_h for each in rows.timetable],
    }


def _node_columns(nodes: Nodes) -> dict[str, Any]:
    return {
        **vars(nodes),
        "node": nodes.ids,
        "name": nodes.names,
        "hours": [each and hours_text(each.spans, is_gate=True) for each in nodes.hours],
        "period_h": [each and each.period_h for each in nodes.hours],
    }


def _series(values: Any, column: Column) -> "pd.Series[Any]":
    import pandas as pd

    if column.kind is Kind.NUMBER:
        numbers = np.array(values, dtype=float)
        # An infinite capacity stays, since at a node a blank would inherit a finite one.
        if column.name != "capacity_t":
            numbers[np.isinf(numbers)] = np.nan
        return pd.Series(numbers)
    if column.kind is Kind.YES_NO:
        return pd.Series(values, dtype="boolean", copy=True)
    return pd.Series([value or None for value in values], dtype=object)
