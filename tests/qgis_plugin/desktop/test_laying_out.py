"""The dialog of a layout, and the design that it opens."""

import gc

from qgis.core import QgsFeature, QgsGeometry

from gisgas.io.project_file import create_project
from tests.api.test_layout import lane
from tests.qgis_plugin.running import load


def offered(user):
    """The parameters that the dialog comes up with."""
    seen = {}

    def look(dialog):
        seen.update(dialog.createProcessingParameters())
        dialog.reject()

    user.press("layout", look)
    return seen


def test_layers_on_the_map_are_offered_with_no_project_open(user, tmp_path):
    create_project(file := tmp_path / "survey.gpkg", lane().frames(), {})
    streets = load(file, "streets")
    user.settle()
    parameters = offered(user)
    assert user.workspace.file is None
    assert parameters["STREETS"] in (streets.id(), streets.source()) and not parameters["BUILDINGS"]


def test_a_project_with_no_pipes_gives_a_design_and_a_variant_starts_from_it_again(user, tmp_path):
    create_project(file := tmp_path / "lane.gpkg", lane().frames(), {})
    user.do(lambda: user.workspace.open(file))

    def run_and_close(dialog):
        dialog.runAlgorithm()
        dialog.reject()

    user.press("layout", run_and_close)
    gc.collect()  # the run must outlive its dialog
    user.wait(lambda: user.workspace.file == tmp_path / "design.gpkg")
    user.settle()
    assert user.layer("segments").featureCount() and user.dock.answer.isVisible()
    again = offered(user)
    assert (again["INPUT"], again["OUTPUT"]) == (str(file), str(tmp_path / "design_2.gpkg"))


def test_streets_and_barriers_are_offered_and_an_edit_of_them_leaves_the_results_fresh(town):
    menu = town.desktop.additions
    for name in ("streets", "barriers"):
        menu.aboutToShow.emit()
        town.do(next(action for action in menu.actions() if action.data() == name).trigger)
        layer = town.layer(name)
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt("LINESTRING(541400 6214200, 541500 6214200)"))
        assert layer.startEditing() and layer.addFeature(feature)
        town.settle()
        assert not town.workspace.is_stale
        assert layer.commitChanges()
        town.settle()
        assert town.workspace.status.state == "fresh"
