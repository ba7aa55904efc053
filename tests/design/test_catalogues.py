"""Catalogues, ratings and prices."""

from dataclasses import replace

import pandas as pd
import pytest

from gisgas import InputError, calculate
from gisgas.design.costs import scheme_cost
from gisgas.model.validation import validate
from tests.design.towns import blank, line
from tests.drawing import codes, consumer, project, station


def with_table(drawn, name, rows, columns, how="replace"):
    return replace(drawn, tables={f"tables.{how}.{name}": pd.DataFrame(rows, columns=columns)})


def only_segment(drawn):
    return calculate(drawn)["segments"].iloc[0]


@pytest.mark.parametrize(
    ("outlet_kpa", "material", "settings", "expected"),
    [
        (3, "pe", {}, ("32x3", "pe")),
        (3, "steel", {}, ("32x2.5", "steel")),
        (3, "steel_used", {}, ("32x2.5", "steel_used")),
        (3, "pe", {"sizing.catalog.low": "Steel"}, ("32x2.5", "steel")),
        (3, "pe", {"sizing.catalog.low": "pe_sdr21"}, ("50x2.4", "pe")),
        (3, "pe", {"sizing.min_inner_mm": 60}, ("75x4.3", "pe")),
        (300, "pe", {}, ("63x5.8", "pe")),
        (300, "steel", {}, ("57x3", "steel")),
        (300, "pe", {"sizing.min_inner_mm": 0}, ("32x3", "pe")),
        (600, "pe", {"sizing.min_inner_mm": 60}, ("75x6.8", "pe")),
        (1200, None, {}, ("57x3", "steel")),
    ],
)
def test_the_smallest_size_follows_material_tier_and_settings(outlet_kpa, material, settings, expected):
    segment = only_segment(line(10, 1, settings, outlet_kpa, material=material))
    assert (segment["size"], segment["material"]) == expected


def test_a_typed_roughness_is_kept_and_sized_for():
    smooth, rough = only_segment(line(1500, 95)), only_segment(line(1500, 95, roughness_mm=5))
    assert rough["roughness_mm"] == 5 and rough["inner_mm"] > smooth["inner_mm"]


@pytest.mark.parametrize(
    ("drawn", "words"),
    [
        (line(10, 1, {"sizing.catalog.low": "copper"}), 'no catalogue "copper".*pe_sdr11'),
        (line(10, 1, {"sizing.catalog.medium": "pe_sdr21"}, 100), "fid 1.*rated for 100 kPa"),
        (line(10, 1, {}, 1200), "fid 1.*rated for 1200 kPa"),
    ],
)
def test_a_catalogue_that_cannot_serve_is_refused(drawn, words):
    with pytest.raises(InputError, match=words):
        calculate(drawn)


def test_the_user_s_own_catalogue_is_used():
    rows = [("depot", "steel", size, 600) for size in ("114x4", "60x3.5")]
    drawn = with_table(
        line(300, 100, {"sizing.catalog.low": "depot"}),
        "pipes",
        rows,
        ["catalog", "material", "size", "max_kpa"],
        "extend",
    )
    assert only_segment(drawn)["size"] == "114x4"


@pytest.mark.parametrize(
    ("size", "material", "outlet_kpa", "above"),
    [
        ("110x5.3", "pe", 100, True),
        ("110x6.3", "pe", 300, False),
        ("110x6.3", "pe", 600, True),
        ("110x10", "pe", 600, False),
        ("110x6.6", "pe", 300, False),
        ("110x8.1", "pe", 600, True),
        ("110x4.2", "pe", 3, False),
        ("102x3", "steel_used", 1200, False),
        ("325x8", None, 300, False),
    ],
)
def test_a_pipe_above_its_rating_is_found(size, material, outlet_kpa, above):
    results = calculate(line(10, 1, {}, outlet_kpa, size=size, material=material))
    assert ("above_rating" in codes(results, "warning")) == above


def test_an_assumed_material_is_noted():
    assert "material_assumed" in codes(calculate(line(10, 1, material=None, size="57x3")), "note")
    assert "material_assumed" not in codes(calculate(line(10, 1)))


def test_a_price_list_makes_a_wider_cheaper_size_win():
    prices = [("63x5.8", 200), ("90x5.2", 500), ("110x6.3", 450), ("160x9.1", 900)]
    results = calculate(with_table(line(300, 60), "prices", prices, ["size", "price"]))
    assert results["pipes"]["calc_size"][1] == "110x6.3"
    assert results.summary["sizing"]["priced"] and results.summary["sizing"]["cost"] == 300 * 450
    assert "unpriced_sizes" in codes(results, "note")


def test_a_price_list_with_none_of_the_sizes_is_refused():
    with pytest.raises(InputError, match="has a price"):
        calculate(with_table(line(300, 60), "prices", [("57x3", 200)], ["size", "price"]))


def published_scheme(lengths, prices, stations=0, blocks=0, houses=0):
    """The published comparison's quantities, at the unit prices their sums imply."""
    segments = pd.DataFrame({"tier": list(lengths), "length_m": list(lengths.values())})
    layers = {
        "segments": segments.assign(material="pe", size="110x10", inner_mm=90.0),
        "stations": pd.DataFrame({"calc_inlet_node": [None] + [1] * stations}),
        "consumers": pd.DataFrame({"calc_demand_m3h": [60.0] * blocks + [3.0] * houses, "outlet_kpa": 2.0}),
    }
    rows = [("pipe", tier, prices[tier] / length) for tier, length in lengths.items()]
    rows += [("head_station", "", 6_526_990), ("station", "", 14_319_950 / 5)]
    rows += [("block_regulator", "", 11_904_227 / 41), ("house_regulator", "", 9_499_252 / 404)]
    return scheme_cost(
        layers, validate(with_table(line(1, 1), "prices", rows, ["item", "tier", "price"])).tables
    )


def test_the_published_one_stage_scheme_is_31_4_percent_cheaper():
    high, its_cost = {"high": 8751}, {"high": 27_455_072}
    one = published_scheme(
        {"medium": 17_548, **high}, {"medium": 20_874_442, **its_cost}, blocks=41, houses=404
    )
    two = published_scheme(
        {"low": 36_214, "medium": 5615, **high},
        {"low": 52_018_156, "medium": 10_860_507, **its_cost},
        stations=5,
    )
    assert (one["total"], two["total"]) == pytest.approx((76_259_983, 111_180_675))
    assert round(100 * (1 - one["total"] / two["total"]), 1) == 31.4


def test_a_missing_price_leaves_the_total_unknown():
    pipes = [blank((0, 0), (100, 0), size="63x5.8"), blank((100, 0), (150, 0), size="32x3")]
    drawn = project(pipes, [station(0, 0)], consumers=[consumer(150, 0, 1)])
    drawn = with_table(drawn, "prices", [("63х5,8", 200)], ["size", "price"])
    cost = scheme_cost(calculate(drawn).layers, validate(drawn).tables)
    assert [row["cost"] for row in cost["pipes"]] == [None, 20_000]
    assert cost["total"] is None and cost["unpriced"] == ["32x3", "head_station"]
