"""How far a break's simplifications take it from finer models. The manual gives these figures."""

import math

import pytest
from scipy.optimize import brentq

from tests.drawing import project, station
from tests.operations.test_leak import asked, line, main

KAPPA = 1.3


def fanno_m3h(source_kpa, length_m):
    """Adiabatic flow with friction, from a vessel through a steel pipe of 100 mm to a cleanly cut end."""
    absolute = 1000 * source_kpa + 101325

    def heating(mach):
        return 1 + (KAPPA - 1) / 2 * mach**2

    def to_sonic(mach):
        """The λ l / d after which this flow would be sonic."""
        logarithm = math.log((KAPPA + 1) / 2 * mach**2 / heating(mach))
        return (1 - mach**2) / (KAPPA * mach**2) + (KAPPA + 1) / (2 * KAPPA) * logarithm

    def flow_m3h(mach):
        flux = mach * math.sqrt(KAPPA * 0.73 / 101325) * absolute
        return 3600 * math.pi / 400 * flux * heating(mach) ** ((KAPPA + 1) / (2 - 2 * KAPPA)) / 0.73

    def left(mach):
        friction = 1.1 * 0.11 * (0.001 + 68 * 10 * 14.3e-6 / (0.0354 * flow_m3h(mach))) ** 0.25
        return to_sonic(mach) - friction * length_m / 0.1

    def above_air_pa(mach):
        at_end = brentq(lambda end: to_sonic(end) - max(left(mach), 1e-12), 1e-4, 1)
        at_start_pa = absolute * heating(mach) ** (KAPPA / (1 - KAPPA))
        return at_start_pa * mach / at_end * math.sqrt(heating(mach) / heating(at_end)) - 101325

    choked = brentq(left, 1e-3, 0.999)
    return flow_m3h(choked if above_air_pa(choked) > 0 else brentq(above_air_pa, 2e-3, choked))


@pytest.mark.parametrize("kpa", [3, 300])
@pytest.mark.parametrize(
    ("length_m", "least", "most"), [(1, 0.75, 0.78), (10, 0.87, 0.91), (100, 0.97, 1.02)]
)
def test_a_break_against_compressible_flow_to_a_clean_end(kpa, length_m, least, most):
    assert least < asked(line(kpa, 1e-6), length_m)["flow_m3h"] / fanno_m3h(kpa, length_m) < most


def test_path_flow_at_the_ends_of_a_long_segment_overstates_a_break():
    def in_pieces(count):
        step = 1000 / count
        pipes = [main((n * step, 0), (n * step + step, 0), path_flow_m3h=100 / count) for n in range(count)]
        return asked(project(pipes, [station(0, 0)]), 499)["flow_m3h"]

    assert 1 < in_pieces(1) / in_pieces(50) < 1.07
