"""The Pyomo model that picks one column for each order."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from mmopt.exact.milp.highs import PYOMO_LOCK, Cap, Program
from mmopt.limits import Limits
from mmopt.planning.pool import Ceiling, Column, Selection, all_must_go, amounts_of, is_allowed
from mmopt.planning.services import Rule, Service
from mmopt.problem.numeric import ABSOLUTE_SLACK, Floats, at_most, slack

_MOST_PARTS = 8
_NEGLIGIBLE = 1e-9


class Relaxation(NamedTuple):
    """The best mix of columns, and what one more unit of each limit would save."""

    value: float
    shares: dict[Column, float]
    rule_prices: dict[Rule, float]
    ceiling_prices: list[float]


class Master:
    def __init__(
        self,
        columns: Sequence[Column],
        rates: Floats,
        ceilings: Sequence[Ceiling],
        cuts: Sequence[Rule],
        grain: float,
    ) -> None:
        self._columns, self._rates, self._ceilings = columns, rates, ceilings
        of_order: dict[str, list[int]] = defaultdict(list)
        users: dict[Service, list[int]] = defaultdict(list)
        for at, column in enumerate(columns):
            of_order[column.order.id].append(at)
            for service in column.services:
                users[service].append(at)
        self._users = {
            service: ats for service, ats in users.items() if self._is_contested(service, ats)
        }
        self._rules = [
            *map(Rule, self._users),
            *(cut for cut in cuts if cut.service in self._users),
        ]
        amounts = np.array([column.amounts for column in columns])
        # What all of an order's routes cost alike would only blur their differences.
        values, common = amounts @ rates, 0.0
        self._unit = min(grain / ABSOLUTE_SLACK, 1e9)
        if all_must_go(ceilings):
            for ats in of_order.values():
                routed = [at for at in ats if columns[at].route]
                common += (least := float(values[routed].min()))
                values[routed] -= least

        with PYOMO_LOCK:
            self._model = model = pyo.ConcreteModel()
            model.take = pyo.Var(range(len(columns)), domain=pyo.NonNegativeIntegers)

            def total(
                coefficients: Sequence[float], ats: Sequence[int] = range(len(columns))
            ) -> Any:
                return pyo.quicksum(
                    c * model.take[at] for c, at in zip(coefficients, ats, strict=True)
                )

            model.one_each = pyo.ConstraintList()
            for ats in of_order.values():
                model.one_each.add(total([1.0] * len(ats), ats) == 1)
            model.shared_capacity = pyo.ConstraintList()
            for rule in self._rules:
                ats = self._users[rule.service]
                model.shared_capacity.add(total(self._uses(rule), ats) <= rule.limit)
            model.ceiling = pyo.ConstraintList()
            for each, limit in ceilings:
                model.ceiling.add(total((amounts @ each).tolist()) <= limit + slack(limit))
            self._program = Program(model)
            self._objective = self._program.linear(total(values.tolist()) + common)
        self._column_at = np.array([variable.index() for variable in self._program.variables])

    def _is_contested(self, service: Service, ats: Sequence[int]) -> bool:
        orders = {self._columns[at].order.id: self._columns[at].order for at in ats}
        return not at_most(sum(map(service.load_of, orders.values())), service.capacity_t)

    def _uses(self, rule: Rule) -> list[float]:
        return [rule.use_by(self._columns[at].order) for at in self._users[rule.service]]

    def _by_column(self, values: Floats) -> Floats:
        return values[np.argsort(self._column_at)]

    def relax(self, limits: Limits) -> Relaxation | None:
        """Solve with fractions of columns allowed. None if a limit is reached first."""
        if (solved := self._program.relax(self._objective, limits)) is None:
            return None
        values, duals = solved
        shares = zip(self._columns, self._by_column(values).tolist(), strict=True)
        rows = zip(self._rules, self._model.shared_capacity.values(), strict=True)
        prices = {rule: -duals.get(row, 0.0) for rule, row in rows}
        return Relaxation(
            self._objective.at(values),
            {column: share for column, share in shares if share > _NEGLIGIBLE},
            {rule: price for rule, price in prices.items() if price > 0},
            [max(-duals.get(row, 0.0), 0.0) for row in self._model.ceiling.values()],
        )

    def broken_cuts(self, relaxation: Relaxation) -> list[Rule]:
        """For each service, the rule on parts that the mix breaks most, if any."""
        broken = []
        for service, ats in self._users.items():
            mix = [
                (c.order, relaxation.shares[c])
                for c in (self._columns[at] for at in ats)
                if c in relaxation.shares
            ]
            rules = (Rule(service, parts) for parts in range(2, _MOST_PARTS + 1))
            fill = {
                r: sum(r.use_by(order) * share for order, share in mix) / r.limit for r in rules
            }
            if fill[worst := max(fill, key=fill.__getitem__)] > 1.001:
                broken.append(worst)
        return broken

    def solve(
        self, start: Selection, limits: Limits, good_enough: float, gap: float
    ) -> tuple[Selection, float]:
        """The best selection found, no worse than `start`, and a bound on all of them."""
        taken = set(start)
        values = np.array([float(self._columns[at] in taken) for at in self._column_at])
        value = float(self._rates @ amounts_of(start))
        barred: list[Cap] = []
        while True:
            outcome = self._program.minimise(
                self._objective,
                limits,
                barred,
                start=values,
                good_enough=good_enough,
                gap=gap,
                unit=self._unit,
            )
            if outcome.values is None:
                return start, min(outcome.bound, value)
            chosen = np.flatnonzero(self._by_column(outcome.values) > 0.5).tolist()
            selection = [self._columns[at] for at in chosen]
            if is_allowed(selection, self._ceilings):
                found = float(self._rates @ amounts_of(selection))
                bound = found if outcome.finished and not gap else outcome.bound
                return (selection if found < value else start), min(bound, value)
            # Within the solver's tolerance, but not within ours.
            barred.append(
                Cap(
                    self._program.linear(sum(self._model.take[at] for at in chosen)),
                    len(chosen) - 1,
                )
            )
