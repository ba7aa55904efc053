"""The provider's algorithms on a project file."""

import json
import zipfile
from importlib.util import find_spec

import pytest
from pypdf import PdfReader
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsVectorLayer,
)

import gisgas
from gisgas.cli.main import build_parser
from gisgas.io.samples import sample_path
from tests.design.accepting import tapering
from tests.drawing import ROOT
from tests.qgis_plugin.running import Failed, Feedback, dump, load, run, values
from tests.rounding import but_for_rounding

pytestmark = pytest.mark.usefixtures("plugin")


@pytest.fixture
def village(tmp_path):
    return run("run", INPUT=sample_path("village"), OUTPUT=tmp_path / "village.gpkg")["OUTPUT"]


def test_every_command_has_an_algorithm_with_help(plugin):
    commands = build_parser()._subparsers._group_actions[0].choices
    algorithms = {algorithm.name(): algorithm for algorithm in plugin.provider.algorithms()}
    assert commands.keys() <= algorithms.keys()
    assert all(len(algorithm.shortHelpString()) > 40 for algorithm in algorithms.values())


def processing_names(plugin):
    """The id of each algorithm, with the names of its parameters and outputs."""
    return {
        a.id(): {item.name() for item in (*a.parameterDefinitions(), *a.outputDefinitions())}
        for a in plugin.provider.algorithms()
    }


def test_no_released_id_parameter_or_output_has_gone(plugin):
    now = processing_names(plugin)
    released = (ROOT / "tests" / "released" / "processing.txt").read_text(encoding="utf-8")
    for algorithm, *names in map(str.split, released.splitlines()):
        assert set(names) <= now[algorithm], algorithm


def test_a_copy_takes_the_results_and_the_project_stays(chunsky, tmp_path):
    before = chunsky.read_bytes()
    outputs = run("run", INPUT=chunsky, OUTPUT=tmp_path / "copy.gpkg")
    assert chunsky.read_bytes() == before
    assert outputs["ERRORS"] == 0
    assert max(values(outputs["SEGMENTS"], "flow_m3h")) == pytest.approx(9143.2, rel=0.002)


@pytest.mark.parametrize("output", [None, "copy.gpkg"])
def test_a_cancel_at_any_step_changes_nothing(village, tmp_path, output):
    class CancelsAfter(Feedback):
        def isCanceled(self):
            self.steps -= 1
            return self.steps < 0

    before, files = dump(village), sorted(tmp_path.iterdir())
    for steps in range(100):
        (feedback := CancelsAfter()).steps = steps
        try:
            run("run", feedback, INPUT=village, SET="gas.z=0.9", OUTPUT=output and tmp_path / output)
        except Failed as error:
            assert "Cancelled" in str(error)
            assert (dump(village), sorted(tmp_path.iterdir())) == (before, files)
        else:
            break
    assert 5 < steps < 99


def test_the_project_on_the_map_is_the_default_but_never_one_of_two(village, chunsky):
    with pytest.raises(Failed, match="0 are on the map"):
        run("check")
    load(village, "pipes")
    assert json.loads(run("check")["SUMMARY"])["network"]["rings"] == 3
    load(chunsky, "pipes")
    with pytest.raises(Failed, match="2 are on the map"):
        run("check")


def test_unsaved_edits_are_refused_and_kept(village):
    pipes = load(village, "pipes")
    pipes.startEditing()
    pipes.deleteFeature(1)
    with pytest.raises(Failed, match=r"pipes\): the layer has unsaved edits"):
        run("run", INPUT=village)
    assert pipes.isModified()


def test_settings_come_from_a_file_and_from_pairs_with_lists_in_them(village, tmp_path):
    (settings := tmp_path / "gas.toml").write_text("gas.z = 0.9\ngas.temperature_c = 5")
    months = "; ".join(map(str, range(12)))
    run(
        "run",
        INPUT=village,
        SETTINGS=settings,
        SET=f"climate.monthly_mean_c={months}; gas.z=0.95\ntitle.code=A=1",
    )
    used = gisgas.read_results(village).settings
    assert (used["gas.z"], used["gas.temperature_c"], used["title.code"]) == (0.95, 5, "A=1")
    assert list(used["climate.monthly_mean_c"]) == list(range(12))


def test_a_model_passes_one_algorithms_project_to_the_next(tmp_path):
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm()
    steps = {
        "run": {
            "INPUT": source.fromStaticValue(str(sample_path("village"))),
            "OUTPUT": source.fromStaticValue(str(tmp_path / "village.gpkg")),
        },
        "capacity": {"INPUT": source.fromChildOutput("run", "OUTPUT")},
    }
    for name, sources in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"gisgas:{name}")
        child.setChildId(name)
        for parameter, value in sources.items():
            child.addParameterSources(parameter, [value])
        model.addChildAlgorithm(child)
    outputs, ok = model.run({}, QgsProcessingContext(), feedback := Feedback())
    assert ok, feedback.errors
    assert len(values(outputs["CHILD_RESULTS"]["capacity"]["CAPACITY"], "spare_m3h")) == 8


