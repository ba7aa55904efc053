"""Loads from billing meters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pandas import DataFrame

from ..io.billing.export import read_export
from ..io.billing.fits import write_fits
from ..io.billing.weather import read_weather
from ..io.gpkg.connection import PathLike
from ..metering.study import check_project, fit_meters
from ..model.answer import Answer
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.schema import METERS_TABLE
from ..model.text import msg
from ..model.validation import validate
from ..output.metering import describe_meters


@dataclass(frozen=True, eq=False, repr=False)
class MeterFits:
    """`fits["gisgas_meters"]` is the table of fits, and `meter_fits` and `meter_omissions` are its report."""

    layers: Mapping[str, DataFrame]
    summary: Mapping[str, Any]
    """What the command prints with `--json`."""
    answer: Answer
    ok: bool
    """False where no customer has a fit."""

    def __getitem__(self, layer: str) -> DataFrame:
        return self.layers[layer]

    def write(self, path: PathLike, *, lang: str = "en", progress: Progress = silent) -> None:
        """Replace the project's table of fits and add the report, all or nothing.

        Where no customer has a fit, an earlier table stays.
        """
        report = {name: frame for name, frame in self.layers.items() if name != METERS_TABLE}
        write_fits(path, self[METERS_TABLE] if self.ok else None, report, lang, progress)


def meters(
    project: Project,
    readings: PathLike | DataFrame,
    weather: PathLike | DataFrame,
    *,
    progress: Progress = silent,
) -> MeterFits:
    """Fit each consumer's and address's daily volume to the weather, from a billing export.

    `readings` and `weather` are CSV or XLSX files, or frames with the same columns. The network is not
    calculated, and it takes the fits only where `demand.basis` is `meters`.
    """
    progress(0.0, msg("Checking the input"))
    # An earlier table of fits has no say here, however broken it is.
    earlier = project.tables.get(METERS_TABLE) if isinstance(project, Project) else None
    if earlier is not None:
        project = replace(
            project, tables={k: table for k, table in project.tables.items() if k != METERS_TABLE}
        )
    inputs = validate(project)
    check_project(inputs)
    days = read_weather(weather)
    export = read_export(readings, within(progress, 0.1, 0.6))
    found = fit_meters(inputs, export, days, within(progress, 0.6, 1.0))
    unread = [
        msg("{layer}.account is listed in input.own_fields, so no account is joined by it.", layer=layer)
        for layer, field in inputs.unread
        if field == "account"
    ]
    summary = {
        **found.summary,
        "remarks": [remark.to_data() for remark in (*export.remarks, *days.remarks, *unread)],
        "earlier_rows": 0 if earlier is None else len(earlier),
        "basis": inputs.settings["demand.basis"],
    }
    layers = {METERS_TABLE: found.table, **found.layers}
    return MeterFits(layers, summary, describe_meters(summary), summary["fitted"] > 0)
