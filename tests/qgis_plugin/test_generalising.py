"""What plain QGIS draws of a crowded network, from afar and close up."""

import shutil
from dataclasses import replace

import pytest
from qgis.core import QgsLayoutItemMap, QgsPrintLayout, QgsRenderContext
from qgis.PyQt.QtCore import QRectF

import gisgas
from benchmarks.projects import city_in_service
from gisgas.io.project_file import create_project
from tests.drawing import CHUNSKY
from tests.io.projects import run, sql
from tests.qgis_plugin.test_stored_styles import drawn, map_of, opened

THEMES = ["gisgas", *(f"gisgas_{name}" for name in ("pressure", "size", "velocity", "zones", "allocation"))]
CLOSED_PIPE, NEEDY_HOUSE, CLOSED_VALVE = 2000, 300, 7


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """2,376 pipes, of which 1,056 are service pipes of 26 mm, with three things wrong."""
    project = city_in_service(12)
    project = replace(
        project,
        pipes=project.pipes.assign(closed=project.pipes.index == CLOSED_PIPE),
        valves=project.valves.assign(closed=project.valves.index == CLOSED_VALVE),
        consumers=project.consumers.assign(min_pressure_kpa=150.0 * (project.consumers.index == NEEDY_HOUSE)),
    )
    path = tmp_path_factory.mktemp("city") / "city.gpkg"
    gisgas.write_results(gisgas.calculate(project), path)
    return path


def at_scale(layer, scale):
    settings = map_of([layer])
    settings.setExtent(settings.visibleExtent().scaled(scale / settings.scale()))
    return map_of([layer], settings.extent())


def shown(layer, settings, expressions=None):
    """The features that get a symbol, of those that QGIS would ask the file for."""
    context, renderer = QgsRenderContext.fromMapSettings(settings), layer.renderer().clone()
    if expressions:
        context.setExpressionContext(expressions)
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures("TRUE" if "@" in renderer.filter() else renderer.filter() or "TRUE"):
        context.expressionContext().setFeature(feature)
        found += [feature] if renderer.symbolsForFeature(feature, context) else []
    renderer.stopRender(context)
    return found


def shown_at(path, name, scale, style=None):
    layer = opened(path, name, style)
    return shown(layer, at_scale(layer, scale))


@pytest.mark.parametrize("theme", THEMES)
def test_from_afar_each_theme_has_every_main_and_what_has_no_gas(city, theme):
    wanted = sql(city, "SELECT fid FROM segments WHERE inner_mm > 26 OR pipe_fid = ?", CLOSED_PIPE)
    assert {feature.id() for feature in shown_at(city, "segments", 20_000, theme)} == {f for (f,) in wanted}


def test_from_afar_only_stations_and_faults_are_marked(city):
    nodes = shown_at(city, "nodes", 20_000)
    houses = sql(city, "SELECT calc_node FROM consumers WHERE fid = ? OR calc_min_kpa IS NULL", NEEDY_HOUSE)
    assert len(houses) == 2
    assert {node["node"] for node in nodes} == {node for (node,) in houses}
    assert [valve.id() for valve in shown_at(city, "valves", 20_000)] == [CLOSED_VALVE]
    assert CLOSED_PIPE in [pipe.id() for pipe in shown_at(city, "pipes", 20_000)]
    assert not shown_at(city, "consumers", 20_000)
    assert len(shown_at(city, "stations", 20_000)) == 1
    errors = [row for row in shown_at(city, "findings", 200_000) if row["severity"] == "error"]
    assert len(errors) == sql(city, "SELECT count(*) FROM findings WHERE severity = 'error'")[0][0] > 0


@pytest.mark.parametrize("theme", THEMES)
def test_a_main_has_the_same_colour_from_afar_as_close_up(city, theme):
    segments = opened(city, "segments", theme)
    afar = at_scale(segments, 9000)
    image, labels = drawn(afar)
    assert not labels
    context, renderer = (
        QgsRenderContext.fromMapSettings(at_scale(segments, 1000)),
        segments.renderer().clone(),
    )
    renderer.startRender(context, segments.fields())
    for main in list(segments.getFeatures('"inner_mm" > 26 AND "length_m" > 19'))[::20]:
        context.expressionContext().setFeature(main)
        symbol = renderer.symbolsForFeature(main, context)[0]  # QGIS adds that of "others" to any
        middle = afar.mapToPixel().transform(main.geometry().centroid().asPoint())
        assert image.pixelColor(int(middle.x()), int(middle.y())).name() == symbol.color().name()
    renderer.stopRender(context)


@pytest.mark.parametrize("name", ["pipes", "segments", "nodes", "valves", "consumers"])
def test_a_street_and_a_print_at_1_to_7500_have_everything(city, qgis_project, name):
    layer = opened(city, name)
    assert len(shown(layer, at_scale(layer, 1000))) == layer.featureCount()
    assert len(shown(layer, at_scale(layer, 7500))) < layer.featureCount()

    layout = QgsPrintLayout(qgis_project)
    item = QgsLayoutItemMap(layout)
    item.attemptSetSceneRect(QRectF(0, 0, 200, 200))
    item.setCrs(layer.crs())
    item.zoomToExtent(layer.extent())
    item.setScale(7500)
    assert len(shown(layer, at_scale(layer, 7500), item.createExpressionContext())) == layer.featureCount()


def test_density_is_the_same_in_degrees(tmp_path):
    pipes = city_in_service(12).pipes.to_crs(4326)
    create_project(tmp_path / "a.gpkg", {"pipes": pipes}, {})
    layer = opened(tmp_path / "a.gpkg", "pipes")
    afar = next(rule for rule in layer.renderer().rootRule().children() if rule.maximumScale())
    assert 4000 <= afar.maximumScale() <= 6000  # pipes are 20 m apart, and each needs 4 mm
    assert len(shown(layer, at_scale(layer, 50_000))) == len(pipes)  # none has segments to stand in for it


def test_a_textbook_town_is_whole_from_afar(tmp_path):
    path = shutil.copyfile(CHUNSKY, tmp_path / "town.gpkg")
    run(path)
    for name in ("pipes", "segments", "nodes", "valves", "consumers", "quarters", "contours", "findings"):
        assert len(shown_at(path, name, 60_000)) == opened(path, name).featureCount(), name


def test_a_valve_that_is_closed_in_words_is_drawn_closed(city, tmp_path):
    path = shutil.copyfile(city, tmp_path / "city.gpkg")
    sql(path, "ALTER TABLE valves DROP COLUMN closed")
    sql(path, "ALTER TABLE valves ADD COLUMN closed TEXT")
    for fid, word in enumerate(["Закрыта", "открыта", "ДА", "нет", "shut"], 1):
        sql(path, "UPDATE valves SET closed = ? WHERE fid = ?", word, fid)
    run(path)
    assert {valve.id() for valve in shown_at(path, "valves", 20_000)} == {1, 3, 5}
