"""Which layer a source is: by its name, or else by its columns."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from ...model.registry import INPUT_LAYERS, LAYERS, PROJECT_TABLES
from ...model.schema import SETTINGS_TABLE
from ...model.spelling import plain
from .by_values import match_columns, share_of
from .mapping import SKIP, WALLS
from .markings import size_in_cell, stated_in
from .osm import has_tag, is_from_osm
from .source import ANNOTATION, Source
from .vocabulary import (
    GAS,
    LANDSCAPE,
    LAYER_WORDS,
    NOT_NETWORK,
    NOT_STREETS,
    NOTES,
    OTHER_NETWORKS,
    PLACE_WORDS,
    STREET_MAP,
    STREETS,
    as_words,
    has_word,
)
from .walls import outlines_among

_DIMENSIONS = {"Point": 0, "LineString": 1, "Polygon": 2}
_TELLING_FIELDS = {
    "pipes": {"size", "inner_mm"},
    "consumers": {"demand_m3h", "quantity", "annual_m3"},
    "stations": {"outlet_kpa"},
    "valves": {"closed"},
    "quarters": {"residents_central", "residents_heater", "residents_stove", "heated_area_m2", "demand_m3h"},
}


def guess_layers(sources: Sequence[Source]) -> dict[str, str]:
    """The layer of each source. One that is not recognised is skipped."""
    by_name = {source.name: _layer_by_name(source) for source in sources}
    named = {by_name[source.name] for source in sources if source.shapes is not None}
    with_points = {by_name[source.name] for source in sources if source.dimension == 0}
    lines = [source for source in sources if source.dimension == 1 and by_name[source.name] is None]
    layers = {}
    for source in sources:
        layer = by_name[source.name]
        if layer is None:
            lone_lines = lines == [source] and "pipes" not in named
            layer = "pipes" if lone_lines else layer_by_fields(source, named)
        elif source.dimension and layer == "stations":
            points = [other for other in sources if by_name[other.name] == layer]
            layer = WALLS if share_round_points(source, points) else layer
        elif source.dimension and layer in with_points - {"utilities", "barriers"}:
            points = [other for other in sources if by_name[other.name] == layer]
            are_symbols = source.dimension == 1 or share_round_points(source, points) > 0
            layer = SKIP if are_symbols else layer
        layers[source.name] = layer
    return layers


def is_no_input(source: Source) -> bool:
    """Whether it is empty, a drawing's texts, or a result of gisgas."""
    name = plain(source.name)
    is_result = (
        re.sub(r"^gisgas_|(?<=[a-z])\d*(?: \(\w+\))*$", "", name) in LAYERS.keys() - INPUT_LAYERS.keys()
    )
    return is_result or name in PROJECT_TABLES or name.endswith(f"({ANNOTATION})") or not len(source.frame)


def share_round_points(source: Source, others: Sequence[Source]) -> float:
    """The share of a source's lines or polygons that have a point of the others within their own width."""
    points = [other.shapes for other in others if other.shapes is not None and other.dimension == 0]
    if not points or not source.dimension or source.shapes is None:
        return 0.0
    shapes = source.shapes[~shapely.is_missing(source.shapes)]
    reach = shapely.buffer(shapely.centroid(shapes), 2 * shapely.minimum_bounding_radius(shapes), quad_segs=2)
    return len(np.unique(shapely.STRtree(np.concatenate(points)).query(reach)[0])) / len(shapes)


def _layer_by_name(source: Source) -> str | None:
    name = plain(source.name)
    if {plain(column) for column in source.columns} >= {"key", "value"} and source.shapes is None:
        return SETTINGS_TABLE
    if name in ("streets", "barriers") and source.shapes is None and not _can_be_placed(source, name):
        return SKIP  # a table of the user's own
    if name in INPUT_LAYERS and name != "streets":
        return name
    if is_no_input(source):
        return SKIP
    if not _speaks_of_gas(source, name) and (layer := _layer_of_a_map(source, name)):
        return layer
    if source.dimension == 1 and _names_another_network(name):
        return "utilities"
    # A pipe layer may be named for its street, but a layer of streets is no pipes.
    if has_word(f"{NOT_NETWORK}|{STREETS}", name) and not re.match("газопров|pipe", name):
        return SKIP
    if has_word(NOTES, name) and source.drawing is not None:
        return SKIP  # leaders, on a CAD layer such as "Газопровод_выноски"
    named = [layer for layer, words in LAYER_WORDS.items() if has_word(words, name)]
    if "pipes" in named and source.dimension == 1:
        return "pipes"
    return next((layer for layer in named if _can_be(source, layer)), None)


