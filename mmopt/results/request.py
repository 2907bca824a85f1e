"""What a caller asks for, and the job that a method is handed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from mmopt.graph.cache import GraphCache
from mmopt.limits import Limits
from mmopt.problem.errors import InputError
from mmopt.problem.model import Problem
from mmopt.results.settings import Settings
from mmopt.tradeoff.objective import EQUAL_WEIGHTS, Objective, normalise_weights
from mmopt.tradeoff.payoff import Scale


@dataclass(frozen=True)
class Request:
    """The arguments of `solve` or `pareto` that a method reads, checked."""

    minimize: str | None = None
    weights: Sequence[float] | None = None
    compromise: bool = False
    alternatives: int = 1
    epsilon: float = 0.0
    times: Literal["mean", "random"] = "mean"
    seed: int = 0
    settings: Settings | None = None
    with_payoff: bool = False
    carbon_price: float = 0.0  # for 1000 kg of CO2, added to the cost that is minimised

    def __post_init__(self) -> None:
        if (self.minimize is not None) + (self.weights is not None) + self.compromise > 1:
            raise InputError("Give only one of minimize, weights and compromise.")
        if self.minimize is not None:
            Objective.least(self.minimize)
        if self.weights is not None:
            object.__setattr__(self, "weights", normalise_weights(self.weights))
        if not isinstance(self.alternatives, int) or not 1 <= self.alternatives <= 100_000:
            raise InputError(f"Cannot list {self.alternatives} alternatives. Ask for 1 to 100,000.")
        if self.compromise and self.alternatives > 1:
            raise InputError("The compromise is one route. For alternatives, give weights instead.")
        if not 0 <= self.epsilon < math.inf:
            raise InputError(f"An epsilon of {self.epsilon:g} cannot be used. Try 0.05 for 5%.")
        if self.times not in ("mean", "random"):
            raise InputError(f'times is "{self.times}". Use "mean" or "random".')
        if not isinstance(self.settings, Settings | None):
            raise InputError(
                f"settings is {self.settings!r}. Give a Settings, such as Settings(rounds=50)."
            )
        if self.seed < 0:
            raise InputError(f"The seed {self.seed} is negative. Give a whole number, 0 or more.")

    def objective(self, scale: Scale | None) -> Objective:
        """What to minimise. Weights, equal unless given, need the payoff table's scale."""
        if self.carbon_price:
            scale_up = 1 + self.carbon_price / 1000
            rates = (1 / scale_up, 0.0, self.carbon_price / 1000 / scale_up)
            return Objective("least cost with carbon", rates, scale_up)
        if self.minimize is not None:
            return Objective.least(self.minimize)
        assert scale is not None
        return scale.weighted(self.weights or EQUAL_WEIGHTS)


@dataclass(frozen=True)
class Job:
    """One order to solve. Jobs on one network may share `cache`, to prepare things only once."""

    problem: Problem
    request: Request
    limits: Limits
    cache: GraphCache = field(default_factory=GraphCache)
