"""Builds what an answer about a new customer describes, as edits of the map's layers."""

from typing import Any, NamedTuple

from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QMessageBox

from gisgas.io.pipe_edits import next_pipe_id
from gisgas.model.edits import SHARED_FIELDS, PipeEdits
from gisgas.model.scenario_pieces import rows_for_pieces
from gisgas.model.schema import SCENARIOS_TABLE
from gisgas.model.text import Text, msg
from gisgas.model.topics.operations import PICTURES
from gisgas.output.basis import setting_pairs

from ..language import tr
from ..layers.feature_edits import FeatureEdits
from .commands import Commands
from .widgets import WARNING_STYLE, confirm, ok_cancel, plain_label, waiting

_TITLE = msg("Add to the project")


class Built(NamedTuple):
    edits: FeatureEdits
    report: list[Text]


class BuildDialog(QDialog):
    def __init__(self, study: Any, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr(_TITLE))
        summary, form = study.summary, QFormLayout(self)
        self.name, self.customer, self.keep = QLineEdit(), QCheckBox(), QCheckBox()
        self.customer.setText(tr(msg("Add the customer and its service line")))
        self.keep.setText(tr(msg("Keep the sizes that gisgas chose")))
        for box in (self.customer, self.keep):
            box.setChecked(True)
        self.customer.toggled.connect(self.name.setEnabled)
        if remedy := summary["replacement"]:
            text = msg(
                "{length:.0f} m of pipe get their new sizes. "
                "A pipe is split where only a part of it changes.",
                length=remedy["length_m"],
            )
            form.addRow(plain_label(tr(text)))
            form.addRow(self.customer)
        form.addRow(tr(msg("Name of the customer")), self.name)
        if count := summary["chosen"]["pipes"]:
            text = msg(
                "Pipes with such sizes: {count}. Unless the sizes are written into them, the next "
                "calculation chooses anew, and its pressures are not those of this answer.",
                count=count,
            )
            form.addRow(self.keep)
            form.addRow(plain_label(tr(text)))
        for caution in _cautions(summary):
            label = plain_label(tr(caution))
            label.setStyleSheet(WARNING_STYLE)
            form.addRow(label)
        form.addRow(ok_cancel(self))
        self.name.setFocus()
        self.resize(480, form.totalHeightForWidth(480))


def build_connection(commands: Commands, study: Any) -> Built | None:
    """None if the user would rather not. Raises InputError, with nothing edited, where a layer refuses."""
    dialog = BuildDialog(study, commands.window)
    is_accepted, name = dialog.exec(), dialog.name.text().strip()
    with_customer, keep = dialog.customer.isChecked(), dialog.keep.isChecked()
    dialog.deleteLater()
    if not is_accepted:
        return None
    works, workspace, inputs = study.works, commands.workspace, study.works.prepared.inputs
    is_comparable = keep or not study.summary["chosen"]["pipes"]
    with waiting():
        first_id = max(int(inputs["pipes"].index.max()) + 1, next_pipe_id(works.prepared.project.origin.path))
        pipes = works.pipe_edits(first_id, keep_chosen=keep)
        tried_kpa = works.tried_kpa(pipes) if is_comparable else None
    if tried_kpa is not None and not works.agrees_with(tried_kpa):
        question = Text("{trial} {question}", {"trial": _trial(works, tried_kpa), "question": msg("Go on?")})
        if not confirm(commands.window, question, QMessageBox.StandardButton.Yes):
            return None

    edits = FeatureEdits(workspace.layer, inputs.settings)
    with waiting(), edits.making(tr(_TITLE)):
        _edit_pipes(edits, pipes)
        _carry_scenarios(edits, pipes, works.prepared.project.tables.get(SCENARIOS_TABLE))
        if with_customer:
            if line := works.service_line(name):
                edits.add("pipes", line, fid=first_id + len(pipes.added))
            edits.add("consumers", works.consumer(name))
    report = [msg("The edits are on the map, and are not saved yet. Calculate saves them.")]
    report += [_trial(works, tried_kpa)] if tried_kpa is not None and with_customer else []
    return Built(edits, [*report, *_cautions(study.summary), msg("Before these edits, the answer was:")])


def _cautions(summary: Any) -> list[Text]:
    """Why a plain calculation may not give the answer's pressures."""
    basis, cautions = summary["basis"], []
    if basis["scenario"]:
        text = msg(
            'This answer is for the scenario "{name}". The edits change the project itself, in every '
            "scenario. As it stands, its pressures may differ.",
            name=basis["scenario"],
        )
        cautions.append(text)
    if settings := {**basis["run_settings"], **basis["study_settings"]}:
        text = msg(
            "This answer rests on settings that are not the project's own: {settings}.",
            settings=setting_pairs(settings),
        )
        cautions.append(text)
    if len(summary["pictures"]) > 1 and summary["picture"] != summary["pictures"][0]["picture"]:
        text = msg(
            "The answer's pressures are those {picture}. Calculate gives those {own}.",
            picture=PICTURES[summary["picture"]],
            own=PICTURES[summary["pictures"][0]["picture"]],
        )
        cautions.append(text)
    return cautions


def _trial(works: Any, tried_kpa: float) -> Text:
    if works.agrees_with(tried_kpa):
        return msg(
            "A trial calculation gives the customer {tried:.3f} kPa, as the answer does.", tried=tried_kpa
        )
    return msg(
        "A trial calculation gives the customer {tried:.3f} kPa, and the answer {promised:.3f} kPa. "
        "Once it is drawn, the service line may touch another pipe, or move the loads of quarters.",
        tried=tried_kpa if tried_kpa > 0 else 0.0,
        promised=works.promised_kpa,
    )


def _edit_pipes(edits: FeatureEdits, pipes: PipeEdits) -> None:
    """New pieces are copied from their pipes before those are changed."""
    sizes = pipes.sizes.to_dict("index")
    pieces = pipes.pieces[[*SHARED_FIELDS, "continues", "geometry"]].to_dict("index")
    for fid, source in pipes.added["source"].items():
        edits.add("pipes", {**pieces.pop(fid), **sizes.pop(fid, {})}, fid=fid, like=source)
    for fid in {*sizes, *pieces}:
        edits.change("pipes", fid, {**pieces.get(fid, {}), **sizes.get(fid, {})})


def _carry_scenarios(edits: FeatureEdits, pipes: PipeEdits, table: Any) -> None:
    """A scenario that changed a pipe changes all of its pieces."""
    if table is None or not len(pipes.pieces):
        return
    replaced, rows = rows_for_pieces(table, pipes.pieces)
    for number in replaced:
        edits.delete(SCENARIOS_TABLE, number)
    for row in rows.to_dict("records"):
        edits.add(SCENARIOS_TABLE, row)
