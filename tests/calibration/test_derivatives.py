"""The adjoint Jacobian against finite differences of full solves."""

from itertools import pairwise

import numpy as np
import pytest

from gisgas.calibration.causes import BORE, SET_POINT, Cause
from gisgas.calibration.factors import Factors
from gisgas.calibration.fitting import Model, Situation
from gisgas.calibration.gauges import Readings
from gisgas.calibration.probes import FLOW, INLET, OUTLET, PIPE, Probes
from gisgas.workflow.calculate import run_calculation
from tests.drawing import consumer, pipe, point, project, quarter, station


def two_tiers(feeder="63x5.8", settings=None, **east):
    """A medium-pressure main feeds a ring from both of its ends."""
    corners = [(0, 0), (400, 0), (400, 200), (0, 200), (0, 0)]
    ring = [pipe(a, b, tier="low") for a, b in pairwise(corners)]
    mains = [
        pipe((0, -300), (0, -100), tier="medium", material="steel", size="108x4"),
        pipe((0, -100), (0, 0), tier="medium", size="63x5.8"),
        pipe((0, -100), (400, -100), (400, 0), tier="medium", size=feeder),
        pipe((400, 200), (500, 200), tier="low", path_flow_m3h=20.0),
    ]
    return project(
        ring + mains,
        [station(0, -300, 100.0), station(0, 0), station(400, 0, **east)],
        settings,
        quarters=[quarter(20, 20, 380, 180, residents_stove=900, heated_area_m2=9000)],
        consumers=[consumer(400, 200, 150.0), consumer(0, 200, 40.0)],
        addresses=[point(100, 30, flats=5), point(300, 170, flats=9)],
    )


@pytest.mark.parametrize(
    ("town", "state"),
    [
        (two_tiers(), "active"),
        (two_tiers(settings={"method.offtakes": "addresses"}), "active"),
        (two_tiers(max_flow_m3h=80.0), "limited"),
        (two_tiers(outlet_kpa=1.0), "closed"),
        (two_tiers(feeder="25x2.3"), "starved"),
    ],
    ids=["holding", "by addresses", "limited", "closed", "starved"],
)
def test_the_jacobian_is_that_of_full_solves_through_both_tiers(town, state):
    run = run_calculation(town)
    assert run.results["stations"]["calc_state"][3] == state
    probes = Probes(
        np.array([PIPE, PIPE, PIPE, OUTLET, INLET, FLOW, FLOW, FLOW]),
        np.array([1, 2, 5, 2, 2, 0, 1, 2]),
        np.array([1.0, 1.0, 0.4, 0, 0, 0, 0, 0]),
    )
    readings = Readings(np.arange(8), probes, np.full(8, 1e3), np.ones(8), np.ones(8), np.full(8, -1))
    model = Model(
        [Situation("", run.prepared, run.sizes, readings)], Factors([run.prepared], ()), lambda: None
    )
    trial = model.solve([Cause(BORE, 1), Cause(SET_POINT, 1)])
    jacobian, random = model.linearise(trial).jacobian, np.random.default_rng(1)
    for _ in range(3):
        step = 1e-4 * random.normal(size=jacobian.shape[1])
        less, more = (model.at(trial, sign * step).residual for sign in (-1, 1))
        assert jacobian @ step == pytest.approx((less - more) / 2, rel=2e-3, abs=1e-9)
