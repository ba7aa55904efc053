"""The dialog's slow steps, on a Python thread of their own for the reason that `worker.py` gives."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from gisgas.model.errors import InputError, Problem
from gisgas.model.progress import Cancelled, Progress
from gisgas.model.text import Text, msg

from ...libraries import explain_import_error

_POLL_MS = 20


class _Job(NamedTuple):
    future: Future[Any]
    stop: Event
    done: Callable[[Any], object]
    refused: Callable[[Sequence[Problem]], object]


class Background(QObject):
    """Only the latest job counts: starting one stops the one before, whose result is dropped."""

    cancelled = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, "gisgas")
        self._job: _Job | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        refused: Callable[[Sequence[Problem]], object],
    ) -> None:
        """`done` gets the result and `refused` the problems, on the main thread."""
        self.cancel()
        stop = Event()

        def progress(share: float, step: Text) -> None:
            if stop.is_set():
                raise Cancelled

        def run() -> Any:
            if stop.is_set():
                raise Cancelled
            return work(progress)

        self._job = _Job(self._thread.submit(run), stop, done, refused)
        self._timer.start(_POLL_MS)

    def cancel(self) -> None:
        """Ask the job to stop. One that is past its last step still gives its result."""
        if self._job:
            self._job.stop.set()

    def close(self) -> None:
        self.cancel()
        self._job = None
        self._timer.stop()
        self._thread.shutdown(wait=False)

    def _poll(self) -> None:
        job = self._job
        if job is None or not job.future.done():
            return
        self._job = None
        self._timer.stop()
        error = job.future.exception()
        if error is None:
            job.done(job.future.result())
        elif isinstance(error, Cancelled):
            self.cancelled.emit()
        elif isinstance(error, InputError):
            job.refused(error.problems)
        elif isinstance(error, ImportError) and (advice := explain_import_error(error)):
            job.refused([Problem(advice)])
        else:
            job.refused(
                [Problem(msg("gisgas failed. This is its own fault; the details may help to mend it."))]
            )
            raise error
