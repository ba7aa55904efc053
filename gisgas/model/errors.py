"""Refusals: input that gisgas cannot calculate, with the place of every problem."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .text import LANGUAGES, Text, msg


def place(layer: str, feature: int | None = None, name: str = "") -> Text:
    """Where something is, as every message names it: `pipes, feature 41 "Lenina 3"`."""
    if feature is None:
        return Text("{layer}", {"layer": layer})
    if name:
        return msg('{layer}, feature {feature} "{name}"', layer=layer, feature=feature, name=name)
    return msg("{layer}, feature {feature}", layer=layer, feature=feature)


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


def _row(table: str, row: int | None, name: str) -> Text:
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
        at = _row if self.in_table and self.feature is not None else place
        where = [at(self.layer, self.feature, self.name).render(lang)] if self.layer else []
        where += [self.field] if self.field else []
        return ": ".join(filter(None, [", ".join(where), self.text.render(lang)]))

    def to_json(self, lang: str = "en") -> dict[str, Any]:
        return {
            "layer": self.layer or None,
            "feature": self.feature,
            "field": self.field or None,
            "message": self.render(lang),
        }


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
