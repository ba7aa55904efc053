"""What every algorithm shares: its names, and running its work apart with refusals turned into errors."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingParameterDefinition
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QApplication

from gisgas.model.answer import answer_lines
from gisgas.model.errors import InputError, Problem
from gisgas.model.progress import Cancelled, Progress
from gisgas.model.text import Text, msg

from ..events import Outcome, Refusal, events
from ..icons import icon
from ..language import language, tr
from ..libraries import explain_import_error, what_to_install
from ..worker import run_apart
from .given import Given

Work = Callable[[Progress], Outcome]

GROUPS = {
    "project": msg("Project"),
    "calculation": msg("Calculation"),
    "design": msg("Design studies"),
    "operations": msg("Operations"),
    "documents": msg("Documents"),
}
_SHOWN_PROBLEMS = 200
_DIALOG_FEEDBACK = "QgsProcessingAlgorithmDialogFeedback"
_held_dialogs: set[Any] = set()


def _hold_dialogs() -> None:
    """Keep Processing's dialogs from Python's collector until they have deleted themselves.

    PyQt's `exec` hands a dialog to Python. One that is closed during its run would be collected with the
    run's context and feedback, and QGIS would crash as the run ends.
    """
    _held_dialogs.difference_update([dialog for dialog in _held_dialogs if sip.isdeleted(dialog)])
    windows = QApplication.topLevelWidgets()
    _held_dialogs.update(each for each in windows if each.inherits("QgsProcessingAlgorithmDialogBase"))


class _Unlogged(str):
    """A text for programs. An algorithm's dialog ends its log with every output, and prints this one short.

    Qt hands it on as the Python object that it is, so it is not for `qgis_process` or a model.
    """

    def __repr__(self) -> str:
        return "…"


class Algorithm(QgsProcessingAlgorithm):
    NAME: ClassVar[str]
    GROUP: ClassVar[str]
    TITLE: ClassVar[Text]
    HELP: ClassVar[tuple[Text, ...]]
    ICON: ClassVar[str] = "gisgas"
    REFUSAL: ClassVar[Text] = Refusal.heading

    def declare(self) -> list[Any]:
        """The parameters and the outputs."""
        raise NotImplementedError

    def plan(self, given: Given) -> Work:
        """Read the parameters, where the map may be touched. The work returned runs where it may not."""
        raise NotImplementedError

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return tr(self.TITLE)

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return tr(GROUPS[self.GROUP])

    def shortDescription(self) -> str:
        return tr(self.HELP[0])

    def shortHelpString(self) -> str:
        return "\n".join(escape(tr(paragraph), quote=False) for paragraph in self.HELP)

    def icon(self) -> Any:
        return icon(self.ICON)

    def createInstance(self) -> "Algorithm":
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for item in self.declare():
            if isinstance(item, QgsProcessingParameterDefinition):
                self.addParameter(item)
            else:
                self.addOutput(item)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._given = Given(self, parameters, context, feedback)
        if feedback.inherits(_DIALOG_FEEDBACK):
            _hold_dialogs()
        with self._reporting():
            if advice := what_to_install():
                raise InputError(Problem(advice))
            self._work = [self.plan(self._given)]  # held only until it starts, as it may hold layers
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        with self._reporting():
            outcome = self.perform(self._work.pop(), feedback)
        for line in answer_lines(outcome.answer, language()):
            feedback.pushInfo(line)
        for warning in outcome.warnings:
            feedback.pushWarning(tr(warning))
        feedback.setProgress(100)
        events.finished.emit(outcome)
        outputs = dict(outcome.outputs)
        if "SUMMARY" in outputs and feedback.inherits(_DIALOG_FEEDBACK):
            outputs["SUMMARY"] = _Unlogged(outputs["SUMMARY"])
        return outputs

    def perform(self, work: Work, feedback: Any) -> Outcome:
        return run_apart(work, feedback)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Cancelled:
            raise QgsProcessingException(tr(msg("Cancelled. Nothing was changed."))) from None
        except InputError as error:
            raise self._refuse(error.problems) from None
        except ImportError as error:
            if advice := explain_import_error(error):
                raise self._refuse((Problem(advice),)) from None
            raise
        finally:
            self._given.release()

    def _refuse(self, problems: tuple[Problem, ...]) -> QgsProcessingException:
        events.refused.emit(Refusal(problems, self._given.file, self._given.layer_ids, self.REFUSAL))
        lines = [tr(self.REFUSAL)]
        lines += [problem.render(language()) for problem in problems[:_SHOWN_PROBLEMS]]
        if len(problems) > _SHOWN_PROBLEMS:
            lines.append(tr(msg("…and {count} more.", count=len(problems) - _SHOWN_PROBLEMS)))
        return QgsProcessingException("\n".join(lines))
