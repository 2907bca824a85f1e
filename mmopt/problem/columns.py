"""Optional columns of the tables that are stored by column."""

from dataclasses import field
from typing import Any

import numpy as np

from mmopt.problem.numeric import Floats, constant

_NOT_GIVEN: Floats = np.empty(0)


def blank_column() -> Any:
    """A dataclass field of numbers that are all blank unless it is given."""
    return field(default_factory=lambda: _NOT_GIVEN)


def fill_blank_columns(table: object, rows: int, **blank_cells: object) -> None:
    """Give the columns that were left out their rows: NaN, or the blank cell named for them."""
    for name, column in list(vars(table).items()):
        if column is _NOT_GIVEN:
            object.__setattr__(table, name, constant(np.nan, rows))
        elif name in blank_cells and not column:
            object.__setattr__(table, name, (blank_cells[name],) * rows)
