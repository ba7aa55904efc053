"""A digest of everything that a calculation depends on.

Machines differ in the last digit of whatever they work out. So shapes count as they were drawn, and a
coordinate system counts by a few distances, which are rounded and may be recognised either side of a step.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import shapely

from .arrays import Objects
from .crs import extent
from .project import Inputs
from .registry import INPUT_LAYERS, SETTINGS
from .schema import FORMAT_VERSION

_NOISE_M = 1e-4
"""Far above what rounding does to a projected distance, and far below the 0.1 m to which it is recorded."""


def fingerprint(inputs: Inputs) -> str:
    """Identifies the inputs. Empty layers and fields and default settings do not count.

    To check one that another machine may have made, use `has_fingerprint`.
    """
    return next(_digests(inputs, inputs.settings["method.heights"] == "z", noise_m=0.0))


def has_fingerprint(inputs: Inputs, recorded: str, version: int = FORMAT_VERSION) -> bool:
    """Whether some machine could have given these inputs that fingerprint, in that format version."""
    with_z = inputs.settings["method.heights"] == "z"
    if version > 1 and recorded in _digests(inputs, with_z, _NOISE_M):
        return True
    # Format 1 took the shapes as validation left them, and only the pipes had a Z.
    layers = dict(inputs.layers)
    if version == 1:
        layers |= {name: _flattened(frame) for name, frame in layers.items() if name != "pipes" and with_z}
    return recorded in _digests(replace(inputs, layers=layers, drawn={}), with_z, _NOISE_M)


def _digests(inputs: Inputs, with_z: bool, noise_m: float) -> Iterator[str]:
    """One digest, or several where a distance lies within `noise_m` of a step of its rounding."""
    exact = hashlib.sha256()
    tables = {
        k: table for k, table in inputs.tables.items() if k not in SETTINGS or SETTINGS[k].affects_results
    }
    for name, frame in sorted({**inputs.layers, **tables}.items()):
        if len(frame):
            exact.update(name.encode())
            for chunk in _chunks(_calculated_fields(name, frame), inputs.drawn.get(name), with_z=with_z):
                exact.update(chunk)
    given = {
        key: value
        for key, value in sorted(inputs.settings.items())
        if SETTINGS[key].affects_results and value != SETTINGS[key].default and not key.startswith("tables.")
    }
    exact.update(repr(given).encode())
    roundings = [{f"{metres - noise_m:.1f}", f"{metres + noise_m:.1f}"} for metres in _distances_m(inputs)]
    for rounded in product(*roundings):
        digest = exact.copy()
        digest.update(" ".join(rounded).encode())
        yield digest.hexdigest()


def _calculated_fields(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    fields = INPUT_LAYERS[name].fields if name in INPUT_LAYERS else ()
    idle = [field.name for field in fields if not field.affects_results]
    return frame.drop(columns=idle) if idle else frame


def _distances_m(inputs: Inputs) -> list[float]:
    """The pipes' diagonal, then how far east and north of their corner each layer of `drawn` ends.

    A CRS counts by what it does to these, since libraries spell one CRS in different ways.
    """
    corner, opposite = inputs.ground.to_metres(inputs["pipes"].total_bounds.reshape(2, 2))
    distances = [float(np.hypot(*(opposite - corner)))]
    for name in sorted(inputs.drawn):
        top_right = extent(np.asarray(inputs[name].geometry.values))[2:]
        distances += (inputs.ground.to_metres(top_right.reshape(1, 2))[0] - corner).tolist()
    return distances


def _flattened(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_geometry(shapely.force_2d(np.asarray(frame.geometry.values)), crs=frame.crs)


def _chunks(frame: pd.DataFrame, drawn: Objects | None, *, with_z: bool) -> list[bytes]:
    chunks = [np.asarray(frame.index, dtype="<i8").tobytes()]
    for name in sorted(frame.columns):
        if name == "geometry":
            shapes = np.asarray(frame[name].values) if drawn is None else drawn
            chunks.append(shapely.get_num_coordinates(shapes).astype("<i8").tobytes())
            chunks.append(_bytes(shapely.get_coordinates(shapes, include_z=with_z)))
            continue
        values = frame[name].to_numpy()
        if values.dtype == object:
            chunks += [name.encode(), "\0".join(values).encode(errors="replace")] if values.any() else []
        elif values.any() if values.dtype == bool else not np.isnan(values).all():
            chunks += [name.encode(), _bytes(values)]
    return chunks


def _bytes(values: np.ndarray) -> bytes:
    # NaN has many bit patterns, and zero has two.
    return (np.nan_to_num(values.astype("<f8"), nan=-np.inf) + 0.0).tobytes()
