"""Results and studies written back into the project file, each in one transaction."""

import json
import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..model.errors import InputError, check_language
from ..model.fingerprint import fingerprint, has_fingerprint
from ..model.progress import Progress, silent
from ..model.project import Inputs
from ..model.registry import INPUT_LAYERS, LAYERS, PROJECT_TABLES, SETTINGS
from ..model.results import Results
from ..model.schema import FORMAT_VERSION, RESULT_PREFIX
from ..model.text import msg, named
from ..model.validation import validate
from . import meta
from .checksums import checksums, edited_layer, read_columns, written_checksums
from .columns import column_rows, layer_rows
from .gpkg.catalog import TableInfo, spelled
from .gpkg.connection import PathLike, is_free, refusal
from .gpkg.reading import count_rows, read_table
from .gpkg.writing import (
    Rows,
    attribute_names,
    clear_columns,
    create_table,
    drop_table,
    holds,
    unregister,
    update_columns,
)
from .migration import upgrade
from .project_file import fill_project, new_file, writable_table
from .project_tables import put_scenario
from .reader import (
    folder_of,
    own_settings,
    project_of_file,
    read_layers,
    table_paths,
    with_relative_paths,
)
from .study_summaries import put_summaries
from .style_store import drop_styles, store_styles

Edit = Callable[[sqlite3.Connection], None]
WRITING = msg("Writing the results")
_ALWAYS_WRITTEN = ("nodes", "segments", "contours", "findings")
_STATE = {"nodes": ["pressure_kpa"], "segments": ["flow_m3h", "inner_mm", "roughness_mm"]}
"""What a study rests on, besides the inputs. Labels do not count, since a last digit can settle a tie."""
_ROUNDING = 1e-7
"""A share of a figure, or an amount in its unit. The solver itself stops at a hundred times as much."""


def write_results(results: Results, path: PathLike, *, lang: str = "en", progress: Progress = silent) -> None:
    """Write results into the file that they were calculated from, all or nothing.

    A path that does not exist becomes a new project file, with the inputs too. `lang` is the language of
    the findings and the styles. Refuses a file whose inputs are not the ones that were calculated.
    """
    write_study(path, results=results, lang=lang, progress=progress)


def write_study(
    path: PathLike,
    *,
    layers: Mapping[str, pd.DataFrame] | None = None,
    columns: Mapping[str, pd.DataFrame] | None = None,
    lang: str = "en",
    results: Results | None = None,
    summaries: Mapping[str, Any] | None = None,
    edit: Edit | None = None,
    progress: Progress = silent,
) -> None:
    """Add study layers, and columns on result layers, which last until a run changes the results.

    `results` is the calculation that the study rests on; it is written in the same transaction. So is `edit`,
    which changes the inputs last. `summaries`, by the name of their study, last as long as the layers do.
    """
    check_language(lang)
    progress(0.0, WRITING)
    is_new = results is not None and is_free(path)
    with new_file(path) if is_new else meta.project_transaction(path, write=True) as db:
        widened = upgrade(db)
        if results is not None:
            written = _put_inputs(db, path, results) if is_new else None
            put_results(db, path, results, lang, file_fingerprint=written)
        for name, frame in (layers or {}).items():
            _put_layer(db, name, layer_rows(db, LAYERS[name], frame))
        for name, frame in (columns or {}).items():
            _put_study_columns(db, path, name, frame)
        _record_study(db, layers or {}, columns or {})
        shown = {
            **dict.fromkeys([*widened, *(columns or {})]),
            **(results.layers if results else {}),
            **(layers or {}),
        }
        store_styles(db, shown, lang)
        if edit:
            edit(db)
            store_styles(db, dict.fromkeys(PROJECT_TABLES), lang)
        put_summaries(db, summaries or {})
        progress(1.0, WRITING)  # the last moment at which a cancellation undoes everything


def put_results(
    db: sqlite3.Connection,
    path: PathLike,
    results: Results,
    lang: str,
    *,
    file_fingerprint: str | None = None,
) -> None:
    """Write results in the caller's transaction.

    A caller that gives the `file_fingerprint` vouches that the file's inputs are those of the results.
    """
    upgrade(db)
    before = meta.last_run(db)
    run = {
        "format": FORMAT_VERSION,
        "fingerprint": results.fingerprint,
        "file_fingerprint": file_fingerprint or _check_inputs(db, path, results, before),
        "settings": with_relative_paths(results.settings, folder_of(path)),
        "file_settings": own_settings(db, results.scenario),
        "summary": results.summary,
        "layers": {name: _record(name, frame) for name, frame in results.layers.items()},
    }
    run = json.loads(meta.to_json(run))
    planned = _planned_rows(db, results.in_language(lang))
    studies = before.get("studies", {})
    has_every_column = bool(before) and _columns_of(before) <= _columns_of(run)
    if has_every_column and _is_repeated(db, path, results, before) and not edited_layer(db, studies):
        _renew_results(db, planned)
        kept = {key: before[key] for key in ("studies", "summaries") if key in before}
    else:
        _replace_results(db, planned)
        kept = {}
    for name, rows in planned.items():
        run["layers"][name]["checksums"] = written_checksums(db, name, rows)
    meta.put(db, "run", {**run, "studies": {}, **kept})


