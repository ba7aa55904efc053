"""Straight lines through daily volumes against degree-days, for many meters at once, unmoved by stray points.

    daily volume = base + slope × degrees,    base ≥ 0, slope ≥ 0

Errors grow with the volume, so a point is judged by its distance from the line as a share of the line there,
plus a little, which keeps a summer of next to nothing from ruling the fit.
"""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats, Ints

_CELLS_AT_ONCE = 50_000
_FLOOR_SHARE = 0.25
"""That little, as a share of the meter's mean daily volume."""
_NEAR = 0.25
"""While the first line is sought, a point further off than this counts no more against it."""
_TRIALS = 16
_LEAST_SCATTER, _OUTLIER_SCATTERS = 0.06, 3.5
_ROUNDS = 4
_TINY = 1e-12


class Lines(NamedTuple):
    """By meter, in the units of the daily volumes."""

    base: Floats
    slope: Floats
    floor: Floats
    scatter: Floats
    """The standard deviation of the kept points, as a share of the line plus the floor."""
    peak_error: Floats
    """The standard error of the line at the design degrees; infinite where the points do not tell it."""

    def at(self, meter: Ints, degrees: Floats) -> Floats:
        return np.asarray(self.base[meter] + self.slope[meter] * degrees)

    def misfit(self, meter: Ints, degrees: Floats, daily: Floats) -> Floats:
        """How far each point lies above its meter's line, on the scale of `scatter`."""
        expected = self.at(meter, degrees)
        return np.asarray((daily - expected) / (expected + self.floor[meter]))


def fit_lines(
    meter: Ints, degrees: Floats, daily: Floats, count: int, design_degrees: float
) -> tuple[Lines, Bools]:
    """The line of each of `count` meters, and which points it keeps. The points are sorted by meter."""
    sizes = np.bincount(meter, minlength=count)
    firsts = np.cumsum(sizes) - sizes
    figures = np.tile(np.array([0, 0, _TINY, np.inf, np.inf])[:, None], count)
    is_kept = np.zeros(len(meter), dtype=bool)
    for size in np.unique(sizes[sizes > 0]):
        alike = np.flatnonzero(sizes == size)
        for block in np.array_split(alike, min(len(alike), len(alike) * size // _CELLS_AT_ONCE + 1)):
            points = firsts[block, None] + np.arange(size)
            figures[:, block], is_kept[points] = _fit_block(degrees[points], daily[points], design_degrees)
    return Lines(*figures), is_kept


def _fit_block(degrees: Floats, daily: Floats, design_degrees: float) -> tuple[Floats, Bools]:
    """For meters with equally many points, a row each: the figures of `Lines`, and the points kept."""
    usual = np.minimum(daily, np.quantile(daily, 0.8, axis=1, keepdims=True))
    floor = _FLOOR_SHARE * usual.mean(axis=1, keepdims=True)
    floor = np.where(floor > 0, floor, _FLOOR_SHARE * daily.mean(axis=1, keepdims=True)) + _TINY
    base, slope = _first_line(degrees, daily, floor)
    for _ in range(_ROUNDS):
        size = base + slope * degrees + floor
        distance = np.abs(daily + floor - size) / size
        scatter = np.maximum(1.4826 * np.median(distance, axis=1, keepdims=True), _LEAST_SCATTER)
        is_kept = distance <= _OUTLIER_SCATTERS * scatter
        weight = is_kept * (floor / size) ** 2
        base, slope = _least_squares(degrees, daily, weight)

    size = base + slope * degrees + floor
    freedom = is_kept.sum(axis=1, keepdims=True) - 2
    scatter = np.sqrt(_total(is_kept * ((daily + floor - size) / size) ** 2) / np.maximum(freedom, 1))
    mean_degrees = _total(weight * degrees) / _total(weight)
    spread = _total(weight * (degrees - mean_degrees) ** 2)
    leverage = np.sqrt(1 / _total(weight) + (design_degrees - mean_degrees) ** 2 / (spread + _TINY))
    # Points that happen to lie in line must not pass for exact: one more is counted, at the least scatter.
    doubt = np.sqrt((np.maximum(freedom, 0) * scatter**2 + _LEAST_SCATTER**2) / (np.maximum(freedom, 0) + 1))
    peak_error = np.where(freedom > 0, doubt * floor * leverage, np.inf)
    return np.hstack([base, slope, floor, scatter, peak_error]).T, is_kept


def _first_line(degrees: Floats, daily: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """Of some lines through one warm point and one cold, that which the most points lie near."""
    order = np.argsort(degrees, axis=1, kind="stable")
    x, y = np.take_along_axis(degrees, order, axis=1), np.take_along_axis(daily, order, axis=1)
    half = max(x.shape[1] // 2, 1)
    best = np.full((3, len(x), 1), np.inf)
    for trial in range(_TRIALS):
        warm, cold = [int(trial * 0.618 % 1 * half)], [-1 - trial * half // _TRIALS]
        slope = np.maximum(y[:, cold] - y[:, warm], 0) / np.maximum(x[:, cold] - x[:, warm], 0.1)
        slope = np.minimum(slope, y[:, cold] / np.maximum(x[:, cold], 0.1))
        base = y[:, cold] - slope * x[:, cold]
        cost = _total(np.minimum(np.abs(np.log((y + floor) / (base + slope * x + floor))), _NEAR) ** 2)
        best = np.where(cost < best[0], np.array([cost, base, slope]), best)
    return best[1], best[2]


def _least_squares(degrees: Floats, daily: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The weighted line, or where that has a negative term, the best line without the term."""
    mean_degrees, mean_daily = (_total(weight * values) / _total(weight) for values in (degrees, daily))
    off = degrees - mean_degrees
    slope = np.maximum(_total(weight * off * daily) / (_total(weight * off**2) + _TINY), 0)
    base = mean_daily - slope * mean_degrees
    through_zero = _total(weight * degrees * daily) / (_total(weight * degrees**2) + _TINY)
    return np.maximum(base, 0), np.where(base < 0, through_zero, slope)


def _total(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=1, keepdims=True))
