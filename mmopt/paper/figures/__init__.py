"""Figures 5 to 11 with the exact answer beside each, and four of our own, which go by name."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from mmopt.paper.figures import maps, runs, sets, totals
from mmopt.paper.findings import Findings

FIGURES: dict[int | str, Callable[[Findings], Figure]] = {
    5: maps.case_network,
    6: totals.by_weighting,
    7: runs.game_weights,
    8: partial(sets.non_dominated_set, method="mopso", title="Figure 8", name="MOPSO"),
    9: partial(sets.non_dominated_set, method="nsga2", title="Figure 9", name="NSGA-II"),
    10: partial(sets.non_dominated_set, method="cgt-pso", title="Figure 10", name="the game"),
    11: totals.by_scenario,
    "convergence": runs.pso_convergence,
    "indicators": runs.indicators,
    "game-routes": maps.game_routes,
    "scenario-routes": maps.scenario_routes,
}
