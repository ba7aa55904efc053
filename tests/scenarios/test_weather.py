"""Loads at any outdoor temperature and with factors, and the coldest day."""

import pytest

import gisgas
from tests.drawing import at, codes, consumer, pipe, project, quarter, station
from tests.scenarios.towns import by_hand, two_stations

CLIMATE = {"climate.heating_design_c": -30, "climate.indoor_c": 20}


def by_kind(town, **settings):
    demand = gisgas.calculate(town.with_settings(settings)).summary["demand"]
    return {kind["kind"]: kind["peak_m3h"] for kind in demand["by_kind"]}, demand


@pytest.mark.parametrize(
    ("outdoor_c", "share"), [(-30, 1), (-5, 0.5), (-40, 1.2), (14, 0.12), (15, 0), (25, 0)]
)
def test_heating_goes_with_the_difference_from_indoors_and_the_rest_stays(outdoor_c, share):
    design, year = by_kind(two_stations())
    found, other_year = by_kind(two_stations(), **{"demand.outdoor_c": outdoor_c})
    for kind, peak_m3h in design.items():
        follows = kind in ("heating", "boiler_houses")
        assert found.get(kind, 0) == pytest.approx(peak_m3h * (share if follows else 1))
    assert other_year["annual_known_m3"] == year["annual_known_m3"]


def test_factors_multiply_each_other_and_reach_typed_path_flows():
    town = project(
        [pipe((0, 0), (100, 0), path_flow_m3h=10, load_factor=3), pipe((100, 0), (200, 0))],
        [station(0, 0)],
        {**CLIMATE, "demand.factor": 0.5, "demand.factors.works": 4, "demand.outdoor_c": -5},
        consumers=[consumer(200, 0, 7, kind="works", load_factor=2)],
        quarters=[quarter(110, 5, 190, 25, 8)],
    )
    results = gisgas.calculate(town)
    assert results.summary["demand"]["peak_m3h"] == pytest.approx(15 + 28 + 4)
    assert results["stations"]["calc_flow_m3h"].tolist() == pytest.approx([47])
    assert "typed_flows_in_weather" in codes(results)
    results = gisgas.calculate(town.with_settings({"demand.weather_shares.other": 0.8}))
    assert results.summary["demand"]["peak_m3h"] == pytest.approx(28 + 19 * (0.2 + 0.8 * 0.5))
    assert "typed_flows_in_weather" not in codes(results)


def test_pooled_flats_that_are_turned_off_do_not_lower_the_others_simultaneity():
    town = two_stations()
    off = gisgas.calculate(by_hand(town, ("consumers", 2, "load_factor", 0)))
    gone = gisgas.calculate(by_hand(town, ("consumers", 2, "quantity", 0)))
    assert off["nodes"]["pressure_kpa"].to_numpy() == pytest.approx(
        gone["nodes"]["pressure_kpa"], nan_ok=True
    )


def test_a_temperature_needs_the_design_one():
    town = two_stations(**{"climate.heating_design_c": None, "demand.outdoor_c": 0})
    with pytest.raises(gisgas.InputError, match=r"climate\.heating_design_c\): loads at another temperature"):
        gisgas.calculate(town)


def test_a_factor_on_friction_multiplies_the_loss_of_its_material_alone():
    pipes = [pipe((0, 0), (300, 0)), pipe((300, 0), (600, 0), material="steel", size="108x4")]
    town = project(pipes, [station(0, 0)], consumers=[consumer(600, 0, 60)])
    before = gisgas.calculate(town)["segments"]["drop_pa"]
    after = gisgas.calculate(town.with_settings({"method.loss_factors.steel": 1.5}))["segments"]["drop_pa"]
    assert (after / before).tolist() == pytest.approx([1, 1.5])


def heated_line(area_m2, **settings):
    heated = consumer(800, 0, kind="heating", quantity=area_m2, name="School", min_pressure_kpa=2.0)
    return project([pipe((0, 0), (800, 0))], [station(0, 0)], {**CLIMATE, **settings}, consumers=[heated])


def test_the_coldest_day_is_the_last_tenth_of_a_degree_at_which_a_run_finds_no_error():
    town = heated_line(4000)
    day = gisgas.scenarios(town).summary["coldest_day"]
    assert (day["outcome"], day["limit"]["limit"], day["limit"]["name"]) == ("found", "consumer", "School")
    holds, fails = (
        gisgas.calculate(town.with_settings({"demand.outdoor_c": day["outdoor_c"] - d})) for d in (0, 0.1)
    )
    assert at(holds, 800, 0)["pressure_kpa"] >= 2 > at(fails, 800, 0)["pressure_kpa"]
    assert day["demand_m3h"] == pytest.approx(holds.summary["demand"]["peak_m3h"])


@pytest.mark.parametrize(
    ("town", "outcome"),
    [
        (heated_line(100), "any_frost"),
        (heated_line(0), "no_heating"),
        (heated_line(4000, **{"climate.heating_design_c": None}), "no_design_temperature"),
        (by_hand(heated_line(100), ("consumers", 1, "min_pressure_kpa", 3.5)), "fails_without_heating"),
    ],
)
def test_where_there_is_no_coldest_day_the_answer_says_why(town, outcome):
    assert gisgas.scenarios(town).summary["coldest_day"]["outcome"] == outcome


def test_the_one_stage_scheme_scales_each_load_once():
    town = two_stations(
        **{
            "demand.factor": 0.5,
            "demand.factors.households": 2,
            "demand.factors.other": 3,
            "demand.outdoor_c": -5,
        }
    )
    town = by_hand(town, ("consumers", 2, "kind", "hospital"), ("consumers", 2, "load_factor", 4))
    town = by_hand(town, ("quarters", 1, "load_factor", 1.5), ("pipes", 7, "load_factor", 2))
    scheme = gisgas.plan(town, scheme="one-stage").project
    found, expected = (gisgas.calculate(each).summary["demand"]["peak_m3h"] for each in (scheme, town))
    assert found == pytest.approx(expected)


def test_the_coldest_day_owns_up_to_load_that_gets_no_gas():
    town = by_hand(two_stations(), ("valves", 3, "closed", True))
    assert gisgas.scenarios(town).summary["coldest_day"]["unserved_m3h"] > 0
    town = by_hand(two_stations(), ("stations", 1, "closed", True))
    assert gisgas.scenarios(town).summary["coldest_day"]["outcome"] == "no_gas"
