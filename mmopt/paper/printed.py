"""What Li et al. (2023) print: Mathematics 11(14), 3244, doi:10.3390/math11143244."""

from typing import NamedTuple

from mmopt.tradeoff.objective import Triple

MODEL = "guangzhou-beijing"
LETTERS = {"road": "H", "rail": "R", "air": "A"}


class Printed(NamedTuple):
    """A row of a table: the route, a letter for each leg's mode, and its cost, time and CO2."""

    nodes: str
    modes: str
    totals: Triple


GAME_ROUTE = Printed("1-4-6-9-11-13", "RRRRR", (5679.2, 38.3, 860.3))
TABLE_8: dict[str, tuple[Triple, Printed]] = {
    "I": ((1, 1, 1), Printed("1-4-6-9-11-13", "RHHHR", (12974.0, 33.6, 2706.9))),
    "II": ((0.8, 0.1, 0.1), Printed("1-5-6-9-11-13", "RHRRR", (8005.9, 44.7, 1515.2))),
    "III": ((0.1, 0.8, 0.1), Printed("1-4-6-10-12-13", "AHAHH", (45156.0, 16.9, 21903.0))),
    "IV": ((0.1, 0.1, 0.8), Printed("1-4-6-10-12-13", "RRRRH", (8234.7, 46.2, 1238.1))),
}
TABLE_9 = {
    "cgt-pso": GAME_ROUTE,
    "mopso": Printed("1-4-6-9-11-13", "HRRRH", (10106.0, 35.6, 2268.2)),
    "nsga2": Printed("1-4-6-9-11-13", "RRHRR", (7694.4, 38.2, 1629.5)),
}
# The mean and standard deviation of hypervolume, then of IGD.
TABLE_10 = {
    "mopso": (2.61e10, 4.5e9, 1409.80, 762.91),
    "nsga2": (3.15e10, 1.28e9, 2252.94, 404.31),
    "cgt-pso": (2.3e10, 5.74e8, 261.34, 20.58),
}
TABLE_10_P = 1.63e-5
TABLE_11 = {
    "I": Printed("1-4-6-9-11-13", "RRHHH", (10712.0, 32.9, 2627.5)),
    "II": Printed("1-4-6-9-11-13", "HRHHH", (14890.0, 30.1, 3522.1)),
    "III": Printed("1-4-6-10-11-13", "RRHHH", (11494.0, 33.9, 2780.5)),
    "IV": Printed("1-5-6-9-11-13", "HHRRH", (12445.0, 34.4, 2935.4)),
}
# Figure 7's weights: their mean, which Table 11 uses, and the range of each.
MEAN_WEIGHTS: Triple = (0.33, 0.57, 0.10)
WEIGHT_RANGES = ((0.20, 0.45), (0.36, 0.70), (0.07, 0.27))
