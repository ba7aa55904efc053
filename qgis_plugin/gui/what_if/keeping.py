"""What ends a trial for good: keeping it as a scenario, or applying it to the project."""

from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtWidgets import QInputDialog, QLineEdit, QMessageBox

from gisgas.model.errors import InputError
from gisgas.model.spelling import plain
from gisgas.model.text import Text, msg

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

    from ...layers.feature_edits import FeatureEdits

    commands, workspace, edits = mode.commands, mode.workspace, mode.attempt.edits
    if (file := workspace.file) is None:
        return
    if not confirm(commands.window, _question(mode.attempt), QMessageBox.StandardButton.Apply):
        return
    features = FeatureEdits(workspace.layer, mode.attempt.after.inputs.settings)
    settings = {cell.field: value for cell, value in edits.items() if not cell.layer}
    for name in dict.fromkeys(cell.layer for cell in edits if cell.layer):
        if workspace.layer(name) is None:
            commands.warn(tr(msg("The layer {layer} is not on the map.", layer=name)))
            return
        if not ensure_fields(commands, name, [cell.field for cell in edits if cell.layer == name]):
            return
    try:
        if settings:
            write_settings(file, settings, lang=language())
            workspace.reread(file)
        with features.making(tr(msg("What if"))):
            for cell, value in edits.items():
                if cell.feature is not None:
                    features.change(cell.layer, cell.feature, {cell.field: value})
    except InputError as error:
        commands.warn(error.render(language()))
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
