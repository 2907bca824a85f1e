"""Everything that has to be solved to reproduce the paper."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

from mmopt.limits import stage
from mmopt.paper import printed
from mmopt.problem.given_route import evaluate
from mmopt.problem.model import Model
from mmopt.problem.route import Route
from mmopt.results.front import Front
from mmopt.results.result import Result
from mmopt.results.scenarios import Scenario
from mmopt.results.settings import RULES, Settings
from mmopt.solving.api import pareto, solve
from mmopt.solving.scenarios import scenarios
from mmopt.study.comparison import compare
from mmopt.study.results import Study
from mmopt.tables.bundled import bundled_folder
from mmopt.tables.reading import read
from mmopt.tradeoff.game import Game, play_game
from mmopt.tradeoff.objective import Triple
from mmopt.tradeoff.payoff import Scale


@dataclass(frozen=True)
class Findings:
    """Heuristic results are for seed 0, except in the study."""

    model: Model
    budget: Settings
    front: Front
    by_pso: dict[str, Result]  # by row of Table 8
    optima: dict[str, Result]
    games: dict[str, Result]  # by rule
    exact_games: dict[str, Game]
    baselines: dict[str, Front]  # by method
    study: Study
    scenarios: tuple[Scenario, ...]
    scenarios_by_pso: dict[str, Result]  # by name, for those with fixed times

    @classmethod
    def gather(
        cls, seeds: int | Iterable[int], evaluations: int | None, jobs: int, scheduler: str | None
    ) -> Self:
        model = read(bundled_folder() / printed.MODEL)
        budget, methods = Settings(evaluations=evaluations), list(printed.TABLE_10)
        with stage("Table 10"):
            study = compare(
                model, methods, seeds=seeds, evaluations=evaluations, jobs=jobs, scheduler=scheduler
            )
        front = pareto(model)
        rows = {row: weights for row, (weights, _) in printed.TABLE_8.items()}
        cases = scenarios(model, weights=printed.MEAN_WEIGHTS).rows
        return cls(
            model=model,
            budget=budget,
            front=front,
            by_pso={
                row: solve(model, weights=weights, method="pso", settings=budget)
                for row, weights in rows.items()
            },
            optima={row: solve(model, weights=weights) for row, weights in rows.items()},
            games={
                rule: solve(model, method="cgt-pso", settings=replace(budget, rule=rule))
                for rule in RULES
            },
            exact_games={rule: _play_exactly(model, scale_of(front), rule) for rule in RULES},
            baselines={
                method: pareto(model, method=method, settings=budget)
                for method in ("mopso", "nsga2")
            },
            study=study,
            scenarios=cases,
            scenarios_by_pso={
                each.name: solve(
                    _model_of(model, each),
                    weights=printed.MEAN_WEIGHTS,
                    method="pso",
                    settings=budget,
                )
                for each in cases
                if each.times == "mean"
            },
        )

    def model_of(self, scenario: Scenario) -> Model:
        return _model_of(self.model, scenario)


def _model_of(model: Model, scenario: Scenario) -> Model:
    return replace(model, orders=(scenario.result.problem.order,))


def scale_of(result: Result) -> Scale:
    if result.payoff is None:
        raise KeyboardInterrupt  # Nothing else leaves the paper's case unsolved.
    return result.payoff.scale


def priced(model: Model, row: printed.Printed) -> Route:
    """A printed route, under the model as this package reads it."""
    names = {letter: mode for mode, letter in printed.LETTERS.items()}
    return evaluate(model, row.nodes.split("-"), [names[letter] for letter in row.modes])


def _play_exactly(model: Model, scale: Scale, rule: str) -> Game:
    @cache
    def best(weights: Triple) -> Route | None:
        return solve(model, weights=weights).route

    return play_game(scale, best, rule=rule)
