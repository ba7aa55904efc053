"""Typing into forms, drawing, and adding layers and fields."""

import pytest
from gisgas.qgis_plugin.gui.additions import ensure_fields
from gisgas.qgis_plugin.gui.drawing import Drawing
from qgis.core import QgsFeature, QgsField, QgsGeometry, QgsPointXY, QgsRuleBasedRenderer, QgsSnappingConfig
from qgis.gui import QgsAttributeDialog, QgsEditorWidgetWrapper
from qgis.PyQt.QtCore import QLocale, QPoint, Qt, QVariant
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAction,
    QApplication,
    QDoubleSpinBox,
    QMessageBox,
    QSpinBox,
    QTableView,
    QToolButton,
)
from qgis.utils import iface

from gisgas import read_project
from gisgas.io.project_file import create_project
from gisgas.model.settings import resolve_settings
from tests.drawing import layer, pipe, point, quarter, station
from tests.io.projects import sql
from tests.qgis_plugin.desktop.user import BUTTON

POINTS = ("valves", "stations", "consumers")


@pytest.fixture
def street(user, tmp_path):
    """A main with a corner at (100, 0), a tee on its first edge, and a quarter that touches that corner."""
    rows = {
        "pipes": [
            pipe((0, 0), (100, 0), (100, 100), material="pe", size="77x7"),
            pipe((50, 0), (50, -60), material="steel", size="63x5.8"),
        ],
        "stations": [station(100, 0)],
        "valves": [point(25, 0), point(50, -30), point(100, 100)],
        "consumers": [point(75, 0, demand_m3h=5), point(70, -20, demand_m3h=5)],
        "quarters": [quarter(10, 0, 100, 80, demand_m3h=7, residents_stove=7)],
    }
    file = tmp_path / "street.gpkg"
    create_project(file, {name: layer(features) for name, features in rows.items()}, {})
    sql(file, "ALTER TABLE pipes DROP COLUMN zeta")
    user.do(lambda: user.workspace.open(file))
    yield user
    for window in QApplication.topLevelWidgets():
        if window.inherits("QDialog") and window.isVisible():
            window.close()


@pytest.fixture
def locale():
    usual = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(usual)


def focus(widget):
    QApplication.processEvents()
    QApplication.setActiveWindow(widget.window())
    widget.setFocus()
    QApplication.processEvents()


def box_of(window, field):
    return next(w.widget() for w in window.findChildren(QgsEditorWidgetWrapper) if w.field().name() == field)


def form_of(layer, fid):
    layer.startEditing()
    dialog = QgsAttributeDialog(layer, layer.getFeature(fid), False)
    dialog.show()
    return dialog


def type_in(box, keys, leave=None):
    """Returns what was said against it, having put that away."""
    focus(box)
    box.selectAll()
    QTest.keyClicks(box, keys)
    QTest.keyClick(box, Qt.Key.Key_Tab) if leave is None else leave()
    QTest.qWait(5)
    shown = [w for w in QApplication.topLevelWidgets() if isinstance(w, QMessageBox) and w.isVisible()]
    said = "".join(message.text() for message in shown)
    for message in shown:
        message.accept()
    return said


def test_a_form_takes_a_comma_or_a_point_or_refuses(street, locale):
    quarters = street.layer("quarters")
    for language, field, keys, stored, objection in [
        ("en_US", "demand_m3h", "25,5", 25.5, ""),
        ("en_US", "demand_m3h", "1 200.5", 1200.5, ""),
        ("en_US", "demand_m3h", "1,200", 1200.5, "two ways"),
        ("en_US", "demand_m3h", "2,5,5", 1200.5, "not a number"),
        ("en_US", "residents_stove", "25,5", 7, "whole number"),
        ("de_DE", "demand_m3h", "24.5", 24.5, ""),
        ("de_DE", "demand_m3h", "1.200", 24.5, "two ways"),
        ("ru_RU", "demand_m3h", "25.5", 25.5, ""),
        ("ru_RU", "demand_m3h", "1,200", 1.2, ""),
        ("ru_RU", "residents_stove", "25.5", 7, "целое число"),
    ]:
        locale(language)
        form = form_of(quarters, 1)
        said = type_in(box_of(form, field), keys)
        form.accept()
        assert objection in said and bool(said) == bool(objection), keys
        assert quarters.getFeature(1)[field] == stored, keys


