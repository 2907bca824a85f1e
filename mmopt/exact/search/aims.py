"""Whether a label can still lead to a wanted route, given its bounds and the routes found."""

import math
from typing import NamedTuple

import numpy as np

from mmopt.exact.search.store import Store
from mmopt.graph.compiled import helper, plus_slack
from mmopt.graph.guides import Bounds, Guide
from mmopt.graph.states import CO2, COST, TIME
from mmopt.graph.step import Totals
from mmopt.graph.terms import Terms
from mmopt.problem.numeric import Floats

_FAR = 1e200  # infinity, but safe to multiply by zero


class Bar(NamedTuple):
    """What a route must beat: a blend below `low`, or up to `high` with lower totals in turn."""

    low: float = math.inf
    high: float = math.inf
    totals: Totals = Totals(math.inf, math.inf, math.inf)


class Aim(NamedTuple):
    """Labels are taken in the order of the guide's bound."""

    guide: Guide
    whole_front: bool = False  # every route that no other dominates, or else all that beat the bar
    epsilon: float = 0.0


@helper
def _least(bounds: Bounds, floor: Floats, k: int, totals: Totals) -> float:
    """The least that `rates[k]` · (cost, clock, CO2) can be at the goal."""
    rates = bounds.rates[k]
    return float(rates[0] * totals[0] + rates[1] * totals[1] + rates[2] * totals[2] + floor[k])


@helper
def priority(
    terms: Terms, aim: Aim, bar: Bar, store: Store, floor: Floats, totals: Totals, key: float
) -> tuple[float, float]:
    """A label's key, at least the `key` given and infinite if it is useless, and a tie-breaker."""
    cost, clock, co2 = totals[0] + floor[COST], totals[1] + floor[TIME], totals[2] + floor[CO2]
    if clock == math.inf or clock > terms.deadline or cost > terms.max_cost or co2 > terms.max_co2:
        return math.inf, 0.0
    guide = aim.guide
    rest = guide.rest[COST] * cost + guide.rest[TIME] * clock + guide.rest[CO2] * co2
    key = max(key, guide.share * _least(guide.bounds, floor, guide.lead, totals) + rest)
    if not aim.whole_front:
        tie = clock if guide.lead == COST else cost
        return key if _beats(bar, key, Totals(cost, clock, co2)) else math.inf, tie
    # Goals are found cheapest first, so one that is as fast and as clean dominates.
    step = _steps_by(store, plus_slack(clock))
    if step > 0 and store.stairs[step - 1, 1] <= plus_slack(co2):
        return math.inf, 0.0
    if len(floor) > len(totals):
        key = _cost_under_stairs(terms, guide.bounds, store, floor, totals, step, key)
    return key, clock + co2


@helper
def _beats(bar: Bar, blend: float, least: Totals) -> bool:
    if blend < bar.low or blend > bar.high:
        return blend < bar.low
    for at in range(len(least)):
        if least[at] > plus_slack(bar.totals[at]):
            return False
        if plus_slack(least[at]) < bar.totals[at]:
            return True
    return False


@helper
def _steps_by(store: Store, clock: float) -> int:
    """How many steps of the stairs lie at or before `clock`."""
    at, count = np.int64(0), store.counts[0].steps
    while count > 1:
        half = count >> 1
        at += half * (store.stairs[np.uint64(at + half - 1), 0] <= clock)
        count -= half
    return int(at + (count == 1 and store.stairs[at, 0] <= clock))


@helper
def _cost_under_stairs(
    terms: Terms, bounds: Bounds, store: Store, floor: Floats, totals: Totals, step: int, key: float
) -> float:
    """The least cost at which a label can finish without being dominated.

    It must finish below a corner of the stairs in both time and CO2. Each mixed bound then says
    how much cost is left over, or that the corner is out of reach.
    """
    steps, cheapest = store.counts[0].steps, math.inf
    for corner in range(step, steps + 1):
        clock = store.stairs[corner, 0] if corner < steps else min(terms.deadline, _FAR)
        co2 = store.stairs[corner - 1, 1] if corner > 0 else _FAR
        if co2 <= totals[CO2] + floor[CO2]:
            break
        cost = key
        for k in range(len(totals), len(floor)):
            rates = bounds.rates[k]
            allowed = plus_slack(rates[TIME] * clock + rates[CO2] * co2)
            excess = _least(bounds, floor, k, totals) - allowed
            if excess > rates[COST] * cost:
                cost = excess / rates[COST]
                if cost >= cheapest:
                    break
        cheapest = min(cheapest, cost)
        store.counts[0].work += 1
        if cheapest <= key:
            break
    return cheapest


@helper
def add_step(terms: Terms, aim: Aim, store: Store, totals: Totals) -> None:
    """Put a goal on the stairs, lowered by the factor within which it stands for other routes."""
    counts, stairs = store.counts[0], store.stairs
    clock = terms.release + (totals[TIME] - terms.release) / (1 + aim.epsilon)
    co2 = totals[CO2] / (1 + aim.epsilon)
    place = covered = _steps_by(store, np.nextafter(clock, -math.inf))
    while covered < counts.steps and stairs[covered, 1] >= co2:
        covered += 1
    shift = place + 1 - covered
    for moved in range(counts.steps - covered):
        at = counts.steps - 1 - moved if shift > 0 else covered + moved
        stairs[at + shift, 0], stairs[at + shift, 1] = stairs[at, 0], stairs[at, 1]
    stairs[place, 0], stairs[place, 1] = clock, co2
    counts.steps += shift
