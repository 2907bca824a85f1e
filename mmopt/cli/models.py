"""Commands that make, check and convert models."""

from collections.abc import Sized
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mmopt
from mmopt.cli import options as opt
from mmopt.cli.shell import load, working
from mmopt.limits import DEFAULT_SECONDS

_Target = Annotated[Path, Argument(help="A new folder, or a new .xlsx file.")]


def new(
    target: _Target,
    template: Annotated[
        str, Option("--from", metavar="NAME", help="starter, corridor or guangzhou-beijing.")
    ] = "starter",
) -> None:
    """Copy a bundled model to edit."""
    from mmopt import tables

    tables.new(target, template)
    print(f"Wrote {target}. Edit it, then run: mmopt solve {target}")


def check(source: opt.Source, encoding: opt.Encoding = None, decimal: opt.Decimal = None) -> None:
    """Read a model and report every fault in it."""
    from mmopt.results.text.words import count_of

    model = load(source, encoding, decimal)
    network = model.network
    sizes: dict[str, Sized] = {
        "node": network.nodes,
        "one-way link": network.links,
        "transfer rule": network.transfer_rules,
        "order": model.orders,
        "window": model.windows,
    }
    counts = ", ".join(count_of(len(members), noun) for noun, members in sizes.items())
    print(f"{model.name} is a valid model: {counts}. Modes: {', '.join(network.mode_names)}.")


def convert(
    source: opt.Source, target: _Target, encoding: opt.Encoding = None, decimal: opt.Decimal = None
) -> None:
    """Turn a workbook into a folder of CSV files, or back."""
    from mmopt import tables

    tables.convert(source, target, encoding=encoding, decimal=decimal)
    print(f"Wrote {target}")


def export(
    source: opt.Source,
    output: Annotated[Path, Option("--output", "-o", help="The .lp or .mps file to write.")],
    order: Annotated[str | None, Option(metavar="ID", help="Needed if there are several.")] = None,
    minimize: opt.Minimize = None,
    weights: opt.Weights = None,
    confidence: opt.Confidence = None,
    deadline: opt.Deadline = None,
    max_cost: opt.MaxCost = None,
    max_co2: opt.MaxCo2 = None,
    time_limit: opt.TimeLimit = DEFAULT_SECONDS,
    encoding: opt.Encoding = None,
    decimal: opt.Decimal = None,
) -> None:
    """Write one order's MILP for another solver."""
    from mmopt.exact.milp.export import check_suffix
    from mmopt.tables import input_files

    check_suffix(output)
    terms = {"confidence": confidence, "deadline_h": deadline}
    model = load(
        source, encoding, decimal, order=order, **terms, max_cost=max_cost, max_co2_kg=max_co2
    )
    goal = opt.goal(minimize, weights)
    with working():
        milp = mmopt.formulate(model, order=order, **goal, time_limit=time_limit)
        milp.export(output, inputs=input_files(source))
    print(f"Wrote {output}")