def other_inputs(path: PathLike) -> InputError:
    return refusal(
        path,
        msg(
            "its inputs are not the ones that were calculated: it was edited since, "
            "or it is another project. Calculate it again, or write the results to a new file."
        ),
    )


def _put_inputs(db: sqlite3.Connection, path: PathLike, results: Results) -> str:
    """Fill a new file with the validated inputs, and return the fingerprint that they have there."""
    frames = {name: frame for name, frame in _input_layers(results).items() if len(frame)}
    frames |= {name: table for name, table in results.tables.items() if name in PROJECT_TABLES}
    given = {key: value for key, value in results.settings.items() if value != SETTINGS[key].default}
    fill_project(db, frames, with_relative_paths(given, folder_of(path)))
    if results.scenario:  # its changes are in the layers already
        put_scenario(db, results.scenario, pd.DataFrame())
    return fingerprint(_file_inputs(db, path, results))


def _input_layers(results: Results) -> dict[str, Any]:
    return {
        name: results[name][[*(field.name for field in layer.input_fields), "geometry"]]
        for name, layer in INPUT_LAYERS.items()
        if name in results.layers
    }


def _file_inputs(db: sqlite3.Connection, path: PathLike, results: Results) -> Inputs:
    """The file's layers, in the scenario and under the settings of the results."""
    frames = read_layers(db, user_fields=False)
    try:
        return validate(project_of_file(path, frames, {}, results.settings).in_scenario(results.scenario))
    except InputError as error:
        raise InputError([*other_inputs(path).problems, *error.problems]) from error


def _check_inputs(db: sqlite3.Connection, path: PathLike, results: Results, before: Mapping[str, Any]) -> str:
    """The fingerprint of the file's inputs, which must be those of the results."""
    inputs = _file_inputs(db, path, results)
    found = fingerprint(inputs)
    if not (
        found == results.fingerprint
        or has_fingerprint(inputs, results.fingerprint)
        or _were_written_before(inputs, results, before)
        or _has_same_layers(inputs, results)
    ):
        raise other_inputs(path)
    return found


def _were_written_before(inputs: Inputs, results: Results, before: Mapping[str, Any]) -> bool:
    """Whether the file's last run had the inputs of these results, and nothing has been edited since."""
    return before.get("fingerprint") == results.fingerprint and has_fingerprint(
        inputs, before["file_fingerprint"], before["format"]
    )


def _has_same_layers(inputs: Inputs, results: Results) -> bool:
    """Whether the validated layers agree, in a project whose catalogues no file can contradict.

    A script may give catalogues as frames, which no file names.
    """
    calculated = replace(inputs, layers=_input_layers(results), drawn={})
    return not table_paths(results.settings) and has_fingerprint(inputs, fingerprint(calculated))


def _is_repeated(db: sqlite3.Connection, path: PathLike, results: Results, before: Mapping[str, Any]) -> bool:
    """Whether the last run solved the same inputs to the same state, so that its studies still hold."""
    if not all(_is_near(db, name, results[name][columns]) for name, columns in _STATE.items()):
        return False
    return before["fingerprint"] == results.fingerprint or has_fingerprint(
        _file_inputs(db, path, results), before["fingerprint"], before["format"]
    )


def _is_near(db: sqlite3.Connection, name: str, figures: pd.DataFrame) -> bool:
    """Whether a result layer holds these figures, but for rounding."""
    table = meta.own_table(db, name)
    if table is None or not table.columns.keys() >= set(figures) or count_rows(db, table) != len(figures):
        return False
    stored = read_table(db, table, figures.columns, geometry=False).apply(pd.to_numeric, errors="coerce")
    return stored.index.equals(figures.index) and np.allclose(
        stored.astype(float), figures, rtol=_ROUNDING, atol=_ROUNDING, equal_nan=True
    )


def _result_columns(name: str, frame: pd.DataFrame) -> list[str]:
    return [c for c in attribute_names(frame) if name not in INPUT_LAYERS or c.startswith(RESULT_PREFIX)]


def _record(name: str, frame: pd.DataFrame) -> dict[str, Any]:
    """What it takes to read a layer back as it was."""
    dtypes = {column: str(frame[column].dtype) for column in _result_columns(name, frame)}
    return {"rows": len(frame), "columns": list(frame.columns), "dtypes": dtypes}


