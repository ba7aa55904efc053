"""The what-if map, whose layers live in memory: pipes by how their pressure has moved, and what is wrong.

Each feature has its class in the field `look`, since a test of rules would take longer than the drawing.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats, Objects
from ...model.registry import LAYERS
from ...model.text import Text, msg
from ...model.topics.operations import ISOLATION_STATES
from . import palette
from .density import crowding_scale
from .network import DETAIL_SCALE
from .qml.labels import labels, lines_of
from .qml.markup import element
from .qml.symbols import Symbol, fill, line, marker, quick_line
from .subject import Subject

_STEPS_PCT = (0.05, 0.3, 2, 10)
"""Of the working pressure. A smaller change than the first is not coloured."""
_FALLS = ("#f2d563", "#eba82d", "#c8701a", "#80430c")
_RISES = ("#a5d2ec", "#62abdb", "#2f7dbd", "#174a87")
_BORES_MM, _WIDTHS_MM = (45, 130), (0.2, 0.4, 0.7)
_STROKES = [
    quick_line(colour, width if colour == palette.NEUTRAL else width + 0.3)
    for colour in (*reversed(_FALLS), palette.NEUTRAL, *_RISES)
    for width in _WIDTHS_MM
]
"""From the greatest fall to the greatest rise, each in every width."""
_TOUCHED = "#e600a0"


class Shade(NamedTuple):
    """One entry of the legend."""

    colour: str
    label: Text


def legend() -> list[list[Shade]]:
    """Rows of the legend. An entry with no colour is a heading."""
    steps = [Text("{step}", {"step": step}) for step in _STEPS_PCT]
    steps[-1] = Text("{step} %", steps[-1].values)
    return [
        [Shade("", msg("Fell by over")), *map(Shade, _FALLS, steps)],
        [Shade("", msg("Rose by over")), *map(Shade, _RISES, steps)],
        [Shade(palette.WRONG, ISOLATION_STATES["short"]), Shade(palette.INK, msg("no gas"))],
    ]


def pipe_looks(segments: Any, change_kpa: Floats) -> Objects:
    """By segment, its state, or where it holds, the number of its stroke in `_STROKES`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        change_pct = np.nan_to_num(100 * change_kpa / segments["working_kpa"].to_numpy())
    step = np.searchsorted(_STEPS_PCT, np.abs(change_pct))
    colour = len(_FALLS) + np.where(change_pct < 0, -step, step)
    width = np.searchsorted(_BORES_MM, segments["inner_mm"].to_numpy())
    strokes = np.array([str(number) for number in range(len(_STROKES))], dtype=object)
    states = segments["state"].to_numpy()
    return np.where(states == "holds", strokes[colour * len(_WIDTHS_MM) + width], states)


def label_scale(pipes: Any) -> int:
    """The smallest scale at which pressures are written on these pipes."""
    return int(min(crowding_scale(Subject(LAYERS["pipes"], pipes, "en", {}), room_mm=14), DETAIL_SCALE))


def symbol_scale(layer: str, features: Any) -> int:
    """The smallest scale at which there is room to point at each of these valves or consumers."""
    return int(min(crowding_scale(Subject(LAYERS[layer], features, "en", {}), room_mm=5), 10**8))


def pipes_style(lang: str, label_scale: int) -> str:
    symbols = {
        **{str(number): stroke for number, stroke in enumerate(_STROKES)},
        "short": quick_line(palette.WRONG, 1.1) + quick_line(palette.INK, 0.2),
        "cut_off": line(palette.INK, 0.7, "dash"),
        "closed": line(palette.NEUTRAL, 0.5, "dot"),
    }
    written = _with_change("pressure_kpa", "change_kpa", 3, lang)
    return _style(symbols, labels(written, "above", points=7, up_to_scale=label_scale, gap_mm=1, room_mm=18))


def points_style(lang: str, label_scale: int) -> str:
    """For the stations, and for the valves and consumers that must show at any scale."""
    colours = {
        "holds": palette.PAPER,
        "short": palette.WRONG,
        "cut_off": palette.INK,
        "closed": palette.NEUTRAL,
    }
    symbols = {
        **{f"stations {state}": _station(colour) for state, colour in colours.items()},
        "consumers short": marker(palette.WRONG, 2, "pentagon"),
        "consumers cut_off": marker(palette.INK, 2, "cross2", outline_mm=0.4),
        "valves closed": _valve(palette.WRONG, 2.8),
    }
    flow = _with_change("flow_m3h", "change_m3h", 0, lang)
    written = f"""if("layer" = 'stations' OR @map_scale <= {label_scale}, {lines_of('"name"', flow)}, NULL)"""
    return _style(symbols, labels(written, "beside", bold=True, priority=10, gap_mm=1))


def small_points_style(label_scale: int) -> str:
    """For open valves and supplied consumers, which show only where there is room."""
    symbols = {"valves": _valve(palette.PAPER, 1.9), "consumers": marker(palette.NEUTRAL, 1.6, "pentagon")}
    return _style(symbols, labels('"name"', "beside", points=7, up_to_scale=label_scale, priority=2))


def quarters_style() -> str:
    symbols = {
        "holds": fill(palette.faded(palette.MUTED, 0.15), outline=palette.faded(palette.MUTED, 0.6)),
        "cut_off": fill(palette.faded(palette.INK, 0.4), outline=palette.INK),
        "partly_off": fill(palette.faded(palette.INK, 0.14), outline=palette.INK, dashes="dash"),
        "short": fill(palette.faded(palette.WRONG, 0.2), outline=palette.WRONG),
    }
    return _style(symbols)


def touched_style(geometry: str) -> str:
    """A halo for the features that the trial changes."""
    halo, clear = palette.faded(_TOUCHED, 0.45), palette.faded(_TOUCHED, 0)
    symbols = {
        "Point": marker(clear, 8, outline=_TOUCHED, outline_mm=0.5),
        "LineString": line(halo, 3),
        "Polygon": fill(clear, outline=_TOUCHED, outline_mm=0.7),
    }
    return _style({"touched": symbols[geometry]})


def _station(colour: str) -> Symbol:
    arrow = palette.INK if colour == palette.PAPER else palette.PAPER
    return marker(colour, 4.6, "square", outline_mm=0.4) + marker(arrow, 3, "equilateral_triangle", angle=90)


def _valve(colour: str, size: float) -> Symbol:
    left, right = (
        marker(colour, size, "equilateral_triangle", angle=angle, offset=(0, size / 2)) for angle in (90, 270)
    )
    return left + right


def _with_change(field: str, change: str, decimals: int, lang: str) -> str:
    """An expression such as `2.314 (-0.12)`, with no bracket where the change rounds to nothing."""
    moved = f'round("{change}", {decimals})'
    bracket = f"if({moved} <> 0, ' (' || if({moved} > 0, '+', '') || to_string({moved}) || ')', '')"
    text = f'to_string(round("{field}", {decimals})) || {bracket}'
    return text if lang == "en" else f"replace({text}, '.', ',')"


def _style(symbols: Mapping[str, Symbol], written: str = "") -> str:
    categories = (element("category", value=look, symbol=n, render="true") for n, look in enumerate(symbols))
    renderer = element(
        "renderer-v2",
        element("categories", *categories),
        element("symbols", *(symbol.xml(str(number)) for number, symbol in enumerate(symbols.values()))),
        type="categorizedSymbol",
        attr="look",
    )
    return element(
        "qgis",
        renderer,
        written,
        version="3.22.0",
        styleCategories="Symbology|Labeling",
        labelsEnabled=bool(written),
    )
