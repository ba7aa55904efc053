"""What the buttons do. Anything that takes time goes through a Processing algorithm."""

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsCoordinateReferenceSystem
from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog, QMessageBox

from gisgas.model.errors import InputError
from gisgas.model.schema import SETTINGS_TABLE
from gisgas.model.text import msg

from ..algorithms.design import SPLITTING
from ..algorithms.given import GEOPACKAGE
from ..language import language, tr
from ..layers.contents import read_contents
from ..layers.sources import absolute, unsaved_layers
from .entries import Entry
from .finding_places import feature_of
from .new_dialog import NewProjectDialog, free_file, last_folder, remember_folder
from .runner import Done
from .widgets import confirm, notify
from .workspace import Workspace


class Commands:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.iface = workspace, workspace.iface
        self.window = self.iface.mainWindow()

    def new(self) -> None:
        # A blank map is in degrees, where a sketch would be a thousand kilometres across.
        blank = not self.workspace.project.count()
        crs = QgsCoordinateReferenceSystem("EPSG:3857") if blank else self.workspace.project.crs()
        dialog = NewProjectDialog(crs, self.window)
        if dialog.exec():
            self.workspace.runner.start("new", dialog.parameters(), lambda outputs: self.draw("pipes"))
        dialog.deleteLater()

    def open(self) -> None:
        path = QFileDialog.getOpenFileName(
            self.window, tr(msg("Open project")), str(last_folder()), GEOPACKAGE
        )[0]
        if not path:
            return
        file = remember_folder(absolute(path))
        try:
            if "pipes" in read_contents(file).tables:
                self.workspace.open(file)
            else:
                self.warn(
                    tr(msg("This GeoPackage has no layer named pipes. Bring its layers in with Import."))
                )
        except InputError as error:
            self.warn(error.render(language()))

    def sample(self) -> None:
        """A new copy each time, since the last one may hold the user's experiments."""
        folder = Path(QgsApplication.qgisSettingsDirPath(), "gisgas")
        self.workspace.runner.start("demo", {"OUTPUT": str(free_file(folder, "chunsky"))})

    def draw(self, name: str) -> None:
        """Go to a layer with QGIS's tool for adding features."""
        if (layer := self.workspace.layer(name)) is None:
            self.warn(tr(msg("The layer {layer} is not on the map.", layer=name)))
            return
        self._edit(layer)
        self.iface.actionAddFeature().trigger()

    def mend(self, entry: Entry) -> None:
        """Open the form of what a finding is about."""
        layer, feature = feature_of(self.workspace, entry)
        if entry.layer == SETTINGS_TABLE:
            self.settings()
        elif feature.isValid():
            self._edit(layer)
            self.iface.openFeatureForm(layer, feature, False, True)

    def calculate(self) -> None:
        self.start("run")

    def check(self) -> None:
        self.start("check")

    def accept(self) -> None:
        """Of the selected pipes, or else of all."""
        if not self.is_calculated():
            return
        pipes = self.workspace.layer("pipes")
        ids = [] if pipes is None else pipes.selectedFeatureIds()
        question = msg("Write the chosen sizes into all pipes? Later runs will keep them.")
        if ids:
            question = msg(
                "Write the chosen sizes into the selected pipes ({count})? Later runs will keep them.",
                count=len(ids),
            )
        split = QCheckBox(tr(SPLITTING))
        split.setChecked(True)
        if confirm(self.window, question, QMessageBox.StandardButton.Yes, split):
            self.start("accept", {"PIPES": ",".join(map(str, ids)), "SPLIT": split.isChecked()})

    def settings(self) -> None:
        from gisgas.io.project_file import write_settings
        from gisgas.io.reader import read_settings, with_absolute_paths

        from .settings_dialog import SettingsDialog

        if (file := self.saved_project()) is None:
            return
        try:
            stored = with_absolute_paths(read_settings(file), file.parent)
        except InputError as error:
            self.warn(error.render(language()))
            return
        dialog = SettingsDialog(
            stored, lambda changed: write_settings(file, changed, lang=language()), self.window
        )
        if dialog.exec():
            self.workspace.refresh(file)  # the layers may have new fields and forms
        dialog.deleteLater()

    def dialog(self, name: str) -> None:
        """An algorithm's own Processing dialog."""
        from qgis import processing

        file, algorithm = self.workspace.file, _algorithm(name)
        if algorithm.parameterDefinition("INPUT") is None:
            processing.execAlgorithmDialog(algorithm.id(), {})
        elif (algorithm.groupId() != "documents" or self.is_calculated()) and self.saved_project():
            processing.execAlgorithmDialog(algorithm.id(), {"INPUT": str(file), **self._scenario_of(name)})

    def start(self, name: str, parameters: dict[str, Any] | None = None, done: Done | None = None) -> None:
        """Run an algorithm on the current project."""
        if file := self.saved_project():
            usual = {"INPUT": str(file), "LOAD": False, **self._scenario_of(name)}
            self.workspace.runner.start(name, {**usual, **(parameters or {})}, done)

    def saved_project(self) -> Path | None:
        """The current file, once its edits are saved. None if the user would rather not, or a save fails."""
        file = self.workspace.file
        layers = unsaved_layers(self.workspace.project, file) if file else []
        question = msg(
            "These layers have unsaved edits: {layers}. Save them and go on?",
            layers=[x.name() for x in layers],
        )
        if layers and not confirm(self.window, question, QMessageBox.StandardButton.Save):
            return None
        for layer in layers:
            if not layer.commitChanges(False):  # stays in edit mode, and on failure keeps its edits
                text = tr(
                    msg(
                        "The edits of {layer} could not be saved. They are still on the map.",
                        layer=layer.name(),
                    )
                )
                notify(self.iface, text, Qgis.MessageLevel.Critical, details="\n".join(layer.commitErrors()))
                return None
        return file

    def is_calculated(self) -> bool:
        """Says so where it is not."""
        ready = "segments" in self.workspace.contents.tables and not self.workspace.is_stale
        if not ready:
            self.warn(tr(msg("Calculate the project first.")))
        return ready

    def warn(self, text: str) -> None:
        notify(self.iface, text, Qgis.MessageLevel.Warning)

    def _scenario_of(self, name: str) -> dict[str, str]:
        """A study is in the picked scenario. The user is told of what an algorithm does not see."""
        algorithm, trial = _algorithm(name), self.workspace.trial
        if name == "run":
            return {}
        takes_scenario = algorithm.parameterDefinition("SCENARIO") is not None
        if trial.changes:
            self.warn(tr(msg("This does not see the trial's changes. Keep them as a scenario first.")))
        elif trial.scenario and not takes_scenario:
            self.warn(
                tr(msg('This is not in the scenario "{name}", but as last calculated.', name=trial.scenario))
            )
        return {"SCENARIO": trial.scenario} if takes_scenario else {}

    def _edit(self, layer: Any) -> None:
        self.iface.setActiveLayer(layer)
        if not layer.isEditable():
            self.iface.actionToggleEditing().trigger()


def _algorithm(name: str) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"gisgas:{name}")
