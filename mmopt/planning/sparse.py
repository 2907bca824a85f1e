"""A linear program that grows by rows and columns, in HiGHS."""

import itertools
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from mmopt.exact.milp.highs import check_status, heed, new_highs
from mmopt.limits import Limits
from mmopt.problem.numeric import Floats

Entries = tuple[Sequence[int], Sequence[float]]


class SparseProgram:
    """Rows and columns are numbered at once, and handed to the solver together when it runs.

    An entry belongs to whichever of its row and its column was added later.
    """

    def __init__(self) -> None:
        self.highs = new_highs()
        self.rows = self.columns = 0
        self._waiting: list[tuple[bool, list[Any]]] = []
        self._limits = [Limits(np.inf)]
        heed(self.highs, self._limits)

    def add_row(self, lower: float, upper: float, entries: Entries = ((), ())) -> int:
        self._queue(is_row=True).append((lower, upper, 0.0, *entries))
        self.rows += 1
        return self.rows - 1

    def add_column(
        self, cost: float, lower: float, upper: float, entries: Entries = ((), ())
    ) -> int:
        self._queue(is_row=False).append((lower, upper, cost, *entries))
        self.columns += 1
        return self.columns - 1

    def set_costs(self, columns: Sequence[int], costs: Floats) -> None:
        self.flush()
        check_status(
            self.highs.changeColsCost(len(costs), np.array(columns, np.int32), costs), costs
        )

    def flush(self) -> None:
        for is_row, added in self._waiting:
            lower, upper, costs, indices, values = zip(*added, strict=True)
            starts = np.cumsum([0, *map(len, indices)], dtype=np.int32)
            places = np.fromiter(itertools.chain(*indices), np.int32, starts[-1])
            rates = np.fromiter(itertools.chain(*values), float, starts[-1])
            shape = (np.array(lower), np.array(upper), len(rates), starts[:-1], places, rates)
            if is_row:
                check_status(self.highs.addRows(len(added), *shape), rates)
            else:
                check_status(
                    self.highs.addCols(len(added), np.array(costs), *shape), rates, np.array(costs)
                )
        self._waiting.clear()

    def run(self, limits: Limits) -> Any:
        """Returns HiGHS's status."""
        self.flush()
        self._limits[0] = limits
        # HiGHS counts its time limit over all runs.
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + limits.remaining)
        self.highs.run()
        if (status := self.highs.getModelStatus()) == highspy.HighsModelStatus.kTimeLimit:
            limits.stopped_by = "time limit"
        return status

    def _queue(self, *, is_row: bool) -> list[Any]:
        if not self._waiting or self._waiting[-1][0] != is_row:
            self._waiting.append((is_row, []))
        return self._waiting[-1][1]
