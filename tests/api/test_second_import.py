"""What an import does with a file that is already there."""

import shutil

import pytest

import gisgas
from gisgas import InputError
from gisgas.cli.main import main
from tests.drawing import layer, pipe, point, station
from tests.io.projects import sql


@pytest.fixture
def town(tmp_path):
    """Imported into the folder of its sources."""
    layer([pipe((5000, 0), (5100, 0))]).to_file(tmp_path / "pipes.geojson")
    layer([station(5000, 0, 0.3)]).to_file(tmp_path / "stations.geojson")
    gisgas.import_project(tmp_path, tmp_path / "town.gpkg")
    return tmp_path / "town.gpkg"


def test_a_corrected_mapping_replaces_the_first_try_and_says_so(town, capsys):
    assert main(["check", str(town)]) in (0, 1)
    mapping = town.with_name("town.mapping.toml")
    mapping.write_text(edited := mapping.read_text("utf-8") + 'units.outlet_kpa = "MPa" # mine\n', "utf-8")
    main(["import", str(town.parent), "-o", str(town)])
    assert "town.gpkg: this import replaced the earlier try" in capsys.readouterr().out
    project = gisgas.read_project(town)
    assert (len(project.pipes), list(project.stations["outlet_kpa"])) == (1, [300])
    assert mapping.read_text("utf-8") == edited


def assert_kept(town, sources, reason, **options):
    before = town.read_bytes()
    with pytest.raises(InputError, match=reason):
        gisgas.import_project(sources, town, **options)
    assert town.read_bytes() == before


def test_a_calculated_project_is_kept(town):
    assert main(["run", str(town)]) in (0, 1)
    assert_kept(town, town.parent, "holds results")


def test_files_of_the_same_names_in_another_folder_are_other_sources(town):
    (other := town.parent / "other").mkdir()
    for path in town.parent.glob("*.geojson"):
        shutil.copy(path, other)
    assert_kept(town, other, "other features: pipes, stations")


def test_a_file_that_now_holds_other_features_is_another_source(town):
    layer([pipe((55000, 0), (55100, 0))]).to_file(town.with_name("pipes.geojson"))
    assert_kept(town, town.parent, r"other features: pipes\.")


def test_a_part_of_the_sources_does_not_replace_the_whole(town):
    assert_kept(town, town.with_name("pipes.geojson"), r"other features: stations\.")
    assert_kept(town, town.parent, r"other features: stations\.", layers=["pipes"])


def test_a_second_try_may_correct_a_cell_add_a_source_and_skip_one(town):
    layer([station(5000, 0, 0.2)]).to_file(town.with_name("stations.geojson"))
    layer([point(5050, 0)]).to_file(town.with_name("valves.geojson"))
    gisgas.import_project(town.parent, town)
    assert (sql(town, "SELECT outlet_kpa FROM stations"), len(gisgas.read_project(town).valves)) == (
        [(0.2,)],
        1,
    )
    mapping = town.with_name("town.mapping.toml")
    mapping.write_text(mapping.read_text("utf-8").replace('layer = "valves"', 'layer = "skip"'), "utf-8")
    gisgas.import_project(town.parent, town)
    assert len(gisgas.read_project(town).valves) == 0


def test_the_settings_of_the_first_try_must_be_given_again(town):
    gisgas.import_project(town.parent, town, settings={"gas.z": 0.9})
    assert_kept(town, town.parent, r"settings that this import lacks: .*gas\.z")
    gisgas.import_project(town.parent, town, settings={"gas.z": 0.95})
    assert sql(town, "SELECT value FROM gisgas_settings WHERE key = 'gas.z'") == [("0.95",)]


def test_an_edited_project_is_kept(town):
    sql(town, "INSERT INTO gisgas_settings (key, value) VALUES ('gas.z', '0.9')")
    assert_kept(town, town.parent, "edited since its import")


def test_the_import_of_other_sources_is_kept_with_its_mapping(town):
    other = town.with_name("pipes.geojson").rename(town.with_name("mains.geojson"))
    before = {path: path.read_bytes() for path in town.parent.iterdir()}
    with pytest.raises(InputError, match="other features: pipes, stations"):
        gisgas.import_project(other, town)
    with pytest.raises(InputError, match="sources are only read"):
        gisgas.import_project([town, other], town)
    assert {path: path.read_bytes() for path in town.parent.iterdir()} == before
