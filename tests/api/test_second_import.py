"""What an import does with a file that is already there."""

import pytest

import gisgas
from gisgas import InputError
from gisgas.cli.main import main
from tests.drawing import layer, pipe, station
from tests.io.projects import sql


@pytest.fixture
def town(tmp_path):
    """Imported into the folder of its sources."""
    layer([pipe((5000, 0), (5100, 0))]).to_file(tmp_path / "pipes.geojson")
    layer([station(5000, 0, 0.3)]).to_file(tmp_path / "stations.geojson")
    gisgas.import_project(tmp_path, tmp_path / "town.gpkg")
    return tmp_path / "town.gpkg"


def test_a_corrected_mapping_replaces_the_first_try_even_once_it_is_calculated(town):
    assert main(["run", str(town)]) in (0, 1)
    mapping = town.with_name("town.mapping.toml")
    mapping.write_text(edited := mapping.read_text("utf-8") + 'units.outlet_kpa = "MPa" # mine\n', "utf-8")
    gisgas.import_project(town.parent, town)
    project = gisgas.read_project(town)
    assert (len(project.pipes), list(project.stations["outlet_kpa"])) == (1, [300])
    assert mapping.read_text("utf-8") == edited


def test_an_edited_project_is_kept(town):
    sql(town, "INSERT INTO gisgas_settings (key, value) VALUES ('gas.z', '0.9')")
    before = town.read_bytes()
    with pytest.raises(InputError, match="edited since its import"):
        gisgas.import_project(town.parent, town)
    assert town.read_bytes() == before


def test_the_import_of_other_sources_is_kept_with_its_mapping(town):
    other = town.with_name("pipes.geojson").rename(town.with_name("mains.geojson"))
    before = {path: path.read_bytes() for path in town.parent.iterdir()}
    with pytest.raises(InputError, match="already exists"):
        gisgas.import_project(other, town)
    with pytest.raises(InputError, match="sources are only read"):
        gisgas.import_project([town, other], town)
    assert {path: path.read_bytes() for path in town.parent.iterdir()} == before
