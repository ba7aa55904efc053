"""Exact made-up bills, for tests that spoil them in one way."""

import numpy as np

import gisgas
from benchmarks import billing

DAYS = billing.weather(np.random.default_rng(0))
TRUTH = billing.Houses(np.array([1.0, 2.0]), np.array([0.5, 1.0]))
PEAKS = [(1 + 0.5 * 41) * 0.06, (2 + 41) * 0.06]
"""At −26 °C, which is 41 degrees below the 15 °C at which heating begins."""
VOLUMES = billing.volumes(TRUTH, DAYS)
COUNTS = 1000 + np.cumsum(np.pad(VOLUMES, ((0, 0), (1, 0))), axis=1)
STREET = billing.street(TRUTH.names)


def fit(readings, weather=DAYS, project=STREET):
    return gisgas.meters(project, readings, weather)


def one_house(volumes):
    return billing.by_period(["House 1"], np.array([volumes], dtype=float))


def peaks(fits):
    return list(fits["meter_fits"]["peak_m3h"])


def qualities(fits):
    return list(fits["meter_fits"]["quality"])


def left_out(fits):
    return {reason: found["count"] for reason, found in fits.summary["left_out"].items()}


def said(fits):
    return "\n".join(map(str, fits.answer))
