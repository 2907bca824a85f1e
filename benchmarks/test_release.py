"""Models that use nothing new take no longer than they did in the release."""

import pytest

from benchmarks.instances import grid_rows
from benchmarks.timing import in_turns, versus

# The machine's noise between two processes, for medians of a few runs.
NOISE = 1.25
WEIGHTS = "mmopt.solve(model).objective"
COST = "mmopt.solve(model, order=model.orders[0].id, minimize='cost').objective"
FRONT = "len(mmopt.pareto(model))"
GRID = f"""
names = ["from", "to", "cost_per_t", "time_h", "co2_kg_per_t"]
links = [dict(zip(names, row), mode="road") for row in {grid_rows(20, 100, 0)}]
orders = [dict(origin=0, destination=399, demand_t=1)]
model = mmopt.from_frames(modes=[dict(mode="road")], links=links, orders=orders)
"""
BATCH = "model = mmopt.generate(2000, seed=1, orders=100, windows=0)"
PAPER = "model = mmopt.read('guangzhou-beijing'); route = mmopt.solve(model).route"
CASES = {
    "reading united-states": ("", "len(mmopt.read(DATA + '/united-states').orders)", 7),
    "least cost, united-states": ("united-states", COST, 9),
    "least cost, rcsp17": ("rcsp17", COST, 25),
    "equal weights, windows-200": ("windows-200", WEIGHTS, 9),
    "equal weights, windows-1000": ("windows-1000", WEIGHTS, 3),
    "front, windows-100": ("windows-100", FRONT, 7),
    "front, a 20×20 grid": (GRID, FRONT, 15),
    "a batch of 100 orders": (BATCH, "sum(r.objective for r in mmopt.solve_all(model))", 3),
    "MILP, windows-50": ("windows-50", COST.replace("'cost'", "'cost', method='milp'"), 3),
    "PSO, the paper's case": (PAPER, "mmopt.solve(model, method='pso').objective", 25),
    "simulating 100,000 trips": (PAPER, "mmopt.simulate(route, trips=100_000).trips", 25),
    "plan, corridor": ("model = mmopt.read('corridor')", "mmopt.plan(model).objective", 3),
}


@pytest.mark.parametrize("name", CASES)
def test_nothing_is_slower_than_the_release(data_folder, versions, name, record):
    setup, work, turns = CASES[name]
    if setup and "=" not in setup:
        setup = f"model = mmopt.read(DATA + '/{setup}')"
    setup = f"DATA = {str(data_folder)!r}\n{setup}"
    sides = [lambda each=each: each.run(setup, work) for each in versions]
    in_turns(1, *sides)
    (ours, answer), (theirs, expected) = in_turns(turns, *sides)
    assert answer == pytest.approx(expected, abs=1e-7)
    record(f"{name}, against the release", versus(ours, theirs))
    assert ours <= NOISE * theirs
