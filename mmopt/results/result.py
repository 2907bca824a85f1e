"""What `solve` and `pareto` return."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from mmopt.problem.model import Problem
from mmopt.problem.route import Route
from mmopt.tradeoff.compromise import compromise
from mmopt.tradeoff.objective import Triple
from mmopt.tradeoff.payoff import PayoffTable

if TYPE_CHECKING:
    import pandas as pd

    from mmopt.explain.explanation import Explanation
    from mmopt.heuristics.trace import Trace
    from mmopt.uncertainty.outlook import Outlook


_ROUTE_COLUMNS = ["cost", "time_h", "co2_kg", "nodes", "modes"]


def route_row(route: Route | None) -> dict[str, Any]:
    """A route's cells in a DataFrame; none if there is no route."""
    cells = (*route.totals, "-".join(route.nodes), " ".join(route.modes)) if route else ()
    return dict(zip(_ROUTE_COLUMNS, cells, strict=False))


class Status(StrEnum):
    """`optimal` and `infeasible` are proven; `feasible` and `unknown` are not."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"

    @classmethod
    def of(cls, *, found: bool, proven: bool) -> "Status":
        if found:
            return cls.OPTIMAL if proven else cls.FEASIBLE
        return cls.INFEASIBLE if proven else cls.UNKNOWN


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The answer for one order. Print it for an itinerary.

    `objective` is the first route's cost, hours, kg or Z, as `goal` says, and no route is better
    than `bound`. `stopped_by` names the limit that cut the work short. `explanation` comes with
    `infeasible`, `trace` from a heuristic, and `outlooks`, one a route, under random times.
    """

    problem: Problem
    status: Status
    routes: tuple[Route, ...] = ()
    method: str = ""
    goal: str = ""
    objective: float | None = None
    bound: float | None = None
    seconds: float = field(default=0.0, compare=False)
    weights: Triple | None = None
    payoff: PayoffTable | None = None
    stopped_by: str | None = None
    explanation: "Explanation | None" = None
    trace: "Trace | None" = None
    outlooks: "tuple[Outlook, ...]" = ()

    @property
    def order(self) -> str:
        """The order's id."""
        return self.problem.order.id

    @property
    def route(self) -> Route | None:
        """The best route, or None if there is none."""
        return self.routes[0] if self.routes else None

    def __repr__(self) -> str:
        name = type(self).__name__
        return f"{name}(order {self.order!r}, {self.status}, {len(self.routes)} route(s))"

    def __str__(self) -> str:
        from mmopt.report.terminal import as_text

        return as_text(self)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` writes it."""
        routes = [route.to_dict() for route in self.routes]
        for route, outlook in zip(routes, self.outlooks, strict=False):
            route["random_times"] = outlook.to_dict()
        parts = {"payoff": self.payoff, "explanation": self.explanation, "trace": self.trace}
        return {
            "order": self.order,
            "status": str(self.status),
            "method": self.method,
            "goal": self.goal,
            "objective": self.objective,
            "bound": self.bound,
            "seconds": self.seconds,
            "stopped_by": self.stopped_by,
            "weights": self.weights,
            "routes": routes,
            **{name: part and part.to_dict() for name, part in parts.items()},
        }

    def to_frame(self) -> "pd.DataFrame":
        """The routes as a DataFrame, one row each."""
        import pandas as pd

        return pd.DataFrame(map(route_row, self.routes), columns=_ROUTE_COLUMNS)


@dataclass(frozen=True, kw_only=True, repr=False)
class Front(Result):
    """Routes of which none beats another, cheapest first. `optimal` means proven complete.

    With `epsilon`, it means that every route is matched by one here that is at most
    1 + `epsilon` times as much in each objective.
    """

    epsilon: float = 0.0

    def __iter__(self) -> Iterator[Route]:
        return iter(self.routes)

    def __getitem__(self, index: int) -> Route:
        return self.routes[index]

    def __len__(self) -> int:
        return len(self.routes)

    @property
    def marks(self) -> dict[str, Route]:
        """The cheapest, fastest and greenest of these routes, and the game's compromise."""
        if not self.routes:
            return {}
        extremes = PayoffTable.among(self.routes, proven=False)
        scale = (self.payoff or extremes).scale
        return {**extremes.routes, "compromise": compromise(scale, self.routes)}

    @property
    def compromise(self) -> Route | None:
        return self.marks.get("compromise")

    def roles(self) -> list[list[str]]:
        """For each route, the names under which it stands in `marks`."""
        marks = self.marks
        return [[role for role, each in marks.items() if each is route] for route in self.routes]

    def to_dict(self) -> dict[str, Any]:
        fields = super().to_dict()
        for route, roles in zip(fields["routes"], self.roles(), strict=True):
            route["marks"] = roles
        return {**fields, "epsilon": self.epsilon}

    def to_frame(self) -> "pd.DataFrame":
        return super().to_frame().assign(marks=[" ".join(roles) for roles in self.roles()])
