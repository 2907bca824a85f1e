"""Mending the shipper's own rules."""

from collections.abc import Collection

from mmopt.explain.edits import lifted
from mmopt.explain.probe import Mend, Probe, order_change
from mmopt.problem.model import Problem
from mmopt.problem.route import Route, steps_of


def mend_modes(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    """Add one mode if that is enough, and else those of the route that needs them least."""
    own, posed = problem.order.modes, lifted(problem, ignored)
    others = [mode for mode in problem.network.mode_names if mode not in own]
    added = next(
        ([mode] for mode in others if probe.best(posed.with_order(modes=(*own, mode)))), None
    )
    if added is None:
        if (route := _least_against(probe, problem, ignored, "modes")) is None:
            return None
        added = [mode for mode in others if mode in route.modes]
    message = f"No route keeps to the order's modes: {', '.join(own)}."
    remedy = f"Add {' and '.join(added)} to modes."
    return order_change(problem, "modes", message, remedy, modes=(*own, *added))


def mend_avoid(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    if (route := _least_against(probe, problem, ignored, "avoid")) is None:
        return None
    avoid, label = problem.order.avoid, problem.network.nodes.label
    touched = " and ".join(label(node) for node in avoid if node in route.nodes)
    message = f"Every route touches a node that the order avoids: {', '.join(map(label, avoid))}."
    kept = tuple(node for node in avoid if node not in route.nodes)
    return order_change(problem, "avoid", message, f"Take {touched} out of avoid.", avoid=kept)


def mend_via(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    """Take out one node if that is enough, and else each that cannot follow those before it."""
    via, posed, label = problem.order.via, lifted(problem, ignored), problem.network.nodes.label
    less_one = (via[:at] + via[at + 1 :] for at in reversed(range(len(via))))
    if (
        kept := next((each for each in less_one if probe.best(posed.with_order(via=each))), None)
    ) is None:
        kept = ()
        for node in via:
            kept += (node,) if probe.best(posed.with_order(via=(*kept, node))) else ()
    message = f"No route goes by way of {', then '.join(map(label, via))} and visits no node twice."
    remedy = f"Take {' and '.join(label(node) for node in via if node not in kept)} out of via."
    return order_change(problem, "via", message, remedy, via=kept) if kept != via else None


def mend_max_transfers(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    posed, allowed = lifted(problem, ignored), int(problem.order.max_transfers or 0)
    if (route := probe.best(lifted(posed, ["max_transfers"]))) is None:
        return None
    enough = int(steps_of(route).is_transfer.sum())
    fewer = range(allowed + 1, enough)
    least = next(
        (count for count in fewer if probe.best(posed.with_order(max_transfers=count))), enough
    )
    message = f"Every route has more transfers than the {allowed} allowed."
    remedy = f"Raise max_transfers to {least}."
    return order_change(problem, "max_transfers", message, remedy, max_transfers=least)


def _least_against(
    probe: Probe, problem: Problem, ignored: Collection[str], rule: str
) -> Route | None:
    banned = problem.prices.link_bans(slice(None))[rule]
    return probe.fewest(lifted(problem, [*ignored, rule]), banned)
