"""What plain QGIS, with no plugin, makes of a calculated file."""

import shutil
from collections import Counter

import pytest
from qgis.core import (
    QgsExpression,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtXml import QDomDocument

import gisgas
from gisgas.io.project_file import create_project
from gisgas.output.styles import palette
from tests.drawing import CHUNSKY, layer, pipe, point, quarter, station
from tests.io.projects import run, sql, tables

AWKWARD = 'ГРП "1" d\'or \\ <b> [% 1 %]'


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    path = shutil.copyfile(CHUNSKY, tmp_path_factory.mktemp("styles") / "town.gpkg")
    sql(path, "UPDATE stations SET name = ? WHERE name = 'GRP 1'", AWKWARD)
    run(path)
    return path


def opened(path, name, style=None, options=""):
    result = QgsVectorLayer(f"{path}|layername={name}{options}", name)
    assert result.isValid()
    if style:
        document = QDomDocument()
        query = "SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND styleName = ?"
        document.setContent(sql(path, query, name, style)[0][0])
        assert result.importNamedStyle(document)[0]
    return result


def map_of(layers, extent=None):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(900, 700))
    settings.setExtent(extent or layers[0].extent())
    context = settings.expressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    return settings


def drawn(settings):
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors()
    placed = job.takeLabelingResults()  # it must outlive its labels
    labels = placed.labelsWithinRect(settings.visibleExtent())
    return job.renderedImage(), {label.labelText for label in labels}


def classes(shown):
    """How many features each line of the legend draws. None counts those that nothing draws."""
    context = QgsRenderContext.fromMapSettings(map_of([shown]))
    renderer, counts = shown.renderer().clone(), Counter()
    names = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems() if item.symbol()}
    renderer.startRender(context, shown.fields())
    for feature in shown.getFeatures():
        context.expressionContext().setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, context)
        counts.update([names[key] for key in keys if key in names] or [None])
    renderer.stopRender(context)
    return counts


def test_every_style_draws_every_feature(town):
    query = "SELECT f_table_name, styleName FROM layer_styles WHERE f_geometry_column != ''"
    styles = sql(town, query)
    assert len(styles) >= 17
    for name, style in styles:
        shown = opened(town, name, style)
        # Some styles hide the figures of the run.
        only_faults = name == "nodes" and style in ("gisgas_size", "gisgas_velocity", "gisgas_allocation")
        if style not in ("gisgas_bare", "gisgas_isolation") and not only_faults:
            assert None not in classes(shown), (name, style)
        if shown.labeling():
            assert not QgsExpression(shown.labeling().settings().fieldName).hasParserError()


def test_the_default_styles_load_by_themselves(town):
    assert classes(opened(town, "pipes")) == {"low pressure": 124, "medium pressure": 9}
    assert classes(opened(town, "valves")) == {"open valve": 33}
    assert classes(opened(town, "findings"))["warning"] == 3
    assert classes(opened(town, "segments", "gisgas_zones"))[AWKWARD] > 20


def test_the_map_shows_sizes_pressures_and_demand(town):
    layers = [opened(town, name) for name in ("stations", "nodes", "pipes", "quarters")]
    _, labels = drawn(map_of(layers, QgsRectangle(539300, 6215200, 540500, 6216000)))
    assert {"Ø225x12.8", "4.74", "1\n82.3 m³/h"} <= labels
    assert any(label.startswith(AWKWARD) for label in labels)


@pytest.mark.parametrize("source_x", [0, 100])
def test_an_arrow_points_along_the_flow(tmp_path, source_x):
    rows = {"pipes": [pipe((0, 0), (100, 0), path_flow_m3h=9)], "stations": [station(source_x, 0)]}
    create_project(tmp_path / "a.gpkg", {name: layer(features) for name, features in rows.items()}, {})
    run(tmp_path / "a.gpkg")
    segments = opened(tmp_path / "a.gpkg", "segments")
    image, _ = drawn(map_of([segments], QgsRectangle(0, -30, 100, 30)))
    blue = palette.TIERS["low"]
    west, east = (sum(image.pixelColor(x, y).name() == blue for y in range(335, 365)) for x in (446, 453))
    assert west > east if source_x == 0 else west < east


