"""Shapefiles, MapInfo tables and GeoJSON, through pyogrio or else fiona, and in QGIS through its GDAL."""

import codecs
import io
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import islice
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...model.columns import distinct
from ...model.crs import extent
from ...model.errors import BadValue
from ...model.numerals import shown
from ...model.text import msg
from ...model.validation import MAX_FEATURES, check_size
from ..gpkg.geometry import from_wkb
from ..gpkg.writing import free_name
from ..text_file import guess_encoding, read_text
from .inside_qgis import read_with_osgeo
from .wholeness import companion, require_count, stated_count, stated_in_json

_BYTES = "ISO-8859-1"  # each byte as one character, so that the true encoding can be found afterwards
_COMPANIONS = {".shp": (".dbf", ".shx"), ".mif": (".mid",)}


def read_with_gdal(path: Path, encoding: str | None) -> pd.DataFrame:
    """The file's one layer, indexed by feature id."""
    for suffix in _COMPANIONS.get(path.suffix.lower(), ()):
        if companion(path, suffix) is None:
            raise BadValue(msg("{name} is missing. Copy it into the same folder.", name=path.stem + suffix))
    read = _reader()
    is_json = path.suffix.lower().endswith("json")
    content = read_text(path, encoding).encode() if is_json else b""
    stated = stated_in_json(content) if is_json else stated_count(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about M values and rings that GDAL has closed
            frame = read(content, None) if is_json else read(str(path), _BYTES)
    except BadValue:
        raise
    except Exception as error:  # neither library has one base class for GDAL's errors
        text = msg("the file cannot be read ({reason}). Check that it opens in QGIS.", reason=shown(error))
        raise BadValue(text) from None
    require_count(len(frame), stated)
    if not is_json:
        return _decoded(frame, encoding, _declared_encoding(path))
    if isinstance(frame, GeoDataFrame) and b'"crs"' not in content:
        shapes = np.asarray(frame.geometry.values)
        if np.abs(extent(shapes)).max() > 360:  # not the degrees that the format assumes
            return GeoDataFrame(pd.DataFrame(frame.drop(columns="geometry")), geometry=shapes)
    return frame


def _reader() -> Callable[[Any, str | None], pd.DataFrame]:
    if "qgis" in sys.modules and find_spec("osgeo"):
        return lambda data, encoding: _layer(*read_with_osgeo(data, encoding))
    if not (find_spec("pyogrio") or find_spec("fiona")):
        raise BadValue(msg("reading this needs the Python package {name}. Install it.", name="pyogrio"))
    return _with_pyogrio if find_spec("pyogrio") else _with_fiona


def _with_pyogrio(data: Any, encoding: str | None) -> pd.DataFrame:
    import pyogrio

    count = pyogrio.read_info(data, encoding=encoding)["features"]
    check_size(count)
    meta, ids, wkbs, cells = pyogrio.raw.read(
        data, encoding=encoding, return_fids=True, datetime_as_string=True
    )
    table = pd.DataFrame(
        {name: pd.Series(column) for name, column in zip(meta["fields"], cells, strict=True)}
    )
    return _layer(table, ids, None if wkbs is None else from_wkb(list(wkbs)), meta["crs"])


def _with_fiona(data: Any, encoding: str | None) -> pd.DataFrame:
    import fiona

    with (
        _logged_errors_raised(),
        fiona.open(io.BytesIO(data) if isinstance(data, bytes) else data, encoding=encoding) as layer,
    ):
        features, crs, schema = list(islice(layer, MAX_FEATURES + 1)), layer.crs_wkt or None, layer.schema
    check_size(len(features))
    table = pd.DataFrame([dict(f["properties"]) for f in features], columns=list(schema["properties"]))
    shapes = np.empty(len(features), dtype=object)
    shapes[:] = [_shape(feature["geometry"]) for feature in features]
    return _layer(
        table, [int(f["id"]) for f in features], None if schema["geometry"] == "None" else shapes, crs
    )


@contextmanager
def _logged_errors_raised() -> Iterator[None]:
    """Where GDAL fails half-way through a file, fiona only logs it and gives the features before."""
    handler, logger = BufferingHandler(capacity=sys.maxsize), logging.getLogger("fiona")
    handler.setLevel(logging.ERROR)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
    if handler.buffer:
        raise OSError(handler.buffer[0].getMessage())


def _shape(geometry: Any) -> Any:
    try:
        return shapely.geometry.shape(geometry) if geometry else None
    except (ValueError, shapely.errors.GEOSException):  # a line of one point
        return None


def _layer(table: pd.DataFrame, ids: Any, shapes: Any, crs: Any) -> pd.DataFrame:
    index = pd.Index(ids, dtype="int64")
    table = table.set_axis(index, axis=0) if len(table.columns) else pd.DataFrame(index=index)
    table = table if index.is_unique else table.reset_index(drop=True)
    if shapes is None:
        return table
    return GeoDataFrame(table.rename(columns={"geometry": "geometry_source"}), geometry=shapes, crs=crs)


def _declared_encoding(path: Path) -> str | None:
    """What a shapefile's .cpg says, unless that is UTF-8 or Latin-1, which programs write without looking."""
    cpg = companion(path, ".cpg")
    name = (
        cpg.read_text(encoding="latin-1").upper().replace("ANSI", "").replace("OEM", "").strip()
        if cpg
        else ""
    )
    try:
        name = codecs.lookup(f"cp{name}" if name.isdigit() else name).name
    except (LookupError, ValueError):
        return None
    return None if name in ("utf-8", "iso8859-1", "cp1252") else name


def _decoded(frame: pd.DataFrame, given: str | None, declared: str | None) -> pd.DataFrame:
    texts = {name: distinct(column) for name, column in frame.items() if _holds_text(column)}
    words = [
        *frame.columns,
        *(cell for _, cells in texts.values() for cell in cells if isinstance(cell, str)),
    ]
    try:
        raw = {word: word.encode(_BYTES) for word in words if not word.isascii()}
    except UnicodeEncodeError:  # fiona has decoded it, as it does whenever GDAL knows the charset
        return frame
    encoding = _encoding(list(raw.values()), given or declared)
    errors = "ignore" if encoding == "utf-8" else "replace"
    decoded = {word: data.decode(encoding, errors) for word, data in raw.items()}
    for name, (codes, cells) in texts.items():
        cells = [decoded.get(cell, cell) if isinstance(cell, str) else cell for cell in cells]
        frame[name] = pd.Series(
            pd.Series([*cells, None], dtype=object).to_numpy()[codes], frame.index, dtype=object
        )
    names: dict[str, str] = {}
    for name in frame.columns:
        names[name] = free_name(decoded.get(name, name), names.values())
    return frame.rename(columns=names)


def _holds_text(column: pd.Series) -> bool:
    return pd.api.types.infer_dtype(column) == "string" if column.dtype.name != "geometry" else False


def _encoding(words: list[bytes], stated: str | None) -> str:
    """UTF-8 wherever it fits, since GDAL has already converted a MapInfo table that names its charset."""
    try:
        # Incrementally, because a name cut to ten bytes may end in half a letter.
        if not any(codecs.getincrementaldecoder("utf-8")().decode(word).isascii() for word in words):
            return "utf-8"
    except UnicodeDecodeError:
        pass
    try:
        return stated or guess_encoding(b"\n".join(words))
    except BadValue:
        raise BadValue(
            msg(
                "the encoding of its text is not known. Open it in QGIS with the right encoding and import "
                "that layer, or name the encoding with `--encoding`."
            )
        ) from None
