"""The payoff table, which puts cost, time and CO2 on one scale (Eqs. 24–25)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from mmopt.problem.numeric import ABSOLUTE_SLACK, at_most, compare, slack
from mmopt.problem.route import Route
from mmopt.tradeoff.objective import Objective, Triple, normalise_weights, triple


@dataclass(frozen=True)
class Scale:
    """Each objective's best and worst value among the three single-objective optima."""

    best: Triple
    worst: Triple

    @classmethod
    def of(cls, optima: Sequence[Triple]) -> Self:
        columns = list(zip(*optima, strict=True))
        return cls(triple(map(min, columns)), triple(map(max, columns)))

    @property
    def span(self) -> Triple:
        """Worst minus best, or 1 where they are equal."""
        pairs = zip(self.best, self.worst, strict=True)
        return triple(1.0 if at_most(worst, best) else worst - best for best, worst in pairs)

    @property
    def is_one_point(self) -> bool:
        """Whether one route gave all of it. Z then adds up money, hours and kg."""
        return compare(self.best, self.worst) == 0

    def scaled(self, totals: Sequence[float]) -> Triple:
        """n = (f − best) / span for each objective, unclipped."""
        rows = zip(totals, self.best, self.span, strict=True)
        return triple((total - best) / span for total, best, span in rows)

    def weighted(self, weights: Sequence[float]) -> Objective:
        """The objective Z = Σ w n."""
        shares = normalise_weights(weights)
        prices = [share / span for share, span in zip(shares, self.span, strict=True)]
        return Objective(
            name="weights " + ", ".join(f"{share:.3g}" for share in shares),
            rates=triple(price / sum(prices) for price in prices),
            scale=sum(prices),
            zero=self.best,
            weights=shares,
            grain=ABSOLUTE_SLACK / sum(prices),
        )


@dataclass(frozen=True)
class PayoffTable:
    """The cheapest, fastest and greenest routes. Unless `proven`, they are the best found."""

    cheapest: Route
    fastest: Route
    greenest: Route
    proven: bool = True

    @classmethod
    def among(cls, routes: Sequence[Route], *, proven: bool) -> Self:
        def least(first: int) -> Route:
            tied = routes
            for at in (first, 0, 1, 2):
                if len(tied) > 1:
                    lowest = min(route.totals[at] for route in tied)
                    limit = lowest + slack(lowest)
                    tied = [route for route in tied if route.totals[at] <= limit]
            return tied[0]

        return cls(least(0), least(1), least(2), proven)

    @property
    def routes(self) -> dict[str, Route]:
        return {"cheapest": self.cheapest, "fastest": self.fastest, "greenest": self.greenest}

    @property
    def scale(self) -> Scale:
        return Scale.of([route.totals for route in self.routes.values()])

    def to_dict(self) -> dict[str, Any]:
        keys = ("cost", "time_h", "co2_kg", "nodes", "modes")
        routes = {
            role: {key: getattr(route, key) for key in keys} for role, route in self.routes.items()
        }
        return {**routes, "proven": self.proven}
