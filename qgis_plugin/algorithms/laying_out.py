"""Laying out a network along streets, from a project, from layers of any provider, or from both."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterPoint

import gisgas
from gisgas.model.answer import titled
from gisgas.model.errors import BadValue, InputError, Problem
from gisgas.model.progress import Progress, within
from gisgas.model.registry import INPUT_LAYERS, SETTINGS
from gisgas.model.text import Text, msg
from gisgas.model.topics.layout import SCHEMES
from gisgas.model.units import KPA

from ..events import Asked, Outcome
from ..language import language, tr
from .base import Algorithm, Work
from .calculation import count_outputs, layer_outputs, run_outputs
from .given import (
    GEOPACKAGE,
    Given,
    advanced,
    file_parameter,
    load_parameter,
    number_parameter,
    output_parameter,
    settings_parameters,
)
from .importing import NO_PROJECT, bare_size_parameter, mapping_parameter
from .own_layers import OwnLayers, fields_parameter, layer_parameter, settings_of

MAIN_LAYERS = ("streets", "buildings", "barriers", "stations")
_SECURITY = {"MAX_HOMES": "layout.max_homes", "RING_BUDGET": "layout.ring_budget_pct"}
_ASSUMPTIONS = {
    "RESIDENT_AREA": "layout.resident_m2",
    "HOUSE_STOREYS": "layout.house_storeys",
    "BLOCK_STOREYS": "layout.block_storeys",
    "HOUSE_APPLIANCES": "layout.house_appliances",
    "GAS_HEATING": "layout.gas_heating",
}
_OPTIONS = _SECURITY | _ASSUMPTIONS
"""The parameters that stand for a setting."""


class LayOut(Algorithm):
    NAME, GROUP, ICON = "layout", "design", "layout"
    TITLE, REFUSAL = msg("Lay out a network"), NO_PROJECT
    HELP = (
        msg("Designs pipes, stations and valves along the streets, and writes them as a new project."),
        msg(
            "It needs streets, a source, and buildings or other loads. Give a project that has them, or "
            "layers from the map. A layer that you give replaces that layer of the project. "
            "Both are only read."
        ),
        msg("With no layer of stations, click the place of the source on the map, and type its pressure."),
        msg(
            "Existing pipes are kept and extended. "
            "An empty option takes the project's setting, or its default."
        ),
    )

    def declare(self) -> list[Any]:
        return [
            file_parameter("INPUT", msg("Project to start from"), GEOPACKAGE),
            *map(layer_parameter, ("streets", "buildings", "stations")),
            QgsProcessingParameterPoint("AT", tr(msg("Place of a new source")), optional=True),
            number_parameter("PRESSURE", titled(msg("Its outlet pressure"), KPA), minValue=0, optional=True),
            layer_parameter("barriers"),
            QgsProcessingParameterEnum(
                "SCHEME", tr(msg("Scheme")), list(map(tr, SCHEMES.values())), False, 0
            ),
            number_parameter("COUNT", msg("Number of new stations"), whole=True, minValue=1, optional=True),
            *(_setting_parameter(name, key) for name, key in _OPTIONS.items()),
            load_parameter(),
            *(advanced(layer_parameter(name)) for name in INPUT_LAYERS if name not in MAIN_LAYERS),
            *map(advanced, (fields_parameter(), mapping_parameter(), bare_size_parameter())),
            *settings_parameters(),
            output_parameter(msg("New project")),
            *layer_outputs(),
            *count_outputs(),
        ]

    def plan(self, given: Given) -> Work:
        layers, source = OwnLayers(given, INPUT_LAYERS), _source(given)
        file = given.project() if given.path("INPUT") or not layers.sources else None
        settings, options = given.settings(), _given_options(given)
        target, load = given.output(), given.flag("LOAD")
        choices = {"scheme": given.choice("SCHEME", list(SCHEMES)), "stations": given.value("Int", "COUNT")}
        asked = Asked(self.NAME, dict(given.parameters), None, lambda: False)

        def work(progress: Progress) -> Outcome:
            from gisgas.api.layout import require_new_file

            require_new_file(target)
            progress(0.0, msg("Reading the project"))
            project = _start(file, layers, settings() | options)
            project, read = _with_layers(project, layers, within(progress, 0.0, 0.1))
            _require_streets_and_source(project, source)
            project = _with_source(project, source) if source else project
            outcome = write_layout(project, target, within(progress, 0.1, 1.0), load=load, **choices)
            return replace(outcome, answer=[*outcome.answer, *read], asked=asked)

        return work


def write_layout(project: Any, target: Path, progress: Progress, *, load: bool, **choices: Any) -> Outcome:
    from gisgas.output.layout import describe_design_findings

    found = gisgas.lay_out(project, lang=language(), progress=within(progress, 0.0, 0.9), **choices)
    found.write(target, lang=language(), progress=within(progress, 0.9, 1.0))
    answer = [*found.answer, *describe_design_findings(found.results)]
    return Outcome(
        run_outputs(target, found.summary), answer, file=target, written=True, load=load, to_read=True
    )


def _setting_parameter(name: str, key: str) -> Any:
    setting = SETTINGS[key]
    title = Text("{title}", {"title": setting.title(language())})
    if setting.kind == "choice":
        label = msg("{title} (default: {value})", title=title, value=setting.choices[setting.default])
        choices = list(map(tr, setting.choices.values()))
        parameter = QgsProcessingParameterEnum(name, tr(label), choices, optional=True)
    else:
        label = (
            msg("{title} (default: {value})", title=title, value=setting.default)
            if setting.default
            else title
        )
        whole = setting.kind == "integer"
        parameter = number_parameter(name, label, whole=whole, minValue=setting.minimum or 0, optional=True)
    parameter.setHelp(tr(setting.help))
    return parameter


def _given_options(given: Given) -> dict[str, Any]:
    """The settings whose parameters are filled in."""
    values = {}
    for name, key in _OPTIONS.items():
        setting = SETTINGS[key]
        if setting.kind == "choice":
            values[key] = given.choice(name, list(setting.choices))
        else:
            values[key] = given.value("Int" if setting.kind == "integer" else "Double", name)
    return {key: value for key, value in values.items() if value is not None}


class _Source(NamedTuple):
    xy: tuple[float, float]
    crs: str | None
    outlet_kpa: float


def _source(given: Given) -> _Source | None:
    place, outlet_kpa = given.place("AT"), given.value("Double", "PRESSURE")
    if (place is None) != (outlet_kpa is None):
        text = msg("a new source needs both its place and its outlet pressure. Give both, or neither.")
        raise InputError(Problem(text, field="PRESSURE" if place else "AT"))
    return _Source(*place, outlet_kpa) if place else None


def _start(file: Path | None, layers: OwnLayers, settings: dict[str, Any]) -> Any:
    """The project of the file. With none it is empty, and has the settings of the layers' own file."""
    from geopandas import GeoDataFrame

    from gisgas.io.reader import assemble_project

    if file:
        return gisgas.read_project(file, settings=settings)
    home = layers.homes.get("pipes") or layers.homes.get("streets")
    empty = {name: GeoDataFrame(geometry=[]) for name in ("pipes", "stations")}
    return assemble_project(empty, settings_of(home) | settings, ".")


