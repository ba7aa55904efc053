"""A hole or a break: its outflow, who loses pressure, the valves to close, and the gas that it costs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from ..model.arrays import Json
from ..model.errors import BadValue, InputError, Problem
from ..model.progress import Progress, within
from ..model.results import Addition
from ..model.schema import Field
from ..model.text import Text, msg
from ..model.topics.leaks import HOLE, MINUTES
from ..model.values import is_blank, parse_value
from ..norms.flow import ATMOSPHERE_KPA, velocity_ms
from ..norms.gas import BILLING_FACTOR
from ..norms.outflow import CRITICAL_RATIO
from ..workflow.calculate import Calculation
from .frames import TIERS, study_layer
from .isolate import study_isolation
from .leak_affected import affected_layers, describe_stations, summarise_affected
from .leak_case import Intact, Leaking
from .leak_site import Site, find_site, other_pipes

_LISTED = 15
"""The most rows of a list in the summary. The layers have them all."""


def typed_leak(minutes: object, hole_mm: object) -> tuple[float, float | None]:
    """The duration and the hole, each of which may be as it was typed. Refuses what is neither."""
    problems = []

    def read(value: object, field: Field) -> float | None:
        try:
            if is_blank(value, field):
                raise BadValue(msg("it is empty. Give a number."))
            return float(parse_value(value, field))
        except BadValue as error:
            problems.append(Problem(Text("{what}: {text}", {"what": field.label, "text": error.text})))
            return None

    duration, hole = read(minutes, MINUTES), None if hole_mm is None else read(hole_mm, HOLE)
    if problems or duration is None:
        raise InputError(problems)
    return duration, hole


def study_leak(
    run: Calculation,
    at: Sequence[float],
    *,
    minutes: float,
    hole_mm: float | None,
    pipe: int | None,
    stuck: Iterable[int],
    progress: Progress,
) -> Addition:
    """A hole that is wider than the bore is a break, as no hole is."""
    site = find_site(at, pipe, run)
    where = _describe_site(site, run)
    # The segment's middle names it beyond doubt, where the leak is at a valve.
    middle = run.network.lines.map_point(np.array([site.place.segment]))[0]
    isolation = study_isolation(run, where["pipe_fid"], middle.tolist(), False, stuck)

    is_break = hole_mm is None or hole_mm > where["bore_mm"]
    leaking = None
    if isolation.summary["has_gas"]:
        intact = Intact(run.prepared.case, run.sizes, site)
        leaking = intact.leak(None if is_break else hole_mm, within(progress, 0.2, 0.95))
    affected, outflow = affected_layers(leaking, run), _outflow(leaking, where["bore_mm"])
    summary = {
        **where,
        "other_pipes": other_pipes(site, run) if pipe is None else [],
        "hole_mm": hole_mm,
        "is_break": is_break,
        "minutes": minutes,
        **outflow,
        **_volumes(outflow["flow_m3h"] * minutes / 60, isolation.summary, run),
        "constants": _constants(run),
        "stations": describe_stations(leaking, run) if leaking else [],
        **summarise_affected(affected, _LISTED),
        "isolation": _describe_isolation(isolation.summary),
    }
    columns = {**summary, "hole_mm": None if is_break else hole_mm}
    layer = study_layer("leak", columns, shapely.points([site.place.on_pipe_xy]), run.inputs)
    return Addition(isolation.columns, {"leak": layer, **affected, **isolation.layers}, summary)


def _describe_site(site: Site, run: Calculation) -> Json:
    network, pipes, segment = run.network, run.inputs["pipes"], site.place.segment
    return {
        "pipe_fid": int(pipes.index[network.pipe[segment]]),
        "pipe_name": pipes["name"].iloc[network.pipe[segment]],
        "segment": segment + 1,
        "tier": TIERS[network.tier[segment]],
        "bore_mm": float(run.sizes.inner_mm[segment]),
        "at": list(site.place.on_pipe_xy),
        "distance_m": site.place.distance_m,
    }


def _outflow(leaking: Leaking | None, bore_mm: float) -> Json:
    """`after_kpa` is the pressure at the hole, or at the higher end of a break."""
    if leaking is None:
        none = dict.fromkeys(("flow_m3h", "unserved_m3h"), 0.0)
        return {
            "has_gas": False,
            "converged": True,
            "before_kpa": None,
            "after_kpa": None,
            "openings": [],
            **none,
        }
    before, after = leaking.before, leaking.after
    openings = _openings(leaking, bore_mm)
    unserved_m3h = float(before.drawn_m3h.sum() - after.drawn_m3h.sum())
    return {
        "has_gas": True,
        "converged": bool(before.converged and after.converged),
        "before_kpa": float(before.pressure_kpa[-1]),
        "after_kpa": float(after.pressure_kpa[leaking.points].max()),
        "openings": openings,
        "flow_m3h": sum(opening["flow_m3h"] for opening in openings),
        "unserved_m3h": unserved_m3h if unserved_m3h > 1e-5 * before.drawn_m3h.sum() else 0.0,
    }


def _openings(leaking: Leaking, bore_mm: float) -> list[Json]:
    """The hole, or the ends of a break: first that on the side of the pipe's start, as it was drawn."""
    opening, after, circuit = leaking.opening, leaking.after, leaking.cascade.circuit
    pressure_kpa = after.pressure_kpa[leaking.points]
    in_pipe_m3h = np.array(
        [
            np.abs(after.flow_m3h[(circuit.start == point) | (circuit.end == point)]).max()
            for point in leaking.points
        ]
    )
    columns = {
        "pressure_kpa": pressure_kpa,
        "density_kg_m3": opening.inside_kg_m3(pressure_kpa),
        "ratio": opening.ratio(pressure_kpa),
        "is_choked": opening.ratio(pressure_kpa) == CRITICAL_RATIO,
        "flow_m3h": after.escaping_m3h[leaking.points],
        "pipe_velocity_ms": velocity_ms(in_pipe_m3h, np.array(bore_mm), pressure_kpa, opening.expansion),
    }
    shared = {"diameter_mm": opening.diameter_mm, "air_kpa": opening.air_kpa}
    return [
        {**shared, **{name: values[row].item() for name, values in columns.items()}}
        for row in range(len(pressure_kpa))
    ]


