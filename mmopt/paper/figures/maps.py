"""The case's network, and routes on it."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from mmopt import plot
from mmopt.paper import printed
from mmopt.paper.figures.sheet import amounts, caption, titled
from mmopt.paper.findings import Findings, priced
from mmopt.problem.route import Route


def case_network(found: Findings) -> Figure:
    routes: dict[str, Route | None] = {"The network": None}
    for route, roles in zip(found.front, found.front.roles(), strict=True):
        if roles:
            routes[f"Exact {' and '.join(roles)}"] = route
    return _four_maps("Figure 5. The case's network, and its exact optima", found, routes)


def game_routes(found: Findings) -> Figure:
    routes: dict[str, Route | None] = {"Printed": priced(found.model, printed.GAME_ROUTE)}
    routes |= {f"Rule {rule}": result.route for rule, result in found.games.items()}
    routes["Exact compromise"] = found.front.compromise
    return _four_maps("The route that the game chooses", found, routes)


def scenario_routes(found: Findings) -> Figure:
    figure = titled("The exact route in each scenario of Table 11", 9, 7.2)
    for ax, scenario in zip(figure.subplots(2, 2).flat, found.scenarios, strict=True):
        plot.network(found.model_of(scenario), scenario.result, ax=ax)
        sources = {"exact": scenario.totals, "printed": printed.TABLE_11[scenario.name].totals}
        caption(
            ax,
            f"{scenario.name}: {scenario.demand} demand, {scenario.times} times",
            *(f"{source}: {amounts(totals)}" for source, totals in sources.items() if totals),
        )
    return figure


def _four_maps(title: str, found: Findings, routes: Mapping[str, Route | None]) -> Figure:
    figure = titled(title, 9, 6.6)
    for ax, (name, route) in zip(figure.subplots(2, 2).flat, routes.items(), strict=True):
        plot.network(found.model, route or (), ax=ax)
        caption(ax, name, amounts(route.totals) if route else " ")
    return figure
