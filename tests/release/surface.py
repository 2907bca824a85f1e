"""The interface as plain data, so that one version's can be held against another's."""

import dataclasses
import enum
import importlib
import inspect

import typer

import mmopt
from mmopt.cli import app

MODULES = ("mmopt", "mmopt.plot", "mmopt.tables")
_PROTOCOL = ("__iter__", "__len__", "__getitem__")


def _default(parameter):
    if parameter.default is parameter.empty:
        return None
    return "a function" if callable(parameter.default) else repr(parameter.default)


def parameters(function):
    return [
        [each.name, each.kind.name, _default(each)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """Each public member's parameters, or None if it is not a method."""
    names = [name for name in dir(kind) if not name.startswith("_") or name in _PROTOCOL]
    if issubclass(kind, enum.Enum):
        names = [*kind.__members__, *(name for name in vars(kind) if not name.startswith("_"))]
    if dataclasses.is_dataclass(kind):
        names += [each.name for each in dataclasses.fields(kind) if not each.name.startswith("_")]
    found = {name: getattr(kind, name, None) for name in sorted(names)}
    return {
        name: parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
        for name, member in found.items()
    }


def returned_objects():
    """Objects whose classes have no public name, but which public functions hand back."""
    paper = mmopt.read("guangzhou-beijing")
    result = mmopt.solve(paper, times="random")
    game = mmopt.solve(paper, method="cgt-pso", settings=mmopt.Settings(evaluations=100)).trace
    why = mmopt.solve(paper.override(deadline_h=1)).explanation
    sweep, scenarios = mmopt.sweep(paper, "deadline", 40, 50, steps=2), mmopt.scenarios(paper)
    run = mmopt.simulate(result.route, trips=10)
    plan = mmopt.plan(mmopt.read("corridor"), minimize="cost")
    return [
        *(result.payoff, result.payoff.scale, result.outlooks[0], game, game.game, why),
        *(why.changes[0], sweep, sweep.spans[0], scenarios, scenarios.rows[0], plan.loads[0]),
        *(run.legs[0], run.cost, run.on_time, paper.windows[0]),
    ]


def library():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing, label = getattr(module, name), f"{module.__name__}.{name}"
            is_plain_class = inspect.isclass(thing) and not issubclass(thing, Exception | enum.Enum)
            found[label] = (
                parameters(thing) if inspect.isfunction(thing) or is_plain_class else None
            )
            if inspect.isclass(thing):
                found |= {f"{label}.{each}": value for each, value in members(thing).items()}
    for kind in map(type, returned_objects()):
        found |= {f"{kind.__name__}.{each}": value for each, value in members(kind).items()}
    return found


def commands():
    """For each command, its arguments by position and its flags, with what each takes."""

    def about(each):
        return {
            "required": each.required,
            "default": None if each.required else repr(each.default),
            "takes_value": not getattr(each, "is_flag", False),
        }

    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        found[name] = {f"argument {at}": about(each) for at, each in enumerate(arguments, 1)}
        for option in (each for each in command.params if each not in arguments):
            found[name] |= dict.fromkeys([*option.opts, *option.secondary_opts], about(option))
    return found
