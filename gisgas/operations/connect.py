"""A new customer: whether the network can take it, who feels it, and what would have to be replaced."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..design.replacing import Replacement
from ..model.arrays import Json
from ..model.progress import Progress, within
from ..model.project import Inputs, Project
from ..model.results import Addition
from ..model.terms import TIER_NAMES
from ..model.text import msg
from ..network.graphs import sum_by
from ..network.polylines import TOUCH_M
from ..workflow.calculate import Calculation
from .affected import Layers, above_zero, affected_layer, solved_layers
from .baseline import Subject
from .capacity import binding_pictures, spare_columns
from .connection_edits import Works
from .customer import same_sizes, typed_request, with_customer
from .frames import known, records, study_layer
from .limit_names import describe_limits, name_limits
from .pictures import pictured_cases
from .places import Nearest
from .request import Request
from .reserve import find_reserve
from .service_line import ServiceLine, SizedLine
from .tapping import find_tap
from .velocities import describe_velocities
from .verdict import Verdict, holds, judge, worst_of

_LISTED_LIMITS = 10


def study_connection(
    project: Project,
    run: Calculation,
    at: Sequence[float],
    flow_m3h: float,
    *,
    tier: str | None,
    pipe: int | None,
    min_pressure_kpa: float | None,
    progress: Progress,
) -> tuple[Addition, Works | None]:
    """The customer is added as a consumer at the tap, so the mains behave as in a plain run with it.

    The figures are those of the picture of the load that decides. There are no works where the answer is no,
    and no replacement makes it a yes.
    """
    typed = typed_request(demand_m3h=flow_m3h, tier=tier, min_pressure_kpa=min_pressure_kpa)
    tap, passed_over = find_tap(at, typed["tier"], pipe, run)
    prepared, tap = with_customer(project, run, tap, typed, within(progress, 0.0, 0.2))
    inputs, network = prepared.inputs, prepared.case.network

    subject = replace(Subject.of(run), sizes=same_sizes(run.sizes, run.network, network))
    requests = [
        Request.of(replace(subject, case=case, reserve=find_reserve(case, inputs)))
        for case in pictured_cases(prepared).values()
    ]
    line = _service_line(requests[0], tap, inputs)
    verdict, worst = judge(requests, line, inputs, within(progress, 0.3, 0.9)), worst_of(requests, line)

    progress(0.9, msg("Finding who is affected"))
    before, after, node = worst.before, worst.after, worst.node
    pictured = replace(prepared, case=after.subject.case)
    old, new = solved_layers(before, pictured), solved_layers(after, pictured)
    velocities = describe_velocities(before, after, node, inputs)
    tapped = inputs["pipes"]["name"].iloc[run.network.pipe[[tap.segment]]]
    tap_kpa = np.maximum(after.state.pressure_kpa[[node]], 0)
    columns = {
        "fits": [verdict.fits],
        "flow_m3h": [typed["demand_m3h"]],
        "pipe_fid": tapped.index,
        "tier": [TIER_NAMES[network.node_tier[node]]],
        "before_kpa": np.maximum(before.state.pressure_kpa[[node]], 0),
        "after_kpa": [verdict.line.end_kpa] if verdict.line else tap_kpa,
        "required_kpa": above_zero(after.limits.consumer_need_kpa[-1:]),
        **_spare(requests, inputs),
        "tap_kpa": tap_kpa,
        "velocity_ms": [velocities["tap"]["after_ms"] if velocities["tap"] else np.nan],
        "picture": [worst.picture],
    }
    layers = {
        "connection": study_layer("connection", columns, shapely.points([tap.xy]), inputs),
        "connection_line": _line_layer(verdict.line, tap, float(tap_kpa[0]), inputs),
        "connection_affected": affected_layer(old, new, after, worst.broken, pictured),
        "connection_pipes": _replaced(verdict.replacement, new, inputs),
    }
    summary = {
        **records(layers["connection"])[0],
        "x": tap.xy[0],
        "y": tap.xy[1],
        "pipe_name": tapped.iloc[0],
        "pipe_closed": not run.network.open[tap.segment],
        "passed_over": passed_over,
        "pictures": [_describe_picture(request, line, inputs) for request in requests],
        "distance_m": tap.distance_m,
        "is_far": tap.distance_m > inputs.settings["demand.far_m"],
        "service_line": verdict.line
        and {**records(layers["connection_line"])[0], "holds": verdict.line.holds},
        "velocities": velocities,
        "broken": _worst_limits(worst, inputs),
        "broken_before": bool((before.margins[worst.broken] < 0).any()),
        "affected": records(layers["connection_affected"]),
        "replacement": _describe_replacement(verdict, layers["connection_pipes"]),
    }
    works = Works(prepared, new["segments"], tap, verdict, summary)
    return Addition(layers=layers, summary=summary), works if verdict.fits or verdict.replacement else None


def _service_line(request: Request, tap: Nearest, inputs: Inputs) -> ServiceLine | None:
    """None where the customer stands on the pipe, no gas reaches the tap, or the settings want no line."""
    is_apart = tap.distance_m > max(inputs.settings["topology.snap_m"], TOUCH_M)
    if is_apart and request.has_gas and inputs.settings["studies.service_line"]:
        return ServiceLine(request.after, tap.distance_m, inputs)
    return None


def _describe_picture(request: Request, line: ServiceLine | None, inputs: Inputs) -> Json:
    """The answer by this picture alone."""
    return {
        "picture": request.picture,
        "fits": holds(request, line),
        "before_kpa": known(np.maximum(request.before.state.pressure_kpa[request.node], 0)),
        "tap_kpa": known(np.maximum(request.tap_kpa, 0)),
        "spare_m3h": known(request.spare.flow_m3h),
        "broken": _worst_limits(request, inputs),
    }


def _spare(requests: Sequence[Request], inputs: Inputs) -> dict[str, Any]:
    """The fields for the least spare capacity at the tap. The customer is named as the layer `connection`."""
    flow_m3h = np.array([[request.spare.flow_m3h] for request in requests])
    binding = requests[binding_pictures(flow_m3h)[0]]
    limit = name_limits(binding.before.limits, np.array([binding.spare.limit]), inputs, by_pipe=True)
    own = (limit.layer == "consumers") & (limit.feature == inputs["consumers"].index[-1])
    limit.layer[own], limit.feature[own] = "connection", 1
    return dict(spare_columns(flow_m3h.min(axis=0), limit, binding.picture))


def _worst_limits(request: Request, inputs: Inputs) -> list[Json]:
    """The broken limits, worst first, with flow limits ahead of the pressures that they bring down."""
    after, broken = request.after, request.broken
    is_consequence = np.arange(len(broken)) < after.limits.count - len(after.limits.capped)
    worst = np.flatnonzero(broken)[np.lexsort((after.margins[broken], is_consequence[broken]))]
    listed = describe_limits(after.limits, worst[:_LISTED_LIMITS], inputs, by_pipe=True)
    for limit in listed:
        if (limit["layer"], limit["feature"]) == ("consumers", inputs["consumers"].index[-1]):
            limit.update(layer="connection", feature=1)
    return listed


def _line_layer(line: SizedLine | None, tap: Nearest, tap_kpa: float, inputs: Inputs) -> GeoDataFrame:
    """One row for the service line, or none. Its loss is empty where the pressure gives out."""
    lines = [line] if line else []
    columns = {
        **pd.DataFrame(lines, columns=SizedLine._fields),
        "length_m": [tap.distance_m for _ in lines],
        "drop_pa": [1000 * (tap_kpa - each.end_kpa) if each.end_kpa > 0 else np.nan for each in lines],
    }
    shapes = np.array([shapely.LineString([tap.on_pipe_xy, tap.xy]) for _ in lines], dtype=object)
    return study_layer("connection_line", columns, shapes, inputs)


def _describe_replacement(verdict: Verdict, pipes: GeoDataFrame) -> Json | None:
    if verdict.replacement is None:
        return None
    return {
        "pipes": records(pipes),
        "length_m": float(pipes["length_m"].sum()),
        "cost": float(verdict.replacement.cost),
        "priced": bool(verdict.replacement.priced),
        "after_kpa": known(verdict.replaced_kpa),
    }


def _replaced(remedy: Replacement | None, results: Layers, inputs: Inputs) -> GeoDataFrame:
    """A row for each pipe and new size, with the stretches of it that are to be replaced."""
    rows = results["segments"].assign(new_size="", new_material="")
    if remedy:
        rows = rows.assign(new_size=remedy.sizes.size, new_material=remedy.sizes.material)
    rows = rows[remedy.replaced] if remedy else rows.iloc[:0]
    key = ["pipe_fid", "size", "inner_mm", "new_size", "new_material"]
    group = rows.groupby(key, sort=False).ngroup().to_numpy(dtype=np.intp)
    first = rows.iloc[np.unique(group, return_index=True)[1]]
    order = np.argsort(group, kind="stable")
    lines = np.asarray(rows.geometry.values)[order]
    shapes = shapely.line_merge(shapely.multilinestrings(lines, indices=group[order])) if len(rows) else lines
    columns = {
        **first[key],
        "name": results["pipes"]["name"].loc[first["pipe_fid"]],
        "length_m": sum_by(group, rows["length_m"].to_numpy(), len(first)),
    }
    return study_layer("connection_pipes", columns, shapes, inputs)
