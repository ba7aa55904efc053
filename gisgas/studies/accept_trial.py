"""Accepting sizes, tried in memory: what it costs, and how the next run will differ from the design."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..design.accepting import (
    AS_TYPED,
    accept_split,
    accept_whole,
    chosen_segments,
    mixed_pipes,
    segments_to_accept,
)
from ..design.costs import scheme_cost
from ..design.given import given_sizes
from ..design.ratings import check_given
from ..hydraulics.case import Sizes
from ..model.arrays import Bools, Floats, Ints, Json
from ..model.codes import SECTIONS
from ..model.edits import PipeEdits
from ..model.errors import InputError, Problem
from ..model.project import Project
from ..model.registry import INPUT_LAYERS
from ..model.results import Addition, Results
from ..model.text import Text, msg
from ..model.validation import validate
from ..network.graphs import components
from ..workflow.calculate import finish, prepare

_TOLERANCES = {"length_m": 2e-3, "path_flow_m3h": 1e-3, "flow_m3h": 1e-2, "min_kpa": 1e-4}
"""What counts as the same, beside `_SHARE`. Points within a millimetre are one, so a node may move so far."""
_SHARE = 1e-5
_NO_LIMITS = {code.name for part in ("The drawing", "Plausibility", "Heights") for code in SECTIONS[part]}


@dataclass(frozen=True, eq=False)
class Accepted:
    """The edits that accept the sizes, their summary, and the messages of the limits that they break."""

    edits: PipeEdits
    summary: Json
    broken: list[Text]


def try_accepting(results: Results, pipes: Iterable[int] | None, *, split: bool, first_id: int) -> Accepted:
    """Work out the edits, and calculate the project as they leave it. New ids count from `first_id`.

    Refuses a split that would join the pipes in another way, or break a limit by moving a load.
    """
    project = _project_of(results)
    inputs = validate(project)
    segments = segments_to_accept(results, inputs)
    chosen = chosen_segments(segments, inputs, pipes)
    if split and len(chosen):
        edits = accept_split(chosen, segments, inputs, first_id)
    else:
        edits = accept_whole(chosen, inputs)
    source = edits.sources(inputs["pipes"].index)
    accepted = source[edits.sizes.index].unique()
    idle = np.unique(chosen["pipe_fid"][chosen["size"] == AS_TYPED].to_numpy(dtype=np.int64))
    if not split:
        idle = np.setdiff1d(idle, accepted)

    trial = results
    if len(accepted):
        trial = _next_run(replace(project, pipes=edits.applied_to(inputs["pipes"])), source, results)
    before = _by_source(results["segments"], source)
    after = _by_source(trial["segments"], source)
    changed = _changed_pipes(_by_source(segments, source), after)
    if len(edits.pieces) and _connections(results) != _connections(trial):
        raise _joins_otherwise(changed)
    exact = not len(accepted) or (not changed and _is_same(before, after, ["flow_m3h", "min_kpa"]).all())
    broken = _new_findings(results, trial, source).iloc[: 0 if exact else None]
    if len(edits.pieces) and len(broken) and (reloaded := _reloaded_pipes(before, after)):
        raise _loads_otherwise(reloaded)
    summary = {
        "pipes": len(accepted),
        "mixed": mixed_pipes(chosen),
        "split": split,
        "pieces": [own.index.tolist() for _, own in edits.pieces.groupby("source")],
        "skipped": np.setdiff1d(chosen["pipe_fid"].to_numpy(dtype=np.int64), [*accepted, *idle]).tolist(),
        "idle": idle.tolist(),
        **_costs(before[before["source"].isin(accepted)], after[after["source"].isin(accepted)], results),
        "exact": bool(exact),
        "changed": changed,
        "change_kpa": _largest_change_kpa(before, after),
        "broken": json.loads(
            broken[["severity", "code", "layer", "feature", "message"]].to_json(orient="records")
        ),
    }
    return Accepted(edits, summary, [Text.from_data(json.loads(data)) for data in broken["message_data"]])


def _project_of(results: Results) -> Project:
    """The project that was calculated."""
    layers = {
        name: results[name][[*(field.name for field in layer.input_fields), "geometry"]]
        for name, layer in INPUT_LAYERS.items()
        if name in results.layers
    }
    return Project(**layers, settings=results.settings, tables=results.tables)


def _next_run(project: Project, source: pd.Series, design: Results) -> Results:
    """The results of the edited project. Pipes that still have no size keep those of the design."""
    prepared = prepare(project)
    network, inputs = prepared.case.network, prepared.inputs
    given = given_sizes(network, inputs)
    check_given(prepared.case, given, inputs, prepared.findings)

    designed = design["segments"]
    fids = design["pipes"].index
    ends = _places(fids.get_indexer(designed["pipe_fid"]), designed["length_m"].to_numpy(), 1.0)
    middles = _places(fids.get_indexer(source.to_numpy()[network.pipe]), network.length_m, 0.5)
    same = designed.iloc[np.minimum(np.searchsorted(ends, middles), len(ends) - 1)]
    names = ("size", "material", "inner_mm", "roughness_mm")
    sizes = {name: np.where(given.chosen, same[name].to_numpy(), getattr(given, name)) for name in names}
    return finish(prepared, Sizes(**sizes, chosen=given.chosen), Addition(summary={"sizing": None}))


def _places(pipe: Ints, length_m: Floats, share: float) -> Floats:
    """The place this far along each segment, as its pipe's row plus the part of the pipe that lies before."""
    lengths = pd.Series(length_m).groupby(pipe)
    return np.asarray(pipe + (lengths.cumsum() - (1 - share) * length_m) / lengths.transform("sum"))


