"""Finding which constraints leave an order without a route."""

from mmopt.explain.capacity import mend_capacity
from mmopt.explain.connection import mend_links, mend_transfers
from mmopt.explain.edits import lifted
from mmopt.explain.probe import Probe
from mmopt.explain.timing import (
    mend_co2_budget,
    mend_cost_budget,
    mend_deadline,
    mend_earliest,
    mend_timetable,
)
from mmopt.limits import Limits, stage
from mmopt.problem.model import Problem
from mmopt.results.explanation import Change, Explanation

# From the most basic to the most negotiable.
_MENDERS = {
    "links": mend_links,
    "transfer": mend_transfers,
    "capacity": mend_capacity,
    "timetable": mend_timetable,
    "deadline": mend_deadline,
    "earliest": mend_earliest,
    "max_cost": mend_cost_budget,
    "max_co2": mend_co2_budget,
}


def diagnose(problem: Problem, limits: Limits) -> Explanation:
    """Impose the kinds of constraint one by one, and mend each that leaves no route.

    A mend that satisfies the later kinds too is preferred, so that one change is enough if it
    can be.
    """
    probe, kinds = Probe(limits), list(_MENDERS)
    changes: list[Change] = []
    with stage("finding the cause"):
        for place, mend in enumerate(_MENDERS.values()):
            later = kinds[place + 1 :]
            if probe.best(lifted(problem, later)) is not None:
                continue
            mended = mend(probe, problem, ()) if probe.sure else None
            if mended is None or probe.best(lifted(mended.problem, later)) is None:
                mended = mend(probe, problem, later) if probe.sure else None
            if mended is None:
                break
            problem = mended.problem
            changes += mended.changes
            if probe.best(problem) is not None:
                break
    return Explanation(tuple(changes), probe.sure, problem)
