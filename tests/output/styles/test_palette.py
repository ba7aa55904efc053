"""Colours that share a map, as normal and colour-blind eyes see them.

The matrices are those of Machado, Oliveira and Fernandes, "A physiologically-based model for simulation of
color vision deficiency", IEEE TVCG 15(6), 2009, at severity 1, on linear RGB. A distance is a hundred times
that in Ottosson's Oklab, where black is 100 from white.
"""

from itertools import combinations, pairwise, product

import numpy as np
import pytest

from gisgas.output.styles import palette
from gisgas.output.styles.leak_pipes import COLOURS as LEAK
from gisgas.output.styles.operations import STATES
from gisgas.output.styles.stations import TROUBLES

EYES = {
    "normal": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}
TO_CONES = [
    [0.4122214708, 0.5363325363, 0.0514459929],
    [0.2119034982, 0.6806995451, 0.1073969566],
    [0.0883024619, 0.2817188376, 0.6299787005],
]
TO_OKLAB = [
    [0.2104542553, 0.7936177850, -0.0040720468],
    [1.9779984951, -2.4285922050, 0.4505937099],
    [0.0259040371, 0.7827717662, -0.8086757660],
]
MEANINGS, CLASSES, STEPS = 10, 8, 6
"""The least distance between states, between unordered classes, and between neighbours on a ramp."""

GROUPS = {
    "isolation": [*palette.TIERS.values(), *STATES.values(), palette.PAPER],
    "leak": [*LEAK.values(), palette.MUTED, palette.WRONG, palette.PAPER],
    "stations": [*TROUBLES.values(), palette.PAPER],
    "findings": [*palette.SEVERITIES.values(), palette.PAPER],
    "scenarios": [palette.FINE, palette.SHORT, palette.CUT_OFF, palette.WRONG, palette.MUTED, palette.PAPER],
}
TIER_SHADES = {
    tier: palette.shades(ramp, palette.TIER_CLASSES[tier]) for tier, ramp in palette.TIER_PRESSURES.items()
}
RAMPS = {
    **TIER_SHADES,
    "pressure": palette.shades(palette.PRESSURE, 6),
    "intensity": palette.shades(palette.INTENSITY, 6),
}


def seen(colour, eye):
    srgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    return 100 * np.dot(TO_OKLAB, np.cbrt(np.dot(TO_CONES, np.clip(np.dot(EYES[eye], linear), 0, 1))))


def confused(pairs, least):
    distances = {(a, b, eye): np.linalg.norm(seen(a, eye) - seen(b, eye)) for a, b in pairs for eye in EYES}
    return {pair: round(distance, 1) for pair, distance in distances.items() if distance < least}


def test_the_measure_finds_the_confusion_of_red_and_green():
    assert np.linalg.norm(seen("#000000", "normal") - seen("#ffffff", "normal")) == pytest.approx(100)
    eyes = {eye for _, _, eye in confused([("#d62728", "#2ca02c")], MEANINGS)}
    assert "deuteranopia" in eyes
    assert not eyes & {"normal", "tritanopia"}


@pytest.mark.parametrize("name", GROUPS)
def test_the_states_on_one_map_differ(name):
    assert not confused(combinations(GROUPS[name], 2), MEANINGS)


def test_categories_differ_from_each_other_and_from_what_is_wrong():
    colours = [*palette.CATEGORIES, palette.MUTED, palette.WRONG, palette.PAPER]
    assert not confused(combinations(colours, 2), CLASSES)


def test_no_pressure_of_one_tier_looks_like_one_of_another():
    for first, second in combinations(palette.TIER_PRESSURES.values(), 2):
        assert not confused(product(palette.shades(first, 13), palette.shades(second, 13)), CLASSES)


@pytest.mark.parametrize("name", RAMPS)
def test_a_ramp_darkens_by_clear_steps_and_never_looks_wrong(name):
    shades = RAMPS[name]
    assert not confused(pairwise(shades), STEPS)
    assert not confused(product(shades, [palette.WRONG, palette.PAPER]), CLASSES)
    for eye in EYES:
        assert np.all(np.diff([seen(shade, eye)[0] for shade in shades]) < 0)
