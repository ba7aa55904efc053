"""Doubtful values are flagged where they stand, and their honest neighbours are not."""

import pytest

from gisgas import calculate, read_project
from gisgas.model.codes import SECTIONS
from gisgas.plausibility.family import CHECKS
from tests.doubts import LOAD, MAIN, SOURCE, doubts, street
from tests.drawing import CHUNSKY, codes, consumer, pipe, point, project, quarter, station

BLOCK = (10, 10, 290, 100)
STOVES = {"kind": "flats_stove4", "quantity": 60, "rated_m3h": 1.2}
TWO_TIERS = {
    "pipes": [
        pipe((-500, 0), (0, 0), (0, 1), (300, 1), tier="medium", size="63x5.8"),
        {**MAIN, "tier": "low"},
    ],
    "stations": [station(-500, 0, 300), station(0, 0, name="ГРП-1")],
}


def main(**fields):
    return {"pipes": [{**MAIN, **fields}]}


def source(outlet_kpa=3.0, **fields):
    return {"stations": [station(0, 0, outlet_kpa, **fields)]}


def load(demand_m3h=None, **fields):
    return {"consumers": [consumer(300, 0, demand_m3h, **fields)]}


def block(demand_m3h=None, **fields):
    return {"quarters": [quarter(*BLOCK, demand_m3h, **fields)], "consumers": []}


def beside(*loads):
    """The street with both pressures. The medium-pressure pipe is 1 m nearer to the north side."""
    return {**TWO_TIERS, "consumers": [*loads, consumer(300, -12, 40)]}


def setting(key, value):
    return {"settings": {key: value}}


def between_wide_pipes(size):
    wide = {"size": "225x12.8"}
    middle = pipe((100, 0), (110, 0), size=size)
    return {"pipes": [pipe((0, 0), (100, 0), **wide), middle, pipe((110, 0), (300, 0), **wide)]}


# fmt: off
FAULTS = {
    "bore over size": (main(size="63x5.8", inner_mm=97.4), "contradiction pipes 1", "51.4 mm"),
    "outer diameter as bore": (main(inner_mm=110), "contradiction pipes 1", "97.4 mm"),
    "bore of a smaller size": (main(inner_mm=51.4), "contradiction pipes 1", "97.4 mm"),
    "size of other material": (main(material="steel", size="160x9.1"), "contradiction pipes 1", "of polyeth"),
    "wall of other material": (main(material="steel", size="50x4.6"), "contradiction pipes 1", "of polyeth"),
    "steel size, no material": (main(material=None, size="108x4"), "contradiction pipes 1", "of steel"),
    "nominal bore as outer": (main(material="steel", size="100x4"), "contradiction pipes 1", "nominal bore"),
    "bore in cm": (main(size=None, inner_mm=9.7), "wrong_unit pipes 1", "not cm"),
    "roughness in m": (main(roughness_mm=0.000007), "wrong_unit pipes 1", "0.007 mm is usual"),
    "roughness in µm": (main(roughness_mm=7), "wrong_unit pipes 1", "0.007 mm is usual"),
    "smooth steel": (main(material="steel", size="108x4", roughness_mm=0), "wrong_unit pipes 1", "0.1 mm"),
    "length in km": (main(length_m=0.3), "stated_length pipes 1", "not km"),
    "neck": (between_wide_pipes("25x2.3"), "neck pipes 2", "199 mm"),
    "set point in MPa": ({**source(0.3), **main(size=None)}, "set_point stations 1", "is 300 kPa"),
    "highest set point in MPa": (source(1.2), "set_point stations 1", "is 1200 kPa"),
    "inlet in Pa": (source(inlet_kpa=300_000), "wrong_unit stations 1", "in Pa"),
    "least inlet in MPa": (source(min_inlet_kpa=0.1), "wrong_unit stations 1", "in MPa"),
    "need in MPa": ({**source(300), **load(40, min_pressure_kpa=0.2)}, "wrong_unit consumers 1", "in MPa"),
    "need in Pa": (load(40, min_pressure_kpa=2000), "wrong_unit consumers 1", "in Pa"),
    "own outlet in MPa": ({**source(300), **load(40, outlet_kpa=0.03)}, "wrong_unit consumers 1", "in MPa"),
    "inlet against its pipe": (
        {**beside(), "stations": [station(-500, 0, 30), station(0, 0, inlet_kpa=300)]},
        "contradiction stations 2", "works at 30 kPa",
    ),
    "flats on medium": (beside(consumer(290, 12, **STOVES)), "appliance_pressure consumers 1", "300 kPa"),
    "flats behind a high outlet": (
        beside(consumer(290, 12, outlet_kpa=30, **STOVES)), "appliance_pressure consumers 1", "30 kPa",
    ),
    "residents on 30 mbar": (
        {**source(30), **load(kind="residents_stove", quantity=90)}, "appliance_pressure consumers 1", "30",
    ),
    "a load between two tiers": (beside(consumer(290, 12, 5)), "appliance_pressure consumers 1", "12.0 m"),
    "quarter on medium": ({**source(300), **block(50)}, "appliance_pressure quarters 1", "medium"),
    "addresses on high": (
        {**source(1200), **block(50), "addresses": [point(50, 20)],
         **setting("method.offtakes", "addresses")},
        "appliance_pressure quarters 1", "high",
    ),
    "nothing left after the loss": (source(1.5), "appliance_pressure stations 1", "0.30 kPa"),
    "no load": ({"consumers": []}, "no_load", "Nothing takes gas"),
    "all loads 0": (load(0), "no_load", "Nothing takes gas"),
    "flow in thousands": (load(0.04), "wrong_unit consumers 1", "thousands"),
    "works in thousands": (load(1.2, kind="works"), "wrong_unit consumers 1", "thousands"),
    "path flow in thousands": (main(path_flow_m3h=0.02), "wrong_unit pipes 1", "thousands"),
    "all flows in thousands": (
        {**source(600), **main(size="315x28.6"), "consumers": [consumer(x, 0, 2.5) for x in (100, 200, 300)]},
        "wrong_unit pipes 1", "only 7.5 m³/h",
    ),
    "flow limit in thousands": (
        {**load(400), "stations": [station(0, 0), station(300, 0, max_flow_m3h=0.5)]},
        "wrong_unit stations 2", "max_flow_m3h",
    ),
    "boiler house in kW": (
        {**source(300), **load(kind="boiler_house", quantity=500)}, "wrong_unit consumers 1", "not kW",
    ),
    "a year's gas as an hour's": (block(3000, residents_stove=20), "wrong_unit quarters 1", "not a year"),
    "flat's boiler in kW": (load(**STOVES, heating_rated_m3h=24), "wrong_unit consumers 1", "not in kW"),
    "year in thousands": (load(40, annual_m3=120), "contradiction consumers 1", "3.0 hours"),
    "year too long": (block(40, annual_m3=4e7), "contradiction quarters 1", "1000000.0 hours"),
    "floor in thousands": (block(residents_stove=90, heated_area_m2=2.7), "wrong_unit quarters 1", "m²"),
    "zero for empty": ({**block(0, residents_stove=90), **load(40)}, "contradiction quarters 1", "empty"),
    "nines": ({**source(300), **load(9999)}, "placeholder consumers 1", "not known"),
    "crowd": (block(residents_stove=9000), "contradiction quarters 1", "2.52 ha"),
    "heating value in kcal": (setting("gas.lhv_kj_m3", 8000), "unlikely_gas", "not kcal"),
    "relative density": (setting("gas.density_kg_m3", 0.56), "unlikely_gas", "relative to air"),
    "propane's density alone": (setting("gas.density_kg_m3", 2.0), "unlikely_gas", "35840 kJ"),
    "viscosity tenfold": (setting("gas.viscosity_m2_s", 1.43e-4), "unlikely_gas", "viscosity"),
    "loss in daPa": (setting("limits.low_drop_pa", 120), "wrong_unit", "limits.low_drop_pa"),
    "least bore in m": (setting("sizing.min_inner_mm", 0.05), "wrong_unit", "Least bore, mm"),
}
HONEST = {
    "nominal bore": main(inner_mm=100),
    "seamless steel of a shared diameter": main(material="steel", size="140x5"),
    "smooth polyethylene": main(roughness_mm=0),
    "old steel": main(material="steel_used", size="108x4", roughness_mm=2),
    "a step down and up": between_wide_pipes("110x6.3"),
    "a German house pressure": source(2.3),
    "flats with their tier": beside(consumer(290, 12, tier="low", **STOVES)),
    "flats with a regulator": beside(consumer(290, 12, outlet_kpa=2.2, **STOVES)),
    "a load drawn on the higher pipe": beside(consumer(290, 1, 5)),
    "a quarter with house regulators": {**source(300), **block(50, tier="medium")},
    "one stove": load(1.2),
    "propane": setting("gas.composition.C3H8", 100),
    "hydrogen": setting("gas.hydrogen_pct", 100),
    "biogas": {"settings": {"gas.density_kg_m3": 1.2, "gas.lhv_kj_m3": 21_500}},
    "no rule on runs": setting("sizing.min_run_m", 0),
}
# fmt: on


