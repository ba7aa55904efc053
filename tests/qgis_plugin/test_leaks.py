"""A leak in Processing, and as plain QGIS draws it."""

import shutil
from zipfile import ZipFile

import pytest

from tests.drawing import CHUNSKY
from tests.qgis_plugin.running import Failed, dump, run, values
from tests.qgis_plugin.test_stored_styles import classes, drawn, map_of, opened

pytestmark = pytest.mark.usefixtures("plugin")
PLACE = "539504.8,6214806.8"


@pytest.fixture
def town(tmp_path):
    return shutil.copyfile(CHUNSKY, tmp_path / "town.gpkg")


def test_a_break_is_drawn_with_all_whom_it_reaches_and_gets_its_statement(town, tmp_path):
    outputs = run("leak", INPUT=town, AT=PLACE, MINUTES=30, STATEMENT=tmp_path / "act.docx")
    assert values(outputs["LEAK"], "flow_m3h") == [outputs["FLOW_M3H"]] == [2 * outputs["LOST_M3"]]
    with ZipFile(outputs["STATEMENT"]) as statement:
        assert "A full break" in statement.read("word/document.xml").decode()
    extent = opened(town, "pipes").extent().buffered(500)
    star = opened(town, "leak")
    assert drawn(map_of([star], extent))[1] == {f"{outputs['FLOW_M3H']:.1f} m³/h"}
    for name in ("leak_points", "leak_pipes", "leak_quarters"):
        counts = classes(opened(town, name))
        assert counts["below the required pressure"] and None not in counts


def test_a_hole_needs_no_statement_and_a_refusal_changes_nothing(town):
    outputs = run("leak", INPUT=town, AT=PLACE, MINUTES=30, HOLE_MM=5)
    assert values(outputs["LEAK"], "hole_mm") == [5] and not outputs["STATEMENT"]
    before = dump(town)
    with pytest.raises(Failed, match="no such pipe"):
        run("leak", INPUT=town, AT=PLACE, MINUTES=30, PIPE=999)
    assert dump(town) == before
