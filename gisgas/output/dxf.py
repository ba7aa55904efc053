"""The network as a DXF drawing, for CAD."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from geopandas import GeoSeries
from pyproj import CRS

from ..model.arrays import Objects
from ..model.results import Results
from .basis import describe_scenario
from .protection import Protection
from .sheets.board import Board
from .sheets.captions import Key
from .sheets.crowding import Crowding
from .sheets.highlights import with_highlights
from .sheets.lettering import baseline
from .sheets.placement import place_captions
from .sheets.plan import Plan
from .sheets.plans import whole_network
from .sheets.protected import ZONE_COLOUR
from .sheets.shapes import BLACK, THIN, Area, Box, Item, Label, Line, Points
from .sheets.symbols import ALARM_COLOUR, areas
from .sheets.town import ground_of, lay_out

_MOST_DISTORTION = 0.01
_PATIENCE = 900
_LONGEST_LEADER = 30.0
"""In heights of the text. With no details to go to, a boxed-in caption may go further than on a sheet."""
_SMALLER = (3.0, 20.0)
"""How many times smaller a caption with no room is written: at least, and at most."""
_UNITS = {1.0: 6, 0.001: 4, 0.3048: 2}
"""The codes of $INSUNITS, by the unit's length in metres."""
_FOREGROUND = 7
"""The colour that CAD shows white on a dark screen, and prints black."""


@dataclass(frozen=True, eq=False)
class Drawing:
    """Named layers of items, in millimetres of paper. `units_per_mm` takes them into `crs`."""

    layers: dict[str, list[Item]]
    crs: CRS | None
    units_per_mm: float
    small_labels: int
    """How many captions had no room at their full size."""


def make_drawing(results: Results, scale: float, lang: str, *, protection_zones: bool = False) -> Drawing:
    """Symbols and text are sized for printing at 1:`scale`."""
    own, crs = results["pipes"].crs, _drawing_crs(results)
    unit_m = _unit_m(crs)

    def to_metres(shapes: Objects) -> Objects:
        shapes = shapes if crs is own else np.asarray(GeoSeries(shapes, crs=own).to_crs(crs).values)
        return shapely.transform(shapes, lambda xy: xy * unit_m)

    town = with_highlights(lay_out(results, scale, lang, to_metres))
    plan = whole_network(town)
    bounds = Box(*shapely.total_bounds(town.shapes("pipes", "stations", "consumers", "quarters")))
    board, crowding = Board(plan.obstacles(), bounds.grown(100 * town.text_mm)), Crowding(plan.captions)
    untried = {each for each in crowding.hopeless() if not each.vital}
    captions = [caption for caption in plan.captions if caption not in untried]
    place_captions(board, captions, _PATIENCE, _LONGEST_LEADER)
    given = {each.subject.key for each in board.places if each.subject}
    for caption in board.places:
        plan.draw(f"labels_{caption.layer}", board.items(caption))
    plan.draw("labels_small", small := list(_small_labels(crowding, given)))
    if protection_zones:
        _draw_protection(
            plan, results, lambda shapes: shapely.transform(to_metres(shapes), lambda xy: xy * 1000 / scale)
        )
    for text in describe_scenario(results.summary):
        corner = bounds.left, bounds.top + 10 * town.text_mm
        plan.draw("scenario", [Label(text.render(lang), *corner, 3 * town.text_mm, "left", bold=True)])
    layers = {f"GAS_{name.upper()}": items for name, items in plan.layers.items() if items}
    return Drawing(layers, crs, scale / 1000 / unit_m, len(small))


def _draw_protection(plan: Plan, results: Results, to_paper: Callable[[Objects], Objects]) -> None:
    protection = Protection(results)
    intruders = protection.buildings[~protection.buildings["own_supply"].astype(bool)]
    for layer, frame, colour in (
        ("zones", protection.zones, ZONE_COLOUR),
        ("buildings", intruders, ALARM_COLOUR),
    ):
        plan.draw(
            f"protection_{layer}", areas(to_paper(np.asarray(frame.geometry.values)), None, colour, THIN)
        )


def _small_labels(crowding: Crowding, given: set[Key]) -> Iterator[Label]:
    """A caption with no room, in one line at its feature, as small as its crowd asks. In CAD one zooms in."""
    figures = zip(crowding.captions, crowding.xy.tolist(), crowding.enlargement.tolist(), strict=True)
    for caption, (x, y), enlargement in figures:
        if caption.subject and caption.subject.key not in given:
            size = caption.size / min(max(2 * enlargement, _SMALLER[0]), _SMALLER[1])
            text = ("=" if caption.layer == "nodes" else " ").join(caption.forms[0][:2])
            yield Label(text, x, y + size, size, colour=caption.colour)


def _unit_m(crs: CRS | None) -> float:
    return float(crs.axis_info[0].unit_conversion_factor) if crs and crs.axis_info else 1.0


