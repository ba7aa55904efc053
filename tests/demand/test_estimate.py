import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gisgas import InputError, Project
from gisgas.demand.estimate import estimate_demand
from gisgas.model.findings import Findings
from gisgas.model.validation import validate
from gisgas.network.build import build_network
from gisgas.norms.gas import gas_properties
from tests.drawing import CHUNSKY, REFERENCE, consumer, pipe, project, quarter, station

CLIMATE = {
    "climate.indoor_c": 22,
    "climate.heating_design_c": -39,
    "climate.ventilation_design_c": -39,
    "climate.heating_mean_c": -8.4,
    "climate.heating_days": 248,
}


class Estimate:
    def __init__(self, town, quarter_zone=None, consumer_zone=None):
        inputs = validate(town)
        zones = [
            np.zeros(len(inputs[name]), int) if zone is None else np.array(zone)
            for name, zone in (("quarters", quarter_zone), ("consumers", consumer_zone))
        ]
        findings = Findings(inputs)
        _, network = build_network(inputs, Findings(inputs))
        self.demand = estimate_demand(inputs, gas_properties(inputs), network, *zones, findings)
        self.quarters, self.consumers = (self.demand.addition.columns[n] for n in ("quarters", "consumers"))
        self.trace = self.demand.addition.layers["demand_trace"]
        self.summary = self.demand.addition.summary["demand"]
        self.findings = {item.code: item.text.render() for item in findings.items}


def town(settings=None, tables=None, **layers):
    """With 40 MJ in a cubic metre, to keep the sums short."""
    settings = {"gas.lhv_kj_m3": 40_000, **(settings or {})}
    drawn = project([pipe((0, 0), (100, 0))], [station(0, 0)], settings, **layers)
    return Project(**{**vars(drawn), "tables": tables or {}})


def block(**fields):
    return quarter(0, 0, 10, 10, **fields)


def one(settings=None, tables=None, **fields):
    estimate = Estimate(town(settings, tables, consumers=[consumer(0, 0, **fields)]))
    return tuple(estimate.consumers.loc[1, ["calc_demand_m3h", "calc_annual_m3"]])


@pytest.fixture(scope="module")
def chunsky():
    layers = {n: gpd.read_file(CHUNSKY, layer=n) for n in ("pipes", "stations", "quarters", "consumers")}
    table = gpd.read_file(CHUNSKY, layer="gisgas_settings")
    return Project(**layers, settings=dict(zip(table["key"], table["value"], strict=True)))


def test_chunsky_quarters_take_the_published_demand(chunsky):
    published = (
        pd.read_csv(REFERENCE / "chunsky_quarters.csv").set_index("quarter").loc[chunsky.quarters["name"]]
    )
    estimate = Estimate(chunsky)
    assert sum(estimate.demand.quarters.values()) == approx(published["published_m3h"].to_numpy(), abs=0.3)
    assert sum(estimate.demand.quarters.values()) == approx(published["expected_m3h"].to_numpy(), abs=0.006)
    assert estimate.summary["peak_m3h"] == approx(9143.2, rel=0.002)
    assert estimate.summary["heating_hours"] == approx(4004, abs=0.5)
    json.dumps(estimate.summary, allow_nan=False)


def test_chunsky_by_its_population_has_2235_peak_hours(chunsky):
    trace = Estimate(chunsky.with_settings({"demand.peak_hours": ""})).trace
    assert trace.query("group == 'households'")["peak_hours"].to_numpy() == approx(2235, abs=0.5)


def test_each_zone_has_the_peak_hours_of_its_own_population():
    blocks = [block(residents_central=n) for n in (500, 10_000, 5000, 3_000_000)]
    estimate = Estimate(town(quarters=blocks), quarter_zone=[7, 2, 2, -1])
    hours = estimate.quarters["calc_annual_m3"] / estimate.quarters["calc_demand_m3h"]
    assert hours.tolist() == approx([1800, 2250, 2250, 4700])
    assert estimate.quarters["calc_zone"].tolist() == [1, 2, 2, pd.NA]


def test_a_boiler_house_meets_the_check_figures_in_gcal_and_in_mw():
    gas = {"gas.lhv_kj_m3": 38_850}
    peak, annual = one(gas, kind="boiler_house_gcal", quantity=40, efficiency=0.85, annual_gcal=130_000)
    assert (peak, annual / 1000) == (approx(5071.7, abs=0.05), approx(16_483, abs=0.5))
    assert one(gas, kind="boiler_house", quantity=46.522)[0] == approx(5071.7, abs=0.1)