def test_no_way_out_of_a_box_stores_a_doubtful_number(street, locale):
    locale("en_US")
    quarters = street.layer("quarters")
    quarters.startEditing()
    table = iface.showAttributeTable(quarters)
    table.findChild(QToolButton, "mAttributeViewButton").click()
    street.wait(
        lambda: table.findChildren(QgsEditorWidgetWrapper) and box_of(table, "demand_m3h").text() == "7"
    )
    save = next(
        b
        for b in table.findChildren(QToolButton)
        if b.defaultAction() in table.findChildren(QAction, "mActionSaveEdits")
    )
    for keys, leave, stored, objection in [
        ("1,200", lambda: QTest.mouseClick(save, Qt.MouseButton.LeftButton), 7, "two ways"),
        ("2,5", lambda: QTest.mouseClick(save, Qt.MouseButton.LeftButton), 2.5, ""),
        ("1,200", lambda: quarters.commitChanges(False), 2.5, "two ways"),
        ("-", table.close, 2.5, "not a number"),
    ]:
        said = type_in(box_of(table, "demand_m3h"), keys, leave)
        assert objection in said and bool(said) == bool(objection), keys
        assert quarters.getFeature(1)["demand_m3h"] == stored
        assert sql(street.workspace.file, "SELECT demand_m3h FROM quarters") == [(stored,)]

    form = form_of(street.layer("pipes"), 1)  # and a name that is typed at once replaces the word NULL
    focus(box_of(form, "name"))
    QTest.keyClicks(box_of(form, "name"), "Main")
    form.accept()
    assert street.layer("pipes").getFeature(1)["name"] == "Main"


def test_the_attribute_table_takes_a_comma_and_narrows_the_sizes(street, locale):
    locale("en_US")
    pipes = street.layer("pipes")
    pipes.startEditing()
    table = iface.showAttributeTable(pipes)
    view = next(v for v in table.findChildren(QTableView) if v.inherits("QgsAttributeTableView"))

    def editor(field):
        focus(view)
        view.setCurrentIndex(cell := view.model().index(0, pipes.fields().indexOf(field)))
        view.edit(cell)
        focus(view.indexWidget(cell))
        return view.indexWidget(cell)

    assert offered(editor("size")) >= {"63x5.8"} and "57x3" not in offered(editor("size"))
    assert not type_in(editor("length_m"), "25,5")
    assert pipes.getFeature(1)["length_m"] == 25.5


def test_the_dialogs_of_processing_and_of_the_settings_take_a_comma(street, locale):
    from qgis import processing

    locale("en_US")
    dialog = processing.createAlgorithmDialog("gisgas:connect", {})
    dialog.show()
    flow = next(box for box in dialog.findChildren(QDoubleSpinBox) if box.isVisible())
    assert not type_in(flow, "12,5")
    assert "decimals" in type_in(flow, "0,00001")
    assert flow.value() == 12.5
    pipe_id = next(box for box in dialog.findChildren(QSpinBox) if box.isVisible())
    assert "whole number" in type_in(pipe_id, "2,5")
    assert pipe_id.value() == pipe_id.minimum()  # which stands for "not set"
    dialog.close()

    def fill(settings):
        QTest.keyClicks(settings.editors["topology.snap_m"], "1,5")
        settings.accept()

    street.press("settings", fill)

    assert resolve_settings(read_project(street.workspace.file).settings)["topology.snap_m"] == 1.5


def offered(box):
    return {box.itemData(row) for row in range(1, box.count()) if not box.view().isRowHidden(row)}


