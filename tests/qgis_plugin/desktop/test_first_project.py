"""A new user's first minutes."""

import shutil

import pytest
from qgis.core import QgsProject
from qgis.gui import QgsAttributeDialog
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.utils import iface

from gisgas.io.samples import sample_path
from tests.qgis_plugin.desktop.user import BUTTON, press_button


def form_with(**values):
    def fill(dialog):
        assert dialog.inherits("QgsAttributeDialog"), dialog.windowTitle()
        for name, value in values.items():
            sip.cast(dialog, QgsAttributeDialog).attributeForm().changeAttribute(name, value)
        press_button(dialog, BUTTON.Ok)

    return fill


def start(user, path):
    def fill(dialog):
        dialog.file.setFilePath(str(path))
        press_button(dialog, BUTTON.Ok)

    user.press("new", fill)
    user.wait(lambda: user.canvas.scale() == pytest.approx(4000, rel=0.01))


def draw(user, layer, pixels, **values):
    fill = form_with(**values)
    user.press(layer)
    user.canvas.snappingUtils().snapToMap(user.canvas.center(), None, False)  # builds the index at once
    if len(pixels) == 1:
        user.click(*pixels[0], fill)
        return
    for pixel in pixels:
        user.click(*pixel)
    user.click(*pixels[-1], fill, button=Qt.MouseButton.RightButton)


def test_a_drawn_ring_is_sized_and_a_click_on_a_finding_shows_its_place(user, tmp_path):
    start(user, tmp_path / "село")
    draw(user, "pipes", [(100, 100), (400, 100), (400, 350), (100, 350), (100, 100)])
    draw(user, "quarters", [(130, 130), (370, 130), (370, 320), (130, 320)], demand_m3h=200)
    draw(user, "stations", [(404, 97)], outlet_kpa=3)  # near enough to snap
    draw(user, "pipes", [(100, 450), (300, 450)], name="stray", path_flow_m3h=5)
    assert "Not calculated" in user.banner

    user.press("run", BUTTON.Save)

    assert user.workspace.file == tmp_path / "село.gpkg"
    assert user.values("stations", "calc_flow_m3h") == [pytest.approx(200)]
    assert "x" in user.values("pipes", "calc_size")[0]
    assert user.values("contours", "kind") == ["ring"]
    corner = user.layer("pipes").getFeature(1).geometry().vertexAt(1)
    assert user.layer("stations").getFeature(1).geometry().vertexAt(0) == corner
    assert "Errors" in user.banner
    user.click_finding("stray")
    stray = user.layer("pipes").getFeature(2).geometry().boundingBox().buffered(0.01)
    assert stray.contains(user.canvas.center())
    assert user.canvas.scale() <= 2001
    assert user.workspace.marks.bands


def test_a_new_project_has_snapping_and_forms(user, tmp_path):
    start(user, tmp_path / "new.gpkg")
    pipes = user.layer("pipes")
    assert QgsProject.instance().snappingConfig().enabled()
    assert iface.activeLayer() is pipes and pipes.isEditable()
    for name in ("tier", "material", "size"):
        assert pipes.fields().field(name).editorWidgetSetup().type() == "ValueMap", name
    assert pipes.fields().field("length_m").alias() == "Length, m"


def test_an_existing_file_is_not_replaced_by_a_new_project(user, tmp_path):
    (taken := tmp_path / "taken.gpkg").write_text("mine")

    def insist(dialog):
        dialog.file.setFilePath(str(taken))
        press_button(dialog, BUTTON.Ok)
        assert dialog.isVisible()
        press_button(dialog, BUTTON.Cancel)

    user.press("new", insist)
    assert taken.read_text() == "mine"


def test_the_sample_opens_calculated_and_in_view(town):
    assert town.banner == "Calculated, with no errors."
    assert "9143" in town.dock.figures.text()
    assert town.canvas.extent().contains(town.layer("pipes").extent())
    assert town.canvas.scale() < 60_000
    pipes = town.layer("pipes")
    assert pipes.editFormConfig().readOnly(pipes.fields().indexOf("calc_size"))
    assert town.layer("nodes").readOnly()


def test_a_refusal_is_listed_and_leads_to_the_features_form(town):
    town.edit("pipes", 41, size="110")
    town.press("run")
    assert "refused" in town.banner
    assert len(town.findings) == 1
    town.click_finding("(fid 41)")
    assert town.layer("pipes").getFeature(41).geometry().boundingBox().contains(town.canvas.center())
    rows = town.dock.findings.list
    town.do(lambda: rows.itemDoubleClicked.emit(rows.item(0)), form_with(size="160x9.1"))
    town.press("run", BUTTON.Save)
    assert town.layer("pipes").getFeature(41)["calc_inner_mm"] == pytest.approx(141.8)


def test_a_project_on_a_local_grid_opens_at_its_true_scale(user, tmp_path):
    file = shutil.copyfile(sample_path("trunk_line"), tmp_path / "trunk.gpkg")
    user.do(lambda: user.workspace.open(file))
    assert user.canvas.extent().contains(user.layer("pipes").extent())
    assert 30_000 < user.canvas.scale() < 300_000  # some 17 km across
