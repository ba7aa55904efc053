import pytest

from gisgas import InputError
from tests.drawing import codes
from tests.stations.plants import messages, only_set, supplied


def test_each_boiler_gets_its_flow_and_branch_and_the_house_its_header_and_regulator():
    results = supplied({"boilers": "2 x КВ-ГМ 3,2; 1.5", "outlet_kpa": 30})
    large, small = 3600 * 3.2 / (0.945 * 35.84), 3600 * 1.5 / (0.85 * 35.84)
    boilers, (house,) = results["boilers"], results["boiler_houses"].itertuples()
    assert list(boilers["count"]) == [2, 1]
    assert list(boilers["flow_m3h"]) == pytest.approx([large, small])
    assert (house.output_mw, house.flow_m3h) == pytest.approx((7.9, 2 * large + small))
    assert house.bore_mm == pytest.approx(18.8 * ((2 * large + small) / 15 * 101.325 / 131.325) ** 0.5)
    assert [house.size, *boilers["size"]] == ["159x5.5", "89x3.5", "76x3"]  # bores of 124, 79 and 57 mm
    assert only_set(results).state == "complete"
    assert codes(results, "warning") == codes(results, "error") == []


@pytest.mark.parametrize(
    ("fields", "count", "output_mw"),
    [
        ({"boilers": "KBa-3"}, 1, 3.0),
        ({"boilers": "ква 3.0 х 4"}, 4, 3.0),
        ({"boilers": "КВа-3.0", "boiler_count": 3}, 3, 3.0),
        ({"boilers": "3×500 кВт"}, 3, 0.5),
        ({"kind": "boiler_house", "quantity": 6, "boiler_count": 4}, 4, 1.5),
        ({"kind": "boiler_house_gcal", "quantity": 6, "boiler_count": 2}, 2, 3.489),
    ],
)
def test_boilers_are_read_as_people_write_them(fields, count, output_mw):
    results = supplied(fields)
    boilers = results["boilers"].iloc[0]
    assert (boilers["count"], boilers["output_mw"]) == pytest.approx((count, output_mw), rel=1e-4)
    assert count * boilers["flow_m3h"] == pytest.approx(results["consumers"]["calc_demand_m3h"][1])


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"boilers": "КВа-3.6"}, "neither a boiler of the catalogue"),
        ({"boilers": "2 x 500"}, "Write the unit"),
        ({"boilers": "0 x 2"}, "neither a boiler of the catalogue"),
        ({"boilers": "500 x 2"}, "Write the number first"),
        ({"boilers": "2 x 3", "boiler_count": 3}, r"\(boiler_count\) is 3"),
        ({"boilers": "3", "building_kind": "shed"}, "boiler_detached"),
    ],
)
def test_a_boiler_house_that_cannot_be_read_is_refused(fields, words):
    with pytest.raises(InputError, match=rf"consumer \(fid 1\).*{words}"):
        supplied(fields)


def test_boilers_that_disagree_with_the_demand_are_reported():
    assert messages(supplied({"boilers": "2 x 3", "demand_m3h": 300}), "boilers_differ", "warning")


def test_a_house_with_no_boilers_listed_gets_only_its_header():
    results = supplied({"kind": "boiler_house", "quantity": 5})
    assert len(results["boiler_houses"]) == len(messages(results, "boilers_unlisted", "note")) == 1
    assert results["boilers"].empty


@pytest.mark.parametrize(
    ("kind", "supply", "outlet", "expected"),
    [
        ("", 600, None, []),
        ("", 610, None, ["indoor_pressure"]),
        ("", 610, 30, ["regulator_outside"]),
        ("boiler_public", 300, 5, []),
        ("boiler_public", 300, 5.5, ["indoor_pressure"]),
        ("boiler_public", 310, 5, ["regulator_outside"]),
        ("boiler_dwelling", 100, None, []),
        ("Котельная при жилом здании", 110, None, ["indoor_pressure"]),
    ],
)
def test_the_pressure_is_checked_for_the_kind_of_building(kind, supply, outlet, expected):
    results = supplied({"boilers": "2 x 2", "building_kind": kind, "outlet_kpa": outlet}, at_kpa=supply)
    assert [code for code in codes(results) if code in ("indoor_pressure", "regulator_outside")] == expected


def test_any_consumer_with_a_kind_of_building_is_checked():
    results = supplied({"demand_m3h": 5, "building_kind": "dwelling"}, at_kpa=5)
    assert "allows 3 kPa" in messages(results, "indoor_pressure", "error")[0]
    assert results["boiler_houses"].empty


@pytest.mark.parametrize("fields", [{"boilers": "2 x 1"}, {"kind": "boiler_house", "quantity": 2}])
def test_an_output_burns_the_same_in_whichever_field_it_is_typed(fields):
    assert supplied(fields)["consumers"]["calc_demand_m3h"][1] == pytest.approx(3600 * 2 / (0.85 * 35.84))
