import json
import math

import pytest

from gisgas import InputError, Project, calculate
from tests.drawing import at, codes, consumer, layer, pipe, point, project, station


def blasius_pa(flow, length_m, bore_cm):
    reynolds = 0.0354 * flow / (bore_cm * 14.3e-6)
    return 1.1 * 626.1 * 0.3164 / reynolds**0.25 * flow**2 * 0.73 * length_m / bore_cm**5


def test_a_low_pressure_pipe_loses_what_the_formula_says():
    results = calculate(
        project([pipe((0, 0), (400, 0), path_flow_m3h=40)], [station(0, 0)], consumers=[consumer(400, 0, 80)])
    )
    segment = results["segments"].iloc[0]
    assert segment["flow_m3h"] == 100
    assert segment["drop_pa"] == pytest.approx(blasius_pa(100, 400, 9.74))
    assert segment["velocity_ms"] == pytest.approx(120 / 3600 * 101.325 / 104.325 / (math.pi * 0.0974**2 / 4))


def test_medium_pressure_squares_absolute_pressures_and_scales_with_temperature():
    settings = {"gas.temperature_c": 20, "gas.z": 0.99}
    results = calculate(
        project([pipe((0, 0), (4000, 0))], [station(0, 0, 100)], settings, consumers=[consumer(4000, 0, 300)])
    )
    squared_mpa = blasius_pa(300, 4000, 9.74) / 626.1 * 1.2687e-4 * 0.99 * 293.15 / 273.15
    assert at(results, 4000, 0)["pressure_kpa"] == pytest.approx(
        1000 * math.sqrt(0.201325**2 - squared_mpa) - 101.325
    )


def test_a_regulator_closes_rather_than_pass_gas_backwards():
    stations = [station(0, 0, 3, name="A"), station(200, 0, 2.5, name="B")]
    results = calculate(project([pipe((0, 0), (200, 0))], stations, consumers=[consumer(100, 0, 50)]))
    assert results["stations"]["calc_state"].tolist() == ["active", "closed"]
    assert results["stations"]["calc_flow_m3h"].tolist() == pytest.approx([50, 0])
    assert at(results, 200, 0)["pressure_kpa"] == pytest.approx(3 - blasius_pa(50, 100, 9.74) / 1000)
    assert set(results["nodes"]["station"]) == {"A"}


def test_stations_on_one_node_share_its_load_unless_one_is_set_lower():
    stations = [station(0, 0), station(0, 0), station(0, 0, 2)]
    results = calculate(project([pipe((0, 0), (200, 0))], stations, consumers=[consumer(200, 0, 50)]))
    assert results["stations"]["calc_flow_m3h"].tolist() == [25, 25, 0]


def test_a_node_belongs_to_the_station_that_gives_most_of_its_gas():
    # B gives 40 % of the gas at the hub through the largest single stream; A gives 60 % through two.
    pipes = [
        pipe((0, 0), (100, 50), (200, 0), length_m=300),
        pipe((0, 0), (100, -50), (200, 0), length_m=300),
        pipe((400, 0), (200, 0)),
    ]
    stations = [station(0, 0, name="A"), station(400, 0, name="B")]
    results = calculate(project(pipes, stations, consumers=[consumer(200, 0, 200)]))
    assert results["segments"]["flow_m3h"].idxmax() == 3
    assert at(results, 200, 0)["station"] == "A"


def test_a_starved_regulator_passes_on_what_reaches_it():
    pipes = [
        pipe((0, 0), (9000, 0), length_m=2000, tier="high", material="steel", size="57x3"),
        pipe((9000, 0), (9500, 0), tier="medium"),
    ]
    results = calculate(
        project(pipes, [station(0, 0, 400), station(9000, 0, 300)], consumers=[consumer(9500, 0, 300)])
    )
    starved = results["stations"].iloc[1]
    assert starved["calc_state"] == "starved"
    assert starved["calc_outlet_kpa"] == pytest.approx(starved["calc_inlet_kpa"])
    assert 0 < starved["calc_outlet_kpa"] < 300
    assert "station_starved" in codes(results, "error")


def test_a_source_cannot_raise_its_own_inlet_pressure():
    results = calculate(project([pipe((0, 0), (100, 0))], [station(0, 0, 300, inlet_kpa=200)]))
    assert results["nodes"]["pressure_kpa"].tolist() == pytest.approx([200, 200])
    assert "station_starved" in codes(results, "error")


