"""What is entered twice is flagged. Several flats or risers at one place are not."""

import pytest
from shapely import Point

from tests.doubts import LOAD, MAIN, SOURCE, doubts, street
from tests.drawing import consumer, pipe, point, quarter, station

BOILERS = consumer(300, 0, 40, name="Котельная 1")
BLOCK = quarter(10, 10, 290, 100, residents_heater=150)
HOUSES = [consumer(50 * i, 5, 3) for i in range(1, 5)]


def flats(count, x=300, **fields):
    return consumer(x, 0, kind="flats_stove4", quantity=count, rated_m3h=1.2, **fields)


# fmt: off
COPIES = {
    "pasted twice": ("consumers", [BOILERS, BOILERS], [2]),
    "with no name": ("consumers", [LOAD, LOAD, LOAD], [2, 3]),
    "moved and respelt": ("consumers", [BOILERS, consumer(300.4, 0.3, 40.6, name="котельная №1")], [2]),
    "marked as a copy": ("consumers", [BOILERS, consumer(300, 0, 40, name="Котельная 1 (копия)")], [2]),
    "one without its name": ("consumers", [BOILERS, LOAD], [2]),
    "surveyed and geocoded": ("consumers", [BOILERS, consumer(285, 12, 40, name="Котельная 1")], [2]),
    # 0.34 MW at 85 % is 40.2 m³/h.
    "by flow and by output": ("consumers", [LOAD, consumer(300, 0, kind="boiler_house", quantity=0.34)], [2]),
    "a block of flats": ("consumers", [flats(60), flats(60)], [2]),
    "a named house": ("consumers", 2 * [consumer(300, 0, 3, name="Lenina 3")], [2]),
    "a layer of houses": ("consumers", 2 * HOUSES, [5, 6, 7, 8]),
    "a layer of single flats": ("consumers", 2 * [flats(1, x) for x in (100, 200, 300)], [4, 5, 6]),
    "an address": ("addresses", 2 * [point(50, 20, flats=12, name="Lenina 3")], [2]),
    "a layer of addresses": ("addresses", 2 * [point(x, 20) for x in (50, 100, 150)], [4, 5, 6]),
    "a station": ("stations", [SOURCE, SOURCE], [2]),
    "a station, moved": ("stations", [station(0, 0, name="ГРП-1"), station(3, 0, name="ГРП 1")], [2]),
    "a quarter": ("quarters", [BLOCK, BLOCK], [2]),
    "a quarter traced again": ("quarters", [BLOCK, quarter(12, 8, 291, 97, residents_heater=160)], [2]),
    "a quarter in its district": ("quarters", [quarter(20, 20, 90, 90, 8), BLOCK], [1]),
}
HONEST = {
    "flats": ("consumers", 48 * [flats(1)]),
    "two flats under one address": ("consumers", 2 * [flats(1, name="Lenina 3")]),
    "flats typed as flows": ("consumers", 12 * [consumer(300, 0, 1.2)]),
    "risers": ("consumers", 4 * [flats(9, name="Lenina 3")]),
    "a street of semi-detached houses": ("consumers", [house for house in HOUSES for _ in range(2)]),
    "storeys": ("consumers", [{**LOAD, "geometry": Point(300, 0, z)} for z in (100, 103)]),
    "two boilers": ("consumers", [consumer(300, 0, 40, name=f"Котёл {n}") for n in (1, 2)]),
    "a school's kitchen and heating": ("consumers", [consumer(300, 0, q, name="Школа") for q in (20, 45)]),
    "houses with a common name": ("consumers", [consumer(x, 5, 3, name="дом") for x in (260, 280, 300)]),
    "houses named by their street": ("consumers", [consumer(x, 0, 3, name="Lenina") for x in (90, 90, 200)]),
    "both sides of a street": ("consumers", [consumer(x, y, 3) for y in (0.3, -0.3) for x in (50, 100, 150)]),
    "two halves of a house": ("consumers", [consumer(x, 5, 3, name="Lenina 3") for x in (290, 300)]),
    "flats as addresses": ("addresses", 20 * [point(50, 20)]),
    "a standby line": ("stations", [SOURCE, station(0, 0, 2.7)]),
    "neighbouring quarters": ("quarters", [BLOCK, quarter(10, 95, 290, 200, residents_heater=150)]),
    "stoves and heating apart": ("quarters", [BLOCK, quarter(10, 10, 290, 100, heated_area_m2=2700)]),
}
# fmt: on


@pytest.mark.parametrize("case", COPIES)
def test_a_copy_is_flagged(case):
    layer, features, copies = COPIES[case]
    assert list(doubts(street(**{layer: features}))) == [f"duplicate {layer} {fid}" for fid in copies]


@pytest.mark.parametrize("case", HONEST)
def test_features_that_honestly_share_a_place_are_not(case):
    layer, features = HONEST[case]
    assert not doubts(street(**{layer: features}))


def test_a_copy_names_its_original():
    found = doubts(street(consumers=[HOUSES[0], BOILERS, HOUSES[1], BOILERS]))
    assert 'a copy of feature "Котельная 1" (fid 2),' in found["duplicate consumers 4"].text.render()


def test_an_open_valve_on_a_closed_one_is_flagged():
    valves = [point(50, 0, closed=False), point(50, 0, closed=True), point(90, 0, closed=False)]
    assert list(doubts(street(valves=valves))) == ["contradiction valves 1"]


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ([consumer(x, 20, 6) for x in (50, 100, 150, 200)], ["counted_twice quarters 1"]),
        ([consumer(50, 20, kind="residents_heater", quantity=150)], ["counted_twice quarters 1"]),
        ([consumer(50, 20, 25, name="Школа")], []),
    ],
)
def test_a_quarters_houses_that_are_consumers_too_are_flagged(inside, expected):
    assert list(doubts(street(quarters=[BLOCK], consumers=inside))) == expected


@pytest.mark.parametrize(
    ("flow", "name", "is_flagged"), [(70, "ГРП 1", True), (42, None, True), (42, "Котельная", False)]
)
def test_a_station_that_is_a_consumer_too_is_flagged(flow, name, is_flagged):
    drawn = street(
        pipes=[pipe((-500, 0), (0, 0), tier="medium"), {**MAIN, "tier": "low"}],
        stations=[station(-500, 0, 300), station(0, 0, name="ГРП-1")],
        consumers=[LOAD, consumer(-1, 0, flow, name=name, tier="medium")],
    )
    assert list(doubts(drawn)) == ["counted_twice consumers 2"] * is_flagged
