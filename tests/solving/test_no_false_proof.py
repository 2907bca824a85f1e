"""Small models on which a tolerance, or a rounded figure, once gave a false proof or advice."""

import math
import re
from pathlib import Path

import pytest
from scipy.integrate import quad
from scipy.stats import norm

import mmopt
from mmopt.uncertainty.distribution import Arrival
from tests.networks import link, tables_of, to_model

CASES = Path(__file__).parents[1] / "cases"
both_engines = pytest.mark.parametrize("method", ["search", "milp"])
pytestmark = pytest.mark.filterwarnings("ignore::mmopt.InputWarning")


def case(name):
    return mmopt.read(CASES / name)


@pytest.mark.parametrize("method", ["search", "milp", "pso"])
@pytest.mark.parametrize(
    ("name", "z"), [("weights-tiny-span", 0.91 / 3), ("weights-large-offset", 0.31)]
)
def test_z_is_compared_as_z(name, z, method):
    assert mmopt.solve(case(name), method=method).objective == pytest.approx(z, abs=1e-9)


@pytest.mark.parametrize("name", ["weights-tiny-span", "weights-large-offset"])
def test_a_plan_compares_z_as_z(name):
    model = case(name)
    assert mmopt.plan(model).objective == pytest.approx(mmopt.solve(model).objective, abs=1e-9)


@both_engines
def test_a_difference_below_the_slack_counts_on_the_way_if_it_shows_in_z(method):
    """The second link is dearer by a tenth of the span of costs, and barely faster."""
    first = [link("s", "a", 10.01, 1e9, 10), link("s", "a", 10, 1e9 + 0.0009, 10)]
    ends = [link("a", "t", 10, 0, 0), link("a", "t", 0, 0.008, 5)]
    result = mmopt.solve(to_model(tables_of(first + ends)), weights=(2, 1, 1), method=method)
    assert result.route.totals == (1e9, 20.009999999999998, 10)


@pytest.mark.parametrize(("name", "chance"), [("on-time-exact-chance", 0.8), ("on-time-atom", 0.5)])
def test_a_chance_that_is_just_met_is_met(name, chance):
    for asked, status in ((None, "optimal"), (chance, "optimal"), (chance + 1e-4, "infeasible")):
        result = mmopt.solve(case(name).override(on_time_probability=asked), minimize="cost")
        assert result.status == status
        if result.route:
            assert (result.route.cost, result.outlooks[0].on_time) == pytest.approx((20, chance))
    assert result.explanation.changes[0].values == {"on_time_probability": chance}


def uniform_sum_below(hour, widths):
    if not widths:
        return float(hour >= 0)
    subsets = [(0.0, 1)]
    for width in widths:
        subsets += [(total + width, -sign) for total, sign in subsets]
    volume = sum(sign * max(hour - total, 0) ** len(widths) for total, sign in subsets)
    return volume / math.factorial(len(widths)) / math.prod(widths)


@pytest.mark.parametrize("widths", [(), (2,), (1e-4,), (2, 0.7), (2, 2, 0.01)])
@pytest.mark.parametrize("cut", [None, (0, 1), (0.5, 2)])
def test_a_chance_lies_within_its_stated_error(widths, cut):
    arrival = Arrival(0.0, sum(widths) + (cut[0] + 8.5 * cut[1] if cut else 0))
    for width in widths:
        arrival.add_uniform(width / 2, width / 2)
    if cut:
        arrival.add_normal(*cut)
    for hour in (0, 5e-5, 1e-4, 0.001, 0.3, 0.7, 1.35, 1.9999, 2, 2.7, 4):
        true = uniform_sum_below(hour, widths)
        if cut:
            kinks = [hour - each for each in (*widths, sum(widths)) if each < hour]
            true *= norm.cdf(0, *cut)
            true += quad(
                lambda x, h=hour: norm.pdf(x, *cut) * uniform_sum_below(h - x, widths),
                0,
                hour,
                points=kinks,
            )[0]
        chance, error = arrival.chance_by(hour)
        assert abs(chance - true) <= error + 1e-9
        assert error < 2e-3 or hour < 0.01


@pytest.mark.parametrize(
    "how", [{}, {"method": "milp"}, {"method": "pso"}, {"times": "random"}], ids=str
)
def test_an_order_that_waits_waits_for_its_earliest_hour(how):
    route = mmopt.solve(case("early-detour"), minimize="cost", **how).route
    assert (route.cost, route.time_h, route.legs[-1].held_h) == (100, 8, 6)


def test_waiting_for_the_earliest_hour_costs_storage_under_random_times_too():
    terms = {"earliest_h": 5, "deadline_h": 6, "early_arrival": "wait", "storage_cost_per_t_h": 2}
    model = to_model(tables_of([link("s", "t", 5, time_sd_h=1)], **terms, on_time_probability=0.84))
    result = mmopt.solve(model, minimize="cost", times="random")
    wait, run = norm.pdf(0), mmopt.simulate(result.route)
    assert (result.status, result.outlooks[0].totals) == (
        "optimal",
        pytest.approx((1 + 2 * wait, 5 + wait, 0)),
    )
    assert (run.cost.mean.value, run.time_h.mean.value) == pytest.approx(
        (1 + 2 * wait, 5 + wait), abs=0.02
    )


@pytest.mark.parametrize(("order", "figure"), [("late", "10005.34"), ("heavy", "120000.4")])
def test_advice_has_all_its_digits(order, figure):
    why = mmopt.solve(case("remedy-six-digits"), order=order).explanation
    assert re.findall(r"\d[\d.]+\d", why.remedy) == [figure]
    assert [float(figure)] == list(why.changes[0].values.values())


def test_the_fewest_departures_are_added():
    model = case("mend-not-least")
    why = mmopt.solve(model).explanation
    assert [(c.where["from"], c.where["to"], c.values) for c in why.changes] == [
        ("A", "D", {"departures_h": "0 1"})
    ]
    assert mmopt.solve(why.apply(model)).route.nodes == ("A", "D")


def test_departures_are_accepted_as_they_are_printed():
    model = case("own-departures")
    best = mmopt.solve(model, minimize="cost").route
    mine = mmopt.evaluate(model, best.nodes, "train", departures_h=[6.33, 7.67])
    assert (mine, mine.feasible) == (best, True)
    assert not mmopt.evaluate(model, best.nodes, "train", departures_h=[6.32, None]).feasible


@pytest.mark.parametrize("megabytes", [0.1, 0.2, 0.3, 0.5])
def test_a_front_cut_short_marks_the_routes_that_are_proven(megabytes):
    model = case("cut-front-dominated")
    whole, part = mmopt.pareto(model), mmopt.pareto(model, memory_limit_mb=megabytes)
    assert all(whole.non_dominated)
    for route, fields in zip(part, part.to_dict()["routes"], strict=True):
        is_on_front = any(route.totals == pytest.approx(each.totals) for each in whole)
        assert is_on_front or not fields["proven_non_dominated"]
    assert ("proven non-dominated" in str(part)) == (part.status == "feasible")


def test_a_scale_from_one_route_prints_no_z():
    result = mmopt.solve(to_model(tables_of([link("s", "t")])))
    assert (result.status, result.objective) == ("optimal", 0)
    assert "Z =" not in str(result)


def test_very_frequent_departures_are_solved():
    result = mmopt.solve(case("tiny-period"), minimize="cost", time_limit=2)
    assert result.route.cost == pytest.approx(28)
    assert result.bound <= 28 + 1e-6