def _drawing_crs(results: Results) -> CRS | None:
    """The project's own, unless lengths measured in it would be wrong: then the UTM zone."""
    pipes = results["pipes"]
    crs = pipes.crs
    if crs is None or not (crs.is_projected or crs.is_geographic):
        return crs
    corners = ground_of(results).from_metres(np.array([[0.0, 0.0], [100.0, 0.0], [0.0, 100.0]]))
    stretch = np.hypot(*(corners[1:] - corners[0]).T) * _unit_m(crs) / 100
    return (
        crs if crs.is_projected and abs(stretch - 1).max() <= _MOST_DISTORTION else pipes.estimate_utm_crs()
    )


def save_drawing(drawing: Drawing, path: Path) -> None:
    import ezdxf

    document = ezdxf.new("R2010", units=_UNITS.get(round(_unit_m(drawing.crs), 4), 0))
    document.styles.add("GAS", font="arial.ttf")
    document.styles.add("GAS_BOLD", font="arialbd.ttf")
    document.header["$LWDISPLAY"] = 1
    if drawing.crs:
        document.header.custom_vars.append("CRS", drawing.crs.name)
    writer = _Writer(document, drawing.units_per_mm)
    for name, items in drawing.layers.items():
        writer.add_layer(name, items, filled=name != "GAS_QUARTERS" and not drawing.small_labels)
    writer.zoom_to_all()
    document.saveas(path)


def literal(text: str) -> str:
    """Text in which CAD finds no control code.

    >>> literal("5 % ^2"), literal("%%d")
    ('5 % ^ 2', '%%%%%%d')
    """
    text = text.replace("%", "%%%") if "%%" in text else text
    return text.replace("^", "^ ").replace("\\", "\\U+005C")


class _Writer:
    def __init__(self, document: Any, units_per_mm: float) -> None:
        self._document, self._space, self._factor = document, document.modelspace(), units_per_mm
        self._corners: list[Any] = []

    def add_layer(self, name: str, items: list[Item], *, filled: bool) -> None:
        """Entities take their colour and weight from the layer wherever they can.

        Without `filled` even solid symbols are outlines, through which small labels can be read.
        """
        usual = _look(items[0])
        self._document.layers.add(name, **usual)
        for item in items:
            look = _look(item)
            own = {key: value for key, value in look.items() if usual.get(key) != value}
            if "true_color" in usual and "true_color" not in look:
                own["color"] = _FOREGROUND
            attributes = {"layer": name, **own}
            if isinstance(item, Label):
                self._add_text(item, attributes)
            elif isinstance(item, Line):
                self._add_outlines([item.points], {**attributes, **self._dashes(item)}, closed=False)
            else:
                self._add_area(item, attributes, filled)

    def zoom_to_all(self) -> None:
        from ezdxf import zoom

        corners = np.array(self._corners)
        zoom.window(self._space, corners.min(axis=0).tolist(), corners.max(axis=0).tolist())

    def _scaled(self, points: Points) -> list[tuple[float, float]]:
        return [(x * self._factor, y * self._factor) for x, y in points]

    def _add_outlines(self, outlines: Iterable[Points], attributes: dict[str, Any], closed: bool) -> None:
        for points in map(self._scaled, outlines):
            self._space.add_lwpolyline(points, close=closed, dxfattribs=attributes)
            self._corners += points

    def _add_area(self, area: Area, attributes: dict[str, Any], filled: bool) -> None:
        """Only solid symbols are filled, so that nothing hides the drawing underneath."""
        self._add_outlines([area.points, *area.holes], attributes, closed=True)
        if filled and area.fill and area.outline in (None, area.fill):
            hatch = self._space.add_hatch(color=attributes.get("color", 256), dxfattribs=attributes)
            hatch.paths.add_polyline_path(self._scaled(area.points))

    def _add_text(self, label: Label, attributes: dict[str, Any]) -> None:
        from ezdxf.enums import TextEntityAlignment

        looks = {"height": label.size * self._factor, "rotation": label.angle}
        style = "GAS_BOLD" if label.bold else "GAS"
        text = self._space.add_text(literal(label.text), dxfattribs={**attributes, **looks, "style": style})
        align = TextEntityAlignment[label.align.upper().replace("CENTRE", "CENTER")]
        text.set_placement(self._scaled([baseline(label)])[0], align=align)

    def _dashes(self, line: Line) -> dict[str, Any]:
        if not line.dash:
            return {}
        name = "GAS_DASH_" + "_".join(f"{10 * part:.0f}" for part in line.dash)
        if name not in self._document.linetypes:
            parts = [part * self._factor * (-1) ** i for i, part in enumerate(line.dash)]
            self._document.linetypes.add(name, [sum(map(abs, parts)), *parts])
        return {"linetype": name}


def _look(item: Item) -> dict[str, Any]:
    colour = (item.outline or item.fill or BLACK) if isinstance(item, Area) else item.colour
    look: dict[str, Any] = {"color": _FOREGROUND}
    if colour != BLACK:
        look["true_color"] = int(colour[1:], 16)
    if not isinstance(item, Label):
        look["lineweight"] = _lineweight(item.width)
    return look


@cache
def _lineweight(width_mm: float) -> int:
    from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

    return int(min(VALID_DXF_LINEWEIGHTS, key=lambda weight: abs(weight - 100 * width_mm)))
