"""Which pipe a new customer taps, and what the answer says of the nearer ones."""

import pytest

from gisgas import connect
from gisgas.model.answer import answer_lines
from tests.drawing import consumer, pipe, point, project, station

MAIN = pipe((0, 0), (300, 0), size="160x14.6")


def town(*pipes, **layers):
    return project([MAIN, *pipes], [station(0, 0, 100)], **layers)


def passed_over(study):
    return [
        (row["pipe_fid"], row["reason"], round(row["distance_m"])) for row in study.summary["passed_over"]
    ]


def said(study):
    return " ".join(answer_lines(study.answer, "en", in_terminal=True))


@pytest.mark.parametrize(("houses", "tapped"), [(1, 1), (2, 1), (3, 1), (4, 2)])
@pytest.mark.parametrize("backwards", [False, True])
def test_a_thin_branch_to_a_few_houses_is_a_service_pipe_and_to_more_a_street(houses, tapped, backwards):
    branch = pipe(*[(150, 0), (150, 80)][:: -1 if backwards else 1], size="32x3")
    drawn = town(branch, consumers=[consumer(150, 80 - 10 * n, 2) for n in range(houses)])
    assert connect(drawn, (152, 40), 5).summary["pipe_fid"] == tapped


def test_a_service_pipe_that_forks_is_passed_over_and_named():
    forks = [pipe((150, 0), (150, 30), (140, 40), size="32x3"), pipe((150, 30), (160, 40), size="32x3")]
    study = connect(town(*forks, consumers=[consumer(140, 40, 2), consumer(160, 40, 2)]), (153, 20), 5)
    assert (study.summary["pipe_fid"], passed_over(study)) == (1, [(2, "service_pipe", 3)])
    assert "3 m away, because it is a service pipe" in said(study) and "--pipe 2" in said(study)


def test_a_long_thin_pipe_is_a_street_pipe():
    drawn = town(pipe((150, 0), (150, 700), size="50x4.6"), consumers=[consumer(150, 700, 2)])
    summary = connect(drawn, (160, 690), 5).summary
    assert (summary["pipe_fid"], summary["distance_m"], summary["passed_over"]) == (2, pytest.approx(10), [])


def test_a_thin_street_is_tapped_to_its_end_and_not_its_houses_own_pipes():
    streets = [pipe((150, y), (150, y + 30), size="32x3") for y in range(0, 150, 30)]
    inlets = [pipe((150, y), (160, y), size="32x3") for y in range(30, 151, 30)]
    drawn = town(*streets, *inlets, consumers=[consumer(160, y, 1) for y in range(30, 151, 30)])
    assert connect(drawn, (161, 115), 2).summary["pipe_fid"] == 5


def test_a_thin_pipe_to_a_station_is_a_main():
    pipes = [MAIN, pipe((150, 0), (150, 60), size="32x3"), pipe((150, 60), (200, 60), tier="low")]
    pipes[:2] = [{**each, "tier": "medium"} for each in pipes[:2]]
    drawn = project(pipes, [station(0, 0, 100), station(150, 60)], consumers=[consumer(150, 30, 1)])
    assert connect(drawn, (148, 40), 2).summary["pipe_fid"] == 2


def test_a_pipe_that_is_hardly_nearer_is_not_mentioned():
    drawn = town(pipe((150, 0), (150, 10), size="32x3"), consumers=[consumer(150, 10, 2)])
    assert connect(drawn, (156, 8), 5).summary["passed_over"] == []


def test_a_closed_main_and_the_pipe_behind_it_are_passed_over():
    study = connect(town(pipe((300, 0), (300, 60), closed=True), pipe((300, 60), (0, 60))), (280, 50), 5)
    assert (study.ok, study.summary["pipe_fid"]) == (True, 1)
    assert passed_over(study) == [(3, "no_gas", 10), (2, "closed", 20)]
    assert "because it is closed" in said(study)


@pytest.mark.parametrize("place", [(305, 30), (305, -5)])
def test_a_closed_pipe_that_is_named_is_a_no_even_at_its_live_end(place):
    study = connect(town(pipe((300, 0), (300, 60), closed=True)), place, 5, pipe=2)
    assert (study.ok, study.summary["pipe_fid"], study.summary["pipe_closed"]) == (False, 2, True)
    assert "That pipe is closed" in said(study)


@pytest.mark.parametrize("ends", [[(0, 0), (300, 0)], [(300, 0), (0, 0)]])
def test_behind_a_closed_valve_the_tap_is_on_its_live_side(ends):
    drawn = project([pipe(*ends)], [station(0, 0)], valves=[point(200, 0, closed=True)])
    study = connect(drawn, (250, 0), 5)
    assert study.ok and 50 <= study.summary["service_line"]["length_m"] <= 51
    assert passed_over(study) == [(1, "no_gas", 0)]


def test_where_a_dead_pipe_crosses_the_main_the_tap_is_still_on_the_main():
    drawn = project([pipe((150, -50), (150, 50), closed=True), MAIN], [station(0, 0, 100)])
    study = connect(drawn, (150, 30), 5)
    assert (study.ok, study.summary["pipe_fid"]) == (True, 2)


def test_with_no_gas_in_reach_the_answer_is_a_no_about_the_nearest_pipe():
    study = connect(town(pipe((5000, 0), (5300, 0))), (5100, 10), 5)
    assert (study.ok, study.summary["pipe_fid"]) == (False, 2)
    assert "No gas reaches that pipe" in said(study)


def test_a_nearer_main_of_another_tier_is_named():
    pipes = [MAIN, pipe((150, 0), (150, 40), size="32x3"), pipe((0, 50), (300, 50))]
    drawn = project(pipes, [station(0, 0), station(0, 50, 300)], consumers=[consumer(150, 40, 2)])
    assert passed_over(connect(drawn, (152, 38), 5)) == [(2, "service_pipe", 2), (3, "tier", 12)]


def test_a_main_whose_station_is_out_of_service_is_passed_over():
    dry = pipe((0, 50), (300, 50), size="160x14.6")
    drawn = project([MAIN, dry], [station(0, 0, 100), station(0, 50, 100, closed=True)])
    study = connect(drawn, (150, 40), 10)
    assert (study.summary["pipe_fid"], passed_over(study)) == (1, [(2, "no_gas", 10)])
