"""One source in the schema's names, units and kinds of geometry."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from ...model.arrays import Objects
from ...model.columns import clean_table, distinct
from ...model.crs import known_crs
from ...model.errors import BadValue, Problem
from ...model.ground import EARTH_RADIUS_M
from ...model.numerals import likely_number, shown
from ...model.registry import INPUT_LAYERS
from ...model.schema import Field, Geometry
from ...model.spelling import plain
from ...model.terms import TIER, TIER_NAMES, TIER_TOP_KPA
from ...model.text import msg
from ...model.values import is_blank
from .bare_sizes import complete_sizes
from .headings import is_one_of
from .mapping import Entry, parse_crs
from .source import Source
from .vocabulary import NOMINAL_DIAMETER, PIPE_HELPERS, PLACE_HELPERS, code_of, targets


def with_own_spelling(entry: Entry, source: Source) -> Entry:
    """The entry with its columns spelled as the source spells them."""
    spelled = {plain(str(column)): column for column in source.columns}

    def own(column: str) -> str:
        if column not in source.columns and plain(column) not in spelled:
            raise BadValue(
                msg(
                    'the mapping names the column "{name}", but there are only {columns}. '
                    "Correct the mapping.",
                    name=column,
                    columns=[str(column) for column in source.columns] or "-",
                )
            )
        return column if column in source.columns else spelled[plain(column)]

    return replace(
        entry,
        fields={name: own(column) for name, column in entry.fields.items()},
        states={own(column): listed for column, listed in entry.states.items()},
    )


def source_crs(source: Source, entry: Entry) -> CRS | None:
    return parse_crs(entry.crs) or known_crs(source.frame.crs if source.shapes is not None else None)


def unit_m(crs: CRS | None) -> float:
    """One unit of a CRS in metres; for degrees, along a meridian."""
    if crs is None or not crs.axis_info:
        return 1.0
    return float(crs.axis_info[0].unit_conversion_factor * (EARTH_RADIUS_M if crs.is_geographic else 1))


def coordinate_factor(entry: Entry, axis: str, crs: CRS | None) -> float:
    """What one unit of a table's coordinate is in the units of its CRS."""
    has_length = axis in entry.units and not (crs and crs.is_geographic)
    return entry.factor(axis) / unit_m(crs) if has_length else 1.0


class Reading(NamedTuple):
    table: pd.DataFrame
    """The layer's fields, typed, and the helping columns that are numbers."""
    shapes: Objects | None


def read_fields(source: Source, entry: Entry, problems: list[Problem]) -> Reading:
    """What the mapped columns say. The problems name the schema's fields."""
    raw = _renamed(source, entry)
    factors = {name: entry.factor(name) for name in entry.units}
    helpers = _fold_in_helpers(raw, source.name, entry, factors, problems) if entry.layer == "pipes" else {}
    fields = [replace(field, required=False) for field in INPUT_LAYERS[entry.layer].input_fields]
    table = clean_table(raw, fields, source.name, problems, factors).assign(**helpers)
    if source.shapes is not None:
        return Reading(table, source.shapes)
    shapes = _placed(raw, source.name, entry, source_crs(source, entry), problems)
    if shapes is not None and "wkt" not in raw:
        table = table.assign(x=shapely.get_x(shapes), y=shapely.get_y(shapes))
    return Reading(table, shapes)


def convert(source: Source, entry: Entry, problems: list[Problem]) -> pd.DataFrame:
    """The layer's fields, typed; with a geometry unless the source is a table to join."""
    found: list[Problem] = []
    table, shapes = read_fields(source, entry, found)
    table = table[[field.name for field in INPUT_LAYERS[entry.layer].input_fields]].copy()
    problems += [
        replace(p, field=str(entry.fields.get(p.field, p.field)), name=table["name"].get(p.feature, ""))
        for p in found
    ]
    if shapes is None:
        return table
    shapes = _as_kind(shapes, INPUT_LAYERS[entry.layer].geometry)
    return GeoDataFrame(table, geometry=shapes, crs=source_crs(source, entry))


