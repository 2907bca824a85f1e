"""Pricing a route under random times: exactly where possible, else by simulation."""

import math

from mmopt.problem.route import Route
from mmopt.results.outlook import Outlook
from mmopt.uncertainty.distribution import Arrival
from mmopt.uncertainty.simulation import simulate
from mmopt.uncertainty.spread import LegTimes, fixed_cost

SAMPLED_TRIPS = 20_000


def outlook(route: Route, seed: int = 0) -> Outlook:
    """Price a route under random times. `seed` matters only if it waits or has a timetable."""
    legs, problem = LegTimes.of(route), route.problem
    if legs.are_fixed:
        late = any(fault.kind in ("deadline", "departure") for fault in route.violations)
        return Outlook(*route.totals, on_time=float(not late))
    if problem.network.links.timetabled[legs.links].any() or (
        problem.order.waits and legs.opens.any()
    ):
        return _sampled(route, seed)

    order, penalties = problem.order, 0.0
    width_h = Arrival.width_of(legs.change_spread_h, legs.travel_h, legs.travel_sd_h)
    arrival = Arrival(order.release_h, width_h)
    for _, change, spread, travel, sd, opens, closes in zip(
        *(c.tolist() for c in legs), strict=True
    ):
        arrival.add_uniform(change, spread)
        arrival.add_normal(travel, sd)
        if opens > 0 and order.storage_cost_per_t_h:
            penalties += order.storage_cost_per_t_h * arrival.mean_earliness(opens)
        if closes < math.inf and order.late_cost_per_t_h:
            penalties += order.late_cost_per_t_h * arrival.mean_lateness(closes)
    return Outlook(
        expected_cost=fixed_cost(route) + order.tonnes * penalties,
        expected_time_h=arrival.mean - order.release_h,
        co2_kg=route.co2_kg,
        on_time=arrival.chance_by(order.deadline_h),
    )


def _sampled(route: Route, seed: int) -> Outlook:
    run = simulate(route, trips=SAMPLED_TRIPS, seed=seed)
    if run.cost is None or run.time_h is None:
        return Outlook(*route.totals, on_time=0.0, trips=run.trips, stranded=1.0)
    return Outlook(
        expected_cost=run.cost.mean.value,
        expected_time_h=run.time_h.mean.value,
        co2_kg=route.co2_kg,
        on_time=run.on_time.value,
        trips=run.trips,
        cost_error=run.cost.mean.standard_error,
        time_error_h=run.time_h.mean.standard_error,
        on_time_error=run.on_time.standard_error,
        stranded=run.stranded.value,
    )
