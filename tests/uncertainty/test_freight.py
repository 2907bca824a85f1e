"""Random times on models with vehicles, tariffs and terminals."""

import pytest
from hypothesis import assume, given
from scipy.stats import norm

import mmopt
from mmopt.uncertainty.outlook import outlook
from tests import brute_force
from tests.exact.test_pruning_guards import with_terminal
from tests.freight import freight_tables
from tests.networks import link, seeded, tables_of, to_model

pytestmark = pytest.mark.filterwarnings("ignore::mmopt.InputWarning")


@pytest.mark.parametrize(("vehicle", "stranded"), [("V", 0), ("W", 0.5)])
def test_goods_cannot_miss_the_vehicle_that_they_are_aboard(vehicle, stranded):
    links = [
        link("s", "a", 10, vehicle="V", time_sd_h=1),
        link("a", "t", vehicle=vehicle, departures_h="10"),
    ]
    route = mmopt.solve(to_model(tables_of(links, storage_cost_per_t_h=1))).route
    run = mmopt.simulate(route)
    assert (
        run.stranded.value
        == run.legs[1].missed_departure.value
        == pytest.approx(stranded, abs=0.01)
    )
    if vehicle == "V":
        assert (run.cost.mean.value, run.time_h.mean.value) == pytest.approx(
            (2, 11 + norm.pdf(0)), abs=0.01
        )


def test_a_span_is_taken_when_the_goods_are_ready_and_missed_after_its_cutoff():
    links = [link("s", "a", 10, time_sd_h=1), link("a", "t", departures_h="0-12", cutoff_h=1)]
    run = mmopt.simulate(mmopt.solve(to_model(tables_of(links))).route)
    assert run.legs[1].missed_departure.value == pytest.approx(norm.sf(1), abs=0.01)
    assert run.time_h.quantiles[0.05].value < 10.5


def test_a_gate_holds_the_trips_that_come_after_closing():
    tables = tables_of([link("s", "t", 10, time_sd_h=1)], deadline_h=20)
    route = mmopt.solve(to_model(with_terminal(tables, "t", hours="0-11"))).route
    assert outlook(route).on_time == pytest.approx(norm.cdf(1), abs=0.01)


@seeded(40)
@given(freight_tables())
def test_trips_at_fixed_times_cost_what_the_route_does(tables):
    assume(ways := brute_force.all_ways(tables))
    model = to_model(tables)
    for way in ways[:: len(ways) // 4 + 1]:
        hours = [None if hour is None else float(hour) for hour in way.departures]
        run = mmopt.simulate(
            mmopt.evaluate(model, way.nodes, way.names, departures_h=hours), trips=2
        )
        assert (run.cost.mean.value, run.time_h.mean.value) == pytest.approx(
            tuple(map(float, way.totals[:2]))
        )
        assert not any(leg.missed_departure and leg.missed_departure.value for leg in run.legs)


@seeded(30)
@given(freight_tables(random_times=True))
def test_the_least_expected_cost_is_proven_where_nothing_waits(tables):
    for row in tables["links"]:
        row |= dict.fromkeys(["departures_h", "period_h", "cutoff_h"])
    tables["nodes"], tables["orders"][0]["early_arrival"] = [], "pass"
    assume(ways := brute_force.all_ways(tables))
    model = to_model(tables)
    routes = [mmopt.evaluate(model, way.nodes, way.names) for way in ways]
    result = mmopt.solve(model, minimize="cost", times="random")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(min(outlook(each).expected_cost for each in routes))
    run = mmopt.simulate(result.route, trips=20_000).cost.mean
    assert run.value == pytest.approx(result.objective, abs=5 * run.standard_error + 1e-3)
