"""Periods of known volume, as arrays, and the record of those that are left out."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.metering_terms import LEFT_OUT

REASONS = tuple(LEFT_OUT)


@dataclass(frozen=True, eq=False)
class Periods:
    """By period, sorted by meter and then by time. Volumes are as billed, and `end` is not included."""

    meter: Ints
    reading: Ints
    """The row of `Export.readings` that ends it."""
    start: Floats
    end: Floats
    volume_m3: Floats
    is_estimated: Bools

    def __len__(self) -> int:
        return len(self.meter)

    def __getitem__(self, rows: Ints | Bools) -> "Periods":
        return Periods(*(getattr(self, field.name)[rows] for field in fields(self)))

    def in_order(self) -> "Periods":
        """Sorted. Periods with the same dates keep the order of their rows."""
        return self[np.lexsort((self.reading, self.end, self.start, self.meter))]

    @property
    def days(self) -> Floats:
        return self.end - self.start

    @property
    def has_earlier(self) -> Bools:
        """Whether the row before is of the same meter."""
        return self.meter == before(self.meter, -2)

    @property
    def follows(self) -> Bools:
        """Whether each period begins where its meter's last one ends."""
        return self.has_earlier & (self.start == before(self.end, np.nan))

    def merged(self, joins_earlier: Bools) -> "Periods":
        """With each period that is marked added to the one before it."""
        firsts = np.flatnonzero(~joins_earlier)
        lasts = np.flatnonzero(~after(joins_earlier, False))
        volume_m3 = np.bincount(np.cumsum(~joins_earlier) - 1, self.volume_m3).astype(float)
        return replace(self[lasts], start=self.start[firsts], volume_m3=volume_m3)


def together(*parts: Periods) -> Periods:
    return Periods(*(np.concatenate([getattr(p, field.name) for p in parts]) for field in fields(Periods)))


def before(values: np.ndarray, missing: float) -> np.ndarray:
    """For each row the value of the row before it."""
    return np.concatenate([np.array([missing], dtype=values.dtype), values])[:-1]


def after(values: np.ndarray, missing: float) -> np.ndarray:
    """For each row the value of the row after it."""
    return np.concatenate([values, np.array([missing], dtype=values.dtype)])[1:]


class Omissions:
    """By row of `Export.readings`, why it is left out: a position in `REASONS`, or −1 where it is not."""

    def __init__(self, count: int) -> None:
        self.reason = np.full(count, -1, dtype=np.int8)

    def note(self, readings: Ints, reason: str) -> None:
        self.reason[readings] = REASONS.index(reason)

    def drop(self, periods: Periods, is_bad: Bools, reason: str) -> Periods:
        """The periods less the bad ones, which are noted."""
        self.note(periods.reading[is_bad], reason)
        return periods[~is_bad] if is_bad.any() else periods

    def has(self, readings: Ints, reason: str) -> Bools:
        return np.asarray(self.reason[readings] == REASONS.index(reason))
