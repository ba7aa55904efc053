"""What would come of the import as it stands: its problems, or else its warnings and counts."""

from collections.abc import Sequence
from dataclasses import replace

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QListView, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from gisgas.io.importing.mapping import SKIP
from gisgas.io.importing.report import Count, Report
from gisgas.model.errors import Problem
from gisgas.model.terms import SEVERITIES
from gisgas.model.text import Text, msg

from ...icons import icon
from ...language import language, tr
from ..widgets import ERROR_STYLE, GOOD_STYLE, NEUTRAL_STYLE, WARNING_STYLE, plain_label
from .wording import LAYER_TITLES, reworded

_MOST_LINES = 200
_ICONS = {"error": "error", "warning": "mIconWarning", "note": "note"}


class Verdict(QWidget):
    chosen = pyqtSignal(str, str)
    """The source and the column that a clicked line is about."""

    def __init__(self) -> None:
        super().__init__()
        self.banner, self.list = plain_label(), QListWidget()
        self._places: list[tuple[str, str]] = []
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemClicked.connect(lambda item: self.chosen.emit(*self._places[self.list.row(item)]))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.banner)
        layout.addWidget(self.list, 1)
        self.clear()

    def clear(self) -> None:
        self._begin(msg("There is nothing to import yet."), NEUTRAL_STYLE)

    def show_step(self, step: Text) -> None:
        """The lines stay until there are new ones."""
        self._say(Text("{step}…", {"step": step}), NEUTRAL_STYLE)

    def show_problems(self, heading: Text, problems: Sequence[Problem]) -> None:
        """A problem that many rows share is given once, at the first of them."""
        self._begin(heading, ERROR_STYLE)
        groups: dict[tuple[str, ...], list[Problem]] = {}
        for problem in problems:
            groups.setdefault((problem.layer, problem.field, problem.text.template), []).append(problem)
        for first, *others in list(groups.values())[:_MOST_LINES]:
            line = replace(first, text=reworded(first.text)).render(language())
            more = f" {tr(msg('More of this kind: {count}.', count=len(others)))}" if others else ""
            self._add("error", line + more, first.layer, first.field)

    def show_report(self, report: Report) -> None:
        severities = {severity for severity, _ in report.notes}
        if "error" in severities:
            self._begin(msg("It can be imported, but will not be ready to calculate."), WARNING_STYLE)
        elif "warning" in severities:
            self._begin(msg("It can be imported. Look over the warnings first."), WARNING_STYLE)
        else:
            self._begin(msg("It is ready to import."), GOOD_STYLE)
        for severity, text in sorted(report.notes, key=lambda note: list(SEVERITIES).index(note[0])):
            # The number that puts a warning to rest is of no use before there is a project.
            said = text.values["text"] if "number" in text.values else text
            self._add_note(severity, said, report)
        for count in report.counts:
            self._add("note", tr(_outcome(count)), count.source)

    def _add_note(self, severity: str, note: Text, report: Report) -> None:
        """A note is about a source, or about a layer, which leads to its first source."""
        where, text = note.values.get("where"), note.values.get("text")
        if not isinstance(where, str) or not isinstance(text, Text):
            self._add(severity, tr(note), "")
            return
        title, source = where, where
        if where not in report.mapping and where in LAYER_TITLES:
            title = tr(LAYER_TITLES[where])
            source = next((name for name, entry in report.mapping.items() if entry.layer == where), "")
        self._add(severity, f"{title}: {tr(reworded(text))}", source, str(text.values.get("column", "")))

    def _begin(self, heading: Text, style: str) -> None:
        self._say(heading, style)
        self.list.clear()
        self._places = []

    def _say(self, text: Text, style: str) -> None:
        self.banner.setText(tr(text))
        self.banner.setStyleSheet(style)

    def _add(self, severity: str, line: str, source: str, column: str = "") -> None:
        self.list.addItem(QListWidgetItem(icon(_ICONS[severity]), line))
        self._places.append((source, column))


def _outcome(count: Count) -> Text:
    if count.layer == SKIP:
        return count.line()
    return msg(
        '{source}: {taken} of {read} go into "{layer}".',
        source=count.source,
        taken=count.features_out,
        read=count.features_in,
        layer=LAYER_TITLES.get(count.layer, count.layer),
    )
