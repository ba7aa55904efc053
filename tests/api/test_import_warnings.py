"""A utility's doubtful data gives the right pressure, and the import's warnings last."""

import sqlite3
from contextlib import closing

import ezdxf
import pytest

import gisgas
from gisgas.cli.main import main
from gisgas.io.importing.source import Source
from gisgas.io.project_file import write_settings
from gisgas.model.findings import translate_findings
from tests.drawing import ROOT, at, codes, consumer, layer, pipe, station
from tests.utility import chunsky, russian_layers, write_layer, write_quarter_workbook

ENDS = [Source("stations", layer([station(0, 0)])), Source("consumers", layer([consumer(300, 0, 40)]))]
DIRECT, ROUND = ((0, 0), (300, 0)), ((0, 0), (0, 50), (300, 50), (300, 0))


def run(path):
    return gisgas.calculate(gisgas.read_project(path))


def lasting(results):
    return results["findings"].query("code == 'imported'")


def edit(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        for function in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
            db.create_function(
                function, 1, lambda shape: 0
            )  # named by the index's triggers, which do not fire
        db.execute(statement)


@pytest.mark.parametrize(
    ("rows", "pressure_kpa"),
    [
        ([pipe(*DIRECT, size="63x5,8", Состояние="действующий"), pipe(*ROUND, Состояние="отключен")], 1.19),
        ([pipe(*DIRECT, size="63x5,8", Стан="діючий"), pipe(*ROUND, Стан="демонтований")], 1.19),
        ([pipe(*DIRECT, size=None, material="сталь", F3="57x3,5")], 0.694),
    ],
)
def test_a_pipe_that_is_too_thin_fails_however_the_utility_says_so(tmp_path, rows, pressure_kpa):
    gisgas.import_project([Source("Газопроводы", layer(rows)), *ENDS], tmp_path / "a.gpkg")
    results = run(tmp_path / "a.gpkg")
    assert at(results, 300, 0)["pressure_kpa"] == pytest.approx(pressure_kpa, abs=5e-3)
    assert codes(results, "error") and lasting(results).empty


def test_a_saved_mapping_gives_the_same_labels_and_warnings_again(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline(DIRECT, dxfattribs={"layer": "Газопровод"})
    drawing.modelspace().add_line((0, 90), (50, 90), dxfattribs={"layer": "ГАЗ_2"})
    drawing.modelspace().add_text("ст. 57х3,5", dxfattribs={"layer": "Текст", "insert": (150, 1)})
    drawing.saveas(tmp_path / "a.dxf")
    messages = []
    for name in ("a.gpkg", "b.gpkg"):
        gisgas.import_project([tmp_path / "a.dxf", *ENDS], tmp_path / name, mapping=tmp_path / "m.toml")
        results = run(tmp_path / name)
        assert at(results, 300, 0)["pressure_kpa"] == pytest.approx(0.694, abs=5e-4)
        messages.append(sorted(lasting(results)["message"]))
    assert messages[0] == messages[1]
    assert "read from labels" in messages[0][0] and 'ГАЗ_2: it looks like "Pipes"' in messages[0][1]


@pytest.fixture
def doubtful(tmp_path):
    """Pipes 2 and 3 have a state that is not understood."""
    rows = [pipe(*DIRECT, Статус="в работе"), pipe(*ROUND, Статус="7"), pipe((300, 0), (400, 0), Статус="8")]
    gisgas.import_project([Source("Газопроводы", layer(rows)), *ENDS], tmp_path / "a.gpkg")
    return tmp_path / "a.gpkg"


def test_a_warning_is_one_located_finding_in_the_language_of_each_run(doubtful, capsys):
    found = lasting(run(doubtful))
    assert [(f.layer, f.feature, f.geometry.coords[0]) for f in found.itertuples()] == [
        ("pipes", 2, (150, 50))
    ]
    assert 'Features of "Pipes" (pipes): 2 (fid 2, 3)' in found["message"].item()
    assert "не розпізнано" in translate_findings(found, "uk")["message"].item()
    for command in ("check", "run"):
        assert main([command, str(doubtful), "--lang", "ru"]) == 0
        assert "не распознаны" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("statement", "features"),
    [
        ("UPDATE pipes SET closed = 1 WHERE fid = 2", [3]),
        ("UPDATE pipes SET name = 'another'", [2]),
        ("DELETE FROM pipes WHERE fid > 1", []),
        ("ALTER TABLE pipes DROP COLUMN Статус", []),
    ],
)
def test_a_warning_goes_with_its_cause(doubtful, statement, features):
    edit(doubtful, statement)
    assert list(lasting(run(doubtful))["feature"]) == features


def test_a_guessed_unit_lasts_until_the_value_is_corrected(tmp_path):
    stations = Source("ГРП", layer([{"geometry": station(0, 0)["geometry"], "Рвых": 300}]))
    gisgas.import_project([Source("pipes", layer([pipe(*DIRECT)])), stations, ENDS[1]], tmp_path / "a.gpkg")
    assert "guessed as kPa" in lasting(run(tmp_path / "a.gpkg"))["message"].item()
    edit(tmp_path / "a.gpkg", "UPDATE stations SET outlet_kpa = 2.94")
    assert lasting(run(tmp_path / "a.gpkg")).empty


def test_a_warning_survives_a_copy_and_another_import_until_it_is_checked(doubtful, tmp_path):
    assert main(["run", str(doubtful), "-o", str(tmp_path / "copy.gpkg")]) == 0
    more = Source("Газопровод новый", layer([pipe((400, 0), (500, 0))]))
    gisgas.import_project([more, tmp_path / "copy.gpkg"], tmp_path / "b.gpkg")
    message = lasting(run(tmp_path / "b.gpkg"))["message"].item()
    assert "(fid 3, 4)" in message
    write_settings(tmp_path / "b.gpkg", {"input.checked": message.split("add ")[1][:4]})
    edit(tmp_path / "b.gpkg", "UPDATE pipes SET Статус = 'отключен'")
    report = gisgas.import_project(tmp_path / "b.gpkg", tmp_path / "c.gpkg")
    assert "warning" not in dict(report.notes) and lasting(run(tmp_path / "c.gpkg")).empty
    assert not gisgas.read_project(tmp_path / "c.gpkg").pipes["closed"].any()


def test_a_utilitys_clean_layers_give_no_warning(tmp_path):
    for name, frame in russian_layers().items():
        write_layer(frame, tmp_path / "сеть.gpkg", layer=name)
    write_quarter_workbook(tmp_path / "Данные.xlsx")
    report = gisgas.import_project(tmp_path, tmp_path / "a.gpkg", settings=chunsky().settings, dry_run=True)
    assert [str(text) for severity, text in report.notes if severity != "note"] == []


@pytest.mark.parametrize("name", ["village", "trunk_line"])
def test_a_calculated_project_gives_no_warning_and_its_results_are_no_input(tmp_path, name):
    sample = ROOT / "sample_gpkg" / f"{name}.gpkg"
    main(["run", str(sample), "--resize", "-o", str(tmp_path / "old.gpkg")])
    assert not gisgas.import_project(tmp_path / "old.gpkg", tmp_path / "new.gpkg").lasting
    before, after = (
        gisgas.read_project(path).pipes["size"].fillna("") for path in (sample, tmp_path / "new.gpkg")
    )
    assert list(before) == list(after)
