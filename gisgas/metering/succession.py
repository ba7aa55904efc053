"""Which of a customer's meters ran side by side, so that they add, and which took another's place."""

import numpy as np

from ..model.arrays import Ints
from .periods import Periods

_STEPS = 256
_HANDOVER_DAYS = 45
"""The old meter and the new one may both be billed for the period of the change."""


def service_lines(periods: Periods, customer: Ints) -> Ints:
    """By meter, the first meter of the line of those that followed each other. `customer` goes by meter too.

    meter 0  ██████████                0
    meter 1           ███████████      0, which it replaced
    meter 2  ████████████████████      2, beside them
    """
    line = np.arange(len(customer))
    is_shared = (customer >= 0) & (np.bincount(customer + 1)[customer + 1] > 1)
    periods = periods[is_shared[periods.meter]]
    if not len(periods):
        return line
    meters, firsts = np.unique(periods.meter, return_index=True)
    times, step_days = _times_in_use(periods, meters)
    lines: dict[int, dict[int, int]] = {}
    for position in np.argsort(periods.start[firsts], kind="stable"):
        meter, own = int(meters[position]), times[position]
        others = lines.setdefault(int(customer[meter]), {})
        allowed = min(_HANDOVER_DAYS / step_days, own.bit_count() / 2)
        line[meter] = next((n for n, used in others.items() if (used & own).bit_count() <= allowed), meter)
        others[int(line[meter])] = others.get(int(line[meter]), 0) | own
    return line


def _times_in_use(periods: Periods, meters: Ints) -> tuple[list[int], float]:
    """For each meter an integer with a bit for each step of time that it has readings for; and the step."""
    first = periods.start.min()
    step_days = float(periods.end.max() - first) / _STEPS
    changes = np.zeros((len(meters), _STEPS + 1), dtype=np.int8)
    row = np.searchsorted(meters, periods.meter)
    for days, change in ((periods.start, 1), (periods.end, -1)):
        np.add.at(changes, (row, np.rint((days - first) / step_days).astype(np.intp)), change)
    bits = np.packbits(changes.cumsum(axis=1, dtype=np.int8) > 0, axis=1)
    return [int.from_bytes(each.tobytes(), "big") for each in bits], step_days
