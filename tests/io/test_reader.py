import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from gisgas import InputError, calculate, read_project
from gisgas.io import reader
from gisgas.io.project_file import write_settings
from tests.drawing import CHUNSKY, ROOT
from tests.io.gpkg.test_geometry import ARCS, COMPOUND, LINE, curve, group
from tests.io.projects import run, sql, street, street_layers, write_with_gdal

HEADER = b"GP\0\1" + (3857).to_bytes(4, "little")


def pressures(path):
    return calculate(read_project(path))["nodes"]["pressure_kpa"].tolist()


@pytest.mark.parametrize("engine", ["pyogrio", "fiona"])
@pytest.mark.parametrize("name", ["pipes", "quarters", "stations"])
def test_a_layer_reads_as_gdal_reads_it(name, engine):
    pytest.importorskip(engine)
    ours, theirs = getattr(read_project(CHUNSKY), name), gpd.read_file(CHUNSKY, layer=name, engine=engine)
    assert ours.crs == theirs.crs
    assert list(ours.columns) == list(theirs.columns)
    for column in theirs:
        assert ours[column].dropna().tolist() == theirs[column].dropna().tolist()


def test_reading_and_writing_load_no_second_sqlite(tmp_path):
    script = (
        "import sys, gisgas; "
        "sys.modules.update(pyogrio=None, fiona=None, osgeo=None); p = sys.argv[1];"
        "gisgas.write_results(gisgas.calculate(gisgas.read_project(p)), p); gisgas.read_results(p)"
    )
    assert subprocess.run([sys.executable, "-c", script, street(tmp_path)], cwd=ROOT).returncode == 0


def test_the_index_is_the_feature_id_gaps_and_all(tmp_path):
    path = street(tmp_path)
    sql(path, "UPDATE pipes SET fid = 7000000000 WHERE fid = 2")
    assert read_project(path).pipes["name"].to_dict() == {
        1: "p1",
        3: "p3",
        4: "p4",
        5: "branch",
        7 * 10**9: "p2",
    }


def test_names_may_be_in_any_letter_case(tmp_path):
    shouted = {
        name.upper(): frame.rename(columns=lambda c: c if c == "geometry" else c.title())
        for name, frame in street_layers().items()
    }
    assert pressures(write_with_gdal(tmp_path / "a.gpkg", shouted)) == pressures(street(tmp_path))


def test_two_spellings_of_one_field_are_refused():
    layers = street_layers()
    layers["pipes"]["SIZE "] = "63x5.8"
    with pytest.raises(InputError, match=r'pipes\): the fields "size" and "SIZE "'):
        reader.assemble_project(layers, {}, ".")


def test_a_decimal_comma_in_a_numeric_column_is_not_cut_off(tmp_path):
    path = street(tmp_path)
    sql(path, "UPDATE consumers SET demand_m3h = '12,5'")
    assert calculate(read_project(path))["consumers"]["calc_demand_m3h"].tolist() == [12.5]


def test_the_users_fields_are_read_and_results_are_not(tmp_path):
    path = street(tmp_path, pipes=street_layers()["pipes"].assign(year=1987))
    run(path)
    assert list(read_project(path).pipes.columns) == ["material", "size", "name", "year", "geometry"]


def test_text_that_is_not_utf8_does_not_stop_the_reading(tmp_path):
    path = street(tmp_path)
    sql(path, "UPDATE pipes SET name = CAST(? AS TEXT) WHERE fid = 1", "ул. 5".encode("cp1251"))
    assert read_project(path).pipes.loc[1, "name"].endswith("\ufffd. 5")


def test_a_curved_pipe_gives_the_result_of_a_straight_one_as_long(tmp_path):
    curved, clean = street(tmp_path, "curved.gpkg"), street(tmp_path, "clean.gpkg")
    arc = group(
        COMPOUND, curve(LINE, (200, 100), (260, 100)), curve(ARCS, (260, 100), (280, 120), (300, 100))
    )
    sql(curved, "UPDATE pipes SET geom = ? WHERE fid = 5", HEADER + arc)
    angles = np.linspace(np.pi, 0, 2000)
    drawn = shapely.LineString(
        [(200, 100), *zip(280 + 20 * np.cos(angles), 100 + 20 * np.sin(angles), strict=True)]
    )
    sql(clean, "UPDATE pipes SET geom = ? WHERE fid = 5", HEADER + drawn.wkb)
    assert pressures(curved) == pytest.approx(pressures(clean), abs=1e-6)
    run(curved)
    assert sql(curved, "SELECT geom FROM pipes WHERE fid = 5") == [(HEADER + arc,)]


