"""Plans with shared charges against textbook MILPs, and a large one against the release."""

import json
import statistics

import pytest

import mmopt
from benchmarks.peers.arc_design import arc_design, time_expanded
from benchmarks.timing import in_turns, once, versus

LARGE = ("c37", "c45", "c49", "c53", "c57")
KNOWN = ("r01.6", "r04.5", "c33", "c35", "c41", "c44")
SECONDS = 60.0
PEAK_MB = "[int(x.split()[1]) / 1e3 for x in open('/proc/self/status') if 'VmHWM' in x][0]"


@pytest.fixture(scope="module")
def folder(data_folder):
    """The format-2 models, with the planner compiled."""
    for name in ("canad/r04.5", "containers"):
        mmopt.plan(mmopt.read(data_folder / "format-2" / name), minimize="cost", time_limit=1)
    return data_folder / "format-2"


def test_large_designs_have_a_fifth_of_the_arc_formulations_gap(folder, record):
    gaps = []
    for name in LARGE:
        model = mmopt.read(folder / "canad" / name)
        ours = mmopt.plan(model, minimize="cost", time_limit=SECONDS)
        theirs = arc_design(model, SECONDS)
        assert not ours.left_out
        assert max(ours.bound, theirs.bound) <= min(ours.objective, theirs.objective) * (1 + 1e-9)
        gaps.append((ours.gap, theirs.gap))
        record(f"plan, {name}, gap after a minute", f"{ours.gap:.2%} against {theirs.gap:.2%}")
    ours, theirs = map(statistics.mean, zip(*gaps, strict=True))
    record("plan, their mean gap", f"{ours:.2%} against {theirs:.2%}")
    assert ours <= theirs / 5


def test_known_designs_are_proven_no_slower_than_by_the_arc_formulation(folder, record):
    ratios = []
    for name in KNOWN:
        model = mmopt.read(folder / "canad" / name)
        expected = json.loads((folder / "canad" / name / "expected.json").read_text())["plan_cost"]
        ours, plan = once(lambda model=model: mmopt.plan(model, minimize="cost"))
        theirs, answer = once(lambda model=model: arc_design(model, 300.0))
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(expected))
        assert answer.bound - 1e-3 <= expected <= answer.objective + 1e-3
        ratios.append(theirs / ours)
        record(f"plan, {name}, against the arc formulation", versus(ours, theirs))
    record("plan, their geometric mean", f"{statistics.geometric_mean(ratios):.3g}× as fast")
    assert statistics.geometric_mean(ratios) >= 1


def test_containers_take_a_fifth_of_a_time_expanded_milp(folder, record):
    def timed(work):
        model = mmopt.read(folder / "containers")
        return once(lambda: work(model))

    (ours, plan), (theirs, answer) = in_turns(
        3,
        lambda: timed(lambda model: mmopt.plan(model, minimize="cost")),
        lambda: timed(lambda model: time_expanded(model, SECONDS)),
    )
    assert plan.status == "optimal"
    assert answer.bound - 1e-3 <= plan.objective <= answer.objective + 1e-3
    theirs = min(theirs, SECONDS)
    record(
        "plan, containers, against a time-expanded MILP",
        f"{versus(ours, theirs)} (its gap: {answer.gap:.0%})",
    )
    assert theirs / ours >= 5


def test_a_thousand_orders_are_within_a_hundredth_in_a_minute(versions, record):
    setup = (
        "mmopt.plan(mmopt.read('corridor'), minimize='cost')\n"
        "model = mmopt.generate(200, seed=1, orders=1000, tightness=0.3, timetabled=0.7, windows=0)"
    )
    plan = f"mmopt.plan(model, minimize='cost', gap=0.01, time_limit={SECONDS})"
    work = f"[(plan := {plan}).gap, plan.tonnes_served, {PEAK_MB}]"
    (seconds, (gap, tonnes, megabytes)), (_, theirs) = (each.run(setup, work) for each in versions)
    record(
        "plan, 1,000 orders, against the release",
        f"gap {gap:.2%} in {seconds:.1f} s, {megabytes:.0f} MB, against {theirs[0]:.2%}",
    )
    assert tonnes >= theirs[1] - 1e-6
    assert gap <= 0.01
    assert megabytes < 4000
