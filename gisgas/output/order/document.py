"""What a shut-off order says, and in what sequence: the facts, the map, the steps, and who loses gas."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from ...model.answer import Answer, name_cells, titled, without_commands
from ...model.errors import place
from ...model.results import Results
from ...model.text import Text, msg, render
from ...model.topics.operations import ISOLATION_STATES
from ...model.units import M3H
from ..isolation import affected_by_isolation, closing_steps
from ..sheets.lettering import fitted, plain, shortened
from ..sheets.panel import scale_bar, scale_name
from ..sheets.shapes import WHITE, Area, Box, Item, Label, arrowhead, moved
from ..sheets.sheet import Sheet
from ..study_rows import Summary, named_rows
from .pages import BODY, Column, Pages
from .section_map import Drawn, Mark, SectionMap, corner_boxes

TITLE = msg("Shut-off order")
_MAP_MM, _CLOSE_UP_MM, _SIGNING_MM, _LEGEND_ROW_MM = 112.0, 76.0, 10.0, 7.0
_CLOSE_UP_SCALE = 2000
_FINDABLE_SCALE = 5000
"""On a map of a smaller scale a valve cannot be found in the street, so each step gets a close-up."""


def make_order(
    results: Results,
    layers: Mapping[str, Any],
    summary: Summary,
    answer: Answer,
    *,
    project: str,
    made: datetime,
    lang: str,
) -> list[Sheet]:
    """The pages for an isolation's layers, summary and answer. Every sentence of the answer is on them."""
    order = _Order(results, layers, summary, lang)
    scenario = summary["basis"]["scenario"]
    facts = [
        msg(
            "Project: {name}",
            name=[name for name in (results.settings["title.site"], project) if name] or "—",
        ),
        msg("Scenario: {name}", name=scenario or msg("none, the project as it stands")),
        msg("Date: {date}", date=f"{made:%Y-%m-%d %H:%M}" if lang == "en" else f"{made:%d.%m.%Y %H:%M}"),
    ]
    order.add_opening(facts, answer)
    whole = order.add_map()
    order.add_steps()
    order.add_other_valves()
    order.add_signatures()
    order.add_affected()
    if order.map.scale > _FINDABLE_SCALE or not whole.is_complete:
        order.add_close_ups()
    footer = [TITLE, facts[2], order.pipe, *facts[: 2 if scenario else 1]]
    return order.pages.sheets(TITLE.render(lang), " · ".join(map(order.say, footer)), lang)


