"""Whether a project file's results are still those of its inputs, found out in the background."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Literal, NamedTuple

from gisgas.model.errors import InputError
from gisgas.model.text import Text, msg

from ..language import language
from .entries import Entries, from_findings
from .widgets import ERROR_STYLE, GOOD_STYLE, NEUTRAL_STYLE


class Status(NamedTuple):
    state: Literal["checking", "uncalculated", "fresh", "stale", "unreadable"]
    summary: Mapping[str, Any] | None = None
    entries: Entries = Entries()
    reason: str = ""
    scenarios: Sequence[str] = ()
    studies: Any = None
    """It differs once a study has written other layers."""

    def banner(self) -> tuple[Text, str]:
        """Its text and style, for results that are not stale."""
        if self.state == "checking":
            return msg("Reading the project…"), NEUTRAL_STYLE
        if self.state == "unreadable":
            return Text("{reason}", {"reason": self.reason}), ERROR_STYLE
        if self.state != "fresh":
            text = msg(
                "Not calculated yet. Draw the pipes, a station and the quarters, then press Calculate."
            )
            return text, NEUTRAL_STYLE
        errors = self.entries.counts["error"]
        if name := (self.summary or {}).get("scenario"):
            text = msg('Calculated in the scenario "{name}". Errors: {count}.', name=name, count=errors)
            return text, ERROR_STYLE if errors else NEUTRAL_STYLE
        if errors:
            return msg("Calculated. Errors: {count}. Click one to see its place.", count=errors), ERROR_STYLE
        return msg("Calculated, with no errors."), GOOD_STYLE


def read_status(file: Path) -> Status:
    from gisgas.io.project_tables import read_scenario_names
    from gisgas.io.stored import read_study, read_study_checksums, read_summary

    try:
        findings, scenarios = read_study(file, "findings"), read_scenario_names(file)
    except InputError as error:
        return Status("unreadable", reason=error.render(language()))
    entries = Entries() if findings is None else from_findings(findings)
    try:
        summary, studies = read_summary(file), read_study_checksums(file)
    except InputError as error:
        return Status("stale", entries=entries, reason=error.render(language()), scenarios=scenarios)
    return Status("uncalculated" if summary is None else "fresh", summary, entries, "", scenarios, studies)


class Watcher:
    """Goes by the file itself, so it sees a saved edit, a changed setting and another program's run alike."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "gisgas-status")
        self._seen: Any = None
        self._check: Future[Status] | None = None

    def poll(self, file: Path) -> Status | None:
        """A new status, once, after each change of the file. It never waits."""
        stamp = (file, *(_stamp(f"{file}{suffix}") for suffix in ("", "-wal")))
        if self._check and not self._check.done():
            return None
        check, self._check = self._check, None
        if stamp != self._seen:
            self._seen, self._check = stamp, self._thread.submit(read_status, file)
            return None
        return check.result() if check else None

    @property
    def idle(self) -> bool:
        return self._seen is not None and self._check is None

    def forget(self) -> None:
        self._seen = None

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status.st_size else None
