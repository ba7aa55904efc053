"""Adding optional layers and fields to a project file."""

import json
import shutil
from xml.etree import ElementTree

import pytest

import gisgas
from gisgas.api.additions import add_inputs, lacking_inputs
from gisgas.cli.main import main
from gisgas.io.project_file import write_settings
from gisgas.io.samples import sample_path
from tests.drawing import ROOT
from tests.io.projects import run, sql
from tests.rounding import but_for_rounding

RELEASED = ROOT / "tests" / "released"


@pytest.fixture
def village(tmp_path):
    path = shutil.copyfile(sample_path("village"), tmp_path / "village.gpkg")
    for column in ("zeta", "roughness_mm", "continues"):
        sql(path, f"ALTER TABLE pipes DROP COLUMN {column}")
    return path


def style(path, layer):
    query = "SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND styleName = 'gisgas'"
    return ElementTree.fromstring(sql(path, query, layer)[0][0])


def tabs(path, layer):
    found = style(path, layer).find("attributeEditorForm")
    return {tab.get("name"): [field.get("name") for field in tab] for tab in found if len(tab)}


def test_adding_everything_leaves_the_results_fresh_and_the_answer_the_same(village):
    run(village)
    before = gisgas.read_results(village)
    lacking = lacking_inputs(village)
    assert {"gauges", "utilities", "gisgas_scenarios", "pipes.zeta", "pipes.continues"} <= set(lacking)
    assert add_inputs(village, lacking) == lacking
    assert lacking_inputs(village) == []
    assert gisgas.read_results(village).summary == before.summary
    assert "zeta" in tabs(village, "pipes")["More"]
    assert style(village, "gisgas_scenarios").find("aliases/alias").get("name") == "Scenario"
    run(village)
    after = gisgas.read_results(village)
    assert after.summary == but_for_rounding(before.summary)
    assert list(after["findings"]["message"]) == list(before["findings"]["message"])


def test_one_field_is_added_alone_and_only_once(village):
    assert add_inputs(village, ["Pipes.Zeta"]) == ["pipes.zeta"]
    assert "pipes.roughness_mm" in lacking_inputs(village)
    saved = village.read_bytes()
    assert add_inputs(village, ["pipes.zeta"]) == []
    assert village.read_bytes() == saved


@pytest.mark.parametrize("name", ["pipes.zetta", "nodes", "pipes.calc_size", ""])
def test_an_unknown_name_is_refused_and_nothing_is_added(village, name):
    saved = village.read_bytes()
    with pytest.raises(gisgas.InputError, match="Choose from"):
        add_inputs(village, ["gauges", name])
    assert village.read_bytes() == saved


def test_a_file_of_format_1_stays_fresh_and_its_own_columns_stay_in_the_form(tmp_path):
    path = shutil.copyfile(RELEASED / "format_1_own_names.gpkg", tmp_path / "old.gpkg")
    summary = gisgas.read_results(path).summary
    added = add_inputs(path, ["gauges"])
    assert "gauges" in added and "stations.in_line" not in added
    assert gisgas.read_results(path).summary == summary
    assert "in_line" in [name.lower() for name in tabs(path, "stations")["Your fields"]]


def test_the_fields_that_come_with_the_new_format_are_reported_as_added(tmp_path):
    path = shutil.copyfile(RELEASED / "format_1.gpkg", tmp_path / "old.gpkg")
    query = (
        "SELECT table_name || '.' || name FROM gpkg_contents, pragma_table_info(table_name) "
        "WHERE table_name NOT IN ('gauges', 'gisgas_meta')"
    )
    before = set(sql(path, query))
    added = add_inputs(path, ["gauges"])
    assert set(added) == {"gauges", *(name for (name,) in set(sql(path, query)) - before)}
    assert "stations.in_line" in added


def test_the_command_lists_and_adds(village, capsys):
    assert main(["add", str(village)]) == 0
    assert "pipes.zeta" in capsys.readouterr().out
    assert main(["add", str(village), "pipes", "gauges", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert {"gauges", "pipes.zeta", "pipes.continues"} <= set(answer["added"])
    assert "utilities" in answer["lacking"]


def test_every_column_is_on_one_tab_and_results_have_their_own(village):
    sql(village, 'ALTER TABLE pipes ADD COLUMN "Год <ввода>" INTEGER')
    run(village)
    shown = tabs(village, "pipes")
    columns = [row[1] for row in sql(village, "PRAGMA table_info(pipes)") if row[2] != "LINESTRING"]
    assert sorted(name for names in shown.values() for name in names) == sorted(columns)
    assert sorted(shown["Results"]) == sorted(name for name in columns if name.startswith("calc_"))
    assert "Год <ввода>" in shown["Your fields"]


def test_the_size_list_is_that_of_the_projects_own_catalogue(village):
    def sizes():
        found = style(village, "pipes").find(".//field[@name='size']//Option[@name='Materials']")
        return {material.get("name"): [size.get("value") for size in material] for material in found}

    own = village.with_name("sizes.csv")
    own.write_text("catalog;material;size;max_kpa\npe;pe;99x9;300\npe;pe;33x3;300\nsteel;steel;60x3,5;1200\n")
    write_settings(village, {"tables.replace.pipes": str(own)})
    assert sizes() == {"steel": ["60x3.5"], "pe": ["33x3", "99x9"]}
    write_settings(village, {"tables.replace.pipes": "gone.csv"})
    assert "57x3" in sizes()["steel"]
