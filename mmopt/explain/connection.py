"""Mending a network that does not join origin and destination: links and changes of mode."""

import math
from collections.abc import Collection

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.spatial import KDTree

from mmopt.explain.edits import lifted, with_columns, with_link_cell, with_new_link, with_transfer
from mmopt.explain.probe import Mend, Probe, link_row
from mmopt.problem.model import Problem
from mmopt.problem.numeric import Floats, Ints, typed
from mmopt.problem.route import handlings_of
from mmopt.problem.transfers import ENDS
from mmopt.results.explanation import Change, round_up

_EARTH_RADIUS_KM = 6371.0


def mend_links(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    """Open the fewest one-way links the other way. If that cannot help, add a link."""
    rows = problem.network.link_rows
    opened = with_columns(problem, two_way=np.ones_like(rows.two_way))
    links = opened.network.links
    against = (links.tail != rows.tail[links.row]) & ~rows.two_way[links.row]
    route = probe.fewest(lifted(opened, ignored), against)
    if route is None:
        return _add_link(problem) if "transfer" in ignored else None
    changes, message = [], f"{_ends(problem)} are joined only against one-way links."
    for link in (link for link in route.links if against[link]):
        problem = with_link_cell(problem, links.row[link], "two_way", True)
        remedy = f"Allow {opened.network.describe_link(link)}: set two_way on its row of links."
        changes.append(
            Change("one_way", message, remedy, "links", link_row(opened, link), {"two_way": True})
        )
    return Mend(problem, changes)


def mend_transfers(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    """Allow the fewest handlings."""
    network, prices = problem.network, problem.prices
    route = probe.fewest(lifted(problem, ignored), bad_handlings=~prices.allowed_handlings)
    if route is None:
        return None
    changes, ends = [], _ends(problem)
    for handling in handlings_of(route).values():
        cell, (_, before, after) = network.handlings.cell(*handling), handling
        if prices.allowed_handlings[cell]:
            continue
        cause = "loading" if before == ENDS else "unloading" if after == ENDS else "transfer"
        what = (
            cause
            if cause != "transfer"
            else f"a change of {'vehicle' if before == after else 'mode'}"
        )
        is_banned = prices.handlings.capacity_t[cell] == 0
        needed = round_up(problem.order.transfer_load_t) if is_banned else None
        problem, where = with_transfer(problem, handling, needed)
        how = f"give it a capacity_t of {typed(needed)}" if needed else "add a row"
        message = f"{ends} are joined only by {what} that no rule allows."
        remedy = f"Allow {network.describe_handling(*handling)}: {how} in transfers."
        changes.append(Change(cause, message, remedy, "transfers", where, {"capacity_t": needed}))
    return Mend(problem, changes)


def _ends(problem: Problem) -> str:
    label = problem.network.nodes.label
    return f"{label(problem.order.origin)} and {label(problem.order.destination)}"


def _add_link(problem: Problem) -> Mend:
    """Bridge the narrowest gap if the nodes have coordinates; else join the two ends."""
    network = problem.network
    links, size = network.links, len(network.nodes)
    joined = coo_array((np.ones(len(links)), (links.tail, links.head)), shape=(size, size)).tocsr()
    reached = breadth_first_order(joined, problem.origin, return_predecessors=False)
    reaching = breadth_first_order(joined.T, problem.destination, return_predecessors=False)
    tail, head, km = _nearest(problem, reached, reaching) or (
        problem.origin,
        problem.destination,
        0.0,
    )
    nearby = links.mode[(links.head == tail) | (links.tail == head)]
    mode = int(nearby[0]) if len(nearby) else 0
    # Without coordinates or a speed nothing says how long the link is, so that is left at zero.
    length = {"distance_km": round(km, 1)} | (
        {} if network.modes[mode].speed_kmh else {"time_h": 0.0}
    )
    mended = with_new_link(problem, tail=tail, head=head, mode=mode, **length)
    ids = network.nodes.ids
    change = Change(
        cause="no_connection",
        message=f"No chain of links joins {_ends(problem)}, in either direction.",
        remedy=f"Add a link, such as {mended.network.describe_link(len(links))}"
        + (f", where the gap is narrowest ({km:.0f} km)." if km else "."),
        table="links",
        where={},
        values={"from": ids[tail], "to": ids[head], "mode": network.mode_names[mode], **length},
    )
    return Mend(mended, [change])


def _nearest(problem: Problem, these: Ints, those: Ints) -> tuple[int, int, float] | None:
    lat, lon = np.radians(problem.network.nodes.lat), np.radians(problem.network.nodes.lon)
    points: Floats = np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
    these, those = (nodes[~np.isnan(points[nodes]).any(axis=1)] for nodes in (these, those))
    if not (len(these) and len(those)):
        return None
    chords, nearest = KDTree(points[those]).query(points[these])
    best = int(np.argmin(chords))
    km = 2 * _EARTH_RADIUS_KM * math.asin(min(chords[best] / 2, 1.0))
    return int(these[best]), int(those[nearest[best]]), km