def _by_source(segments: pd.DataFrame, source: pd.Series) -> pd.DataFrame:
    """The segments in the order of the drawing, with the `source` pipe that each was drawn in.

    `neighbours` counts the ends of segments at its two nodes.
    """
    nodes = segments[["from_node", "to_node"]].to_numpy(dtype=np.intp)
    neighbours = np.bincount(nodes.ravel())[nodes].sum(axis=1)
    segments = segments.assign(source=source[segments["pipe_fid"]].to_numpy(), neighbours=neighbours)
    return segments.sort_values("source", kind="stable")


def _paired(before: pd.DataFrame, after: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The segments of the pipes that have as many after as before, so that their rows correspond."""
    surplus = before["source"].value_counts().sub(after["source"].value_counts(), fill_value=0)
    even = surplus.index[surplus == 0]
    return before[before["source"].isin(even)], after[after["source"].isin(even)]


def _changed_pipes(before: pd.DataFrame, after: pd.DataFrame) -> list[int]:
    """The ids of the pipes whose segments differ in number, length, size, path flow or what they join."""
    first, second = _paired(before, after)
    same = _is_same(first, second, ["length_m", "path_flow_m3h"])
    is_as_typed = (first["size"] == AS_TYPED).to_numpy(dtype=bool)
    for name in ("size", "material"):
        same &= (first[name].to_numpy() == second[name].to_numpy()) | is_as_typed
    for name in ("tier", "neighbours"):
        same &= first[name].to_numpy() == second[name].to_numpy()
    unchanged = np.setdiff1d(first["source"], first["source"][~same])
    return np.setdiff1d(np.union1d(before["source"], after["source"]), unchanged).tolist()


def _reloaded_pipes(before: pd.DataFrame, after: pd.DataFrame) -> list[int]:
    """The ids of the pipes whose segments take other path flows."""
    first, second = _paired(before, after)
    return sorted(set(first["source"][~_is_same(first, second, ["path_flow_m3h"])].tolist()))


def _is_same(before: pd.DataFrame, after: pd.DataFrame, names: list[str]) -> Bools:
    """Whether each two segments agree in these figures."""
    # Column by column, since numpy 1 takes only one tolerance where a figure is NaN.
    close = [
        np.isclose(before[name], after[name], rtol=_SHARE, atol=_TOLERANCES[name], equal_nan=True)
        for name in names
    ]
    return np.asarray(np.all(close, axis=0))


def _largest_change_kpa(before: pd.DataFrame, after: pd.DataFrame) -> float:
    """The most that the lowest pressure of a pipe changes."""
    first, second = (frame.groupby("source")["min_kpa"].min().fillna(0) for frame in (before, after))
    return float((first - second).abs().fillna(0).max())


def _connections(results: Results) -> tuple[int, int]:
    """How many separate networks the segments make, and how many rings."""
    start, end = (results["segments"][name].to_numpy(dtype=np.intp) - 1 for name in ("from_node", "to_node"))
    count = len(results["nodes"])
    networks = int(components(count, start, end).max()) + 1
    return networks, len(start) - count + networks


def _joins_otherwise(fids: list[int]) -> InputError:
    text = msg(
        "splitting would change which pipes it is joined to, so nothing was written. Redraw it where it "
        "touches a pipe without joining it, or accept only the other pipes: select them in QGIS, or list "
        "them with `--pipe`."
    )
    return InputError([Problem(text, "pipes", fid) for fid in fids] or Problem(text, "pipes"))


def _loads_otherwise(fids: list[int]) -> InputError:
    text = msg(
        "splitting would move a quarter's load along it and break a limit, so nothing was written. Look for "
        "a quarter that no pipe runs along, and draw one there or raise demand.frontage_m."
    )
    return InputError(Problem(text, "pipes", fid) for fid in fids)


def _new_findings(design: Results, trial: Results, source: pd.Series) -> pd.DataFrame:
    """The trial's errors and warnings about limits, but for those that the design had on the same feature."""

    def subjects(findings: pd.DataFrame) -> list[tuple[str, str, int]]:
        rows = zip(findings["code"], findings["layer"], findings["feature"].fillna(-1), strict=True)
        return [(code, layer, source.get(fid, fid) if layer == "pipes" else fid) for code, layer, fid in rows]

    findings, known = trial["findings"], set(subjects(design["findings"]))
    is_new = np.array([subject not in known for subject in subjects(findings)], dtype=bool)
    return findings[is_new & (findings["severity"] != "note") & ~findings["code"].isin(_NO_LIMITS)]


def _costs(before: pd.DataFrame, after: pd.DataFrame, results: Results) -> Json:
    """What the accepted pipes cost as chosen and as accepted: money if all have prices, or else mm·m."""
    chosen, accepted = (
        scheme_cost({**results.layers, "segments": segments}, results.tables) for segments in (before, after)
    )
    priced = chosen["priced"] and None not in (chosen["pipes_cost"], accepted["pipes_cost"])
    key = "pipes_cost" if priced else "bore_length_mm_m"
    return {"priced": priced, "chosen_cost": chosen[key], "cost": accepted[key]}
