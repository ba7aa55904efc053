"""Refusals: input that gisgas cannot calculate, with the place of every problem."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .labels import labelled
from .registry import LAYERS, SETTINGS, TABLES
from .schema import SETTINGS_TABLE
from .text import LANGUAGES, Text, msg, named

KINDS = {
    "pipes": msg("pipe"),
    "stations": msg("station"),
    "valves": msg("valve"),
    "quarters": msg("quarter"),
    "consumers": msg("consumer"),
    "addresses": msg("address"),
    "buildings": msg("building"),
    "utilities": msg("utility line"),
    "gauges": msg("gauge"),
    "streets": msg("street"),
    "barriers": msg("barrier"),
}
"""What one feature of each input layer is called."""
_OWN_TABLES = {SETTINGS_TABLE, *LAYERS, *TABLES, *SETTINGS}


def place(layer: str, feature: int | None = None, name: str = "", *, with_fid: bool = False) -> Text:
    """A feature as every message names it: by its kind and the user's name, or by its fid if it has no name.

    `with_fid` is for findings, refusals and namesakes, which must tell the feature from any other. The kind
    is in the nominative, so a sentence that needs another case has its own noun, and takes `called`.

    >>> print(place("valves", 331, "V330"), place("valves", 331, "V330", with_fid=True), sep="; ")
    valve "V330"; valve "V330" (fid 331)
    >>> print(place("valves", 331))
    valve (fid 331)
    """
    if feature is None:
        return msg("layer {layer}", layer=named(layer)) if layer in KINDS else _table(layer)
    kind = KINDS.get(layer) or msg("{layer}, feature", layer=_table(layer))
    return Text("{kind} {called}", {"kind": kind, "called": called(layer, feature, name, with_fid=with_fid)})


def called(layer: str, feature: int, name: str = "", *, with_fid: bool = True) -> Text:
    """What follows the kind in a `place`.

    >>> print(called("pipes", 41, "Lenina 3"))
    "Lenina 3" (fid 41)
    """
    if not name:
        words = Text("(fid {feature})")
    elif with_fid:
        words = msg('"{name}" (fid {feature})', name=name, feature=feature)
    else:
        words = msg('"{name}"', name=name)
    return Text(words.template, {**words.values, "layer": layer, "feature": feature})


def places(features: Iterable[tuple[str, int, str]]) -> list[Text]:
    """The place of each (layer, fid, name) of one list. Namesakes are told apart by their fids.

    >>> [str(one) for one in places([("valves", 1, "V7"), ("valves", 2, "V7"), ("valves", 3, "V8")])]
    ['valve "V7" (fid 1)', 'valve "V7" (fid 2)', 'valve "V8"']
    """
    features = list(features)
    shared = shared_names(features)
    return [place(layer, fid, name, with_fid=(layer, name) in shared) for layer, fid, name in features]


def shared_names(features: Iterable[tuple[str, int, str]]) -> set[tuple[str, str]]:
    """Each (layer, name) that more than one of these (layer, fid, name) bears."""
    bearers = Counter((layer, name) for layer, _, name in set(features))
    return {key for key, count in bearers.items() if count > 1}


def features_in(value: Any) -> list[tuple[str, int]]:
    """The layer and the id of each feature that a message names by `place`.

    >>> features_in(Text("{pipe}: shut.", {"pipe": place("pipes", 41, "Lenina 3")}))
    [('pipes', 41)]
    """
    if isinstance(value, list | tuple):
        return [found for item in value for found in features_in(item)]
    if not isinstance(value, Text):
        return []
    layer, feature = value.values.get("layer"), value.values.get("feature")
    if isinstance(layer, str) and feature is not None:
        return [(layer, int(feature))]
    return features_in(list(value.values.values()))


def _table(name: str) -> Text:
    """A layer, a catalogue, or a file or a source of the user's, which may be called as a field is."""
    return named(name) if name in _OWN_TABLES else Text("{name}", {"name": name})


def _row(table: Text, row: int, name: str) -> Text:
    if name:
        return msg('{table}, row {row} "{name}"', table=table, row=row, name=name)
    return msg("{table}, row {row}", table=table, row=row)


@dataclass(frozen=True)
class Problem:
    """One reason for a refusal. `text` says what is wrong and what to do."""

    text: Text
    layer: str = ""
    feature: int | None = None
    name: str = ""
    field: str = ""
    in_table: bool = False
    """`feature` is then a row number."""

    def render(self, lang: str = "en") -> str:
        where = [part for part in (self._place(lang), self._field(lang)) if part]
        return ": ".join(filter(None, [", ".join(where), self.text.render(lang)]))

    def to_json(self, lang: str = "en") -> dict[str, Any]:
        return {
            "layer": self.layer or None,
            "feature": self.feature,
            "field": self.field or None,
            "message": self.render(lang),
        }

    def _place(self, lang: str) -> str:
        if not self.layer or (self.layer == SETTINGS_TABLE and self.field in SETTINGS):
            return ""
        if self.in_table and self.feature is not None:
            return _row(_table(self.layer), self.feature, self.name).render(lang)
        return place(self.layer, self.feature, self.name, with_fid=True).render(lang)

    def _field(self, lang: str) -> str:
        """With its label if it is ours. A column of the user's file is given as the file has it."""
        fields = LAYERS[self.layer].fields if self.layer in LAYERS else ()
        field = SETTINGS.get(self.field) or next((f for f in fields if f.name == self.field), None)
        return labelled(field, lang) if field else self.field


class InputError(ValueError):
    """The input was refused and nothing was written. `problems` lists every reason found."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def render(self, lang: str = "en") -> str:
        return "\n".join(problem.render(lang) for problem in self.problems)

    def __str__(self) -> str:
        return self.render()


class BadValue(ValueError):
    """One value that cannot be read. Whoever knows its place turns it into a Problem."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


def not_one_of(option: str, value: str, allowed: tuple[str, ...]) -> Problem:
    return Problem(
        msg('"{value}" cannot be used. Choose from: {allowed}.', value=value, allowed=allowed), field=option
    )


def check_language(lang: str) -> None:
    if lang not in LANGUAGES:
        raise InputError(not_one_of("lang", lang, LANGUAGES))