def _renamed(source: Source, entry: Entry) -> pd.DataFrame:
    """The mapped columns, with the mapping's replacements and defaults."""
    fields, index = targets(entry.layer), source.frame.index
    columns = {}
    for name in entry.fields.keys() | entry.defaults.keys():
        column = source.frame[entry.fields[name]] if name in entry.fields else pd.Series(np.nan, index=index)
        if name in entry.values or name in entry.defaults:
            codes, cells = distinct(column)
            values = np.empty(len(cells) + 1, dtype=object)
            replacements = {code_of(key): value for key, value in entry.values.get(name, {}).items()}
            for position, cell in enumerate([*cells, None]):
                values[position] = _replaced(cell, fields[name], replacements, entry.defaults.get(name))
            column = pd.Series(values[codes], index=index, dtype=object)
        columns[name] = column
    return pd.DataFrame(columns, index=index)


def _replaced(cell: Any, field: Field, replacements: dict[str, Any], default: Any) -> Any:
    value = replacements.get(code_of(cell), cell)
    return default if is_blank(value, field) else value


def _fold_in_helpers(
    raw: pd.DataFrame, source: str, entry: Entry, factors: dict[str, float], problems: list[Problem]
) -> dict[str, pd.Series]:
    """Complete the tiers and the sizes in `raw`. Returns the pressures and the walls that did it."""
    helpers = clean_table(raw, PIPE_HELPERS, source, problems, factors)
    if "pressure_kpa" in raw:
        pressures = helpers["pressure_kpa"].to_numpy()
        tiers = np.array([*TIER_NAMES, None], dtype=object)[np.searchsorted(TIER_TOP_KPA, pressures)]
        typed = raw["tier"] if "tier" in raw else pd.Series(None, index=raw.index, dtype=object)
        raw["tier"] = np.where([is_blank(cell, TIER) for cell in typed], tiers, typed)
    if "size" in raw:
        raw["wall_mm"] = helpers["wall_mm"]
        nominal = is_one_of(str(entry.fields.get("size", "")), NOMINAL_DIAMETER)
        for rows, text in complete_sizes(raw, entry.bare_size, nominal=nominal):
            problems += [Problem(text, source, int(fid), field="size") for fid in raw.index[rows]]
    return {name: helpers[name] for name in ("pressure_kpa", "wall_mm")}


def _placed(
    raw: pd.DataFrame, source: str, entry: Entry, crs: CRS | None, problems: list[Problem]
) -> Objects | None:
    """The geometry that a table's columns give, if any do."""
    if not {"x", "y", "wkt"} & set(raw.columns):
        return None
    if crs is not None and crs.is_geographic:  # degrees have no thousands, so 55,751 is not in doubt
        raw = raw.assign(**{a: raw[a].map(lambda c: likely_number(c) or c) for a in "xy" if a in raw})
    fields = [
        replace(field, required=True) for field in PLACE_HELPERS if (field.name == "wkt") == ("wkt" in raw)
    ]
    place = clean_table(raw, fields, source, problems)
    if "wkt" not in raw:
        return shapely.points(
            place[["x", "y"]].fillna(0).to_numpy() * [coordinate_factor(entry, axis, crs) for axis in "xy"]
        )
    shapes = shapely.from_wkt(place["wkt"].to_numpy(), on_invalid="ignore")
    for fid, text in place["wkt"][shapely.is_missing(shapes) & (place["wkt"] != "")].items():
        problems.append(
            Problem(msg('"{value}" is not a geometry in WKT.', value=shown(text)), source, fid, field="wkt")
        )
    return shapes


def _as_kind(drawn: Objects, kind: Geometry | None) -> Objects:
    """A closed line is the polygon that it outlines, and an outline in a point layer is its centre."""
    shapes = np.array(drawn, dtype=object)
    if kind in ("Point", "Polygon"):
        lines = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
        for row in np.flatnonzero(
            lines & shapely.is_closed(shapes) & (shapely.get_num_coordinates(shapes) > 3)
        ):
            shapes[row] = shapely.Polygon(shapely.get_coordinates(shapes[row]))
    if kind == "Point":
        outlines = shapely.get_dimensions(shapes) == 2
        shapes[outlines] = shapely.centroid(shapes[outlines])
    return shapes