def _with_layers(project: Any, layers: OwnLayers, progress: Progress) -> tuple[Any, list[Text]]:
    """The project with these layers in place of its own, and the lines that say how they were read."""
    if not layers.sources:
        return project, []
    imported, mapped = layers.read(project.settings, progress)
    frames = {name: imported.layers.get(name) for name in layers.sources}
    kept = [warning for warning in project.import_warnings if warning.cause.layer not in frames]
    # The import misses the required layers that were not given, which a layout has elsewhere or does without.
    notes = [note for note in imported.report.notes if note[1].values.get("where") in frames]
    lines = [*mapped, *replace(imported.report, notes=notes).lines()]
    return replace(project, **frames, import_warnings=(*kept, *imported.report.lasting)), lines


def _require_streets_and_source(project: Any, source: _Source | None) -> None:
    """The layout would ask to draw in an empty layer, where this dialog has shorter ways."""
    if not _has_features(project.streets):
        raise InputError(
            Problem(msg("There are no streets. Choose a layer of them, or a project that has one."))
        )
    if source is None and not _has_features(project.stations):
        text = msg("There is no source. Choose a layer of stations, or give the place of a new source.")
        raise InputError(Problem(text))


def _has_features(frame: Any) -> bool:
    return frame is not None and len(frame) > 0


def _with_source(project: Any, source: _Source) -> Any:
    """The project with one more station. A place that names no CRS is in that of the streets."""
    import pandas as pd
    import shapely
    from geopandas import GeoDataFrame

    from gisgas.model.crs import known_crs, reproject

    stations, streets = project.stations, project.streets
    has_stations = _has_features(stations)
    beside = stations if has_stations else streets
    given = GeoDataFrame(geometry=[shapely.Point(source.xy)], crs=source.crs or streets.crs)
    try:
        point = reproject(
            given.geometry.to_numpy(), known_crs(given.crs), known_crs(beside.crs), beside.total_bounds
        )
    except BadValue as error:
        raise InputError(Problem(error.text, field="AT")) from None
    fields = {"name": tr(msg("Source")), "outlet_kpa": source.outlet_kpa}
    new = GeoDataFrame(
        fields, [stations.index.max() + 1 if has_stations else 1], geometry=point, crs=beside.crs
    )
    return replace(project, stations=pd.concat([stations, new]) if has_stations else new)
