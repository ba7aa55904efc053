"""What ends a trial for good: keeping it as a scenario, or applying it to the project."""

from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtWidgets import QInputDialog, QLineEdit, QMessageBox

from gisgas.model.errors import InputError
from gisgas.model.spelling import plain
from gisgas.model.text import Text, msg
from gisgas.model.trial import Cell

from ...language import language, tr
from ..additions import ensure_fields
from ..widgets import confirm, notify
from .mode import WhatIf

_MOST_LISTED = 12


def keep_as_scenario(mode: WhatIf) -> None:
    commands, file, trials, trial = mode.commands, mode.workspace.file, mode.held.trials, mode.trial
    name, is_given = QInputDialog.getText(
        commands.window,
        tr(msg("Keep as a scenario")),
        tr(msg("Name")),
        QLineEdit.EchoMode.Normal,
        trial.scenario,
    )
    if not is_given or file is None:
        return
    name = " ".join(name.split())
    question = msg('There is a scenario "{name}" already. Replace it?', name=name)
    is_taken = plain(name) in map(plain, mode.workspace.status.scenarios)
    if is_taken and not confirm(commands.window, question, QMessageBox.StandardButton.Yes):
        return
    try:
        trials.keep(trial, name, file, lang=language())
    except InputError as error:
        commands.warn(error.render(language()))
        return
    mode.workspace.reread(file)
    mode.go_on_in(name)
    notify(commands.iface, tr(msg('Kept as the scenario "{name}".', name=name)), Qgis.MessageLevel.Success)


def apply_to_project(mode: WhatIf) -> None:
    """Features get edits that are not yet saved, which QGIS can undo. Settings are written at once."""
    from gisgas.io.project_file import write_settings

    commands, workspace, edits = mode.commands, mode.workspace, mode.attempt.edits
    if (file := workspace.file) is None:
        return
    if not confirm(commands.window, _question(mode.attempt), QMessageBox.StandardButton.Apply):
        return
    by_layer: dict[str, dict[Cell, Any]] = {}
    for cell, value in edits.items():
        by_layer.setdefault(cell.layer, {})[cell] = value
    settings = {cell.field: value for cell, value in by_layer.pop("", {}).items()}
    for name, cells in by_layer.items():
        if workspace.layer(name) is None:
            commands.warn(tr(msg("The layer {layer} is not on the map.", layer=name)))
            return
        if not ensure_fields(commands, name, [cell.field for cell in cells]):
            return
    if settings:
        try:
            write_settings(file, settings, lang=language())
        except InputError as error:
            commands.warn(error.render(language()))
            return
        workspace.reread(file)
    if failed := [name for name, cells in by_layer.items() if not _edit(workspace.layer(name), cells)]:
        commands.warn(
            tr(msg("These layers did not take the changes: {layers}. The trial stays.", layers=failed))
        )
        return
    mode.leave()
    notify(
        commands.iface,
        tr(msg("Applied. Press Calculate to save and calculate it.")),
        Qgis.MessageLevel.Success,
    )


def _question(attempt: Any) -> Text:
    lines = [msg("Make these changes in the project?"), Text("")]
    changes = attempt.describe_edits()
    lines += [
        Text(
            "{where}, {field}: {before} → {after}", {"where": where, "field": field, **_dashed(before, after)}
        )
        for where, field, before, after in changes[:_MOST_LISTED]
    ]
    if len(changes) > _MOST_LISTED:
        lines.append(msg("…and {count} more.", count=len(changes) - _MOST_LISTED))
    if attempt.trial.scenario:
        lines += [
            Text(""),
            msg('The changes of the scenario "{name}" are not made.', name=attempt.trial.scenario),
        ]
    if attempt.chosen["pipes"]:
        text = msg(
            "The trial has the sizes that gisgas chose. The next calculation chooses them anew, and so gives "
            "other pressures, unless you accept the chosen sizes first."
        )
        lines += [Text(""), text]
    return Text("{lines}", {"lines": "\n".join(map(tr, lines))})


def _dashed(before: Any, after: Any) -> dict[str, Any]:
    return {"before": "-" if before is None else before, "after": "-" if after is None else after}


def _edit(layer: Any, cells: dict[Cell, Any]) -> bool:
    """As one step of the layer's undo, or not at all."""
    if not (layer.isEditable() or layer.startEditing()):
        return False
    layer.beginEditCommand(tr(msg("What if")))
    is_done = all(_set(layer, cell, value) for cell, value in cells.items())
    layer.endEditCommand() if is_done else layer.destroyEditCommand()
    return is_done


def _set(layer: Any, cell: Cell, value: Any) -> bool:
    """False where the feature is filtered out, or its column cannot hold the value as it is."""
    from gisgas.model.values import format_value

    names = [name.strip().lower() for name in layer.fields().names()]
    if cell.field not in names or not layer.getFeature(cell.feature).isValid():
        return False
    field = layer.fields()[names.index(cell.field)]
    if value is not None and field.type() == QVariant.String:
        value = format_value(value)
    elif value is not None and field.type() != QVariant.Bool:
        is_whole = field.type() in (QVariant.Int, QVariant.LongLong)
        if isinstance(value, str) or (is_whole and value != int(value)):
            return False
        value = int(value) if is_whole else float(value)
    return bool(layer.changeAttributeValue(cell.feature, names.index(cell.field), value))
