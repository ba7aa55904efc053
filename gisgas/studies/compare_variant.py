"""A project against a variant of its settings or a scenario, on the same pipes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..design.holding import laid_over
from ..design.replacing import cheapest_replacement
from ..hydraulics.case import Sizes
from ..model.arrays import Json
from ..model.errors import InputError, Problem
from ..model.progress import Progress, within
from ..model.project import Inputs, Project
from ..model.registry import LAYERS
from ..model.results import Addition, Results
from ..model.text import msg
from ..network.network import Network
from ..workflow.calculate import Calculation, finish, prepare
from ..workflow.prepared import Prepared
from ..workflow.sizing import size_pipes

_SIZING_KEYS = ("sizing.", "method.material")
_SIZING_TABLES = (".pipes", ".prices")
_PRESSURE_CODES = ("low_pressure", "low_inlet", "overloaded", "station_starved")


@dataclass(frozen=True, eq=False)
class Variant:
    base: Results
    variant: Results
    layers: Mapping[str, GeoDataFrame]
    summary: Json


def compare_variant(run: Calculation, changed: Project, progress: Progress) -> Variant:
    """`changed` is the same drawing with other settings, or in a scenario.

    The variant keeps the project's sizes, chosen ones too, so that a change is the settings' alone. Where
    those settings are about sizing itself, it chooses its empty sizes anew.
    """
    before, sizes, base = run.prepared, run.sizes, run.results
    after = prepare(changed, within(progress, 0, 0.2))
    _require_same_network(before, after)

    keys = _changed_keys(before.inputs, after.inputs)
    anew = bool(sizes.chosen.any()) and any(map(_is_about_sizing, keys))
    if anew:
        resize = bool(sizes.chosen.all())
        needed, sizing = size_pipes(after, resize=resize, progress=within(progress, 0.2, 0.7))
    else:
        needed = laid_over(sizes, run.network, before.inputs, after.case, after.inputs)
        sizing = Addition(summary={"sizing": None})
    variant = finish(after, needed, sizing, within(progress, 0.7, 0.75))

    feasible = not variant["findings"]["code"].isin(_PRESSURE_CODES).any()
    if not feasible:
        replacement = cheapest_replacement(after.case, needed, after.inputs, within(progress, 0.75, 1))
        needed, feasible = replacement.sizes, replacement.feasible
    segments = _segments(run, after.case.network, variant, needed)
    nodes = _nodes(run, after.case.network, variant)
    summary = {
        "settings": {key: [before.inputs.settings[key], after.inputs.settings[key]] for key in keys},
        "scenario": after.inputs.scenario if after.inputs.scenario != before.inputs.scenario else None,
        "base": base.summary,
        "variant": variant.summary,
        "sized_anew": anew,
        "feasible": feasible,
        "new_sizes": _new_sizes(segments),
    }
    return Variant(base, variant, {"compared_segments": segments, "compared_nodes": nodes}, summary)


def _changed_keys(before: Inputs, after: Inputs) -> list[str]:
    return [key for key, value in before.settings.items() if after.settings[key] != value]


def _is_about_sizing(key: str) -> bool:
    return key.startswith(_SIZING_KEYS) or (key.startswith("tables.") and key.endswith(_SIZING_TABLES))


def _require_same_network(before: Prepared, after: Prepared) -> None:
    if not after.case.network.has_segments_of(before.case.network):
        text = msg(
            "The variant joins the pipes differently, so its segments are not the project's. "
            "Set it in a copy of the file, and compare the two files."
        )
        raise InputError(Problem(text))


def _segments(run: Calculation, network: Network, variant: Results, needed: Sizes) -> GeoDataFrame:
    """`network` is the variant's. Its nodes have other numbers where it opens or closes a valve."""
    before, after, sizes = run.results["segments"], variant["segments"], run.sizes
    differs = (needed.inner_mm != sizes.inner_mm) | (needed.material != sizes.material)
    was_forward, is_forward = (
        before["from_node"] == run.network.start + 1,
        after["from_node"] == network.start + 1,
    )
    way = np.where(was_forward == is_forward, 1, -1)
    change_pa = after["drop_pa"] - before["drop_pa"]
    # A pipe in which the pressure gives out loses less only because there is no more to lose.
    is_false_gain = (after["min_kpa"] == 0) & (change_pa < 0)
    columns = {
        "variant_flow_m3h": after["flow_m3h"] * way,
        "variant_drop_pa": after["drop_pa"],
        "change_pa": change_pa.mask(is_false_gain),
        "new_size": pd.Series(np.where(differs, needed.size, ""), before.index, object),
        "new_material": pd.Series(np.where(differs, needed.material, ""), before.index, object),
        "grows": needed.inner_mm > sizes.inner_mm,
    }
    return _in_schema_order(before.assign(**columns), "compared_segments")


def _nodes(run: Calculation, network: Network, variant: Results) -> GeoDataFrame:
    """A valve that the variant closes shows its lower side."""
    before = run.results["nodes"]
    pressure_kpa, required_kpa = (
        run.network.lowest_of(network, variant["nodes"][name].to_numpy(dtype=float))
        for name in ("pressure_kpa", "required_kpa")
    )
    nodes = before.assign(
        variant_pressure_kpa=pressure_kpa,
        change_pa=1000 * (pressure_kpa - before["pressure_kpa"]),
        required_kpa=required_kpa,
    )
    return _in_schema_order(nodes, "compared_nodes")


def _in_schema_order(frame: GeoDataFrame, layer: str) -> GeoDataFrame:
    return frame[[*(field.name for field in LAYERS[layer].fields), "geometry"]]


def _new_sizes(segments: GeoDataFrame) -> list[Json]:
    """The changes of size, pipe by pipe."""
    changed = segments[segments["new_size"] != ""]
    lengths = changed.groupby(["pipe_fid", "size", "new_size", "new_material", "grows"])["length_m"].sum()
    return list(lengths.reset_index().to_dict("records"))
