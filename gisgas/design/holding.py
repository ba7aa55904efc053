"""The sizes of one calculation, held in another of the same pipes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..hydraulics.case import Case, Sizes
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import MATERIALS
from ..model.text import msg
from ..network.network import Network
from ..network.rebuild import same_fields
from ..norms.flow import roughness_mm
from .choose import choose_sizes
from .given import given_sizes

_SIZE_FIELDS = ("pipes.size", "pipes.inner_mm", "pipes.material", "pipes.roughness_mm")
_SIZE_SETTINGS = ("method.material", "method.friction")


def held_sizes(sizes: Sizes, network: Network, inputs: Inputs) -> Sizes:
    """The same pipes, with the default material and the roughness that these inputs give them."""
    material = np.where(sizes.chosen, sizes.material, given_sizes(network, inputs).material)
    law = inputs.settings["method.friction"]
    usual = pd.Series(material).map({name: roughness_mm(name, law) for name in MATERIALS}).to_numpy()
    typed = inputs["pipes"]["roughness_mm"].to_numpy()[network.pipe]
    return replace(sizes, material=material, roughness_mm=np.where(np.isnan(typed), usual, typed))


def laid_over(sizes: Sizes, network: Network, earlier: Inputs, case: Case, inputs: Inputs) -> Sizes:
    """The `sizes` of a `network`, in the case of a changed project.

    Those that were chosen stay, except where it types one. One that it has cleared is chosen, with all
    the others held.
    """
    has_same_segments = case.network.has_segments_of(network)
    has_same_settings = all(inputs.settings[key] == earlier.settings[key] for key in _SIZE_SETTINGS)
    # A scenario may type the very size that the project has, and that `resize` has chosen anew.
    typed_now, typed_before = (each.is_changed("pipes", "size", "inner_mm") for each in (inputs, earlier))
    is_typed = (typed_now & ~typed_before)[case.network.pipe]
    if (
        has_same_segments
        and has_same_settings
        and same_fields(inputs, earlier, _SIZE_FIELDS)
        and not is_typed.any()
    ):
        return sizes
    given = given_sizes(case.network, inputs)
    if not sizes.chosen.any():
        return _completed(given, given, case, inputs)
    if not has_same_segments:
        text = msg(
            'In the scenario "{name}" the pipes join differently, so the sizes that were chosen do not fit '
            'them. Make those sizes the pipes\' own with "Accept the chosen sizes" (`gisgas accept`), or run '
            "this scenario first.",
            name=inputs.scenario,
        )
        raise InputError(Problem(text))
    before = given_sizes(network, earlier)
    is_held = sizes.chosen & (given.chosen | ((given.inner_mm == before.inner_mm) & ~is_typed))
    columns = {
        "size": np.where(is_held, sizes.size, given.size),
        "inner_mm": np.where(is_held, sizes.inner_mm, given.inner_mm),
        "material": np.where(is_held & (given.material == before.material), sizes.material, given.material),
    }
    held = held_sizes(replace(given, **columns, chosen=is_held), case.network, inputs)
    return _completed(held, replace(held, chosen=given.chosen & ~is_held), case, inputs)


def _completed(sizes: Sizes, given: Sizes, case: Case, inputs: Inputs) -> Sizes:
    """`given` is the same with only the empty sizes marked to be chosen."""
    if not given.chosen.any():
        return sizes
    chosen = choose_sizes(case, given, inputs, Findings(inputs))[0]
    return replace(chosen, chosen=sizes.chosen | given.chosen)
