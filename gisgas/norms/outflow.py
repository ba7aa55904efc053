"""Gas that escapes through an opening, by Saint-Venant and Wantzel's formula for a nozzle."""

import math
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats
from .flow import ATMOSPHERE_KPA

KAPPA = 1.3
"""The ratio of the specific heats of natural gas."""
CRITICAL_RATIO = (2 / (KAPPA + 1)) ** (KAPPA / (KAPPA - 1))
"""0.546. Where the air's pressure is less than this share of the gas's, the jet is sonic, or *choked*."""


@dataclass(frozen=True)
class Opening:
    """A round opening to the air, and the gas behind it. Pressures are gauge, and flows at 0 °C."""

    diameter_mm: float
    discharge: float
    density_kg_m3: float
    """At normal conditions."""
    expansion: float = 1.0
    air_kpa: float = ATMOSPHERE_KPA

    @property
    def area_m2(self) -> float:
        return math.pi / 4e6 * self.diameter_mm**2

    def inside_kg_m3(self, pressure_kpa: Floats) -> Floats:
        """The density of the gas in the pipe: ρ = ρ0 (P / 101.325) · 273.15 / (z T)."""
        return self.density_kg_m3 * (pressure_kpa + self.air_kpa) / (ATMOSPHERE_KPA * self.expansion)

    def ratio(self, pressure_kpa: Floats) -> Floats:
        """The pressure in the jet over that in the pipe: r = max(Pa / P, 0.546)."""
        return np.clip(self.air_kpa / (pressure_kpa + self.air_kpa), CRITICAL_RATIO, 1.0)

    def flow_m3h(self, pressure_kpa: Floats) -> Floats:
        """Q = 3600 (C A / ρ0) √(2 ρ P κ/(κ−1) (r^(2/κ) − r^((κ+1)/κ))), with P absolute, in Pa.

        >>> Opening(10, 0.72, 0.73).flow_m3h(np.array([3.0, 300.0])).round(1).tolist()
        [18.4, 200.4]
        """
        ratio = self.ratio(pressure_kpa)
        return self._m3h_per_kpa * (pressure_kpa + self.air_kpa) * np.sqrt(_flow_function(ratio))

    def pressure_kpa(self, flow_m3h: Floats) -> Floats:
        """The inverse of `flow_m3h`.

        A choked flow is in proportion to P. Below that it is in proportion to Pa √(x² − x), where
        x = (P / Pa)^((κ−1)/κ), which is a quadratic in x.

        >>> Opening(10, 0.72, 0.73).pressure_kpa(np.array([18.4, 200.4])).round().tolist()
        [3.0, 300.0]
        """
        scaled = flow_m3h / (self._m3h_per_kpa * self.air_kpa)
        choked = scaled / np.sqrt(_flow_function(np.array(CRITICAL_RATIO))) - 1
        x_less_one = scaled**2 / (0.5 + np.sqrt(0.25 + scaled**2))
        subsonic = np.expm1(np.log1p(x_less_one) * KAPPA / (KAPPA - 1))
        return self.air_kpa * np.where(choked > 1 / CRITICAL_RATIO - 1, choked, subsonic)

    @property
    def _m3h_per_kpa(self) -> float:
        """All the factors of the flow but P and the flow function."""
        density_per_pa = self.density_kg_m3 / (1000 * ATMOSPHERE_KPA * self.expansion)
        kg_s_per_pa = self.discharge * self.area_m2 * math.sqrt(2 * density_per_pa * KAPPA / (KAPPA - 1))
        return 3600 * 1000 * kg_s_per_pa / self.density_kg_m3


def _flow_function(ratio: Floats) -> Floats:
    return np.asarray(ratio ** (2 / KAPPA) - ratio ** ((KAPPA + 1) / KAPPA))
