"""What a run makes of the fits. Each has 1 m³ a day and 1 a degree-day, so 0.06 + 2.4 m³/h at −25 °C."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from docx import Document

import gisgas
from benchmarks import billing
from gisgas import InputError
from gisgas.cli.main import main
from tests.drawing import CHUNSKY, ROOT, at, codes, consumer, pipe, point, project, quarter, station
from tests.metering.bills import DAYS, PEAKS, STREET, TRUTH, VOLUMES

BASE, HEATING = 0.06, 2.4
PEAK = BASE + HEATING
METERS = {"demand.basis": "meters", "climate.heating_design_c": -25}
PIPES = [pipe((0, 0), (100, 0), size="32x3"), pipe((100, 0), (200, 0), size="32x3")]
HOUSES = [point(20, 10, name="a"), point(120, 10, name="b", flats=3)]


def town(fitted, settings=None, **layers):
    rows = [
        {"layer": layer, "feature": fid, "name": layers[layer][fid - 1].get("name")} for layer, fid in fitted
    ]
    figures = {"base_m3_day": 1, "slope_m3_degree_day": 1, "heating_below_c": 15, "year_degree_days": 4000}
    drawn = project(PIPES, [station(0, 0)], {**METERS, **(settings or {})}, **layers)
    return replace(drawn, tables={"gisgas_meters": pd.DataFrame(rows).assign(**figures)})


def flow(results):
    assert results.summary["demand"]["unsupplied_m3h"] == 0
    return results["stations"]["calc_flow_m3h"].sum()


def kinds(results):
    return {kind["kind"]: kind["peak_m3h"] for kind in results.summary["demand"]["by_kind"]}


def test_a_fit_replaces_its_consumers_estimate_only_on_the_basis_of_meters():
    drawn = town([("consumers", 1)], consumers=[consumer(100, 0, 9, kind="works"), consumer(200, 0, 1)])
    results = gisgas.calculate(drawn)
    assert kinds(results) == pytest.approx({"works": BASE, "heating": HEATING, "other": 1})
    assert results["consumers"]["calc_annual_m3"][1] == pytest.approx(365 + 4000)
    assert flow(gisgas.calculate(drawn.with_settings({"demand.basis": "norms"}))) == pytest.approx(10)


@pytest.mark.parametrize("offtakes", ["uniform", "addresses"])
def test_metered_loads_follow_their_own_line_and_take_every_factor(offtakes):
    settings = {
        "demand.outdoor_c": 5,
        "climate.indoor_c": 20,
        "demand.factor": 2,
        "demand.factors.heating": 3,
    }
    drawn = town(
        [("consumers", 1), ("addresses", 1), ("addresses", 2)],
        {**settings, "method.offtakes": offtakes},
        consumers=[consumer(200, 0, load_factor=0.5)],
        quarters=[quarter(0, 5, 100, 50, 7, load_factor=0.25)],
        addresses=HOUSES,
    )
    results = gisgas.calculate(drawn)
    assert flow(results) == pytest.approx(2 * (0.5 + 0.25 + 1) * (BASE + 3 * 10 * 0.06))
    assert "typed_flows_in_weather" not in codes(results)


def test_a_metered_address_replaces_its_share_and_is_drawn_at_its_place():
    layers = {"quarters": [quarter(0, 5, 200, 50, 8)], "addresses": HOUSES}
    assert flow(gisgas.calculate(town([("addresses", 1)], **layers))) == pytest.approx(PEAK + 8 * 3 / 4)
    both = gisgas.calculate(town([("addresses", 1), ("addresses", 2)], **layers))
    assert kinds(both) == pytest.approx({"households": 2 * BASE, "heating": 2 * HEATING})

    placed = gisgas.calculate(town([("addresses", 2)], {"method.offtakes": "addresses"}, **layers))
    by_hand = gisgas.calculate(
        project(PIPES, [station(0, 0)], consumers=[consumer(20, 0, 2), consumer(120, 0, PEAK)])
    )
    assert at(placed, 200, 0)["pressure_kpa"] == pytest.approx(at(by_hand, 200, 0)["pressure_kpa"], abs=1e-6)


def test_services_stay_when_every_house_is_metered():
    layers = {"quarters": [quarter(0, 5, 200, 50, residents_stove=12)], "addresses": HOUSES}
    drawn = town(
        [("addresses", 1), ("addresses", 2)],
        {"demand.estimate_services": True, "method.offtakes": "addresses"},
        **layers,
    )
    services = gisgas.calculate(drawn.with_settings({"demand.basis": "norms"}))["quarters"][
        "calc_services_m3h"
    ][1]
    assert services > 0 and flow(gisgas.calculate(drawn)) == pytest.approx(2 * PEAK + services)


def test_two_metered_addresses_do_not_silently_stand_for_a_whole_quarter():
    drawn = town([("addresses", 2)], quarters=[quarter(0, 5, 200, 50, residents_stove=400)], addresses=HOUSES)
    assert "few_addresses" in codes(gisgas.calculate(drawn), "warning")


def test_a_metered_address_in_no_quarter_loads_its_nearest_pipe():
    results = gisgas.calculate(town([("addresses", 2)], addresses=HOUSES))
    assert list(results["segments"]["path_flow_m3h"]) == pytest.approx([0, PEAK])
    assert flow(results) == pytest.approx(PEAK) and "address_outside" in codes(results)


@pytest.mark.parametrize(
    ("fields", "total", "code"),
    [
        ({}, 8, "metered_in_quarter"),
        ({"demand_m3h": 1}, 8 + PEAK, "counted_twice"),
        ({"kind": "works"}, 8 + PEAK, None),
    ],
)
@pytest.mark.parametrize("y", [6, 0], ids=["inside", "on the street's pipe"])
def test_a_metered_consumer_in_a_quarter_is_one_of_its_houses_unless_it_says_otherwise(
    fields, total, code, y
):
    drawn = town(
        [("consumers", 1)], consumers=[consumer(100, y, **fields)], quarters=[quarter(0, 5, 200, 50, 8)]
    )
    results = gisgas.calculate(drawn)
    assert flow(results) == pytest.approx(total)
    assert {"metered_in_quarter", "counted_twice"} & set(codes(results)) == {code} - {None}


def test_a_metered_house_beyond_the_frontage_of_a_quarter_adds_to_it():
    drawn = town([("consumers", 1)], consumers=[consumer(200, 0)], quarters=[quarter(0, 5, 150, 50, 8)])
    assert flow(gisgas.calculate(drawn)) == pytest.approx(8 + PEAK)


def test_houses_that_are_taken_off_their_quarter_are_not_said_to_count_twice():
    houses = [consumer(x, 6) for x in (50, 100, 150)]
    drawn = town(
        [("consumers", n) for n in (1, 2, 3)], consumers=houses, quarters=[quarter(0, 5, 200, 50, 8)]
    )
    results = gisgas.calculate(drawn)
    assert flow(results) == pytest.approx(8) and "counted_twice" not in codes(results)


@pytest.mark.parametrize("quality", ["fair", "poor"])
def test_a_run_warns_of_loads_that_rest_on_poor_fits(quality):
    drawn = town([("consumers", 1)], consumers=[consumer(100, 0)])
    drawn = replace(drawn, tables={"gisgas_meters": drawn.tables["gisgas_meters"].assign(quality=quality)})
    assert ("poor_fit" in codes(gisgas.calculate(drawn), "warning")) == (quality == "poor")


def test_metered_flats_leave_their_pool():
    flats = [consumer(x, 0, kind="flats_stove4", quantity=5, rated_m3h=1.2) for x in (100, 150, 200)]
    others = gisgas.calculate(project(PIPES, [station(0, 0)], consumers=flats[1:]))
    assert flow(gisgas.calculate(town([("consumers", 1)], consumers=flats))) == pytest.approx(
        flow(others) + PEAK
    )


def test_a_fit_follows_a_renumbered_feature_and_never_passes_to_another():
    drawn = town([("consumers", 1)], consumers=[consumer(100, 0, 1, name="a"), consumer(200, 0, 1, name="b")])
    swapped = gisgas.calculate(replace(drawn, consumers=drawn.consumers.set_axis([2, 1], axis=0)))
    assert list(swapped["consumers"]["calc_demand_m3h"]) == pytest.approx([1, PEAK])
    deleted = gisgas.calculate(replace(drawn, consumers=drawn.consumers.tail(1).set_axis([1], axis=0)))
    assert flow(deleted) == pytest.approx(1) and "meter_without_feature" in codes(deleted, "warning")


def test_fits_that_cannot_serve_are_refused():
    drawn = town([("consumers", 1)], consumers=[consumer(100, 0, 1)])
    for wrong, complaint in (
        (replace(drawn, tables={}), r"demand.basis\): .*no fits"),
        (drawn.with_settings({"demand.heating_below_c": 12}), "were fitted for 15 °C"),
        (drawn.with_settings({"climate.heating_design_c": None}), "needs the design day"),
        (
            town([("consumers", 1)] * 2, consumers=[consumer(100, 0, 1)]),
            "row 1: its feature has a fit in an earlier",
        ),
    ):
        with pytest.raises(InputError, match=complaint):
            gisgas.calculate(wrong)


def test_from_the_export_to_the_note(tmp_path, capsys):
    file, bills, weather, note = (str(tmp_path / name) for name in ("a.gpkg", "b.csv", "w.csv", "n.docx"))
    gisgas.write_results(gisgas.calculate(STREET), file)
    billing.by_month(TRUTH.names, VOLUMES).to_csv(bills, index=False)
    DAYS.to_csv(weather, index=False)
    assert main(["meters", file, bills, "--weather", weather]) == 0
    assert "--set demand.basis=meters" in capsys.readouterr().out
    assert flow(gisgas.read_results(file)) == pytest.approx(2)

    assert main(["run", file, "--set", "demand.basis=meters", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["demand"]["meters"]["peak_m3h"] == pytest.approx(
        sum(PEAKS), rel=1e-3
    )
    assert main(["report", file, "-o", note]) == 0
    assert any("fitted to its bills" in paragraph.text for paragraph in Document(note).paragraphs)

    billing.by_month(["Nobody", "Else"], VOLUMES).to_csv(bills, index=False)
    assert main(["meters", file, bills, "--weather", weather]) == 1
    assert len(gisgas.read_project(file).tables["gisgas_meters"]) == 2
    billing.by_month(TRUTH.names, 2 * VOLUMES).to_csv(bills, index=False)
    assert main(["meters", file, bills, "--weather", weather]) == 0
    with pytest.raises(InputError, match="Calculate"):
        gisgas.read_results(file)


def test_the_example_of_the_manual(tmp_path):
    """A plain line through the six sound months, by numpy."""
    page = (ROOT / "docs" / "meters.md").read_text(encoding="utf-8")
    files = [tmp_path / "bills.csv", tmp_path / "weather.csv"]
    for path, text in zip(files, re.findall(r"```csv\n(.*?)```", page, re.S), strict=True):
        path.write_text(text, encoding="utf-8")
    summary = gisgas.meters(gisgas.read_project(CHUNSKY), *files).summary
    daily = 1000 * np.array([2790, 2420, 2280, 1490, 410, 300]) / [31, 29, 31, 30, 30, 31] / billing.TO_BILLED
    by_hand = 0.06 * np.polyval(np.polyfit([34, 32, 26, 18, 2, 0], daily, 1), 15 + 39)
    assert summary["peak_m3h"] == pytest.approx(by_hand, rel=0.01)
    assert f"a peak of {summary['peak_m3h']:.0f} m³/h" in page
    assert list(summary["left_out"]) == ["outlier"] and list(summary["unmatched"]) == ["unknown"]
