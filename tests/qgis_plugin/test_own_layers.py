"""A utility's own layers, read through QGIS's providers."""

import json

import pytest
from osgeo import gdal
from qgis.core import (
    NULL,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate

import gisgas
from qgis_plugin.layers.frames import read_frame
from tests.qgis_plugin.running import Failed, dump, load, run, values

pytestmark = pytest.mark.usefixtures("plugin")
LINE = "LINESTRING(500000 6000000, 500300 6000000)"


def scratch(name, kind, fields, *rows):
    columns = "".join(f"&field={field}" for field in fields)
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32637{columns}", name, "memory")
    for wkt, *cells in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(cells)
        assert layer.dataProvider().addFeature(feature)
    return QgsProject.instance().addMapLayer(layer)


def as_shapefile(layer, folder):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "ESRI Shapefile", "windows-1251"
    path = str(folder / f"{layer.name()}.shp")
    # Other tests write files through pyogrio, whose handler then fails on a GDAL warning in cp1251.
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, QgsCoordinateTransformContext(), options)
    finally:
        gdal.PopErrorHandler()
    return path


def street(*sizes):
    rows = [(LINE.replace("6000000", str(6000000 + 50 * i)), size, "ПЭ") for i, size in enumerate(sizes)]
    return {
        "PIPES": scratch("Газопроводы", "LineString", ["Диаметр:string", "Материал:string"], *rows),
        "STATIONS": scratch("ГРП", "Point", ["Рвых:double"], ("POINT(500000 6000000)", 3.0)),
        "CONSUMERS": scratch("Потребители", "Point", ["Расход:double"], ("POINT(500300 6000000)", 80.0)),
    }


def plain_street_kpa(set_point=3.0):
    from tests.drawing import consumer, pipe, project, station

    start, end = (500000, 6000000), (500300, 6000000)
    drawn = project(
        [pipe(start, end)], [station(*start, set_point)], crs=32637, consumers=[consumer(*end, 80)]
    )
    return gisgas.calculate(drawn)["nodes"]["pressure_kpa"].min()


def test_a_frame_keeps_ids_empty_cells_dates_and_bad_shapes():
    rows = [
        ("POLYGON((0 0, 2 2, 2 0, 0 2, 0 0))", 7, NULL, QDate(2024, 5, 17)),
        ("", NULL, "a", NULL),
    ]
    frame = read_frame(scratch("odd", "Polygon", ["n:integer", "geometry:string", "day:date"], *rows))
    assert list(frame.index) == [1, 2]
    assert frame["n"].isna().tolist() == [False, True] and frame.loc[1, "n"] == 7
    assert frame["geometry_"].tolist() == [None, "a"]
    assert frame["day"].tolist() == ["2024-05-17", None]
    assert not frame.geometry[1].is_valid and frame.geometry[2] is None
    assert frame.crs.to_epsg() == 32637


def test_an_arc_keeps_its_length():
    frame = read_frame(scratch("arc", "CircularString", [], ("CIRCULARSTRING(0 0, 100 100, 200 0)",)))
    assert frame.length[1] == pytest.approx(314.16, rel=1e-3)


def test_scratch_layers_with_russian_names_get_a_new_geopackage():
    outputs = run("runlayers", **street("110х6,3"))
    assert min(values(outputs["NODES"], "pressure_kpa")) == pytest.approx(plain_street_kpa())
    assert gisgas.read_results(outputs["OUTPUT"]).ok


def test_the_field_mapping_names_a_column_and_its_unit():
    layers = street("110x6.3")
    layers["STATIONS"] = scratch(
        "s", "Point", ["Рвых:double", "K7:double"], ("POINT(500000 6000000)", 3.0, 0.002)
    )
    outputs = run("runlayers", **layers, FIELDS="stations.outlet_kpa,K7,MPa")
    assert min(values(outputs["NODES"], "pressure_kpa")) == pytest.approx(plain_street_kpa(2.0))
    for fields, named in (
        ("stations.outlet_kpa,K8,", "K8"),
        ("stations.outlet,K7,", "outlet_kpa"),
        ("x,K7", '"x"'),
    ):
        with pytest.raises(Failed, match=named):
            run("runlayers", **layers, FIELDS=fields)


def test_a_refusal_names_the_shapefiles_own_feature_and_field(tmp_path):
    paths = {key: as_shapefile(layer, tmp_path) for key, layer in street("110", "110x6.3").items()}
    with pytest.raises(Failed, match=r"\(fid 0\), Диаметр"):
        run("runlayers", **paths, OUTPUT=tmp_path / "out.gpkg")
    assert not (tmp_path / "out.gpkg").exists()
    outputs = run("runlayers", **paths, BARE_SIZE="inner", OUTPUT=tmp_path / "out.gpkg")
    assert sorted(values(outputs["SEGMENTS"], "inner_mm")) == pytest.approx([97.4, 110])


def test_a_whole_project_is_written_in_place_and_a_selection_is_not(chunsky):
    layers = {
        name.upper(): load(chunsky, name) for name in ("pipes", "stations", "quarters", "consumers", "valves")
    }
    layers["QUARTERS"].selectByIds([1])
    selected = QgsProcessingFeatureSourceDefinition(layers["QUARTERS"].id(), True)
    before = dump(chunsky)
    part = run("runlayers", **{**layers, "QUARTERS": selected})
    assert dump(chunsky) == before
    whole = run("runlayers", **layers)
    assert whole["OUTPUT"] == str(chunsky)
    part, whole = json.loads(part["SUMMARY"]), json.loads(whole["SUMMARY"])
    assert whole["demand"]["peak_m3h"] == pytest.approx(9143.2, rel=0.002)
    assert part["demand"]["peak_m3h"] < 5500
    assert part["gas"] == whole["gas"]  # the file's settings came along


def test_a_second_import_replaces_only_a_try_from_the_same_files(tmp_path):
    (other := tmp_path / "other").mkdir()
    ours, theirs = (
        [as_shapefile(layer, folder) for layer in street("110х6,3").values()] for folder in (tmp_path, other)
    )
    run("import", LAYERS=ours, OUTPUT=tmp_path / "town.gpkg")
    assert "replaced the earlier try" in run("import", LAYERS=ours, OUTPUT=tmp_path / "town.gpkg")["SUMMARY"]
    with pytest.raises(Failed, match="are other files"):
        run("import", LAYERS=theirs, OUTPUT=tmp_path / "town.gpkg")


def test_cp1251_shapefiles_and_a_table_are_imported(tmp_path):
    layers = street("110х6,3")
    layers["CONSUMERS"] = scratch(
        "Потребители", "Point", ["Название:string"], ("POINT(500300 6000000)", "Баня")
    )
    paths = [as_shapefile(layer, tmp_path) for layer in layers.values()]
    (table := tmp_path / "расходы.csv").write_text(
        "Ведомость\nНазвание;Расход\nБаня;80,0\nИтого;80", "cp1251"
    )
    parameters = {"LAYERS": paths, "TABLES": [str(table)], "OUTPUT": tmp_path / "town.gpkg"}
    run("import", **parameters, DRY_RUN=True)
    assert "Диаметр" in (tmp_path / "town.mapping.toml").read_text() and not parameters["OUTPUT"].exists()
    outputs = run("run", INPUT=run("import", **parameters)["OUTPUT"])
    assert min(values(outputs["NODES"], "pressure_kpa")) == pytest.approx(plain_street_kpa())