def test_a_new_project_takes_the_crs_or_refuses_an_unknown_one(tmp_path):
    file = run("new", CRS="EPSG:32637", OUTPUT=tmp_path / "new.gpkg")["OUTPUT"]
    assert QgsVectorLayer(f"{file}|layername=pipes").crs().authid() == "EPSG:32637"
    with pytest.raises(Failed, match="EPSG:1"):
        run("new", CRS="EPSG:1", OUTPUT=tmp_path / "other.gpkg")


def test_documents_are_written_in_the_chosen_language(village, tmp_path):
    run("sheets", INPUT=village, LANG=2, SET="title.code=К-17", OUTPUT=tmp_path / "sheets")
    text = "".join(PdfReader(path).pages[0].extract_text() for path in (tmp_path / "sheets").glob("*.pdf"))
    assert "К-17" in text and "Аркуш" in text
    run("report", INPUT=village, LANG=1, OUTPUT=tmp_path / "note.docx")
    assert "давлени" in zipfile.ZipFile(tmp_path / "note.docx").read("word/document.xml").decode()


def test_a_profile_names_the_pressure_at_its_ends(village, tmp_path):
    nodes = gisgas.read_results(village)["nodes"].set_index("node")["pressure_kpa"]
    run("profile", INPUT=village, FROM=int(nodes.idxmax()), TO=int(nodes.idxmin()), OUTPUT=tmp_path / "p.pdf")
    text = PdfReader(tmp_path / "p.pdf").pages[0].extract_text()
    assert "3000" in text and "1839" in text  # the reference loses 1161 Pa


def test_a_dxf_is_written_or_its_library_is_named(village, tmp_path):
    if find_spec("ezdxf"):
        run("export", INPUT=village, OUTPUT=tmp_path / "plan.dxf")
        assert "LWPOLYLINE" in (tmp_path / "plan.dxf").read_text()
    else:
        with pytest.raises(Failed, match="install ezdxf"):
            run("export", INPUT=village, OUTPUT=tmp_path / "plan.dxf")


def test_layouts_join_the_qgis_project(village, qgis_project):
    run("layouts", INPUT=village)
    assert any("General plan" in layout.name() for layout in qgis_project.layoutManager().printLayouts())


def test_stale_results_make_no_document(village, tmp_path):
    pipes = load(village, "pipes")
    pipes.dataProvider().changeAttributeValues({1: {pipes.fields().indexOf("size"): "315x17.9"}})
    with pytest.raises(Failed, match="edited after it was calculated"):
        run("report", INPUT=village, OUTPUT=tmp_path / "note.docx")
    assert not (tmp_path / "note.docx").exists()


def test_a_place_in_another_crs_is_the_same_place(village):
    nodes = load(village, "nodes")
    place = nodes.getFeature(4).geometry().asPoint()
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    lon, lat = QgsCoordinateTransform(nodes.crs(), degrees, QgsProject.instance()).transform(place)
    QgsProject.instance().setCrs(degrees)
    for at, flow, fits in (
        (f"{lon},{lat} [EPSG:4326]", 0.1, True),
        (f"{place.x()},{place.y()}", 500, False),
        (place, 0.1, True),
    ):
        outputs = run("connect", INPUT=village, AT=at, FLOW=flow)
        assert outputs["FITS"] is fits
        assert (
            next(QgsVectorLayer(outputs["CONNECTION"]).getFeatures()).geometry().asPoint().distance(place)
            < 0.01
        )


def test_outages_cover_every_segment(village):
    outputs = run("outages", INPUT=village)
    assert QgsVectorLayer(outputs["OUTAGES"]).featureCount() == len(gisgas.read_results(village)["segments"])


def test_a_variant_adds_layers_and_a_second_project_writes_nothing(village, chunsky):
    outputs = run("compare", INPUT=village, SET="method.offtakes=concentrated")
    assert QgsVectorLayer(outputs["COMPARED_NODES"]).featureCount() == len(
        gisgas.read_results(village)["nodes"]
    )
    before = dump(village)
    summary = json.loads(run("compare", INPUT=village, OTHER=chunsky)["SUMMARY"])
    expected = gisgas.compare(gisgas.read_project(village), gisgas.read_project(chunsky)).summary
    assert summary == but_for_rounding(expected)
    assert dump(village) == before


def test_stations_are_proposed_and_a_one_stage_scheme_is_a_new_project(village, tmp_path):
    assert QgsVectorLayer(run("plan", INPUT=village, STATIONS=2)["PROPOSED_STATIONS"]).featureCount() == 2
    derived = run("onestage", INPUT=sample_path("chunsky"), OUTPUT=tmp_path / "one.gpkg")["OUTPUT"]
    assert set(values(f"{derived}|layername=pipes", "tier")) == {"medium"}


def test_accepting_refuses_what_is_not_a_feature_id(village):
    with pytest.raises(Failed, match='"2x" is not a feature id'):
        run("accept", INPUT=village, PIPES="1, 2x")


@pytest.mark.parametrize(("options", "count"), [({}, 2), ({"SPLIT": False}, 1)])
def test_accepting_splits_unless_told_not_to(options, count, tmp_path):
    gisgas.write_results(gisgas.calculate(tapering()), path := tmp_path / "street.gpkg")
    run("accept", INPUT=str(path), **options)
    assert len(set(values(f"{path}|layername=pipes", "size"))) == count
