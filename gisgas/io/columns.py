"""How the schema's fields become a table's columns, and come back."""

import sqlite3
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..model.schema import Field, Layer
from .gpkg.catalog import describe
from .gpkg.crs import read_crs, register_crs
from .gpkg.writing import Rows, attribute_names, sql_type

_SQL_TYPES = {"real": "REAL", "integer": "INTEGER", "boolean": "BOOLEAN"}


def declared_type(field: Field) -> str:
    """The SQL type of a field's column.

    A boolean that may be empty needs a drop-down, and so an integer. On a BOOLEAN column, QGIS 3.22 saves
    a choice of "true" as false, and shows a choice of "1" as a value that the list lacks.
    """
    return "INTEGER" if field.may_be_empty else _SQL_TYPES.get(field.kind, "TEXT")


def column_types(layer: Layer, frame: pd.DataFrame, names: Iterable[str]) -> dict[str, str]:
    """The schema's type for each column, unless it would lose what the column holds."""
    declared = {field.name: declared_type(field) for field in layer.fields}
    return {name: _column_type(frame[name], declared.get(name)) for name in names}


def column_rows(layer: Layer, frame: pd.DataFrame, names: Iterable[str]) -> Rows:
    return Rows(frame, column_types(layer, frame, names))


def layer_rows(db: sqlite3.Connection, layer: Layer, frame: Any, *, own_crs: bool = False) -> Rows:
    """A whole layer. It shares the pipes' CRS record where it has their CRS, or none and not `own_crs`.

    In a file with no pipes, the streets stand in for them.
    """
    types = column_types(layer, frame, attribute_names(frame))
    if not layer.geometry or not isinstance(frame, GeoDataFrame):
        return Rows(frame, types)
    lead = describe(db, "pipes") or describe(db, "streets")
    if lead and ((frame.crs is None and not own_crs) or frame.crs == read_crs(db, lead.srs_id)):
        return Rows(frame, types, layer.geometry, lead.srs_id)
    return Rows(frame, types, layer.geometry, register_crs(db, frame.crs))


def restored(frame: Any, dtypes: Mapping[str, str]) -> Any:
    """A frame read back from its table, with the dtypes that it was written from. Empty text is ""."""
    for name, dtype in dtypes.items():
        values = frame[name]
        if dtype in ("object", "str", "string", "category"):
            frame[name] = values.astype(object).where(values.notna(), "").astype(dtype)
        elif dtype.startswith("float"):
            frame[name] = pd.to_numeric(values).to_numpy(dtype=dtype, na_value=np.nan)
        else:
            frame[name] = values.astype(dtype)
    return frame


def _column_type(values: pd.Series, declared: str | None) -> str:
    found = sql_type(values)
    if declared is None or declared == "TEXT":
        return declared or found
    if found not in _SQL_TYPES.values():
        return declared if values.isna().all() else "TEXT"
    if declared == "REAL":
        return declared
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    numbers = numbers[np.isfinite(numbers)]
    fits = numbers == numbers.round() if declared == "INTEGER" else np.isin(numbers, (0, 1))
    return declared if fits.all() else found
