"""The calculated project, read into memory in the background."""

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from gisgas.model.errors import InputError


class HeldNetwork(QObject):
    arrived = pyqtSignal()
    """`trials` or `refusal` has been set."""
    _read = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.trials: Any = None
        self.refusal: InputError | None = None
        self._thread = ThreadPoolExecutor(1, "gisgas-trials")
        self._reading: Future[Any] | None = None
        self._read.connect(self._take)

    @property
    def is_reading(self) -> bool:
        return self._reading is not None and self.trials is None and self.refusal is None

    def read(self, file: Path) -> None:
        """Start reading, unless that has been done since the last `drop`."""
        if self._reading is None:
            self._reading = self._thread.submit(_trials_of, file)
            self._reading.add_done_callback(self._read.emit)

    def drop(self) -> None:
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


def _trials_of(file: Path) -> Any:
    from gisgas.api.trials import Trials
    from gisgas.io.reader import read_project

    return Trials(read_project(file))
