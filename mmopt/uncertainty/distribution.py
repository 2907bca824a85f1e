"""The exact distribution of an arrival time: a sum of normal and uniform times."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from mmopt.problem.numeric import Floats, at_most

# A link whose mean is this many deviations above zero counts as plainly normal: cutting off its
# negative times would move its mean by less than 1e-7 of a deviation.
PLAINLY_NORMAL = 5.0
_FAR_DEVIATIONS = 8.5
_GRID_CELLS = 4096
# More of the chance than this within one cell is a jump that the grid cannot place.
_STEEP = 0.01


def mean_excess(gap: Floats | float, sd: Floats | float) -> Floats:
    """E max(gap + sd × N(0, 1), 0), for sd above 0."""
    z = np.divide(gap, sd)
    return np.asarray(gap * ndtr(z) + sd * np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


def expected_travel(mean_h: Floats, sd_h: Floats) -> Floats:
    """Links' expected times, which exceed `mean_h` where a negative draw is a real possibility."""
    expected, cut = mean_h.copy(), mean_h < PLAINLY_NORMAL * sd_h
    expected[cut] = mean_excess(mean_h[cut], sd_h[cut])
    return expected


class Arrival:
    """A clock to which independent random times are added.

    Normal times add up in closed form. The rest are convolved on a grid over `width_h`, which
    must cover their ranges together; sharing each value between its two neighbours on the grid
    keeps the mean exact.
    """

    def __init__(self, clock_h: float, width_h: float) -> None:
        self._shift, self._variance = clock_h, 0.0
        self._cell = width_h / _GRID_CELLS
        self._masses, self._width = np.ones(1), 0.0
        self.mean = clock_h
        self._on_grid = 0  # how many times are
        self._atom = 1.0  # the chance that those are all exactly zero
        self._ignored = 0.0  # the chance of a negative draw on a plainly normal link

    @staticmethod
    def width_of(change_spread_h: Floats, travel_h: Floats, travel_sd_h: Floats) -> float:
        cut = travel_h < PLAINLY_NORMAL * travel_sd_h
        longest = travel_h[cut] + _FAR_DEVIATIONS * travel_sd_h[cut]
        return float(2 * change_spread_h.sum() + longest.sum())

    def add_uniform(self, mean_h: float, spread_h: float) -> None:
        self._shift += mean_h - spread_h
        self.mean += mean_h
        if width := 2 * spread_h:
            self._atom = 0.0
            self._convolve(width, lambda x: (width - x.clip(0, width)) ** 2 / (2 * width))

    def add_normal(self, mean_h: float, sd_h: float) -> None:
        if mean_h >= PLAINLY_NORMAL * sd_h:
            self._shift += mean_h
            self._variance += sd_h**2
            self._ignored += float(ndtr(-mean_h / sd_h)) if sd_h else 0.0
            self.mean += mean_h
        else:
            self.mean += float(mean_excess(mean_h, sd_h))
            self._atom *= float(ndtr(-mean_h / sd_h))
            self._convolve(mean_h + _FAR_DEVIATIONS * sd_h, lambda x: mean_excess(mean_h - x, sd_h))

    def mean_lateness(self, hour: float) -> float:
        """E max(arrival − hour, 0)."""
        if self._is_outside(hour):
            return max(self.mean - hour, 0.0)
        return float(self._masses @ mean_excess(self._grid() - hour, self._sd()))

    def mean_earliness(self, hour: float) -> float:
        """E max(hour − arrival, 0)."""
        return max(self.mean_lateness(hour) - (self.mean - hour), 0.0)

    def chance_by(self, hour: float) -> tuple[float, float]:
        """The chance of arriving by an hour, and how far the arithmetic may have put it off.

        The grid moves each time by half a cell or so, and keeps its mean. So it is right where the
        chance rises in a straight line, and the bend within that reach shows its error.
        """
        if self._is_outside(hour):
            return float(at_most(self.mean, hour)), 0.0
        sd = math.sqrt(self._variance)
        of_atom = ndtr((hour - self._shift) / sd) if sd else at_most(self._shift, hour)
        if not self._on_grid:
            return float(of_atom), self._ignored
        masses = np.append(self._masses[0] - self._atom, self._masses[1:])
        # A cell of blur turns the grid's steps back into a slope.
        blur = max(sd, self._cell)
        reach = 1.5 * self._cell * math.sqrt(self._on_grid / 4 + 1)
        hours = hour + reach * np.array([-3, -1, 0, 1, 3])
        rest = ndtr((hours[:, None] - self._grid()) / blur) @ masses
        error = abs(rest[1] + rest[3] - 2 * rest[2])
        if sd < reach and rest[4] - rest[0] > _STEEP * 6 * reach / self._cell:
            error = rest[4] - rest[0]
        if not sd and at_most(hour, self._shift):  # only the atom lies at the very start
            rest[2] = error = 0.0
        return float(np.clip(self._atom * of_atom + rest[2], 0, 1)), float(error) + self._ignored

    def _convolve(self, width_h: float, excess_over: Callable[[Floats], Floats]) -> None:
        """Add a time on [0, `width_h`], given its mean excess over any x in that range."""
        excess = excess_over(
            np.arange(math.ceil(width_h / self._cell) + 2, dtype=float) * self._cell
        )
        # The first differences are the chances of lying beyond each point of the grid.
        masses = -np.diff(-np.diff(excess) / self._cell, prepend=1.0)
        size = len(self._masses) + len(masses) - 1
        padded = 1 << size.bit_length()
        product = np.fft.rfft(self._masses, padded) * np.fft.rfft(masses, padded)
        self._masses = np.fft.irfft(product, padded)[:size]
        self._width += width_h
        self._on_grid += 1

    def _is_outside(self, hour: float) -> bool:
        reach = _FAR_DEVIATIONS * math.sqrt(self._variance)
        return bool(at_most(self._shift + self._width + reach, hour) or hour < self._shift - reach)

    def _grid(self) -> Floats:
        return self._shift + self._cell * np.arange(len(self._masses))

    def _sd(self) -> float:
        # With no normal part, half a cell of blur turns the grid's steps back into a slope.
        return max(math.sqrt(self._variance), self._cell / 2 if self._width else 1e-300)
