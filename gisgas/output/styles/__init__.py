"""QGIS styles as QML text, made without QGIS.

A layer's styles come from the module of this package that is named after it. Its `looks(subject)` returns
the layer's looks, the default first. A layer with no module gets a plain look. Every style carries the form.
"""

import math
from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

from ...model.registry import LAYERS
from ...model.text import Text, msg
from ...model.topics.operations import STUDY_THEMES
from . import palette
from .qml.forms import form, has_open_lists
from .qml.markup import element
from .qml.renderers import single
from .qml.symbols import fill, line, marker
from .subject import Look, Subject

DEFAULT = "gisgas"
THEMES = {
    "pressure": msg("Pressure"),
    "size": msg("Size"),
    "velocity": msg("Velocity"),
    "zones": msg("Supply zones"),
    "allocation": msg("Load allocation"),
}
"""Looks of these names, on whichever layers have them, make up a map theme."""


class Style(NamedTuple):
    name: str
    """`gisgas` for the default, and `gisgas_<look>` for the others."""
    title: Text
    qml: str


def layer_styles(
    name: str,
    frame: Any,
    lang: str = "en",
    *,
    fields: Mapping[str, str] | None = None,
    key: str = "fid",
    own: tuple[str, ...] = (),
    catalogue: Any = None,
) -> list[Style]:
    """A layer's styles, the default first, with classes that suit the values in `frame`.

    `fields` are the columns of the table that will be drawn, each with its SQL type: by default the frame's.
    `key` is its column of feature ids. `own` and `catalogue` are for the form, as in `Subject`.
    """
    fields = fields or {column: "" for column in frame.columns if column != "geometry"}
    subject = Subject(LAYERS[name], frame, lang, fields, key, own, catalogue)
    module = f"{__name__}.{name}"
    looks = import_module(module).looks(subject) if find_spec(module) else [_plain(subject)]
    fields_xml = form(subject)
    styles = [
        Style(
            f"{DEFAULT}_{look.name}" if look.name else DEFAULT,
            look.title or (THEMES | STUDY_THEMES).get(look.name, subject.layer.label),
            _document(subject, look, fields_xml),
        )
        for look in looks
    ]
    if has_open_lists(subject):
        title = msg("Type values that the drop-downs lack")
        styles.append(
            Style(f"{DEFAULT}_typing", title, _document(subject, looks[0], form(subject, typing=True)))
        )
    return styles


def _document(subject: Subject, look: Look, fields_xml: str) -> str:
    categories, limits = "LayerConfiguration|Symbology|Labeling|Fields|Forms", {}
    if look.last_scale is not None:
        categories += "|Rendering"
        is_limited = math.isfinite(look.last_scale)
        limits = {"hasScaleBasedVisibilityFlag": is_limited, "minScale": look.last_scale if is_limited else 0}
    return "<!DOCTYPE qgis>\n" + element(
        "qgis",
        look.renderer,
        look.labels,
        fields_xml,
        version="3.22.0",
        styleCategories=categories,
        labelsEnabled=bool(look.labels),
        readOnly=not subject.layer.is_users,
        **limits,
    )


def _plain(subject: Subject) -> Look:
    symbols = {
        "Point": marker(palette.NEUTRAL, 2.2),
        "LineString": line(palette.NEUTRAL, 0.5),
        "Polygon": fill(palette.faded(palette.NEUTRAL, 0.2), outline=palette.NEUTRAL),
    }
    symbol = symbols.get(str(subject.layer.geometry))
    return Look("", single(symbol) if symbol else "")
