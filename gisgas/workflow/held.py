"""A calculation that holds the sizes of an earlier one, and chooses none."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..design.given import given_sizes
from ..design.holding import held_sizes, laid_over
from ..design.ratings import check_given
from ..hydraulics.case import Sizes
from ..model.errors import BadValue
from ..model.fingerprint import has_fingerprint
from ..model.progress import Progress, within
from ..model.project import Project
from ..model.results import Addition, Results
from ..model.terms import MATERIALS
from ..model.values import parse_size
from .calculate import Calculation, finish, prepare
from .prepared import Prepared, prepare_like

_ROUNDING = 1e-7


def hold_sizes(run: Calculation, project: Project) -> tuple[Prepared, Sizes]:
    """A changed project, such as a scenario, ready to be solved with the sizes of a run.

    It is quick where the drawing joins as it did. The drawing is not checked again, so its findings are few.
    """
    prepared = prepare_like(run.prepared, project)
    return prepared, _sizes_after(run, prepared)


def calculate_with_sizes(run: Calculation, project: Project, progress: Progress) -> Calculation:
    """A whole calculation of a changed project, with the sizes of a run."""
    prepared = prepare(project, within(progress, 0.0, 0.6))
    sizes = _sizes_after(run, prepared)
    check_given(prepared.case, sizes, prepared.inputs, prepared.findings)
    sizing = Addition(summary={"sizing": run.results.summary["sizing"]})
    return Calculation(prepared, sizes, finish(prepared, sizes, sizing, within(progress, 0.6, 1.0)))


def _sizes_after(run: Calculation, prepared: Prepared) -> Sizes:
    return laid_over(run.sizes, run.network, run.inputs, prepared.case, prepared.inputs)


def calculate_as_sized(project: Project, earlier: Results, progress: Progress) -> Calculation | None:
    """The project, solved with the sizes that an earlier run chose. None where they do not fit its segments.

    Where the earlier results are just what this gives, they are kept, with the findings of their sizing.
    """
    prepared = prepare(project, within(progress, 0.0, 0.6))
    sizes = _sizes_of(earlier, prepared)
    if sizes is None:
        return None
    check_given(prepared.case, sizes, prepared.inputs, prepared.findings)
    sizing = Addition(summary={"sizing": earlier.summary["sizing"]})
    results = finish(prepared, sizes, sizing, within(progress, 0.6, 1.0))
    is_same = has_fingerprint(prepared.inputs, earlier.fingerprint) and _says_as_much(earlier, results)
    return Calculation(prepared, sizes, earlier if is_same else results)


def _sizes_of(earlier: Results, prepared: Prepared) -> Sizes | None:
    """The chosen sizes of the earlier run, and the typed ones of the project; None if they do not fit."""
    network, inputs, segments = prepared.case.network, prepared.inputs, earlier["segments"]
    given, chosen = given_sizes(network, inputs), segments["chosen"].to_numpy(dtype=bool)
    if not np.array_equal(segments["pipe_fid"], inputs["pipes"].index[network.pipe]):
        return None
    if not _is_near(segments["length_m"], network.length_m) or (given.chosen & ~chosen).any():
        return None
    if not _are_whole(segments[chosen]):
        return None
    columns = {
        name: np.where(chosen, segments[name].to_numpy(), getattr(given, name))
        for name in ("size", "material", "inner_mm")
    }
    return held_sizes(replace(given, **columns, chosen=chosen), network, inputs)


def _are_whole(segments: pd.DataFrame) -> bool:
    """Whether each row has a known material, and the bore of its size. One edited by hand may not."""
    kinds = segments[["size", "material", "inner_mm"]].drop_duplicates()
    try:
        inner_mm = [parse_size(size).inner_mm for size in kinds["size"]]
    except BadValue:
        return False
    return _is_near(kinds["inner_mm"], inner_mm) and set(kinds["material"]) <= set(MATERIALS)


def _says_as_much(earlier: Results, new: Results) -> bool:
    """Whether the earlier results have the new ones' pressures and summary. An older gisgas's may not."""
    same_pressures = _is_near(earlier["nodes"]["pressure_kpa"], new["nodes"]["pressure_kpa"])
    return same_pressures and earlier.summary.keys() >= new.summary.keys()


def _is_near(first: object, second: object) -> bool:
    """Whether two columns hold the same figures, but for rounding."""
    a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    return a.shape == b.shape and np.allclose(a, b, rtol=_ROUNDING, atol=_ROUNDING, equal_nan=True)
