"""The parameters that algorithms share: how each is declared, and how its value is read."""

import re
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsPointXY,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsReferencedPointXY,
)
from qgis.PyQt.QtCore import QLocale

from gisgas.cli.options import given_settings
from gisgas.model.errors import BadValue, InputError, Problem
from gisgas.model.schema import Field
from gisgas.model.text import Text, msg

from ..language import tr
from ..layers.sources import absolute, layers_of, open_table, project_files, unsaved_layers

GEOPACKAGE = "GeoPackage (*.gpkg)"
_NEXT_PAIR = re.compile(r"\n|;(?=\s*[A-Za-z][\w.]*\s*=)")


def project_parameter() -> Any:
    return file_parameter("INPUT", msg("Project (empty: the one on the map)"), GEOPACKAGE)


def file_parameter(name: str, label: Text, file_filter: str) -> Any:
    return QgsProcessingParameterFile(name, tr(label), optional=True, fileFilter=file_filter)


def settings_parameters(*, in_front: bool = False) -> list[Any]:
    pairs = QgsProcessingParameterString(
        "SET", tr(msg("Settings to lay over the project's own, as key=value")), multiLine=True, optional=True
    )
    return [
        pairs if in_front else advanced(pairs),
        advanced(file_parameter("SETTINGS", msg("Settings file"), "TOML (*.toml)")),
    ]


def scenario_parameter() -> Any:
    label = msg("Scenario (empty: the project as it stands)")
    return QgsProcessingParameterString("SCENARIO", tr(label), optional=True)


def output_parameter(label: Text, file_filter: str = GEOPACKAGE, *, optional: bool = False) -> Any:
    return QgsProcessingParameterFileDestination(
        "OUTPUT", tr(label), file_filter, optional=optional, createByDefault=not optional
    )


def load_parameter() -> Any:
    return flag_parameter("LOAD", msg("Show the project on the map"), default=True)


def resize_parameter() -> Any:
    return flag_parameter("RESIZE", msg("Choose every size anew, as if none were given"))


def flag_parameter(name: str, label: Text, *, default: bool = False) -> Any:
    return QgsProcessingParameterBoolean(name, tr(label), defaultValue=default)


def number_parameter(name: str, label: Text, *, whole: bool = False, **options: Any) -> Any:
    kinds = QgsProcessingParameterNumber.Type
    parameter = _Number(name, tr(label), kinds.Integer if whole else kinds.Double, **options)
    parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    return parameter


