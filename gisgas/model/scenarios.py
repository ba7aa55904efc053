"""Scenarios: named sets of changes, which are laid over a project as if they had been typed into it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .changes import Changes, clean_rows, names_setting, read_changes
from .errors import InputError, Problem
from .schema import SCENARIOS_TABLE
from .settings import canonical_key
from .spelling import plain
from .text import msg

if TYPE_CHECKING:
    from .project import Project

JOINER = "+"


def scenario_rows(project: "Project") -> pd.DataFrame:
    """The rows of every scenario, by their row number. A name is spelled as its first row spells it."""
    return clean_rows(project.tables.get(SCENARIOS_TABLE))


def scenario_names(project: "Project") -> list[str]:
    """In the order of their first rows."""
    return list(scenario_rows(project)["scenario"].unique())


def combined(*names: str) -> str:
    """The name of these scenarios laid over each other.

    >>> combined("", "frost", "2030")
    'frost + 2030'
    """
    return f" {JOINER} ".join(filter(None, names))


def listed_scenarios(project: "Project", listed: str | None) -> list[str]:
    """The names in a setting, parted by semicolons or else by commas. Refuses one that is unknown."""
    if not listed:
        return []
    known = scenario_names(project)
    is_one = ";" not in listed and plain(listed) in map(plain, known)
    names = [listed] if is_one else listed.split(";" if ";" in listed else ",")
    return list(dict.fromkeys(combined(*scenario_parts(name, known)) for name in names if name.strip()))


def listed_rows(project: "Project", listed: str) -> pd.DataFrame:
    """The rows of the scenarios that a setting names."""
    rows = scenario_rows(project)
    known = list(rows["scenario"].unique())
    used = {part for name in listed_scenarios(project, listed) for part in scenario_parts(name, known)}
    return rows[rows["scenario"].isin(list(used))].reset_index(drop=True)


def with_rows(project: "Project", name: str, rows: pd.DataFrame) -> "Project":
    """The project whose scenario of this name has these rows instead of its own."""
    table = project.tables.get(SCENARIOS_TABLE)
    added = rows.assign(scenario=name) if len(rows) else pd.DataFrame({"scenario": [name]})
    if table is not None and len(table):
        present = clean_rows(table)
        others = present[present["scenario"].map(plain) != plain(name)]
        first = int(present.index.to_numpy().max(initial=0)) + 1
        added = added.set_axis(pd.RangeIndex(first, first + len(added)), axis=0)
        added = pd.concat([others.astype(object), added.astype(object)]) if len(others) else added
    else:
        added = added.set_axis(pd.RangeIndex(1, len(added) + 1), axis=0)
    base = project.base and with_rows(project.base, name, rows)
    return replace(project, tables={**project.tables, SCENARIOS_TABLE: added}, base=base)


def apply_scenario(project: "Project", name: str) -> "Project":
    """Raises InputError for an unknown name, and with each row of the scenario that cannot be applied."""
    rows = scenario_rows(project)
    for part in scenario_parts(name, list(rows["scenario"].unique())):
        changes = read_changes(rows[rows["scenario"] == part], project)
        project = replace(
            _with_changes(project, changes),
            scenario=combined(project.scenario, part),
            base=project.base or project,
        )
    return project


def scenario_settings(table: pd.DataFrame, name: str) -> dict[str, str]:
    """The settings that a scenario of this table changes, as they were typed."""
    rows = clean_rows(table)
    parts = scenario_parts(name, list(rows["scenario"].unique()))
    rows = rows[names_setting(rows) & (rows["field"] != "")]
    return {
        canonical_key(key): value
        for part in parts
        for key, value in rows.loc[rows["scenario"] == part, ["field", "value"]].to_numpy()
    }


def scenario_parts(name: str, known: list[str]) -> list[str]:
    """The scenarios that a name stands for: one, or several with a plus between them."""
    spelled = {plain(each): each for each in known}
    pieces = name.split(JOINER)
    parts: list[str] = []
    while pieces:
        # A scenario's own name may hold a plus, as "summer +20" does, so the longest match goes first.
        starts = (JOINER.join(pieces[:count]) for count in range(len(pieces), 0, -1))
        found = next((start for start in starts if plain(start) in spelled), None)
        if found is None:
            text = msg(
                'there is no scenario "{name}" (found: {names}). Add its rows, or correct the name.',
                name=pieces[0].strip() if parts else name.strip(),
                names=known or "-",
            )
            raise InputError(Problem(text, SCENARIOS_TABLE))
        parts.append(spelled[plain(found)])
        pieces = pieces[found.count(JOINER) + 1 :]
    return parts


def _with_changes(project: "Project", changes: Changes) -> "Project":
    layers: dict[str, Any] = {}
    changed = dict(project.changed)
    for (layer, field), values in changes.fields.items():
        changed[f"{layer}.{field}"] = values.index.union(changed.get(f"{layer}.{field}", values.index))
        layers[layer] = _with_cells(layers.get(layer, getattr(project, layer)), field, values)
    given = project.origin.given if project.origin else frozenset()
    settings = {key: value for key, value in changes.settings.items() if key not in given}
    return _with_own_settings(replace(project, changed=changed, **layers), settings)


def _with_own_settings(project: "Project", settings: Mapping[str, Any]) -> "Project":
    """As if the file held them, so that a study does not take them for its caller's."""
    tables = {key: table for key, table in project.tables.items() if key not in settings}
    if project.read_catalogues:
        settings, catalogues = project.read_catalogues(settings)
        tables |= catalogues
    others = {key: value for key, value in project.settings.items() if canonical_key(key) not in settings}
    origin = project.origin and replace(project.origin, settings={**project.origin.settings, **settings})
    return replace(project, settings={**others, **settings}, tables=tables, origin=origin)


def _with_cells(frame: pd.DataFrame, field: str, values: pd.Series) -> pd.DataFrame:
    """A copy of the frame with these cells of one field, by feature id. The other columns are shared."""
    column = next((name for name in frame.columns if plain(str(name)) == field), field)
    typed = frame[column] if column in frame else pd.Series(np.nan, index=frame.index)
    if getattr(typed.dtype, "kind", "O") in "iuf" and values.dtype.kind == "f":
        cells = typed.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        cells = np.array(typed.astype(object), dtype=object)
    cells[frame.index.get_indexer(values.index)] = values.to_numpy()
    frame = frame.copy(deep=False)
    frame[column] = pd.Series(cells, index=frame.index, dtype=cells.dtype)
    return frame
