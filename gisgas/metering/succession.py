"""Which of a customer's meters ran side by side, so that they add, and which follow or repeat another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Bools, Ints
from ..network.graphs import marked, max_by, min_by, sum_by
from .cleaning import without_overlaps
from .periods import Omissions, Periods, before

_STEPS = 256
_HANDOVER_DAYS = 45
"""The old meter and the new one may both be billed for the period of the change."""
_SAME_SHARE = 0.75
"""One meter repeats another if their volumes are equal for this share of their common time."""


class Succession(NamedTuple):
    """`periods` are each under the first meter of its line, and the masks go by meter."""

    periods: Periods
    is_first: Bools
    is_twin: Bools
    """It has the very volumes of another account throughout: a bill that is shared, or else a copy."""


def join_successors(periods: Periods, meters: pd.DataFrame, omissions: Omissions) -> Succession:
    """Make one line of the meters that followed each other. `meters` has `customer`, `account` and `flat`.

    meter 0  ██████████0000000000      0
    meter 1  000000000███████████      0, which it replaced
    meter 2  ████████████████████      2, beside them
    """
    customer, count = meters["customer"].to_numpy(), len(meters)
    is_shared = (customer >= 0) & (np.bincount(customer + 1)[customer + 1] > 1)
    is_idle = np.zeros(len(periods), dtype=bool)
    rows = np.flatnonzero(is_shared[periods.meter])
    is_idle[rows] = _is_idle(periods[rows], count)
    rows = rows[~is_idle[rows]]
    if not len(rows):
        return Succession(periods, np.ones(count, dtype=bool), np.zeros(count, dtype=bool))

    original, is_twin = _repeats(periods[rows], meters)
    repeats, own = rows[original >= 0], rows[original < 0]
    line = _service_lines(periods[own], meters)
    is_copy = ~marked(count, periods.meter[own])[periods.meter[repeats]]
    line[periods.meter[repeats[is_copy]]] = original[original >= 0][is_copy]
    while (line[line] != line).any():
        line = line[line]

    is_repeat, is_continued = marked(len(periods), repeats), (np.bincount(line)[line] > 1)[periods.meter]
    omissions.note(periods.reading[is_repeat], "duplicate")
    periods = omissions.drop(periods[~is_repeat], (is_idle & is_continued)[~is_repeat], "replaced")
    if is_continued.any():
        periods = replace(periods, meter=line[periods.meter]).in_order()
        periods = without_overlaps(periods, omissions, "replaced")
    return Succession(periods, line == np.arange(count), is_twin)


def _is_idle(periods: Periods, count: int) -> Bools:
    """The zeros before a meter's first gas and after its last. Those between may be months unread."""
    used = periods[periods.volume_m3 > 0]
    first, last = min_by(used.meter, used.start, count), max_by(used.meter, used.end, count)
    return np.asarray(~((periods.start >= first[periods.meter]) & (periods.end <= last[periods.meter])))


def _repeats(periods: Periods, meters: pd.DataFrame) -> tuple[Ints, Bools]:
    """By period, the meter whose row it repeats, or −1; and by meter, whether it is a twin.

    Neighbours show equal volumes now and then, and those billed by one norm always do. Neither is a repeat.
    """
    keys = (periods.volume_m3, periods.end, periods.start, meters["customer"].to_numpy()[periods.meter])
    order = np.lexsort((periods.meter, *keys))
    is_equal = np.all([key[order] == before(key[order], -1) for key in keys], axis=0)
    is_equal &= periods.volume_m3[order] > 0
    rows, earlier = order[is_equal], before(order, -1)[is_equal]
    columns = {"meter": periods.meter[rows], "other": periods.meter[earlier], "days": periods.days[rows]}
    equal = pd.DataFrame({**columns, "m3": periods.volume_m3[rows]}).groupby(["meter", "other"])
    pairs = equal.agg(days=("days", "sum"), rows=("m3", "size"), figures=("m3", "nunique")).reset_index()
    meter, other, days = (pairs[name].to_numpy() for name in ("meter", "other", "days"))

    times, step_days = _times_in_use(periods)
    steps = [(times[a] & times[b]).bit_count() for a, b in zip(meter.tolist(), other.tolist(), strict=True)]
    is_same = days >= _SAME_SHARE * step_days * (np.array(steps) - 1)
    is_same &= (2 * pairs["figures"] >= pairs["rows"]).to_numpy() & ~_differ(meters["flat"], meter, other)
    all_days = sum_by(periods.meter, periods.days, len(meters))
    is_throughout = days >= _SAME_SHARE * np.maximum(all_days[meter], all_days[other])
    is_twin = is_same & is_throughout & _differ(meters["account"], meter, other)

    original = np.full(len(periods), -1)
    original[rows] = np.where((is_same & ~is_twin)[equal.ngroup().to_numpy()], periods.meter[earlier], -1)
    return original, marked(len(meters), meter[is_twin])


def _differ(labels: pd.Series, meter: Ints, other: Ints) -> Bools:
    """Whether the two meters of each pair both have a label, and not the same."""
    one, two = labels.to_numpy()[meter], labels.to_numpy()[other]
    return np.asarray((one != two) & (one != "") & (two != ""), dtype=bool)


def _service_lines(periods: Periods, meters: pd.DataFrame) -> Ints:
    """By meter, the first meter of its line. Of the lines that it may continue, it takes the most like it."""
    line, count = np.arange(len(meters)), len(meters)
    customer, flat = meters["customer"].tolist(), meters["flat"].tolist()
    days = sum_by(periods.meter, periods.days, count)
    level = np.log1p(sum_by(periods.meter, periods.volume_m3, count) / np.maximum(days, 1)).tolist()
    times, step_days = _times_in_use(periods)
    in_use, firsts = np.unique(periods.meter, return_index=True)
    lines: dict[int, dict[int, int]] = {}
    for meter in in_use[np.argsort(periods.start[firsts], kind="stable")].tolist():
        own, others = times[meter], lines.setdefault(customer[meter], {})
        allowed = min(_HANDOVER_DAYS / step_days, own.bit_count() / 2)
        free = [
            (abs(level[first] - level[meter]), first)
            for first, used in others.items()
            if (used & own).bit_count() <= allowed
            and (flat[first] == flat[meter] or not flat[first] or not flat[meter])
        ]
        line[meter] = chosen = min(free)[1] if free else meter
        others[chosen] = others.get(chosen, 0) | own
    return line


def _times_in_use(periods: Periods) -> tuple[dict[int, int], float]:
    """For each meter an integer with a bit for each step of time that it has readings for; and the step."""
    meters, row = np.unique(periods.meter, return_inverse=True)
    first = periods.start.min()
    step_days = float(periods.end.max() - first) / _STEPS
    changes = np.zeros((len(meters), _STEPS + 1), dtype=np.int8)
    for days, change in ((periods.start, 1), (periods.end, -1)):
        np.add.at(changes, (row, np.rint((days - first) / step_days).astype(np.intp)), change)
    bits = np.packbits(changes.cumsum(axis=1, dtype=np.int8) > 0, axis=1)
    times = (int.from_bytes(each.tobytes(), "big") for each in bits)
    return dict(zip(meters.tolist(), times, strict=True)), step_days
