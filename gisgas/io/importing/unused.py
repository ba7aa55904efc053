"""Columns that are not used, although they look as if they would change the figures."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ...model.arrays import Objects
from ...model.columns import distinct
from ...model.demand_terms import RESIDENTS as RESIDENT_FIELDS
from ...model.errors import BadValue
from ...model.numerals import likely_number
from ...model.terms import MATERIAL, TIER
from ...model.text import msg, named
from ...model.values import is_blank, parse_value
from .by_values import numbers_in, share_of
from .markings import material_in_cell, size_in_cell, stated_in
from .part import Part
from .report import Report
from .states import (
    LAYERS_WITH_STATE,
    UNKNOWN,
    WORKING,
    column_states,
    doubtful_rows,
    is_state_heading,
    propose_states,
    state_mentioned,
)
from .vocabulary import GAS_FLOW, LOAD, NOT_THE_PIPE, OUTLET, RESIDENTS, has_word

DEMAND_FIELDS = {
    "quarters": (*RESIDENT_FIELDS, "heated_area_m2", "demand_m3h"),
    "consumers": ("demand_m3h", "kind", "boilers", "annual_m3"),
}


class _Suspect(NamedTuple):
    fields: tuple[str, ...]
    """The field that the column may hold, then any others that make up for it."""
    heading: str
    """Words of a heading that suggest it."""
    reads: Callable[[Any], str] | None = None
    """The value of the field that a cell holds, or "", where a cell alone can tell."""


def _size(cell: Any) -> str:
    return size_in_cell(cell) or ("".join(stated_in(cell).telling_sizes[:1]) if isinstance(cell, str) else "")


def _tier(cell: Any) -> str:
    with suppress(BadValue):
        return str(parse_value(cell, TIER))
    return ""


_HEATED = r"отапл|отопл|опал|heat|(?:жил|житл)\w* площ|floor area"
_NEEDED = r"(?:необх|треб|потріб|мин|мін|min|requir)\w* (?:\w+ )?(?:давл|тиск|press)"
_HOURLY = r"макс|max|пик|пік|peak|час|годин|ч\b|h\b"
_UNIT_HEADING = r"ед изм|единиц|од вим|одиниц|units?\b"
_NOT_HOURLY = r"сут|доб|мес|міс|рік|day|d\b|month|year|yr|тыс|тис|кг|kg|т\b|квт|kw|гкал"
_SUSPECTS = {
    "pipes": (
        _Suspect(("size", "inner_mm"), r"диам|діам|diam|d\b|типоразм|типорозм|size", _size),
        _Suspect(("material",), r"матер|mater", material_in_cell),
        _Suspect(("tier", "working_kpa"), r"давл|тиск|press|davl", _tier),
    ),
    "consumers": (_Suspect(DEMAND_FIELDS["consumers"], LOAD), _Suspect(("min_pressure_kpa",), _NEEDED)),
    "quarters": (
        _Suspect(("demand_m3h", *DEMAND_FIELDS["quarters"]), LOAD),
        _Suspect(("heated_area_m2", "demand_m3h"), _HEATED),
    ),
}
_LAYERS_OF_HOMES = ("quarters", "addresses")
"""A state is not applied to these, since a design is made for the homes that have no gas yet."""
_MOST = 0.8
_SOME = 0.3


def review_unused(part: Part, layers: Mapping[str, GeoDataFrame], report: Report) -> None:
    """At most one warning for each column."""
    reviews = (_residents, _field, _rival, _load_of_no_use, _unit, _state)
    for column in part.source.own_columns:
        if column in part.kept and column not in part.entry.states:
            any(review(part, column, layers, report) for review in reviews)
    is_part_of_layer = len(part.ids) < len(layers[part.entry.layer])
    if part.entry.layer in _LAYERS_OF_HOMES and is_part_of_layer and state_mentioned(part.source.name):
        text = msg("the name may say that these take no gas today, but they count. Delete those that do not.")
        report.add("warning", part.source.name, text, part.cause(part.features(layers), ()))


def is_empty(column: pd.Series) -> pd.Series:
    """Of a clean column. False in a boolean is a value."""
    return column.isna() | (column == "") if column.dtype == object else column.isna()


def without(features: GeoDataFrame, names: tuple[str, ...]) -> GeoDataFrame:
    """The features in which all these fields are empty."""
    return features[np.all([is_empty(features[name]) for name in names], axis=0)]


def _residents(part: Part, column: str, layers: Mapping[str, GeoDataFrame], report: Report) -> bool:
    mapped = part.entry.fields.keys()
    if (
        part.entry.layer != "quarters"
        or mapped >= {*RESIDENT_FIELDS}
        or not re.search(RESIDENTS, column.lower())
    ):
        return False
    text = msg(
        '"{column}" does not say which appliances the residents have, so it is not used. Map it to '
        "residents_central, residents_heater or residents_stove.",
        column=column,
    )
    fields = (*RESIDENT_FIELDS, "demand_m3h")
    cause = part.cause(part.features(layers), fields, column)
    report.add("warning" if mapped & {*fields} else "error", part.source.name, text, cause)
    return True


def _field(part: Part, column: str, layers: Mapping[str, GeoDataFrame], report: Report) -> bool:
    """A column matters where it is filled and its field is not, or where it names another full size."""
    if has_word(NOT_THE_PIPE, column):
        return False
    for fields, heading, reads in _SUSPECTS.get(part.entry.layer, ()):
        by_heading = has_word(heading, column)
        if not by_heading and not (reads and _is_full_of(part, column, reads)):
            continue
        cells, features = part.source.frame[column].loc[part.ids.index], part.features(layers)
        said = _each(cells, _is_given if by_heading or reads is None else reads).astype(bool)
        matters = said & features.index.isin(without(features, fields).index)
        if fields[0] == "size":
            sizes, taken = _each(cells, size_in_cell), features["size"].to_numpy()
            matters |= (
                np.array(["x" in size for size in sizes], dtype=bool) & (taken != "") & (sizes != taken)
            )
        if matters.any():
            text = msg(
                '"{column}" looks as if it gives {field}, but it is not used. '
                "Fill in that field, or map the column to it and import again.",
                column=column,
                field=named(fields[0]),
            )
            report.add("warning", part.source.name, text, part.cause(features[matters], fields, column))
            return True
    return False


def _rival(part: Part, column: str, layers: Mapping[str, GeoDataFrame], report: Report) -> bool:
    """The field was taken from another column, but this one's heading says more plainly that it holds it."""
    taken = part.entry.fields
    if "outlet_kpa" in taken and not has_word(OUTLET, taken["outlet_kpa"]) and has_word(OUTLET, column):
        field, is_rival = "outlet_kpa", bool(numbers_in(part.source, column))
    elif "demand_m3h" in taken and has_word(GAS_FLOW, column) and has_word(_HOURLY, column):
        own, other = (max(numbers_in(part.source, name), default=0) for name in (column, taken["demand_m3h"]))
        field, is_rival = "demand_m3h", own > other
    else:
        return False
    if is_rival:
        text = msg(
            '{field} was taken from "{taken}", but "{column}" may be the one that gives it. '
            "If so, map that column to it and import again.",
            field=named(field),
            taken=taken[field],
            column=column,
        )
        report.add("warning", part.source.name, text, part.cause(part.features(layers), [field], column))
    return is_rival


