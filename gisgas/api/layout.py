"""Laying out a network along streets, and writing it as a new project."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from geopandas import GeoDataFrame
from pandas import DataFrame

from ..io.gpkg.connection import PathLike, publish, require_free, require_suffix, staged
from ..io.project_file import create_project
from ..io.reader import read_catalogues_in
from ..io.writer import write_study
from ..layout import design
from ..model.answer import Answer
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.registry import INPUT_LAYERS
from ..model.results import Results
from ..model.settings import canonical_key
from ..model.text import msg
from ..output.layout import describe_layout
from ..output.layout.extension import NOTED


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
    """The new `project` with its sizes typed in, its `results`, and the study `layers` of the layout."""

    project: Project
    results: Results
    layers: Mapping[str, GeoDataFrame]
    summary: Mapping[str, Any]
    answer: Answer

    def __getitem__(self, layer: str) -> GeoDataFrame:
        return self.layers[layer]

    @property
    def ok(self) -> bool:
        """True when no finding of the design is an error."""
        return self.results.ok

    def write(self, path: PathLike, *, lang: str = "en", progress: Progress = silent) -> None:
        """Make a new, calculated project file, which appears only once it is whole. The name must be free."""
        progress(0.0, msg("Writing the new project"))
        require_new_file(path)
        project = self.project
        with staged(path, ".gpkg") as draft:
            warnings = project.import_warnings or None
            create_project(draft, _stored_frames(project), project.settings, lang=lang, warnings=warnings)
            writing = within(progress, 0.4, 1.0)
            write_study(
                draft,
                results=self.results,
                layers=self.layers,
                summaries=self.results.studies,
                lang=lang,
                progress=writing,
            )
            publish(draft, path)


def lay_out(
    project: Project,
    *,
    scheme: str | None = None,
    stations: int | None = None,
    lang: str = "en",
    progress: Progress = silent,
) -> Layout:
    """Design a network along the project's `streets`, from its `stations` to its loads or `buildings`.

    The project's `pipes` are kept and extended. For a new town they are None, or an empty frame. `scheme` is
    "two-stage", the default, or "one-stage". `stations` fixes the number of new stations, and `lang` is the
    language of their names.
    """
    # The design is a project of its own: it has no file yet, and a scenario's changes become its inputs.
    start = replace(_with_catalogues(project), origin=None, scenario="", changed={}, base=None)
    found = design.lay_out(start, scheme=scheme, stations=stations, lang=lang, progress=progress)
    results = replace(found.results, studies={"layout": {key: found.summary[key] for key in NOTED}})
    return Layout(found.project, results, found.layers, found.summary, describe_layout(found.summary))


def _with_catalogues(project: Project) -> Project:
    """The design's file will read every catalogue that its settings name, so the layout must use them too."""
    lacking = {
        key: value for key, value in project.settings.items() if canonical_key(key) not in project.tables
    }
    settings, catalogues = read_catalogues_in(os.getcwd(), lacking)
    if not catalogues:
        return project
    return replace(
        project, settings={**project.settings, **settings}, tables={**project.tables, **catalogues}
    )


def require_new_file(path: PathLike) -> None:
    """Refuse a name that `Layout.write` would refuse, so that a caller can ask before minutes of work."""
    require_suffix(path)
    require_free(path)
    with staged(path) as draft:
        draft.touch()


def _stored_frames(project: Project) -> dict[str, Any]:
    """The project's frames. A layer with no features takes the CRS of the new pipes, to be drawn in later."""
    frames = project.frames()
    for name in [name for name in frames if name in INPUT_LAYERS and not len(frames[name])]:
        columns = DataFrame(frames[name]).drop(columns="geometry", errors="ignore")
        frames[name] = GeoDataFrame(columns, geometry=[], crs=project.pipes.crs)
    return frames
