"""Coordinates in the wrong system, and lines with a slip in them."""

import pytest
from pyproj import Transformer

from gisgas import calculate
from tests.doubts import doubts, street
from tests.drawing import codes, consumer, pipe, station

REGIONAL = "+proj=tmerc +lon_0=38.48333333333 +k=1 +x_0=2250000 +y_0=-5712900.566 +ellps=krass +units=m"


def northwards(x, y, length=300, **more):
    end = (x, y + length)
    return street(pipes=[pipe((x, y), end)], stations=[station(x, y)], consumers=[consumer(*end, 40)], **more)


def test_swapped_axes_of_a_regional_grid_are_flagged():
    # 1800 km from the meridian the scale is cosh(1800 / 6390), which makes 300 m into 288.5 m.
    message = doubts(northwards(450_000, 2_200_000, crs=REGIONAL))["map_scale"].text.render()
    assert "taken as 96.2 m" in message and "swapped" in message
    assert not doubts(northwards(2_200_000, 450_000, crs=REGIONAL))
    first_zone = REGIONAL.replace("2250000", "1250000")
    assert "swapped" in doubts(northwards(700_000, 1_300_000, crs=first_zone))["map_scale"].text.render()


def test_coordinates_of_the_next_zone_of_a_regional_grid_are_flagged():
    assert "the zone" in doubts(northwards(1_250_000, 450_000, crs=REGIONAL))["map_scale"].text.render()


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [
        ("EPSG:3857", 37.6, 69),
        ("+proj=merc +datum=WGS84", 37.6, 56),
        ("EPSG:3034", 13.4, 52.5),  # Europe's conic, 3.4 % short
        ("EPSG:32636", 22.3, 48.6),  # all of Ukraine in one zone
        ("EPSG:28407", 37.6, 56),
        ("EPSG:2263", -74, 40.7),  # in feet
    ],
)
def test_a_right_crs_is_not_flagged_whatever_its_scale(crs, longitude, latitude):
    xy = Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    assert not doubts(northwards(*xy, crs=crs))


@pytest.mark.parametrize("length", [300_000, 3.0])
def test_a_local_grid_in_millimetres_or_kilometres_is_flagged(length):
    assert "millimetres or kilometres" in doubts(northwards(0, 0, length))["wrong_unit"].text.render()


@pytest.mark.parametrize(("back_x", "places"), [(160, [(155, 900)]), (280, [])])
def test_a_stray_vertex_is_flagged_where_it_is(back_x, places):
    found = doubts(street(pipes=[pipe((0, 0), (150, 0), (155, 900), (back_x, 0), (300, 0))]))
    assert [item.xy for item in found.values() if item.code == "stray_vertex"] == places


@pytest.mark.parametrize(("resumes", "is_flagged"), [([(146, 100)], True), ([(150, 104), (140, 104)], False)])
def test_a_piece_that_is_missing_from_a_ring_is_flagged(resumes, is_flagged):
    east, west = pipe((0, 0), (300, 0), (300, 100), (150, 100)), pipe(*resumes, (0, 100), (0, 0))
    found = doubts(street(pipes=[east, west]))
    assert list(found) == ["missing_piece pipes 2"] * is_flagged
    assert all("4.0 m short of pipe (fid 1)" in item.text.render() for item in found.values())


def test_features_on_the_far_side_of_the_globe_do_not_stop_the_checks():
    pipes = [pipe((38, 0), (38, 0.001)), pipe((38, 0.0011), (38, 0.003))]
    loads = [consumer(38, 0.003, 40), consumer(128, 0, 4)]
    drawn = street(pipes=pipes, stations=[station(38, 0), station(128, 0)], consumers=loads, crs=4326)
    assert {"station_unconnected", "unsupplied"} <= set(codes(calculate(drawn)))