def _load_of_no_use(part: Part, column: str, layers: Mapping[str, GeoDataFrame], report: Report) -> bool:
    if part.entry.layer not in ("buildings", "addresses") or not has_word(GAS_FLOW, column):
        return False
    cells = part.source.frame[column]
    features = part.features(layers, cells.index[_each(cells, likely_number).astype(bool)])
    text = msg(
        '"{column}" looks like a load, but {layer} take no gas of their own. '
        'To count it, put layer = "consumers" in the mapping, map it to demand_m3h and import again.',
        column=column,
        layer=named(part.entry.layer),
    )
    report.add("warning", part.source.name, text, part.cause(features, (), column))
    return bool(len(features))


def _unit(part: Part, column: str, layers: Mapping[str, GeoDataFrame], report: Report) -> bool:
    """A column that gives each row a unit of its own."""
    if "demand_m3h" not in part.entry.fields or not has_word(_UNIT_HEADING, column):
        return False
    cells = part.source.frame[column]
    is_other = _each(cells, lambda cell: has_word(_NOT_HOURLY, str(cell))).astype(bool)
    features = part.features(layers, cells.index[is_other])
    text = msg(
        '"{column}" gives other units than m³/h, but it is not used. Correct demand_m3h.', column=column
    )
    report.add("warning", part.source.name, text, part.cause(features, ["demand_m3h"], column))
    return bool(len(features))


def _state(part: Part, column: str, layers: Mapping[str, GeoDataFrame], report: Report) -> bool:
    layer, cells = part.entry.layer, part.source.frame[column]
    if layer not in (*LAYERS_WITH_STATE, *_LAYERS_OF_HOMES):
        return False
    doubtful = doubtful_rows(cells, layer)
    if is_state_heading(column, layer) and (states := propose_states(part.source, column, layer)):
        sure = [WORKING, UNKNOWN] if layer in _LAYERS_OF_HOMES else [WORKING]
        doubtful |= ~np.isin(column_states(cells, states, layer), sure)
    features = part.features(layers, cells.index[doubtful])
    features = features[~features["closed"]] if "closed" in features else features
    if layer in _LAYERS_OF_HOMES:
        text = msg(
            '"{column}" may say that some take no gas today, but they count. Delete those that do not.',
            column=column,
        )
    else:
        text = msg(
            '"{column}" may say that features carry no gas, but it is not used. '
            "Close or delete those that do not, or list the column under states in the mapping.",
            column=column,
        )
    report.add("warning", part.source.name, text, part.cause(features, ["closed"], column))
    return bool(len(features))


def _is_full_of(part: Part, column: str, reads: Callable[[Any], str]) -> bool:
    """Bare numbers must nearly all be diameters, since a few of any numbers are."""
    in_words = share_of(part.source, column, lambda cell: likely_number(cell) is None and reads(cell))
    return in_words >= _SOME or share_of(part.source, column, reads) >= _MOST


def _is_given(cell: Any) -> bool:
    return not is_blank(cell, MATERIAL) and likely_number(cell) != 0


def _each(column: pd.Series, read: Callable[[Any], Any]) -> Objects:
    """What `read` makes of each cell; "" of an empty one."""
    codes, cells = distinct(column)
    return np.array([*map(read, cells), ""], dtype=object)[codes]
