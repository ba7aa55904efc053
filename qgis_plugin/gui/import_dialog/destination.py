"""Where the project and its mapping go, and the questions that guard what is there."""

from itertools import count
from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QMessageBox

from gisgas.io.gpkg.connection import is_free
from gisgas.io.importing.apply import Imported
from gisgas.io.importing.draft import Draft
from gisgas.io.importing.mapping_file import mapping_beside, saving_mapping
from gisgas.io.importing.reading import require_other_file
from gisgas.io.importing.target import attempt_of, require_replaceable, write_import
from gisgas.io.text_file import read_text
from gisgas.model.errors import InputError, Problem
from gisgas.model.progress import Progress
from gisgas.model.text import msg

from ...algorithms.given import GEOPACKAGE
from ...layers.sources import absolute, unsaved_layers
from ..new_dialog import last_folder
from ..widgets import confirm


class Destination(QgsFileWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.setConfirmOverwrite(False)
        self.setFilter(GEOPACKAGE)
        self._proposed = ""
        self.propose()

    def propose(self) -> None:
        """A free name in the folder last used, unless the user has given one."""
        if self.filePath() == self._proposed:
            names = (last_folder() / f"town{f'_{n}' if n > 1 else ''}.gpkg" for n in count(1))
            self.setFilePath(str(next(p for p in names if not p.exists() and not mapping_beside(p).exists())))
            self._proposed = self.filePath()

    def file(self, qgis_project: Any) -> Path:
        """Raises InputError where none is named, or the map has unsaved edits of it."""
        if not (text := self.filePath().strip()):
            raise InputError(Problem(msg("Choose a file name that is not taken.")))
        file = absolute(last_folder() / (text if text.lower().endswith(".gpkg") else f"{text}.gpkg"))
        if unsaved := unsaved_layers(qgis_project, file):
            raise InputError(
                Problem(msg("the layer has unsaved edits. Save them first."), x.name()) for x in unsaved
            )
        return file

    def may_replace(self, file: Path, mapping_text: str) -> bool:
        """Ask before an earlier import is replaced, or a mapping that says something else."""
        mapping = mapping_beside(file)
        at_stake = [] if is_free(file) else [file.name]
        if not is_free(mapping) and not _is_start_of(mapping, mapping_text):
            at_stake.append(mapping.name)
        question = msg("This import replaces {files}. Go on?", files=at_stake)
        return not at_stake or confirm(self.window(), question, QMessageBox.StandardButton.Yes)


def _is_start_of(file: Path, text: str) -> bool:
    try:
        return text.startswith(read_text(file).rstrip("\n"))
    except InputError:
        return False


def prepare(draft: Draft, file: Path, progress: Progress) -> tuple[Draft, Imported]:
    """All of an import but the writing. Raises InputError for whatever would refuse it."""
    draft = draft.settled(progress)
    keys: Any = draft.inputs
    for source_file in filter(None, (key.file for key in keys)):
        require_other_file(source_file, file)
    require_replaceable(file, attempt_of(draft.sources.values(), draft.entries))
    imported = draft.imported()
    progress(1.0, msg("Converting the sources"))
    return draft, imported


def write(
    draft: Draft, imported: Imported, file: Path, mapping_text: str, lang: str, progress: Progress
) -> None:
    with saving_mapping(mapping_beside(file), mapping_text):
        write_import(file, imported, attempt_of(draft.sources.values(), draft.entries), lang, progress)
