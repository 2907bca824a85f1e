"""The paper's four scenarios: crisp or fuzzy demand, with fixed or random times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from mmopt.limits import DEFAULT_SECONDS, Limits, catch_interrupt, stage
from mmopt.problem.fuzzy import Trapezoid
from mmopt.problem.model import Model
from mmopt.solving.api import run_job
from mmopt.solving.methods import SOLVE_METHODS
from mmopt.solving.request import Job, Request
from mmopt.solving.result import Result, route_row

if TYPE_CHECKING:
    import pandas as pd

_KINDS: dict[str, tuple[Literal["crisp", "fuzzy"], Literal["mean", "random"]]] = {
    "I": ("crisp", "mean"),
    "II": ("fuzzy", "mean"),
    "III": ("crisp", "random"),
    "IV": ("fuzzy", "random"),
}


@dataclass(frozen=True)
class Scenario:
    name: str
    demand: Literal["crisp", "fuzzy"]
    times: Literal["mean", "random"]
    result: Result

    @property
    def totals(self) -> tuple[float, float, float] | None:
        """The route's cost, time and CO2: expected ones under random times. None if no route."""
        if self.result.route is None:
            return None
        return (
            self.result.outlooks[0].totals if self.times == "random" else self.result.route.totals
        )


@dataclass(frozen=True, repr=False)
class Scenarios:
    """Scenarios I to IV for one order. Print it for a table."""

    rows: tuple[Scenario, ...]

    def __str__(self) -> str:
        from mmopt.report.terminal import as_text

        return as_text(self)

    def to_dicts(self) -> list[dict[str, Any]]:
        """The results as `--json` writes them."""
        return [
            {"scenario": row.name, "demand": row.demand, "times": row.times, **row.result.to_dict()}
            for row in self.rows
        ]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        def cells(row: Scenario) -> dict[str, Any]:
            known = {"scenario": row.name, "demand": row.demand, "times": row.times}
            totals = dict(zip(("cost", "time_h", "co2_kg"), row.totals or (), strict=False))
            return {
                **known,
                "status": str(row.result.status),
                **route_row(row.result.route),
                **totals,
            }

        return pd.DataFrame([cells(row) for row in self.rows])


def scenarios(
    model: Model,
    *,
    order: str | None = None,
    minimize: str | None = None,
    weights: Sequence[float] | None = None,
    crisp_demand_t: float | None = None,
    seed: int = 0,
    time_limit: float = DEFAULT_SECONDS,
) -> Scenarios:
    """Solve one order four ways. The crisp demand is the expected one unless given.

    Each scenario scales the weights by its own mean-time payoff table. An order's
    `on_time_probability` holds in the two with random times.
    """
    problem = model.problem(order)
    crisp = Trapezoid.crisp(problem.order.tonnes if crisp_demand_t is None else crisp_demand_t)
    request = Request(minimize=minimize, weights=weights, seed=seed)
    rows = []
    with catch_interrupt():
        limits = Limits(time_limit)
        for name, (demand, times) in _KINDS.items():
            posed = problem.with_order(demand=crisp) if demand == "crisp" else problem
            posed = posed.with_order(on_time_probability=None) if times == "mean" else posed
            with stage(f"scenario {name}"):
                job = Job(posed, replace(request, times=times), limits)
                rows.append(Scenario(name, demand, times, run_job(job, SOLVE_METHODS, "search")))
    return Scenarios(tuple(rows))
