"""The view of an answer, at the width of the dock."""

import pytest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from gisgas.model.answer import Listing, name_cells
from gisgas.model.text import Text
from qgis_plugin.gui.answer_view import AnswerView


def valves(count, columns=1):
    names = name_cells(("valves", fid, f"V{fid}") for fid in range(count))
    rows = [(name, *[None if fid == 1 else 100.0 / (fid + 1)] * columns) for fid, name in enumerate(names)]
    return Listing(
        Text("Valves"), [Text("Name"), *[Text("Pressure")] * columns], rows, ["", *[".1f"] * columns], 5
    )


@pytest.fixture
def view():
    view = AnswerView()
    view.resize(300, 250)
    view.show()
    yield view
    view.close()


def test_rows_sort_by_value_with_empty_cells_last_and_are_copied_so(view):
    view.show_answer([valves(12)])
    [table] = view.page.tables
    table.sort_by(1)
    table.sort_by(1)
    assert [table.rows.cells(row)[1] for row in (0, 1, 10, 11)] == ["100.0", "33.3", "8.3", "-"]
    table.sort_by(0)
    table.sort_by(0)
    view.commands["copy"].trigger()
    assert QApplication.clipboard().text().splitlines()[:4] == [
        "Name\tPressure",
        "V11\t8.3",
        "V10\t9.1",
        "V9\t10.0",
    ]


def test_a_click_names_the_feature_of_its_row_after_sorting(view):
    chosen = []
    view.chosen.connect(lambda *feature: chosen.append(feature))
    view.show_answer([valves(10_000)])
    [table] = view.page.tables
    table.sort_by(1)
    QTest.mouseClick(
        table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(table.rows.index(0, 0)).center()
    )
    assert chosen == [("valves", 9999)]


def test_a_wide_table_folds_in_the_dock_and_has_columns_in_the_larger_window(view):
    view.show_answer([Text("x" * 200), valves(3, columns=6)])
    [table] = view.page.tables
    assert view.width() == 300 and table.rows.columnCount() == 1
    assert table.columnWidth(0) <= table.viewport().width() < 300
    assert table.rows.folded(0)[1].count("100.0") == 6
    view.commands["enlarge"].trigger()
    QApplication.processEvents()
    assert view.larger.tables[0].rows.columnCount() == 7
    view.commands["clear"].trigger()
    assert view.larger is None and view.toPlainText() == ""


def test_the_next_answer_keeps_the_place_the_sorting_and_the_chosen_row(view):
    view.show_answer([Text("Before"), valves(500)])
    [table] = view.page.tables
    table.sort_by(1)
    table.selectRow(200)
    feature = table.rows.feature(200)
    table.verticalScrollBar().setValue(199)
    view.page.verticalScrollBar().setValue(10)
    view.show_answer([Text("After"), valves(501)])
    QApplication.processEvents()
    assert (view.page.verticalScrollBar().value(), table.verticalScrollBar().value()) == (10, 199)
    assert [table.rows.feature(index.row()) for index in table.selectionModel().selectedRows()] == [feature]
    assert table.rows.feature(0) == ("valves", 500)
