"""Rings and valves on extensions, judged by `isolate` and `outages`. Every house takes the same flow."""

import pandas as pd
import pytest
from shapely import LineString

import gisgas
from gisgas.layout.design import lay_out
from gisgas.layout.security.valves import with_valves
from gisgas.model.answer import answer_lines
from gisgas.output.layout.security import describe_security
from tests.drawing import codes, consumer, pipe, point, project, station


def street(*points, **fields):
    return {"geometry": LineString(points), **fields}


def answer(design):
    return " ".join(answer_lines(describe_security(design.summary), "en"))


def new_outages(design, old_count):
    ranked = pd.DataFrame(gisgas.outages(design.project).summary["ranked"])
    return ranked[(ranked["layer"] == "pipes") & (ranked["feature"] > old_count)]


def isolated_at(design, x, y):
    """The names of the valves to close, and the number of houses that lose gas."""
    fid = design.pipes.distance(point(x, y)["geometry"]).idxmin()
    summary = gisgas.isolate(design, fid, at=(x, y)).summary
    return [valve["name"] for valve in summary["valves"]], len(summary["consumers"])


@pytest.mark.parametrize(("aside", "first_y"), [(0, 0), (6, 0), (6, 50)])
def test_a_street_that_meets_the_main_at_a_valve_is_tapped_beside_it(aside, first_y):
    town = project(
        [pipe((0, aside), (400, aside))],
        [station(0, aside)],
        consumers=[consumer(300, 20, 2), consumer(380, 20, 2), consumer(110, -200, 2)],
        streets=[street((0, 0), (400, 0)), street((100, first_y), (100, -200))],
        valves=[point(100, aside, name="old")],
    )
    design = lay_out(town)
    assert not [code for code in codes(design.results) if code.startswith("valve")]
    assert isolated_at(design.project, 100, -100) == (["V1"], 1)
    assert design.summary["valves"]["worst_homes"] == 1


@pytest.mark.parametrize("main_m", [100, 400])
def test_a_pipe_that_leaves_an_old_valve_gets_one_of_its_own(main_m):
    town = project(
        [pipe((0, 0), (main_m, 0)), pipe((100, 0), (100, -200))],
        [station(0, 0)],
        consumers=[consumer(main_m - 20, 5, 2), consumer(100, -200, 2)],
        valves=[point(100, 0, name="old")],
    )
    design, summary = with_valves(town, pd.Index([2]))
    assert isolated_at(design, 100, -100) == (["V1"], 1)
    assert summary["worst_homes"] == 1


def two_arms(size, m3h, **settings):
    """Two old mains end at x = 400. The new streets round a block would join them."""
    return project(
        [pipe((0, 0), (400, 0), size=size), pipe((0, 0), (0, 100), (400, 100), size=size)],
        [station(0, 0)],
        {key.replace("_", ".", 1): value for key, value in settings.items()},
        consumers=[consumer(x, y, m3h) for x in (450, 520, 590) for y in (-8, 108)],
        streets=[street((0, 0), (600, 0), (600, 100), (0, 100), (0, 0))],
    )


def test_new_pipes_are_not_widened_for_outages_that_the_old_ones_cannot_carry():
    design = lay_out(two_arms("89x3.5", 24, layout_max_homes=2))
    thin = lay_out(two_arms("89x3.5", 24, layout_max_homes=2, sizing_rings="free"))
    failing = (new_outages(design, 2)["limit"] != "none").sum()
    assert design.summary["rings"]["failing_outages"] == failing > 0
    assert design.project.settings["sizing.rings"] != "secure"
    assert design.summary["cost"] == thin.summary["cost"]
    assert "not for an outage" in answer(design)


def test_a_ring_between_wide_old_mains_carries_every_outage():
    design = lay_out(two_arms("159x4.5", 12, layout_max_homes=2))
    assert design.summary["rings"]["count"] == 1
    assert set(new_outages(design, 2)["limit"]) == {"none"}


def test_a_budget_buys_no_triangle_at_a_tap():
    town = project(
        [pipe((0, 6), (390, 6))],
        [station(0, 6)],
        {"layout.ring_budget_pct": 20},
        consumers=[consumer(x, -15, 2) for x in range(450, 900, 50)],
        streets=[street((0, 0), (900, 0)), street((400, 0), (400, 200))],
    )
    design = lay_out(town)
    assert design.summary["rings"]["count"] == 0
    assert "No useful ring fits the budget of 20 %." in answer(design)


def test_no_ring_is_laid_on_an_old_main_that_crosses_a_bridge():
    """The main ends on the far bank. A second bridge leads from it to the end of the new street."""
    streets = [
        street((0, 0), (100, 0)),
        street((100, 0), (200, 0), bridge="yes"),
        street((200, 0), (400, 0), (400, 100), (150, 100)),
        street((150, 100), (150, 0), bridge="yes"),
    ]
    town = project(
        [pipe((0, 0), (150, 0), (200, 0), size="159x4.5")],
        [station(0, 0)],
        {"layout.max_homes": 1},
        consumers=[consumer(x, 110, 10) for x in (220, 280, 340)],
        streets=streets,
    )
    design = lay_out(town)
    old, new = design.project.pipes.geometry[1], design.project.pipes.geometry.drop(1)
    assert new.intersection(old.buffer(0.1)).length.sum() < 1
    assert design.summary["rings"]["count"] == 1
    # A house takes 7 m³/h at the emergency load.
    assert design.summary["rings"]["worst_homes"] == round(new_outages(design, 1)["unserved_m3h"].max() / 7)
