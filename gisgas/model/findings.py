"""Findings: what a calculation noticed, where, and what to do about it."""

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from .arrays import Bools, Floats, Ints
from .codes import CODES, Severity
from .errors import called, place
from .import_warnings import ASSUMED, standing_warnings
from .project import Inputs
from .registry import INPUT_LAYERS
from .terms import SEVERITIES
from .text import Text, msg

MOST_APART = 5
"""More features than this with one cause make one finding."""
MOST_LISTED = 20
_PLACES_OF_FORMAT_1 = ("{layer}", "{layer}, feature {feature}", '{layer}, feature {feature} "{name}"')


class Finding(NamedTuple):
    severity: Severity
    code: str
    layer: str
    feature: int | None
    text: Text
    xy: tuple[float, float] | None


class Findings:
    """The findings of one calculation, as its steps add them."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.items: list[Finding] = []

    def add(
        self,
        code: str,
        text: Text,
        layer: str = "",
        feature: int | np.integer[Any] | None = None,
        at: Sequence[float] | Floats | None = None,
        *,
        severity: Severity | None = None,
    ) -> None:
        """Record one finding about a feature (by its id) of an input layer.

        `text` is shown after the feature's place, so it starts in lower case. `at` is (x, y) in the
        project's CRS; without it the finding stands on its feature. `severity` is for a code that has two.
        """
        declared = CODES[code]
        severity = severity or declared.severity
        if severity not in (declared.severity, declared.other):
            raise ValueError(f"{code} is not declared as {severity}")
        xy = None if at is None else (float(at[0]), float(at[1]))
        self.items.append(Finding(severity, code, layer, None if feature is None else int(feature), text, xy))

    def add_each(
        self,
        code: str,
        layer: str,
        rows: Bools | Ints,
        text: Text | Callable[[int], Text],
        *,
        at: Callable[[int], Floats] | None = None,
        severity: Severity | None = None,
    ) -> None:
        """Record one cause for these rows of a layer, given by position or as a mask.

        A few get a finding each. Many get one, which stands on the first and names the others. `text` and
        `at` are asked only for the rows that get a finding.
        """
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        fids = self._inputs[layer].index
        is_grouped = len(rows) > MOST_APART
        for row in rows[: 1 if is_grouped else None].tolist():
            said = text if isinstance(text, Text) else text(row)
            if is_grouped:
                others = self.listed(layer, fids[rows[1 : MOST_LISTED + 1]])
                said = msg(
                    "{problem} Other features like it: {count} ({features}).",
                    problem=said,
                    count=len(rows) - 1,
                    features=[*others, "…"] if len(rows) - 1 > MOST_LISTED else others,
                )
            self.add(code, said, layer, fids[row], at(row) if at else None, severity=severity)

    def called(self, layer: str, feature: int | np.integer[Any]) -> Text:
        """Another feature in a finding's text, which has its kind: `pipe {other}`."""
        return called(layer, int(feature), self._inputs[layer].at[feature, "name"])

    def listed(self, layer: str, features: Iterable[int]) -> list[Text]:
        """Features of one layer, briefly: each by its name, and by its fid where the name does not tell."""
        names = self._inputs[layer]["name"]
        own = names.loc[list(features)]
        bearers = names[names.isin(own)].value_counts()
        by_name = [called(layer, fid, name, with_fid=bearers[name] > 1) for fid, name in own.items() if name]
        nameless = own.index[own == ""].tolist()
        return [*by_name, Text("fid {fids}", {"fids": nameless})] if nameless else by_name

    def copy(self) -> "Findings":
        twin = Findings(self._inputs)
        twin.items = list(self.items)
        return twin

    def to_frame(self) -> GeoDataFrame:
        """The `findings` layer, errors first."""
        rank = list(SEVERITIES)
        items = sorted(self.items, key=lambda item: rank.index(item.severity))
        names = np.full(len(items), "", dtype=object)
        points = np.full(len(items), None, dtype=object)
        for layer in {item.layer for item in items if item.feature is not None}:
            rows = [i for i, item in enumerate(items) if item.layer == layer and item.feature is not None]
            features = self._inputs[layer].loc[[items[i].feature for i in rows]]
            names[rows] = features["name"].to_numpy()
            points[rows] = _point_on(np.asarray(features.geometry.values))
        located = [i for i, item in enumerate(items) if item.xy]
        points[located] = shapely.points(np.reshape([items[i].xy for i in located], (-1, 2)))
        texts = [_with_place(item, name) for item, name in zip(items, names, strict=True)]
        columns = {
            "severity": [item.severity for item in items],
            "code": [item.code for item in items],
            "layer": [item.layer for item in items],
            "message": [text.render() for text in texts],
            "message_data": [json.dumps(text.to_data(), ensure_ascii=False) for text in texts],
        }
        frame = pd.DataFrame(columns, index=pd.RangeIndex(1, len(items) + 1), dtype=object)
        frame.insert(3, "feature", pd.array([item.feature for item in items], dtype="Int64"))
        return GeoDataFrame(frame, geometry=points, crs=self._inputs.ground.crs)


def note_unread_fields(inputs: Inputs, findings: Findings) -> None:
    """Repeat the lasting warnings, and say how to have each own column with a field's name read."""
    for text, warning, first in standing_warnings(inputs.import_warnings, inputs.layers, inputs.settings):
        if warning.code == ASSUMED:
            findings.add(ASSUMED, text)
        else:
            findings.add(warning.code, text, warning.cause.layer, first)
    for (layer, name), feature in inputs.unread.items():
        text = msg(
            'the column "{name}" is taken as your own, and is not read. If it holds "{title}", '
            "remove {entry} from input.own_fields.",
            name=name,
            title=INPUT_LAYERS[layer].field(name).label,
            entry=f"{layer}.{name}",
        )
        findings.add("own_field", text, layer, feature)


def translate_findings(findings: GeoDataFrame, lang: str) -> GeoDataFrame:
    """A `findings` layer with its messages in another language."""
    messages = [read_message(data).render(lang) for data in findings["message_data"]]
    return findings.assign(message=pd.Series(messages, index=findings.index, dtype=object))


def read_message(message_data: str) -> Text:
    """The text of a stored finding. The features in one of format 1 are named as they are today."""
    text: Text = _with_new_places(Text.from_data(json.loads(message_data)))
    return text


def _with_new_places(value: Any) -> Any:
    if not isinstance(value, Text):
        return value
    if value.template in _PLACES_OF_FORMAT_1:
        return place(**value.values, with_fid=True)
    return Text(value.template, {key: _with_new_places(each) for key, each in value.values.items()})


def _with_place(item: Finding, name: str) -> Text:
    if not item.layer:
        return item.text
    where = place(item.layer, item.feature, name, with_fid=True)
    return Text("{place}: {text}", {"place": where, "text": item.text})


def _point_on(shapes: Any) -> Any:
    shapes = np.where(shapely.is_empty(shapes), None, shapes)
    points = shapely.point_on_surface(shapes)
    lines = shapely.get_dimensions(shapes) == 1
    points[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
    return shapely.force_2d(points)
