"""What `plan` returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from mmopt.problem.route import Route
from mmopt.solving.result import Result, Status, route_row
from mmopt.tradeoff.objective import Triple, triple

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


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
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

    def __repr__(self) -> str:
        return f"Plan({self.status}, {len(self.routes)} of {len(self.results)} orders)"

    def __str__(self) -> str:
        from mmopt.report.terminal import as_text

        return as_text(self)

    @property
    def routes(self) -> dict[str, Route]:
        """The route of each order that is served."""
        return {result.order: result.route for result in self.results if result.route}

    @property
    def left_out(self) -> tuple[Result, ...]:
        """The orders that are not served; each result's explanation says what blocks it."""
        return tuple(result for result in self.results if not result.routes)

    @property
    def totals(self) -> Triple:
        """Cost, time and CO2, summed over the orders served."""
        return triple(sum(route.totals[at] for route in self.routes.values()) for at in range(3))

    @property
    def tonnes_served(self) -> float:
        return sum(route.problem.order.tonnes for route in self.routes.values())

    @property
    def gap(self) -> float:
        """The most by which the objective can be above the optimum, as a share of itself."""
        return (self.objective - self.bound) / (abs(self.objective) or 1.0)

    def price_of_sharing(self, order: str) -> Triple | None:
        """An order's cost, time and CO2, less what they would be alone. None if it is left out."""
        if (route := self.routes.get(order)) is None:
            return None
        return triple(a - b for a, b in zip(route.totals, self.alone[order].totals, strict=True))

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
            },
            "left_out": [result.order for result in self.left_out],
            "loads": [asdict(load) for load in self.loads],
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