def _speaks_of_gas(source: Source, name: str) -> bool:
    """By its name, or by the sizes of pipes, which may have been drawn on a copy of the streets."""
    if has_word(rf"{GAS}|труб|pipe|mains\b|г[1-4]\b|г[нсв]д\b", name) or stated_in(name).sizes:
        return True
    matches = match_columns(source, "pipes") if source.dimension == 1 else {}
    sizes = [matches[field][0] for field in ("size", "inner_mm") if field in matches]
    return any(share_of(source, column, size_in_cell) > 0.5 for column in sizes)


def _layer_of_a_map(source: Source, name: str) -> str | None:
    """Streets and buildings, and the other lines of a map, which must not pass for pipes."""
    frame, is_barrier = source.frame, has_word(LAYER_WORDS["barriers"], name)
    # What the name says wins over the mere fact that the features came from OpenStreetMap.
    is_utility = _names_another_network(name) and not has_word(LANDSCAPE, name)
    is_named = is_utility or any(has_word(words, name) for words in LAYER_WORDS.values())
    is_nameless_osm = is_from_osm(frame) and not is_named
    if source.dimension == 1 and not is_barrier:
        is_other = has_word(f"{NOT_NETWORK}|{NOT_STREETS}|{LANDSCAPE}", name) or _names_another_network(name)
        if has_tag(frame, "highway") or (has_word(STREET_MAP, name) and not is_other):
            return "streets"
        is_landscape = re.fullmatch(rf"(?:{LANDSCAPE})\w*", as_words(name))
        if is_landscape or is_nameless_osm:
            return SKIP
    if is_barrier and has_tag(frame, "barrier"):
        return SKIP  # OpenStreetMap's barriers are fences and kerbs
    if source.dimension == 2 and is_nameless_osm and has_tag(frame, "building"):
        return "buildings"
    return SKIP if name == "streets" else None


def _names_another_network(name: str) -> bool:
    """A gas pipe may run along Waterworks Street or to a heating plant, but its own word comes first."""
    before_gas = re.split(rf"\b(?:{GAS}|г[1-4]\b)", as_words(name))[0]
    return has_word("|".join(OTHER_NETWORKS.values()), before_gas) or has_word("кабел|cable", name)


def _can_be_placed(source: Source, layer: str) -> bool:
    return bool(match_columns(source, layer).keys() & PLACE_WORDS.keys())


def _can_be(source: Source, layer: str) -> bool:
    wanted = _DIMENSIONS.get(INPUT_LAYERS[layer].geometry or "")
    if source.shapes is None:
        return bool(match_columns(source, layer).keys() & {"name", *PLACE_WORDS})
    if wanted in (None, source.dimension):
        return True
    if layer == "stations" and source.dimension == 1:
        return len(outlines_among(source.shapes)) > 0
    outlines = source.dimension == 2 or (source.dimension == 1 and shapely.is_closed(source.shapes).any())
    return bool(outlines) and wanted != 1


def layer_by_fields(source: Source, taken: set[str | None]) -> str:
    """A layer that was found by its name is not added to on the evidence of columns alone."""
    scores = {}
    for layer, telling in _TELLING_FIELDS.items():
        matches = match_columns(source, layer)
        found = matches.keys()
        kind = str(INPUT_LAYERS[layer].geometry)
        if source.shapes is not None:
            fits = _DIMENSIONS[kind] == source.dimension and layer not in taken
        elif "wkt" in found:
            fits = _holds_wkt(source, matches["wkt"][0], kind)
        elif found & PLACE_WORDS.keys():
            fits = kind == "Point"
        else:
            fits = "name" in found and layer in ("quarters", "consumers")
        if fits and found & telling:
            scores[layer] = (len(found), layer in taken, layer == "quarters")
    return max(scores, key=lambda layer: scores[layer], default=SKIP)


def _holds_wkt(source: Source, column: str, kind: str) -> bool:
    return share_of(source, column, lambda cell: kind.upper() in str(cell).upper()) > 0
