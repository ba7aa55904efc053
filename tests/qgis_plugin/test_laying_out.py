"""The algorithm that lays out a network, and the layers that it starts from."""

import json

import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer

import gisgas
from gisgas.io.project_file import create_project
from qgis_plugin.layers.loading import show_project, turn_snapping_on
from qgis_plugin.layers.snapping import snapping_for
from qgis_plugin.layers.sources import layers_of, source_of
from tests.api.test_layout import CRS, X, Y, lane, layer
from tests.qgis_plugin.running import Failed, Feedback, dump, load, run, values

pytestmark = pytest.mark.usefixtures("plugin")


def scratch(kind, wkt, **fields):
    declared = "".join(f"&field={name}:string" for name in fields)
    made = QgsVectorLayer(f"{kind}?crs={CRS}{declared}", kind, "memory")
    feature = QgsFeature(made.fields())
    feature.setGeometry(QgsGeometry.fromWkt(wkt))
    feature.setAttributes(list(fields.values()))
    made.dataProvider().addFeatures([feature])
    return QgsProject.instance().addMapLayer(made)


@pytest.fixture
def town(tmp_path):
    create_project(tmp_path / "lane.gpkg", lane().frames(), {**lane().settings, "limits.low_drop_pa": 600})
    return tmp_path / "lane.gpkg"


@pytest.fixture
def bare_layers():
    return {
        "STREETS": scratch("LineString", f"LINESTRING({X} {Y}, {X + 200} {Y})", name="Lane"),
        "CONSUMERS": scratch("Point", f"POINT({X + 200} {Y})", demand_m3h="20"),
    }


def test_the_project_on_the_map_is_laid_out_and_only_read(town, tmp_path):
    load(town, "pipes")
    before = dump(town)
    outputs = run("layout", OUTPUT=tmp_path / "design.gpkg", MAX_HOMES=40, GAS_HEATING=2)
    assert json.loads(outputs["SUMMARY"])["length_m"] == pytest.approx(200, rel=1e-3)
    assert outputs["ERRORS"] == 0 and dump(town) == before
    settings = gisgas.read_results(outputs["OUTPUT"]).settings
    kept = [settings[key] for key in ("layout.max_homes", "layout.gas_heating", "limits.low_drop_pa")]
    assert kept == [40, "none", 600]


def test_a_given_layer_replaces_that_of_the_project(town, tmp_path):
    halfway = scratch("Point", f"POINT({X + 100} {Y})", taken="12,5")
    fields = ["consumers.demand_m3h", "taken", ""]
    outputs = run("layout", INPUT=town, CONSUMERS=halfway, FIELDS=fields, OUTPUT=tmp_path / "design.gpkg")
    assert max(values(outputs["SEGMENTS"], "flow_m3h")) == pytest.approx(12.5)


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_bare_layers_and_a_click_are_enough(bare_layers, tmp_path, crs):
    point = lane().stations.to_crs(crs or CRS).geometry[1]
    at = f"{point.x},{point.y}" + (f" [{crs}]" if crs else "")
    outputs = run("layout", **bare_layers, AT=at, PRESSURE="2,5", OUTPUT=tmp_path / "design.gpkg")
    source = gisgas.read_results(outputs["OUTPUT"])["stations"].iloc[0]
    assert (source.geometry.x, source.geometry.y) == pytest.approx((X, Y), abs=0.01)
    assert (source["outlet_kpa"], source["calc_flow_m3h"]) == pytest.approx((2.5, 20))


def test_a_clicked_source_joins_those_of_the_project(town, tmp_path):
    outputs = run("layout", INPUT=town, AT=f"{X + 150},{Y}", PRESSURE=3, OUTPUT=tmp_path / "design.gpkg")
    stations = gisgas.read_project(outputs["OUTPUT"]).stations
    assert stations.geometry.x.to_dict() == {2: X + 150} and "owner" in stations
    # The project's own source is farther from the only load, so the design does without it.
    assert [each["feature"] for each in json.loads(outputs["SUMMARY"])["unused_sources"]] == [1]


def test_what_is_lacking_is_asked_for_in_the_words_of_the_dialog(bare_layers, tmp_path):
    with pytest.raises(Failed, match="There are no streets"):
        run("layout", CONSUMERS=bare_layers["CONSUMERS"], OUTPUT=tmp_path / "design.gpkg")
    with pytest.raises(Failed, match="There is no source"):
        run("layout", **bare_layers, OUTPUT=tmp_path / "design.gpkg")
    with pytest.raises(Failed, match="both its place and its outlet pressure"):
        run("layout", **bare_layers, AT=f"{X},{Y}", OUTPUT=tmp_path / "design.gpkg")


def test_a_cancel_leaves_no_file(town, tmp_path):
    class CancelsWhileWriting(Feedback):
        def isCanceled(self):
            return any(tmp_path.glob(".gisgas-*.gpkg"))

    with pytest.raises(Failed, match="Cancelled"):
        run("layout", CancelsWhileWriting(), INPUT=town, OUTPUT=tmp_path / "design.gpkg")
    assert list(tmp_path.iterdir()) == [town]


def test_the_sample_is_laid_out_beside_its_input(tmp_path):
    assert run("demo", LAYOUT=True, OUTPUT=tmp_path / "village.gpkg")["ERRORS"] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["village.gpkg", "village_input.gpkg"]


def test_a_design_is_calculated_in_place_from_its_layers_without_its_streets(town, tmp_path):
    design = run("layout", INPUT=town, OUTPUT=tmp_path / "design.gpkg")["OUTPUT"]
    names = ("pipes", "stations", "consumers", "valves")
    assert run("runlayers", **{name.upper(): load(design, name) for name in names})["OUTPUT"] == design


def test_streets_and_barriers_lie_under_the_pipes_and_pipes_snap_to_streets(qgis_project, tmp_path):
    pond = layer([lane().consumers.geometry[1].buffer(5)])
    create_project(file := tmp_path / "town.gpkg", lane(barriers=pond).frames(), {})
    show_project(qgis_project, file)
    turn_snapping_on(qgis_project)
    shown = qgis_project.layerTreeRoot().layerOrder()
    order = [source_of(each)[1] for each in shown]
    assert order.index("pipes") < order.index("streets") < order.index("barriers") < order.index("quarters")
    snapping = snapping_for(qgis_project, layers_of(qgis_project, file, "pipes")[0], shown)
    attracting = {source_of(each)[1] for each in shown if snapping.individualLayerSettings(each).enabled()}
    assert "streets" in attracting and "barriers" not in attracting
