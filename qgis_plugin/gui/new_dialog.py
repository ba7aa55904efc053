"""Where a new project goes, and in what coordinate system."""

from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsSettings
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import QStandardPaths
from qgis.PyQt.QtWidgets import QDialog, QFormLayout

from gisgas.model.text import msg

from ..algorithms.given import GEOPACKAGE
from ..language import tr
from .widgets import ERROR_STYLE, ok_cancel, plain_label

_FOLDER = "gisgas/last_folder"


def last_folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folders = (Path(text) for text in (QgsSettings().value(_FOLDER, ""), documents) if text)
    return next((folder for folder in folders if folder.is_dir()), Path.home())


def remember_folder(file: Path) -> Path:
    QgsSettings().setValue(_FOLDER, str(file.parent))
    return file


def free_file(folder: Path, stem: str) -> Path:
    """The first of town.gpkg, town_2.gpkg and so on that is not taken."""
    names = (folder / f"{stem}{f'_{n}' if n > 1 else ''}.gpkg" for n in count(1))
    return next(path for path in names if not path.exists())


class NewProjectDialog(QDialog):
    def __init__(self, crs: QgsCoordinateReferenceSystem, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr(msg("New project")))
        self.file = QgsFileWidget()
        self.file.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.file.setConfirmOverwrite(False)
        self.file.setFilter(GEOPACKAGE)
        self.file.setFilePath(str(free_file(last_folder(), "town")))
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setNotSetText(tr(msg("Local grid in metres")))
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setCrs(crs)
        self._problem = plain_label()
        self._problem.setStyleSheet(ERROR_STYLE)
        self._problem.hide()
        form = QFormLayout(self)
        form.addRow(tr(msg("File")), self.file)
        form.addRow(tr(msg("Coordinate system")), self.crs)
        form.addRow(
            plain_label(tr(msg("Any coordinate system will do: lengths are measured on the ground.")))
        )
        form.addRow(self._problem)
        form.addRow(ok_cancel(self))
        self.setMinimumWidth(560)

    def parameters(self) -> dict[str, Any]:
        return {"OUTPUT": str(self._path()), "CRS": self.crs.crs()}

    def accept(self) -> None:
        if not self.file.filePath().strip() or self._path().exists():
            self._problem.setText(tr(msg("Choose a file name that is not taken.")))
            self._problem.show()
        else:
            remember_folder(self._path())
            super().accept()

    def _path(self) -> Path:
        text = self.file.filePath().strip()
        return last_folder() / (text if text.lower().endswith(".gpkg") else f"{text}.gpkg")
