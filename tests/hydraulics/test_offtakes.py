import numpy as np
import pytest

from gisgas import InputError, calculate
from tests.drawing import at, codes, consumer, pipe, point, project, quarter, station


def dead_end_loss(ends, **settings):
    drawn = pipe(*ends, path_flow_m3h=350, size="110x6.3", roughness_mm=0)
    return 5 - calculate(project([drawn], [station(0, 0, 5)], settings))["nodes"]["pressure_kpa"].min()


@pytest.mark.parametrize("ends", [[(0, 0), (100, 0)], [(100, 0), (0, 0)]])
@pytest.mark.parametrize(("count", "percent"), [(1, 70), (5, 37), (2000, 18)])
def test_the_norm_understates_the_loss_on_a_dead_end(ends, count, percent):
    refined = dead_end_loss(ends, **{"method.offtakes": "concentrated", "method.households": count})
    assert 100 * (1 - dead_end_loss(ends) / refined) == pytest.approx(percent, abs=0.5)


def test_concentrated_offtakes_need_the_number_of_households():
    with pytest.raises(InputError, match=r"method\.households"):
        dead_end_loss([(0, 0), (100, 0)], **{"method.offtakes": "concentrated"})


def between_two_stations(**settings):
    drawn = pipe((0, 0), (1000, 0), path_flow_m3h=150, size="63x3.6")
    return calculate(project([drawn], [station(0, 0), station(1000, 0)], settings))


def test_the_lowest_pressure_inside_a_segment_counts_and_is_mapped():
    results = between_two_stations(**{"method.offtakes": "concentrated", "method.households": 100})
    lowest = results["low_points"].iloc[0]
    assert results["nodes"]["pressure_kpa"].tolist() == pytest.approx([3, 3])
    assert lowest.geometry.x == pytest.approx(500, abs=15)
    assert (
        lowest["pressure_kpa"]
        == results["segments"]["min_kpa"].iloc[0]
        == results.summary["tiers"][0]["min_kpa"]
    )
    assert codes(results, "error") == ["low_pressure"]


def test_the_norms_method_warns_of_a_low_point_that_it_cannot_see():
    assert "low_between_nodes" in codes(between_two_stations(), "warning")


RING = [pipe((0, 0), (300, 0), (300, 200), size="63x3.6"), pipe((0, 0), (0, 200), (300, 200), size="75x4.3")]


def test_addresses_give_the_pressures_of_the_same_houses_as_consumers():
    random = np.random.default_rng(3)
    houses, flats = random.uniform((5, 5), (295, 195), (60, 2)), random.integers(1, 9, 60)
    by_address = calculate(
        project(
            RING,
            [station(0, 0)],
            {"method.offtakes": "addresses"},
            quarters=[quarter(1, 1, 299, 199, 120)],
            addresses=[point(x, y, flats=n) for (x, y), n in zip(houses, flats, strict=True)],
        )
    )
    loads = [consumer(x, y, 120 * n / flats.sum()) for (x, y), n in zip(houses, flats, strict=True)]
    one_by_one = calculate(project(RING, [station(0, 0)], consumers=loads))
    assert at(by_address, 300, 200)["pressure_kpa"] == pytest.approx(
        at(one_by_one, 300, 200)["pressure_kpa"], abs=1e-6
    )
    for field in ("calc_min_kpa", "calc_velocity_ms"):
        np.testing.assert_allclose(by_address["pipes"][field], one_by_one["pipes"][field], rtol=1e-5)


def test_stray_addresses_and_quarters_without_any_are_reported_and_no_load_is_lost():
    results = calculate(
        project(
            RING,
            [station(0, 0)],
            {"method.offtakes": "addresses"},
            quarters=[quarter(1, 1, 100, 199, 30), quarter(150, 1, 299, 199, 20)],
            addresses=[point(50, 20), point(120, 100)],
        )
    )
    assert {"address_outside", "no_addresses"} <= set(codes(results, "warning"))
    assert results["stations"]["calc_flow_m3h"].iloc[0] == pytest.approx(50)


@pytest.mark.parametrize(
    ("method", "drawn"),
    [
        ("z", pipe((0, 0, 100), (100, 0, 130))),
        ("z", pipe((100, 0, 130), (0, 0, 100))),
        ("rise", pipe((0, 0), (100, 0), rise_m=30)),
        ("rise", pipe((100, 0), (0, 0), rise_m=-30)),
    ],
)
def test_low_pressure_gas_gains_pressure_as_it_rises(method, drawn):
    loads = [consumer(100, 0, 80), consumer(50, 0, 10)]
    as_long = pipe((0, 0), (100, 0), length_m=(100**2 + 30**2) ** 0.5)
    level = calculate(project([as_long], [station(0, 0)], consumers=loads))
    sloped = calculate(project([drawn], [station(0, 0)], {"method.heights": method}, consumers=loads))
    gain = sloped["consumers"]["calc_min_kpa"] - level["consumers"]["calc_min_kpa"]
    assert gain.tolist() == pytest.approx([9.81 * rise * (1.293 - 0.73) / 1000 for rise in (30, 15)])


def test_heights_that_are_missing_or_do_not_add_up_are_not_passed_over():
    with pytest.raises(InputError, match="fid 1"):
        calculate(project(RING, [station(0, 0)], {"method.heights": "z"}))
    uneven = [{**RING[0], "rise_m": 12}, RING[1]]
    assert "height_mismatch" in codes(calculate(project(uneven, [station(0, 0)], {"method.heights": "rise"})))


def test_pipes_above_low_pressure_may_lack_heights():
    pipes = [pipe((0, 0, 5), (200, 0, 15), tier="low"), pipe((0, 0), (-200, 0), tier="medium")]
    results = calculate(project(pipes, [station(0, 0), station(-200, 0, 100)], {"method.heights": "z"}))
    assert at(results, 200, 0)["pressure_kpa"] == pytest.approx(3 + 9.81 * 10 * (1.293 - 0.73) / 1000)


@pytest.mark.parametrize("method", ["z", "rise"])
def test_heights_that_nobody_filled_in_are_reported(method):
    drawn = project([pipe((0, 0, 0), (200, 0, 0))], [station(0, 0)], {"method.heights": method})
    assert codes(calculate(drawn), "warning") == ["no_heights", "no_load"]


def test_an_address_in_a_valley_is_at_the_height_of_the_line_there():
    results = calculate(
        project(
            [pipe((0, 0, 100), (100, 0, 60), (200, 0, 100))],
            [station(0, 0)],
            {"method.heights": "z", "method.offtakes": "addresses"},
            quarters=[quarter(0, 1, 200, 50, 1e-6)],
            addresses=[point(100, 10)],
        )
    )
    assert results["low_points"]["pressure_kpa"].tolist() == pytest.approx(
        [3 - 9.81 * 40 * (1.293 - 0.73) / 1000]
    )


def test_an_address_far_from_every_pipe_is_reported():
    drawn = project(
        [pipe((0, 0), (200, 0))],
        [station(0, 0)],
        {"method.offtakes": "addresses"},
        quarters=[quarter(0, 1, 200, 900, 50)],
        addresses=[point(100, 20), point(100, 800)],
    )
    assert calculate(drawn)["findings"].query("code == 'far_from_pipe'")["feature"].tolist() == [2]
