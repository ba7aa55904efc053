"""What the styles of pipes, segments and nodes share."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.terms import STEP_RATIO, TIERS
from ...model.text import Text
from ...model.units import KPA
from . import palette
from .classes import ranges, round_limits
from .qml.markup import string
from .qml.renderers import Rule
from .qml.symbols import Symbol
from .subject import Subject

DETAIL_SCALE = 12_000
"""Sizes, flows and pressures are written on maps of this scale and larger."""
SHRINK = "scale_linear(@map_scale, 15000, 60000, 1, 0.5)"
"""A factor for sizes, so that a whole town is not a blot."""
LINE_ROOM_MM, NODE_ROOM_MM, LABEL_ROOM_MM = 4, 7, 13
"""The side of the square that each needs on the map."""
_MOST_STEPS = 4
_FEW_SEGMENTS = 1500
_LEFT_OUT = (0.35, 0.65)
"""The least and the greatest share of a tier's segments that are left out from afar."""


def width_by_bore(bore: str) -> str:
    """A line's width in mm: 0.35 for a service pipe, 1.7 for a trunk main."""
    return f"coalesce(scale_linear({bore}, 25, 400, 0.35, 1.7), 0.5) * {SHRINK}"


def mains(subject: Subject) -> str:
    """A test for the segments that are drawn from afar: all but the thinnest of a tier that has many."""
    tests = []
    for tier in (tiers := subject.distinct("tier")):
        rows = (subject.frame["tier"] == tier).to_numpy(dtype=bool)
        terms = [f'"tier" = {string(tier)}'] if len(tiers) > 1 else []
        if rows.sum() > _FEW_SEGMENTS:
            terms.insert(0, _not_thinnest(subject.values("inner_mm")[rows], subject.values("flow_m3h")[rows]))
        tests += [" AND ".join(terms)] if terms else []
    return " OR ".join(tests) or "TRUE"


def _not_thinnest(inner_mm: Floats, flow_m3h: Floats) -> str:
    """Whole bores are left out if they can be. A bore that most segments have is parted by flow."""
    inner_mm = np.round(inner_mm, 1)
    bore = float(np.sort(inner_mm)[int(_LEFT_OUT[0] * len(inner_mm))])
    wider = f'"inner_mm" > {bore + 0.05:.2f}'
    if np.mean(inner_mm <= bore) <= _LEFT_OUT[1]:
        return wider
    still_to_go = int(_LEFT_OUT[0] * len(inner_mm)) - int(np.sum(inner_mm < bore))
    least_m3h = np.sort(np.nan_to_num(flow_m3h[inner_mm == bore]))[still_to_go]
    return f'({wider} OR ("inner_mm" > {bore - 0.05:.2f} AND "flow_m3h" >= {least_m3h:.3g}))'


def pressure_rules(subject: Subject, field: str, paint: Callable[[str, str], Symbol]) -> list[Rule]:
    """A heading for each pressure step, over classes of its range. `paint` takes a tier and a colour."""
    rules, pressures = [], subject.values(field)
    for tier in (tier for tier in TIERS if tier in subject.distinct("tier")):
        for label, test, rows in _steps(subject, tier):
            limits = round_limits(pressures[rows], palette.TIER_CLASSES[tier])
            ramp = palette.TIER_PRESSURES[tier]
            classes = ranges(subject, subject.field(field), limits, KPA, ramp, partial(paint, tier))
            rules.append(Rule(subject.say(label), test, children=classes))
    return rules


def _steps(subject: Subject, tier: str) -> Iterator[tuple[Text, str, Bools]]:
    """The groups of a tier's zones that have like working pressures, each with its label, test and rows."""
    in_tier, test = (subject.frame["tier"] == tier).to_numpy(), f'"tier" = {string(tier)}'
    working_kpa = subject.values("working_kpa")
    found = np.unique(working_kpa[in_tier & ~np.isnan(working_kpa)])
    tops = [*found[:-1][found[1:] >= STEP_RATIO * found[:-1]], *found[-1:]]
    if not 1 < len(tops) <= _MOST_STEPS:
        yield TIERS[tier], test, in_tier
        return
    for below, top in pairwise([0.0, *map(float, tops)]):
        label = Text("{tier}, {top} {unit}", {"tier": TIERS[tier], "top": top, "unit": KPA})
        within = f'"working_kpa" > {below} AND "working_kpa" <= {top}'
        yield label, f"{test} AND {within}", in_tier & (working_kpa > below) & (working_kpa <= top)
