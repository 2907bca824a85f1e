"""The textbook formulation: an arrival time at each node, tied to the links by big-M."""

import pyomo.environ as pyo


def least_cost_model(problem):
    """For an order that passes early windows, has a deadline, and meets no timetable."""
    network, order = problem.network, problem.order
    links, transfers = network.links, network.transfers
    origin, destination = problem.origin, problem.destination
    arcs = [
        k
        for k in range(len(links))
        if problem.prices.usable_links[k]
        and links.head[k] != origin
        and links.tail[k] != destination
    ]
    nodes, modes = range(len(network.nodes)), range(len(network.modes))
    stops = [node for node in nodes if node not in (origin, destination)]
    into = {node: [k for k in arcs if links.head[k] == node] for node in nodes}
    out = {node: [k for k in arcs if links.tail[k] == node] for node in nodes}
    roomy = problem.prices.usable_handlings
    changes = [
        (n, a, b) for n in stops for a in modes for b in modes if roomy[transfers.cell(n, a, b)]
    ]

    m = pyo.ConcreteModel()
    m.x = pyo.Var(arcs, domain=pyo.Binary)
    m.y = pyo.Var(changes, domain=pyo.Binary)
    m.t = pyo.Var(nodes, bounds=(order.release_h, order.deadline_h))
    m.early = pyo.Var(nodes, domain=pyo.NonNegativeReals)
    m.late = pyo.Var(nodes, domain=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()

    def at_change(terms, node):
        here = (change for change in changes if change[0] == node)
        return sum(terms[transfers.tariff[n], a, b] * m.y[n, a, b] for n, a, b in here)

    m.rows.add(sum(m.x[k] for k in out[origin]) == 1)
    m.rows.add(sum(m.x[k] for k in into[destination]) == 1)
    m.rows.add(m.t[origin] == order.release_h)
    for node in stops:
        m.rows.add(sum(m.x[k] for k in into[node]) <= 1)
        for mode in modes:
            for side, ends in ((1, into), (2, out)):
                used = sum(m.x[k] for k in ends[node] if links.mode[k] == mode)
                m.rows.add(used == sum(m.y[c] for c in changes if c[0] == node and c[side] == mode))
    span = order.deadline_h - order.release_h
    for k in arcs:
        tail, head = int(links.tail[k]), int(links.head[k])
        # Both sides are needed: earliness is charged, so the clock must not run ahead either.
        drift = m.t[head] - m.t[tail] - links.time_h[k] - at_change(transfers.time_h, tail)
        m.rows.add(drift <= (span - links.time_h[k]) * (1 - m.x[k]))
        m.rows.add(drift >= -(span + links.time_h[k] + transfers.time_h.max()) * (1 - m.x[k]))
    for node in [*stops, destination]:
        visited, closes = (
            sum(m.x[k] for k in into[node]),
            min(problem.close_h[node], order.deadline_h),
        )
        m.rows.add(m.early[node] >= problem.open_h[node] * visited - m.t[node])
        m.rows.add(m.late[node] >= m.t[node] - closes - (order.deadline_h - closes) * (1 - visited))

    per_tonne = sum(links.cost_per_t[k] * m.x[k] for k in arcs)
    for node in [*stops, destination]:
        per_tonne += at_change(transfers.cost_per_t, node)
        per_tonne += (
            order.storage_cost_per_t_h * m.early[node] + order.late_cost_per_t_h * m.late[node]
        )
    m.cost = pyo.Expression(expr=order.tonnes * per_tonne)
    return m
