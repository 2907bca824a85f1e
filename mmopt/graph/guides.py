"""A graph's distances at any rates, kept for all the searches that use the graph."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mmopt.graph.distances import distances_to_goal
from mmopt.graph.states import TIME, Graph
from mmopt.problem.numeric import Floats

Rates = tuple[float, float, float]
_UNIT_RATES = np.eye(3)
_MOST_KEPT = 16


class Bounds(NamedTuple):
    """`floor[bucket, state, k]` is at most `rates[k]` · (cost, time, CO2) of any way to finish.

    The first three rates are the plain objectives. Buckets split the clock evenly from `start`.
    The last one never ends, and its bounds hold at any clock.
    """

    rates: Floats
    floor: Floats
    start: float = 0.0
    buckets_per_hour: float = 0.0


class Guide(NamedTuple):
    """A bound on a blend: `share` × the bound by `rates[lead]`, plus `rest` · the plain three."""

    bounds: Bounds
    lead: int
    share: float = 1.0
    rest: Rates = (0.0, 0.0, 0.0)


class Distances:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._mixed: list[Bounds] = []

    @cached_property
    def plain(self) -> Floats:
        """[state, COST | TIME | CO2]."""
        plain = np.empty((len(self.graph.states), len(_UNIT_RATES)))
        for k, rates in enumerate(_UNIT_RATES):
            plain[:, k] = distances_to_goal(self.graph, rates)
        return plain

    def bounds(self, mixes: Sequence[Floats] = ()) -> Bounds:
        """Bounds on the plain objectives, and on any mixes of them."""
        if not mixes:
            return Bounds(_UNIT_RATES, self.plain[None])
        mixed = (distances_to_goal(self.graph, rates) for rates in mixes)
        return Bounds(np.vstack([_UNIT_RATES, *mixes]), np.column_stack([self.plain, *mixed])[None])

    def guide(self, rates: Rates) -> Guide:
        """The best guide for these rates that takes no new distances.

        If rates = share × mix + rest with nothing negative, the distance at `rates` is at least
        share × the distance at `mix`, plus `rest` · the plain distances.
        """
        lead = rates.index(max(rates))
        rest = [0.0 if k == lead else rate for k, rate in enumerate(rates)]
        bounds, share = self.bounds(), rates[lead]
        if any(rest) and self._mixed:
            mixes = np.array([each.rates[-1] for each in self._mixed])
            ratios = np.divide(rates, mixes, out=np.full_like(mixes, np.inf), where=mixes > 0)
            shares = ratios.min(axis=1)
            at = int(np.argmax(shares * (mixes @ self._typical)))
            if shares[at] > 0:
                bounds, lead, share = self._mixed[at], len(_UNIT_RATES), float(shares[at])
                rest = np.maximum(rates - share * mixes[at], 0.0).tolist()
        return Guide(bounds, lead, share, (rest[0], rest[1], rest[2]))

    def exact_guide(self, rates: Rates) -> Guide:
        self._mixed = [self.bounds([np.array(rates)]), *self._mixed[:_MOST_KEPT]]
        return Guide(self._mixed[0], len(_UNIT_RATES))

    @cached_property
    def _typical(self) -> Floats:
        some = self.plain[:: max(len(self.plain) // 64, 1)]
        return np.asarray(some[np.isfinite(some[:, TIME])].sum(axis=0))
