import csv
import json
from pathlib import Path

import openpyxl
import pytest

from tests.results.joint import ORDERS, joint_folder

PLAN = "plan joint --minimize cost"


@pytest.fixture(autouse=True)
def model(tmp_path):
    return joint_folder(tmp_path / "joint")


def test_only_an_order_that_must_go_fails_the_plan(run, model):
    assert run(PLAN).code == 0
    joint_folder(model, orders=ORDERS.replace("yes,7", "yes,"))
    ran = run(PLAN)
    assert ran.code == 1
    assert "Left out: 10 t of sand (20%)." in ran.out
    assert run("report joint --plan --minimize cost -o p.html").code == 1


def test_the_file_is_the_json_and_can_be_kept_in_place(run):
    printed = json.loads(run(f"{PLAN} --json -o p.json").out)
    assert json.loads(Path("p.json").read_text()) == printed
    assert "3 kept" in run(f"{PLAN} --keep p.json -o p.json").out
    before = Path("p.json").read_bytes()
    assert json.loads(before)["bookings"]
    assert run("plan joint --minimize time --keep p.json -o p.json").code == 2
    assert Path("p.json").read_bytes() == before


def test_a_missing_plan_to_keep_is_named(run):
    ran = run(f"{PLAN} --keep none.json")
    assert (ran.code, "none.json" in ran.err) == (2, True)


def test_max_cost_is_each_orders_budget(run):
    assert run("plan starter --minimize cost --max-cost 1e9").code == 0
    assert not any(each["routes"] for each in run("plan starter --max-cost 1 --json").results)


def test_csv_has_a_row_a_part_with_its_loads(run):
    run(f"{PLAN} -o p.csv")
    rows = list(csv.DictReader(Path("p.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["share"]) for row in rows] == [1, 1, 0.6, 0.2, 0]
    assert [float(row["tonnes_left"]) for row in rows] == [0, 0, 10, 0, 20]
    assert rows[0]["loads"].endswith("18 of 20 t in 1 unit")


def test_a_workbook_has_sheets_for_the_plan(run):
    run(f"{PLAN} -o p.xlsx")
    book = openpyxl.load_workbook("p.xlsx")
    assert {"routes", "legs", "departures", "on board", "left behind"} <= set(book.sheetnames)
    assert book["on board"].max_row == 1 + 4


def test_features_have_their_shares(run, model):
    (model / "nodes.csv").write_text("node,lat,lon\nA,50,8\nB,51,8\nC,50,9\nD,51,9\n")
    run(f"{PLAN} -o p.geojson")
    features = json.loads(Path("p.geojson").read_text())["features"]
    assert [each["properties"]["share"] for each in features] == [1, 1, 0.6, 0.2, 0]


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--plan --order rice", "--order"),
        ("--plan --compromise", "--compromise"),
        ("--plan --times random", "--times"),
        ("--plan --deadline 40 --on-time 0.9", "--on-time"),
        ("--keep p.json", "--keep"),
        ("--gap 0.1", "--gap"),
    ],
)
def test_report_refuses_by_name(run, options, named):
    ran = run(f"report joint -o p.html {options}")
    assert (ran.code, named in ran.err, Path("p.html").exists()) == (2, True, False)


def test_report_keeps_a_plan(run):
    run(f"{PLAN} -o p.json")
    assert run("report joint --plan --minimize cost --keep p.json --gap 0.01 -o p.html").code == 0
    assert "3 kept" in Path("p.html").read_text("utf-8")


@pytest.mark.parametrize(
    "line",
    [
        "solve joint",
        "pareto joint",
        "report joint --order rice -o p.html",
        "evaluate joint --route A,B --modes rail",
        "simulate joint --trips 100",
        "scenarios joint --order rice --minimize cost",
        "sweep joint deadline 20 30 --steps 2 --minimize cost",
        "export joint --order rice -o p.lp",
    ],
)
def test_routing_alone_remarks_once_on_what_only_plans_honour(run, line):
    err = run(line).err
    assert err.count("only in a joint plan") == 1
    assert "split, unserved_cost_per_t and shared count" in err


def test_no_remark_where_nothing_is_ignored(run):
    assert "joint plan" not in run(PLAN).err + run("solve starter").err
