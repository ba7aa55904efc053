"""Findings and refusals as rows of one list, each with its place."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gisgas.model.errors import Problem
from gisgas.model.labels import names_in
from gisgas.model.registry import INPUT_LAYERS

from ..language import language

_INPUT_FIELDS = {name: {each.name for each in layer.input_fields} for name, layer in INPUT_LAYERS.items()}


class Entry(NamedTuple):
    severity: str
    text: str
    layer: str = ""
    feature: int | None = None
    xy: tuple[float, float] | None = None
    """In the CRS of the pipes."""
    fields: tuple[str, ...] = ()
    """The input fields of `layer` that the text names."""
    heading: str = ""
    """The start of the text, which says where."""


@dataclass(frozen=True)
class Entries:
    rows: Sequence[Entry] = ()
    counts: Counter[str] = field(default_factory=Counter)
    """The number of rows of each severity."""


def from_findings(findings: Any) -> Entries:
    """The rows of a `findings` layer, in the language of QGIS."""
    import pandas as pd

    from gisgas.model.findings import read_message

    lang = language()
    rows = []
    for row, x, y in zip(findings.itertuples(), findings.geometry.x, findings.geometry.y, strict=True):
        text = read_message(row.message_data)
        layer = row.layer if isinstance(row.layer, str) else ""
        rows.append(
            Entry(
                row.severity,
                text.render(lang),
                layer,
                None if pd.isna(row.feature) else int(row.feature),
                None if pd.isna(x) else (x, y),
                _fields_among(names_in(text), layer),
                text.values["place"].render(lang) + ":" if layer and "place" in text.values else "",
            )
        )
    return Entries(rows, Counter(findings["severity"]))


def from_problems(problems: Sequence[Problem]) -> Entries:
    """The reasons for a refusal, in the language of QGIS."""
    lang = language()
    rows = []
    for problem in problems:
        text = problem.render(lang)
        fields = _fields_among([problem.field, *names_in(problem.text)], problem.layer)
        heading = text.removesuffix(problem.text.render(lang)).rstrip()
        rows.append(Entry("error", text, problem.layer, problem.feature, None, fields, heading))
    return Entries(rows, Counter(error=len(problems)))


def _fields_among(names: Iterable[str], layer: str) -> tuple[str, ...]:
    return tuple(name for name in dict.fromkeys(names) if name in _INPUT_FIELDS.get(layer, ()))
