"""Keeping what is no model's table from replacing one, or from joining a model."""

from collections.abc import Iterable
from pathlib import Path

from mmopt.files import PathLike, destination, explaining_failure
from mmopt.problem.errors import InputError
from mmopt.tables.files.sources import TEXT_SUFFIXES, input_files
from mmopt.tables.files.workbooks import WORKBOOK_SUFFIXES
from mmopt.tables.matrix_names import may_be_matrix, plain_distance_mode
from mmopt.tables.names import folded
from mmopt.tables.schema import TABLES

# How a file of results starts, whatever it is called.
_RESULTS_HEADER = b"order,status,route,"


def check_outside_models(target: PathLike) -> None:
    """Refuse a model's workbook or table, and a new file that a model would read as a table."""
    path = Path(target)
    with explaining_failure(path):
        for place in dict.fromkeys([path, destination(path)]):
            if place.suffix.lower() in WORKBOOK_SUFFIXES and names_a_table(_sheet_names(place)):
                raise InputError(f"{path} is a model's workbook. Write to another file.")
            if place.suffix.lower() in TEXT_SUFFIXES and _names_a_file_of_a_model(place):
                if _holds_a_table(place):
                    raise InputError(f"{path} is a model's table. Write to another file.")
                if any(map(_holds_a_table, input_files(place.parent))):
                    raise InputError(
                        f"{path} would be part of the model in its folder. Write to another file."
                    )


def names_a_table(names: Iterable[str]) -> bool:
    return any(folded(name) in TABLES or plain_distance_mode(name) for name in names)


def _names_a_file_of_a_model(file: Path) -> bool:
    # Whether time_rail.csv is a matrix depends on the modes beside it.
    is_matrix = file.is_file() and may_be_matrix(file.stem) and file in input_files(file.parent)
    return is_matrix or names_a_table([file.stem])


def _holds_a_table(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as opened:
        start = opened.read(64)
    return bool(start) and _RESULTS_HEADER not in start


def _sheet_names(workbook: Path) -> list[str]:
    from python_calamine import CalamineError, CalamineWorkbook

    if not workbook.is_file():
        return []
    try:
        with workbook.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            return book.sheet_names
    except CalamineError:
        return []
