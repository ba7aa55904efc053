"""Pressure readings that look like another unit than kPa."""

import numpy as np

from ..model.arrays import Floats
from ..model.text import Text, msg

LIKE = 2.0
"""Two pressures within this factor may be the same one, measured and calculated."""
NO_PRESSURE = 3.0
"""A reading within this many errors of zero says only that the pressure is gone."""
_NEXT_TO_NONE = 10.0
"""A reading within this many stated errors of zero may be a collapsed pressure, if most others are in kPa."""
_NO_CHANCE = 3
"""So many readings do not look like one unit by chance, if they are most of their tier's."""
_SMALL_UNITS = {"Pa": 0.001, "mm H₂O": 0.00981, "mbar": 0.1}
_LARGE_UNITS = {"bar": 100.0, "MPa": 1000.0}


def wrong_units(
    measured: Floats, stated: Floats, calculated: Floats, working_kpa: Floats
) -> list[Text | None]:
    """By reading, why it cannot be a gauge pressure in kPa, if it cannot.

    One that is near zero by its `stated` error may show a pipe with no gas, unless others are like it.
    """
    texts = [_wrong_unit(*figures) for figures in zip(measured, calculated, working_kpa, strict=True)]
    is_wrong = np.array([text is not None for text in texts], dtype=bool)
    level = np.unique(working_kpa, return_inverse=True)[1]
    wrong, every = (np.bincount(level, weights)[level] for weights in (is_wrong, None))
    is_odd_one = (measured < _NEXT_TO_NONE * stated) & (2 * wrong <= every)
    is_noise = is_odd_one | ((measured < NO_PRESSURE * stated) & (wrong < _NO_CHANCE))
    return [None if noise else text for text, noise in zip(texts, is_noise, strict=True)]


def _wrong_unit(measured: float, calculated: float, working_kpa: float) -> Text | None:
    """Why a reading cannot be a gauge pressure in kPa, if it cannot."""

    def unit_among(units: dict[str, float], likeness: float) -> str:
        apart = {unit: abs(np.log(measured * kpa / usual_kpa)) for unit, kpa in units.items()}
        return min(apart, key=apart.__getitem__) if min(apart.values()) < np.log(likeness) else ""

    usual_kpa = calculated if calculated > working_kpa / 10 else working_kpa
    figures = {"value": measured, "working": working_kpa}
    if measured > LIKE * working_kpa:
        if unit := unit_among(_SMALL_UNITS, LIKE):
            return msg(
                "{value:g} is too much for a pipe that works at {working:g} kPa, and looks like {unit}. "
                "Give it in kPa, or fill in [tier] if it is on another pipe.",
                **figures,
                unit=unit,
            )
        return msg(
            "{value:g} is too much for a pipe that works at {working:g} kPa. Give it in kPa above the air's "
            "pressure, or fill in [tier] if it is on another pipe.",
            **figures,
        )
    if measured > 0 and calculated > 0 and (unit := unit_among(_LARGE_UNITS, 1.3)):
        return msg(
            "{value:g} is too little for a pipe that works at {working:g} kPa, and looks like {unit}. "
            "Give it in kPa, or write 0 if the gas is off there.",
            **figures,
            unit=unit,
        )
    return None
