"""Linear rules on the use of one service, and finding those that a mix of routes breaks."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from mmopt.planning.market import Market
from mmopt.problem.numeric import Floats, Ints, slack

_MOST_PARTS = 8
_BROKEN = 1e-4


class Rule(NamedTuple):
    """Σ `rates` × the `orders`' shares on a service ≤ `limit` + `opened` × y + `units` × u.

    There y is 1 if the service is used at all, and u counts its containers.
    """

    service: int
    orders: Ints
    rates: Floats
    limit: float = 0.0
    opened: float = 0.0
    units: float = 0.0


def basic_rules(market: Market, service: int) -> Iterator[Rule]:
    """The capacity, which is there only if the fixed charge is paid, and the room in the units."""
    services = market.services
    everyone, loads = np.arange(len(market.orders)), services.loads_on(service)
    capacity, charges = float(services.capacity_t[service]), services.charges
    if charges.fixed[service] > 0:
        yield Rule(service, everyone, loads, opened=capacity)
    elif capacity < loads.sum():
        yield Rule(service, everyone, loads, limit=capacity)
    if charges.per_unit[service] > 0:
        yield Rule(service, everyone, loads / charges.unit_t[service], units=1.0)


def linking_rules(market: Market, service: int, order: int) -> Iterator[Rule]:
    """An order's share of a service is at most that service's use, and needs its own units."""
    charges, alone = market.services.charges, np.array([order])
    load, is_split = float(market.services.loads_on(service)[order]), market.orders[order].split
    if charges.fixed[service] > 0:
        yield Rule(service, alone, np.ones(1), opened=1.0)
    if charges.per_unit[service] > 0:
        if is_split:
            yield _residual_rule(market, service, alone)
        else:
            units = math.ceil((load - slack(load)) / charges.unit_t[service])
            yield Rule(service, alone, np.array([float(units)]), units=1.0)


def broken_rules(
    market: Market, service: int, shares: Mapping[int, float], opened: float, units: float
) -> Iterator[Rule]:
    """Rules that every plan obeys, and that these orders' shares of a service do not."""
    users, taken = np.array(list(shares)), np.zeros(len(market.orders))
    taken[users] = list(shares.values())
    charges = market.services.charges

    def excess(rule: Rule) -> float:
        room = rule.limit + rule.opened * opened + rule.units * units
        return float(rule.rates @ taken[rule.orders] - room) / float(rule.rates.max(initial=1.0))

    has_units, candidates = charges.per_unit[service] > 0, []
    if has_units or charges.fixed[service] > 0:
        suspects = users if has_units else users[taken[users] > opened + _BROKEN]
        candidates += [
            rule for each in suspects.tolist() for rule in linking_rules(market, service, each)
        ]
    if has_units and len(most := users[taken[users] > units % 1]) > 1:
        candidates.append(_residual_rule(market, service, most))
    loads, room = market.services.loads_on(service), market.services.capacity_t[service] * opened
    if (taken[users] < opened - _BROKEN).any() and loads @ taken > room / 2:
        candidates.append(max(_rules_on_parts(market, service), key=excess))
    return (rule for rule in candidates if excess(rule) > _BROKEN)


def _residual_rule(market: Market, service: int, orders: Ints) -> Rule:
    """Rounding on units: with one fewer than these orders fill, what the last held stays out."""
    sizes = market.services.loads_on(service)[orders] / market.services.charges.unit_t[service]
    full = max(math.ceil(sizes.sum() - 1e-9) - 1, 0)
    rest = min(float(sizes.sum()) - full, 1.0)
    return Rule(service, orders, sizes, limit=full * (1 - rest), units=rest)


def _rules_on_parts(market: Market, service: int) -> Iterator[Rule]:
    """The capacity is cut in equal parts, and a whole order counts the parts that it exceeds.

    Orders that fit together count fewer than all.
    """
    capacity = float(market.services.capacity_t[service])
    fractions = (
        market.services.loads_on(service) / (capacity + 2 * slack(capacity)) * market.is_whole
    )
    is_opened = market.services.charges.fixed[service] > 0
    for parts in range(2, _MOST_PARTS + 1):
        counts = np.maximum(np.ceil(parts * fractions) - 1, 0)
        orders, room = np.flatnonzero(counts), parts - 1.0
        yield Rule(service, orders, counts[orders], room * (not is_opened), room * is_opened)
