"""What to minimise."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cmp_to_key
from typing import Literal, Protocol, TypeVar

from mmopt.problem.errors import InputError, suggest
from mmopt.problem.numeric import NOISE, compare, slack

Triple = tuple[float, float, float]
Criterion = Literal["cost", "time", "co2"]
CRITERIA: tuple[Criterion, ...] = ("cost", "time", "co2")
EQUAL_WEIGHTS: Triple = (1 / 3, 1 / 3, 1 / 3)


class HasTotals(Protocol):
    @property
    def totals(self) -> Triple: ...


Rated = TypeVar("Rated", bound=HasTotals)


def triple(values: Iterable[float]) -> Triple:
    cost, time_h, co2_kg = values
    return float(cost), float(time_h), float(co2_kg)


@dataclass(frozen=True)
class Objective:
    """Minimise `rates` · (cost, time, CO2); ties go to the least cost, then time, then CO2.

    The rates sum to 1, and their sum of products is the blend. Users see `scale` × the blend of
    the totals less `zero`, which for weights is Z. Blends that differ by more than `grain` really
    differ, however large they are, as far as binary numbers can tell.
    """

    name: str
    rates: Triple
    scale: float = 1.0
    zero: Triple = (0.0, 0.0, 0.0)
    weights: Triple | None = None
    grain: float = math.inf

    @classmethod
    def least(cls, criterion: str) -> "Objective":
        if criterion not in CRITERIA:
            raise InputError(f'Cannot minimize "{criterion}". {suggest(str(criterion), CRITERIA)}')
        name = f"least {criterion.replace('co2', 'CO2')}"
        return cls(name, triple(criterion == each for each in CRITERIA))

    def blend(self, totals: Sequence[float]) -> float:
        (cost, time_h, co2), rates = totals, self.rates
        return rates[0] * cost + rates[1] * time_h + rates[2] * co2

    @property
    def offset(self) -> float:
        return self.scale * self.blend(self.zero)

    def from_blend(self, blend: float) -> float:
        return self.scale * (blend - self.blend(self.zero))

    def value(self, totals: Sequence[float]) -> float:
        above = [total - zero for total, zero in zip(totals, self.zero, strict=True)]
        return self.scale * self.blend(above)

    def per_tonne(self, tonnes: float) -> "Objective":
        """The objective that gives the same blend from the totals for one tonne."""
        cost, time_h, co2 = self.rates
        return Objective(self.name, (cost * tonnes, time_h, co2 * tonnes), grain=self.grain)

    def slack(self, blend: float) -> float:
        """How far a blend may be from this one and still equal it."""
        return min(slack(blend), self.grain + NOISE * abs(blend))

    def at_most(self, blend: float, limit: float) -> bool:
        return blend <= limit + self.slack(limit)

    def compare(self, left: Sequence[float], right: Sequence[float]) -> int:
        """Order two routes' totals: -1 if the left is better, 1 if it is worse, 0 if they tie."""
        ours, theirs = self.blend(left), self.blend(right)
        if abs(ours - theirs) > self.slack(max(ours, theirs)):
            return -1 if ours < theirs else 1
        return compare(left, right)

    def rank(self, candidates: Iterable[Rated]) -> list[Rated]:
        """The candidates from best to worst."""
        as_key = cmp_to_key(self.compare)
        return sorted(candidates, key=lambda each: as_key(each.totals))


def normalise_weights(weights: Sequence[float]) -> Triple:
    """Check a user's weights, and scale them to sum to 1."""
    try:
        checked = triple(weights)
    except (TypeError, ValueError):
        checked = (math.nan, math.nan, math.nan)
    if not (all(0 <= weight < math.inf for weight in checked) and sum(checked) > 0):
        raise InputError(
            f"The weights {weights!r} cannot be used. Give three numbers for cost, time and CO2, "
            "none negative and not all zero, such as 0.5, 0.3, 0.2."
        )
    return triple(weight / sum(checked) for weight in checked)
