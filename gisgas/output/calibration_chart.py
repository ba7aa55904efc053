"""The chart of measured against calculated: a row of two panels for each tier, and one for flows."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from ..model.answer import titled
from ..model.errors import InputError, Problem
from ..model.registry import LAYERS
from ..model.terms import TIERS
from ..model.text import Text, msg, render
from ..model.units import KPA, M3H, PA
from .calibration import gauge_name
from .saving import staged
from .sheets.axes import GRID_COLOUR, Axis, value_grid
from .sheets.lettering import shortened, text_width
from .sheets.pdf import write_pdf
from .sheets.render import write_picture
from .sheets.shapes import GREY, WHITE, Area, Box, Item, Label, Line, circle
from .sheets.sheet import FORMATS, Paper, Sheet
from .styles import palette

_WIDTH_MM, _ROW_MM, _HEAD_MM, _PANEL_MM = 210.0, 88.0, 22.0, 64.0
_FITTED = palette.TIERS["low"]
_FAR = 3.0
"""A reading that is missed by more standard errors than this is named."""
_MOST_NAMED = 5


def check_chart_path(path: Path) -> None:
    if path.suffix.lower().lstrip(".") not in FORMATS:
        raise InputError(Problem(msg('"{path}" must end in .png, .pdf or .svg.', path=str(path))))


def write_chart(readings: pd.DataFrame, path: Path, lang: str) -> None:
    """`readings` is the layer `gauge_fit`."""
    check_chart_path(path)
    if readings.empty:
        raise InputError(Problem(msg("With no gauges there is nothing to chart. Leave the chart out.")))
    sheet = chart_sheet(readings, lang)
    with staged([path]) as [draft]:
        if path.suffix.lower() == ".pdf":
            write_pdf([sheet], draft)
        else:
            write_picture(sheet, draft)


def chart_sheet(readings: pd.DataFrame, lang: str) -> Sheet:
    is_flow = readings["reads"] == "flow"
    groups = [
        *(
            (label, PA if tier == "low" else KPA, readings[~is_flow & (readings["tier"] == tier)])
            for tier, label in TIERS.items()
        ),
        (msg("flow through a station"), M3H, readings[is_flow]),
    ]
    groups = [group for group in groups if len(group[2])]
    paper = Paper("", _WIDTH_MM, _HEAD_MM + _ROW_MM * len(groups))
    title = LAYERS["gauge_fit"].label.render(lang)
    items = [Label(title, 10, paper.height - 8, 3.6, "left", bold=True), *_legend(paper.height - 16, lang)]
    for number, (label, unit, rows) in enumerate(groups):
        top = paper.height - _HEAD_MM - _ROW_MM * number - 8
        figures = ["measured", "before", "calculated", "error"]
        rows = rows.assign(**{name: rows[name] * (1000 if unit is PA else 1) for name in figures})
        items.append(Label(label.render(lang), 28, top + 4, 2.8, "left", bold=True))
        items += _against(rows, Box(28, top - _PANEL_MM, 28 + _PANEL_MM, top), unit, lang)
        items += _misfits(rows, Box(122, top - _PANEL_MM, _WIDTH_MM - 8, top), unit, lang)
    return Sheet("calibration", title, paper, items)


def _against(rows: pd.DataFrame, box: Box, unit: Text, lang: str) -> list[Item]:
    """A model that meets its gauges lies on the diagonal."""
    low, high = _span(rows[["measured", "before", "calculated"]].to_numpy(), rows["error"].max())
    across, up = (Axis.covering(max(low, 0), high, *ends) for ends in (box[::2], box[1::2]))
    items = _frame(box, across, up, titled(msg("Calculated"), unit), unit, lang)
    items.append(Line(((box.left, box.bottom), (box.right, box.top)), 0.25, GREY))
    for row in rows.itertuples():
        x, before, after = across.at(row.measured), up.at(row.before), up.at(row.calculated)
        items += [Line(((x, before), (x, after)), 0.13, GREY), _dot(x, before, None)]
    return items + [
        _dot(across.at(r.measured), up.at(r.calculated), _colour(r.misfit)) for r in rows.itertuples()
    ]


def _misfits(rows: pd.DataFrame, box: Box, unit: Text, lang: str) -> list[Item]:
    """What is left after calibration, with a bar of two standard errors to each side."""
    left, reach = (rows["measured"] - rows["calculated"]).to_numpy(), 2 * rows["error"].to_numpy()
    low, high = _span(rows["measured"].to_numpy(), rows["error"].max())
    across = Axis.covering(max(low, 0), high, box.left, box.right)
    up = Axis.covering(*_span(np.concatenate([left - reach, left + reach, [0]]), 0), box.bottom, box.top)
    items = _frame(box, across, up, titled(msg("Measured less calculated"), unit), unit, lang)
    items.append(Line(((box.left, up.at(0)), (box.right, up.at(0))), 0.25, GREY))
    named = rows["misfit"].abs().nlargest(_MOST_NAMED).index
    for row, value, bar in zip(rows.itertuples(), left, reach, strict=True):
        x, y, colour = across.at(row.measured), up.at(value), _colour(row.misfit)
        items += [Line(((x, up.at(value - bar)), (x, up.at(value + bar))), 0.2, colour), _dot(x, y, colour)]
        if abs(row.misfit) > _FAR and row.Index in named:
            name, is_left = shortened(gauge_name(row.name, row.gauge_fid), 20), x < box.centre[0]
            items.append(Label(name, x + (2 if is_left else -2), y, 2.2, "left" if is_left else "right"))
    return items


def _span(values: np.ndarray, least_margin: float) -> tuple[float, float]:
    margin = max(0.04 * float(np.ptp(values)), least_margin)
    return float(values.min()) - margin, float(values.max()) + margin


def _frame(box: Box, across: Axis, up: Axis, name: Text, unit: Text, lang: str) -> list[Item]:
    """A panel whose level axis is the measured value. Its figures are thinned until they have room."""
    decimals = max(0, -math.floor(math.log10(across.step) + 1e-9))
    ticks = across.ticks()
    figures = [render(value, lang, f".{decimals}f") for value in ticks]
    every = math.ceil((text_width(figures[-1], 2.2) + 2) * (len(ticks) - 1) / box.width)
    items: list[Item] = [
        Line(((across.at(value), box.bottom), (across.at(value), box.top)), 0.13, GRID_COLOUR)
        for value in ticks
    ]
    items += [
        Label(figure, across.at(value), box.bottom - 3, 2.2)
        for value, figure in zip(ticks[::every], figures[::every], strict=True)
    ]
    items.append(Label(titled(msg("Measured"), unit).render(lang), box.centre[0], box.bottom - 9, 2.5))
    return [*items, *value_grid(box, up, name.render(lang), lang)]


def _legend(y: float, lang: str) -> list[Item]:
    entries = [
        (None, msg("Before calibration")),
        (_FITTED, msg("After calibration, ± 2 errors")),
        (palette.WRONG, msg("missed by over 3 errors")),
    ]
    items: list[Item] = []
    x = 11.0
    for colour, label in entries:
        items += [_dot(x, y, colour), Label(label.render(lang), x + 2.5, y, 2.4, "left")]
        x += text_width(label.render(lang), 2.4) + 10
    return items


def _colour(misfit: float) -> str:
    return palette.WRONG if abs(misfit) > _FAR else _FITTED


def _dot(x: float, y: float, colour: str | None) -> Area:
    return Area(circle(x, y, 0.8), colour or WHITE, colour or GREY)
