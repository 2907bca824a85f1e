"""Extra costs on single departures, by which a joint plan prices their capacity."""

from typing import NamedTuple

import numpy as np

from mmopt.graph.compiled import helper, plus_slack
from mmopt.problem.numeric import Floats, Ints


class Tolls(NamedTuple):
    """A link's tolls are `first[link]` up to `first[link + 1]`, each on a span of the clock."""

    first: Ints  # empty if there are no tolls
    starts: Floats
    ends: Floats
    prices: Floats
    spare: int  # departures to try beyond the first good one, since other orders may fill them


NO_TOLLS = Tolls(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0), 0)


@helper
def toll_at(tolls: Tolls, link: int, departure: float) -> float:
    if len(tolls.first) > 0:
        for at in range(tolls.first[link], tolls.first[link + 1]):
            if tolls.starts[at] <= plus_slack(departure) and departure <= plus_slack(
                tolls.ends[at]
            ):
                return float(tolls.prices[at])
    return 0.0