@pytest.mark.parametrize(
    ("fields", "peak", "annual"),
    [
        ({"kind": "baths_tubs", "quantity": 54_000}, 25, 67_500),
        ({"kind": "laundry", "quantity": 290}, 22, 63_800),
        ({"kind": "laundry", "quantity": 290, "peak_hours": 2000}, 31.9, 63_800),
        ({"kind": "disinfection_steam", "quantity": 900}, 28, 50_400),
        ({"kind": "canteen_dinner", "quantity": 200_000}, 10.5, 21_000),
        ({"kind": "hospital", "quantity": 100}, 10, 31_000),
        ({"kind": "bakery_tin", "quantity": 960}, 10, 60_000),
        ({"kind": "residents_heater", "quantity": 2000}, 250, 500_000),
        ({"kind": "furnace", "quantity": 1000, "fuel_kg_kg": 0.2, "peak_hours": 4000}, 146.5, 586_000),
        ({"kind": "heating", "quantity": 4000, "efficiency": 0.9, "peak_hours": 2000}, 73, 146_000),
        ({"kind": "boiler_house", "quantity": 1, "efficiency": 0.9, "peak_hours": 3000}, 100, 300_000),
        ({"boilers": "2 x 4.25"}, 900, np.nan),
        ({"kind": "boiler_house_gcal", "boilers": "2 x 4.5", "efficiency": 0.9}, 900, np.nan),
        ({"kind": "works", "demand_m3h": 80, "peak_hours": 5000}, 80, 400_000),
        ({"kind": "works", "annual_m3": 400_000, "peak_hours": 5000}, 80, 400_000),
        ({"kind": "bakery_tin", "demand_m3h": 7, "quantity": 960}, 7, 42_000),
        ({"demand_m3h": 5}, 5, np.nan),
        ({"kind": "flats_stove4", "quantity": 20, "rated_m3h": 1.2}, 5.64, np.nan),
        ({"kind": "flats_stove4_heater", "quantity": 25, "rated_m3h": 4}, 26.5, np.nan),
        (
            {
                "kind": "flats_stove2",
                "quantity": 2,
                "rated_m3h": 1,
                "heating_rated_m3h": 2,
                "annual_m3": 9000,
            },
            1.68 + 3.4,
            9000,
        ),
    ],
)
def test_each_kind_follows_its_formula(fields, peak, annual):
    assert one(**fields) == approx((peak, annual), nan_ok=True)


@pytest.mark.parametrize(
    ("kind", "norm_mj"), [("residents_central", 2800), ("residents_heater", 8000), ("residents_stove", 4600)]
)
def test_dbn_has_its_own_household_norms(kind, norm_mj):
    loads = {"quarters": [block(**{kind: 100})], "consumers": [consumer(0, 0, kind=kind, quantity=100)]}
    trace = Estimate(town({"demand.norms": "dbn"}, **loads)).trace
    assert trace["annual_m3"].tolist() == approx([100 * norm_mj / 40] * 2)
    assert set(trace["source"]) == {"ДБН В.2.5-20 (secondary)"}


def test_dbn_leaves_other_norms_alone_and_yields_to_the_users_own():
    own = pd.DataFrame({"kind": ["residents_stove"], "group": "households", "norm_mj": 5000})
    loads = [consumer(0, 0, kind=kind, quantity=100) for kind in ("baths", "residents_stove")]
    estimate = Estimate(town({"demand.norms": "dbn"}, {"tables.extend.heat_norms": own}, consumers=loads))
    assert estimate.consumers["calc_annual_m3"].tolist() == approx([100, 12_500])


def test_dbn_is_refused_for_liquefied_gas():
    with pytest.raises(InputError, match=r"demand\.norms.*natural gas only"):
        one({"demand.norms": "dbn", "demand.fuel": "lpg"}, kind="residents_heater", quantity=100)


def test_liquefied_gas_has_its_own_household_norms():
    assert one({"demand.fuel": "lpg"}, kind="residents_heater", quantity=100)[1] == approx(23_500)


def test_a_users_table_adds_a_kind_and_changes_a_norm():
    rows = {"kind": ["sauna", "baths"], "group": "baths", "norm_mj": [80, 20], "peak_hours": 2000}
    tables = {"tables.extend.heat_norms": pd.DataFrame(rows)}
    assert one(tables=tables, kind="sauna", quantity=1000) == approx((1, 2000))
    assert one(tables=tables, kind="baths", quantity=1000) == approx((0.25, 500))


def test_services_come_from_the_population_unless_they_are_drawn():
    settings = {"demand.estimate_services": True, "demand.baths_pct": 20, "demand.canteens_pct": 25}
    blocks = [block(residents_central=1000)] * 2
    hospital = [consumer(0, 0, kind="hospital", quantity=5)]
    estimate = Estimate(town(settings, quarters=blocks, consumers=hospital), [0, 1], [1])
    baths, canteens = 200 * 52 * 50 / 40 / 2700, 250 * 365 * 6.3 / 40 / 2000
    beds, bread = 12 * 12_400 / 40 / 3100, 0.7 * 365 * 5450 / 40 / 6000
    expected = [baths + canteens + beds + bread, baths + canteens + bread]
    assert estimate.quarters["calc_services_m3h"].tolist() == approx(expected)
    assert "hospitals" in estimate.findings["services_counted"]


