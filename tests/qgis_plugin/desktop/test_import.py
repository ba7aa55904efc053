"""The import dialog, on Chunsky as a careless utility would keep it."""

import json

import pytest
from gisgas.qgis_plugin.gui.import_dialog import wording
from gisgas.qgis_plugin.gui.import_dialog.dialog import ImportDialog
from osgeo import gdal
from qgis import processing
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QTextEdit

import gisgas
from gisgas.model.text import catalogue
from tests.qgis_plugin.desktop.user import BUTTON, press_button

TABLES = {
    "Газопроводы.shp": 'WKT,Диаметр,Материал,КОД\n"LINESTRING(500000 6000000,500300 6000000)",110,ПЭ,3\n',
    "ГРП.tab": 'WKT,Название,Рвых\n"POINT(500000 6000000)",ГРП-1,"0,03"\n',
    "Слой7.shp": 'WKT,Название\n"POINT(500300 6000000)",Баня\n',
}
"""In cp1251 with no word of it, and with no CRS."""


@pytest.fixture
def files(tmp_path):
    for name, text in TABLES.items():
        gdal.FileFromMemBuffer("/vsimem/rows.csv", text.encode())
        rows = gdal.OpenEx("/vsimem/rows.csv", open_options=["KEEP_GEOM_COLUMNS=NO"])
        driver, more = "ESRI Shapefile", []
        if name.endswith(".tab"):
            driver, more = "MapInfo File", ["BOUNDS=490000,5990000,510000,6010000"]
        options = ["ENCODING=CP1251", *more]
        gdal.VectorTranslate(str(tmp_path / name), rows, format=driver, layerCreationOptions=options)
    for path in tmp_path.glob("*.cpg"):
        path.unlink()
    (tmp_path / "нагрузки.csv").write_text("Название;Расход\nБаня;80,5\nШкола;12\n", "cp866")
    return [tmp_path / name for name in (*TABLES, "нагрузки.csv")]


class Importer:
    def __init__(self, user, target):
        self.user, self.dialog = user, ImportDialog(QgsProject.instance())
        self.fields, self.values = self.dialog.pane.fields, self.dialog.pane.values
        self.questions = self.dialog.pane.questions
        self.dialog.destination.setFilePath(str(target))
        self.dialog.show()

    @property
    def lines(self):
        self.user.wait(lambda: not self.dialog.busy)
        rows = self.dialog.verdict.list
        return "\n".join(rows.item(row).text() for row in range(rows.count()))

    def ready(self):
        self.user.wait(self.dialog.buttons.save.isEnabled)

    def select(self, source):
        self.ready()
        self.dialog.sources.select(source)
        self.ready()

    def choose(self, choice, title):
        self.ready()
        index = choice.findText(title)
        assert index >= 0, title
        choice.setCurrentIndex(index)
        choice.activated.emit(index)
        self.ready()

    def row(self, title):
        return next(
            n for n in range(self.fields.rowCount()) if self.fields.item(n, 0).text().startswith(title)
        )

    def samples(self, title):
        return [self.fields.item(self.row(title), column).text() for column in (3, 4)]

    def press_import(self, *answers):
        pending = list(answers)

        def answer():
            if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
                press_button(box, pending.pop(0) if pending else BUTTON.Cancel)

        timer = QTimer()
        timer.timeout.connect(answer)
        timer.start(10)
        press_button(self.dialog, BUTTON.Ok)
        self.user.wait(lambda: not self.dialog.busy)
        timer.stop()
        assert not pending


@pytest.fixture
def importer(user, tmp_path):
    yield (importer := Importer(user, tmp_path / "town.gpkg"))
    importer.dialog.done(0)
    importer.dialog.deleteLater()


