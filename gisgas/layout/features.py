"""Adding features to the user's layers, and filling their cells, with all else left as it was typed."""

from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..model.arrays import Objects
from ..model.spelling import plain
from .site import Site


def with_features(site: Site, layer: str, shapes_m: Objects, **fields: Any) -> tuple[GeoDataFrame, pd.Index]:
    """A layer of the site's project with these shapes added, and their feature ids.

    The shapes are in ground metres. The layer comes back in the CRS of the site.
    """
    old, crs = _in_site_crs(site, layer), site.inputs.ground.crs
    first = int(old.index.max()) + 1 if len(old) else 1
    ids = pd.Index(first + np.arange(len(shapes_m)))
    rows = pd.DataFrame({_column(old, name): values for name, values in fields.items()}, index=ids)
    shapes = np.append(np.asarray(old.geometry.values), site.inputs.ground.shapes_from_metres(shapes_m))
    table = pd.DataFrame(old.drop(columns="geometry"))
    # Whole numbers and flags must stay what they are beside the empty cells of the new rows.
    table = table.astype({name: _NULLABLE[t.kind] for name, t in table.dtypes.items() if t.kind in _NULLABLE})
    shared = table.columns.intersection(rows.columns)
    parts = [each.astype(dict.fromkeys(shared, object)) for each in (table, rows)]
    table = pd.concat(parts) if len(old) else rows
    return GeoDataFrame(table.infer_objects(), geometry=shapes, crs=crs), ids


def with_cells(frame: GeoDataFrame, field: str, values: pd.Series) -> GeoDataFrame:
    """The layer with a field set for the feature ids that index `values`."""
    if values.empty:
        return frame
    column = _column(frame, field)
    cells = frame[column].astype(object) if column in frame else pd.Series(None, frame.index, dtype=object)
    return frame.assign(**{column: cells.mask(frame.index.isin(values.index), values)})


_NULLABLE = {"i": "Int64", "b": "boolean"}


def _in_site_crs(site: Site, layer: str) -> GeoDataFrame:
    typed, clean = getattr(site.project, layer), site.inputs[layer]
    if typed is None or not len(typed):
        return GeoDataFrame(geometry=[], index=pd.Index([], dtype="int64"), crs=clean.crs)
    typed = typed.sort_index()
    shapes = (typed if typed.crs == clean.crs else clean).geometry.values
    return GeoDataFrame(pd.DataFrame(typed.drop(columns=typed.geometry.name)), geometry=shapes)


def _column(frame: pd.DataFrame, field: str) -> str:
    """The name under which a frame has a field, which may differ in letter case."""
    return next((name for name in frame.columns if plain(str(name)) == field), field)
