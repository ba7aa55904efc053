"""Whole layouts with rings, judged by the outage study."""

import pandas as pd
import pytest
from shapely import LineString

import gisgas
from gisgas.layout.design import lay_out
from gisgas.layout.security import outages as outage_checks
from gisgas.model.answer import answer_lines
from gisgas.output.layout.security import describe_security
from tests.drawing import consumer, layer, station


def laid_out(**settings):
    """Two blocks of 200 m, with 20 houses of 10 m³/h, fed at low pressure by a street of 50 m."""
    lines = [[(-50, 0), (400, 0)], [(0, 200), (400, 200)], *([(x, 0), (x, 200)] for x in (0, 200, 400))]
    streets = layer([{"geometry": LineString(line)} for line in lines])
    houses = layer([consumer(x, y, 10) for x in range(20, 400, 40) for y in (-8, 208)])
    town = gisgas.Project(streets.iloc[:0], layer([station(-50, 0)]), streets=streets, consumers=houses)
    return lay_out(town.with_settings({key.replace("_", ".", 1): value for key, value in settings.items()}))


def outages(design):
    return pd.DataFrame(gisgas.outages(design.project).summary["ranked"]).query("layer == 'pipes'")


def answer(design):
    return " ".join(answer_lines(describe_security(design.summary), "en"))


@pytest.fixture(scope="module")
def plain():
    return laid_out()


def test_the_rings_carry_the_gas_of_every_outage_and_their_cost_includes_the_wider_pipes(plain):
    design = laid_out(layout_max_homes=3)
    found, rings = outages(design), design.summary["rings"]
    assert set(found["limit"]) == {"none"}
    assert rings["failing_outages"] == 0
    # Only the street from the source cuts off more than three houses, each of which takes 7 m³/h.
    assert set(found["unserved_m3h"][found["unserved_m3h"] > 21.001].round()) == {140}
    assert [(place["reason"], place["homes"]) for place in rings["unsecured"]] == [("feed", 20)]
    assert rings["cost_pct"] == pytest.approx(100 * (design.summary["cost"] / plain.summary["cost"] - 1))


def test_rings_that_the_user_leaves_thin_are_not_called_secure():
    design = laid_out(layout_max_homes=3, sizing_rings="free")
    failing = (outages(design)["limit"] != "none").sum()
    assert design.summary["rings"]["failing_outages"] == failing > 0
    assert f"in spite of the rings: {failing}." in answer(design)


def test_the_rings_of_a_large_town_get_one_size_and_are_said_to_be_unchecked(monkeypatch):
    monkeypatch.setattr(outage_checks, "MOST_WORK", 10)
    design = laid_out(layout_max_homes=3)
    assert design.project.settings["sizing.rings"] == "uniform"
    assert "too large" in answer(design)


@pytest.mark.parametrize(("budget_pct", "has_rings"), [(5, False), (80, True)])
def test_the_real_cost_stays_within_the_budget(plain, budget_pct, has_rings):
    design = laid_out(layout_ring_budget_pct=budget_pct)
    assert design.summary["cost"] <= plain.summary["cost"] * (1 + budget_pct / 100)
    assert (design.results["segments"]["ring_left"] != "").any() == has_rings
