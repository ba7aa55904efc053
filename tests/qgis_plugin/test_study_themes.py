"""The map after a study, and while the results are stale."""

import pandas as pd
import pytest
from qgis.core import QgsExpressionContextUtils, QgsProject, QgsRectangle

import gisgas
from gisgas.cli.main import main
from gisgas.io.meta import project_transaction
from gisgas.io.project_file import create_project
from gisgas.io.project_tables import put_scenario
from qgis_plugin.layers.loading import nodes_of, show_only_study, show_project
from qgis_plugin.layers.sources import layers_of
from qgis_plugin.layers.stale import show_stale
from qgis_plugin.layers.themes import apply_theme, current_theme, theme_of_study, theme_titles
from tests.drawing import layer, pipe, point, station
from tests.io.projects import run, sql
from tests.qgis_plugin.test_stored_styles import classes, drawn, map_of

ISOLATION = ("isolation_points", "isolation_pipes", "isolation_quarters")


@pytest.fixture
def street(tmp_path):
    """S ──1── 30 m³/h ──2──x──┼──3── 12 m³/h, where x is a valve."""
    rows = {
        "pipes": [pipe((x, 0), (x + 100, 0), size="110x6.3") for x in (0, 100, 200)],
        "stations": [station(0, 0, name="S")],
        "valves": [point(200, 0)],
        "consumers": [point(100, 0, demand_m3h=30), point(300, 0, demand_m3h=12)],
    }
    create_project(tmp_path / "a.gpkg", {name: layer(features) for name, features in rows.items()}, {})
    run(tmp_path / "a.gpkg")
    return tmp_path / "a.gpkg"


def show_study(project, file, layers):
    contents = show_project(project, file)
    show_only_study(project, file, layers)
    apply_theme(
        project, file, theme_of_study(layers, current_theme(project, file, contents), contents), contents
    )
    return contents


def figures(project, file):
    """The labels on the map, but for the consumers' own."""
    [pipes], [consumers] = layers_of(project, file, "pipes"), layers_of(project, file, "consumers")
    layers = [each for each in project.layerTreeRoot().checkedLayers() if each is not consumers]
    settings = map_of([pipes], pipes.extent().buffered(60))
    settings.setLayers(layers)
    return drawn(settings)[1]


def test_after_an_isolation_the_map_has_the_flows_that_are_left(qgis_project, street):
    before, after = {"42 m³/h", "12 m³/h", "S\n42 m³/h"}, {"30 m³/h", "S\n30 m³/h"}
    gisgas.isolate(gisgas.read_project(street), 3).write(street)
    contents = show_study(qgis_project, street, ISOLATION)
    assert figures(qgis_project, street) & (before | after) == after
    apply_theme(qgis_project, street, "gisgas", contents)
    assert figures(qgis_project, street) & (before | after) == before


def test_it_has_them_in_a_scenario_whose_nodes_are_not_those_of_the_run(qgis_project, street):

    with project_transaction(street, write=True) as db:
        put_scenario(
            db,
            "shut",
            pd.DataFrame([{"layer": "valves", "feature": "1", "field": "closed", "value": "true"}]),
        )
    study = gisgas.isolate(gisgas.read_project(street).in_scenario("shut"), 3)
    assert len(study.results["nodes"]) > len(study.kept["nodes"])
    study.write(street)
    show_study(qgis_project, street, ISOLATION)
    flows = {text for text in figures(qgis_project, street) if "m³/h" in text}
    assert flows == {"0 m³/h", "30 m³/h", "S\n30 m³/h"}


def test_a_leak_and_a_connection_show_no_figure_of_the_run(qgis_project, street):
    project = gisgas.read_project(street)
    for study in (
        gisgas.leak(project, (250, 0), minutes=5, hole_mm=20),
        gisgas.connect(project, (250, 9), 70),
    ):
        study.write(street)
        show_study(qgis_project, street, tuple(name for name in study.layers if "isolation" not in name))
        shown = figures(qgis_project, street)
        assert not shown & {"42 m³/h", "12 m³/h", "S\n42 m³/h", "3"}
        assert any("→" in text for text in shown)


def test_the_theme_of_a_study_goes_with_it(qgis_project, street):
    gisgas.isolate(gisgas.read_project(street), 3).write(street)
    contents = show_study(qgis_project, street, ISOLATION)
    assert theme_of_study(("meter_fits",), "gisgas_isolation", contents) == "gisgas"
    assert theme_of_study(("meter_fits",), "gisgas_size", contents) == "gisgas_size"
    run(street, gas__z=0.9)
    contents = show_project(qgis_project, street)
    assert "gisgas_isolation" not in theme_titles(contents)
    assert "a: After the isolation" not in qgis_project.mapThemeCollection().mapThemes()
    assert {"42 m³/h", "S\n42 m³/h"} <= figures(qgis_project, street)


def opacities(layer):
    """In each of its styles."""
    manager, found = layer.styleManager(), set()
    for name in manager.styles():
        manager.setCurrentStyle(name)
        found.add(round(layer.opacity(), 3))
    return found


