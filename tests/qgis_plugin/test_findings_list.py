"""The list of findings: whole, readable in a narrow dock, and safe to paste."""

import pytest
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QFontMetricsF
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

import gisgas
from gisgas.model.errors import Problem
from gisgas.model.text import Text
from qgis_plugin.gui.entries import from_findings, from_problems
from qgis_plugin.gui.findings_list import FindingsList
from qgis_plugin.gui.wrapping import Wrapper
from tests.drawing import consumer, pipe, project, station

LONG = "it ends near another pipe and is not joined to it. If they are connected, extend it."


@pytest.fixture
def findings():
    widget = FindingsList()
    widget.resize(300, 250)
    widget.show()
    yield widget
    widget.close()


def problems(count):
    return from_problems([Problem(Text(LONG), "pipes", fid) for fid in range(1, count + 1)])


def click(findings, row, modifier=Qt.KeyboardModifier.NoModifier):
    item = findings.list.item(row)
    findings.list.scrollToItem(item)
    at = findings.list.visualItemRect(item).center()
    QTest.mouseClick(findings.list.viewport(), Qt.MouseButton.LeftButton, modifier, at)


def test_the_last_of_ten_thousand_is_listed_and_shows_its_place(findings):
    findings.show_entries(problems(10_000))
    chosen = []
    findings.chosen.connect(chosen.append)
    click(findings, 9_999)
    assert [(entry.layer, entry.feature) for entry in chosen] == [("pipes", 10_000)]
    assert findings.filters["error"].text() == "10000"
    assert findings.minimumSizeHint().width() <= 280
    findings.filters["error"].setChecked(False)
    assert findings.list.count() == 0


def test_a_narrower_list_has_taller_rows_and_keeps_its_place(findings):
    findings.resize(900, 250)
    findings.show_entries(problems(100))
    rows, middle = findings.list, findings.list.item(50)
    rows.scrollToItem(middle, rows.ScrollHint.PositionAtTop)
    wide = rows.visualItemRect(middle).height()
    findings.resize(300, 250)
    QTest.qWait(300)
    assert rows.visualItemRect(middle).height() > wide
    assert rows.itemAt(QPoint(5, 1)) is middle


@pytest.mark.parametrize("text", [LONG, "C:\\" + "Очень_длинная_папка\\" * 9 + "a.csv: пусто", "a\n\tb"])
def test_lines_fit_and_lose_no_letter(text):
    font = QApplication.font()
    lines = Wrapper(font).lines(text, 150)
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert max(QFontMetricsF(font).horizontalAdvance(line) for line in lines) <= 152


def test_a_copy_has_a_line_of_text_for_each_finding(findings):
    places = [("=cmd.csv", 1, ""), ("valves", 2, "V\t1\n=2+2"), ("valves", 3, "V3")]
    findings.show_entries(from_problems([Problem(Text("bad."), *where) for where in places]))
    lines = [
        "error: =cmd.csv, feature (fid 1): bad.",
        'error: valve "V 1 =2+2" (fid 2): bad.',
        'error: valve "V3" (fid 3): bad.',
    ]
    findings.copy_all.click()
    assert QApplication.clipboard().text().splitlines() == lines
    click(findings, 2)
    click(findings, 0, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClick(findings.list, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().splitlines() == [lines[0], lines[2]]


def test_an_entry_knows_the_fields_of_its_layer_that_it_names():
    main = pipe((0, 0), (300, 0), length_m=0.3)
    results = gisgas.calculate(
        project(pipes=[main], stations=[station(0, 0)], consumers=[consumer(300, 0, 4)])
    )
    (entry,) = [row for row in from_findings(results["findings"]).rows if "km or mm" in row.text]
    assert (entry.heading, entry.fields, entry.xy is None) == ("pipe (fid 1):", ("length_m",), False)

    refusal = Problem(Text("Fill inner_mm, or outlet_kpa, or set gas.z."), "pipes", 1, field="size")
    assert from_problems([refusal]).rows[0].fields == ("size", "inner_mm")
