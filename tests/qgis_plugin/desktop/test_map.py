"""Themes, styles and the click tools."""

from qgis.core import QgsCoordinateReferenceSystem, QgsLineSymbol, QgsProject, QgsSingleSymbolRenderer
from qgis.PyQt.QtWidgets import QDialog
from qgis.utils import iface

from tests.qgis_plugin.desktop.user import BUTTON, press_button


def choose_theme(user, title):
    user.dock.themes.setCurrentText(title)
    user.dock.themes.activated.emit(user.dock.themes.currentIndex())


def filters(layer):
    return " ".join(rule.filterExpression() for rule in layer.renderer().rootRule().descendants())


def recalculate(user):
    user.edit("quarters", 1, demand_m3h=400)
    user.edit("pipes", 5, size="400x22.7")
    user.press("run")


def test_each_theme_draws_its_own_field_and_outlasts_a_run(town):
    fields = {
        "Pressure": "min_kpa",
        "Size": "inner_mm",
        "Supply zones": "station",
        "Load allocation": "path_flow_m3h",
        "Velocity": "velocity_ms",
    }
    for title, field in fields.items():
        choose_theme(town, title)
        assert f'"{field}"' in filters(town.layer("segments"))
    styles = town.layer("segments").styleManager().styles()
    recalculate(town)
    assert town.dock.themes.currentText() == "Velocity"
    assert '"velocity_ms"' in filters(town.layer("segments"))
    assert town.layer("segments").styleManager().styles() == styles


def test_the_themes_are_in_qgiss_own_list(town):
    project = QgsProject.instance()
    name = f"{town.workspace.file.stem}: Velocity"
    project.mapThemeCollection().applyTheme(
        name, project.layerTreeRoot(), iface.layerTreeView().layerTreeModel()
    )
    assert '"velocity_ms"' in filters(town.layer("segments"))


def test_a_look_that_the_user_made_is_kept(town):
    segments = town.layer("segments")
    choose_theme(town, "Pressure")
    segments.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": "#123456"})))
    town.edit("quarters", 1, demand_m3h=3000)  # other pressures, and so other classes
    town.press("run")
    assert segments.renderer().symbol().color().name() == "#123456"
    choose_theme(town, "Pressure")
    assert '"min_kpa"' in filters(segments)
    assert "gisgas_pressure (my changes)" in segments.styleManager().styles()


def test_a_saved_qgis_project_comes_back_with_its_state(town, tmp_path):
    choose_theme(town, "Pressure")
    QgsProject.instance().removeMapLayer(town.layer("contours"))
    styles = town.layer("segments").styleManager().styles()
    assert QgsProject.instance().write(str(tmp_path / "map.qgz"))
    town.do(iface.newProject)
    assert town.workspace.file is None
    town.do(lambda: iface.addProject(str(tmp_path / "map.qgz")))
    assert (town.banner, town.dock.themes.currentText()) == ("Calculated, with no errors.", "Pressure")
    recalculate(town)
    assert town.layer("segments").styleManager().styles() == styles
    assert town.layer("contours") is None
    assert len(QgsProject.instance().layerTreeRoot().children()) == 1


def test_two_clicks_draw_a_pressure_profile(town):
    station = next(town.layer("stations").getFeatures("\"name\" = 'GRP 3'"))
    worst = min(
        town.layer("nodes").getFeatures("\"station\" = 'GRP 3'"), key=lambda node: node["pressure_kpa"]
    )
    town.press("profile")
    for feature in (station, worst):  # the station's two nodes share one place
        town.canvas.setCenter(feature.geometry().asPoint())
        town.canvas.zoomScale(3000)
        town.click(*town.pixel(feature.geometry().asPoint()))
    assert town.banner == "Calculated, with no errors.", town.findings
    assert not [item.text() for item in iface.messageBar().items()]
    [window] = [w for w in iface.mainWindow().findChildren(QDialog) if w.windowTitle() == "Pressure profile"]
    assert window.isVisible() and window.picture.pixmap.width() > 1000
    route = town.workspace.marks.bands[0].asGeometry()
    assert max(route.distance(end.geometry()) for end in (station, worst)) < 0.01
    window.close()


def is_ticked(user, layer):
    return QgsProject.instance().layerTreeRoot().findLayer(user.layer(layer)).itemVisibilityChecked()


def test_clicks_ask_about_a_new_customer_and_about_a_pipe_on_a_map_in_another_crs(town):
    def ask(dialog):
        dialog.flow.setText("25")
        press_button(dialog, BUTTON.Ok)

    pipes = town.layer("pipes")
    middle = (line := pipes.getFeature(20).geometry()).interpolate(line.length() / 3).asPoint()
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    town.workspace.marks.zoom_to_point(middle, pipes)
    pixel = town.pixel(town.canvas.center())

    town.press("connect")
    town.click(*pixel, ask)
    assert next(town.layer("connection").getFeatures()).geometry().asPoint().distance(middle) < 2
    assert town.dock.tabs.currentWidget() is town.dock.answer and "25" in town.dock.answer.toPlainText()

    town.press("isolate")
    town.click(*pixel)
    assert 20 in town.values("isolation_pipes", "pipe_fid")
    assert is_ticked(town, "isolation_points") and not is_ticked(town, "connection")
    assert town.banner == "Calculated, with no errors."

    recalculate(town)
    assert not [
        layer for layer in QgsProject.instance().mapLayers().values() if "isolation" in layer.source()
    ]


def test_every_algorithm_in_the_menu_opens_its_dialog(town):
    for name in (
        "import",
        "runlayers",
        "compare",
        "plan",
        "onestage",
        "capacity",
        "outages",
        "sheets",
        "layouts",
        "report",
        "export",
        "protectionzones",
    ):
        titles = []
        town.press(name, lambda dialog, titles=titles: (titles.append(dialog.windowTitle()), dialog.reject()))
        assert town.desktop.actions[name].text().lower() in titles[0].lower()


def test_dialogs_run_with_their_optional_fields_left_empty(town):
    def run_it(dialog):
        dialog.runAlgorithm()
        town.wait(dialog.wasExecuted)
        dialog.reject()

    town.press("plan", run_it)
    assert town.layer("proposed_stations").featureCount() > 0
    town.press("report", run_it)
    assert ".docx" in iface.messageBar().currentItem().text()
