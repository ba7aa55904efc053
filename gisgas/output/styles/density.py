"""How crowded a layer is, and so the scale from which its style leaves things out or draws them smaller."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ...model.arrays import Bools, Floats
from ...model.text import msg
from . import palette
from .qml.markup import string
from .qml.renderers import OTHERWISE, Rule, by_rules, single
from .qml.scales import is_close_up, last_scale
from .qml.symbols import Size, Symbol, quick_line
from .subject import Subject

_FREE_MM2 = 10_000
"""Features that together need less of the map than this never crowd it. A small screen has twice as much."""
_SAMPLE, _PROBES, _NEIGHBOURS = 3000, 60, 8
_SCALES = np.outer(10.0 ** np.arange(2, 8), [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).ravel()[7:]
_DEGREE_M = 111_200
_SMALLEST = 0.35
"""The share of its size that a symbol keeps at any scale."""


def crowding_scale(subject: Subject, room_mm: float, rows: Bools | None = None) -> float:
    """The round scale at which each feature, or each of these rows, has a square of this side to itself.

    Infinite where they are too few to crowd a map.
    """
    shapes = np.asarray(subject.frame["geometry"].values) if "geometry" in subject.frame else np.array([])
    shapes = shapes if rows is None or not len(shapes) else shapes[rows]
    if len(shapes) * room_mm**2 <= _FREE_MM2:
        return math.inf
    sample = shapes[np.random.default_rng(0).permutation(len(shapes))[:_SAMPLE]]
    bounds = shapely.bounds(sample)
    centres = ((bounds[:, :2] + bounds[:, 2:]) / 2)[np.isfinite(bounds).all(axis=1)]
    if len(centres) <= _NEIGHBOURS:
        return math.inf
    spacing_m = _spacing(_in_metres(centres, subject)) * math.sqrt(len(sample) / len(shapes))
    return float(_SCALES[np.abs(_SCALES - 1000 * spacing_m / room_mm).argmin()])


def generalised(
    subject: Subject, scale: float, close_up: Sequence[Rule], afar: Rule | None = None
) -> list[Rule]:
    """The rules `close_up` down to a crowding scale, and beyond it only the rule `afar`.

    QGIS asks the file only for the features that the rules of the current scale take, if their tests can be
    put in SQL. So the tests of `afar`, and of any rule beside these, use no variable and no `coalesce`.
    With no rule at all for a scale, it would ask for every feature.
    """
    if math.isinf(scale):
        return list(close_up)
    near = Rule(
        subject.say(msg("Close up")), is_close_up(scale), children=close_up, to_scale=last_scale(scale)
    )
    afar = afar or Rule(subject.say(msg("From afar: not drawn")), "FALSE")
    return [near, afar._replace(from_scale=scale)]


def until_crowded(subject: Subject, room_mm: float, symbol: Symbol) -> str:
    """The renderer of a background with one symbol, which is left out from afar."""
    scale = crowding_scale(subject, room_mm)
    if math.isinf(scale):
        return single(symbol)
    near, afar = generalised(subject, scale, [])
    return by_rules([near._replace(symbol=symbol), afar])


def line_from_afar(classes: Sequence[Rule], width: Size) -> Symbol:
    """One symbol in the colours of these classes. It is quicker, and adds no class to the legend."""
    colours = {_colour_of(rule) for rule in _leaves(classes)}
    if len(colours) == 1:
        return quick_line(colours.pop(), width)
    return quick_line(palette.NEUTRAL, width, computed_colour=_first_colour(classes))


def shrinking(
    subject: Subject, room_mm: float, rules: Sequence[Rule], rows: Bools | None = None
) -> list[Rule]:
    """For what must never be left out: where the features crowd, their symbols shrink with the map."""
    scale = crowding_scale(subject, room_mm, rows)
    if math.isinf(scale):
        return list(rules)
    factor = f"coalesce(clamp({_SMALLEST}, {scale:.0f} / @map_scale, 1), 1)"

    def shrunk(rule: Rule) -> Rule:
        symbol = rule.symbol and rule.symbol.times(factor)
        return rule._replace(symbol=symbol, children=[shrunk(child) for child in rule.children])

    return [shrunk(rule) for rule in rules]


def _leaves(rules: Sequence[Rule]) -> list[Rule]:
    return [leaf for rule in rules for leaf in (_leaves(rule.children) if rule.children else [rule])]


def _colour_of(rule: Rule) -> str:
    channels = rule.symbol.parts[0].options["line_color"].split(",") if rule.symbol else []
    return "#" + bytes(map(int, channels[:3])).hex()


def _first_colour(rules: Sequence[Rule]) -> str:
    """An expression for the colour of the first rule that a feature passes."""
    listed = [(rule.equals, _colour_of(rule)) for rule in rules if rule.equals]
    if listed:
        pairs = ", ".join(f"{string(text)}, {string(colour)}" for (_, text), colour in listed)
        others = _first_colour([rule for rule in rules if not rule.equals])
        return f"coalesce(map_get(map({pairs}), {listed[0][0][0]}), {others})"
    cases = [
        f"WHEN {'TRUE' if rule.test == OTHERWISE else rule.next_test or rule.test} "
        f"THEN {_first_colour(rule.children) if rule.children else string(_colour_of(rule))}"
        for rule in rules
    ]
    return f"CASE {' '.join(cases)} END" if cases else "NULL"


def _in_metres(xy: Floats, subject: Subject) -> Floats:
    """In the metres of the layer's own map, which QGIS takes its scale from."""
    crs = getattr(subject.frame, "crs", None)
    if crs is None or not crs.axis_info:
        return xy
    if crs.is_geographic:
        return xy * _DEGREE_M * np.array([abs(math.cos(math.radians(np.median(xy[:, 1])))), 1])
    return xy * float(crs.axis_info[0].unit_conversion_factor)


def _spacing(xy: Floats) -> float:
    """The side of the square that a typical point has: k neighbours within r give r·√(π/k).

    The median takes no account of empty land between districts, or of a stray feature.
    """
    distances = np.linalg.norm(xy[:_PROBES, None] - xy[None], axis=2)
    reach = np.partition(distances, _NEIGHBOURS, axis=1)[:, _NEIGHBOURS]
    return float(np.median(reach)) * math.sqrt(math.pi / _NEIGHBOURS)