def _columns_of(run: Mapping[str, Any]) -> set[tuple[str, str]]:
    return {(name, column) for name, record in run["layers"].items() for column in record["columns"]}


def _planned_rows(db: sqlite3.Connection, results: Results) -> dict[str, Rows]:
    planned = {}
    for name, frame in results.layers.items():
        if name not in INPUT_LAYERS:
            if len(frame) or name in _ALWAYS_WRITTEN or meta.own_table(db, name):
                planned[name] = layer_rows(db, LAYERS[name], frame)
        elif len(frame) and (columns := _result_columns(name, frame)):
            planned[name] = column_rows(LAYERS[name], frame, columns)
    # Input layers last: a trigger of the user's on one of them may read the result layers.
    return dict(sorted(planned.items(), key=lambda item: item[0] in INPUT_LAYERS))


def _renew_results(db: sqlite3.Connection, planned: Mapping[str, Rows]) -> None:
    """Write the layers that differ in anything, if only a last digit, and keep the studies."""
    for name, rows in planned.items():
        table = meta.find_table(db, name)
        if table and holds(db, table, rows):
            continue
        if name in INPUT_LAYERS:
            update_columns(db, writable_table(db, name), rows)
        else:
            _rewrite(db, name, _with_study_columns(db, table, rows) if table else rows)


def _with_study_columns(db: sqlite3.Connection, table: TableInfo, rows: Rows) -> Rows:
    types = {column: kind for column, kind in table.columns.items() if not spelled(column, rows.types)}
    stored = read_table(db, table, types, geometry=False).reindex(rows.ids).set_axis(rows.frame.index, axis=0)
    return replace(rows, frame=rows.frame.assign(**stored), types={**rows.types, **types})


def _replace_results(db: sqlite3.Connection, planned: Mapping[str, Rows]) -> None:
    for name, table in meta.project_tables(db).items():
        if name in INPUT_LAYERS:
            written = planned[name].types if name in planned else {}
            fields = [field.name for field in LAYERS[name].result_fields]
            if name not in planned or _covers(db, table, planned[name]):
                fields = [field for field in fields if field not in written]
            clear_columns(db, writable_table(db, name) if table.is_view and written else table, fields)
        elif name not in planned and not LAYERS[name].is_users:
            drop_table(db, table)
            drop_styles(db, table.name)
    for name, rows in planned.items():
        if name in INPUT_LAYERS:
            update_columns(db, writable_table(db, name), rows)
        else:
            _rewrite(db, name, rows)


def _covers(db: sqlite3.Connection, table: TableInfo, rows: Rows) -> bool:
    """False where validation set features aside, whose old results would otherwise stay."""
    return count_rows(db, table) == len(rows.ids)


def _record_study(
    db: sqlite3.Connection, layers: Mapping[str, pd.DataFrame], columns: Mapping[str, pd.DataFrame]
) -> None:
    """Add the checksums of a study to the record of the run, if there is one, and so a run to go stale."""
    if not (run := meta.last_run(db)):
        return
    studies = run.get("studies", {})
    for name, frame in {**layers, **columns}.items():
        if table := meta.find_table(db, name):
            found = checksums(read_columns(db, table, attribute_names(frame), geometry=name in layers))
            studies[name] = found if name in layers else {**studies.get(name, {}), **found}
    meta.put(db, "run", {**run, "studies": studies})


def _put_layer(db: sqlite3.Connection, name: str, rows: Rows) -> None:
    table = meta.own_table(db, name)
    if table is None or table.columns != rows.types or not holds(db, table, rows):
        _rewrite(db, name, rows)


def _rewrite(db: sqlite3.Connection, name: str, rows: Rows) -> None:
    if table := meta.own_table(db, name):
        drop_table(db, table)
    table_name = table.name if table else meta.free_table_name(db, name)
    unregister(db, table_name)  # a table deleted with plain SQL leaves its records behind
    create_table(db, table_name, rows, meta.OWN_MARK)


def _put_study_columns(db: sqlite3.Connection, path: PathLike, name: str, frame: pd.DataFrame) -> None:
    columns = attribute_names(frame)
    if columns != _result_columns(name, frame):
        raise ValueError(f"on {name}, a study's columns must start with {RESULT_PREFIX}")
    table, rows = writable_table(db, name), column_rows(LAYERS[name], frame, columns)
    if holds(db, table, rows):
        return
    clear_columns(db, table, columns)
    if update_columns(db, table, rows) != len(frame):
        raise refusal(
            path, msg("some of the features are no longer in {layer}. Calculate again.", layer=named(name))
        )