def test_heating_follows_degree_days_and_the_rest_follows_days():
    months = "-18;-8;2;22;22;22;22;22;22;22;22;-18"
    settings = {**CLIMATE, "climate.heating_days": 121, "climate.monthly_mean_c": months}
    summary = Estimate(town(settings, quarters=[block(residents_stove=365, heated_area_m2=1000)])).summary
    households, heating = summary["by_kind"]
    assert households["monthly_m3"][:2] == approx([31 * 150, 28 * 150])
    degree_days = np.array([40 * 31, 30 * 28, 20 * 31, *[0] * 8, 40 * 31])
    assert heating["monthly_m3"] == approx(heating["annual_m3"] * degree_days / degree_days.sum())
    assert sum(summary["by_month_m3"]) == approx(summary["annual_m3"])


def test_without_a_climate_the_year_of_heating_is_empty_and_a_note_says_why():
    estimate = Estimate(town(quarters=[block(residents_stove=100, heated_area_m2=1000)]))
    assert estimate.quarters["calc_annual_m3"].isna().all()
    assert (estimate.summary["annual_m3"], estimate.summary["annual_known_m3"]) == (None, approx(15_000))
    assert "climate.heating_days" in estimate.findings["no_climate"]


def test_without_monthly_temperatures_the_months_are_empty():
    estimate = Estimate(town(CLIMATE, quarters=[block(residents_stove=100, heated_area_m2=1000)]))
    assert estimate.summary["by_month_m3"] is None
    assert "climate.monthly_mean_c" in estimate.findings["no_monthly_climate"]


def test_the_trace_adds_up_and_does_not_grow_with_the_quarters():
    blocks = [block(residents_stove=10, heated_area_m2=100)] * 50 + [block(demand_m3h=3)]
    estimate = Estimate(town(CLIMATE, quarters=blocks, consumers=[consumer(0, 0, kind="baths", quantity=9)]))
    assert estimate.trace["formula"].tolist() == ["norm", "heating", "given", "norm"]
    row = estimate.trace.iloc[0]
    assert (row["quantity"], row["norm"], row["peak_hours"]) == (500, 6000, 1800)
    peak = sum(estimate.demand.quarters.values()).sum() + sum(estimate.demand.consumers.values()).sum()
    assert estimate.trace["peak_m3h"].sum() == approx(peak)
    assert "3.0 m³/h" in estimate.findings["no_annual_demand"]


def test_quarters_are_classed_by_their_heating():
    blocks = [
        block(residents_heater=5, heated_area_m2=90),
        block(residents_central=5, heated_area_m2=90),
        block(residents_central=5),
        block(residents_central=5, demand_m3h=1),
    ]
    estimate = Estimate(town(quarters=blocks))
    assert estimate.quarters["calc_heating"].tolist() == ["own", "mixed", "none", "given"]
    assert sum(estimate.demand.quarters.values())[3] == 1


def test_a_project_with_no_loads_has_no_demand_and_no_findings():
    estimate = Estimate(town())
    assert (estimate.summary["peak_m3h"], len(estimate.trace), estimate.findings) == (0, 0, {})


@pytest.mark.parametrize(
    ("layers", "code"),
    [
        ({"quarters": [block()]}, "no_demand"),
        (
            {"quarters": [block(demand_m3h=5)], "settings": {"gas.hydrogen_pct": 20}},
            "typed_flows_with_hydrogen",
        ),
        ({"consumers": [consumer(0, 0)]}, "no_demand"),
        ({"consumers": [consumer(0, 0, kind="baths", quantity=1, efficiency=0.8)]}, "unused_field"),
        ({"quarters": [block(residents_stove=1, annual_m3=5)]}, "unused_field"),
    ],
)
def test_a_blank_load_or_an_unused_field_is_reported(layers, code):
    assert code in Estimate(town(**layers)).findings


@pytest.mark.parametrize(
    ("settings", "fields", "words"),
    [
        ({}, {"kind": "boilerhouse", "quantity": 1}, r'fid 1\), "Kind".*Did you mean "boiler_house"'),
        ({}, {"kind": "Котельная", "quantity": 1}, 'Did you mean "boiler_house"'),
        ({}, {"kind": "лікарня", "quantity": 1}, 'Did you mean "hospital"'),
        ({}, {"kind": "baths"}, r"\(quantity\): its kind needs"),
        ({}, {"kind": "furnace", "quantity": 1}, "fuel_kg_kg"),
        ({}, {"kind": "flats_stove4", "quantity": 8}, "rated_m3h"),
        ({}, {"quantity": 8}, "has no demand"),
        ({}, {"kind": "boiler_house", "quantity": 4500}, "not in kW"),
        ({**CLIMATE, "climate.heating_design_c": 9}, {}, "heating_design_c.*Check the signs"),
        ({"climate.monthly_mean_c": "1;2;3"}, {}, "3 temperatures"),
    ],
)
def test_input_that_gives_no_demand_is_refused_with_its_place(settings, fields, words):
    with pytest.raises(InputError, match=words):
        one(settings, **fields)
