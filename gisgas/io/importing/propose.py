"""A mapping guessed from the names of layers and columns, and from what the columns hold."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...model.columns import distinct
from ...model.conversions import own_unit, units_like
from ...model.crs import is_on_earth, known_crs
from ...model.errors import BadValue
from ...model.numerals import likely_number
from ...model.registry import INPUT_LAYERS
from ...model.schema import Field
from ...model.spelling import plain
from ...model.terms import TIER
from ...model.values import is_blank, parse_value, within_range
from .axes import choose_axes
from .by_values import match_columns, numbers_in
from .convert import unit_m
from .headings import is_one_of, unit_in_heading
from .layer_guess import guess_layers
from .lookalikes import resembles
from .mapping import SKIP, Entry, unit_choices
from .markings import stated_in
from .source import ORIGIN, Source
from .states import LAYERS_WITH_STATE, WORKING, is_known_by_values_alone, propose_states, state_mentioned
from .vocabulary import LONGITUDE, OTHER_NETWORKS, has_word, targets

_COUNTS = (
    "residents_central",
    "residents_heater",
    "residents_stove",
    "heated_area_m2",
    "flats",
    "rise_m",
    "x",
    "y",
)


def propose_mapping(
    sources: Sequence[Source],
    saved: Mapping[str, Entry] | None = None,
    crs: str = "",
    layers: Mapping[str, str] | None = None,
) -> dict[str, Entry]:
    """An entry for every source: the `saved` one, or a proposal. `crs` is for sources that have none.

    `layers` says which layer some of the sources are, in place of a guess.
    """
    saved, told = saved or {}, layers or {}
    layers = guess_layers(sources) | dict(told)
    mapping = {s.name: saved.get(s.name) or propose_entry(s, layers[s.name]) for s in sources}
    by_layer: dict[str, list[Source]] = defaultdict(list)
    for source in sources:
        by_layer[mapping[source.name].layer].append(source)
    pipes = [(source, mapping[source.name]) for source in by_layer["pipes"] if source.dimension == 1]
    for source in (source for source in sources if source.name not in saved):
        entry = mapping[source.name]
        if entry.layer != SKIP:
            choose_axes(source, entry, pipes, crs)
        elif source.name not in told and (layer := resembles(source, by_layer)):
            entry.guessed.append(layer)
    return mapping


def propose_entry(source: Source, layer: str) -> Entry:
    """The fields, units and defaults of a source that is known to be this layer."""
    entry = Entry(layer)
    if layer not in INPUT_LAYERS:
        return entry
    matches = match_columns(source, layer)
    entry.fields = {name: matches[name][0] for name in targets(layer) if name in matches}
    for name in entry.fields:
        _propose_reading(source, entry, name, matches[name][1])
    entry.defaults |= _defaults_in_name(plain(source.name), layer)
    if layer in LAYERS_WITH_STATE and ORIGIN not in source.columns:  # or else its user has had the last word
        entry.state = state_mentioned(source.name, positions=layer in ("pipes", "valves")) or ""
        _propose_states(source, entry)
    return entry


def propose_field(source: Source, entry: Entry, name: str, column: str) -> None:
    """Map a column that the user has picked, with the unit and the empty cells that it seems to have."""
    entry.fields[name] = column
    _propose_reading(source, entry, name, unit_in_heading(column, unit_choices(entry.layer, name)))


def with_options(entry: Entry, source: Source, crs: str | None, bare_size: str | None = None) -> Entry:
    """The options fill in what neither the mapping nor the source says."""
    if crs and entry.layer != SKIP and not entry.crs and lacks_crs(source, entry):
        entry = replace(entry, crs=crs)
    if bare_size and entry.layer == "pipes":
        entry = replace(entry, bare_size={"any": bare_size, **entry.bare_size})
    return entry


def lacks_crs(source: Source, entry: Entry) -> bool:
    """Whether a source has places, but does not say where on the earth they are."""
    if source.shapes is None:
        return bool(entry.fields.keys() & {"x", "wkt"})
    return not is_on_earth(known_crs(source.frame.crs))


def _propose_reading(source: Source, entry: Entry, name: str, unit: str | None) -> None:
    """`unit` is the one that the heading of the field's column names."""
    field, column = targets(entry.layer)[name], entry.fields[name]
    if name == "length_m" and unit is None and _is_in_km(source, column):
        unit = "km"
        entry.guessed.append(name)
    _propose_unit(entry, field, unit, numbers_in(source, column))
    if field.kind in ("real", "integer") and _zero_means_empty(source, entry, field):
        entry.values[name] = {"0": ""}
    if name == "x" and is_one_of(column, LONGITUDE):
        entry.crs = "EPSG:4326"


