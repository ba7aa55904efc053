"""The maps of a shut-off order: the whole section, and the surroundings of one step. They hold in grey."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from pandas import DataFrame

from ...model.results import Results
from ...model.text import Text, msg
from ...model.topics.operations import ISOLATED_PIPES
from ..sheets import symbols
from ..sheets.backdrop import draw_backdrop
from ..sheets.board import Board
from ..sheets.captions import Caption, Subject
from ..sheets.lettering import shortened
from ..sheets.placement import place_captions
from ..sheets.plan import Plan
from ..sheets.shapes import BLACK, WHITE, Area, Box, Item, Line, circle, moved
from ..sheets.sheet import MapView
from ..sheets.sites import draw_faint_quarters
from ..sheets.symbols import ALARM_COLOUR, CLOSED_PEN, Pen
from ..sheets.town import Town, ground_of, lay_out, records
from ..sheets.valves import valves_on

_SCALES = [step * 10**power for power in range(3, 8) for step in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5)]
_MARGIN_MM, _MARK_MM, _MARK_TEXT_MM, _NAME_MM = 16.0, 2.7, 2.4, 1.8
_PENS = {
    "": Pen(0.3, "#55708f"),
    "cut_off": Pen(0.6, "#d97706", (1.6, 0.7)),
    "vented": Pen(1.3, ALARM_COLOUR),
}
_CUT_OFF_FILL = "#f9e0c0"
_MOST_OTHERS = 40
"""With more valves or stations than this in a window, only those of the order are drawn."""
_TOUCH_MM = 1e-3


class Mark(NamedTuple):
    """A valve or a station that the order names."""

    layer: str
    fid: int
    lines: tuple[str, ...]
    is_stuck: bool = False


class Drawn(NamedTuple):
    view: MapView
    legend: Mapping[str, Sequence[Item]]
    is_complete: bool
    """Every mark in the window found room for its caption."""


class SectionMap:
    def __init__(
        self, results: Results, layers: Mapping[str, Any], pipe: int, size: tuple[float, float], lang: str
    ) -> None:
        """`layers` are the isolation's. The scale is the largest at which the section fits `size`, in mm."""
        to_metres, segments = ground_of(results).shapes_to_metres, results["segments"]
        states = layers["isolation_pipes"].set_index("segment")["state"]
        state = segments["segment"].map(states).fillna("").to_numpy(dtype=object)
        is_shown = state == "vented" if (state == "vented").any() else segments["pipe_fid"] == pipe
        bounds_m = Box(*shapely.total_bounds(to_metres(np.asarray(segments.geometry.values[is_shown]))))
        least = 1000 * max(
            bounds_m.width / (size[0] - 2 * _MARGIN_MM), bounds_m.height / (size[1] - 2 * _MARGIN_MM)
        )
        self.scale = round(next((scale for scale in _SCALES if scale >= least), least))
        self._centre = tuple(1000 * metres / self.scale for metres in bounds_m.centre)
        self._town = town = lay_out(results, self.scale, lang, to_metres)
        town.layers["segments"] = town["segments"].assign(state=town["segments"]["segment"].map(states))
        town.layers["valves"] = valves_on(town, town["segments"])
        points, quarters = layers["isolation_points"], layers["isolation_quarters"]
        is_dry = (points["layer"] == "consumers") & (points["state"] == "cut_off")
        town.layers["consumers"] = town["consumers"].loc[points["feature"][is_dry].tolist()]
        self._dry_quarters = quarters["feature"][quarters["state"].isin(["cut_off", "partly_off"])].tolist()

    def closed_valves(self) -> list[int]:
        """The fids of the valves that bound the section and are closed already."""
        segments, valves = self._town["segments"], self._town["valves"]
        valves = valves[valves["closed"].astype(bool)]
        section = shapely.STRtree(segments["shape"][segments["state"] == "vented"].to_numpy())
        touching = section.query(
            shapely.buffer(valves["shape"].to_numpy(), _TOUCH_MM), predicate="intersects"
        )
        return [int(fid) for fid in valves.index[np.unique(touching[0])]]

    def pipe_names(self, layer: str, fid: int) -> list[str]:
        """The names of the pipes that meet at a valve or a station."""
        segments = self._town["segments"]
        distance = shapely.distance(segments["shape"].to_numpy(), self._town[layer]["shape"].loc[fid])
        fids = segments["pipe_fid"][distance <= distance.min() + _TOUCH_MM]
        return sorted(set(self._town["pipes"]["name"].loc[fids]) - {""})

    def whole(self, window: Box, marks: Sequence[Mark]) -> Drawn:
        return self._draw(window, self._centre, self.scale, marks)

    def around(self, window: Box, mark: Mark, scale: float, marks: Sequence[Mark]) -> Drawn:
        """The mark stands in the middle, and its caption chooses its place first."""
        point = self._town[mark.layer]["shape"].loc[mark.fid]
        return self._draw(window, (point.x, point.y), scale, sorted(marks, key=lambda each: each != mark))

    def _draw(self, window: Box, centre: Sequence[float], scale: float, marks: Sequence[Mark]) -> Drawn:
        factor = self.scale / scale
        x, y = centre[0] * factor, centre[1] * factor
        seen = Box(x - window.width / 2, y - window.height / 2, x + window.width / 2, y + window.height / 2)
        town, plan = self._town.part(Box(*(edge / factor for edge in seen)), scale), Plan()
        self._draw_quarters(plan, town)
        draw_backdrop(plan, town)
        _draw_pipes(plan, town)
        _draw_sites(plan, town, marks)
        captions = [_draw_mark(plan, town, mark) for mark in marks if mark.fid in town[mark.layer].index]
        _name_pipes(plan, town)
        board = Board(plan.obstacles(), seen, corner_boxes(seen))
        place_captions(board, [*captions, *plan.captions])

        dx, dy = window.left - seen.left, window.bottom - seen.bottom
        backdrop = moved(plan.drawn(backdrop=True), dx, dy)
        items = moved([*plan.drawn(backdrop=False), *board.all_items()], dx, dy)
        view = MapView(window, scale, (-dx * scale / 1000, -dy * scale / 1000), backdrop, items)
        return Drawn(view, plan.legend, all(caption in board.places for caption in captions))

    def _draw_quarters(self, plan: Plan, town: Town) -> None:
        draw_faint_quarters(plan, town)
        dry = town["quarters"][town["quarters"].index.isin(self._dry_quarters)]
        if len(dry):
            areas = symbols.areas(dry["shape"].to_numpy(), _CUT_OFF_FILL, _PENS["cut_off"].colour, 0.15)
            plan.draw("quarters", areas, backdrop=True)
            sample = Area(Box(-4, -1.6, 4, 1.6).corners, _CUT_OFF_FILL, _PENS["cut_off"].colour)
            plan.legend[town.say(msg("quarter that loses gas"))] = [sample]
            _name_features(plan, dry.assign(shape=shapely.make_valid(dry["shape"].to_numpy())), "quarters")


