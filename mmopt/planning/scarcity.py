"""What is scarce in a plan, and what keeps an order out of it."""

from mmopt.explain.capacity import widen
from mmopt.planning.pool import Column, Selection, amounts_of, loads_in
from mmopt.planning.services import Service, lacks_room
from mmopt.problem.network import Network
from mmopt.problem.numeric import at_most
from mmopt.results.explanation import Change, Explanation, round_up
from mmopt.results.plan import Load


def scarce_loads(network: Network, selection: Selection, alone: Selection) -> tuple[Load, ...]:
    """The services that are wanted beyond their capacity, or shared and full for every order."""
    loads, wanted = loads_in(selection), loads_in(alone)

    def is_scarce(service: Service) -> bool:
        full = all(lacks_room(service, loads, column.order) for column in selection)
        overwanted = not at_most(wanted.get(service, 0.0), service.capacity_t)
        return overwanted or (full and len(_users(service, selection)) > 1)

    scarce = sorted(
        filter(is_scarce, wanted | loads),
        key=lambda s: (s.link is None, s.link or 0, s.span or ()),
    )
    return tuple(
        Load(
            s.describe(network),
            s.capacity_t,
            loads.get(s, 0.0),
            wanted.get(s, 0.0),
            _users(s, selection),
        )
        for s in scarce
    )


def _users(service: Service, selection: Selection) -> tuple[str, ...]:
    return tuple(column.order.id for column in selection if service in column.services)


def explain_left_out(wish: Column, selection: Selection, max_co2_kg: float) -> Explanation:
    """What it would take to add an order to the plan by its own best route, `wish`."""
    assert wish.route is not None
    problem, loads, changes = wish.route.problem, loads_in(selection), []
    for service in (each for each in wish.services if lacks_room(each, loads, wish.order)):
        message = (
            f"There is no room on {service.describe(problem.network)}: {loads[service]:g} of its "
            f"{service.capacity_t:g} t go to {', '.join(_users(service, selection))}."
        )
        needed = loads[service] + service.load_of(wish.order)
        problem, change = widen(problem, service.handling or service.link or 0, needed, message)
        changes.append(change)
    if not at_most(co2 := float(amounts_of([*selection, wish])[2]), max_co2_kg):
        message = (
            f"The CO2 budget of {max_co2_kg:g} kg has no room for its {wish.route.co2_kg:.2f} kg."
        )
        remedy = f"Raise the budget to {round_up(co2):.2f} kg."
        changes.append(
            Change("max_co2", message, remedy, "plan", {}, {"max_co2_kg": round_up(co2)})
        )
    return Explanation(tuple(changes), False, problem)
