"""A CAD drawing's model space: a source for each of its layers."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...model.carried import carried_libraries
from ...model.errors import BadValue
from ...model.numerals import shown
from ...model.text import msg
from ...model.validation import check_size
from .dxf_texts import decoded, leaders_of, texts_of
from .source import Source, split_drawing

_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_SAGITTA = 0.01
"""How far a chord may stray from its curve, in drawing units."""


@carried_libraries()
def read_dxf(path: Path, encoding: str | None) -> list[Source]:
    """Curves become lines. A block becomes its insertion point, with its attributes as columns.

    A feature's id is its entity's handle.
    """
    try:
        import ezdxf
    except ImportError:
        raise BadValue(
            msg("reading this needs the Python package {name}. Install it.", name="ezdxf")
        ) from None
    try:
        entities = list(ezdxf.filemanagement.readfile(path, encoding=encoding).modelspace())
    except (OSError, ValueError, LookupError, StopIteration, ezdxf.lldxf.const.DXFError) as error:
        text = msg("the file cannot be read ({reason}). Check that it opens in QGIS.", reason=shown(error))
        raise BadValue(text) from None
    check_size(len(entities))
    index = pd.Index([int(entity.dxf.handle, 16) for entity in entities], dtype="int64")
    shapes = np.empty(len(entities), dtype=object)
    shapes[:] = [_shape(entity) for entity in entities]
    attributes = [
        {decoded(a.dxf.tag): decoded(a.dxf.text) for a in getattr(e, "attribs", ())} for e in entities
    ]
    frame = GeoDataFrame(pd.DataFrame(attributes, index=index, dtype=object), geometry=shapes)
    layers = pd.Series([decoded(entity.dxf.layer) for entity in entities], index=index, dtype=object)
    annotation = pd.Series([not _is_drawn(entity) for entity in entities], index=index, dtype=bool)
    return split_drawing(frame, layers, annotation, _texts(entities, layers), _leaders(entities, layers))


def _texts(entities: list[Any], layers: pd.Series) -> GeoDataFrame:
    rows = [
        (text, layer, *rest)
        for entity, layer in zip(entities, layers, strict=True)
        for text, *rest in texts_of(entity)
    ]
    table = pd.DataFrame(rows, columns=["text", "layer", "height", "angle", "box"], dtype=object)
    return GeoDataFrame(table.drop(columns="box"), geometry=table["box"].to_numpy())


def _leaders(entities: list[Any], layers: pd.Series) -> GeoDataFrame:
    found = {row: lines for row, entity in enumerate(entities) if (lines := list(leaders_of(entity)))}
    shapes = [shapely.MultiLineString(lines) for lines in found.values()]
    return GeoDataFrame({"layer": layers.iloc[list(found)]}, geometry=shapes)


def _is_drawn(entity: Any) -> bool:
    mesh = entity.dxftype() == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    return entity.dxftype() in (*_CURVES, "POINT", "INSERT") and not mesh


def _shape(entity: Any) -> Any:
    from ezdxf.path import make_path

    if not _is_drawn(entity):
        return None
    if entity.dxftype() == "POINT":
        return shapely.Point(entity.dxf.location.vec2)
    if entity.dxftype() == "INSERT":
        return shapely.Point(entity.ocs().to_wcs(entity.dxf.insert).vec2)
    points = np.array([point.xyz for point in make_path(entity).flattening(_SAGITTA)]).reshape(-1, 3)
    if len(points) < 2:
        return None
    if np.abs(points[0] - points[-1]).max() < 1e-6:  # a circle ends a rounding error from its start
        points[-1] = points[0]
    return shapely.LineString(points if points[:, 2].any() else points[:, :2])