def test_the_size_list_follows_the_material_and_loses_no_value(street):
    pipes = street.layer("pipes")
    form = form_of(pipes, 2)
    size, material = box_of(form, "size"), box_of(form, "material")
    focus(size)
    assert {"57x3", "63x5.8", "77x7"} <= offered(size) and "110x6.3" not in offered(size)
    focus(material)
    material.setCurrentIndex(material.findData("pe"))
    focus(size)
    assert "110x6.3" in offered(size) and "57x3" not in offered(size)
    form.reject()
    pipes.changeAttributeValue(1, pipes.fields().indexOf("size"), "88x8")
    form = form_of(pipes, 1)
    focus(box_of(form, "size"))
    type_in(box_of(form, "length_m"), "5")
    form.accept()
    assert (pipes.getFeature(1)["size"], pipes.getFeature(1)["length_m"]) == ("88x8", 5)


def test_a_column_added_later_is_in_the_form_and_is_no_change_of_style(street):
    pipes = street.layer("pipes")
    pipes.startEditing()
    pipes.addAttribute(QgsField("laid", QVariant.Int))
    street.settle()
    assert [tab.name() for tab in pipes.editFormConfig().tabs()][-1] == "New fields"
    form = form_of(pipes, 1)
    assert box_of(form, "laid").isEnabled()
    form.reject()
    street.press("run", BUTTON.Save)
    assert [tab.name() for tab in pipes.editFormConfig().tabs()] == ["Main", "More", "Results", "Your fields"]
    assert not [name for name in pipes.styleManager().styles() if "my changes" in name]


def origin(street):
    return QgsPointXY(street.layer("pipes").getFeature(1).geometry().vertexAt(0))


def places(street, *names):
    """Every vertex, from the start of the main."""
    start = origin(street)
    return {
        name: [
            (round(vertex.x() - start.x(), 6), round(vertex.y() - start.y(), 6))
            for feature in sorted(street.layer(name).getFeatures(), key=lambda feature: feature.id())
            for vertex in feature.geometry().vertices()
        ]
        for name in names or ("pipes", "quarters", *POINTS)
    }


def move_corner(street, east, north):
    pipes, start = street.layer("pipes"), origin(street)
    pipes.startEditing()
    shape = QgsGeometry(pipes.getFeature(1).geometry())
    shape.moveVertex(start.x() + east, start.y() + north, 1)
    pipes.beginEditCommand("Moved vertex")
    pipes.changeGeometry(1, shape)
    pipes.endEditCommand()


def test_a_corner_takes_everything_along_and_one_undo_takes_it_back(street):
    before, stack = places(street), street.layer("pipes").undoStack()
    street.layer("quarters").startEditing()
    move_corner(street, 100, 40)
    after = {
        "pipes": [(0, 0), (100, 40), (100, 100), (50, 20), (50, -60)],
        "quarters": before["quarters"],
        "valves": [(25, 10), (50, -30), (100, 100)],  # the branch has only grown longer
        "stations": [(100, 40)],
        "consumers": [(75, 30), (70, -20)],
    }
    assert places(street) == after
    assert stack.count() == 1
    stack.undo()
    assert places(street) == before
    assert not [name for name in POINTS if street.layer(name).isModified()]
    stack.redo()
    assert places(street) == after
    move_corner(street, 120, 8)
    street.layer("pipes").rollBack()
    assert places(street) == before
    assert not [name for name in POINTS if street.layer(name).isEditable()]


def test_another_edit_after_an_undo_is_no_redo(street):
    before = places(street)
    move_corner(street, 100, 40)
    street.layer("pipes").undoStack().undo()
    street.edit("pipes", 1, save=False, name="main")
    assert places(street) == before


