"""The core of every graph: links without a vehicle, and the changes of mode between them."""

from typing import NamedTuple

import numpy as np

from mmopt.graph.building.draft import END, HANDLING, LINK, START, Draft
from mmopt.graph.compiled import NONE, Records, kernel, read_only
from mmopt.graph.states import STATE
from mmopt.problem.links import NO_VEHICLE
from mmopt.problem.model import Problem
from mmopt.problem.numeric import Bools, Ints
from mmopt.problem.transfers import ENDS, NO_HANDLING


class _Join(NamedTuple):
    links: Ints  # those to join
    tail: Ints
    head: Ints
    mode: Ints
    plain: Ints
    tariff: Ints
    usable_handlings: Bools
    destination: int


def join_links(problem: Problem, origins: Ints, usable_handlings: Bools) -> Draft:
    """A state for each node and mode of arrival, and an arc for each link that may follow it."""
    network, destination = problem.network, problem.destination
    links, side = network.links, len(network.modes) + 1
    usable = problem.prices.usable_links
    if network.has_vehicles:
        usable = usable & (links.vehicle == NO_VEHICLE)

    is_state = np.zeros((len(network.nodes), side), dtype=bool)
    is_state.ravel()[(links.head * side + links.mode)[usable]] = True
    is_state[origins, ENDS] = True
    is_state[destination] = np.arange(side) == 0
    cells = np.flatnonzero(is_state)
    plain = np.full(is_state.shape, NONE)
    plain.ravel()[cells] = np.arange(len(cells))
    goal = plain[destination] = int(plain[destination, 0])
    states = np.zeros(len(cells), STATE)
    nodes = states["node"] = cells // side
    modes = cells - nodes * side
    modes[plain[origins, ENDS]] = ENDS
    states["windowed"] = modes != ENDS

    chosen, tariff = np.flatnonzero(usable), network.handlings.tariff
    join = _Join(
        chosen, links.tail, links.head, links.mode, plain, tariff, usable_handlings, destination
    )
    arcs = np.empty((len(chosen) * side, 4), np.int32)
    count = _list_arcs(read_only(join), arcs)
    return Draft(states, arcs[:count], goal, plain[origins, ENDS], modes, plain)


@kernel
def _list_arcs(join: _Join, arcs: Records) -> int:
    count, side = 0, join.plain.shape[1]
    for at in range(len(join.links)):
        link = join.links[at]
        node, mode = join.tail[link], join.mode[link]
        for before in range(side if node != join.destination else 0):
            if join.plain[node, before] == NONE:
                continue
            cell = (join.tariff[node] * side + before) * side + mode  # as in `Transfers.cell`
            if before == mode or join.usable_handlings[cell]:
                arcs[count, START] = join.plain[node, before]
                arcs[count, END] = join.plain[join.head[link], mode]
                arcs[count, LINK] = link
                arcs[count, HANDLING] = NO_HANDLING if before == mode else cell
                count += 1
    return count