def test_every_question_is_answered_in_the_dialog(importer, files, tmp_path):
    dialog, fields, questions = importer.dialog, importer.fields, importer.questions
    dialog.add_files(files)
    importer.select("Газопроводы")
    assert importer.samples("Size") == ["110", "✗ Rows not read: 1"]
    importer.choose(fields.cellWidget(importer.row("Pressure tier"), 1), "КОД")
    importer.choose(importer.values.cellWidget(0, 2), "low pressure")
    importer.choose(questions.crs, "Local grid in metres")
    importer.choose(dialog.sources.cellWidget(2, 2), "Consumers")
    importer.press_import()
    assert dialog.isVisible() and not list(tmp_path.glob("town*"))
    assert '"Sizes with no wall"' in importer.lines and '"Skip rows that name no feature"' in importer.lines

    importer.select("Газопроводы")
    importer.choose(questions.rules["pe"], "SDR 11, outer")
    assert importer.samples("Size") == ["110", "110x10"]
    importer.select("нагрузки")
    questions.unmatched.click()
    importer.select("ГРП")
    assert importer.samples("Outlet") == ["0,03", "30 kPa"] and "to confirm or to correct" in importer.lines
    importer.choose(fields.cellWidget(importer.row("Outlet"), 2), "kgf/cm²")
    fields.selectRow(importer.row("Inlet"))
    QTest.keyClicks(importer.values.cellWidget(0, 2), "250,5")
    QTest.keyClick(importer.values.cellWidget(0, 2), Qt.Key.Key_Return)
    assert "guessed" not in importer.lines and dialog.isVisible()
    importer.press_import()

    assert not dialog.isVisible() and importer.user.workspace.file == tmp_path / "town.gpkg"
    gisgas.import_project(files, tmp_path / "again.gpkg", mapping=tmp_path / "town.mapping.toml")
    for name in ("town", "again"):
        town = gisgas.read_project(tmp_path / f"{name}.gpkg")
        assert town.pipes[["size", "tier"]].to_numpy().tolist() == [["110x10", "low"]]
        assert town.stations[["name", "outlet_kpa", "inlet_kpa"]].to_numpy().tolist() == [
            ["ГРП-1", 2.941995, 250.5]
        ]
        assert list(town.consumers["demand_m3h"]) == [80.5]


def test_a_second_try_asks_before_it_replaces_the_project_and_an_edited_mapping(importer, files, tmp_path):
    project, mapping = tmp_path / "town.gpkg", tmp_path / "town.mapping.toml"
    gisgas.import_project(files[:2], project, bare_size="inner")
    mapping.write_text(mapping.read_text("utf-8") + "# mine\n", "utf-8")
    importer.user.workspace.open(project)
    before = mapping.read_bytes()
    layers = [QgsVectorLayer(str(path), path.stem) for path in files[:2]]
    layers[1].setSubsetString("FID >= 0")  # so that QGIS reads it
    importer.dialog.add_layers(layers)
    importer.dialog.load_mapping(mapping)
    importer.select("ГРП")
    importer.choose(importer.fields.cellWidget(importer.row("Outlet"), 2), "bar")
    importer.dialog.pane.questions.crs_chosen.emit("EPSG:32637", True)
    importer.ready()
    importer.press_import(BUTTON.Cancel)
    assert mapping.read_bytes() == before and importer.user.values("stations", "outlet_kpa") == [30]
    importer.press_import(BUTTON.Yes)
    assert "# mine" in mapping.read_text("utf-8") and importer.user.values("stations", "outlet_kpa") == [3]
    assert importer.user.layer("pipes").crs().authid() == "EPSG:32637"


def test_the_processing_dialog_keeps_the_summary_out_of_its_log(user, files, tmp_path):
    parameters = {"LAYERS": list(map(str, files[:2])), "OUTPUT": str(tmp_path / "town.gpkg")}
    dialog = processing.createAlgorithmDialog("gisgas:import", {**parameters, "BARE_SIZE": "inner"})
    dialog.show()
    dialog.runAlgorithm()
    user.wait(dialog.wasExecuted)
    log = "".join(box.toPlainText() for box in dialog.findChildren(QTextEdit))
    assert "not used: КОД" in log and '"mapping"' not in log
    assert json.loads(dialog.results()["SUMMARY"])["mapping"]["ГРП"]["layer"] == "stations"
    dialog.close()


def test_each_message_that_the_dialog_rewords_still_exists():
    for start in wording._IN_THE_DIALOG:
        assert any(template.startswith(start) for template in catalogue("ru")), start
