"""Exact pricing and simulation, against each other and against closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given

import mmopt
from mmopt.results.estimates import Summary
from mmopt.uncertainty.outlook import outlook
from tests.networks import link, seeded, small_tables, tables_of, to_model, transfer, window


def only_route(tables):
    return mmopt.solve(to_model(tables), minimize="cost").route


def within_error(estimate, exact, trips=100_000):
    # An event too rare to be drawn has an estimated error of zero.
    return (
        abs(estimate.value - exact) <= 4.5 * estimate.standard_error + 20 * (1 + abs(exact)) / trips
    )


def test_the_papers_rail_route(paper):
    route = mmopt.solve(paper.override(deadline_h=40), minimize="cost").route
    exact, run = outlook(route), mmopt.simulate(route)
    assert (round(exact.expected_cost, 2), round(exact.on_time, 4)) == (5916.42, 0.8371)
    assert within_error(run.cost.mean, exact.expected_cost)
    assert within_error(run.on_time, exact.on_time)


@seeded(60)
@given(small_tables(random_times=True))
def test_exact_pricing_and_simulation_agree(tables):
    for route in mmopt.solve(to_model(tables), minimize="co2", alternatives=2).routes:
        exact, run = outlook(route), mmopt.simulate(route)
        assert exact.trips is None
        assert within_error(run.cost.mean, exact.expected_cost)
        assert within_error(run.time_h.mean, exact.expected_time_h)
        assert within_error(run.on_time, exact.on_time)


@pytest.mark.parametrize(("deadline", "chance"), [(4, 0.5), (5, 0.875), (6, 1)])
def test_two_uniform_changes_make_a_triangle(deadline, chance):
    links = [link("s", "a", 0), link("a", "b", 0, mode="rail"), link("b", "t", 0)]
    changes = [transfer("road", "rail", time_h=2, time_spread_h=1, two_way=True)]
    tables = tables_of(
        links, changes, [window("t", 0, 4)], deadline_h=deadline, late_cost_per_t_h=3
    )
    view = outlook(only_route(tables))
    assert (view.on_time, view.expected_cost) == pytest.approx((chance, 3 + 1), abs=1e-6)


def test_quantiles_and_cvar_are_those_of_a_normal():
    run = mmopt.simulate(only_route(tables_of([link("s", "t", 10, time_sd_h=1)])), cvar_level=0.9)
    normal = NormalDist(10, 1)
    for level, estimate in run.time_h.quantiles.items():
        assert within_error(estimate, normal.inv_cdf(level))
        error = math.sqrt(level * (1 - level) / run.trips) / normal.pdf(normal.inv_cdf(level))
        assert estimate.standard_error == pytest.approx(error, rel=0.4)
    assert within_error(run.time_h.cvar, 10 + normal.pdf(normal.inv_cdf(0.9)) / 0.1)


def test_link_times_are_never_negative():
    run = mmopt.simulate(only_route(tables_of([link("s", "t", 1, time_sd_h=2)])))
    assert run.arrival_samples.min() == 0


def test_the_seed_fixes_the_trips(paper):
    route = mmopt.solve(paper).route
    first, again, other = (mmopt.simulate(route, trips=500, seed=s).to_dict() for s in (1, 1, 2))
    assert first == again
    assert first["cost"] != other["cost"]


def test_fuzzy_demand_is_reported_and_not_sampled(paper):
    run = mmopt.simulate(mmopt.evaluate(paper, ["1", "5", "6", "9", "11", "13"], "road"), trips=100)
    assert [leg.link_credibility for leg in run.legs] == [0.625, 1, 1, 1, 0.625]
    assert run.fuzzy_co2_kg.max == pytest.approx(run.route.co2_kg * 22 / 15)
    assert run.fuzzy_cost.expected == pytest.approx(run.cost.mean.value)


@pytest.mark.parametrize("period", [24, None])
def test_a_late_arrival_misses_its_departure(period):
    links = [link("s", "a", 10, time_sd_h=1), link("a", "t", 1, departures_h="11", period_h=period)]
    run = mmopt.simulate(only_route(tables_of(links, deadline_h=20)))
    late = 1 - NormalDist().cdf(1)
    assert within_error(run.legs[1].missed_departure, late)
    assert within_error(run.on_time, 1 - late)
    assert within_error(run.stranded, 0 if period else late)
    assert set(run.arrival_samples) == ({12, 36} if period else {12})


@seeded(40)
@given(small_tables(timetables=True))
def test_without_variance_every_trip_is_the_planned_one(tables):
    if route := mmopt.solve(to_model(tables)).route:
        run = mmopt.simulate(route, trips=200)
        assert (run.cost.mean.value, run.time_h.cvar.value) == pytest.approx(route.totals[:2])
        assert run.within_hard_window.value == 1


@pytest.mark.parametrize("floor", [-9, 0.5, 9], ids=["no ties", "many ties", "all tied"])
def test_quantiles_are_exactly_those_of_the_sample(floor):
    sample = np.maximum(np.random.default_rng(0).standard_normal(10_000), floor)
    summary = Summary.of(sample, 0.9)
    for level, estimate in summary.quantiles.items():
        assert estimate.value == np.quantile(sample, level, method="inverted_cdf")
    assert summary.cvar.value == pytest.approx(np.sort(sample)[9000:].mean())
    assert summary.sd == pytest.approx(sample.std())
