"""Any model comes back the same from every form that it can be stored in."""

import itertools
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mmopt.problem.fuzzy import Trapezoid
from mmopt.problem.links import LinkRows, Mode
from mmopt.problem.model import Model
from mmopt.problem.network import Network, Nodes
from mmopt.problem.order import Order, Window
from mmopt.problem.timetable import Timetable
from mmopt.problem.transfers import TransferRule
from mmopt.tables import convert, from_frames, from_networkx, read, to_frames, to_networkx, write
from tests.tables.samples import contents

AWKWARD = [
    "007",
    "7",
    "1.50",
    "1e5",
    "1,200",
    "NA",
    "null",
    "nan",
    "TRUE",
    "=1+1",
    "'=1",
    "-",
    "-5",
]
AWKWARD += ["06:30", "_x0041_", "a;b", 'say "hi"', "from", "node", "km", "Total", "Tromsø", "广州"]
ids = st.sampled_from(AWKWARD) | st.text("ab1,;|\"'=-@<&\\é广😀", min_size=1, max_size=5)
positive = st.floats(1e-6, 1e12) | st.sampled_from([1.0, 1.125, 1200.0, 99999.0, 0.1 + 0.2])
amounts = positive | st.just(0.0)
optional = amounts | st.none()
shares = st.floats(0.01, 1)
hours = st.lists(amounts, min_size=1, max_size=3, unique=True).map(sorted).map(tuple)
timetables = st.none() | st.builds(Timetable, hours, st.none() | positive)


def rising(count, values=amounts):
    return st.lists(values, min_size=count, max_size=count).map(sorted)


@st.composite
def link_rows(draw, nodes, modes):
    every = [(*ends, mode) for ends in itertools.permutations(range(nodes), 2) for mode in modes]
    links = draw(st.lists(st.sampled_from(every), min_size=1, max_size=4))

    def column(values):
        return [draw(values) for _ in links]

    # Parallel links differ in distance at least, since identical rows are read as one.
    distances = draw(st.lists(amounts, min_size=len(links), max_size=len(links), unique=True))
    return LinkRows(
        *np.array(links).T,
        np.array(distances),
        *(np.array(column(optional), dtype=float) for _ in range(5)),
        np.array(column(st.booleans())),
        tuple(column(ids | st.just(""))),
        tuple(column(timetables)),
    )


@st.composite
def orders(draw, order_id, nodes):
    origin, destination, *_ = draw(st.permutations(nodes))
    earliest, deadline = draw(rising(2))
    deadline, chance = draw(st.sampled_from([(np.inf, None), (deadline, None), (deadline, 0.9)]))
    demand = draw(positive.map(Trapezoid.crisp) | rising(4, positive).map(lambda t: Trapezoid(*t)))
    confidences, prices = (draw(shares), draw(shares)), (draw(amounts), draw(amounts))
    clock, early = (draw(amounts), earliest, deadline), draw(st.sampled_from(["pass", "wait"]))
    return Order(
        order_id, origin, destination, demand, *confidences, *clock, *prices, early, chance
    )


@st.composite
def models(draw):
    nodes = draw(st.lists(ids, min_size=2, max_size=4, unique=True))
    names = tuple(draw(ids | st.just("")) for _ in nodes)
    places = [draw(st.just([np.nan] * 2) | rising(2, st.floats(-90, 90))) for _ in nodes]
    modes = tuple(
        Mode(name, draw(positive), draw(amounts), draw(amounts), draw(shares))
        for name in draw(st.sampled_from([["road", "Short sea"], ["铁路", "=2", "007"]]))
    )
    rules = tuple(
        TransferRule(
            modes[0].name,
            modes[1].name,
            node,
            draw(optional),
            draw(optional),
            *draw(st.just([None, None]) | rising(2).map(lambda pair: pair[::-1])),
            draw(optional | st.just(np.inf)),
            draw(st.none() | st.booleans()),
        )
        for node in draw(st.lists(st.sampled_from([None, *nodes]), unique=True, max_size=3))
    )
    order_ids = draw(st.lists(ids, min_size=1, max_size=2, unique=True))
    keys = st.tuples(st.sampled_from(nodes), st.sampled_from([None, *order_ids]))
    windows = tuple(
        Window(node, *draw(rising(2) | st.just([0.0, np.inf])), order)
        for node, order in draw(st.lists(keys, unique=True, max_size=3))
    )
    links = draw(link_rows(len(nodes), range(len(modes))))
    network = Network(modes, Nodes(tuple(nodes), names, *np.array(places).T), links, rules)
    return Model(network, tuple(draw(orders(each, nodes)) for each in order_ids), windows)


@pytest.mark.filterwarnings(
    "error::mmopt.InputWarning",
    # The models are random, so they need not make sense.
    "ignore::mmopt.tables.EffectWarning",
    "ignore:.*(no departure repeats|read as a real figure|whose coordinates are)",
)
@settings(derandomize=True, max_examples=30, deadline=None, suppress_health_check=list(HealthCheck))
@given(models())
def test_model_survives_every_form(model):
    expected = contents(model)
    assert contents(from_frames(to_frames(model))) == expected
    assert contents(from_networkx(to_networkx(model))) == expected
    with tempfile.TemporaryDirectory() as scratch:
        for first, second in (("a", "b.xlsx"), ("c.xlsx", "d")):
            written = write(model, Path(scratch, first))
            assert contents(read(written)) == expected
            assert contents(read(convert(written, Path(scratch, second)))) == expected
