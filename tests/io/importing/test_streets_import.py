import pandas as pd
import pytest
from shapely import LineString, box

import gisgas
from gisgas.io.importing.layer_guess import guess_layers
from gisgas.io.importing.source import split_source
from tests.drawing import layer, station

LINE, HOUSE = LineString([(0, 0), (200, 0)]), box(10, 10, 20, 20)


def sources(name, shape=LINE, **cells):
    return split_source(name, layer([{"geometry": shape, **cells}]))


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        *(
            (name, {}, "streets")
            for name in ("streets", "Roads", "road_network", "Улицы", "Оси дорог", "Вулиці")
        ),
        ("Улично-дорожная сеть", {}, "streets"),
        ("gis_osm_roads_free_1", {"osm_id": "1", "fclass": "residential"}, "streets"),
        ("edges", {"osmid": 1, "highway": "residential"}, "streets"),
        ("Газопровод по улице Ленина", {}, "pipes"),
        ("pipes", {"highway": "residential"}, "pipes"),
        ("gas streets", {}, "pipes"),
        ("Main Street", {}, "pipes"),
        ("streets", {"size": "110x6.3"}, "pipes"),
        ("copy", {"highway": "residential", "diameter": 110}, "pipes"),
        ("Уличные сети", {}, "pipes"),
        ("Сеть", {"osm_id": "1"}, "pipes"),
        ("Водопровод", {"osm_id": "1"}, "utilities"),
        ("Край дороги", {}, "skip"),
        ("Железные дороги", {}, "skip"),
        ("rivers", {}, "skip"),
        ("gis_osm_railways_free_1", {"osm_id": "1", "fclass": "rail"}, "skip"),
        ("gis_osm_waterways_free_1", {"osm_id": "1", "fclass": "river"}, "skip"),
        ("barrier_fence", {"osm_id": "1", "barrier": "fence"}, "skip"),
        *((name, {}, "barriers") for name in ("barriers", "Препятствия", "Перешкоди", "Бар’єри")),
    ],
)
def test_streets_and_pipes_are_told_apart(name, cells, expected):
    assert guess_layers(sources(name, **cells)) == {name: expected}


def test_areas_named_streets_are_skipped():
    assert guess_layers(sources("streets", HOUSE)) == {"streets": "skip"}


def imported(tmp_path, *given):
    report = gisgas.import_project(
        [*given, *split_source("ГРС", layer([station(0, 0)]))], tmp_path / "a.gpkg"
    )
    assert not [text for severity, text in report.notes if severity != "note"]
    return gisgas.read_project(tmp_path / "a.gpkg")


def test_geofabriks_layers_make_a_project_with_no_pipes(tmp_path):
    project = imported(
        tmp_path,
        *sources("gis_osm_roads_free_1", osm_id="1", fclass="tertiary", bridge="T", tunnel="F", layer=1),
        *sources("gis_osm_buildings_a_free_1", HOUSE, osm_id="2", fclass="building", type="garage"),
    )
    assert list(project.streets.iloc[0][["highway", "bridge", "tunnel", "layer"]]) == [
        "tertiary",
        "T",
        "F",
        "1",
    ]
    assert list(project.buildings["kind"]) == ["garage"] and not len(project.pipes)


def test_gdals_layers_give_only_their_streets_and_buildings_with_the_other_tags(tmp_path):
    lines = [
        {"geometry": LINE, "highway": "primary", "other_tags": '"bridge"=>"yes","lanes"=>"2"'},
        {"geometry": LINE, "waterway": "river", "other_tags": None},
    ]
    areas = [
        {"geometry": HOUSE, "building": "house", "type": None, "other_tags": '"building:levels"=>"2"'},
        {"geometry": box(0, 0, 90, 90), "landuse": "grass", "type": "multipolygon", "other_tags": None},
    ]
    project = imported(
        tmp_path, *split_source("lines", layer(lines)), *split_source("multipolygons", layer(areas))
    )
    assert project.streets[["highway", "bridge"]].to_numpy().tolist() == [["primary", "yes"]]
    assert project.buildings[["kind", "storeys"]].to_numpy().tolist() == [["house", "2"]]


@pytest.mark.parametrize(("name", "expected"), [("Потребители", "consumers"), ("ГРП", "stations")])
def test_outlines_from_openstreetmap_go_by_the_name_of_their_layer(name, expected):
    assert guess_layers(sources(name, HOUSE, osm_id="1", building="yes")) == {name: expected}


def test_a_plain_table_called_barriers_is_the_users_own():
    assert guess_layers(split_source("barriers", pd.DataFrame({"name": ["a"]}))) == {"barriers": "skip"}
