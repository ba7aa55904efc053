"""Editing the table of scenarios, with the user's own columns and the order of the scenarios kept."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...model.changes import AS_TEXT, find_named
from ...model.numerals import likely_number
from ...model.project import Project
from ...model.registry import INPUT_LAYERS
from ...model.scenarios import listed_scenarios, scenario_names, scenario_parts, scenario_rows
from ...model.schema import SCENARIOS_TABLE
from ...model.settings import canonical_key, resolve_settings
from ...model.spelling import plain

_COLUMNS = [field.name for field in AS_TEXT]


def feature_rows(project: Project) -> pd.DataFrame:
    """The rows that change a feature: `scenario`, the schema's names of `layer` and `field`, and `fid`."""
    rows = scenario_rows(project)
    parts = [pd.DataFrame({"scenario": "", "layer": "", "field": "", "fid": 0.0}, index=rows.index[:0])]
    for (typed_layer, typed_field), alike in rows.groupby(["layer", "field"], sort=False):
        if layer := find_named(typed_layer, INPUT_LAYERS.values()):
            field = find_named(typed_field, layer.input_fields)
            names = {"layer": layer.name, "field": field.name if field else ""}
            fids = alike["feature"].map(likely_number).astype(float)
            parts.append(alike[["scenario"]].assign(**names, fid=fids).dropna(subset="fid"))
    return pd.concat(parts[1:] or parts).sort_index()


def feature_ids(project: Project, layer: str) -> pd.Index:
    frame = getattr(project, layer)
    return frame.index if isinstance(frame, pd.DataFrame) else pd.Index([], dtype="int64")


def rows_on_missing(rows: pd.DataFrame, project: Project) -> pd.DataFrame:
    """Those of these `feature_rows` whose feature the project lacks."""
    is_missing = pd.Series(False, rows.index)
    for layer in rows["layer"].unique():
        is_missing |= (rows["layer"] == layer) & ~rows["fid"].isin(feature_ids(project, layer))
    return rows[is_missing]


def with_rows_replaced(project: Project, numbers: pd.Index, added: Collection[pd.DataFrame] = ()) -> Project:
    """The project without the rows of these numbers, and with the `added` ones.

    A scenario that has no change left goes whole: it would pass for a case that holds.
    """
    added = [rows for rows in added if len(rows)]
    if not len(numbers) and not added:
        return project
    before, table = scenario_rows(project), project.tables[SCENARIOS_TABLE]
    own = [column for column in table.columns if plain(str(column)) not in _COLUMNS]
    rows = before.join(table[own]) if table.index.is_unique else before
    rows = pd.concat([each.astype(object) for each in (rows.drop(numbers), *added)], ignore_index=True)

    emptied = set(before["scenario"][numbers]) - set(rows["scenario"][rows["field"] != ""])
    rows = rows[~rows["scenario"].isin(list(emptied))]
    place = {name: place for place, name in enumerate(before["scenario"].unique())}
    rows = rows.sort_values("scenario", key=lambda names: names.map(place), kind="stable")
    rows = rows.where(rows.notna() & (rows != ""), None).set_axis(pd.RangeIndex(1, len(rows) + 1), axis=0)
    edited = replace(project, tables={**project.tables, SCENARIOS_TABLE: rows.infer_objects()})
    return _without_sizing_for(edited, emptied, project) if emptied else edited


def with_settings_reset(project: Project, settings: Mapping[str, Any]) -> Project:
    """The project with these settings in place of its own. An empty one goes back to its default."""
    kept = {key: value for key, value in project.settings.items() if canonical_key(key) not in settings}
    return replace(project, settings={**kept, **{key: value for key, value in settings.items() if value}})


def _without_sizing_for(project: Project, gone: set[str], before: Project) -> Project:
    listed = listed_scenarios(before, resolve_settings(before.settings)["sizing.scenarios"])
    known = scenario_names(before)
    kept = [name for name in listed if gone.isdisjoint(scenario_parts(name, known))]
    if kept == listed:
        return project
    # With no semicolon in the list, a comma would part a name.
    ending = ";" if len(kept) == 1 and "," in kept[0] else ""
    return with_settings_reset(project, {"sizing.scenarios": "; ".join(kept) + ending})