def test_saving_the_pipes_saves_the_moves_but_not_the_users_other_edits(street):
    street.edit("consumers", 2, save=False, demand_m3h=9)
    move_corner(street, 100, 40)
    assert street.layer("pipes").commitChanges()
    assert not street.layer("valves").isEditable()
    assert places(street, "valves")["valves"][0] == (25, 10)
    assert street.layer("consumers").isModified()
    assert sql(street.workspace.file, "SELECT demand_m3h FROM consumers WHERE fid = 2") == [(5,)]
    assert "save this layer too" in iface.messageBar().currentItem().text()


def warnings():
    said = "".join(item.text() for item in iface.messageBar().items() if "No longer" in item.text())
    iface.messageBar().clearWidgets()
    return said


def draw_valve(street, east, north):
    valves, start = street.layer("valves"), origin(street)
    valves.startEditing()
    valve = QgsFeature(valves.fields())
    valve.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(start.x() + east, start.y() + north)))
    assert valves.addFeature(valve)


def test_undo_finds_a_valve_that_was_saved_meanwhile_and_reports_what_stays(street):
    draw_valve(street, 90, 0)
    move_corner(street, 100, 40)
    draw_valve(street, 70, 28)
    assert street.layer("valves").commitChanges() and not warnings()
    street.layer("pipes").undoStack().undo()
    valves = places(street, "valves")["valves"]
    assert (90, 0) in valves
    assert f"pipe: valve (fid {valves.index((70, 28)) + 1})." in warnings()

    street.layer("valves").commitChanges()
    street.layer("valves").setSubsetString("fid <> 1")
    move_corner(street, 100, -40)
    assert "pipe: valve (fid 1)." in warnings()


def test_a_valve_snaps_to_pipes_only_unless_the_user_has_set_snapping_up(street):
    def snapped(east, north):
        start = origin(street)
        x, y = street.pixel(QgsPointXY(start.x() + east, start.y() + north))
        found = street.canvas.snappingUtils().snapToMap(QPoint(x + 3, y), None, False)
        return found.layer() and found.layer().name()

    street.press("valves")
    assert (snapped(10, 40), snapped(50, -50)) == (None, "Pipes")
    street.press("quarters")
    assert snapped(10, 40) == "Quarters"
    street.press("valves")
    own = QgsSnappingConfig(street.workspace.project.snappingConfig())
    own.setSelfSnapping(False)
    street.workspace.project.setSnappingConfig(own)
    assert snapped(10, 40) == "Quarters"

    draws_nothing = QgsRuleBasedRenderer(QgsRuleBasedRenderer.Rule(None))
    street.layer("pipes").setRenderer(draws_nothing)  # as a crowded network is from afar
    for resets_the_option in (street.canvas.zoomOut, iface.actionPan().trigger):
        resets_the_option()
        street.canvas.snappingUtils().clearAllLocators()
        assert snapped(50, -50) == "Pipes"
    another = Drawing(street.workspace)
    iface.setActiveLayer(street.layer("pipes"))
    another.close()
    assert snapped(50, -50) is None


def test_a_layer_or_a_field_is_added_with_one_click_and_the_results_stay_fresh(street):
    def choose(name):
        menu.aboutToShow.emit()
        actions = [a for top in menu.actions() for a in (top.menu().actions() if top.menu() else [top])]
        street.do(next(action for action in actions if action.data() == name).trigger)

    menu, pipes = street.desktop.additions, street.layer("pipes")
    street.press("run")
    pipes.startEditing()
    for name in ("gauges", "gisgas_scenarios", "utilities"):
        choose(name)
        assert street.layer(name).startEditing() and street.layer(name).rollBack()
    assert street.layer("gauges").crs() == pipes.crs()
    assert street.layer("utilities").isSpatial()
    assert ensure_fields(street.desktop.commands, "pipes", ["zeta", "size", "calc_size"])
    street.settle()
    assert street.workspace.status.state == "fresh"
    form = form_of(pipes, 1)
    box_of(form, "zeta").setText("2")
    form.accept()
    assert pipes.commitChanges()
    assert sql(street.workspace.file, "SELECT zeta FROM pipes WHERE fid = 1") == [(2,)]
