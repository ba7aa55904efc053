"""The dialog's top line: adding and removing sources, their encoding, and the mapping file."""

from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QLabel, QMenu, QPushButton, QWidget

from gisgas.io.importing.reading import SUFFIXES
from gisgas.model.text import Text, msg

from ...language import tr
from ...layers.sources import absolute
from ..new_dialog import last_folder, remember_folder
from .cells import Choice

_ENCODINGS: dict[Any, Any] = {
    None: msg("found by itself"),
    **{n: n for n in ("utf-8", "cp1251", "cp866", "koi8-u", "cp1252")},
}
_TOML = "TOML (*.toml)"
_ADD_FILES, _LOAD, _SAVE = msg("Add files…"), msg("Load mapping…"), msg("Save mapping…")


class Buttons(QWidget):
    files_chosen = pyqtSignal(object)
    layers_chosen = pyqtSignal(object)
    encoding_chosen = pyqtSignal(object)
    load_chosen = pyqtSignal(object)
    save_chosen = pyqtSignal(object)

    def __init__(self, qgis_project: Any) -> None:
        super().__init__()
        self._line = QHBoxLayout(self)
        self._line.setContentsMargins(0, 0, 0, 0)
        self._button(_ADD_FILES).clicked.connect(self._ask_files)
        self.layers = self._button(msg("Add from the map"))
        self._offer_layers(qgis_project)
        self.remove = self._button(msg("Remove the file"))
        self._line.addStretch(1)
        self.encoding = Choice(self.encoding_chosen.emit)
        self.encoding.setMinimumContentsLength(12)
        self.encoding.offer(_ENCODINGS, None)
        self._line.addWidget(QLabel(tr(msg("Encoding"))))
        self._line.addWidget(self.encoding)
        self._button(_LOAD).clicked.connect(self._ask_to_load)
        self.save = self._button(_SAVE)
        self.save.clicked.connect(self._ask_to_save)
        self.remove.setEnabled(False)
        self.save.setEnabled(False)

    def _button(self, title: Text) -> QPushButton:
        button = QPushButton(tr(title))
        button.setAutoDefault(False)
        self._line.addWidget(button)
        return button

    def _offer_layers(self, qgis_project: Any) -> None:
        shown = (node.layer() for node in qgis_project.layerTreeRoot().findLayers())
        layers = [layer for layer in shown if isinstance(layer, QgsVectorLayer) and layer.isValid()]
        menu = QMenu(self)
        menu.addAction(tr(msg("All layers")), lambda: self.layers_chosen.emit(layers))
        menu.addSeparator()
        for layer in layers:
            menu.addAction(layer.name().replace("&", "&&"), lambda one=layer: self.layers_chosen.emit([one]))
        self.layers.setMenu(menu)
        self.layers.setEnabled(bool(layers))

    def _ask_files(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        kinds = f"{tr(msg('Layers and tables'))} ({patterns})"
        if names := QFileDialog.getOpenFileNames(self, tr(_ADD_FILES), str(last_folder()), kinds)[0]:
            self.files_chosen.emit([remember_folder(absolute(name)) for name in names])

    def _ask_to_load(self) -> None:
        if name := QFileDialog.getOpenFileName(self, tr(_LOAD), str(last_folder()), _TOML)[0]:
            self.load_chosen.emit(Path(name))

    def _ask_to_save(self) -> None:
        """The suffix is added before the file dialog asks whether to replace a file."""
        dialog = QFileDialog(self, tr(_SAVE), str(last_folder()), _TOML)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("toml")
        if dialog.exec():
            self.save_chosen.emit(Path(dialog.selectedFiles()[0]))
        dialog.deleteLater()