def test_the_form_offers_choices_and_keeps_results_read_only(town):
    pipes = opened(town, "pipes")
    index, form = pipes.fields().indexOf, pipes.editFormConfig()
    assert {"low pressure": "low"} in pipes.editorWidgetSetup(index("tier")).config()["map"]
    assert {"57x3  steel": "57x3"} in pipes.editorWidgetSetup(index("size")).config()["map"]
    assert opened(town, "pipes", "gisgas_typing").editorWidgetSetup(index("size")).config() == {
        "Editable": True
    }
    assert form.readOnly(index("fid"))
    assert pipes.attributeAlias(index("calc_min_kpa")) == "Lowest pressure, kPa"
    assert form.readOnly(index("calc_min_kpa"))
    assert not form.readOnly(index("size"))
    assert not pipes.readOnly()
    assert opened(town, "nodes").readOnly()


def test_a_long_title_stands_above_its_box(town):
    quarters = opened(town, "quarters")
    index, form = quarters.fields().indexOf, quarters.editFormConfig()
    assert form.labelOnTop(index("residents_central"))
    assert not form.labelOnTop(index("name"))


def test_a_new_project_can_be_drawn_in_and_calculated(tmp_path):
    from qgis.core import QgsGeometry, QgsVectorLayerUtils

    path = tmp_path / "new.gpkg"
    gisgas.new_project(path, "local", lang="ru")
    drawing = {
        "pipes": ("LineString(0 0, 100 0)", {"size": "63x5.8", "path_flow_m3h": 5}),
        "stations": ("Point(0 0)", {"outlet_kpa": 3}),
    }
    held = {name: opened(path, name) for name in drawing}
    for name, (wkt, values) in drawing.items():
        target = held[name]
        assert target.startEditing()
        attributes = {target.fields().indexOf(field): value for field, value in values.items()}
        target.addFeature(QgsVectorLayerUtils.createFeature(target, QgsGeometry.fromWkt(wkt), attributes))
        assert target.commitChanges()
    assert classes(held["pipes"]) == {"категория давления ещё не определена": 1}
    run(path)
    nodes = opened(path, "nodes")
    assert len(list(nodes.getFeatures(QgsFeatureRequest(QgsRectangle(90, -1, 110, 1))))) == 1
    run(path, gas__z=0.9)
    nodes.reload()
    assert {f["pressure_kpa"] for f in nodes.getFeatures()} == set(
        gisgas.read_results(path)["nodes"].pressure_kpa
    )


def test_a_style_saved_in_qgis_survives_a_run(town, tmp_path):
    path = shutil.copyfile(town, tmp_path / "town.gpkg")
    nodes = opened(path, "nodes")
    nodes.setOpacity(0.25)
    nodes.saveStyleToDatabase("mine", "", True, "")
    run(path, gas__z=0.9)
    assert opened(path, "nodes").opacity() == 0.25


@pytest.mark.parametrize("kind", ["Point", "LineString", "Polygon"])
def test_utilities_of_any_geometry_are_drawn(tmp_path, kind):
    shapes = [
        point(50, 50, kind="pylon"),
        pipe((0, 0), (100, 100), kind="water"),
        quarter(0, 0, 99, 99, kind="road"),
    ]
    create_project(tmp_path / "a.gpkg", {"utilities": layer(shapes)}, {})
    assert "utilities" in tables(tmp_path / "a.gpkg")
    shown = opened(tmp_path / "a.gpkg", "utilities", options=f"|geometrytype={kind}")
    assert set(classes(shown)) <= {"pylon", "water main", "road"}
    image, _ = drawn(map_of([shown], QgsRectangle(0, 0, 100, 100)))
    assert any(image.pixelColor(450 + step, 350 - step).name() != "#ffffff" for step in range(-9, 9))
