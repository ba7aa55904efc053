"""The rows of a scenario, read and checked against a project. Each fault is told by its row."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from .columns import clean_table, distinct
from .errors import InputError, Problem
from .own_fields import OWN_FIELDS, own_fields
from .registry import INPUT_LAYERS, LAYERS
from .schema import SCENARIOS_TABLE, SETTINGS_TABLE, Field, Layer
from .settings import canonical_key, resolve_settings
from .spelling import fold, folds, plain
from .text import Text, msg, named
from .values import format_value

if TYPE_CHECKING:
    from .project import Project

AS_TEXT = tuple(replace(field, kind="text") for field in LAYERS[SCENARIOS_TABLE].fields)
"""The columns of the table of scenarios, as they are read before any row is understood."""
_Named = TypeVar("_Named", Layer, Field)
_FEATURE = replace(LAYERS[SCENARIOS_TABLE].field("feature"), required=True)
_NOT_IN_SCENARIOS = (OWN_FIELDS, "sizing.scenarios")


@dataclass(frozen=True, eq=False)
class Changes:
    settings: Mapping[str, str]
    """As they were typed."""
    fields: Mapping[tuple[str, str], pd.Series]
    """For each layer and field, the new cells by feature id."""


def clean_rows(table: pd.DataFrame | None) -> pd.DataFrame:
    """The rows as text, less those that are empty. Refuses a row that names no scenario."""
    table = pd.DataFrame() if table is None else table
    if table.index.inferred_type != "integer" or not table.index.is_unique:
        table = table.set_axis(pd.RangeIndex(1, len(table) + 1), axis=0)
    if "value" in table and pd.api.types.infer_dtype(table["value"]).startswith("mixed"):
        # Python holds True equal to 1, so a column with both would have one of them stand for the other.
        table = table.assign(value=table["value"].map(format_value, na_action="ignore"))
    problems: list[Problem] = []
    rows = clean_table(table, AS_TEXT, SCENARIOS_TABLE, problems)
    problems = [replace(problem, in_table=True) for problem in problems]
    given = {plain(str(column)) for column in table.columns}
    if len(table) and (rows["field"] != "").any():
        text = msg('the column "{name}" is missing. Add it.', name="value")
        problems += [] if "value" in given else [Problem(text, SCENARIOS_TABLE, field="value")]
    rows = rows[(rows.to_numpy() != "").any(axis=1)]
    problems += _refused(rows[rows["scenario"] == ""], "scenario", msg("a value is required. Fill it in."))
    if problems:
        raise InputError(problems)
    codes, names = distinct(rows["scenario"])
    first: dict[str, str] = {}
    spelled = np.array([first.setdefault(plain(name), name) for name in names], dtype=object)
    return rows.assign(scenario=pd.Series(spelled[codes], index=rows.index, dtype=object))


def read_changes(rows: pd.DataFrame, project: "Project") -> Changes:
    """The changes of one scenario. A row with nothing but its name changes nothing."""
    rows = rows[(rows.drop(columns="scenario").to_numpy() != "").any(axis=1)]
    is_setting = names_setting(rows)
    problems: list[Problem] = []
    settings = _settings(rows[is_setting], project, problems)
    by_field: dict[tuple[str, Field], list[pd.DataFrame]] = {}
    for _, alike in rows[~is_setting].groupby(["layer", "field"], sort=False):
        if target := _target(alike, project, problems):
            by_field.setdefault(target, []).append(alike)
    fields = {
        (layer, field.name): _cells(pd.concat(alike).sort_index(), layer, field, project, problems)
        for (layer, field), alike in by_field.items()
    }
    if problems:
        raise InputError(sorted(problems, key=lambda problem: problem.feature or 0))
    return Changes(settings, fields)


def names_setting(rows: pd.DataFrame) -> pd.Series:
    """Whether each row is about a setting, and not about a feature."""
    layers = rows["layer"]
    return layers.isin([name for name in layers.unique() if plain(name) in ("", "settings", SETTINGS_TABLE)])


def _settings(rows: pd.DataFrame, project: "Project", problems: list[Problem]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for number in rows.index:
        row = rows.loc[[number]]
        key, value = canonical_key(rows.at[number, "field"]), rows.at[number, "value"]
        if rows.at[number, "feature"]:
            problems += _refused(row, "layer", msg("the row names a feature, but not its layer. Fill it in."))
        elif not key:
            problems += _refused(row, "field", msg("a value is required. Fill it in."))
        elif key in _NOT_IN_SCENARIOS or (key.startswith("tables.") and not project.read_catalogues):
            problems += _refused(row, key, msg("a scenario cannot change this. Set it in the project."))
        elif settings.setdefault(key, value) != value:
            problems += _refused(row, key, _twice())
        else:
            try:
                resolve_settings({key: value})
            except InputError as error:
                problems += _refused(row, key, error.problems[0].text)
    return settings


def _target(rows: pd.DataFrame, project: "Project", problems: list[Problem]) -> tuple[str, Field] | None:
    """The layer and the field that these rows name. None, with their problems, if there is none."""
    typed_layer, typed_field = rows["layer"].iloc[0], rows["field"].iloc[0]
    layer = find_named(typed_layer, INPUT_LAYERS.values())
    if layer is None:
        text = msg('"{value}" is not one of {choices}.', value=typed_layer, choices=list(INPUT_LAYERS))
        problems += _refused(rows, "layer", text)
        return None
    if not typed_field:
        problems += _refused(rows, "field", msg("a value is required. Fill it in."))
        return None
    field = find_named(typed_field, layer.input_fields)
    if field is None:
        names = [field.name for field in layer.input_fields]
        text = msg(
            '{layer} has no input field "{name}". Did you mean "{nearest}"?',
            layer=named(layer.name),
            name=typed_field,
            nearest=get_close_matches(plain(typed_field), names, n=1, cutoff=0)[0],
        )
        problems += _refused(rows, "field", text)
        return None
    if field.name in own_fields(layer, project.settings):
        text = msg(
            "{entry} is your own column, which gisgas does not read. Remove it from input.own_fields.",
            entry=f"{layer.name}.{field.name}",
        )
        problems += _refused(rows, "field", text)
        return None
    return layer.name, field


def find_named(typed: str, candidates: Collection[_Named]) -> _Named | None:
    """The layer or field that this is the name of, or else the label in any language."""
    by_name = [each for each in candidates if fold(each.name) == fold(typed)]
    found = by_name or [each for each in candidates if fold(typed) in folds(each.label)]
    return found[0] if len(found) == 1 else None


def _cells(
    rows: pd.DataFrame, layer: str, field: Field, project: "Project", problems: list[Problem]
) -> pd.Series:
    """The new cells by feature id. Text stays as it was typed, since a size may name its material too."""
    found: list[Problem] = []
    fids = clean_table(rows[["feature"]], [_FEATURE], SCENARIOS_TABLE, found)["feature"]
    text = msg("give the feature's id (fid), a whole number, and not its name.")
    found = [replace(each, text=text) if rows.at[each.feature, "feature"] else each for each in found]
    typed = rows["value"].to_frame(field.name)
    values = clean_table(typed, [field], SCENARIOS_TABLE, found)[field.name]
    problems += [replace(each, name=rows.at[each.feature, "scenario"], in_table=True) for each in found]

    frame = getattr(project, layer)
    is_known = fids.isin(frame.index if isinstance(frame, pd.DataFrame) else [])
    for number, fid in fids[fids.notna() & ~is_known].items():
        text = msg(
            "{layer} has no feature {feature}. If it was deleted, delete this row; otherwise correct its id.",
            layer=named(layer),
            feature=int(fid),
        )
        problems += _refused(rows.loc[[number]], "feature", text)
    pairs = pd.DataFrame({"fid": fids, "value": values})[is_known].drop_duplicates()
    problems += _refused(rows.loc[pairs.index[pairs["fid"].duplicated()]], field.name, _twice())
    cells: Any = typed[field.name].loc[pairs.index] if field.kind == "text" else pairs["value"]
    return pd.Series(cells.to_numpy(), index=pairs["fid"].to_numpy(dtype=np.int64), dtype=cells.dtype)


def _twice() -> Text:
    return msg("an earlier row of this scenario gives it another value. Delete one of them.")


def _refused(rows: pd.DataFrame, field: str, text: Text) -> list[Problem]:
    names = rows["scenario"].items()
    return [Problem(text, SCENARIOS_TABLE, int(number), name, field, True) for number, name in names]
