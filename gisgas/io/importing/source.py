"""What is imported: a frame with its owner's names, units and habits."""

import os
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...model.arrays import Bools, Objects
from ...model.import_warnings import LastingWarning
from ...model.schema import RESULT_PREFIX
from .drawing import Drawing, with_arrows
from .osm import split_by_tag

DIMENSION_NAMES = ("points", "lines", "polygons")
ANNOTATION = "annotation"
ORIGIN, LABEL = "imported_from", "imported_label"
"""The columns that an import adds: each feature's source and id, and the texts that stood beside a pipe."""
_CAD_COLUMNS = ("Layer", "SubClasses", "EntityHandle")
_CAD_ANNOTATION = "Text|Attribute|Dimension|Leader|Hatch"


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """A layer or a plain table. Its index is the feature id, or the row number, that its owner sees."""

    name: str
    frame: pd.DataFrame
    skipped_rows: tuple[int, ...] = ()
    """Rows of a table that hold no data, such as totals."""
    drawing: Drawing | None = None
    """The CAD drawing that it is a layer of."""
    warnings: tuple[LastingWarning, ...] | None = None
    """Of a layer of a project that an import made: the warnings that go with it."""
    home: str = ""
    """The file or the database that it was read from, with no password."""

    @property
    def is_settled(self) -> bool:
        """Whether it comes with the warnings of an earlier import, which need not be looked for again."""
        return self.warnings is not None

    @property
    def shapes(self) -> Objects | None:
        return np.asarray(self.frame.geometry.values) if isinstance(self.frame, GeoDataFrame) else None

    @property
    def columns(self) -> list[str]:
        geometry = self.frame.geometry.name if isinstance(self.frame, GeoDataFrame) else None
        return [column for column in self.frame.columns if column != geometry]

    @property
    def own_columns(self) -> list[str]:
        """The columns that gisgas did not write."""
        return [c for c in self.columns if not str(c).lower().startswith((RESULT_PREFIX, "imported_"))]

    @property
    def dimension(self) -> int | None:
        """0 for points, 1 for lines, 2 for polygons; None for a table."""
        return None if self.shapes is None else _commonest(_dimensions(self.shapes))


def kept_in(home: str | os.PathLike[str], sources: list[Source]) -> list[Source]:
    """The sources with their home: a file, in one spelling, or a text that names a database."""
    name = home if isinstance(home, str) else os.path.normcase(os.path.realpath(home))
    return [replace(source, home=name) for source in sources]


def split_source(name: str, frame: pd.DataFrame) -> list[Source]:
    """A source for each kind of geometry and, where GDAL read it from DXF, for each CAD layer.

    The streets or the buildings among other features of OpenStreetMap are a source of their own too.
    """
    if not isinstance(frame, GeoDataFrame):
        return [Source(name, frame)]
    if all(column in frame for column in _CAD_COLUMNS):
        return _split_gdal_drawing(frame)
    return [source for part in split_by_tag(name, frame).items() for source in _split_by_geometry(*part)]


def _split_by_geometry(name: str, frame: GeoDataFrame) -> list[Source]:
    dimensions = _dimensions(np.asarray(frame.geometry.values))
    dimensions[dimensions < 0] = _commonest(dimensions)
    kinds = np.unique(dimensions)
    if len(kinds) < 2:
        return [Source(name, frame)]
    return [Source(f"{name} ({DIMENSION_NAMES[kind]})", frame[dimensions == kind]) for kind in kinds]


def split_drawing(
    frame: GeoDataFrame,
    cad_layers: pd.Series,
    annotation: pd.Series,
    texts: GeoDataFrame,
    leaders: GeoDataFrame,
) -> list[Source]:
    """The sources of a CAD drawing. Texts, hatches and dimensions are set apart, so that they stay out.

    `texts` are as in `Drawing`, and `leaders` have a `layer`.
    """
    shapes, cad_layers = np.asarray(frame.geometry.values), cad_layers.astype(str)
    dimensions = np.where(annotation, -1, _dimensions(shapes))
    curves = GeoDataFrame({"layer": cad_layers, "is_leader": False}, geometry=shapes)[dimensions == 1]
    lines = pd.concat([curves, leaders.assign(is_leader=True)]) if len(leaders) else curves
    drawing = Drawing(texts, lines, shapes[dimensions == 0])
    sources = []
    for (name, is_annotation), rows in frame.groupby([cad_layers, annotation]).indices.items():
        part = frame.iloc[rows]
        part = part[[c for c in part.columns if c == part.geometry.name or part[c].notna().any()]]
        sources += [Source(f"{name} ({ANNOTATION})", part)] if is_annotation else split_source(name, part)
    return [replace(source, drawing=drawing) for source in sources]


def _split_gdal_drawing(frame: GeoDataFrame) -> list[Source]:
    """GDAL gives a text as a point with no height or angle, and a leader as lines and arrowheads."""
    shapes, layers = np.asarray(frame.geometry.values), frame["Layer"].astype(str).to_numpy()
    dimensions = _dimensions(shapes)
    annotation = _is_of_class(frame, _CAD_ANNOTATION)
    words = frame.get("Text", pd.Series(None, index=frame.index, dtype=object)).to_numpy()
    is_text = annotation & ~_is_of_class(frame, "Dimension") & (dimensions == 0) & pd.notna(words)
    columns = {"text": words[is_text], "layer": layers[is_text], "height": np.nan, "angle": np.nan}
    texts = GeoDataFrame(pd.DataFrame(columns), geometry=shapes[is_text])
    is_leader = _is_of_class(frame, "Leader") & (dimensions == 1)
    arrows = shapes[_is_of_class(frame, "Leader") & (dimensions == 2)]
    leaders = GeoDataFrame(
        {"layer": layers[is_leader]},
        geometry=with_arrows(shapes[is_leader], arrows),
        index=frame.index[is_leader],
    )
    is_block = _is_of_class(frame, "BlockReference")
    shapes = np.where(is_block, shapely.centroid(shapely.envelope(shapes)), shapes)
    drawn = GeoDataFrame(index=frame.index, geometry=shapes, crs=frame.crs)
    return split_drawing(drawn, frame["Layer"], pd.Series(annotation, index=frame.index), texts, leaders)


def _is_of_class(frame: GeoDataFrame, pattern: str) -> Bools:
    """With Python's own regular expressions, since the pyarrow behind pandas may have none."""
    classes = frame["SubClasses"]
    return np.asarray(
        classes.isin([name for name in classes.dropna().unique() if re.search(pattern, str(name))])
    )


def _dimensions(shapes: Objects) -> Objects:
    return np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))


def _commonest(dimensions: Objects) -> int:
    return int(np.bincount(dimensions[dimensions >= 0], minlength=3).argmax())
