"""Extending an existing network: its taps, its spare gas, what is replaced, and the cost of each branch."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, box

import gisgas
from gisgas.design.given import given_sizes
from gisgas.hydraulics.cascade import Cascade
from gisgas.layout.branches.payback import find_branches, shared_by_flow
from gisgas.layout.briefing import write_brief
from gisgas.layout.design import lay_out
from gisgas.layout.fitting import size_design
from gisgas.layout.site import read_site
from gisgas.model.answer import answer_lines
from gisgas.model.progress import silent
from gisgas.output.layout.extension import describe_extension
from gisgas.workflow.calculate import prepare
from tests.drawing import codes, consumer, layer, pipe, point, project, quarter, station


def street(*points, **fields):
    return {"geometry": LineString(points), **fields}


def road_town(*pipes, loads=((200, 20, 10), (900, 20, 30)), streets=(), stations=(), **more):
    """A road of 1 km, whose first 400 m have a main unless other pipes are given."""
    return project(
        pipes or [pipe((0, 0), (400, 0))],
        stations or [station(*(pipes[0]["geometry"].coords[0][:2] if pipes else (0, 0)))],
        consumers=[consumer(*load) for load in loads],
        streets=[street((0, 0), (1000, 0), name="Road"), *streets],
        **more,
    )


def taps(town):
    """The feeds at low pressure, by their places."""
    brief = write_brief(read_site(town), False, None, "en", silent).brief
    feeds = brief.feeds[0]
    places = map(tuple, brief.streets.xy[feeds.node].round(3).tolist())
    return {place: feeds.only(row) for row, place in enumerate(places)}


def said(design, lang="en"):
    return "\n".join(answer_lines(describe_extension(design.summary), lang))


def faults(design):
    return codes(design.results, "error") + codes(design.results, "warning")


@pytest.mark.parametrize("aside", [0, 0.3, 14])
def test_a_main_on_or_beside_a_street_is_tapped_at_its_end_and_where_a_street_leaves(aside):
    town = road_town(
        pipe((0, aside), (400, aside)),
        streets=[street((100, 0), (100, 300)), street((300, 0), (300, -300))],
        loads=[(200, -25, 5), (900, 20, 5), (110, 300, 5), (310, -300, 5)],
    )
    assert set(taps(town)) == {(100, aside), (300, aside), (400, aside)}

    design = lay_out(town)
    assert faults(design) == []
    assert design.summary["loads"]["served_already"] == 1
    new = design.project.pipes.drop(1)
    assert new.intersection(box(110, -20, 290, 20)).length.sum() == 0


def test_a_street_that_crosses_a_main_in_the_fields_taps_it():
    town = road_town(pipe((500, 300), (500, -300)), loads=[(900, 20, 5)])
    assert set(taps(town)) == {(500, 0)}
    assert faults(lay_out(town)) == []


def test_a_dead_end_in_a_yard_is_linked_to_the_street_but_not_across_a_barrier():
    town = road_town(pipe((500, 300), (500, 60)), loads=[(900, 20, 5)])
    assert set(taps(town)) == {(500, 60)}
    with pytest.raises(gisgas.InputError, match="No source or pipe with gas lies beside a street"):
        lay_out(replace(town, barriers=layer([street((0, 30), (1000, 30))])))


def test_service_pipes_closed_pipes_and_islands_are_crossed_and_not_tapped():
    town = road_town(
        pipe((0, 0), (400, 0), (400, 40), (800, 40)),
        pipe((500, 40), (500, -20), size="32x3"),
        pipe((600, 40), (600, -50), closed=True),
        pipe((700, 20), (700, -50)),
        loads=[(500, -20, 2), (950, -20, 5)],
    )
    assert set(taps(town)) == {(400, 0), (800, 40)}


def test_a_feed_has_the_pressure_and_the_spare_gas_of_todays_loads():
    town = road_town()
    alone = replace(town, consumers=town.consumers.iloc[:1])
    end = gisgas.capacity(alone)["nodes"].cx[399:401, :].iloc[0]

    feed = taps(town)[400, 0]
    assert feed.pressure_kpa == pytest.approx(end["pressure_kpa"])
    assert feed.spare_m3h == pytest.approx(end["spare_m3h"], rel=2e-3)
    assert feed.back_m == pytest.approx(400)


def test_old_pipes_keep_their_ids_heights_and_own_columns():
    town = road_town(pipe((0, 0, 101), (150, 0, 102), (400, 0, 99), year=1987, owner="City"))
    town = replace(town, pipes=town.pipes.rename(columns={"size": "SIZE"}).set_axis([70], axis=0))
    design = lay_out(town)

    old = design.project.pipes.loc[70]
    assert old[town.pipes.columns].tolist() == town.pipes.loc[70].tolist()
    assert old.geometry.equals_exact(town.pipes.geometry[70], 0) and old.geometry.has_z
    assert design.project.pipes["SIZE"].notna().all()
    assert design.summary["replaced"]["pipes"] == []
    assert "No existing pipe has to be replaced." in said(design)


def narrow_main(**fields):
    return pipe((0, 0), (400, 0), size="50x4.6", name="Old main", **fields)


def test_new_sizes_and_replacement_together_equal_brute_force():
    town = project(
        [narrow_main(), pipe((400, 0), (900, 0), size=None)],
        [station(0, 0)],
        consumers=[consumer(900, 0, 45)],
    )
    bores = {
        "50x4.6": 40.8,
        "63x5.8": 51.4,
        "75x4.3": 66.4,
        "90x5.2": 79.6,
        "110x6.3": 97.4,
        "125x7.1": 110.8,
    }

    prepared = prepare(town)
    case, given = prepared.case, given_sizes(prepared.case.network, prepared.inputs)

    def cost(old, new):
        return 400 * bores[old] * (old != "50x4.6") + 500 * bores[new]

    def holds(sizes):
        inner_mm = np.array([bores[size] for size in sizes])
        cascade = Cascade(case)
        state = cascade.solve(cascade.losses(replace(given, inner_mm=inner_mm)))
        return state.pressure_kpa.min() >= 1.8

    best = next(filter(holds, sorted(itertools.product(bores, bores), key=lambda pair: cost(*pair))))
    fitted = size_design(town, pd.Index([2]), silent).typed_in()
    assert best[0] != "50x4.6"
    assert fitted.cost == pytest.approx(cost(*best))
    assert gisgas.calculate(fitted.design).ok


def test_only_the_part_of_a_pipe_that_must_be_wider_is_replaced():
    town = road_town(
        narrow_main(roughness_mm=1.0, length_m="440", year=1987),
        streets=[street((150, 0), (150, 300))],
        loads=[(400, 10, 1), (160, 300, 60)],
    )
    design = lay_out(town)
    assert codes(design.results, "error") == []
    assert not design.results["segments"]["chosen"].any()

    (row,) = design.summary["replaced"]["pipes"]
    assert (row["pipe_fid"], row["size"], row["needed_already"]) == (1, "50x4.6", False)
    assert row["length_m"] == pytest.approx(150 * 440 / 400)
    assert design.layers["replaced_pipes"].geometry.iloc[0].equals(LineString([(0, 0), (150, 0)]))
    wider, kept = (each for _, each in design.results["pipes"].query("name == 'Old main'").iterrows())
    assert wider["size"] == row["new_size"] and np.isnan(wider["roughness_mm"])
    assert (kept["size"], kept["roughness_mm"], kept["length_m"]) == ("50x4.6", 1.0, pytest.approx(275))
    assert (design.project.pipes["year"] == 1987).sum() == 2
    assert "Old main" in said(design, "ru")


def test_a_short_neck_is_replaced_rather_than_a_long_new_pipe_made_very_wide():
    town = project(
        [pipe((0, 0), (40, 0), size="40x3.7"), pipe((40, 0), (3000, 0), size=None)],
        [station(0, 0)],
        consumers=[consumer(3000, 0, 28)],
    )
    with_neck = gisgas.calculate(town)
    sized = size_design(town, pd.Index([2]), silent)
    assert with_neck.ok
    assert sized.is_replaced.tolist() == [True, False]
    assert sized.cost + sized.saving == pytest.approx(with_neck.summary["sizing"]["cost"])


def test_the_replacement_holds_at_the_addresses_too():
    town = project(
        [narrow_main(), pipe((400, 0), (500, 0), size=None)],
        [station(0, 0)],
        quarters=[quarter(0, 5, 500, 60, 22)],
        addresses=[point(495, 10)],
    )
    kept = replace(town, pipes=town.pipes.assign(size=["50x4.6", "225x12.8"]))
    assert codes(gisgas.calculate(kept), "warning") == ["low_at_addresses"]

    results = gisgas.calculate(size_design(town, pd.Index([2]), silent).typed_in().design)
    assert codes(results, "error") + codes(results, "warning") == []


def test_a_fault_that_was_there_before_is_told_apart_and_charged_to_no_branch():
    town = road_town(
        pipe((0, 0), (400, 0), size="160x9.1"),
        pipe((100, 0), (100, 300), size="40x3.7"),
        streets=[street((100, 0), (100, 300))],
        loads=[(100, 300, 15), (900, 20, 10)],
    )
    design = lay_out(town)
    replaced = design.summary["replaced"]
    assert design.results.ok
    assert [fault["code"] for fault in replaced["faults_already"]] == ["low_pressure"]
    assert [(row["pipe_fid"], row["needed_already"]) for row in replaced["pipes"]] == [(2, True)]
    assert replaced["cost_already"] == pytest.approx(replaced["cost"])
    assert design.layers["branches"]["replacement_cost"].tolist() == [0]
    assert "needed with no extension too" in said(design)


def test_a_faulty_network_that_the_extension_does_not_load_is_left_alone():
    town = road_town(
        pipe((0, 0), (400, 0)),
        pipe((0, 500), (300, 500), size="40x3.7"),
        stations=[station(0, 0), station(0, 500)],
        loads=[(300, 500, 15), (900, 20, 10)],
    )
    summary = lay_out(town).summary
    assert summary["feasible"]
    assert summary["replaced"]["pipes"] == []
    assert len(summary["replaced"]["faults_already"]) == 1


def test_no_replacement_helps_a_station_at_its_flow_limit():
    design = lay_out(road_town(stations=[station(0, 0, max_flow_m3h=25)]))
    assert not design.summary["feasible"]
    assert design.summary["replaced"]["pipes"] == []
    assert "No replacement of existing pipes was found" in said(design)


def test_a_main_above_low_pressure_is_replaced_to_keep_the_reserve():
    town = road_town(narrow_main(), stations=[station(0, 0, 300)], loads=[(900, 20, 430)])
    kept = lay_out(town.with_settings({"sizing.reserve_share": 0}))
    design = lay_out(town)
    assert kept.summary["replaced"]["pipes"] == []
    assert design.summary["replaced"]["length_m"] == pytest.approx(400)
    assert design.results["consumers"]["calc_min_kpa"].iloc[0] > 149.99


def test_an_old_pipe_with_no_size_stays_so_and_is_not_in_the_cost():
    design = lay_out(road_town(pipe((0, 0), (400, 0), size=None)))
    new = design.results["segments"].query("pipe_fid != 1")
    assert design.results.ok
    assert pd.isna(design.project.pipes.loc[1, "size"])
    assert design.summary["cost"] == pytest.approx((new["inner_mm"] * new["length_m"]).sum())
    assert "Existing pipes with no size: 1, 400 m." in said(design)


@pytest.mark.parametrize("as_addresses", [False, True])
def test_a_hamlet_beyond_a_suburb_is_a_branch_of_its_own(as_addresses):
    suburb = [(x, y, 1) for x in range(450, 700, 25) for y in (-10, 10)]
    hamlet = [(2700, y, 1) for y in (-10, 10)]
    town = road_town(streets=[street((1000, 0), (2700, 0), name="Lane")], loads=[*suburb, *hamlet])
    if as_addresses:
        quarters = layer([quarter(440, -20, 690, 20, 20), quarter(2650, -20, 2710, 20, 2)])
        town = replace(town, consumers=None, quarters=quarters, addresses=town.consumers[["geometry"]])
    prices = pd.DataFrame({"item": ["pipe"], "price": [100.0]})
    town = replace(town, tables={"tables.replace.prices": prices}).with_settings({"layout.slack_m": 0})
    design = lay_out(town)

    far, near = design.summary["branches"]["rows"]
    assert (far["name"], far["homes"], far["after"], far["x"]) == ("Lane", 2, near["branch"], 2700)
    assert far["cost_per_home"] == pytest.approx((2700 - 675) * 100 / 2, rel=1e-3)
    assert (near["homes"], near["after"]) == (20, None)
    assert near["cost_per_home"] == pytest.approx((675 - 400) * 100 / 20, rel=5e-3)
    assert shapely.bounds(design.layers["branches"].geometry[1]) == pytest.approx([675, 0, 2700, 0], abs=1)


@pytest.mark.parametrize("scheme", ["two-stage", "one-stage"])
def test_the_branches_add_up_to_the_total_with_stations_and_regulators(scheme):
    houses = [(x, 12, 3) for x in [*range(450, 700, 25), *range(3500, 3700, 20)]]
    prices = pd.DataFrame({"item": ["pipe", "station", "house_regulator"], "price": [100.0, 5e4, 300.0]})
    town = project(
        [pipe((0, 5), (300, 5), tier="medium")],
        [station(0, 5, 300)],
        consumers=[consumer(*house, tier="low") for house in houses],
        streets=[street((0, 0), (3700, 0))],
    )
    design = lay_out(replace(town, tables={"tables.replace.prices": prices}), scheme=scheme)
    branches = design.layers["branches"]
    assert design.results.ok
    assert branches["cost"].sum() == pytest.approx(design.summary["total_cost"])
    assert branches["stations"].sum() == len(design.summary["stations"])
    assert branches["homes"].tolist() == [10, 10]


def test_two_hamlets_that_only_pay_together_are_one_branch():
    # A main of 3 km, and two hamlets of 20 homes at its end.
    length_m = np.array([3000.0, 400, 400])
    first = find_branches(np.array([-1, 0, 0]), length_m, np.array([0.0, 20, 20]), length_m)
    assert first.tolist() == [0, 0, 0]


def test_a_replaced_pipe_is_paid_by_the_loads_that_draw_through_it():
    # 0 ──(cost 60)── 1 ──(cost 10)── 2, and 0 ── 3. The loads at 1, 2 and 3 take 1, 2 and 5.
    tail, head = np.array([0, 1, 0]), np.array([1, 2, 3])
    each = shared_by_flow(
        tail, head, np.array([9.0, 4, 5]), np.array([60.0, 10, 0]), np.array([0.0, 1, 2, 5])
    )
    assert each == pytest.approx([0, 60 / 3, 60 / 3 + 10 / 2, 0])
