"""Modes and links. Links are stored by column, since a national network has very many."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from mmopt.problem.columns import blank_column, fill_blank_columns
from mmopt.problem.numeric import Bools, Floats, Ints, constant, freeze_arrays, is_constant
from mmopt.problem.timetable import Timetable

NO_VEHICLE = -1


@dataclass(frozen=True)
class Mode:
    """A mode of transport, with the rates that its links use unless they have their own."""

    name: str
    speed_kmh: float | None = None
    cost_per_tkm: float = 0.0
    co2_kg_per_tkm: float = 0.0
    time_cv: float = 0.0
    unit_t: float | None = None
    cost_per_unit_km: float | None = None


@dataclass(frozen=True, eq=False)
class LinkRows:
    """The links as they were given, one entry a row. NaN, "" and None are blank cells.

    `tail`, `head` and `mode` are positions among the network's nodes and modes.
    """

    tail: Ints
    head: Ints
    mode: Ints
    distance_km: Floats
    time_h: Floats
    time_sd_h: Floats
    cost_per_t: Floats
    co2_kg_per_t: Floats
    capacity_t: Floats
    two_way: Bools
    name: tuple[str, ...]
    timetable: tuple[Timetable | None, ...]
    vehicle: tuple[str, ...] = ()
    cutoff_h: Floats = blank_column()
    cost_min: Floats = blank_column()
    cost_fixed: Floats = blank_column()
    unit_t: Floats = blank_column()
    cost_per_unit: Floats = blank_column()
    cost_per_value: Floats = blank_column()
    band_min_t: Floats = blank_column()
    band_max_t: Floats = blank_column()
    shared: tuple[bool | None, ...] = ()

    def __post_init__(self) -> None:
        fill_blank_columns(self, len(self.tail), vehicle="", shared=None)
        freeze_arrays(self)


@dataclass(frozen=True, eq=False)
class Links:
    """One entry for each direction of travel, with the blanks filled in from the modes.

    A link's position here is its number everywhere else; `row` is its position in `LinkRows`.
    Vehicles are numbered from 0, and `NO_VEHICLE` is none. `unit_t` is NaN where there is no unit.
    """

    row: Ints
    tail: Ints
    head: Ints
    mode: Ints
    distance_km: Floats
    time_h: Floats
    time_sd_h: Floats
    cost_per_t: Floats
    co2_kg_per_t: Floats
    capacity_t: Floats
    timetabled: Bools
    vehicle: Ints
    cutoff_h: Floats
    cost_min: Floats
    cost_fixed: Floats
    unit_t: Floats
    cost_per_unit: Floats
    cost_per_value: Floats
    band_min_t: Floats
    band_max_t: Floats
    shared: Bools

    def __post_init__(self) -> None:
        freeze_arrays(self)

    def __len__(self) -> int:
        return len(self.row)

    @classmethod
    def from_rows(cls, rows: LinkRows, modes: Sequence[Mode]) -> Self:
        row = np.repeat(np.arange(len(rows.tail)), np.where(rows.two_way, 2, 1))
        is_reverse = np.diff(row, prepend=-1) == 0
        mode = rows.mode[row]
        km = np.nan_to_num(rows.distance_km[row])

        def rate(name: str) -> Floats:
            return np.array([getattr(each, name) for each in modes], dtype=float)[mode]

        def given_or(given: Floats, default: Floats | float) -> Floats:
            if np.isnan(given[:1] if is_constant(given) else given).all():
                return default if isinstance(default, np.ndarray) else constant(default, len(row))
            return np.where(np.isnan(given[row]), default, given[row])

        by_unit = any(each.unit_t or each.cost_per_unit_km for each in modes)

        time_h = given_or(rows.time_h, np.where(km > 0, km / rate("speed_kmh"), 0.0))
        timetabled = np.array([each is not None for each in rows.timetable], dtype=bool)
        shared = timetabled
        if rows.shared.count(None) < len(shared):
            shared = np.where(
                [each is None for each in rows.shared], shared, np.array(rows.shared, bool)
            )
        return cls(
            row=row,
            tail=np.where(is_reverse, rows.head[row], rows.tail[row]),
            head=np.where(is_reverse, rows.tail[row], rows.head[row]),
            mode=mode,
            distance_km=rows.distance_km[row],
            time_h=time_h,
            time_sd_h=given_or(rows.time_sd_h, time_h * rate("time_cv")),
            cost_per_t=given_or(rows.cost_per_t, km * rate("cost_per_tkm")),
            co2_kg_per_t=given_or(rows.co2_kg_per_t, km * rate("co2_kg_per_tkm")),
            capacity_t=given_or(rows.capacity_t, np.inf),
            timetabled=timetabled[row],
            vehicle=_numbered(rows.vehicle, row),
            cutoff_h=given_or(rows.cutoff_h, 0.0),
            cost_min=given_or(rows.cost_min, 0.0),
            cost_fixed=given_or(rows.cost_fixed, 0.0),
            unit_t=given_or(rows.unit_t, rate("unit_t") if by_unit else np.nan),
            cost_per_unit=given_or(
                rows.cost_per_unit, km * np.nan_to_num(rate("cost_per_unit_km")) if by_unit else 0.0
            ),
            cost_per_value=given_or(rows.cost_per_value, 0.0),
            band_min_t=given_or(rows.band_min_t, 0.0),
            band_max_t=given_or(rows.band_max_t, np.inf),
            shared=shared[row],
        )


def _numbered(vehicles: Sequence[str], row: Ints) -> Ints:
    if not any(vehicles):
        return np.broadcast_to(np.int64(NO_VEHICLE), len(row))
    numbers = {name: at for at, name in enumerate(dict.fromkeys(["", *vehicles]), NO_VEHICLE)}
    return np.array([numbers[name] for name in vehicles])[row]
