"""What `plan` returns."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from rich.console import Group, RenderableType
from rich.text import Text

from mmopt.problem.route import Route
from mmopt.results.result import Result, route_row
from mmopt.results.status import Status
from mmopt.results.text.page import (
    PROVISIONAL,
    TOTALS,
    Printable,
    figures,
    paragraphs,
    status_line,
    totals_line,
)
from mmopt.results.text.table import TextTable
from mmopt.results.text.words import describe_route
from mmopt.tradeoff.objective import Triple, triple
from mmopt.tradeoff.payoff import Scale

if TYPE_CHECKING:
    import pandas as pd

_TOTALS = ("cost", "time_h", "co2_kg")


@dataclass(frozen=True)
class Load:
    """A scarce service: what it carries, and what it would if each order went its own best way."""

    service: str
    capacity_t: float
    load_t: float
    wanted_t: float
    orders: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Departure:
    """A departure in use, and the load of each order on it. A span or a whole link counts as one.

    The hours are the first departure and the last arrival of those orders.
    """

    service: str
    link: str | None
    vehicle: str | None
    from_node: str
    to_node: str
    mode: str
    is_timetabled: bool
    departure_h: float
    arrival_h: float
    load_t: float
    capacity_t: float | None
    units: int | None
    unit_t: float | None
    shared_cost: float
    orders: Mapping[str, float]


@dataclass(frozen=True)
class Booking:
    """What became of an order since the plan that was to be kept."""

    order: str
    change: Literal["kept", "replanned", "new", "gone"]
    reason: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Printable):
    """Routes for all orders that fit together. Print it for a summary.

    No plan that serves as many tonnes is better than `bound`. `optimal` means that this one is
    proven to serve the most tonnes, and to be the best that does. `alone` has each order's best
    route with the network to itself, and `payoff` the totals of the three extreme plans.
    """

    results: tuple[Result, ...]
    status: Status
    goal: str
    objective: float
    bound: float
    loads: tuple[Load, ...]
    alone: Mapping[str, Route]
    seconds: float
    weights: Triple | None = None
    payoff: Mapping[str, Triple] | None = None
    payoff_proven: bool = True
    stopped_by: str | None = None
    departures: tuple[Departure, ...] = ()
    bookings: tuple[Booking, ...] = ()

    def __repr__(self) -> str:
        return f"Plan({self.status}, {len(self.routes)} of {len(self.results)} orders)"

    def __rich__(self) -> Group:
        return paragraphs(_heading(self), *_body(self))

    @property
    def routes(self) -> dict[str, Route]:
        """The route of each order that is served; of a split order, that of its largest part."""
        return {result.order: result.route for result in self.results if result.route}

    @property
    def left_out(self) -> tuple[Result, ...]:
        """The orders that are not served; each result's explanation says what blocks it."""
        return tuple(result for result in self.results if not result.routes)

    @property
    def tonnes_left(self) -> dict[str, float]:
        """What stays behind of each order that is not carried whole."""
        rests = ((each, 1 - _carried(each)) for each in self.results)
        return {each.order: rest * each.problem.order.tonnes for each, rest in rests if rest > 1e-9}

    @property
    def unserved_cost(self) -> float:
        """The price of what stays behind."""
        prices = {each.order: each.problem.order.unserved_cost_per_t for each in self.results}
        return sum(
            (tonnes * (prices[order] or 0) for order, tonnes in self.tonnes_left.items()), 0.0
        )

    @property
    def totals(self) -> Triple:
        """Cost, time and CO2, summed over all routes. The cost includes `unserved_cost`."""
        cost, time_h, co2_kg = _sum(route for each in self.results for route in each.routes)
        return cost + self.unserved_cost, time_h, co2_kg

    @property
    def tonnes_served(self) -> float:
        return sum(_carried(each) * each.problem.order.tonnes for each in self.results)

    @property
    def gap(self) -> float:
        """The most by which the objective can be above the optimum, as a share of itself."""
        return (self.objective - self.bound) / (abs(self.objective) or 1.0)

    def price_of_sharing(self, order: str) -> Triple | None:
        """An order's cost, time and CO2, less what they would be alone for as much of it.

        None if it is left out, or has no route alone.
        """
        result = self._by_order.get(order)
        if result is None or not result.routes or order not in self.alone:
            return None
        pairs = zip(_sum(result.routes), self.alone[order].totals, strict=True)
        return triple(own - _carried(result) * alone for own, alone in pairs)

    @cached_property
    def _by_order(self) -> dict[str, Result]:
        return {result.order: result for result in self.results}

    def to_dict(self) -> dict[str, Any]:
        """The plan as `--json` writes it."""
        results = [result.to_dict() for result in self.results]
        for fields in results:
            price = self.price_of_sharing(fields["order"])
            fields["price_of_sharing"] = price and dict(zip(_TOTALS, price, strict=True))
        plain = (
            "goal",
            "objective",
            "bound",
            "gap",
            "seconds",
            "weights",
            "payoff",
            "payoff_proven",
            "stopped_by",
        )
        return {
            "results": results,
            "status": str(self.status),
            **{name: getattr(self, name) for name in plain},
            "totals": {
                **dict(zip(_TOTALS, self.totals, strict=True)),
                "tonnes": self.tonnes_served,
                "unserved_cost": self.unserved_cost,
            },
            "left_out": [result.order for result in self.left_out],
            "loads": [asdict(load) for load in self.loads],
            "tonnes_left": self.tonnes_left,
            "departures": [asdict(each) for each in self.departures],
            "bookings": [asdict(each) for each in self.bookings],
        }

    def to_frame(self) -> "pd.DataFrame":
        """The orders as a DataFrame, one row each."""
        import pandas as pd

        def row(result: Result) -> dict[str, Any]:
            extras = zip(_TOTALS, self.price_of_sharing(result.order) or (), strict=False)
            known = {"order": result.order, "status": str(result.status)}
            return (
                known | route_row(result.route) | {f"extra_{name}": extra for name, extra in extras}
            )

        return pd.DataFrame(map(row, self.results))


