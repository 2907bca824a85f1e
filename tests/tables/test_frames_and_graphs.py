"""Models from and to pandas and NetworkX."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from mmopt.problem.errors import InputError, InputWarning
from mmopt.tables import from_frames, from_networkx, read, to_frames, to_networkx
from tests.tables.samples import CLEAN, arcs, contents

pytestmark = pytest.mark.filterwarnings("error::mmopt.problem.errors.InputWarning")


@pytest.fixture
def frames(folder):
    return {name: pd.read_csv(folder() / f"{name}.csv") for name in CLEAN}


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype("string"),
        lambda frame: frame.astype(dict.fromkeys(frame.select_dtypes("number"), np.float32)),
        lambda frame: frame.set_index(frame.columns[0]),
        lambda frame: frame.to_dict("records"),
    ],
    ids=["plain", "nullable", "categories", "text", "float32", "index", "records"],
)
def test_frames_give_the_clean_model(frames, clean, change):
    model = from_frames(name="mine", **{name: change(frame) for name, frame in frames.items()})
    assert (model.name, contents(model)) == ("mine", clean)


def test_python_values_are_understood(frames):
    links = {"from": [1], "to": [2.0], "mode": "road", "km": 5, "departures_h": [[6, 38.5]]}
    orders = {"origin": ["1"], "destination": 2, "tonnes": 1, "deadline_h": pd.Timedelta("30h")}
    with pytest.warns(InputWarning, match='no link goes by "rail"'):
        model = from_frames(frames, links=links, orders=orders)
    assert model.network.timetable(0).departures_h == (6, 38.5)
    assert (model.network.nodes.ids, model.orders[0].deadline_h) == (("1", "2"), 30)


def test_fault_names_the_index(frames):
    links = frames["links"].iloc[1:].assign(distance_km=[1, -1.5])
    with pytest.raises(InputError, match=r'^links, index 2, column "distance_km": "-1.5" is neg'):
        from_frames(frames, links=links)


def test_what_is_no_table_is_explained(frames):
    with pytest.raises(InputError, match="links is not a table"):
        from_frames(frames, links="links.csv")
    with pytest.warns(InputWarning, match='"ferries" is not the name of a table'):
        from_frames(frames, ferries=frames["links"])


def test_frames_can_be_edited_without_touching_the_model():
    model = read("starter")
    before, frames = contents(model), to_frames(model)
    frames["links"].loc[0, ["distance_km", "two_way"]] = [1.0, False]
    assert len(from_frames(frames).network.links) == len(model.network.links) - 1
    assert contents(model) == before


def test_budgets_come_back():
    model = read("starter").override(max_cost=900)
    assert from_frames(to_frames(model)).orders == model.orders


def test_graph_has_weights_for_networkx(folder):
    graph = to_networkx(read(folder()))
    assert nx.shortest_path_length(graph, "C", "A", weight="time_h") == 90 / 50 + 120.5 / 80


def test_edits_to_the_graph_come_back(folder):
    graph = to_networkx(read(folder()))
    graph.remove_edge("B", "C")
    graph.edges["A", "B", 0]["distance_km"] = 160
    graph.edges["A", "B", 1]["time_h"] = 3
    graph.add_edge("A", "C", mode="rail", distance_km=50)
    model = from_networkx(graph)
    assert [start + end for start, end, *_ in arcs(model)] == ["AB", "AB", "AC", "BA", "CB"]
    assert model.network.links.time_h.tolist() == [2, 120.5 / 80, 3, 90 / 50, 1]


def test_own_undirected_graph():
    graph = nx.Graph([(1, 2, {"mode": "road", "time_h": 2}), (2, 3, {"mode": "Road", "time_h": 1})])
    graph.nodes[1].update(name="Start", lat=1, lon=2)
    model = from_networkx(graph, orders=[{"origin": 1, "destination": 3, "demand_t": 5}])
    assert model.network.links.time_h.tolist() == [2, 2, 1, 1]
    assert model.network.nodes.label("1") == "Start"


def test_fault_in_a_graph_names_the_edge():
    graph = nx.DiGraph([("A", "B", {"mode": "road", "time_h": -2})])
    with pytest.raises(InputError, match='links, index A → B, column "time_h"'):
        from_networkx(graph, orders=[{"origin": "A", "destination": "B", "demand_t": 5}])
