"""Which loads stay on the existing pipes: new buildings beside them, pipes with no gas, and far loads."""

from dataclasses import replace

import pytest
from shapely import LineString, box

import gisgas
from gisgas.model.answer import answer_lines
from gisgas.model.text import Text
from tests.drawing import codes, consumer, layer, pipe, point, project, quarter, station

ROAD = {"geometry": LineString([(0, 0), (1000, 0)]), "name": "Road"}
SIDE = {"geometry": LineString([(50, 0), (50, -400)]), "name": "Side"}
FAR_ROAD = {"geometry": LineString([(700, 500), (1000, 500)])}
OLD_HOUSES = range(100, 400, 30)


def house(x, y):
    return {"geometry": box(x - 5, y - 5, x + 5, y + 5), "kind": "house"}


def block(x, y=50):
    """Nine storeys of 1050 m² hold 100 flats."""
    return {"geometry": box(x - 35, y - 7.5, x + 35, y + 7.5), "kind": "apartments", "storeys": "9"}


def village(*buildings, size="50x4.6", streets=(ROAD, SIDE)):
    """Ten customers on a main that runs along the first 400 m of a road."""
    return project(
        [pipe((0, 5), (400, 5), size=size)],
        [station(0, 5)],
        consumers=[consumer(x, 20, 1.5) for x in OLD_HOUSES],
        buildings=[*(house(x, 20) for x in OLD_HOUSES), *buildings],
        streets=streets,
    )


def said(design):
    return "\n".join(answer_lines(design.answer, "en"))


def test_a_block_among_customers_gets_a_load_and_a_house_among_them_is_listed():
    design = gisgas.lay_out(village(block(300), house(205, -20), size="160x9.1"))
    homes = design.summary["homes"]
    assert homes["flats"] == 100
    assert [(each["x"], each["y"]) for each in homes["passed_over"]] == [pytest.approx((205, -20))]
    assert "Dwellings passed over for the loads near them: 1." in said(design)
    assert (design.summary["pipes"], design.summary["cost"], design.ok) == (0, 0, True)


def test_the_consumer_of_a_house_that_is_not_mapped_does_not_stand_for_a_block_beside_it():
    town = replace(village(size="160x9.1"), buildings=layer([block(300)]))
    assert gisgas.lay_out(town).summary["homes"]["flats"] == 100


@pytest.mark.parametrize("streets", [(ROAD, SIDE), ({"geometry": LineString([(0, 0), (400, 0)])},)])
def test_blocks_that_need_no_new_pipe_get_the_replacement_that_they_need(streets, tmp_path):
    town = village(block(250), block(350), streets=streets)
    assert gisgas.calculate(town).ok
    design = gisgas.lay_out(town.with_settings({"layout.max_homes": 20}))
    summary = design.summary
    assert not gisgas.calculate(replace(design.project, pipes=town.pipes)).ok
    assert design.ok and summary["feasible"]
    assert (summary["pipes"], summary["loads"]["homes"], summary["loads"]["served_already"]) == (0, 200, 10)
    assert summary["cost"] == summary["replaced"]["cost"] > 0
    assert (summary["replaced"]["faults_already"], summary["replaced"]["cost_already"]) == ([], 0)
    assert "No new pipe is needed." in said(design)
    design.write(tmp_path / "design.gpkg")


def test_a_branch_does_not_pay_for_the_pipe_that_new_blocks_overload():
    town = village(block(250), block(350), house(70, -300))
    summary = gisgas.lay_out(town).summary
    (branch,) = summary["branches"]["rows"]
    assert summary["replaced"]["faults_already"] == []
    assert branch["replacement_cost"] < 0.05 * summary["replaced"]["cost"]


def test_new_blocks_are_checked_in_a_zone_that_gets_no_new_pipe():
    town = village(block(250), block(350), house(900, 520), streets=(ROAD, FAR_ROAD))
    design = gisgas.lay_out(replace(town, stations=layer([station(0, 5), station(700, 500)])))
    assert design.ok
    assert {row["pipe_fid"] for row in design.summary["replaced"]["pipes"]} == {1}


def shut_village(*new, **more):
    """A closed valve leaves the last four of the ten customers without gas."""
    town = village(size="110x6.3", **more)
    consumers = layer([*(consumer(x, y, 1.5) for x, y in zip(OLD_HOUSES, [20, -15] * 5, strict=True)), *new])
    return replace(town, buildings=None, consumers=consumers, valves=layer([point(265, 5, closed=True)]))


