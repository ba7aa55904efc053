"""The error of an island stands at its gap, and gives the width."""

import pytest

from gisgas import calculate
from tests.drawing import consumer, pipe, project, station

FED = pipe((0, 0), (100, 0))


def islands(pipes, stations=(), **more):
    """The pipe, the place and the message of each finding about pipes with no gas."""
    drawn = project(pipes, [station(0, 0), *stations], consumers=[consumer(300, 0, 40)], **more)
    found = calculate(drawn)["findings"].query("code == 'unsupplied'").sort_values("feature")
    return [(row.feature, row.geometry.coords[0], row.message) for row in found.itertuples()]


@pytest.mark.parametrize(
    ("pipes", "xy", "words"),
    [
        ([FED, pipe((103, 0), (300, 0))], (103, 0), "3.00 m parts them here from pipe (fid 1)"),
        ([FED, pipe((300, 0), (200, 50), (50, 4))], (50, 4), "4.00 m"),
        ([FED, pipe((106, -90), (106, 90), (300, 0))], (106, 0), "6.00 m"),
        ([FED, pipe((50, -40), (50, 40), (300, 0))], (50, 0), "meet pipe (fid 1) here with no joint"),
        ([FED, pipe((103, 0), (300, 0), (50, -40), (50, 40))], (103, 0), "3.00 m"),
        ([FED, pipe((250, 0), (300, 0))], (250, 0), "150.00 m"),
    ],
    ids=["end to end", "short of a main", "a main short of it", "crossing", "gap and crossing", "far"],
)
def test_the_error_stands_at_the_nearest_gap(pipes, xy, words):
    ((feature, place, message),) = islands(pipes)
    assert (feature, place) == (2, pytest.approx(xy))
    assert words in message


def test_an_island_behind_another_points_to_that_one():
    first, second = islands([FED, pipe((105, 0), (200, 0)), pipe((203, 0), (300, 0))])
    assert first[1] == (105, 0) and "5.00 m parts them here from pipe (fid 1)" in first[2]
    assert second[1] == (203, 0) and "3.00 m parts them here from pipe (fid 2)" in second[2]


def test_a_nearer_pipe_of_another_tier_is_passed_over():
    pipes = [{**FED, "tier": "low"}, pipe((108, 0), (300, 0), tier="low")]
    ((_, place, message),) = islands(
        [*pipes, pipe((200, 3), (200, 90), tier="medium")], [station(200, 90, 300)]
    )
    assert place == (108, 0) and "8.00 m" in message


def test_a_pipe_that_stops_short_of_its_station_points_to_it():
    ((_, place, message),) = islands([pipe((8, 0), (300, 0))])
    assert place == (8, 0) and "8.0 m parts them here from station (fid 1)" in message


def test_the_width_is_on_the_ground_and_the_place_on_the_map():
    # A ten-thousandth of a degree along the meridian is 11.13 m at 56° N.
    pipes = [pipe((38, 56), (38, 56.001)), pipe((38, 56.0011), (38, 56.003))]
    results = calculate(project(pipes, [station(38, 56)], consumers=[consumer(38, 56.003, 40)], crs=4326))
    (error,) = results["findings"].query("severity == 'error'").itertuples()
    assert error.geometry.coords[0] == pytest.approx((38, 56.0011), abs=1e-9)
    assert "11.13 m" in error.message


def test_pipes_behind_a_closed_pipe_have_no_gap():
    ((_, _, message),) = islands([FED, pipe((100, 0), (103, 0), closed=True), pipe((103, 0), (300, 0))])
    assert "A closed valve or pipe" in message
