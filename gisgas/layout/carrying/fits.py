"""The fits of meters whose consumer or address is gone."""

from dataclasses import replace

import numpy as np

from ...demand.fits import fit_owners, is_used
from ...model.errors import InputError
from ...model.project import Inputs, Project
from ...model.schema import METERS_TABLE
from ...model.validation import settings_and_tables
from .rows import with_settings_reset


def without_ownerless_fits(project: Project, inputs: Inputs) -> tuple[Project, bool]:
    """The project with only the fits whose feature is in `inputs` and still in the project, and whether the
    last one went. A run would refuse to take its loads from meters then, so it takes them from the norms.
    """
    if METERS_TABLE not in project.tables:
        return project, False
    metered = with_settings_reset(project, {"demand.basis": "meters", "sizing.scenarios": None})
    try:
        fits = settings_and_tables(metered, [])[1][METERS_TABLE]
    except InputError:  # the project does not use this table, or it would have been refused
        return project, False
    stays = np.ones(len(fits), dtype=bool)
    for layer in fits["layer"].unique():
        own, typed = (fits["layer"] == layer).to_numpy(), getattr(project, layer)
        left = np.flatnonzero(inputs[layer].index.isin([] if typed is None else typed.index))
        stays[own] = np.isin(fit_owners(fits[own], inputs[layer]), left)
    if stays.all():
        return project, False
    tables = {**project.tables, METERS_TABLE: project.tables[METERS_TABLE][stays]}
    if is_used(fits[stays]).any():
        return replace(project, tables=tables), False
    return with_settings_reset(replace(project, tables=tables), {"demand.basis": None}), True