@pytest.mark.parametrize("fault", FAULTS)
def test_a_doubtful_value_gets_one_warning_that_names_its_cause(fault):
    change, expected, words = FAULTS[fault]
    ((where, finding),) = doubts(street(**change)).items()
    assert (where, finding.severity) == (expected, "warning")
    assert words in finding.text.render()


@pytest.mark.parametrize("case", HONEST)
def test_an_unusual_but_honest_value_is_not_flagged(case):
    assert not doubts(street(**HONEST[case]))


def test_a_plain_street_has_nothing_to_flag():
    results = calculate(project([MAIN], [SOURCE], consumers=[LOAD]))
    assert not codes(results, "warning") + codes(results, "error")
    assert results["consumers"]["calc_min_kpa"].item() == pytest.approx(2.913, abs=5e-4)


@pytest.mark.parametrize("name", ["chunsky", "village", "trunk_line"])
def test_the_samples_have_nothing_to_flag(name):
    assert not doubts(read_project(CHUNSKY.with_name(f"{name}.gpkg")))


def test_a_doubt_reaches_the_results_and_leaves_them_ok():
    results = calculate(street(consumers=[]))
    assert (codes(results, "warning"), results.ok) == (["no_load"], True)


def test_many_features_with_one_cause_make_one_finding_that_names_the_others():
    pipes = [pipe((10 * i, 0), (10 * i + 10, 0), length_m=0.01) for i in range(30)]
    ((where, finding),) = doubts(street(pipes=pipes)).items()
    assert where == "stated_length pipes 1"
    assert "Other features like it: 29 (fid 2, 3, 4," in finding.text.render()
    assert finding.text.render("ru").endswith("20, 21, …).")
    assert len(doubts(street(pipes=pipes[:5]))) == 5


def test_every_check_is_run_once_and_only_a_set_point_can_fail_a_run():
    assert len(set(CHECKS)) == len(CHECKS)
    assert [code.name for code in SECTIONS["Plausibility"] if code.severity == "error"] == ["set_point"]
