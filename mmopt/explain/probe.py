"""Asking the label search about changed copies of a problem."""

from typing import NamedTuple

from mmopt.exact.search.engine import SearchEngine
from mmopt.limits import Limits
from mmopt.problem.model import Problem
from mmopt.problem.route import Route
from mmopt.results.explanation import Change
from mmopt.tradeoff.objective import Objective


class Mend(NamedTuple):
    problem: Problem
    changes: list[Change]


class Probe:
    """`sure` stays true while every answer is proven."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self.sure = limits, True

    def best(self, problem: Problem, criterion: str = "time") -> Route | None:
        found = SearchEngine(problem, self.limits).best(Objective.least(criterion))
        self.sure &= found.proven
        return found.routes[0] if found.routes else None


def order_change(problem: Problem, cause: str, message: str, remedy: str, **values: float) -> Mend:
    change = Change(cause, message, remedy, "orders", {"order": problem.order.id}, values)
    return Mend(problem.with_order(**values), [change])


def link_row(problem: Problem, link: int) -> dict[str, str | int]:
    """The key of a link's row."""
    network = problem.network
    rows, row = network.link_rows, int(network.links.row[link])
    ends = (network.nodes.ids[rows.tail[row]], network.nodes.ids[rows.head[row]])
    return {"row": row, "from": ends[0], "to": ends[1], "mode": network.mode_names[rows.mode[row]]}
