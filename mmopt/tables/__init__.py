"""A model's tables, in and out: CSV folders, workbooks, DataFrames and graphs.

Reading runs one way: `files` makes a `Grid` of raw cells of each file or sheet, `parsing` a `Sheet`
of values, and `building` the model. `schema` defines the columns for all.
"""

from mmopt.tables.bundled import bundled_models
from mmopt.tables.faults import EffectWarning
from mmopt.tables.files.sources import input_files
from mmopt.tables.files.writing import write_csv, write_workbook
from mmopt.tables.frames import to_frames
from mmopt.tables.graphs import from_networkx, to_networkx
from mmopt.tables.reading import from_frames, read
from mmopt.tables.saving import convert, new, write

__all__ = [
    "EffectWarning",
    "bundled_models",
    "convert",
    "from_frames",
    "from_networkx",
    "input_files",
    "new",
    "read",
    "to_frames",
    "to_networkx",
    "write",
    "write_csv",
    "write_workbook",
]
