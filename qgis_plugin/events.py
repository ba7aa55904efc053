"""How an algorithm tells the desktop what it did, from any thread. Without a desktop nobody listens."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from gisgas.model.answer import Answer
from gisgas.model.errors import Problem
from gisgas.model.text import Text, msg


@dataclass(frozen=True, eq=False)
class Asked:
    """A question to a study, with what it takes to ask it again or to act on its answer."""

    algorithm: str
    parameters: Mapping[str, Any]
    study: Any
    is_current: Callable[[], bool]
    """Reads the file, and tells whether it still has the inputs that the study was given."""


@dataclass(frozen=True)
class Outcome:
    outputs: Mapping[str, Any]
    """What the algorithm returns to Processing."""
    answer: Answer = ()
    warnings: Sequence[Text] = ()
    file: Path | None = None
    """The project that this is about."""
    written: bool = False
    """That file was made or changed."""
    load: bool = False
    """Show that file even if none of its layers is on the map yet."""
    to_read: bool = False
    """The answer matters more than the findings."""
    study: Sequence[str] = ()
    """The layers that show the answer."""
    document: Path | None = None
    """A file or a folder to offer a link to."""
    findings: Any = None
    """Findings that were not written to any file."""
    asked: Asked | None = None


@dataclass(frozen=True)
class Refusal:
    problems: Sequence[Problem]
    file: Path | None = None
    layers: Mapping[str, str] = field(default_factory=dict)
    """The id of the map layer behind each input, where they were not read from a project file."""
    heading: Text = msg("The input was refused, and nothing was written:")  # noqa: RUF009


class _Events(QObject):
    finished = pyqtSignal(object)
    refused = pyqtSignal(object)


events = _Events()
