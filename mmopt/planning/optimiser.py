"""The best plan for one objective: route generation for the bound, then a proof by enumeration."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mmopt.limits import Limits, report_progress
from mmopt.planning.master import Master, Relaxation
from mmopt.planning.pool import (
    LEFT_OUT,
    Ceiling,
    Column,
    Pool,
    Selection,
    all_must_go,
    amounts_of,
    is_allowed,
)
from mmopt.planning.pricing import Pricer
from mmopt.planning.rounding import one_by_one
from mmopt.planning.services import Rule, Service
from mmopt.planning.tonnage import least_sum_from, pool_every_way_round
from mmopt.problem.evaluator import evaluate_choices
from mmopt.problem.numeric import NOISE, Floats
from mmopt.problem.order import Order
from mmopt.tradeoff.objective import Objective

# A proof is given up if it needs more routes than this.
MOST_ROUTES = 30_000
# The solvers' own precision: a gap this small is closed.
_CLOSED = 1e-9
_ALLOWANCE_STEPS = (1 / 64, 1 / 16, 1 / 4, 1.0)


class Prices(NamedTuple):
    """Prices on the shared limits, under which each order is routed alone.

    No plan is better than `bound`: the sum of the orders' `floors`, less the limits' worth at
    these prices. One that overpays an order's floor by x is at least x worse than that.
    """

    rates: Floats
    rules: Mapping[Rule, float]
    floors: Sequence[float] = ()
    bound: float = -math.inf

    def tolls(self, order: Order) -> dict[Service, float]:
        tolls: dict[Service, float] = defaultdict(float)
        for rule, price in self.rules.items():
            if use := rule.use_by(order):
                tolls[rule.service] += price * use
        return dict(tolls)


class Optimiser:
    """Minimises `rates` · amounts within the ceilings, from a `start` that obeys them.

    It stops once `best` is proven within `gap` × its value of the optimum. That value is as
    `objective` shows it to users, if given.
    """

    def __init__(
        self,
        pricers: Sequence[Pricer],
        pool: Pool,
        rates: Floats,
        ceilings: Sequence[Ceiling],
        start: Selection,
        limits: Limits,
        gap: float = 0.0,
        objective: Objective | None = None,
    ) -> None:
        self._pricers, self._pool, self._rates, self._ceilings = pricers, pool, rates, ceilings
        self._limits, self._gap = limits, gap
        self._zero = objective.blend(objective.zero) if objective else 0.0
        self._grain = objective.grain if objective else math.inf
        self._cuts: list[Rule] = []
        self._prices = Prices(rates, {})
        self.best, self.bound = start, 0.0
        # Whether the pool holds every route of every plan that is as good as `best`.
        self.pool_is_complete = False

    @property
    def value(self) -> float:
        return float(self._rates @ amounts_of(self.best))

    @property
    def proven(self) -> bool:
        size = abs(self.value)
        return self.value - self.bound <= min(
            _CLOSED * (1 + size), 100 * self._grain + 10 * NOISE * size
        )

    @property
    def _target(self) -> float:
        """The bound that would be enough."""
        return self.value - self._gap * abs(self.value - self._zero)

    def _is_done(self) -> bool:
        report_progress(f"{self._pool.added} routes, best {self.value:.6g}, bound {self.bound:.6g}")
        return self.proven or self.bound >= self._target or self._limits.reached()

    def run(self) -> None:
        self._price(self._prices, 0.0)
        if not self._is_done() and (relaxation := self._generate_routes()) is not None:
            self._round_off(relaxation.shares)
        if not self._is_done():
            self._pick(self._limits.share(0.5))
        if self._rates[LEFT_OUT]:
            self._prove_tonnage()
        else:
            self._prove(MOST_ROUTES)

    def _prove_tonnage(self) -> None:
        self.bound = least_sum_from(self.bound, [pricer.order.tonnes for pricer in self._pricers])
        # Routes without tolls are all alike here, so a long list of them would not end soon.
        self._prove(MOST_ROUTES // 10)
        if not self._is_done() and pool_every_way_round(self._pricers, self._pool, self._limits):
            self.run_on_complete_pool()

    def _prove(self, most_routes: int) -> None:
        for share in _ALLOWANCE_STEPS:
            allowance = share * (self._target - self._prices.bound)
            if self._is_done() or not self._enumerate(allowance, most_routes):
                return
            self.bound = max(
                self.bound, min(self._pick(self._limits), self._prices.bound + allowance)
            )
            self.pool_is_complete = (
                self.proven and self.value <= self._prices.bound + allowance + _CLOSED
            )

    def run_on_complete_pool(self) -> None:
        self.bound, self.pool_is_complete = self._pick(self._limits), True

    def _master(self) -> Master:
        return Master(list(self._pool), self._rates, self._ceilings, self._cuts, self._grain)

    def _generate_routes(self) -> Relaxation | None:
        """Price the limits by the best mix of known routes, and search at those prices, in turn."""
        relaxation = None
        while not self._is_done():
            master, known = self._master(), self._pool.added
            if (latest := master.relax(self._limits)) is None:
                break
            relaxation, cuts = latest, master.broken_cuts(latest)
            self._cuts += cuts
            priced = list(zip(latest.ceiling_prices, self._ceilings, strict=True))
            rates = self._rates + sum(price * ceiling.rates for price, ceiling in priced)
            worth = sum(price * rule.limit for rule, price in latest.rule_prices.items())
            worth += sum(price * ceiling.limit for price, ceiling in priced)
            self._price(Prices(rates, latest.rule_prices), worth)
            settled = (
                self._pool.added == known or latest.value - self.bound <= _CLOSED * latest.value
            )
            if settled and not cuts:
                break
            if self._gap and latest.value - self.bound <= self._gap * (self.value - self._zero):
                self._round_off(latest.shares)
        return relaxation

    def _price(self, prices: Prices, worth: float) -> None:
        floors = []
        must_go = all_must_go(self._ceilings)
        for pricer in self._pricers:
            if self._limits.reached():
                return
            route, floor = pricer.best(
                prices.rates, prices.tolls(pricer.order), self._limits, self._grain
            )
            if route is not None:
                self._pool.add(route)
            floors.append(
                floor if must_go else min(floor, prices.rates[LEFT_OUT] * pricer.order.tonnes)
            )
        if (bound := sum(floors) - worth) > self._prices.bound:
            self._prices = prices._replace(floors=floors, bound=bound)
            self.bound = max(self.bound, bound)

    def _round_off(self, shares: Mapping[Column, float]) -> None:
        if self._limits.reached():
            return
        selection = one_by_one(self._pricers, self._pool, self._prices.rates, shares, self._limits)
        if (
            is_allowed(selection, self._ceilings)
            and self._rates @ amounts_of(selection) < self.value
        ):
            self.best = selection

    def _pick(self, limits: Limits) -> float:
        """Improve `best` from the pool. Returns a bound on the plans that the pool can make."""
        enough = (
            self._zero + (self.bound - self._zero) / (1 - self._gap) if self._gap else -math.inf
        )
        self.best, bound = self._master().solve(self.best, limits, enough, 0.0)
        return bound

    def _enumerate(self, allowance: float, room: int) -> bool:
        """Pool every route priced within `allowance` of its order's floor, unless too many."""
        prices, found = self._prices, []
        for pricer, floor in zip(self._pricers, prices.floors, strict=True):
            price = floor + allowance + _CLOSED * (1 + abs(self.value))
            tolls = prices.tolls(pricer.order)
            rivals = len(self._pricers) - 1
            choices = pricer.all_up_to(
                price, prices.rates, tolls, rivals=rivals, most=room, limits=self._limits
            )
            if choices is None or self._limits.reached():
                self._limits.stopped_by = self._limits.stopped_by or "limit on routes"
                return False
            room -= len(choices)
            found.append((pricer.problem, choices))
        for problem, routes in found:
            for route in evaluate_choices(problem, routes):
                self._pool.add(route)
            if self._limits.reached():
                return False
        return True