def _propose_states(source: Source, entry: Entry) -> None:
    """A column that only holds words of state is a guess, and yields to one whose heading says so too."""
    free = [column for column in source.own_columns if column not in entry.fields.values()]
    found = {column: states for column in free if (states := propose_states(source, column, entry.layer))}
    headed = {c: states for c, states in found.items() if not is_known_by_values_alone(c, entry.layer)}
    entry.states = headed or found
    # What says of every pipe or valve whether it works is hardly about one of its fittings.
    is_thorough = all("" not in states and WORKING in states.values() for states in found.values())
    if found and not headed and not (is_thorough and entry.layer in ("pipes", "valves")):
        entry.guessed.append("states")


def _propose_unit(entry: Entry, field: Field, named: str | None, numbers: list[float]) -> None:
    own, unit, largest = own_unit(field), named, max(numbers, default=0)
    if field.name == "quantity" and named:
        entry.defaults["kind"], own = "boiler_house", "MW"
    if named is None and largest > 0:
        if own == "kPa":
            unit = "Pa" if largest > 1200 else "MPa" if largest <= 1.2 else "kPa"
        elif own == "share" and largest > 2:
            unit = "%"
        elif field.name == "inner_mm" and largest < 2:
            unit = "m"
        entry.guessed += [field.name] if unit else []
    if (
        unit
        and unit in units_like(own)
        and (unit != own or field.name in (*entry.guessed, "x", "y"))
        and field.name != "size"
    ):
        entry.units[field.name] = unit


def _is_in_km(source: Source, column: str) -> bool:
    """Whether the stated lengths are a thousandth of the drawn ones, in a CRS that is known."""
    crs = None if source.shapes is None else known_crs(source.frame.crs)
    if source.shapes is None or crs is None or not crs.axis_info:
        return False
    pairs = zip(
        map(likely_number, source.frame[column].iloc[:1000]),
        shapely.length(source.shapes[:1000]),
        strict=True,
    )
    ratios = [stated / (drawn * unit_m(crs)) for stated, drawn in pairs if stated and drawn > 0]
    return bool(ratios) and bool(np.median(ratios) < 0.01)


def _zero_means_empty(source: Source, entry: Entry, field: Field) -> bool:
    """MapInfo and many shapefiles cannot leave a number empty, and hold 0 instead."""
    column = entry.fields[field.name]
    numbers = numbers_in(source, column)
    if 0 not in numbers or field.name in _COUNTS:
        return False
    if not within_range(0.0, field):
        return True
    codes, cells = distinct(source.frame[column])
    if (codes < 0).any() or any(is_blank(cell, field) for cell in cells):
        return False
    if field.name == "demand_m3h":
        return bool(entry.fields.keys() & {*_COUNTS[:4], "quantity", "annual_m3"})
    return field.name != "path_flow_m3h" or not any(numbers)


def _defaults_in_name(name: str, layer: str) -> dict[str, Any]:
    """CAD layers say in their names what they hold: `Г1 ПЭ 110x6.3`."""
    if layer == "utilities":
        return next(({"kind": kind} for kind, words in OTHER_NETWORKS.items() if has_word(words, name)), {})
    if layer != "pipes":
        return {}
    name = name.replace("_", " ")
    defaults = {}
    for word in re.findall(r"[нсв]\.д\b|\w+", name):
        with suppress(BadValue):
            defaults["tier"] = parse_value(word, TIER)
    stated = stated_in(name, is_about_pipes=True)
    if len(stated.materials) == 1:
        (defaults["material"],) = stated.materials
    if len(stated.telling_sizes) == 1:
        (defaults["size"],) = stated.telling_sizes
    return defaults
