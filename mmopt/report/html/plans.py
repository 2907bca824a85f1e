"""The page of a joint plan."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from mmopt.problem.model import Model
from mmopt.report.files.plans import Manifest, describe_load
from mmopt.report.html.figures import draw_flows
from mmopt.report.html.page import fill
from mmopt.results.events import rides
from mmopt.results.plan import Plan, describe_finding
from mmopt.results.shipments import Departure
from mmopt.results.text.plan import (
    describe_changes,
    describe_saving,
    describe_share,
    describe_tonnes,
)
from mmopt.results.text.words import describe_carrier


class Clock(NamedTuple):
    """The hours that the timeline spans."""

    start: float
    end: float

    @classmethod
    def of(cls, departures: Sequence[Departure]) -> "Clock":
        start = min((each.departure_h for each in departures), default=0.0)
        end = max((each.arrival_h for each in departures), default=0.0)
        return cls(start, end if end > start else start + 1)

    @property
    def ticks(self) -> list[float]:
        hours = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(self.start, self.end)
        return [round(float(hour), 9) for hour in hours if self.start <= hour <= self.end]

    def along(self, hour: float) -> float:
        """Where an hour lies on the timeline, from 0 to 100."""
        return round(100 * (hour - self.start) / (self.end - self.start), 1)


def render_plan(model: Model, plan: Plan) -> str:
    shared = {
        # An id may be any text, so anchors go by number.
        "numbers": {result.order: number for number, result in enumerate(plan.results, 1)},
        "tonnes": describe_tonnes,
        "share": describe_share,
        "describe_load": describe_load,
        "describe_carrier": describe_carrier,
        "rides": rides,
    }
    return fill(
        "plan",
        model,
        shared,
        plan=plan,
        finding=describe_finding(plan).partition(": ")[2],
        saving=plan.saving and describe_saving(plan.saving, len(plan.routes)),
        changes=describe_changes(plan.bookings),
        flows=draw_flows(plan),
        clock=Clock.of(plan.departures),
        manifest=Manifest(plan),
    )