def corner_boxes(window: Box) -> tuple[Box, Box]:
    """The room for a map's scale, and that for its north arrow."""
    left, bottom, right, top = window
    return Box(left, bottom, left + 62, bottom + 7), Box(right - 6, top - 10, right, top)


def _draw_pipes(plan: Plan, town: Town) -> None:
    segments = town["segments"]
    state = segments["state"].where(segments["state"].isin(["vented", "cut_off", "already_off"]), "")
    labels = {**ISOLATED_PIPES, "": msg("keeps its gas")}
    for name, pen in {"already_off": CLOSED_PEN, **_PENS}.items():
        if (state == name).any():
            plan.draw("pipes", symbols.lines(segments["shape"][state == name].to_numpy(), pen))
            plan.legend[town.say(labels[name])] = [Line(((-4, 0), (4, 0)), *pen)]


def _draw_sites(plan: Plan, town: Town, marks: Sequence[Mark]) -> None:
    """The consumers that lose gas, and the other valves and stations, which must not be taken for a step."""
    for x, y in shapely.get_coordinates(town.shapes("consumers")).tolist():
        plan.draw("consumers", symbols.consumer(x, y, False))
        plan.legend[town.say(msg("consumer that loses gas"))] = symbols.consumer(0, 0, False)
    for layer in ("valves", "stations"):
        others = town[layer][~town[layer].index.isin([mark.fid for mark in marks if mark.layer == layer])]
        if len(others) <= _MOST_OTHERS:
            for row in records(others):
                plan.draw(layer, _symbol(layer, row))
            _name_features(plan, others, layer)
        if layer == "valves" and 0 < len(others) <= _MOST_OTHERS:
            plan.legend[town.say(msg("other valve: leave it as it is"))] = symbols.valve(0, 0, 0, False)


def _symbol(layer: str, row: Any) -> list[Item]:
    if layer == "stations":
        return symbols.station(row.shape.x, row.shape.y, False)
    return symbols.valve(row.shape.x, row.shape.y, row.turn, row.closed)


def _draw_mark(plan: Plan, town: Town, mark: Mark) -> Caption:
    """A ring round a valve or a station that must be shut, and a cross over a valve that is stuck."""
    [row] = records(town[mark.layer].loc[[mark.fid]])
    x, y = row.shape.x, row.shape.y
    if mark.is_stuck:
        sign: list[Item] = [Line(((-2.4, side), (2.4, -side)), 0.6) for side in (-2.4, 2.4)]
        plan.draw("marks", [*_symbol(mark.layer, row), *moved(sign, x, y)])
    else:
        sign = [Area(circle(0, 0, _MARK_MM + (mark.layer == "stations")), WHITE, BLACK, 0.6)]
        plan.draw("marks", [*moved(sign, x, y), *_symbol(mark.layer, row)])
    if mark.layer == "valves":
        meaning = msg("will not close") if mark.is_stuck else msg("must be closed")
        plan.legend[town.say(meaning)] = [*sign, *symbols.valve(0, 0, 0, False)]
    subject = Subject((mark.layer, mark.fid), Text(""))
    size, reach = _MARK_TEXT_MM, _MARK_MM + 0.8
    return Caption(subject, row.shape, (mark.lines,), size, "marks", bold=True, clearance=reach, vital=True)


def _name_pipes(plan: Plan, town: Town) -> None:
    """Each name once, on the longest of its pipes, unless it is written there already as a street's."""
    written = {caption.forms[0][0] for caption in plan.captions}
    pipes = town["pipes"].iloc[np.argsort(-shapely.length(town.shapes("pipes")), kind="stable")]
    pipes = pipes[[shortened(name) not in written for name in pipes["name"]]] if len(pipes) else pipes
    _name_features(plan, pipes.drop_duplicates("name"), "pipes")


def _name_features(plan: Plan, features: DataFrame, layer: str) -> None:
    """The first few get their names, where those have room."""
    reach = symbols.STATION_RADIUS if layer == "stations" else 1.2
    for row in records(features[features["name"] != ""].iloc[:_MOST_OTHERS]):
        forms = ((shortened(row.name, 30),),)
        plan.captions.append(Caption(None, row.shape, forms, _NAME_MM, layer, "#444444", clearance=reach))
