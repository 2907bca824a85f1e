"""Local search: take a few orders out of a plan, and route them again."""

import random
from collections.abc import Callable

import numpy as np

from mmopt.planning.filling import Filling
from mmopt.planning.market import Market
from mmopt.problem.numeric import ABSOLUTE_SLACK, Ints

_MOST_MOVED = 25


class Improver:
    """`promising` lists services that good plans are likely to use."""

    def __init__(self, market: Market, promising: Ints) -> None:
        self._market, self._promising, self._random = market, promising.tolist(), random.Random(0)
        self._movable = np.flatnonzero(market.open_shares()).tolist()

    def descend(self, filling: Filling, stop: Callable[[], bool]) -> None:
        """Route each order again, and close each service, for as long as that gains."""
        for _ in range(3):
            before = filling.standing
            for order in self._movable:
                if not stop():
                    self._try(filling, [order])
            for service in () if stop() else self._charged_in_use(filling):
                if not stop():
                    self._try(filling, self._users(filling, {service}), banned=[service])
            if filling.standing >= before:
                return

    def wander(self, filling: Filling, moves: int, stop: Callable[[], bool]) -> None:
        """Make random moves, until so many in a row have not gained."""
        idle, pick = 0, self._random.choice
        while (
            idle < moves
            and not stop()
            and len(used := np.flatnonzero(filling.loads > ABSOLUTE_SLACK))
        ):
            closed, waived = [int(pick(used))], []
            if self._promising and self._random.random() < 0.6:
                # Open one service, and close a neighbour of it or none.
                waived = [pick(self._promising)]
                near = self._near(waived[0], used.tolist())
                closed = [pick(near)] if near and self._random.random() < 0.6 else []
                others = self._users(filling, set(near))
            else:
                others = self._users(filling, set(self._near(closed[0], used.tolist())))
            orders = self._users(filling, set(closed))
            others = [each for each in others if each not in orders]
            orders += self._random.sample(
                others, min(len(others), self._random.randint(2, _MOST_MOVED))
            )
            banned = closed if self._market.is_charged and self._random.random() < 0.7 else []
            idle = 0 if self._try(filling, orders, waived, banned) else idle + 1

    def _try(
        self,
        filling: Filling,
        orders: list[int],
        waived: list[int] | None = None,
        banned: list[int] | None = None,
    ) -> bool:
        """Make a move, and take it back if it loses. Returns whether it gained."""
        left_out, price = filling.standing
        before = [filling.take_out(order) for order in orders]
        loads = self._market.services.loads[:, 0]
        for order in sorted(orders, key=lambda each: -loads[each] * self._random.uniform(0.3, 1)):
            filling.route(order, waived or (), banned or ())
        if (after := filling.standing) <= (left_out, price):
            return after < (left_out, price - 1e-9 * abs(price))
        for order in orders:
            filling.take_out(order)
        for column, share in (part for parts in before for part in parts.items()):
            filling.put(column, share)
        return False

    def _charged_in_use(self, filling: Filling) -> list[int]:
        loads = filling.loads
        charged = self._market.services.charges.fixed[: len(loads)] > 0
        used = np.flatnonzero(charged & (loads > ABSOLUTE_SLACK))
        return list(used[np.argsort(loads[used], kind="stable")].tolist())

    def _users(self, filling: Filling, services: set[int]) -> list[int]:
        return [
            order
            for order in self._movable
            if any(
                not services.isdisjoint(column.services.tolist()) for column in filling.parts[order]
            )
        ]

    def _near(self, service: int, among: list[int]) -> list[int]:
        """The services that start where this one does, or end where it does."""
        listed, links = self._market.services.listed, self._market.problems[0].network.links

        def ends(number: int) -> tuple[int, int]:
            link, _, handling = listed[number]
            if handling:
                return handling[0], handling[0]
            return int(links.tail[link]), int(links.head[link])

        start, end = ends(service)
        return [each for each in among if (own := ends(each))[0] == start or own[1] == end]
