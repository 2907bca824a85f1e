"""Small fictional models for the tests of figures, reports and result files."""

import itertools

import numpy as np

import mmopt

# Names that something on the way might take for markup, a formula or mathtext.
MARKUP, FORMULA, DOLLARS = "</svg><script>alert(1)</script>", "=1+1", r"$\frac{ & 5$"


def ferry(names=("Tromsø", "广州", "Quay", "Town"), lon=(0, 1, 2, 3), **terms):
    """Road for 2 h, a change of 1 h, a sailing at 5 h, and rail into a window that opens at 20 h.

    The dear way is a road straight through.
    """
    places = zip("abcd", names, lon, (60, 61, 60.5, 61), strict=True)
    return mmopt.from_frames(
        name="ferry",
        modes=[{"mode": mode, "time_cv": 0.5} for mode in ("road", "sea", "rail")],
        nodes=[dict(zip(("node", "name", "lon", "lat"), row, strict=True)) for row in places],
        links=[
            _link("a", "b", "road", time_h=2, cost_per_t=10),
            _link("b", "c", "sea", time_h=6, departures_h="5", period_h=12, link="Puffin"),
            _link("c", "d", "rail", time_h=3, cost_per_t=5),
            _link("a", "d", "road", time_h=19, cost_per_t=900),
        ],
        transfers=[
            {"from_mode": "road", "to_mode": "sea", "time_h": 1, "cost_per_t": 3},
            {"from_mode": "sea", "to_mode": "rail", "time_h": 0},
        ],
        windows=[{"node": "d", "open_h": 20, "close_h": 24}],
        orders=[
            {"order": "fish", "origin": "a", "destination": "d", "demand_t": 2, "deadline_h": 30}
            | {"early_arrival": "wait", "storage_cost_per_t_h": 1}
            | terms
        ],
    )


def liner(**terms):
    """Every kind of event and charge on one route, and a dear road straight through.

    The gate opens at 6 h and loading takes 1 h. A truck takes 2 h, and the transfer 1 h. The
    Lorelei leaves at 12 h, lies in Mainz from 20 h to 22 h, and is in Köln at 28 h. After a change
    of 2 h the Undine is in Tiel at 35 h. Its gate opens at 38 h, unloading takes 2 h, and the goods
    wait until 44 h.
    """
    places = [("Lahr", 48.3, 7.9), ("Kehl", 48.6, 7.2), ("Mainz", 50, 8.3), ("Köln", 50.9, 7)]
    places += [("Tiel", 51.9, 5.4)]
    own = {"Lahr": {"hours": "6-18"}, "Kehl": {"storage_cost_per_t_h": 2}}
    own["Tiel"] = {"hours": "14-20"}
    lorelei = {"vehicle": "Lorelei", "cost_per_t": 2}
    return mmopt.from_frames(
        name="liner",
        modes=[{"mode": mode, "time_cv": 0.2} for mode in ("road", "barge")],
        nodes=[{"node": n, "lat": lat, "lon": lon} | own.get(n, {}) for n, lat, lon in places],
        links=[
            _link("Lahr", "Kehl", "road", time_h=2, unit_t=12, cost_per_unit=50, co2_kg_per_t=3),
            _link("Kehl", "Mainz", "barge", time_h=8, departures_h="12 36", cost_min=50, **lorelei),
            _link(
                "Mainz", "Köln", "barge", time_h=6, departures_h="22 46", cost_fixed=30, **lorelei
            ),
            _link("Köln", "Tiel", "barge", time_h=5, vehicle="Undine", cost_per_value=0.01),
            _link("Lahr", "Tiel", "road", time_h=9, cost_per_t=60),
        ],
        transfers=[
            {"from_mode": "(start)", "to_mode": "road", "time_h_per_t": 0.05, "cost_per_t": 1},
            {"from_mode": "road", "to_mode": "barge", "time_h": 1, "cost_per_t": 3},
            {"from_mode": "barge", "to_mode": "barge", "time_h": 2, "cost_fixed": 25},
            {"from_mode": "barge", "to_mode": "(end)", "time_h": 2, "cost_fixed": 15},
        ],
        orders=[
            {"order": "wine", "origin": "Lahr", "destination": "Tiel", "demand_t": 20}
            | {"value": 4000, "earliest_h": 44, "deadline_h": 60}
            | {"early_arrival": "wait", "storage_cost_per_t_h": 0.5}
            | terms
        ],
    )


def by_barge(model):
    """The way through `liner` that takes both barges."""
    stops = ["Lahr", "Kehl", "Mainz", "Köln", "Tiel"]
    return mmopt.evaluate(model, stops, ["road", "barge", "barge", "barge"])


def chain(modes, **tables):
    """One line of one-hour links, in these modes, with no coordinates."""
    kinds = sorted(set(modes))
    if changes := [{"from_mode": a, "to_mode": b} for a, b in itertools.permutations(kinds, 2)]:
        tables["transfers"] = changes
    return mmopt.from_frames(
        modes=[{"mode": mode} for mode in kinds],
        links=[_link(at, at + 1, mode, time_h=1) for at, mode in enumerate(modes)],
        **{"orders": [{"origin": 0, "destination": len(modes), "demand_t": 1}], **tables},
    )


def ladder(steps):
    """A choice of dear or slow at each step, so that all 2 ** steps routes are on the front."""
    return mmopt.from_frames(
        modes=[{"mode": "road"}],
        links=[
            _link(at, at + 1, "road", time_h=1 + slow * 2**at, cost_per_t=(1 - slow) * 2**at)
            for at in range(steps)
            for slow in (0, 1)
        ],
        orders=[{"origin": 0, "destination": steps, "demand_t": 1}],
    )


def grid(side, *, coordinates=True):
    """A square of two-way roads, crossed from corner to corner."""
    cells = np.arange(side**2).reshape(side, side)
    tails, heads = np.r_[cells[:-1], cells.T[:-1]].ravel(), np.r_[cells[1:], cells.T[1:]].ravel()
    lat, lon = np.divmod(cells.ravel(), side)
    nodes = {"nodes": {"node": cells.ravel(), "lat": lat / 10, "lon": lon / 10}}
    return mmopt.from_frames(
        modes=[{"mode": "road", "speed_kmh": 50}],
        links={"from": tails, "to": heads, "mode": "road", "distance_km": 10, "two_way": "yes"},
        orders=[{"origin": 0, "destination": side**2 - 1, "demand_t": 1}],
        **(nodes if coordinates else {}),
    )


def cheapest(model):
    return mmopt.solve(model, minimize="cost").route


def _link(start, end, mode, **cells):
    return {"from": start, "to": end, "mode": mode, **cells}
