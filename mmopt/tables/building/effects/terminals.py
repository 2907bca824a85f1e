"""Gates at which nothing is handled, and storage where nothing waits."""

import numpy as np

from mmopt.tables.building.effects.junctions import changes_vehicle
from mmopt.tables.building.effects.reading import Reading
from mmopt.tables.faults import quoted
from mmopt.tables.schema import NODES


def gates_without_handling(reading: Reading) -> None:
    for node in reading.model.network.gates:
        if not _handles(reading, node):
            reading.sheets[NODES].warn_of_effect(
                node,
                "hours",
                f"the gate at {quoted(reading.node_id(node))} has no effect, since no order starts "
                "or ends there and goods cannot change mode or vehicle there. To limit when they "
                "pass, give its links departures_h; or clear the cell.",
            )


def storage_without_waiting(reading: Reading) -> None:
    prices = reading.model.network.nodes.storage_cost_per_t_h
    if not (priced := prices > 0).any():
        return
    for node in np.flatnonzero(priced & ~reading.may_wait_at).tolist():
        reading.sheets[NODES].warn_of_effect(
            node,
            "storage_cost_per_t_h",
            f"{quoted(float(prices[node]))} is never charged, since goods have no gate or "
            f"departure to wait for at {quoted(reading.node_id(node))}. Give the node hours or a "
            "timetabled link, or clear the cell. Being early costs the order's own price.",
        )


def _handles(reading: Reading, node: int) -> bool:
    if node in reading.origins or node in reading.destinations:
        return True
    mode, changes = reading.model.network.links.mode, reading.changes_at(node)
    return any(
        changes[before, after] and (before != after or changes_vehicle(reading, node, before))
        for before in set(mode[reading.arriving[node]].tolist())
        for after in set(mode[reading.leaving[node]].tolist())
    )