class _Number(QgsProcessingParameterNumber):
    """Lets through text that QGIS cannot read, such as 12,5, for `Given` to read or to refuse."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        is_left_to_us = _is_foreign_number(value) and bool(value.strip())
        return is_left_to_us or bool(super().checkValueIsAcceptable(value, context))


def _is_foreign_number(value: Any) -> bool:
    """Whether this is text that QGIS cannot read as a number, and would silently replace by 0."""
    return isinstance(value, str) and ("," in value or not QLocale.c().toDouble(value)[1])


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


class Given:
    """The values of one run. It remembers where the inputs came from, so that a refusal can point at them."""

    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        self.algorithm, self.parameters, self.context, self.feedback = (
            algorithm,
            parameters,
            context,
            feedback,
        )
        self.file: Path | None = None
        self.layer_ids: dict[str, str] = {}

    def release(self) -> None:
        """Let go of QGIS's objects. In a reference cycle they would be destroyed later, on any thread."""
        self.algorithm = self.context = self.feedback = None
        self.parameters = {}

    def value(self, kind: str, name: str, *more: Any) -> Any:
        """What QGIS's `parameterAs<kind>` gives, or None for a parameter that was left empty."""
        given = self.parameters.get(name)
        if kind in ("Double", "Int") and _is_foreign_number(given):
            if str(given).strip():
                return self._typed_number(name, whole=kind == "Int")
            given = None
        if given is None and self.algorithm.parameterDefinition(name).defaultValue() is None:
            return None
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def _typed_number(self, name: str, *, whole: bool) -> Any:
        from gisgas.model.values import parse_value

        definition = self.algorithm.parameterDefinition(name)
        limits: dict[str, Any] = {"minimum": definition.minimum(), "maximum": definition.maximum()}
        field = Field(name, "integer" if whole else "real", Text(name), **limits)
        try:
            return parse_value(self.parameters[name], field)
        except BadValue as error:
            raise InputError(Problem(error.text, field=name)) from None

    def flag(self, name: str) -> bool:
        return bool(self.value("Boolean", name))

    def path(self, name: str) -> Path | None:
        """A layer's address, as another algorithm in a model returns it, stands for its file."""
        text = self.value("File", name)
        return absolute(text.partition("|")[0]) if text else None

    def output(self, name: str = "OUTPUT") -> Any:
        text = self.value("FileOutput", name)
        return absolute(text) if text else None

    def project(self) -> Path:
        """The project file, which must have no unsaved edits."""
        qgis_project = self.context.project()
        file = self.path("INPUT")
        found = [file] if file else project_files(qgis_project) if qgis_project else []
        if len(found) != 1:
            text = msg("Name the project's GeoPackage: {count} are on the map.", count=len(found))
            raise InputError(Problem(text))
        self.file = self.saved(found[0])
        return self.file

    def saved(self, file: Path) -> Path:
        """gisgas reads the file itself, so it must be what the map shows."""
        if (qgis_project := self.context.project()) is None:
            return file
        if unsaved := unsaved_layers(qgis_project, file):
            text = msg("the layer has unsaved edits. Save them first.")
            raise InputError(Problem(text, layer.name()) for layer in unsaved)
        for layer in layers_of(qgis_project, file):
            if layer.isSpatial() and layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():
                text = msg("its coordinate system was changed in QGIS only. gisgas uses the one in the file.")
                self.feedback.pushWarning(f"{layer.name()}: {tr(text)}")
        return file

    def settings(self) -> Callable[[], dict[str, Any]]:
        """Pairs are parted by new lines or by semicolons. The file is read when the result is called."""
        pairs = [pair for pair in _NEXT_PAIR.split(self.value("String", "SET") or "") if pair.strip()]
        options = Namespace(settings=self.path("SETTINGS"), set=pairs)
        return lambda: given_settings(options)

    def scenario(self) -> str:
        return str(self.value("String", "SCENARIO") or "")

    def crs(self, name: str) -> str | None:
        """As pyproj reads it. One that QGIS does not know is passed on, to be refused by name."""
        from ..layers.frames import crs_text

        given, crs = self.parameters.get(name), self.value("Crs", name)
        known = None if crs is None else crs_text(crs)
        return known or (given if isinstance(given, str) and given and given != "ProjectCrs" else None)

    def feature_ids(self, name: str) -> list[int]:
        """Those in a text parameter, parted by spaces, commas or semicolons."""
        words = re.findall(r"[^\s,;]+", self.value("String", name) or "")
        if wrong := [word for word in words if not re.fullmatch(r"\d{1,18}", word)]:
            raise InputError(Problem(msg('"{value}" is not a feature id.', value=wrong[0]), field=name))
        return [int(word) for word in words]

    def choice(self, name: str, values: Sequence[Any]) -> Any:
        index = self.value("Enum", name)
        return None if index is None else values[index]

    def point(self, name: str) -> tuple[float, float] | None:
        """In the CRS of the project's pipes, which is also that of a point that names none."""
        if self._names_a_crs(name):
            crs, own = self.value("PointCrs", name), open_table(self.project(), "pipes").crs()
            if crs.isValid() and own.isValid() and crs != own:
                return self._xy(name, own)
        return self._xy(name)

    def place(self, name: str) -> tuple[tuple[float, float], str | None] | None:
        """A point as it was given, and the CRS that it names, if any."""
        from ..layers.frames import crs_text

        xy = self._xy(name)
        return xy and (xy, crs_text(self.value("PointCrs", name)) if self._names_a_crs(name) else None)

    def _names_a_crs(self, name: str) -> bool:
        given = self.parameters.get(name)
        return "[" in str(given) or isinstance(given, QgsReferencedPointXY)

    def _xy(self, name: str, *crs: Any) -> tuple[float, float] | None:
        given = self.parameters.get(name)
        if not given:
            return None
        # QGIS 3.22 would read a bare QgsPointXY as (0, 0).
        point = given if type(given) is QgsPointXY else self.value("Point", name, *crs)
        if point.isEmpty():
            raise InputError(Problem(msg("this is not a place. Write it as x,y."), field=name))
        return point.x(), point.y()