def test_customers_behind_a_closed_valve_stay_as_they_are():
    design = gisgas.lay_out(shut_village(consumer(70, -300, 2)))
    loads = design.summary["loads"]
    assert (loads["count"], loads["served_already"], loads["cut_off"]) == (1, 6, 4)
    assert design.results["consumers"]["calc_min_kpa"].isna().sum() == 4
    assert design.project.pipes.drop(1).total_bounds[2] < 100
    (fault,) = design.summary["replaced"]["faults_already"]
    assert "6.0 m³/h" in Text.from_data(fault["message_data"]).render("en")


def test_a_load_beyond_a_main_with_no_gas_is_refused_with_its_place():
    with pytest.raises(gisgas.InputError, match="at 900, 20, runs along a pipe that is closed or has no gas"):
        gisgas.lay_out(shut_village(consumer(900, 20, 2)))


def test_new_homes_on_a_main_with_no_gas_are_refused():
    with pytest.raises(gisgas.InputError, match="a run would draw new homes from it"):
        gisgas.lay_out(replace(shut_village(), buildings=layer([block(350)])))


def test_a_closed_valve_alone_is_not_called_served():
    with pytest.raises(gisgas.InputError, match="some of those are closed or have no gas"):
        gisgas.lay_out(shut_village())


def old_town(**loads):
    """Only the new street is drawn, from the end of the main."""
    streets = [{"geometry": LineString([(400, 0), (900, 0)])}]
    return project(
        [pipe((0, 0), (400, 0))], [station(0, 0)], streets=streets, buildings=[house(800, 20)], **loads
    )


def test_an_address_with_no_street_stays_in_its_supplied_quarter():
    town = old_town(quarters=[quarter(0, 5, 600, 300, 10)], addresses=[point(50, 20), point(590, 250)])
    design = gisgas.lay_out(town)
    assert design.ok
    assert (design.summary["loads"]["count"], design.summary["loads"]["served_already"]) == (1, 2)


def test_a_far_consumer_stays_on_its_pipe_unless_a_free_street_is_nearer():
    design = gisgas.lay_out(old_town(consumers=[consumer(100, 250, 5)]))
    assert design.summary["loads"]["served_already"] == 1
    assert "far_from_pipe" in codes(design.results, "warning")
    with pytest.raises(gisgas.InputError, match="no street lies within 100 m of it, at 800, 250"):
        gisgas.lay_out(old_town(consumers=[consumer(800, 250, 5)]))


def test_a_dwelling_with_no_address_in_a_quarter_that_has_some_is_listed():
    town = replace(
        village(house(60, -350), block(250, -60)),
        quarters=layer([quarter(150, -100, 400, -5, 10.0)]),
        addresses=layer([point(380, -15)]),
    )
    assert [each["kind"] for each in gisgas.lay_out(town).summary["homes"]["passed_over"]] == ["apartments"]


def test_a_customer_just_beyond_the_slack_at_a_dead_end_gets_no_pipe():
    # 20 m from the road, and 32 m from the end of the main.
    town = village()
    beyond = replace(
        town, consumers=layer([*(consumer(x, 20, 1.5) for x in OLD_HOUSES), consumer(428, 20, 1.5)])
    )
    with pytest.raises(gisgas.InputError, match="serve every load"):
        gisgas.lay_out(beyond)


def test_a_new_works_stands_for_no_houses():
    town = village(house(300, -30), size="160x9.1")
    town = replace(town, consumers=layer([consumer(60, -390, 200.0)]))
    assert gisgas.lay_out(town).summary["homes"]["addresses"] == len(OLD_HOUSES) + 1


def test_a_price_list_named_in_the_settings_of_a_project_made_in_python_is_used(tmp_path):
    (tmp_path / "prices.csv").write_text("item,price\npipe,1000\n")
    town = village(house(60, -350), size="160x9.1")
    design = gisgas.lay_out(town.with_settings({"tables.replace.prices": str(tmp_path / "prices.csv")}))
    assert design.summary["cost"] == pytest.approx(1000 * design.summary["length_m"])
    design.write(tmp_path / "design.gpkg")
    assert gisgas.read_results(tmp_path / "design.gpkg").ok
