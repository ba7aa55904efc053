"""The lasting warnings, on the features that take the place of theirs."""

from dataclasses import replace

import pandas as pd

from ...model.edits import SHARED_FIELDS, PipeEdits
from ...model.import_warnings import ASSUMED, Cause, LastingWarning
from ...model.project import Inputs, Project
from .rows import feature_ids

_CHANGED_BY_A_SPLIT = (*SHARED_FIELDS, "continues", "geometry")


def without_deleted_features(project: Project) -> tuple[LastingWarning, ...]:
    """The warnings without the ids that the project no longer has, which a new feature might take."""

    def present(cause: Cause) -> Cause:
        return cause.renumbered(feature_ids(project, cause.layer).to_series()) if cause.layer else cause

    return tuple(replace(warning, cause=present(warning.cause)) for warning in project.import_warnings)


def on_pieces(inputs: Inputs, edits: PipeEdits) -> tuple[LastingWarning, ...]:
    """Each warning of a pipe that is split, on all its pieces. Splitting is no edit that puts it to rest."""
    if edits.pieces.empty or not any(each.cause.layer == "pipes" for each in inputs.import_warnings):
        return inputs.import_warnings
    before, after = inputs["pipes"], edits.applied_to(inputs["pipes"])
    source = edits.sources(before.index)
    split = before.loc[source].set_axis(source.index, axis=0)
    split = split.assign(**{name: after[name] for name in _CHANGED_BY_A_SPLIT})

    def spread(cause: Cause) -> Cause:
        if cause.layer != "pipes":
            return cause
        return Cause.of(
            "pipes", split[source.isin(cause.remaining(inputs.layers))], cause.cells, cause.column
        )

    return tuple(replace(warning, cause=spread(warning.cause)) for warning in inputs.import_warnings)


def on_regulators(design: Project, inputs: Inputs, houses: pd.DataFrame) -> tuple[LastingWarning, ...]:
    """Each warning of a quarter or an address, also on the consumers that have its demand now."""
    source = {
        "quarters": inputs["quarters"].index[houses["quarter"]],
        "addresses": pd.Index(houses["feature"].where(houses["layer"] == "addresses")),
    }
    warnings = list(design.import_warnings)
    for warning in design.import_warnings:
        if warning.code != ASSUMED and warning.cause.layer in source:
            heirs = houses.index[source[warning.cause.layer].isin(warning.cause.remaining(inputs.layers))]
            if len(heirs):
                warnings.append(replace(warning, cause=Cause("consumers", heirs.tolist())))
    return tuple(warnings)
