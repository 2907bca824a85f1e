"""Searching one order's routes while scarce services charge tolls."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmopt.exact.search.ranked import Hit, Wanted, best_hits, list_hits
from mmopt.exact.search.space import Space
from mmopt.exact.search.tolls import Tolls
from mmopt.graph.cache import GraphCache
from mmopt.graph.guides import Distances
from mmopt.graph.states import CO2, COST, TIME, of_links, with_amounts
from mmopt.graph.terms import build_terms, with_cost_scaled
from mmopt.limits import Limits
from mmopt.planning.services import Service, services_of
from mmopt.problem.evaluator import evaluate_choices
from mmopt.problem.model import Problem
from mmopt.problem.numeric import Floats
from mmopt.problem.route import Choice, Route
from mmopt.tradeoff.objective import Objective


class Offer(NamedTuple):
    """The best route found, if any, and a floor under every route's price."""

    route: Route | None
    floor: float


class Pricer:
    """A route's price is `rates` · (cost, time, CO2), plus the tolls of the services it uses."""

    def __init__(self, problem: Problem, cache: GraphCache) -> None:
        self.problem, self.order = problem, problem.order
        self._graph, self._terms = cache.distances(problem).graph, build_terms(problem)
        self._toll_free: tuple[Floats, Offer] | None = None

    def best(
        self, rates: Floats, tolls: Mapping[Service, float], limits: Limits, grain: float = math.inf
    ) -> Offer:
        if (known := self._still_best(rates, tolls)) is not None:
            return known
        objective = replace(self._objective(rates), grain=grain)
        hits, proof = best_hits(self._space(rates, tolls, 0), objective, 1, limits)
        routes = evaluate_choices(self.problem, [hit.choice for hit in hits])
        floor = min([proof.bound, *(objective.blend(hit.totals) for hit in hits)])
        offer = Offer(routes[0] if routes else None, floor)
        if proof.finished and not tolls:
            self.remember(rates, offer)
        return offer

    def remember(self, rates: Floats, offer: Offer) -> None:
        """Note the proven best route at these rates without tolls."""
        self._toll_free = (rates[:3], offer)

    def _still_best(self, rates: Floats, tolls: Mapping[Service, float]) -> Offer | None:
        """The best route without tolls is the best with them too, if it pays none."""
        if self._toll_free is None or not np.array_equal(self._toll_free[0], rates[:3]):
            return None
        offer = self._toll_free[1]
        return (
            None
            if offer.route and any(each in tolls for each in services_of(offer.route))
            else offer
        )

    def all_up_to(
        self,
        price: float,
        rates: Floats,
        tolls: Mapping[Service, float],
        *,
        rivals: int,
        most: int,
        limits: Limits,
    ) -> list[Choice] | None:
        """Every route of at most this price that a best plan could want. None if over `most`.

        Each of `rivals` other orders can fill one departure of a link, so that many more are tried.
        """
        choices: dict[Choice, None] = {}

        def meet(hit: Hit) -> Wanted | None:
            choices[hit.choice] = None
            return Wanted(price) if len(choices) <= most else None

        space = self._space(rates, tolls, rivals)
        proof = list_hits(space, self._objective(rates), Wanted(price), meet, limits)
        return list(choices) if proof.finished else None

    def _objective(self, rates: Floats) -> Objective:
        return Objective("price", (self.order.tonnes, float(rates[TIME]), 0.0))

    def _space(self, rates: Floats, tolls: Mapping[Service, float], spare: int) -> Space:
        """A space whose cost stands for all of the price but its time."""
        graph, arcs, network = self._graph, self._graph.arcs, self.problem.network
        cost = rates[COST] * arcs["cost"] + rates[CO2] * arcs["co2"]
        on_links, on_departures = np.zeros(len(network.links)), []
        for service, whole in tolls.items():
            toll = whole / self.order.tonnes
            if service.handling is not None:
                alike = np.flatnonzero(
                    arcs["handling"] == network.transfers.cell(*service.handling)
                )
                cost[alike[graph.states["node"][arcs["start"][alike]] == service.handling[0]]] += (
                    toll
                )
            elif service.span is None:
                on_links[service.link] += toll
            else:
                on_departures.append((service.link, *service.span, toll))
        links, starts, ends, prices = (
            np.array(sorted(on_departures), dtype=float).reshape(-1, 4).T.copy()
        )
        return Space(
            Distances(with_amounts(graph, cost=cost + of_links(graph, on_links))),
            with_cost_scaled(self._terms, float(rates[COST])),
            Tolls(
                np.searchsorted(links, np.arange(len(on_links) + 1)), starts, ends, prices, spare
            ),
        )
