"""Results as terminal text. Everything goes through `Text`, so that no name is read as markup."""

import io
import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import singledispatch

from rich.console import Console, Group, RenderableType
from rich.text import Text

from mmopt.problem.model import Problem
from mmopt.problem.route import Route
from mmopt.report.terminal_table import TextTable
from mmopt.report.words import (
    count_of,
    describe_demand,
    describe_route,
    describe_status,
    describe_window,
    itinerary_rows,
)
from mmopt.solving.result import Front, Result, Status

# For text that goes to a file, a pipe or `print`, where no terminal says how wide it is.
PLAIN_WIDTH = 120
TOTALS = ("cost>", "time h>", "CO2 kg>")
PROVISIONAL = "Z is on a provisional scale: the payoff table is not proven."
_STATUS_STYLES = {Status.OPTIMAL: "green", Status.INFEASIBLE: "red"}


@singledispatch
def render(subject: object) -> RenderableType:
    """What to print for a result, front, route, simulation, set of scenarios, sweep or plan."""
    # These modules register the rest. They are heavier, and seldom needed.
    from mmopt.report import terminal_plan, terminal_risk  # noqa: F401

    if render.dispatch(type(subject)) is render.dispatch(object):
        raise TypeError(f"Cannot show a {type(subject).__name__}")
    return render(subject)


def as_text(subject: object) -> str:
    return plain_text(render(subject))


def plain_text(content: RenderableType) -> str:
    page = io.StringIO()
    Console(file=page, width=PLAIN_WIDTH, color_system=None, force_jupyter=False).print(content)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def paragraphs(*parts: RenderableType) -> Group:
    return Group(*[each for part in parts for each in (Text(), part)][1:])


def figures(totals: Sequence[float] | None) -> list[str]:
    return [f"{total:,.2f}" for total in totals] if totals else ["", "", ""]


def totals_line(totals: Sequence[float]) -> Text:
    return Text("Cost {}   time {} h   CO2 {} kg".format(*figures(totals)), "bold")


def order_line(problem: Problem) -> Text:
    order, label = problem.order, problem.network.nodes.label
    deadline = f", due by {order.deadline_h:g} h" if order.deadline_h < float("inf") else ""
    way = f"from {label(order.origin)} to {label(order.destination)}"
    return Text(f"Order {order.id}: {describe_demand(order)} {way}{deadline}", "bold")


def status_line(status: Status, words: str, details: str) -> Text:
    return Text.assemble((words, _STATUS_STYLES.get(status, "yellow")), f" ({details})")


def _heading(result: Result) -> Group:
    details = [result.goal, f"method {result.method}", f"{result.seconds:.2f} s"]
    lines = [
        order_line(result.problem),
        status_line(result.status, describe_status(result), "; ".join(filter(None, details))),
    ]
    if result.objective is not None and (result.weights or result.status != Status.OPTIMAL):
        open_bound = result.bound is not None and result.status != Status.OPTIMAL
        bound = f"; no route is below {result.bound:.6g}" if open_bound else ""
        lines.append(
            Text(f"{'Z' if result.weights else 'Objective'} = {result.objective:.6g}{bound}")
        )
        if result.weights and result.payoff and not result.payoff.proven:
            lines.append(Text(PROVISIONAL))
    if (why := result.explanation) is not None:
        lines += [Text(why.message), Text(why.remedy)]
    return Group(*lines)


@render.register
def _itinerary(route: Route) -> Group:
    label = route.problem.network.nodes.label
    rows = [
        (
            label(leg.from_node),
            label(leg.to_node),
            leg.mode + (f" {leg.link}" if leg.link else "") + (f" ×{legs}" if legs > 1 else ""),
            *(f"{hours:.2f}" if round(hours, 6) else "" for hours in (leg.transfer_h, leg.wait_h)),
            f"{leg.departure_h:.2f}",
            f"{leg.arrival_h:.2f}",
            describe_window(leg),
            f"{leg.cost:,.2f}",
            f"{leg.co2_kg:,.2f}",
        )
        for leg, legs in itinerary_rows(route)
    ]
    headers = (
        "from",
        "to",
        "by",
        "change>",
        "wait>",
        "depart>",
        "arrive>",
        "window",
        "cost>",
        "CO2 kg>",
    )
    parts = " + ".join(f"{name} {cost:,.2f}" for name, cost in route.cost_breakdown.items())
    faults = [Text(f"Not feasible. {fault}", "red") for fault in route.violations]
    return paragraphs(
        TextTable(headers, rows), Group(totals_line(route.totals), Text(f"Cost = {parts}"), *faults)
    )


@render.register
def _result(result: Result) -> Group:
    return paragraphs(_heading(result), *_result_body(result))


def _result_body(result: Result) -> Iterator[RenderableType]:
    if result.route is None:
        return
    yield render(result.route)
    if result.outlooks:
        yield Text(_outlook_sentence(result))
    if len(result.routes) > 1:
        expected = [f"{each.expected_cost:,.2f}" for each in result.outlooks] or itertools.repeat(
            ""
        )
        rows = (
            (str(rank), *figures(route.totals), cost, describe_route(route, departures=True))
            for rank, route, cost in zip(itertools.count(1), result.routes, expected, strict=False)
        )
        yield TextTable(("rank>", *TOTALS, "expected cost>", "route"), rows)
    if result.payoff is not None:
        found = "" if result.payoff.proven else " found"
        rows = (
            (
                role + found,
                *figures(route.totals),
                "as above" if route == result.route else describe_route(route),
            )
            for role, route in result.payoff.routes.items()
        )
        yield TextTable(("beside it", *TOTALS, "route"), rows)


def _outlook_sentence(result: Result) -> str:
    view, deadline = result.outlooks[0], result.problem.order.deadline_h

    def give_or_take(error: float, digits: int = 2) -> str:
        return f" ± {error:.{digits}f}" if view.trips else ""

    cost = f"{view.expected_cost:,.2f}{give_or_take(view.cost_error)}"
    hours = f"{view.expected_time_h:.2f}{give_or_take(view.time_error_h)}"
    words = f"Under random times: expected cost {cost}, expected time {hours} h"
    if deadline < float("inf"):
        chance = f"{view.on_time:.4f}{give_or_take(view.on_time_error, 4)}"
        words += f", chance of arriving by {deadline:g} h {chance}"
    if view.stranded:
        words += f"; {view.stranded:.2%} of trips miss a last departure and never arrive"
    return words + (f" (standard errors of {view.trips:,} simulated trips)." if view.trips else ".")


@render.register
def _front(front: Front) -> Group:
    if not front.routes:
        return _heading(front)
    rows = (
        (str(number), *figures(route.totals), " ".join(roles), describe_route(route))
        for number, (route, roles) in enumerate(
            zip(front.routes, front.roles(), strict=True), start=1
        )
    )
    count = Text(count_of(len(front), "route"))
    return paragraphs(
        Group(_heading(front), count), TextTable(("#>", *TOTALS, "mark", "route"), rows)
    )


def overview(results: Sequence[Result]) -> Group:
    """Many orders, a line each, and then how many ended in each way."""

    def remark(result: Result) -> str:
        return describe_route(result.route) if result.route else str(result.explanation or "")

    rows = (
        (
            each.order,
            each.status.value,
            *figures(each.route.totals if each.route else None),
            remark(each),
        )
        for each in results
    )
    endings = Counter(map(describe_status, results))
    tally = (Text(f"{count_of(count, 'order')} {words}") for words, count in endings.items())
    return paragraphs(TextTable(("order", "status", *TOTALS, "route"), rows), Group(*tally))