def test_a_starved_station_hands_its_load_to_its_neighbour():
    pipes = [
        pipe((0, 0), (0, 3000), tier="medium", size="32x3"),
        pipe((0, 0), (400, 0), (400, 3000), tier="medium"),
        pipe((0, 3000), (400, 3000), tier="low", size="160x9.1"),
    ]
    stations = [station(0, 0, 100), station(0, 3000), station(400, 3000)]
    results = calculate(project(pipes, stations, consumers=[consumer(100, 3000, 300)]))
    head, weak, strong = (row for _, row in results["stations"].iterrows())
    assert (weak["calc_state"], strong["calc_state"]) == ("starved", "active")
    assert weak["calc_outlet_kpa"] == pytest.approx(weak["calc_inlet_kpa"], abs=1e-5)
    assert weak["calc_flow_m3h"] + strong["calc_flow_m3h"] == pytest.approx(head["calc_flow_m3h"]) == 300
    squared_mpa = blasius_pa(weak["calc_flow_m3h"], 3000, 2.6) / 626.1 * 1.2687e-4
    assert weak["calc_inlet_kpa"] == pytest.approx(
        1000 * math.sqrt(0.201325**2 - squared_mpa) - 101.325, abs=1e-4
    )
    assert "overloaded" not in codes(results)


def test_a_consumer_and_a_station_that_get_less_than_they_need_are_errors():
    pipes = [pipe((0, 0), (3000, 0), tier="medium", size="63x5.8"), pipe((3000, 0), (3100, 0), tier="low")]
    stations = [station(0, 0, 100), station(3000, 0, min_inlet_kpa=99)]
    results = calculate(project(pipes, stations, consumers=[consumer(3100, 0, 100, min_pressure_kpa=2.99)]))
    assert sorted(results["findings"].query("code == 'low_inlet'")["layer"]) == ["consumers", "stations"]


MAIN = [pipe((0, 0), (100, 0)), pipe((100, 0), (400, 0), name="Lenina 3"), pipe((400, 0), (500, 0))]
FAULTS = {
    "island": (
        project([MAIN[0], MAIN[2]], [station(0, 0)], consumers=[consumer(500, 0, 90)]),
        "unsupplied",
        2,
        90,
    ),
    "closed pipe": (
        project(
            [MAIN[0], {**MAIN[1], "closed": True}, MAIN[2]], [station(0, 0)], consumers=[consumer(500, 0, 90)]
        ),
        "unsupplied",
        3,
        90,
    ),
    "closed valve": (
        project(MAIN, [station(0, 0)], consumers=[consumer(500, 0, 90)], valves=[point(0, 0, closed=True)]),
        "unsupplied",
        2,
        90,
    ),
    "on a closed pipe": (
        project([MAIN[0], {**MAIN[1], "closed": True}], [station(0, 0)], consumers=[consumer(300, 0, 90)]),
        "unsupplied",
        1,
        90,
    ),
    "all closed": (
        project([{**MAIN[0], "closed": True}], [station(0, 0)], consumers=[consumer(100, 0, 90)]),
        "unsupplied",
        1,
        90,
    ),
    "overload": (
        project(
            [MAIN[0], {**MAIN[1], "size": "32x3"}, MAIN[2]], [station(0, 0)], consumers=[consumer(500, 0, 90)]
        ),
        "overloaded",
        2,
        0,
    ),
    "medium overload": (
        project(
            [MAIN[0], {**MAIN[1], "size": "32x3"}], [station(0, 0, 100)], consumers=[consumer(400, 0, 900)]
        ),
        "overloaded",
        2,
        0,
    ),
    "overload before an idle dead end": (
        project(
            [MAIN[0], {**MAIN[1], "size": "32x3"}, pipe((400, 0), (400, 50))],
            [station(0, 0, 100)],
            consumers=[consumer(400, 0, 900)],
        ),
        "overloaded",
        2,
        0,
    ),
    "station astray": (
        project(MAIN, [station(0, 50)], consumers=[consumer(500, 0, 90)]),
        "station_unconnected",
        1,
        90,
    ),
}


@pytest.mark.parametrize(("drawn", "code", "feature", "unsupplied"), FAULTS.values(), ids=FAULTS)
def test_a_fault_gives_a_located_finding_and_no_nonsense(drawn, code, feature, unsupplied):
    results = calculate(drawn)
    finding = results["findings"].query("code == @code and severity == 'error'").iloc[0]
    assert finding["feature"] == feature
    assert f"(fid {feature})" in finding["message"]
    assert finding.geometry is not None
    assert not results["findings"]["message"].str.contains(r"\bnan\b|\binf\b").any()
    assert not (results["nodes"]["pressure_kpa"] < 0).any()
    assert results.summary["demand"]["unsupplied_m3h"] == unsupplied
    json.dumps(results.summary, allow_nan=False)


def test_a_project_with_no_station_is_refused():
    with pytest.raises(InputError, match="stations"):
        calculate(Project(layer(MAIN), layer([station(0, 0)]).iloc[:0]))


def test_each_of_many_stations_on_one_main_supplies_the_houses_beside_it():
    stations = [station(100 * i, 0, name=f"S{i}") for i in range(70)]
    houses = [consumer(100 * i + 30, 0, 20) for i in range(69)]
    results = calculate(project([pipe((0, 0), (6900, 0))], stations, consumers=houses))
    suppliers = results["nodes"]["station"][results["consumers"]["calc_node"].to_numpy(int)]
    assert suppliers.tolist() == [f"S{i}" for i in range(69)]
