"""Designs that hold by the norm and where the houses are."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from gisgas import calculate, outages
from tests.drawing import codes, pipe, point, project, quarter, station
from tests.operations.towns import random_town

CORNERS = [(0, 0), (500, 0), (500, 250), (500, 500), (250, 500), (0, 500), (0, 0)]
HOUSES = [point(x, y, flats=1) for x in range(400, 475, 15) for y in (485, 470)]


def far_houses(addresses=HOUSES, **settings):
    """All the houses of a ring stand in its far corner."""
    pipes = [pipe(a, b, size=None) for a, b in pairwise(CORNERS)]
    quarters = [quarter(380, 380, 495, 495, 200)]
    return project(pipes, [station(0, 0)], settings, quarters=quarters, addresses=addresses)


def built(town):
    """The town with the sizes that were chosen for it. Each of its pipes is one segment."""
    segments = calculate(town)["segments"].set_index("pipe_fid")
    return replace(town, pipes=town.pipes.assign(size=segments["size"]))


def lowest_kpa(town, offtakes):
    return calculate(town.with_settings({"method.offtakes": offtakes}))["segments"]["min_kpa"].min()


@pytest.mark.parametrize(
    "settings", [{}, {"sizing.rings": "uniform"}, {"sizing.rings": "secure"}, {"sizing.min_run_m": 0}]
)
def test_the_default_design_holds_both_ways(settings):
    town = built(far_houses(**settings))
    assert min(lowest_kpa(town, "uniform"), lowest_kpa(town, "addresses")) >= 1.8
    assert not codes(calculate(town), "warning")


def test_without_addresses_the_quarters_area_stands_in_for_them():
    town = replace(built(far_houses([])), addresses=far_houses().addresses)
    by_the_norm = replace(built(far_houses([], **{"sizing.for_houses": False})), addresses=town.addresses)
    assert lowest_kpa(by_the_norm, "addresses") < 1 < 1.5 < lowest_kpa(town, "addresses")


@pytest.mark.parametrize("settings", [{"sizing.for_houses": False}, {"sizing.method": "lagrange"}])
def test_a_design_that_fails_at_the_addresses_gets_a_warning_there(settings):
    for town in (far_houses(**settings), built(far_houses(**settings))):
        results = calculate(town)
        (warning,) = results["findings"].query("code == 'low_at_addresses'").itertuples()
        assert results.ok
        assert f"falls to {lowest_kpa(built(far_houses(**settings)), 'addresses'):.3f} kPa" in warning.message
        assert min(warning.geometry.x, warning.geometry.y) >= 400


def test_the_pipe_above_carries_what_the_houses_move_to_a_station():
    pipes = [
        pipe((0, 0), (900, 0), tier="low", size="225x12.8"),
        pipe((0, -3000), (0, 0), tier="medium", size=None),
        pipe((900, -3000), (900, 0), tier="medium", size=None),
    ]
    stations = [station(x, y, kpa) for x in (0, 900) for y, kpa in ((0, 3), (-3000, 100))]
    layers = {"quarters": [quarter(0, 5, 900, 60, 900)], "addresses": [point(20, 20)]}
    sized = calculate(project(pipes, stations, **layers))
    bores = sized["pipes"]["calc_inner_mm"]
    assert bores[2] > bores[3]
    assert "low_at_addresses" not in codes(sized)


@pytest.mark.parametrize("seed", [0, 3, 6, 9])
def test_random_hilly_towns_hold_at_their_addresses(seed):
    results = calculate(random_town(seed), resize=True)
    assert results.summary["sizing"]["feasible"]
    assert results.summary["sizing"]["for_houses"]
    assert "low_at_addresses" not in codes(results)
    assert np.nanmin(results["nodes"]["pressure_kpa"]) >= 1.8


def test_addresses_of_which_none_has_a_flat_are_not_passed_over_in_silence():
    results = calculate(far_houses([point(400, 485, flats=0), point(420, 485, flats=0)]))
    assert codes(results, "warning") == ["no_addresses"]


def test_secure_rings_hold_in_every_outage_at_the_addresses_too():
    ranked = outages(far_houses(**{"sizing.rings": "secure"})).summary["ranked"]
    assert {outage["limit"] for outage in ranked} == {"none"}
