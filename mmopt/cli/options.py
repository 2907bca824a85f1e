"""Arguments and options that several commands share, and how their text is read."""

import csv
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from mmopt.problem.errors import InputError

_GOAL, _TERMS, _READING = "Goal", "Change the orders' terms", "Reading files"
_RUNNING, _HEURISTICS, _ROUTE = "Running", "Heuristics (default: the paper's settings)", "Route"


def _option(*names: str, help: str, panel: str | None = None, **more: Any) -> Any:
    return Option(*names, help=help, rich_help_panel=panel, **more)


def parse_number(text: str, example: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f'"{text}" is not a number. Write {example}.') from None


def parse_hour(text: str) -> float:
    if clock := re.fullmatch(r"(\d+):([0-5]\d)", text):
        return int(clock[1]) + int(clock[2]) / 60
    return parse_number(text, "an hour of the clock like 36.5 or 36:30")


def _parse_share(text: str) -> float:
    number = parse_number(text.removesuffix("%"), "a share like 0.8 or 80%")
    return number / 100 if text.endswith("%") else number


Source = Annotated[
    str,
    Argument(metavar="MODEL", help="A folder of CSV files, a workbook, or a bundled model's name."),
]
OrderId = Annotated[str | None, _option("--order", metavar="ID", help="One order. Default: all.")]
Json = Annotated[bool, _option("--json", help="Write JSON, and nothing else, to standard output.")]
Output = Annotated[
    Path | None, _option("--output", "-o", help="Also write a .csv, .xlsx, .json or .geojson file.")
]

Minimize = Annotated[
    str | None,
    _option(metavar="cost|time|co2", help="One objective, ties broken by the others.", panel=_GOAL),
]
Weights = Annotated[
    str | None,
    _option(metavar="C,T,E", help="Weights of cost, time and CO2. Default: equal.", panel=_GOAL),
]
Compromise = Annotated[
    bool, _option("--compromise", help="The cooperative game's exact compromise.", panel=_GOAL)
]
Times = Annotated[
    str,
    _option(metavar="mean|random", help="With random, minimise the expected value.", panel=_GOAL),
]

Confidence = Annotated[
    float | None,
    _option(
        metavar="SHARE",
        parser=_parse_share,
        help="Credibility that capacities suffice, up to 1.",
        panel=_TERMS,
    ),
]
Deadline = Annotated[
    float | None,
    _option(metavar="HOUR", parser=parse_hour, help="Latest arrival on the clock.", panel=_TERMS),
]
OnTime = Annotated[
    float | None,
    _option(
        metavar="P", parser=_parse_share, help="Least chance of meeting the deadline.", panel=_TERMS
    ),
]
MaxCost = Annotated[float | None, _option(help="A budget for each order's cost.", panel=_TERMS)]
MaxCo2 = Annotated[
    float | None, _option(metavar="KG", help="A budget for each order's CO2.", panel=_TERMS)
]

Encoding = Annotated[
    str | None,
    _option(metavar="NAME", help="Of CSV files, such as cp1252 or gb18030.", panel=_READING),
]
Decimal = Annotated[
    str | None,
    _option(metavar=".|,", help="The decimal mark, where 1,200 could be either.", panel=_READING),
]

TimeLimit = Annotated[
    float, _option(metavar="SECONDS", help="Then the best so far comes back.", panel=_RUNNING)
]
MemoryLimit = Annotated[float, _option(metavar="MB", help="For the label search.", panel=_RUNNING)]
Seed = Annotated[int, _option(metavar="N", help="For heuristics and simulation.", panel=_RUNNING)]
Jobs = Annotated[int, _option(metavar="N", help="Processes to run.", panel=_RUNNING)]
Scheduler = Annotated[
    str | None, _option(metavar="ADDRESS", help="Run on this Dask cluster.", panel=_RUNNING)
]

Rule = Annotated[
    str | None,
    _option(metavar="paper|balance", help="How cgt-pso sets its weights.", panel=_HEURISTICS),
]
Population = Annotated[int | None, _option(help="Particles or individuals.", panel=_HEURISTICS)]
Iterations = Annotated[int | None, _option(help="Iterations or generations.", panel=_HEURISTICS)]
Rounds = Annotated[int | None, _option(help="Rounds of the game.", panel=_HEURISTICS)]
Evaluations = Annotated[int | None, _option(help="A budget of routes to score.", panel=_HEURISTICS)]
LocalSearch = Annotated[
    bool, _option("--local-search", help="Add local search to PSO.", panel=_HEURISTICS)
]

Nodes = Annotated[
    str | None,
    _option("--route", metavar="NODES", help="Node ids, as 1,4,6 or 1-4-6.", panel=_ROUTE),
]
Modes = Annotated[
    str | None,
    _option(
        help="One a leg, or one for all. Of parallel links: the link's name, or road#2.",
        panel=_ROUTE,
    ),
]
Departures = Annotated[
    str | None,
    _option(metavar="HOURS", help="One a leg, blank for the first possible: ,18,", panel=_ROUTE),
]


def split_list(text: str, fallback: str | None = None) -> list[str]:
    """Items between commas, quoted as in CSV; with no comma, between `fallback` or spaces."""
    items = next(csv.reader([text], skipinitialspace=True)) if "," in text else text.split(fallback)
    return [item.strip() for item in items]


def parse_weights(text: str | None) -> list[float] | None:
    return (
        None
        if text is None
        else [parse_number(each, "--weights like 0.5,0.3,0.2") for each in split_list(text)]
    )


def goal(minimize: str | None, weights: str | None, **more: Any) -> dict[str, Any]:
    """The library's arguments for the options that name a goal."""
    return {"minimize": minimize, "weights": parse_weights(weights), **more}


def heuristic_settings(**options: Any) -> Any:
    """The settings that the options give, or None if none was given."""
    given = {
        name: value for name, value in options.items() if value is not None and value is not False
    }
    if not given:
        return None
    from mmopt.results.settings import Settings

    return Settings(**given)