def test_measured_lines_give_the_clean_result(tmp_path):
    path = street(tmp_path, "measured.gpkg")
    sql(
        path,
        "UPDATE pipes SET geom = ? WHERE fid = 1",
        HEADER + curve(LINE + 3000, (0, 0, 5, 1), (200, 0, 5, 2)),
    )
    sql(
        path,
        "UPDATE pipes SET geom = ? WHERE fid = 2",
        HEADER + curve(LINE + 2000, (200, 0, 1), (200, 100, 2)),
    )
    assert pressures(path) == pressures(street(tmp_path))


def test_a_damaged_geometry_is_refused_by_its_feature(tmp_path):
    path = street(tmp_path)
    sql(path, "UPDATE pipes SET geom = substr(geom, 1, 60) WHERE fid = 3")
    with pytest.raises(InputError, match=r"pipe \(fid 3\): its geometry is damaged"):
        read_project(path)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_layer_saved_without_a_crs_has_none(tmp_path):
    assert read_project(write_with_gdal(tmp_path / "a.gpkg", street_layers(None))).pipes.crs is None


def test_a_missing_layer_is_refused_with_the_layers_that_are_there(tmp_path):
    layers = street_layers()
    path = write_with_gdal(tmp_path / "a.gpkg", {"трубы": layers["pipes"], "stations": layers["stations"]})
    with pytest.raises(InputError, match=r"pipes\): .* no table named .pipes. \(found: stations, трубы\)"):
        read_project(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "no such file"), (b"", "not a GeoPackage"), (b"a;b\n" * 99, "not a GeoPackage")],
)
def test_what_is_not_a_geopackage_is_refused_and_left_alone(tmp_path, content, message):
    path = tmp_path / "a.gpkg"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_project(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == ([] if content is None else [content])


def test_a_file_cut_short_is_called_damaged(tmp_path):
    (tmp_path / "a.gpkg").write_bytes(CHUNSKY.read_bytes()[:50_000])
    with pytest.raises(InputError, match="damaged"):
        read_project(tmp_path / "a.gpkg")


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MAX_FEATURES", 4, r"pipes\): it has 5 features, and the limit is 4"),
        ("MAX_GEOMETRY_MB", 1e-5, "geometry takes"),
    ],
)
def test_a_layer_beyond_the_limits_is_refused_before_it_is_read(tmp_path, monkeypatch, limit, value, message):
    monkeypatch.setattr(reader, limit, value)
    monkeypatch.delattr(reader, "read_table")
    with pytest.raises(InputError, match=message):
        read_project(street(tmp_path))


def test_given_settings_win_over_the_files_in_any_letter_case(tmp_path):
    table = pd.DataFrame({"Key": [" Gas.Z ", "method.friction", None], "VALUE": ["0,9", "dbn", None]})
    path = street(tmp_path, GISGAS_SETTINGS=gpd.GeoDataFrame(table, geometry=[None] * 3, crs=3857))
    assert read_project(path, settings={"METHOD.friction": "sp42"}).settings == {
        "gas.z": "0,9",
        "method.friction": "sp42",
    }


def test_a_setting_with_two_values_is_refused(tmp_path):
    path = street(tmp_path)
    write_settings(path, {"gas.z": 0.9})
    sql(path, "INSERT INTO gisgas_settings (key, value) VALUES ('gas.z', '1')")
    with pytest.raises(InputError, match=r"setting gas\.z\): the setting is listed twice"):
        read_project(path)


def test_a_catalogue_is_found_beside_the_file(tmp_path):
    path = street(tmp_path)
    (tmp_path / "мои").mkdir()
    (tmp_path / "мои" / "boilers.csv").write_text("model,output_mw\nX-1,0.4\n")
    write_settings(path, {"tables.extend.boilers": "мои\\boilers.csv"})
    assert read_project(path).tables["tables.extend.boilers"]["model"].tolist() == ["X-1"]