def test_stale_results_are_faint_and_leave_no_trace(qgis_project, street, tmp_path):
    contents = show_project(qgis_project, street)
    [segments], [pipes] = (layers_of(qgis_project, street, name) for name in ("segments", "pipes"))
    segments.setOpacity(0.8)
    for theme in ("gisgas", "gisgas", "gisgas_size", "gisgas"):
        apply_theme(qgis_project, street, theme, contents)
        show_stale(qgis_project, street, contents, True)
    assert (segments.opacity(), pipes.opacity()) == (pytest.approx(0.2), 1)

    assert qgis_project.write(str(tmp_path / "map.qgs"))
    saved = QgsProject()
    assert saved.read(str(tmp_path / "map.qgs"))
    assert opacities(layers_of(saved, street, "segments")[0]) == {0.8, 1}
    assert "own_opacity" not in (tmp_path / "map.qgs").read_text()

    run(street, gas__z=0.9)
    contents = show_project(qgis_project, street)
    show_stale(qgis_project, street, contents, False)
    assert opacities(segments) == {0.8, 1}
    assert not [name for name in segments.styleManager().styles() if "my changes" in name]


def labels_on(project, file):
    layers = [
        layers_of(project, file, name)[0] for name in ("stations", "consumers", "nodes", "segments", "pipes")
    ]
    centre = layers[-1].extent().center()
    extent = QgsRectangle(centre.x() - 220, centre.y() - 100, centre.x() + 220, centre.y() + 100)
    return drawn(map_of(layers, extent))[1]


def test_stale_figures_are_not_written_and_come_back(qgis_project, street, tmp_path):
    contents = show_project(qgis_project, street)
    [stations] = layers_of(qgis_project, street, "stations")
    QgsExpressionContextUtils.setLayerVariable(stations, "mine", "kept")
    fresh = labels_on(qgis_project, street)
    assert {"S\n42 m³/h", "42 m³/h", "30 m³/h", "Ø110x6.3"} <= fresh
    for theme in ("gisgas", "gisgas_velocity", "gisgas_pressure", "gisgas"):
        apply_theme(qgis_project, street, theme, contents)
        show_stale(qgis_project, street, contents, True)
        assert labels_on(qgis_project, street) == {"S", "Ø110x6.3"}

    assert qgis_project.write(str(tmp_path / "map.qgs"))
    saved, text = QgsProject(), (tmp_path / "map.qgs").read_text()
    assert saved.read(str(tmp_path / "map.qgs"))
    assert labels_on(saved, street) == fresh
    assert '"gisgas_stale"' not in text and "had_labels" not in text

    show_stale(qgis_project, street, contents, False)
    assert labels_on(qgis_project, street) == fresh
    apply_theme(qgis_project, street, "gisgas_velocity", contents)
    assert any(label.endswith("m/s") for label in labels_on(qgis_project, street))
    for project in (saved, qgis_project):
        scope = QgsExpressionContextUtils.layerScope(layers_of(project, street, "stations")[0])
        assert scope.variable("mine") == "kept"


def test_a_theme_of_segments_writes_no_pressure_that_would_pass_for_its_own_figure(qgis_project, street):
    contents = show_project(qgis_project, street)
    assert any(label[0].isdigit() and " " not in label for label in labels_on(qgis_project, street))
    for theme in ("gisgas_size", "gisgas_velocity", "gisgas_allocation"):
        apply_theme(qgis_project, street, theme, contents)
        assert not any(label[0].isdigit() and " " not in label for label in labels_on(qgis_project, street))


def test_the_size_theme_writes_the_bore_of_a_pipe_that_has_no_size(qgis_project, street):
    sql(street, "UPDATE pipes SET size = NULL, inner_mm = 102 WHERE fid = 2")
    run(street)
    apply_theme(qgis_project, street, "gisgas_size", show_project(qgis_project, street))
    assert {"Ø110x6.3", "102 mm"} <= labels_on(qgis_project, street)


def test_a_variant_that_runs_out_of_pressure_is_not_drawn_as_a_gain(qgis_project, street):
    """3 kPa cannot push 4,200 m³/h through the first 100 m, so the two pipes beyond have none."""
    main(["compare", str(street), "--set", "demand.factor=100"])
    show_project(qgis_project, street)
    [segments] = layers_of(qgis_project, street, "compared_segments")
    assert classes(segments)["no pressure left in the variant"] == 2


def test_a_theme_opens_the_legend_of_the_segments(qgis_project, street):
    contents = show_project(qgis_project, street)
    [node] = nodes_of(qgis_project, street, "segments")
    node.setExpanded(False)
    apply_theme(qgis_project, street, "gisgas_pressure", contents)
    heading = node.layer().renderer().rootRule().children()[0]
    assert node.isExpanded()
    assert (heading.label(), node.customProperty("expandedLegendNodes")) == (
        "low pressure",
        [heading.ruleKey()],
    )