def _volumes(lost_m3: float, isolation: Mapping[str, Any], run: Calculation) -> Json:
    """The purge is at the pressure of the air. The gas that refills the section replaces what was vented."""
    filled_m3 = isolation["pipe_m3"] / run.prepared.case.physics.expansion
    volumes = {
        "lost_m3": lost_m3,
        "vented_m3": isolation["vent_m3"],
        "purged_m3": run.inputs.settings["leak.purge_volumes"] * filled_m3,
    }
    volumes["total_m3"] = sum(volumes.values())
    return {**volumes, "at_20c": {name: m3 * BILLING_FACTOR for name, m3 in volumes.items()}}


def _constants(run: Calculation) -> Json:
    """The other figures that the statement's formulas take."""
    settings = run.inputs.settings
    return {
        "discharge": settings["leak.discharge"],
        "purge_volumes": settings["leak.purge_volumes"],
        "density_kg_m3": run.prepared.gas.density_kg_m3,
        "temperature_c": settings["gas.temperature_c"],
        "z": settings["gas.z"],
    }


def _describe_isolation(isolation: Mapping[str, Any]) -> Json:
    """What to close, never shortened, and what that takes out. `mean_kpa` is absolute."""
    shut = [row for row in isolation["stations"] if row["state"] == "shut"]
    at_air_m3 = isolation["vent_m3"] - isolation["blowdown_m3"]
    return {
        **{key: isolation[key] for key in ("valves", "stuck", "length_m", "pipe_m3", "unserved_m3h")},
        "stations": shut,
        "mean_kpa": ATMOSPHERE_KPA * isolation["vent_m3"] / at_air_m3 if at_air_m3 else None,
    }
