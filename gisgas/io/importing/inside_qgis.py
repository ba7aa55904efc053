"""A file's one layer through GDAL's own bindings, which QGIS brings.

pyogrio and fiona from PyPI carry a second SQLite, which can break QGIS's locks on its files.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import pandas as pd

from ...model.validation import MAX_FEATURES, check_size
from ..gpkg.geometry import from_wkb


def read_with_osgeo(data: str | bytes, encoding: str | None) -> tuple[pd.DataFrame, list[int], Any, Any]:
    """The cells, feature ids, shapes and CRS of a path or a file's content.

    Its text is read in `encoding`, or else as UTF-8.
    """
    from osgeo import ogr

    with _errors_raised(), _opened(data) as dataset:
        layer = dataset.GetLayer(0)
        names = [_text(field.GetName(), encoding) for field in layer.schema]
        ids, rows, wkbs = [], [], []
        for feature in islice(iter(layer.GetNextFeature, None), MAX_FEATURES + 1):
            ids.append(feature.GetFID())
            rows.append([_text(feature.GetField(index), encoding) for index in range(len(names))])
            shape = feature.GetGeometryRef()
            wkbs.append(None if shape is None else bytes(shape.ExportToIsoWkb()))
        is_table, crs = layer.GetGeomType() == ogr.wkbNone, layer.GetSpatialRef()
        wkt = None if crs is None else crs.ExportToWkt(["FORMAT=WKT2_2018"])
    check_size(len(ids))
    return pd.DataFrame(rows, columns=names), ids, None if is_table else from_wkb(wkbs), wkt


@contextmanager
def _opened(data: str | bytes) -> Iterator[Any]:
    from osgeo import gdal

    path = data if isinstance(data, str) else f"/vsimem/{uuid.uuid4().hex}.geojson"
    if isinstance(data, bytes):
        gdal.FileFromMemBuffer(path, data)
    try:
        as_stored = ["ENCODING="] if path.lower().endswith(".shp") else []
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, open_options=as_stored)
        if dataset is None or not dataset.GetLayerCount():
            raise OSError(gdal.GetLastErrorMsg())
        yield dataset
    finally:
        if isinstance(data, bytes):
            gdal.Unlink(path)


@contextmanager
def _errors_raised() -> Iterator[None]:
    """Where GDAL fails half-way through a file, it may only report that and give the features before."""
    from osgeo import gdal

    errors: list[str] = []

    def note(level: int, number: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            errors.append(text)

    gdal.PushErrorHandler(note)
    try:
        yield
    finally:
        gdal.PopErrorHandler()
    if errors:
        raise OSError(errors[0])


def _text(cell: Any, encoding: str | None) -> Any:
    """The bindings give what is not UTF-8 as bytes, or with each odd byte as a surrogate."""
    if isinstance(cell, str) and not cell.isascii():
        cell = cell.encode("utf-8", "surrogateescape")
    return cell.decode(encoding or "utf-8", "replace") if isinstance(cell, bytes) else cell
