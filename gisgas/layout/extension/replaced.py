"""What a layout does to the existing pipes: those that it replaces, and those that have no size."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...design.given import given_sizes
from ...model.arrays import Ints, Json, Objects
from ...model.progress import Progress
from ...network.graphs import sum_by
from ...network.polylines import MAP
from ...operations.frames import TIERS, records, study_layer
from .needs import drawn_through

if TYPE_CHECKING:
    from ..fitting import Sized


def list_replaced(sized: "Sized", progress: Progress) -> tuple[dict[str, GeoDataFrame], Json]:
    """The layer `replaced_pipes`, if it has rows, and the summary."""
    network = sized.prepared.case.network
    cost = float(sized.costs[sized.is_replaced].sum())
    cost_already, failing_pipes = _needed_already(sized, progress)
    layer = _layer(sized, failing_pipes)
    middles = shapely.line_interpolate_point(np.asarray(layer.geometry.values), 0.5, normalized=True)
    has_no_size = sized.sizes.chosen & ~sized.is_new
    summary = {
        "length_m": float(layer["length_m"].sum()),
        "cost": cost,
        "cost_already": min(cost_already, cost),
        "saving": sized.saving,
        "pipes": records(layer.assign(x=shapely.get_x(middles), y=shapely.get_y(middles))),
        "faults_already": sized.today.faults() if sized.today else [],
        "unsized": {
            "pipes": len(np.unique(network.pipe[has_no_size])),
            "length_m": float(network.length_m[has_no_size].sum()),
        },
    }
    return {"replaced_pipes": layer} if len(layer) else {}, summary


def gathered_lines(shapes: Objects, group: Ints) -> Objects:
    """For groups numbered from 0, their lines, joined where they can be."""
    if not len(shapes):
        return np.empty(0, dtype=object)
    order = np.argsort(group, kind="stable")
    lines = shapely.multilinestrings(shapes[order], indices=group[order])
    merged = shapely.line_merge(lines)
    # A riser has no length on the map, and merging leaves nothing of it.
    return np.where(shapely.is_empty(merged), lines, merged)


def _needed_already(sized: "Sized", progress: Progress) -> tuple[float, pd.Index]:
    """The cost of mending the same zones with no extension, and the ids of the pipes that this replaces."""
    network, fids, today = sized.prepared.case.network, sized.prepared.inputs["pipes"].index, sized.today
    if today is None or not sized.is_replaced.any():
        return 0.0, fids[:0]
    loaded = fids[network.pipe[drawn_through(network, sized.has_new_load)]]
    remedy = today.mending(loaded, keeps_reserve=bool(sized.loaded_above_low.any()), progress=progress)
    if remedy is None:
        return 0.0, fids[:0]
    return remedy.cost, today.run.inputs["pipes"].index[today.run.network.pipe[remedy.replaced]]


def _layer(sized: "Sized", failing_pipes: pd.Index) -> GeoDataFrame:
    """A row for each length of one pipe that takes one new size."""
    network, inputs, new = sized.prepared.case.network, sized.prepared.inputs, sized.sizes
    old, segments = given_sizes(network, inputs), np.flatnonzero(sized.is_replaced)
    opens = (
        (np.diff(segments, prepend=-2) > 1)
        | (np.diff(network.pipe[segments], prepend=-1) != 0)
        | (np.diff(new.inner_mm[segments], prepend=0) != 0)
    )
    row, first = np.cumsum(opens) - 1, segments[opens]
    pipes = inputs["pipes"].iloc[network.pipe[first]]
    columns = {
        "pipe_fid": pipes.index,
        "name": pipes["name"],
        "tier": TIERS[network.tier[first]],
        "length_m": sum_by(row, network.length_m[segments], len(first)),
        "size": old.size[first],
        "inner_mm": old.inner_mm[first],
        "new_size": new.size[first],
        "new_material": new.material[first],
        "cost": sum_by(row, sized.costs[segments], len(first)),
        "needed_already": pipes.index.isin(failing_pipes),
    }
    return study_layer(
        "replaced_pipes", columns, gathered_lines(network.lines.shapes(MAP, segments), row), inputs
    )