def _carried(result: Result) -> float:
    return sum(result.shares) if result.shares else float(bool(result.routes))


def _sum(routes: Iterable[Route]) -> Triple:
    totals = [route.totals for route in routes]
    return triple(sum(each[at] for each in totals) for at in range(3))


def _heading(plan: Plan) -> Group:
    tonnes = sum(result.problem.order.tonnes for result in plan.results)
    served = (
        f"{len(plan.routes)} of {len(plan.results)} orders, {plan.tonnes_served:g} of {tonnes:g} t"
    )
    stopped = f"; stopped by the {plan.stopped_by}" if plan.stopped_by else ""
    has_scale = not (plan.payoff and Scale.of(list(plan.payoff.values())).is_one_point)
    near = (
        f"within {plan.gap:.2%} of the bound {plan.bound:.6g}" if has_scale else "not proven best"
    )
    words = {
        Status.OPTIMAL: "optimal: proven best",
        Status.FEASIBLE: f"feasible: {near}{stopped}",
        Status.INFEASIBLE: "infeasible: proven that no order can be served",
        Status.UNKNOWN: f"unknown: no route found{stopped}",
    }[plan.status]
    return Group(
        Text(f"Plan for {served}", "bold"),
        status_line(plan.status, words, f"{plan.goal}; {plan.seconds:.2f} s"),
        totals_line(plan.totals),
        *([Text(f"Z = {plan.objective:.6g}")] if plan.weights and has_scale else []),
        *([] if plan.payoff_proven or not has_scale else [Text(PROVISIONAL)]),
    )


def _body(plan: Plan) -> Iterator[RenderableType]:
    def sharing(order: str) -> list[str]:
        extras = plan.price_of_sharing(order) or ()
        return [f"{extra:+,.2f}" if round(extra, 2) else "" for extra in extras]

    if routes := plan.routes:
        rows = (
            (order, *figures(route.totals), *sharing(order), describe_route(route, departures=True))
            for order, route in routes.items()
        )
        yield TextTable(("order", *TOTALS, "+cost>", "+h>", "+kg>", "route"), rows)
        if any(any(sharing(order)) for order in routes):
            yield Text("+ is what an order pays for sharing, against its best route alone.")
    if plan.loads:
        loads = (
            (
                each.service,
                *(f"{t:.4g}" for t in (each.load_t, each.capacity_t, each.wanted_t)),
                ", ".join(each.orders),
            )
            for each in plan.loads
        )
        yield TextTable(("scarce service", "load t>", "of>", "wanted>", "orders"), loads)
    for result in plan.left_out:
        yield Text.assemble((f"Left out: {result.order}. ", "red"), str(result.explanation or ""))
