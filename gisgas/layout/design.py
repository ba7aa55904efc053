"""A layout from start to end."""

from collections.abc import Mapping
from dataclasses import dataclass

from geopandas import GeoDataFrame

from ..model.arrays import Json
from ..model.progress import Progress, silent
from ..model.project import Project
from ..model.results import Results


@dataclass(frozen=True, eq=False)
class Design:
    """The new project with its sizes typed in, its calculation, its study layers and the summary."""

    project: Project
    results: Results
    layers: Mapping[str, GeoDataFrame]
    summary: Json


def lay_out(
    project: Project, *, scheme: str | None = None, stations: int | None = None, progress: Progress = silent
) -> Design:
    raise NotImplementedError
