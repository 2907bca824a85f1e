import random
import re
import shutil
import subprocess

import highspy
import pyomo.environ as pyo
import pytest

import mmopt
from mmopt.exact.milp.joint import split
from tests.cli.conftest import run  # noqa: F401
from tests.freight import random_freight
from tests.networks import link, random_tables, tables_of, to_model, transfer


def optimum_of(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value


@pytest.fixture
def agreed(tmp_path):
    """The optimum of some tables' export, which must be that of their plan too."""

    def optimum(tables, **goal):
        model, goal = to_model(tables), goal or {"minimize": "cost"}
        mmopt.formulate(model, plan=True, **goal).export(tmp_path / "plan.lp")
        found = optimum_of(tmp_path / "plan.lp")
        assert found == pytest.approx(mmopt.plan(model, **goal).objective, rel=1e-5, abs=1e-5)
        return found

    return optimum


def joint(tables):
    return mmopt.formulate(to_model(tables), plan=True, minimize="cost")


def containers():
    """Three orders fill two boxes on one train, for 10 + 2 × 7, and a fourth stays for 1."""
    train = link("s", "t", cost=0, departures_h="5", cost_fixed=10, unit_t=2, cost_per_unit=7)
    orders = [{}, {"demand_t": 2}, {"split": True}, {"unserved_cost_per_t": 1}]
    return tables_of([train, link("s", "t", cost=20)], orders=orders)


@pytest.mark.parametrize("seed", range(18))
def test_the_optimum_is_that_of_the_plan(agreed, seed):
    rng = random.Random(seed)
    tables = (random_freight if seed % 3 else random_tables)(rng, nodes=(3, 5), orders=3)
    goal = rng.choice(
        [*({"minimize": k} for k in ("cost", "cost", "time")), {"weights": (1, 2, 1)}]
    )
    for row in tables["links"]:
        row |= {"shared": True, "cost_fixed": 25} if rng.random() < 0.3 else {}
    for order in tables["orders"]:
        order |= {"split": rng.random() < 0.3, "max_cost": None}
        if goal == {"minimize": "cost"}:
            order["unserved_cost_per_t"] = rng.choice([None, None, 2, 10])
    agreed(tables, **goal, max_co2_kg=rng.choice([None, None, 60]))


def test_orders_share_units_and_fixed_charges(agreed):
    assert agreed(containers()) == pytest.approx(25)


def test_the_most_tonnes_come_before_the_goal(agreed):
    orders = [{"demand_t": 2}, {"demand_t": 3}]
    assert agreed(tables_of([link("s", "t", capacity_t=4)], orders=orders)) == pytest.approx(3)


def test_an_order_with_no_route_stays_behind_with_all_its_rules(agreed):
    hopeless = {"via": "a", "release_h": 2, "earliest_h": 3, "deadline_h": 3.5}
    tables = tables_of([link("s", "a"), link("a", "t")], orders=[{}, hopeless])
    assert agreed(tables) == pytest.approx(2)


def test_full_departures_bring_later_ones_into_reach(agreed):
    daily = link("s", "t", departures_h="0", period_h=24, capacity_t=1)
    assert agreed(tables_of([daily], orders=[{}] * 5), minimize="time") == pytest.approx(245)


def test_an_order_may_wait_long_for_company(tmp_path):
    daily = link("s", "t", cost=0, departures_h="0", period_h=24, cost_fixed=100)
    joint(tables_of([daily], orders=[{}, {"release_h": 200}])).export(tmp_path / "plan.lp")
    assert optimum_of(tmp_path / "plan.lp") == pytest.approx(100)


def test_an_hour_in_two_spans_takes_room_in_the_later(agreed):
    ferry = link("s", "t", departures_h="0-3 2-5", capacity_t=1)
    tables = tables_of([ferry, link("s", "t", cost=9)], orders=[{}, {}], release_h=2.5)
    assert agreed(tables) == pytest.approx(10)


def test_a_split_order_without_a_clock_is_a_flow(agreed):
    links = [link("s", "t", capacity_t=1), link("s", "t", cost=5)]
    tables = tables_of(links, demand_t=4, split=True)
    assert agreed(tables) == pytest.approx(16)
    assert joint(tables).pyomo.order[0].use[0].is_continuous()


def test_every_part_of_a_split_order_meets_the_deadline(agreed):
    links = [link("s", "a", 1, 5), link("s", "a", 3, 1), link("a", "t", 1, 5), link("a", "t", 3, 1)]
    links.append(link("s", "t", 1, 7))
    assert agreed(tables_of(links, split=True, deadline_h=5)) == pytest.approx(6)


def test_no_part_comes_back_to_a_node_to_change_mode_more_cheaply(agreed):
    links = [link("s", "a"), link("a", "b"), link("b", "a", mode="rail")]
    links.append(link("a", "t", mode="rail"))
    changes = [transfer("road", "rail", n, cost_per_t=cost) for n, cost in (("a", 50), ("b", 0))]
    assert agreed(tables_of(links, changes, split=True)) == pytest.approx(52)


@pytest.mark.parametrize(
    ("cells", "terms", "message"),
    [
        ({"departures_h": "1", "cost_fixed": 5}, {"max_cost": 9}, "max_cost.*not linear"),
        ({"departures_h": "1", "period_h": 5}, {"split": True}, "Give the order a deadline_h"),
        ({"departures_h": "0-9 2-3"}, {}, "inside the span 0-9"),
        ({"time_sd_h": 1}, {"deadline_h": 9, "on_time_probability": 0.9}, "on_time_probability"),
    ],
)
def test_what_cannot_be_stated_is_refused_by_name(cells, terms, message):
    with pytest.raises(mmopt.InputError, match=message):
        joint(tables_of([link("s", "t", capacity_t=1, **cells)], orders=[{}, {}], **terms))


def test_too_many_routes_to_list_are_refused(monkeypatch):
    monkeypatch.setattr(split, "_MOST_ROUTES", 1)
    with pytest.raises(mmopt.InputError, match=r"split.*too many"):
        joint(tables_of([link("s", "t"), link("s", "t", 2)], split=True, deadline_h=5))


def test_arguments_of_the_other_model_are_refused(paper):
    with pytest.raises(mmopt.InputError, match="Leave out order or plan"):
        mmopt.formulate(paper, plan=True, order="1")
    with pytest.raises(mmopt.InputError, match="plan=True"):
        mmopt.formulate(paper, max_co2_kg=5)


def test_a_constraint_of_ones_own_is_exported(tmp_path):
    milp = joint(containers())
    milp.pyomo.all_go = pyo.Constraint(expr=milp.pyomo.order[3].served == 1)
    milp.export(tmp_path / "plan.mps")
    assert optimum_of(tmp_path / "plan.mps") == pytest.approx(31)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("solver", ["glpsol", "cbc"])
def test_other_solvers_find_the_same_optimum_in_an_export(tmp_path, solver, suffix):
    if not shutil.which(solver):
        pytest.skip(f"needs {solver}")
    path, answer, tables = tmp_path / f"plan.{suffix}", tmp_path / "answer.txt", containers()
    tables["orders"][0]["order"] = "End\n*\\ 北京 <= 1"
    joint(tables).export(path)
    arguments = [path, "solve", "solution", answer]
    if solver == "glpsol":
        arguments = [{"lp": "--lp", "mps": "--freemps"}[suffix], path, "--output", answer]
    subprocess.run([solver, *arguments], check=True, capture_output=True)
    found = re.search(r"(?:objective value|objective =) +(\S+)", answer.read_text())
    assert float(found[1]) == pytest.approx(25)
    assert path.read_text().isascii()
    assert "service 0: " in path.read_text()


def test_the_command_takes_the_co2_budget_for_all_orders(run, tmp_path):  # noqa: F811
    links = [link("s", "t", cost=1, co2=10), link("s", "t", cost=5)]
    mmopt.write(to_model(tables_of(links, orders=[{}, {}])), tmp_path / "two")
    line = "export two --plan --minimize cost --max-co2 10 --output plan.lp"
    assert run(line).code == 0
    assert optimum_of(tmp_path / "plan.lp") == pytest.approx(6)
    assert "Leave out --order or --plan" in run(f"{line} --order 1").err
