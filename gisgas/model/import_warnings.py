"""Warnings of an import or a layout, which stay with the project until their cause is gone or is checked.

A warning remembers its features, and what some of their cells held. It no longer concerns a feature that was
deleted, or in which one of those cells was edited.
"""

import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from .arrays import Objects
from .text import Text, msg, named

CHECKED = "input.checked"
IMPORTED, ASSUMED, LEFT_OUT = LASTING_CODES = "imported", "assumed", "left_out"
"""Codes of findings. What was assumed is a basis of the calculation, so checking does not put it to rest."""
_LISTED = 10


@dataclass(frozen=True, eq=False)
class Cause:
    """What a warning is about. With no `layer`, gisgas cannot tell when it is gone."""

    layer: str = ""
    features: Sequence[int] = ()
    cells: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """For some fields, each feature's value as it was imported. `geometry` and `crs` count as fields."""
    column: str = ""
    """A column of the user's own. The cause goes with it."""

    @classmethod
    def of(cls, layer: str, features: GeoDataFrame, fields: Iterable[str] = (), column: str = "") -> "Cause":
        """These rows of a clean layer, with the present values of `fields`."""
        cells = {name: _cells(features, name).tolist() for name in fields}
        return cls(layer, features.index.tolist(), cells, column)

    def remaining(self, layers: Mapping[str, GeoDataFrame]) -> list[int]:
        """The features that are still as they were imported."""
        if self.layer not in layers:
            return []
        rows = layers[self.layer].index.get_indexer(pd.Index(self.features, dtype="int64"))
        stays = rows >= 0
        present = np.flatnonzero(stays)
        for name, imported in self.cells.items():
            now = _cells(layers[self.layer], name)[rows[present]]
            stays[present] &= now == np.array(imported, dtype=object)[present]
        return [int(fid) for fid in np.asarray(self.features)[stays]]

    def renumbered(self, new_ids: pd.Series) -> "Cause":
        """The same features under their new ids, which are indexed by the old. Any without one are gone."""
        rows = new_ids.index.get_indexer(pd.Index(self.features, dtype="int64"))
        kept = rows >= 0
        cells = {name: np.array(cells, dtype=object)[kept].tolist() for name, cells in self.cells.items()}
        return replace(self, features=new_ids.iloc[rows[kept]].tolist(), cells=cells)


@dataclass(frozen=True, eq=False)
class LastingWarning:
    number: int
    """What the user puts in the setting `input.checked`."""
    text: Text
    cause: Cause
    code: str = IMPORTED

    @classmethod
    def among(
        cls, others: Iterable["LastingWarning"], text: Text, cause: Cause, code: str = IMPORTED
    ) -> "LastingWarning":
        """A warning with four digits that the same text gets again, so that a check holds next time."""
        taken = {warning.number for warning in others}
        start = zlib.crc32(text.render().encode(errors="replace"))
        number = next(number for step in count() if (number := 1000 + (start + step) % 9000) not in taken)
        return cls(number, text, cause, code)

    def message(self, features: Sequence[int]) -> Text:
        """The text, with the features that it concerns and the way to put it to rest."""
        if self.code == ASSUMED:
            return msg(
                "{text} Features of {layer} that still rest on this: {count} of {total}.",
                text=self.text,
                layer=named(self.cause.layer),
                count=len(features),
                total=len(self.cause.features),
            )
        if not features:
            return msg(
                "{text} Once checked, add {number} to input.checked.",
                text=self.text,
                number=self.number,
            )
        return msg(
            "{text} Features of {layer}: {count} (fid {ids}). Once checked, add {number} to input.checked.",
            text=self.text,
            layer=named(self.cause.layer),
            count=len(features),
            ids=[*features[:_LISTED], *["…"] * (len(features) > _LISTED)],
            number=self.number,
        )

    def to_data(self) -> dict[str, Any]:
        return {
            "number": self.number,
            "text": self.text.to_data(),
            "cause": vars(self.cause),
            "code": self.code,
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "LastingWarning":
        text, cause = Text.from_data(data["text"]), Cause(**data["cause"])
        return cls(int(data["number"]), text, cause, data.get("code", IMPORTED))


def standing_warnings(
    warnings: Iterable[LastingWarning], layers: Mapping[str, GeoDataFrame], settings: Mapping[str, Any]
) -> Iterator[tuple[Text, LastingWarning, int | None]]:
    """Each warning that is not checked and still has its cause, between its message and its first feature."""
    checked = set(re.findall(r"[0-9]{4}", str(settings.get(CHECKED) or "")))
    for warning in warnings:
        if str(warning.number) in checked and warning.code != ASSUMED:
            continue
        if not warning.cause.layer:
            yield warning.message(()), warning, None
        elif features := warning.cause.remaining(layers):
            yield warning.message(features), warning, features[0]


def _cells(frame: GeoDataFrame, name: str) -> Objects:
    """A field's values as JSON keeps them, with None for an empty number. A shape counts by its left edge."""
    if name == "crs":
        return np.full(len(frame), frame.crs is not None, dtype=object)
    values = shapely.bounds(np.asarray(frame.geometry.values))[:, 0] if name == "geometry" else frame[name]
    cells = np.array(values, dtype=object)
    cells[pd.isna(values)] = None
    return cells
