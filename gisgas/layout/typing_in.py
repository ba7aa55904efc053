"""Writing chosen sizes into the pipes as the user typed them, with the user's own columns."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..design.accepting import AS_TYPED, accept_split
from ..hydraulics.case import Sizes
from ..model.arrays import Bools
from ..model.edits import SHARED_FIELDS
from ..model.own_fields import own_fields
from ..model.project import Project
from ..model.registry import INPUT_LAYERS
from ..workflow.prepared import Prepared
from .carrying.steps import carried_to_pieces
from .features import with_cells


def with_sizes_typed(
    prepared: Prepared, sizes: Sizes, is_new: Bools, is_replaced: Bools
) -> tuple[Project, pd.Series]:
    """The project with the sizes of these segments typed in, and for each of its pipes the feature id of the
    one that it comes from. A pipe is split where its size changes, as `accept --split` does it.
    """
    project, inputs, network = prepared.project, prepared.inputs, prepared.case.network
    fids, is_written = inputs["pipes"].index, is_new | is_replaced
    if not is_written.any():
        return project, fids.to_series()
    columns = {
        "pipe_fid": fids[network.pipe],
        "length_m": network.length_m,
        "size": np.where(is_written, sizes.size, AS_TYPED),
        "material": sizes.material,
    }
    segments = pd.DataFrame(columns)
    edits = accept_split(segments[is_written], segments, inputs, int(project.pipes.index.max()) + 1)
    source = edits.sources(project.pipes.index)

    # A pipe that takes the place of another has the roughness of its own material.
    successors = edits.sizes.index[source[edits.sizes.index].isin(segments["pipe_fid"][is_replaced])]
    changes = {
        **{name: edits.sizes[name] for name in edits.sizes},
        **{name: edits.pieces[name] for name in (*SHARED_FIELDS, "continues")},
        "roughness_mm": pd.Series(np.nan, successors),
    }
    pipes = project.pipes.loc[source].set_axis(source.index, axis=0).copy()
    for name in own_fields(INPUT_LAYERS["pipes"], project.settings):
        changes.pop(name, None)
    for name, values in changes.items():
        if values.notna().any() or inputs["pipes"][name].notna().any():
            pipes = with_cells(pipes, name, values)
    shapes = pipes.geometry.values.copy()
    shapes[pipes.index.get_indexer(edits.pieces.index)] = edits.pieces.geometry.values
    pipes[pipes.geometry.name] = shapes
    return carried_to_pieces(replace(project, pipes=pipes.infer_objects()), inputs, edits), source
