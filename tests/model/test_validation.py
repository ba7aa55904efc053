"""A project as typed and drawn becomes clean inputs, or one refusal with every problem."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, MultiPoint, MultiPolygon, Point, Polygon, box

from gisgas import InputError
from gisgas.model import validation
from gisgas.model.validation import validate
from tests.drawing import LOCAL_GRID, consumer, layer, pipe, point, project, quarter, station

UTM = "EPSG:32637"
X, Y = 500_000, 6_200_000


def street(x=0, y=0, crs=LOCAL_GRID, length=100, **layers):
    return project([pipe((x, y), (x + length, y))], [station(x, y)], crs=crs, **layers)


def one_pipe(**fields):
    return project([pipe((0, 0), (100, 0), **fields)], [station(0, 0)])


def refusal(typed):
    with pytest.raises(InputError) as error:
        validate(typed)
    return str(error.value)


def test_every_problem_is_listed_with_its_layer_feature_name_and_field():
    pipes = [
        pipe((0, 0), (9, 0), length_m=5),
        pipe((9, 0), (20, 0), name="Lenina 3", size="110", length_m=-1),
    ]
    typed = project(pipes, [station(0, 0, None)], {"gas.z": "x"}, valves=[{"geometry": None}])
    with pytest.raises(InputError) as error:
        validate(typed)
    assert [(p.layer, p.feature, p.name, p.field) for p in error.value.problems] == [
        ("pipes", 2, "Lenina 3", "size"),
        ("pipes", 2, "Lenina 3", "length_m"),
        ("stations", 1, "", "outlet_kpa"),
        ("valves", 1, "", "geometry"),
        ("gisgas_settings", None, "", "gas.z"),
    ]


def test_a_material_in_the_size_fills_an_empty_one_and_may_not_contradict():
    assert validate(one_pipe(material=None, size="110 SDR11"))["pipes"].loc[1, "material"] == "pe"
    assert (
        validate(one_pipe(material="steel_used", size="ст 57х3"))["pipes"].loc[1, "material"] == "steel_used"
    )
    assert "another material" in refusal(one_pipe(material="сталь", size="110 SDR11"))


def test_a_bare_size_is_accepted_only_beside_a_bore():
    pipes = validate(one_pipe(size="Ду100", inner_mm="100"))["pipes"]
    assert (pipes.loc[1, "size"], pipes.loc[1, "inner_mm"]) == ("", 100)
    assert "no wall thickness" in refusal(one_pipe(size="Ду100"))
    assert "not a pipe size" in refusal(one_pipe(size="big", inner_mm=100))


def test_field_names_take_any_letter_case_but_only_once():
    typed = one_pipe()
    assert validate(replace(typed, pipes=typed.pipes.rename(columns={"size": "SIZE"})))["pipes"].loc[
        1, "size"
    ]
    assert "given twice" in refusal(one_pipe(Size="63x5.8"))


def test_a_doubtful_number_is_settled_by_the_layer_or_refused():
    def demands(*typed):
        return street(consumers=[consumer(5, 0, value) for value in typed])

    assert list(validate(demands("1,200", "0,5"))["consumers"]["demand_m3h"]) == [1.2, 0.5]
    assert "two ways" in refusal(demands("1,200", "15"))
    assert "two ways" in refusal(street(quarters=[quarter(0, 0, 9, 9, "0,5", residents_stove="1,000")]))


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "float32", "string", "category", object])
def test_columns_of_any_dtype_are_read(dtype):
    typed = street(consumers=[consumer(5, 0), consumer(6, 0)])
    typed.consumers["demand_m3h"] = pd.Series([7, None], index=[1, 2], dtype=object).astype(dtype)
    typed.consumers["name"] = typed.consumers["demand_m3h"]
    clean = validate(typed)["consumers"]
    np.testing.assert_array_equal(clean["demand_m3h"], [7, np.nan])
    assert list(clean["name"]) == ["7", ""]


def test_a_list_in_a_cell_is_refused():
    assert "not text" in refusal(one_pipe(name=["a", "b"]))


@pytest.mark.parametrize("index", [[1, 1], ["a", "b"], [0.5, 1.5]])
def test_an_index_that_cannot_be_feature_ids_is_refused(index):
    typed = street(consumers=[consumer(5, 0, 1), consumer(6, 0, 1)])
    assert "unique integers" in refusal(replace(typed, consumers=typed.consumers.set_axis(index, axis=0)))


def test_frames_are_sorted_and_left_untouched_whatever_their_geometry_column_is_called():
    typed = street(consumers=[consumer(5, 0, 1), consumer(6, 0, 2)])
    consumers = typed.consumers.rename_geometry("geom").set_axis([9, 4], axis=0)
    clean = validate(replace(typed, consumers=consumers))["consumers"]
    assert (list(clean.index), list(clean["geometry"].x)) == ([4, 9], [6, 5])
    assert list(consumers.index) == [9, 4]
    assert "no geometry column" in refusal(replace(typed, consumers=pd.DataFrame({"demand_m3h": [1]})))


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (LineString([(0, 0), (1, 1)]), "is a line, not a point"),
        (Point(), "no geometry"),
        (MultiPoint([(0, 0), (1, 1)]), "several points"),
        (Point(np.inf, 0), "not a usable number"),
    ],
)
def test_a_point_layer_refuses_what_is_not_one_point(shape, cause):
    assert cause in refusal(street(valves=[{"geometry": shape}]))


def test_a_single_multipoint_with_z_becomes_a_plain_point():
    points = [{"geometry": MultiPoint([(5, 0, 9)])}]
    inputs = validate(street(addresses=points, valves=points))
    assert [inputs[name].geometry[1].wkt for name in ("addresses", "valves")] == [
        "POINT (5 0)",
        "POINT Z (5 0 9)",
    ]


@pytest.mark.parametrize(
    ("drawn", "clean"),
    [
        ("LINESTRING ZM (0 0 1 7, 90 0 2 8)", "LINESTRING Z (0 0 1, 90 0 2)"),
        ("GEOMETRYCOLLECTION (POINT (0 0), LINESTRING (0 0, 90 0))", "MULTILINESTRING ((0 0, 90 0))"),
    ],
)
def test_lines_keep_z_and_lose_the_rest(drawn, clean):
    assert validate(one_pipe(geometry=shapely.from_wkt(drawn)))["pipes"].geometry[1].wkt == clean


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        (Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]), 50),
        (MultiPolygon([box(0, 0, 10, 10), box(5, 0, 15, 10)]), 150),
        (Polygon([(0, 0), (10, 0), (20, 0), (10, 0), (10, 10), (0, 10)]), 100),
    ],
)
def test_an_invalid_polygon_is_repaired(shape, area):
    repaired = validate(street(quarters=[{"geometry": shape}]))["quarters"].geometry[1]
    assert repaired.is_valid and "Polygon" in repaired.geom_type and repaired.area == area


def test_a_layer_in_another_crs_is_reprojected():
    typed = replace(street(X, 0, UTM), valves=layer([point(39, 0)], "EPSG:4326"))
    valve = validate(typed)["valves"].geometry[1]
    assert (valve.x, valve.y) == pytest.approx((X, 0), abs=1e-6)  # zone 37 is centred on 39° E


def test_a_layer_without_a_crs_is_taken_only_where_the_pipes_are():
    typed = street(X, Y, UTM)
    assert validate(replace(typed, valves=layer([point(X + 5, Y)], None)))["valves"].crs == UTM
    assert "cannot be converted" in refusal(replace(typed, valves=layer([point(39, 56)], None)))


def test_a_local_grid_mixes_with_local_grids_only():
    millimetres = 'LOCAL_CS["drawing",UNIT["millimetre",0.001]]'
    assert (
        validate(replace(street(), valves=layer([point(5000, 0)], millimetres)))["valves"].geometry[1].x == 5
    )
    assert "cannot be converted" in refusal(replace(street(), valves=layer([point(X, Y)], UTM)))


UNDEFINED = (
    'GEOGCS["Undefined geographic SRS",DATUM["unknown",SPHEROID["unknown",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
)


@pytest.mark.parametrize("crs", [None, UNDEFINED])
def test_metres_with_no_crs_are_a_local_grid(crs):
    ground = validate(street(12_000, 7_000, crs)).ground
    assert ground.to_metres(np.array([[12_100.0, 7_000]])).tolist() == [[12_100, 7_000]]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (street(37.6, 55.7, None, 0.01), "no CRS, and its coordinates look like degrees"),
        (street(37.6, 55.7, UTM, 0.01), "is not in degrees"),
        (street(X, Y, "EPSG:4326"), "impossible in"),
        (street(7_400_000, Y, UTM), "impossible in"),
        (street(400_000, Y, "EPSG:28407"), "impossible in"),
        (street(X, Y, "EPSG:4978"), "not a CRS for maps"),
    ],
)
def test_coordinates_that_do_not_suit_the_crs_are_refused(typed, cause):
    assert cause in refusal(typed)


def test_a_stray_pipe_at_the_origin_is_named():
    pipes = [pipe((X, Y), (X + 9, Y)), pipe((X, Y), (X, Y + 9)), pipe((0, 0), (1, 0))]
    assert refusal(project(pipes, [station(X, Y)], crs=UTM)).startswith(
        "pipe (fid 3), geometry: the pipe is so far"
    )


def test_a_layer_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(validation, "MAX_FEATURES", 1)
    assert "beyond the limit of 1 features" in refusal(street(valves=[point(1, 0), point(2, 0)]))
