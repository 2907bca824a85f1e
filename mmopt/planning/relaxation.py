"""The best mix of known routes, with fractions allowed, and the prices that it puts on limits."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from mmopt.graph.compiled import NONE
from mmopt.limits import Limits
from mmopt.planning.market import NEGLIGIBLE, Ceiling, Market
from mmopt.planning.master import Master
from mmopt.planning.pool import Selection
from mmopt.planning.rules import Rule, broken_rules
from mmopt.problem.numeric import Floats, Ints


class Prices(NamedTuple):
    """Prices on the shared limits, under which each order is routed alone.

    No plan is better than the orders' least prices less `worth`. It is worse than that by all that
    its routes overpay, and by the `surcharges` on the services that it uses at all.
    """

    for_all: Floats  # the rates on any amounts
    rates: Floats  # [order, amount]: those on an order's routes
    tolled: Ints
    tolls: Floats  # [order, place in `tolled`]
    surcharges: Floats  # by service
    worth: float

    @classmethod
    def of_no_limits(cls, market: Market, rates: Floats) -> "Prices":
        count, charges = len(market.orders), market.services.charges
        surcharges = rates[0] * (charges.fixed + charges.per_unit)
        return cls(
            rates,
            np.tile(rates, (count, 1)),
            np.empty(0, np.int64),
            np.empty((count, 0)),
            surcharges,
            0.0,
        )

    def tolls_for(self, order: int, services: int) -> Floats:
        tolls = np.zeros(services + 1)
        tolls[self.tolled] = self.tolls[order]
        return tolls


class Relaxation:
    """Each solve starts from the last. `value` and `shares` are the latest solution's."""

    def __init__(self, market: Market, rates: Floats, ceilings: Sequence[Ceiling]) -> None:
        self._market, self._master = market, Master(market, rates, ceilings)
        self._values = self._duals = np.empty(0)
        self._pooled = 0
        self._cuts: list[int] = []
        self.value = np.inf
        self.shares: Selection = {}

    def solve(self, limits: Limits) -> bool:
        """Take in the pool's new routes, and solve. False if a limit is reached first."""
        master, pool = self._master, self._market.pool
        master.add_columns(pool.columns[self._pooled :])
        self._pooled = len(pool)
        if master.program.run(limits) != highspy.HighsModelStatus.kOptimal:
            return False
        solution = master.program.highs.getSolution()
        self._values, self._duals = np.append(solution.col_value, 1.0), np.array(solution.row_dual)
        self.value = master.program.highs.getInfo().objective_function_value
        columns, shares = list(master.variables), self._values[list(master.variables.values())]
        self.shares = {columns[at]: float(shares[at]) for at in np.flatnonzero(shares > NEGLIGIBLE)}
        return True

    def add_broken_rules(self) -> int:
        """Returns how many there were."""
        master, before = self._master, len(self._cuts)
        taken: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for column, share in self.shares.items():
            for service in column.services.tolist():
                taken[service][column.order] += share
        for service, shares in taken.items():
            opened, units = self._values[list(master.openings[service])].tolist()
            for rule in broken_rules(self._market, service, shares, opened, units):
                self._cuts.append(master.program.rows)
                master.add_rule(rule)
        return len(self._cuts) - before

    def binding_cuts(self) -> list[Rule]:
        """The added rules on several orders that have a price."""
        priced = (row for row in self._cuts if row < len(self._duals) and self._duals[row] < 0)
        return [rule for row in priced if len((rule := self._master.rules[row]).orders) > 1]

    def prices(self) -> Prices:
        market, master, duals = self._market, self._master, np.maximum(-self._duals, 0.0)
        for_all, own, worth = master.rates.copy(), np.zeros((len(market.orders), 4)), 0.0
        for row, (each, limit, order) in master.ceilings.items():
            (for_all if order is None else own[order])[:] += duals[row] * each
            worth += duals[row] * limit

        charges = market.services.charges
        to_open, for_unit = for_all[0] * charges.fixed, for_all[0] * charges.per_unit
        priced = [
            (master.rules[row], duals[row])
            for row in np.flatnonzero(duals).tolist()
            if row in master.rules
        ]
        places = {service: at for at, service in enumerate({rule.service for rule, _ in priced})}
        tolls = np.zeros((len(places), len(market.orders)))
        for rule, price in priced:
            tolls[places[rule.service], rule.orders] += price * rule.rates
            to_open[rule.service] -= price * rule.opened
            for_unit[rule.service] -= price * rule.units
            worth += price * rule.limit
        # A service whose tolls earn more than it costs counts as open, with all its units.
        most_units = charges.units(np.append(market.services.capacity_t[:-1], 0.0))
        worth -= float(np.minimum(to_open, 0).sum() + np.minimum(for_unit, 0) @ most_units)
        surcharges = np.maximum(to_open, 0) + np.maximum(for_unit, 0)
        return Prices(
            for_all,
            for_all + own,
            np.array(list(places), dtype=np.int64),
            tolls.T.copy(),
            surcharges,
            worth,
        )

    def fixed_charges(self) -> tuple[Ints, Floats]:
        """The services with a fixed charge, and how far each is open."""
        variables = {
            s: at
            for s, (at, _) in self._master.openings.items()
            if NONE < at < len(self._values) - 1
        }
        return np.array(list(variables), dtype=np.int64), self._values[list(variables.values())]

    def scale_fixed_charges(self, services: Ints, factors: Floats) -> None:
        """After this, `value` and `prices` are no longer those of the true problem."""
        master = self._master
        costs = master.rates[0] * self._market.services.charges.fixed[services] * factors
        master.program.set_costs(
            [master.openings[each].opened for each in services.tolist()], costs
        )