class _Order:
    def __init__(self, results: Results, layers: Mapping[str, Any], summary: Summary, lang: str) -> None:
        self._results, self._summary, self._lang = results, summary, lang
        self.pipe = place("pipes", summary["pipe_fid"], summary["pipe_name"], with_fid=True)
        self.pages = Pages()
        self.map = SectionMap(results, layers, summary["pipe_fid"], (BODY.width, _MAP_MM), lang)
        self._steps = closing_steps(summary)
        self._stuck = [row["feature"] for row in summary["stuck"] if row["in_section"]]
        self._closed = self.map.closed_valves()
        self._names = self._name_sites()
        self._marks = [
            self._mark(row["layer"], row["feature"], msg("Step {number}", number=number))
            for number, row in enumerate(self._steps, 1)
        ]
        self._marks += [self._mark("valves", fid, msg("stays closed")) for fid in self._closed]
        self._marks += [
            self._mark("valves", fid, msg("will not close"), is_stuck=True) for fid in self._stuck
        ]

    def say(self, text: Text) -> str:
        return plain(text.render(self._lang))

    def add_opening(self, facts: Sequence[Text], answer: Answer) -> None:
        self.pages.paragraph(self.say(TITLE), 4.5, bold=True)
        if at := self._summary["at"]:
            site = msg(
                "Place of the work ({axes}): {place}", axes=self._axes(), place="; ".join(self._written(at))
            )
            facts = [*facts, site]
        for fact in facts:
            self.pages.paragraph(self.say(fact))
        self.pages.skip(2)
        sentences = [self.say(block) for block in without_commands(answer) if isinstance(block, Text)]
        headline, *others = map(_capitalised, filter(None, sentences))
        self.pages.paragraph(headline, 2.6, bold=True)
        self.pages.paragraph("\n".join(others), 2.1)
        self.pages.skip()

    def add_map(self) -> Drawn:
        drawn = self.map.whole(self.pages.take(_MAP_MM), self._marks)
        self._frame(drawn)
        entries, width = list(drawn.legend.items()), BODY.width / 4
        for start in range(0, len(entries), 4):
            box = self.pages.take(_LEGEND_ROW_MM)
            for column, (text, sample) in enumerate(entries[start : start + 4]):
                left = box.left + column * width
                self.pages.draw(moved(map(_cut_short, sample), left + 5, box.centre[1]))
                cell = Box(left + 10, box.bottom, left + width, box.top)
                self.pages.draw(fitted(text[:1].lower() + text[1:], cell, 1.9, "left"))
        return drawn

    def add_steps(self) -> None:
        if not self._steps:
            return
        columns = [
            self._column(msg("Step"), 11, "centre"),
            self._column(msg("Where"), 52),
            self._column(msg("What to do"), 42),
            self._column(self._axes(), 27, "right"),
            self._column(msg("Time"), 18),
            self._column(msg("Signature"), 30),
        ]
        rows = [
            [str(number), *self._site(row["layer"], row["feature"], ISOLATION_STATES[row["state"]]), "", ""]
            for number, row in enumerate(self._steps, 1)
        ]
        self.pages.heading(self.say(msg("To close")))
        self.pages.table(columns, rows, _SIGNING_MM)
        self.pages.skip(1)
        if crs := self._results["pipes"].crs:
            self.pages.paragraph(self.say(msg("Coordinates are in {crs}.", crs=crs.name)), 1.9)

    def add_other_valves(self) -> None:
        rows = [self._site("valves", fid, msg("stays closed")) for fid in self._closed]
        rows += [self._site("valves", fid, msg("will not close")) for fid in self._stuck]
        if rows:
            columns = [self._column(msg("Where"), 63), self._column(msg("State"), 90)]
            self.pages.heading(self.say(msg("Other valves of the section")))
            self.pages.table([*columns, self._column(self._axes(), 27, "right")], rows)

    def add_signatures(self) -> None:
        self.pages.skip(7)
        text = msg("Issued by __________________   Carried out by __________________   Date __________")
        self.pages.paragraph(self.say(text))

    def add_affected(self) -> None:
        hit = affected_by_isolation(self._summary)
        if not hit:
            self.pages.heading(self.say(msg("No station, consumer or quarter loses its gas.")), before_mm=0)
            return
        columns = [
            self._column(msg("Who"), 68),
            self._column(msg("State"), 42),
            self._column(titled(msg("Cut off"), M3H), 22, "right"),
            self._column(self._axes(), 48, "right"),
        ]
        rows = (
            [
                self.say(who),
                self.say(ISOLATION_STATES[row["state"]]),
                render(row["unserved_m3h"], self._lang, ".1f") if row["unserved_m3h"] else "",
                "; ".join(self._coordinates(row["layer"], row["feature"])),
            ]
            for who, row in zip(named_rows(hit), hit, strict=True)
        )
        self.pages.heading(f"{self.say(msg('Affected'))}: {len(hit)}")
        self.pages.table(columns, rows)

    def add_close_ups(self) -> None:
        steps, width = self._marks[: len(self._steps)], BODY.width / 2 - 2
        scale = min(_CLOSE_UP_SCALE, self.map.scale // 2)
        if steps:
            self.pages.heading(self.say(msg("Where each step is")), before_mm=_CLOSE_UP_MM + 3)
        for start in range(0, len(steps), 2):
            strip = self.pages.take(_CLOSE_UP_MM + 6)
            for left, mark in zip((strip.left, strip.right - width), steps[start : start + 2], strict=False):
                window = Box(left, strip.bottom, left + width, strip.bottom + _CLOSE_UP_MM)
                self._frame(self.map.around(window, mark, scale, self._marks))
                title = Box(left, window.top, window.right, window.top + 4.5)
                self.pages.draw(fitted(": ".join(mark.lines), title, 2.4, "left", bold=True))

    def _name_sites(self) -> dict[tuple[str, int], str]:
        """A name that another valve or station of the project shares has its fid, though that one is far."""
        names: dict[tuple[str, int], str] = {}
        for layer in ("valves", "stations"):
            features = [(layer, fid, name) for fid, name in self._results[layer]["name"].items()]
            names |= {f[:2]: self.say(cell) for f, cell in zip(features, name_cells(features), strict=True)}
        return names

    def _mark(self, layer: str, fid: int, heading: Text, *, is_stuck: bool = False) -> Mark:
        return Mark(layer, fid, (self.say(heading), shortened(self._names[layer, fid], 32)), is_stuck)

    def _site(self, layer: str, fid: int, state: Text) -> list[str]:
        """The cells for its name with the pipes that it is on, for what to do, and for its coordinates."""
        where = self._names[layer, fid]
        if pipes := self.map.pipe_names(layer, fid):
            where += "\n" + self.say(msg("on: {pipes}", pipes=pipes))
        return [where, self.say(state), "\n".join(self._coordinates(layer, fid))]

    def _coordinates(self, layer: str, fid: int) -> list[str]:
        point = self._results[layer].geometry.loc[fid].representative_point()
        return self._written(point.coords[0][:2])

    def _written(self, xy: Sequence[float]) -> list[str]:
        return [render(value, self._lang, ".6f" if self._in_degrees() else ".0f") for value in xy]

    def _axes(self) -> Text:
        """By their directions, since X is the northing on a Gauss–Krüger grid."""
        return msg("Longitude; latitude") if self._in_degrees() else msg("East; north")

    def _in_degrees(self) -> bool:
        crs = self._results["pipes"].crs
        return bool(crs and crs.is_geographic)

    def _column(self, title: Text, width: float, align: Any = "left") -> Column:
        return Column(self.say(title), width, align)

    def _frame(self, drawn: Drawn) -> None:
        """The map with its border, and its scale and the north on a white ground in two corners."""
        window, scale = drawn.view.window, drawn.view.scale
        left, bottom, right, top = window
        scale_box, north_box = corner_boxes(window)
        items: list[Item] = [
            Area(scale_box.corners, WHITE, None),
            *scale_bar(left + 3, bottom + 1.2, scale, self._lang, 1, 25),
            Label(scale_name(scale, self._lang), left + 61, bottom + 2.6, 1.9, "right"),
            Area(north_box.corners, WHITE, None),
            Label(self.say(msg("N")), right - 3, top - 2.6, 2.2, bold=True),
            arrowhead((right - 3, top - 4.6), 90, 4.4),
            Area(window.corners, None, width=0.3),
        ]
        self.pages.draw(items, drawn.view)


def _capitalised(sentence: str) -> str:
    """One that opens with the kind of a feature is in lower case, and so is the program's name."""
    return sentence if sentence.startswith("gisgas") else sentence[0].upper() + sentence[1:]


def _cut_short(item: Item) -> Item:
    """The plans' samples of lines are longer than this legend has room for."""
    if isinstance(item, Label):
        return item
    return replace(item, points=[(min(max(x, -4), 4), y) for x, y in item.points])
