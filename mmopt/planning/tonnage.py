"""Proving that no plan serves more tonnes, where there are too many routes to list."""

from collections.abc import Sequence

import numpy as np

from mmopt.limits import Limits
from mmopt.planning.pool import Pool
from mmopt.planning.pricing import Pricer
from mmopt.planning.services import Service, services_of

_LEAST_CO2 = np.array([0.0, 0.0, 1.0, 0.0])
_MOST_SUMS = 100_000
_MOST_SEARCHES = 5_000


def least_sum_from(bound: float, tonnes: Sequence[float]) -> float:
    """Whole orders are left out, so a bound on their tonnes rises to the next sum of some."""
    sums = np.zeros(1)
    for each in tonnes:
        sums = np.unique(np.round(np.concatenate([sums, sums + each]), 10))
        sums = sums[: np.searchsorted(sums, bound - 1e-6) + 1]
        if len(sums) > _MOST_SUMS:
            return bound
    return max(bound, float(sums[-1]))


def pool_every_way_round(pricers: Sequence[Pricer], pool: Pool, limits: Limits) -> bool:
    """For every route, pool one that needs no other services and emits no more. False if too many.

    Take the cleanest route. Any other either uses all of its services, and is then no better, or
    avoids one of them. So ban each in turn, and repeat.
    """
    searches = 0
    for pricer in pricers:
        prices, nodes = pricer.problem.prices, len(pricer.problem.network.nodes)
        dirtiest = prices.links.co2_kg_per_t.sum() + nodes * prices.handlings.co2_kg_per_t.max()
        ban = 2 * pricer.order.tonnes * float(dirtiest) + 1
        pending: list[frozenset[Service]] = [frozenset()]
        seen = set(pending)
        while pending:
            if (searches := searches + 1) > _MOST_SEARCHES or limits.reached():
                return False
            banned = pending.pop()
            route, floor = pricer.best(_LEAST_CO2, dict.fromkeys(banned, ban), limits)
            if floor >= 0.75 * ban:
                continue
            if (
                route is None
                or route.co2_kg > floor * (1 + 1e-9) + 1e-9
                or not banned.isdisjoint(services := services_of(route))
            ):
                return False  # the search was cut short
            pool.add(route)
            pending += [more for each in services if (more := banned | {each}) not in seen]
            seen.update(pending)
    return True
