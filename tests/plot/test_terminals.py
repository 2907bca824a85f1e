import pytest
from matplotlib.colors import to_hex

import mmopt
from mmopt import plot
from mmopt.plot.stages import stages
from mmopt.plot.style import PALETTE
from tests.plot.samples import by_barge, liner


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_timeline_keeps_handling_and_each_wait_apart():
    route = by_barge(liner())
    assert [[(span.kind, span.end_h) for span in stage.spans] for stage in stages(route)] == [
        [("gate", 6), ("handling", 7), ("travel", 9)],
        [("change", 10), ("wait", 12), ("travel", 20)],
        [("aboard", 22), ("travel", 28)],
        [("change", 30), ("travel", 35), ("gate", 38), ("handling", 40), ("held", 44)],
    ]
    ax = plot.timeline(route)
    assert [tick.get_text().split("\n")[1] for tick in ax.get_yticklabels()] == [
        *("(road, 2 units)", "(barge Lorelei)", "(stay aboard)", "(barge Undine)")
    ]
    assert {"wait for the gate", "wait aboard", "change of vehicle"} <= set(legend(ax))


def test_a_long_route_is_cut_at_a_change_of_vehicle():
    model = mmopt.from_frames(
        modes=[{"mode": "barge"}],
        links=[
            {"from": at, "to": at + 1, "mode": "barge", "time_h": 1, "vehicle": "AB"[at // 10]}
            for at in range(20)
        ],
        orders=[{"origin": 0, "destination": 20, "demand_t": 1}],
    )
    route = mmopt.evaluate(model, list(map(str, range(21))), ["barge"])
    found = [(stage.carrier, stage.changed_h) for stage in stages(route)]
    assert found == [("barge A", None), ("barge B", 10)]


def test_bars_of_routes_with_different_charges_reach_their_costs():
    model = liner()
    routes = [mmopt.evaluate(model, ["Lahr", "Tiel"], ["road"]), by_barge(model)]
    ax = plot.cost_breakdown(routes)
    ends = [bar.get_x() + bar.get_width() for bar in ax.containers[-1]]
    assert ends == pytest.approx([route.cost for route in routes])
    bars = dict(zip(legend(ax), (each[0] for each in ax.containers), strict=True))
    assert len({(bar.get_facecolor(), bar.get_hatch()) for bar in bars.values()}) == 9
    usual = [to_hex(bars[kind].get_facecolor()) for kind in ("links", "transfers", "storage")]
    assert usual == [color.lower() for color in PALETTE[:3]]


def test_the_map_marks_a_change_of_vehicle_but_no_call():
    ax = plot.network(model := liner(), by_barge(model))
    (marks,) = (line for line in ax.lines if line.get_marker() == "D")
    assert marks.get_ydata().tolist() == [48.6, 50.9]
    assert legend(ax)[-1] == "transfer"
