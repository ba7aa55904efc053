"""Documents made from a project's stored results, which must not be stale."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProject,
)

import gisgas
from gisgas.model.progress import Progress
from gisgas.model.text import LANGUAGES, Text, msg
from gisgas.output.sheets.sheet import FORMATS, PAPER_NAMES

from ..events import Outcome
from ..language import language, tr
from ..worker import run_here
from .base import Algorithm, Work
from .given import Given, number_parameter, output_parameter, project_parameter, settings_parameters

PICTURES = "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"
_PAPERS = (None, *PAPER_NAMES)
_STALE_HELP = msg("Calculate the project first. Results that are older than an edit are refused.")


class Sheets(Algorithm):
    NAME, GROUP = "sheets", "documents"
    TITLE = msg("Sheets and charts")
    HELP = (
        msg("Draws the plans to scale, with frames and title blocks, and the charts and diagrams."),
        msg("A town that does not fit the paper is tiled. The title block is filled from the settings."),
        _STALE_HELP,
    )

    def declare(self) -> list[Any]:
        names = [name.upper() for name in FORMATS]
        formats = QgsProcessingParameterEnum("FORMATS", tr(msg("Formats")), names, True, [0])
        folder = QgsProcessingParameterFolderDestination("OUTPUT", tr(msg("Folder for the sheets")))
        return [*_common_parameters(_scale_parameter(), _paper_parameter(), formats), folder]

    def plan(self, given: Given) -> Work:
        read, folder, options = _reader(given), given.output(), _drawing_options(given)
        formats = [FORMATS[index] for index in given.value("Enums", "FORMATS")]

        def work(progress: Progress) -> Outcome:
            written = gisgas.write_sheets(read(), folder, formats=formats, progress=progress, **options)
            return _written(given, folder, written.files, written.warnings)

        return work


class Layouts(Algorithm):
    NAME, GROUP = "layouts", "documents"
    TITLE = msg("Sheets as print layouts")
    HELP = (
        msg(
            "Adds the sheets to the QGIS project as print layouts that you can edit, over your own base map."
        ),
        msg("They replace the earlier ones. Their drawing is kept in a GeoPackage beside the project."),
        _STALE_HELP,
    )

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def declare(self) -> list[Any]:
        base = QgsProcessingParameterMultipleLayers(
            "BASE", tr(msg("Base map, top layer first")), QgsProcessing.SourceType.TypeMapLayer, optional=True
        )
        folder = QgsProcessingParameterFolderDestination(
            "OUTPUT", tr(msg("Folder to export them to as PDF")), optional=True, createByDefault=False
        )
        return [*_common_parameters(base, _scale_parameter(), _paper_parameter()), folder]

    def plan(self, given: Given) -> Work:
        read, folder, options = _reader(given), given.output(), _drawing_options(given)
        base, file = given.value("LayerList", "BASE") or [], given.project()
        qgis_project = given.context.project() or QgsProject.instance()

        def work(progress: Progress) -> Outcome:
            from gisgas.io.copying import undone_on_failure

            from ..layout import build_layouts, export_pdf

            store = file.with_name(f"{file.stem}_sheets.gpkg")
            with undone_on_failure(store):
                made = build_layouts(
                    read(), qgis_project, store, base_layers=base, progress=progress, **options
                )
                files = export_pdf(made, folder) if folder else []
            names = [layout.name() for layout in made.layouts]
            made.add_to(qgis_project)
            added = msg("Added to Project > Layouts: {names}.", names=names)
            return _written(given, folder, files, made.unplaced, added)

        return work

    def perform(self, work: Work, feedback: Any) -> Outcome:
        return run_here(work, feedback)


class Report(Algorithm):
    NAME, GROUP = "report", "documents"
    TITLE = msg("Calculation note")
    HELP = (msg("Writes the calculation note with its tables, as DOCX or XLSX."), _STALE_HELP)

    def declare(self) -> list[Any]:
        return [*_common_parameters(), output_parameter(self.TITLE, "Word (*.docx);;Excel (*.xlsx)")]

    def plan(self, given: Given) -> Work:
        read, path, lang = _reader(given), given.output(), _language(given)

        def work(progress: Progress) -> Outcome:
            gisgas.write_report(read(), path, lang=lang, progress=progress)
            return _written(given, path, [path])

        return work


class Export(Algorithm):
    NAME, GROUP = "export", "documents"
    TITLE = msg("Export to DXF")
    HELP = (
        msg("Writes the network for CAD: each tier, the labels and the stations on their own layers."),
        _STALE_HELP,
    )

    def declare(self) -> list[Any]:
        zones = QgsProcessingParameterBoolean("PROTECTION_ZONES", tr(msg("Draw the protection zones")), False)
        return [
            *_common_parameters(_scale_parameter(), zones),
            output_parameter(msg("Drawing"), "DXF (*.dxf)"),
        ]

    def plan(self, given: Given) -> Work:
        read, path, lang = _reader(given), given.output(), _language(given)
        scale, zones = given.value("Int", "SCALE") or "auto", given.flag("PROTECTION_ZONES")

        def work(progress: Progress) -> Outcome:
            written = gisgas.write_dxf(
                read(), path, scale=scale, lang=lang, protection_zones=zones, progress=progress
            )
            return _written(given, path, written.files, written.warnings)

        return work


class Profile(Algorithm):
    NAME, GROUP, ICON = "profile", "documents", "profile"
    TITLE = msg("Pressure profile")
    HELP = (msg("Draws the pressure along the route between two nodes of one tier."), _STALE_HELP)

    def declare(self) -> list[Any]:
        ends = [
            number_parameter(name, label, whole=True, minValue=1)
            for name, label in (("FROM", msg("From node")), ("TO", msg("To node")))
        ]
        return [
            *_common_parameters(*ends),
            output_parameter(self.TITLE, PICTURES),
            QgsProcessingOutputString("ROUTE", tr(msg("Numbers of the route's segments"))),
        ]

    def plan(self, given: Given) -> Work:
        read, path, lang = _reader(given), given.output(), _language(given)
        start, end = given.value("Int", "FROM"), given.value("Int", "TO")

        def work(progress: Progress) -> Outcome:
            from ..profile import write_profile

            route = write_profile(read(), start, end, path, lang)
            return Outcome({"OUTPUT": str(path), "ROUTE": ",".join(map(str, route))}, file=given.file)

        return work


def _common_parameters(*own: Any) -> list[Any]:
    names = ["English", "Русский", "Українська"]
    lang = QgsProcessingParameterEnum("LANG", tr(msg("Language (empty: that of QGIS)")), names, optional=True)
    return [project_parameter(), *own, lang, *settings_parameters()]


def _scale_parameter() -> Any:
    return number_parameter(
        "SCALE",
        msg("Scale, 1 to (0: the smallest that needs no details)"),
        whole=True,
        defaultValue=7500,
        minValue=0,
    )


def _paper_parameter() -> Any:
    names = [name or tr(msg("the smallest that fits, up to A1")) for name in _PAPERS]
    return QgsProcessingParameterEnum("PAPER", tr(msg("Paper")), names, defaultValue=0)


def _language(given: Given) -> str:
    return str(given.choice("LANG", LANGUAGES) or language())


def _drawing_options(given: Given) -> dict[str, Any]:
    return {
        "scale": given.value("Int", "SCALE") or "auto",
        "paper": given.choice("PAPER", _PAPERS),
        "lang": _language(given),
    }


def _reader(given: Given) -> Callable[[], Any]:
    file, settings = given.project(), given.settings()
    return lambda: gisgas.read_results(file, settings=settings())


def _written(
    given: Given, output: Path | None, files: Sequence[Path], warnings: Sequence[Text] = (), *said: Text
) -> Outcome:
    answer = [*said, *(msg("Written: {file}", file=str(file)) for file in files)]
    return Outcome(
        {"OUTPUT": output and str(output)}, answer, warnings, file=given.file, to_read=True, document=output
    )
