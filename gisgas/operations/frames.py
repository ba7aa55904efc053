"""What the studies share in turning arrays into layers and JSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..model.arrays import Bools, Floats, Json, Objects
from ..model.project import Inputs
from ..model.registry import LAYERS
from ..model.terms import TIER_NAMES
from ..network.graphs import marked, sum_by
from ..workflow.prepared import Prepared

TIERS = np.array(TIER_NAMES, dtype=object)
_DTYPES = {"integer": "Int64", "real": float, "boolean": bool}


def study_table(name: str, columns: Mapping[str, Any], count: int | None = None) -> pd.DataFrame:
    """The fields that the schema declares, in its order and types, with ids from 1.

    Without a `count` of rows, the first field has a value for each.
    """
    declared = LAYERS[name].fields
    index = pd.RangeIndex(1, (len(columns[declared[0].name]) if count is None else count) + 1)
    fields = {
        field.name: pd.Series(_plain(columns[field.name]), index, dtype=_DTYPES.get(field.kind, object))
        for field in declared
    }
    return pd.DataFrame(fields, index=index)


def study_layer(name: str, columns: Mapping[str, object], shapes: Objects, inputs: Inputs) -> GeoDataFrame:
    """A `study_table` with these shapes."""
    table = study_table(name, columns, len(shapes))
    return GeoDataFrame(table, geometry=np.asarray(shapes, dtype=object), crs=inputs.ground.crs)


def _plain(values: object) -> object:
    return values.to_numpy() if isinstance(values, pd.Series | pd.Index) else values


def stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """One under another, with no regard to the types of those that have no rows."""
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def records(frame: pd.DataFrame) -> list[Json]:
    """Rows for JSON, with None for what is empty."""
    values = pd.DataFrame(frame).drop(columns="geometry", errors="ignore").astype(object)
    rows = values.where(values.notna(), None).to_dict("records")
    return [{k: v.item() if isinstance(v, np.generic) else v for k, v in row.items()} for row in rows]


def known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def quarter_flows(prepared: Prepared, segments: Bools | Floats) -> Floats:
    """By quarter, the part of its demand that it takes along these segments, or weighted by them."""
    contours, loads = prepared.contours, prepared.case.loads
    offtakes, count = loads.offtakes, len(loads.quarter_m3h)
    share = contours.from_quarters.T @ (contours.to_segments.T @ segments.astype(float))
    at_addresses = sum_by(offtakes.quarter, offtakes.flow_m3h * segments[offtakes.segment], count)
    return np.where(marked(count, offtakes.quarter), at_addresses, share * loads.quarter_m3h)
