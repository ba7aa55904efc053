"""The project with a new customer drawn in at its tap, and the sizes that its pipes keep."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..hydraulics.case import Case, Sizes
from ..model.arrays import Floats, Ints
from ..model.errors import BadValue, InputError, Problem
from ..model.progress import Progress, within
from ..model.project import Project
from ..model.registry import LAYERS
from ..model.terms import TIER_NAMES
from ..model.text import Text, msg
from ..model.values import parse_value
from ..network.graphs import sum_by
from ..network.network import Network
from ..workflow.calculate import Calculation, prepare
from ..workflow.prepared import Prepared
from .places import Nearest, moved_inwards
from .tapping import segments_with_gas

_ASIDE_M = 1.0


def typed_request(**given: object) -> dict[str, Any]:
    """The request, read by the rules of the consumers' own fields."""
    typed, problems = dict.fromkeys(given), []
    for name, value in given.items():
        field = LAYERS["consumers"].field(name)
        try:
            if value is not None and value != "":
                typed[name] = parse_value(value, field)
        except BadValue as error:
            problems.append(Problem(Text("{what}: {text}", {"what": field.label, "text": error.text})))
    if not problems and not typed["demand_m3h"]:
        problems.append(Problem(msg("Give the flow to connect, above zero.")))
    if problems:
        raise InputError(problems)
    return typed


def with_customer(
    project: Project, run: Calculation, tap: Nearest, typed: dict[str, Any], progress: Progress
) -> tuple[Prepared, Nearest]:
    """The project with the customer as one more consumer, and the tap at which that stands.

    A consumer goes to the nearest pipe. At a crossing, a closed valve or the end of a closed pipe, that may
    not be the one that is tapped, and the tap then moves a little along its own.
    """
    given = {**typed, "tier": TIER_NAMES[run.network.drawn_tier[tap.segment]]}
    aside = moved_inwards(tap, _ASIDE_M, run.network, run.inputs)
    for place, part in ((tap, within(progress, 0.0, 0.7)), (aside, within(progress, 0.7, 1.0))):
        given["geometry"] = shapely.Point(place.on_pipe_xy)
        consumers = with_feature(run.inputs["consumers"], given, run.inputs.ground.crs)
        prepared = prepare(replace(project, consumers=consumers), part)
        if _draws_from(tap.segment, run.prepared.case, prepared.case):
            return prepared, place
    text = msg("another pipe lies on it at the place nearest to the customer. Move the place a little.")
    raise InputError(Problem(text, "pipes", int(run.inputs["pipes"].index[run.network.pipe[tap.segment]])))


def _draws_from(segment: int, before: Case, after: Case) -> bool:
    """Whether the last consumer of the new network is on this segment's pipe, and has gas just if it has."""
    old, new = before.network, after.network
    node = new.consumer_node[-1]
    at_node = (new.start == node) | (new.end == node)
    has_gas = segments_with_gas(after)[at_node].any()
    return bool(old.pipe[segment] in new.pipe[at_node] and has_gas == segments_with_gas(before)[segment])


def with_feature(layer: GeoDataFrame, fields: dict[str, Any], crs: Any) -> GeoDataFrame:
    """The layer with one more feature, given by its fields and `geometry`. It has the highest id."""
    index = pd.Index([*layer.index, max(layer.index, default=0) + 1])
    columns = {
        name: pd.Series([*layer[name], fields.get(name)], index, dtype=layer[name].dtype)
        for name in layer.columns.drop("geometry")
    }
    return GeoDataFrame(columns, index=index, geometry=[*layer.geometry, fields["geometry"]], crs=crs)


def same_sizes(sizes: Sizes, old: Network, new: Network) -> Sizes:
    """The customer splits a segment. Each piece keeps the size that its place on the pipe has."""

    def along(network: Network, share: float) -> tuple[Ints, Floats]:
        order = np.argsort(network.pipe, kind="stable")
        pipe, length_m = network.pipe[order], network.length_m[order]
        part = length_m / sum_by(pipe, length_m, pipe.max() + 1)[pipe]
        begins = np.cumsum(part) - part
        return order, pipe + begins - begins[np.searchsorted(pipe, pipe)] + share * part

    (old_order, starts), (new_order, middles) = along(old, 0.0), along(new, 0.5)
    rows = np.zeros(len(middles), dtype=np.intp)
    rows[new_order] = old_order[np.searchsorted(starts, middles, "right") - 1]
    return Sizes(*(getattr(sizes, field.name)[rows] for field in fields(Sizes)))
