"""The calculated project, read into memory in the background, where its trials are also checked."""

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from gisgas.model.errors import InputError
from gisgas.model.progress import Cancelled
from gisgas.model.text import Text

_PAUSE_MS = 700
"""A check waits this long, so that it slows neither the drawing of the map nor a quick second click."""


class HeldNetwork(QObject):
    arrived = pyqtSignal()
    """`trials` or `refusal` has been set."""
    checked = pyqtSignal()
    """The attempt that was last given to `check` has its findings."""
    _read = pyqtSignal(object)
    _found = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.trials: Any = None
        self.refusal: InputError | None = None
        self._thread = ThreadPoolExecutor(1, "gisgas-trials")
        self._reading: Future[Any] | None = None
        self._attempt: Any = None
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._start_check)
        self._read.connect(self._take)
        self._found.connect(self._take_findings)

    @property
    def is_reading(self) -> bool:
        return self._reading is not None and self.trials is None and self.refusal is None

    def read(self, file: Path) -> None:
        """Start reading, unless that has been done since the last `drop`."""
        if self._reading is None:
            self._reading = self._thread.submit(_trials_of, file)
            self._reading.add_done_callback(self._read.emit)

    def check(self, attempt: Any) -> None:
        """Find its findings, and give up on those of any earlier one. None gives up alone."""
        self._attempt = attempt if attempt is not None and attempt.findings is None else None
        self._pause.start(_PAUSE_MS)

    def drop(self) -> None:
        self.check(None)
        self.trials = self.refusal = self._reading = None

    def close(self) -> None:
        self.drop()
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _take(self, reading: "Future[Any]") -> None:
        if reading is not self._reading:
            return
        try:
            self.trials = reading.result()
        except InputError as error:
            self.refusal = error
        self.arrived.emit()

    def _start_check(self) -> None:
        if (attempt := self._attempt) is None:
            return

        def progress(share: float, step: Text) -> None:
            if attempt is not self._attempt:
                raise Cancelled

        checking = self._thread.submit(self.trials.check, attempt.trial, progress)
        checking.add_done_callback(lambda done: self._found.emit(attempt, done))

    def _take_findings(self, attempt: Any, checking: "Future[Any]") -> None:
        if attempt is not self._attempt or isinstance(checking.exception(), Cancelled):
            return
        try:
            attempt.findings = checking.result()
        except InputError as error:
            attempt.findings = [{"severity": "error", "message": each.text} for each in error.problems]
        self.checked.emit()


def _trials_of(file: Path) -> Any:
    from gisgas.api.trials import Trials
    from gisgas.io.reader import read_project

    return Trials(read_project(file))
