"""The three moments at which a layout changes what an id stands for, and the account of what that cost."""

from dataclasses import replace

import pandas as pd

from ...model.arrays import Json
from ...model.changes import names_setting
from ...model.edits import PipeEdits
from ...model.errors import InputError
from ...model.project import Inputs, Project
from ...model.scenario_pieces import rows_for_pieces
from ...model.scenarios import listed_scenarios, scenario_names, scenario_rows
from ...model.schema import METERS_TABLE, SCENARIOS_TABLE
from ...model.settings import canonical_key, resolve_settings
from ..site import Site, read_site
from .fits import without_ownerless_fits
from .lasting import on_pieces, on_regulators, without_deleted_features
from .regulators import demand_rows
from .rows import feature_ids, feature_rows, rows_on_missing, with_rows_replaced, with_settings_reset

_OF_THE_BORE = ["size", "inner_mm", "material", "roughness_mm"]
_NOT_OF_DEMAND = ["name", "tier"]
_RESET = ("sizing.scenarios", "demand.basis", "method.offtakes")


def without_loose_ends(site: Site) -> Site:
    """The site without what refers to a feature that it lacks, since a new one might take that id or name.

    The gauges go too: they were read without the new loads. A scenario that the sizes must hold in is
    refused now if it cannot be read, and not after the search.
    """
    project = site.project
    for name in listed_scenarios(project, site.settings["sizing.scenarios"]):
        project.in_scenario(name)
    project = with_rows_replaced(project, rows_on_missing(feature_rows(project), project).index)
    project, has_no_fit = without_ownerless_fits(project, site.inputs)
    if has_no_fit:
        project = with_rows_replaced(project, _setting_rows(project, ["demand.basis"]))
    warnings = without_deleted_features(project)
    project = replace(project, gauges=None, import_warnings=warnings)  # type: ignore[call-arg]
    if project.tables is not site.project.tables:
        return read_site(project)
    return replace(site, project=project, inputs=replace(site.inputs, import_warnings=warnings))


def carried_to_drawing(design: Project, site: Site, houses: pd.DataFrame) -> Project:
    """The design without what refers to the stations, quarters and addresses that it leaves out.

    `houses` are the loads that have become consumers, by their ids. They take over what they can.
    """
    gone = rows_on_missing(feature_rows(design), design).index
    if houses.empty:
        return with_rows_replaced(design, gone)
    design, has_no_fit = without_ownerless_fits(design, site.inputs)
    void = ["demand.basis"] * has_no_fit
    if not len(feature_ids(design, "addresses")):
        gone = gone.union(_setting_rows(design, ["method.offtakes"], "addresses"))
        if site.settings["method.offtakes"] == "addresses":
            design = with_settings_reset(design, {"method.offtakes": None})
    added, lost = demand_rows(site, houses)
    rows = scenario_rows(design)
    gone = gone.union(_setting_rows(design, void)).union(rows.index[rows["scenario"].isin(lost)])
    design = with_rows_replaced(design, gone, added)
    return replace(design, import_warnings=on_regulators(design, site.inputs, houses))


def carried_to_pieces(design: Project, inputs: Inputs, edits: PipeEdits) -> Project:
    """The design with what referred to a split pipe referring to all its pieces. `inputs` are from before."""
    if SCENARIOS_TABLE in design.tables and len(edits.pieces):
        numbers, rows = rows_for_pieces(design.tables[SCENARIOS_TABLE], edits.pieces)
        design = with_rows_replaced(design, numbers, [rows])
    return replace(design, import_warnings=on_pieces(inputs, edits))


def summarise_carried(given: Project, design: Project, regulators: pd.Index, replaced: Json | None) -> Json:
    """What the design lacks of the project that was `given`, and the scenarios that mean something else."""
    before, after, kept = feature_rows(given), feature_rows(design), scenario_names(design)
    stale, gone = rows_on_missing(before, given), rows_on_missing(before, design)
    gone = gone[(gone["layer"] != "quarters") | gone["field"].isin(_NOT_OF_DEMAND)]
    shortened = {*stale["scenario"], *gone["scenario"], *_with_fewer_settings(given, design)}
    on_regulator = (after["layer"] == "consumers") & after["fid"].isin(regulators)
    replaced_fids = [pipe["pipe_fid"] for pipe in replaced["pipes"]] if replaced else []
    on_replaced = (before["layer"] == "pipes") & before["fid"].isin(replaced_fids)
    old, new = resolve_settings(given.settings), resolve_settings(design.settings)
    return {
        "scenarios_left_out": [name for name in scenario_names(given) if name not in kept],
        "scenarios_shortened": [name for name in kept if name in shortened],
        "scenarios_on_regulators": list(after["scenario"][on_regulator].unique()),
        "scenarios_on_replaced": list(
            before["scenario"][on_replaced & before["field"].isin(_OF_THE_BORE)].unique()
        ),
        "fits_left_out": len(given.tables.get(METERS_TABLE, ())) - len(design.tables.get(METERS_TABLE, ())),
        "gauges_left_out": len(feature_ids(given, "gauges")),
        "settings": {key: new[key] for key in _RESET if new[key] != old[key]},
    }


def _setting_rows(project: Project, keys: list[str], value: str | None = None) -> pd.Index:
    """The numbers of the rows that set one of these settings: to anything, or to this value."""
    rows = scenario_rows(project)
    rows = rows[names_setting(rows)]
    rows = rows[rows["field"].map(canonical_key).isin(keys)]
    return pd.Index(
        [number for number, row in rows.iterrows() if value is None or _sets(row, value)], dtype="int64"
    )


def _sets(row: pd.Series, value: str) -> bool:
    try:
        return bool(resolve_settings({row["field"]: row["value"]})[canonical_key(row["field"])] == value)
    except InputError:
        return False


def _with_fewer_settings(given: Project, design: Project) -> pd.Index:
    before, after = (
        rows["scenario"][names_setting(rows)].value_counts() for rows in map(scenario_rows, (given, design))
    )
    return before.index[before > after.reindex(before.index, fill_value=0)]
