"""The catalogues, and findings about the sizes and materials that were typed."""

import numpy as np
import pandas as pd

from ..hydraulics.case import Case, Sizes
from ..model.arrays import Bools
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import MATERIALS, TIER_NAMES
from ..model.text import msg
from ..model.values import parse_size
from ..network.graphs import least_by
from ..norms.tables import load_table

_SDR_ROUNDING = 1.02


def load_catalogues(inputs: Inputs) -> pd.DataFrame:
    """The table `pipes` with `inner_mm` and `sdr`, smallest bore first."""
    table = load_table("pipes", inputs.tables)
    outer, wall = np.reshape([parse_size(size) for size in table["size"]], (-1, 2)).T
    material = table["material"].where(table["material"] != "", inputs.settings["method.material"])
    table = table.assign(material=material, inner_mm=outer - 2 * wall, sdr=outer / wall)
    return table.sort_values("inner_mm", kind="stable")


def check_given(case: Case, given: Sizes, inputs: Inputs, findings: Findings) -> None:
    unnamed = (inputs["pipes"]["material"] == "").to_numpy()
    _check_ratings(case, given, unnamed, inputs, findings)
    by_catalogue = np.array([bool(inputs.settings[f"sizing.catalog.{tier}"]) for tier in TIER_NAMES])
    pipes = case.network.pipe[~(given.chosen & by_catalogue[case.network.tier])]
    assumed = np.unique(pipes[unnamed[pipes] & inputs["pipes"]["roughness_mm"].isna().to_numpy()[pipes]])
    if len(assumed):
        text = msg(
            "no material is named, so {material} is assumed. Such pipes: {count}. Fill [material], or set "
            "method.material.",
            material=MATERIALS[inputs.settings["method.material"]],
            count=len(assumed),
        )
        findings.add("material_assumed", text, "pipes", inputs["pipes"].index[assumed[0]])


def _check_ratings(case: Case, given: Sizes, unnamed: Bools, inputs: Inputs, findings: Findings) -> None:
    catalogue, working, pipe = load_catalogues(inputs), case.network.working_kpa, case.network.pipe
    rows = np.flatnonzero(~given.chosen & (working > catalogue["max_kpa"].min()))
    rows = rows[given.size[rows] != ""]
    rows = rows[least_by(pipe[rows], -working[rows])]
    kinds = pd.DataFrame(
        {"size": given.size[rows], "material": given.material[rows], "guess": unnamed[pipe[rows]]}
    )
    rated = np.full(len(rows), np.inf)
    for (size, material, guess), members in kinds.groupby(list(kinds)).indices.items():
        rated[members] = _rating_kpa(catalogue, size, material, listed_only=guess)
    above = working[rows] > rated
    for row, rating in zip(rows[above], rated[above], strict=True):
        text = msg(
            "{size} ({material}) is rated for {rating} kPa, and it is fed at {pressure} kPa. "
            "Check its size and material, or use a thicker wall.",
            size=given.size[row],
            material=MATERIALS[given.material[row]],
            rating=rating,
            pressure=working[row],
        )
        findings.add("above_rating", text, "pipes", inputs["pipes"].index[pipe[row]])


def _rating_kpa(catalogue: pd.DataFrame, size: str, material: str, *, listed_only: bool) -> float:
    """A size that no catalogue lists is rated as the best listed pipe of the same or a higher SDR."""
    rows = catalogue[catalogue["material"].str.startswith(material.partition("_")[0])]
    listed = rows["max_kpa"][rows["size"] == size]
    if len(listed) or listed_only or not len(rows):
        return float(listed.max()) if len(listed) else np.inf
    outer_mm, wall_mm = parse_size(size)
    thinner = rows["max_kpa"][rows["sdr"] * _SDR_ROUNDING >= outer_mm / wall_mm]
    return float(thinner.max() if len(thinner) else rows["max_kpa"].min())
