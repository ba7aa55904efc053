"""Whole layouts of small drawn towns."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, box

import gisgas
from benchmarks.towns import every_tree, small_town, suburb
from gisgas import InputError, Project
from gisgas.layout.design import lay_out
from gisgas.model.progress import Cancelled
from tests.drawing import codes, consumer, layer, pipe, point, quarter, station


def street(*points, **fields):
    return {"geometry": LineString(points), **fields}


def building(x, y, side=10):
    return {"geometry": box(x - side / 2, y - side / 2, x + side / 2, y + side / 2), "kind": "garage"}


def town(streets, stations, settings=None, **layers):
    others = {name: layer(rows) for name, rows in layers.items()}
    return Project(None, layer(stations), streets=layer(streets), settings=settings or {}, **others)


def prices(project, station_price):
    rows = [("pipe", size, 8.0 * float(size.partition("x")[0])) for size in SIZES]
    table = pd.DataFrame([*rows, ("station", "", station_price)], columns=["item", "size", "price"])
    return replace(project, tables={"tables.replace.prices": table})


def laid(design, tier=None):
    pipes = design.results["pipes"]
    return shapely.union_all(np.asarray((pipes[pipes["tier"] == tier] if tier else pipes).geometry.values))


SIZES = ["40x3.7", "63x5.8", "90x5.2", "110x6.3", "160x9.1", "225x12.8", "315x17.9"]
LOW, MEDIUM = station(0, 0, inlet_kpa=300), station(0, 0, 300, inlet_kpa=1200)
BLOCK = [street((0, 0), (200, 0), name="Short"), street((0, 0), (0, 100), (200, 100), (200, 0), name="Long")]
LONG_STREET = [street((0, 0), (3000, 0), name="Long")]
HOUSES = [consumer(x, 15, 20.0) for x in range(100, 3001, 100)]


@pytest.mark.parametrize("seed", [0, 17])
def test_a_small_town_costs_what_the_cheapest_of_all_its_trees_does(seed):
    sized = [gisgas.calculate(tree).summary["sizing"] for tree in every_tree(small_town(seed))]
    least = min(each["cost"] for each in sized if each["feasible"])
    # A tap lies on a grid of 0.6 m along its street.
    assert lay_out(small_town(seed)).summary["cost"] == pytest.approx(least, rel=5e-4)


def test_a_cost_factor_sends_the_pipe_round():
    loads = [consumer(210, -10, 10.0)]
    straight = lay_out(town(BLOCK, [LOW], {"layout.slack_m": 0}, consumers=loads))
    dear = [{**BLOCK[0], "cost_factor": 3}, BLOCK[1]]
    around = lay_out(town(dear, [LOW], {"layout.slack_m": 0}, consumers=loads))
    assert [laid(straight).length, laid(around).length] == pytest.approx([200, 400])


def test_a_street_too_near_a_building_is_avoided_unless_the_detour_is_too_long():
    near = town(BLOCK, [LOW], consumers=[consumer(210, -10, 10.0)], buildings=[building(100, -6)])
    assert codes(lay_out(near).results, "error") == []
    assert codes(lay_out(near.with_settings({"layout.detour_m": 50})).results, "error") == ["clearance"]


def test_pipes_stop_on_both_sides_of_a_house_that_stands_on_the_street():
    loads = [consumer(x, -6, 5.0) for x in (50, 100, 150)]
    design = lay_out(town(BLOCK, [LOW], consumers=loads, buildings=[building(100, -6)]))
    assert codes(design.results, "error") == []
    assert shapely.distance(laid(design), shapely.Point(100, -6)) <= 16


def test_a_dead_end_stops_where_its_last_house_is_within_the_slack():
    # 20 m from the street and 30 m from the pipe: √(30² − 20²) = 22.4 m short of the house.
    design = lay_out(town(LONG_STREET, [LOW], consumers=[consumer(300, 20, 5.0)]))
    assert 300 - 22.4 <= laid(design).length <= 300 - 22.4 + 0.6


def test_a_house_between_two_streets_needs_no_second_pipe_within_the_slack():
    streets = [street((0, 0), (300, 0)), street((0, 0), (0, 40), (300, 40))]
    between = town(streets, [LOW], consumers=[consumer(300, -10, 5.0), consumer(200, 24, 5.0)])
    assert laid(lay_out(between)).bounds[3] == 0
    assert laid(lay_out(between.with_settings({"layout.slack_m": 5}))).bounds[3] == 40


def test_a_load_at_the_source_still_gets_a_pipe():
    design = lay_out(town(LONG_STREET, [LOW], consumers=[consumer(0, 10, 5.0)]))
    assert design.results["consumers"]["calc_min_kpa"].min() > 2.9
    assert laid(design).length < 10


def test_a_street_of_one_size_is_one_pipe_past_its_tees():
    streets = [street((x, 0), (x + 100, 0), name="Main") for x in (0, 100, 200)]
    streets += [street((x, 0), (x, 80), name=f"Lane {x}") for x in (100, 200)]
    loads = [consumer(x, y, 0.5) for x, y in ((110, 80), (210, 80), (300, 10))]
    pipes = lay_out(town(streets, [LOW], consumers=loads)).project.pipes
    assert sorted(pipes["name"]) == ["Lane 100", "Lane 200", "Main"]
    assert set(pipes["size"]) == {"32x3"}


def test_with_no_prices_the_flow_gives_the_number_of_stations():
    design = lay_out(town(LONG_STREET, [MEDIUM], {"plan.station_m3h": 250}, consumers=HOUSES))
    flows = [each["flow_m3h"] for each in design.summary["stations"]]
    assert (len(flows), sum(flows)) == (3, pytest.approx(600))
    assert max(flows) <= 250
    assert codes(design.results, "error") == []


def test_dear_stations_are_few_and_cheap_ones_are_many():
    plain = town(LONG_STREET, [MEDIUM], consumers=HOUSES)
    dear, cheap = (lay_out(prices(plain, price)).summary for price in (5e6, 2e4))
    assert len(dear["stations"]) == 1
    assert len(cheap["stations"]) > 2
    assert cheap["total_cost"] == pytest.approx(cheap["cost"] + 2e4 * len(cheap["stations"]))
    assert cheap["total_cost"] < lay_out(prices(plain, 2e4), stations=1).summary["total_cost"]


def test_a_far_hamlet_gets_a_station_of_its_own():
    loads = [consumer(x, 15, 30.0) for x in (100, 150, 200, 2900, 2950, 3000)]
    design = lay_out(town(LONG_STREET, [MEDIUM], consumers=loads))
    assert [each["flow_m3h"] for each in design.summary["stations"]] == pytest.approx([90, 90])
    assert laid(design, "low").length < 400


def test_a_lone_far_load_draws_from_its_own_station():
    loads = [*(consumer(x, 15, 30.0) for x in (100, 150, 200)), consumer(2900, 15, 50.0)]
    design = lay_out(town(LONG_STREET, [MEDIUM], consumers=loads))
    assert sorted(each["flow_m3h"] for each in design.summary["stations"]) == pytest.approx([50, 90])
    assert design.results["consumers"].distance(laid(design, "low")).max() <= 25


def test_a_load_behind_a_barrier_draws_from_the_street_on_its_own_side():
    loads = [consumer(200, -10, 5.0), consumer(100, 20, 80.0)]
    fence = street((20, 10), (180, 10))
    design = lay_out(town(BLOCK, [LOW], consumers=loads, barriers=[fence]))
    segments = design.results["segments"]
    assert segments["flow_m3h"][segments.intersects(shapely.Point(0, 50))].tolist() == pytest.approx([80])
    assert not laid(design).intersects(fence["geometry"])
    assert codes(design.results, "error") == []


def test_a_source_on_a_street_bends_it_only_where_it_stands():
    houses = [consumer(x, 15, 20.0) for x in (-490, 490)]
    design = lay_out(town([street((-500, 0), (500, 0))], [MEDIUM], consumers=houses), stations=1)
    off_axis = laid(design, "low").difference(box(-500, -0.01, 500, 0.01))
    assert off_axis.length < 20  # with the link to the station


def test_a_source_that_is_not_needed_is_left_out_and_named():
    sources = [MEDIUM, station(3000, 0, 300, inlet_kpa=1200, name="Far")]
    design = lay_out(town(LONG_STREET, sources, consumers=HOUSES[:5]))
    assert design.summary["unused_sources"] == [{"feature": 2, "name": "Far"}]
    assert codes(design.results, "error") == []


def test_one_stage_feeds_a_deep_quarter_at_its_street():
    design = lay_out(
        town(LONG_STREET, [MEDIUM], quarters=[quarter(100, 5, 300, 405, 60.0)]), scheme="one-stage"
    )
    assert design.results["consumers"]["calc_demand_m3h"].tolist() == pytest.approx([60])


def test_a_station_stands_clear_of_buildings_and_the_supply_beside_the_street():
    walls = [building(x, y, 14) for x in range(20, 1000, 20) for y in (-15, 15) if not 380 < x < 440]
    houses = [consumer(x, 15, 20.0) for x in range(100, 1001, 100)]
    design = lay_out(town([street((0, 0), (1000, 0))], [MEDIUM], consumers=houses, buildings=walls))
    site = design.results["stations"].geometry.iloc[-1]
    assert design.results["buildings"].distance(site).min() >= 10
    assert abs(site.y) >= 5
    assert codes(design.results, "error") == []
    assert shapely.intersection(laid(design, "low"), laid(design, "medium")).length == 0


def test_a_source_that_stands_on_a_street_feeds_no_low_pipe_that_passes():
    houses = [consumer(x, 15, 20.0) for x in range(-300, 301, 100)]
    streets = [street((-300, 0), (300, 0)), street((0.8, 0), (0.8, -100))]
    design = lay_out(town(streets, [MEDIUM], consumers=[*houses, consumer(10, -90, 5.0)]))
    assert codes(design.results, "error") == []
    assert design.results["consumers"]["calc_min_kpa"].between(1.8, 3).all()


def test_the_users_own_station_gets_a_supply_and_no_other_is_added():
    stations = [MEDIUM, station(1500, 10, 2.5, name="Ours", cadastre="12:34")]
    design = lay_out(town(LONG_STREET, stations, consumers=HOUSES))
    ours = design.results["stations"].iloc[-1]
    assert (ours["name"], ours["calc_flow_m3h"]) == ("Ours", pytest.approx(600))
    assert ours["calc_inlet_kpa"] >= 150
    assert design.project.stations["cadastre"].iloc[-1] == "12:34"


def test_a_large_consumer_draws_from_the_supply():
    loads = [*HOUSES[:5], consumer(250, -20, 400.0), consumer(350, -20, 5.0, min_pressure_kpa=20)]
    loads.append(consumer(450, -20, 5.0, min_pressure_kpa=2))
    design = lay_out(town(LONG_STREET, [MEDIUM], consumers=loads))
    assert design.project.consumers["tier"].tolist() == ["low"] * 5 + ["medium"] * 3
    assert design.results["consumers"]["outlet_kpa"].fillna(0).tolist() == [0] * 7 + [3]
    assert codes(design.results, "error") == []


def test_one_stage_has_the_same_demand_with_a_regulator_at_each_address():
    loads = {
        "quarters": [quarter(50, 5, 450, 40, 60.0)],
        "addresses": [point(100, 20, flats=1), point(400, 20, flats=3)],
        "consumers": [consumer(500, -20, 7.0)],
    }
    both = town(LONG_STREET, [MEDIUM], {"demand.factor": 1.5}, **loads)
    one, two = lay_out(both, scheme="one-stage"), lay_out(both)
    consumers = one.results["consumers"]
    assert consumers["calc_demand_m3h"].tolist() == pytest.approx([10.5, 22.5, 67.5])
    assert consumers["outlet_kpa"].tolist() == [3, 3, 3]
    assert set(one.results["segments"]["tier"]) == {"medium"}
    assert two.summary["stations"][0]["flow_m3h"] == pytest.approx(100.5)


def test_a_quarter_with_no_addresses_gets_pipes_along_it():
    design = lay_out(town(BLOCK, [LOW], quarters=[quarter(10, 10, 190, 90, 100.0)]))
    assert laid(design).length > 350
    assert design.results["findings"].query("severity != 'note'").empty


def test_the_same_town_gives_the_same_design():
    first, second = (lay_out(suburb(40)).project.pipes for _ in range(2))
    assert first.to_wkb().equals(second.to_wkb())


def test_a_town_in_degrees_gets_the_design_that_it_gets_in_metres():
    metres = small_town(3)
    degrees = replace(metres, streets=metres.streets.to_crs(4326), stations=metres.stations.to_crs(3857))
    assert lay_out(degrees).summary["cost"] == pytest.approx(lay_out(metres).summary["cost"], rel=5e-4)


def test_progress_only_rises_and_cancel_stops_it():
    shares = []
    lay_out(suburb(40), progress=lambda share, step: shares.append(share))
    assert shares == sorted(shares)

    def cancel(share, step):
        if share > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        lay_out(suburb(40), progress=cancel)


@pytest.mark.parametrize(
    ("layers", "words"),
    [
        ({"consumers": [consumer(100, 500, 5.0, name="Farm")]}, '"Farm" .* within 100 m of it, at 100, 500'),
        ({"consumers": [consumer(950, 10, 5.0)]}, "at 950, 10, lead to no source"),
        (
            {"consumers": [consumer(100, -40, 5.0)], "barriers": [street((-500, -20), (500, -20))]},
            "a barrier parts it",
        ),
        ({"consumers": [consumer(100, 10, 5.0, tier="medium")]}, "no source gives that"),
        ({}, "Nothing takes gas"),
    ],
)
def test_a_load_that_cannot_be_served_is_refused_with_its_place(layers, words):
    with pytest.raises(InputError, match=words):
        lay_out(town([*BLOCK, street((900, 0), (1000, 0))], [LOW], **layers))


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (station(0, 400, name="Far"), {}, '"Far" .* no street that may take a pipe'),
        (LOW, {"scheme": "one-stage"}, "need a source above low pressure"),
        (station(0, 0, 600), {"scheme": "one-stage"}, "take medium pressure"),
        (MEDIUM, {"stations": 0}, "from 1 to .* new stations, not 0"),
        (MEDIUM, {"stations": 1.5}, "whole number"),
        (MEDIUM, {"scheme": "three"}, "Choose from: two-stage, one-stage"),
    ],
)
def test_what_cannot_be_laid_out_is_refused(source, options, words):
    with pytest.raises(InputError, match=words):
        lay_out(town(LONG_STREET, [source], consumers=HOUSES), **options)


def test_a_new_pipe_is_drawn_beside_an_old_one_of_another_tier():
    old = layer([pipe((0, 0), (1000, 0), tier="medium")])
    houses = [consumer(x, 15, 20.0, tier="low") for x in range(100, 1001, 100)]
    streets = [street((0, 0), (1200, 0))]
    design = lay_out(replace(town(streets, [MEDIUM], consumers=houses), pipes=old))
    assert laid(design, "low").intersection(old.geometry.iloc[0].buffer(0.5)).length < 5
    assert codes(design.results, "error") == []


def test_a_station_is_bought_where_it_costs_less_than_replacing_the_old_pipe():
    old = [pipe((0, 0), (2000, 0), size="63x5.8", tier="low"), pipe((0, 5), (2300, 5), tier="medium")]
    stations = [station(0, 0, inlet_kpa=300), station(2300, 5, 300, inlet_kpa=1200)]
    streets = [street((0, -2), (2300, -2)), street((2000, -2), (2000, -300))]
    houses = [consumer(2010, -y, 25.0) for y in (100, 200, 300)]
    extension = replace(town(streets, stations, consumers=houses), pipes=layer(old))
    cheap, dear = (lay_out(prices(extension, price)).summary for price in (1.2e6, 9e6))
    assert (len(cheap["stations"]), len(dear["stations"])) == (1, 0)
    assert cheap["total_cost"] < dear["total_cost"]


def test_a_works_is_fed_from_the_source_that_gives_what_it_needs():
    loads = [*HOUSES[:3], consumer(400, -20, 200.0, min_pressure_kpa=300)]
    sources = [station(0, 0, 100, inlet_kpa=600), station(900, 0, 600, inlet_kpa=1200)]
    design = lay_out(town(LONG_STREET, sources, consumers=loads))
    assert design.results["consumers"]["calc_min_kpa"].iloc[-1] >= 300
    assert codes(design.results, "error") == []


def test_sources_keep_their_flow_limits():
    sources = [station(x, 0, 300, inlet_kpa=1200, max_flow_m3h=400) for x in (0, 3000)]
    design = lay_out(town(LONG_STREET, sources, consumers=HOUSES))
    assert design.results["stations"]["calc_flow_m3h"].iloc[:2].max() <= 400
    assert codes(design.results, "error") == []


def test_a_new_station_shares_the_load_with_the_users_own():
    design = lay_out(
        town(LONG_STREET, [station(3000, 0, 300, inlet_kpa=1200), LOW], consumers=HOUSES), stations=1
    )
    assert 250 < design.summary["stations"][0]["flow_m3h"] < 500


def test_a_source_off_the_street_is_linked_past_the_buildings():
    loads, between = [consumer(190, -10, 5.0)], [building(60, 20)]
    design = lay_out(town(BLOCK, [station(60, 40, inlet_kpa=300)], consumers=loads, buildings=between))
    assert codes(design.results, "error") == []


def test_a_station_keeps_a_pipe_where_the_slack_lets_its_neighbour_reach_all_its_loads():
    loads = [consumer(x, 10, 60.0) for x in (100, 110, 125)]
    settings = {"plan.station_m3h": 70, "layout.slack_m": 60}
    design = lay_out(town(LONG_STREET, [MEDIUM], settings, consumers=loads))
    assert design.results["stations"].iloc[1:].distance(laid(design, "low")).max() == pytest.approx(0)
    assert codes(design.results, "error") == []
