"""From a column's heading to the field that it holds, and the unit that it names."""

import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from ...model.conversions import HOUR_OR_YEAR, own_unit, unit_name, units_like
from ...model.spelling import fold, folds, plain
from .vocabulary import FIELD_WORDS, PLACE_WORDS, is_cut_short, targets

_WORD_BREAK = re.compile(r"[\s,_(\[]+")
_A_YEAR = re.compile(r"(.+?) ?(?:/|в |на ) ?(год|рік|year|yr)\.?")
_OF_COORDINATES = re.compile(r"град|deg|[му]?ск\b|[му]ск|wgs|utm|epsg")
"""What follows X or Y, other than a length: degrees, or the name of the grid."""
_UKRAINIAN = re.compile(r"витрат|навантаж|спожив|назва\b|[іїє]")


class Match(NamedTuple):
    rank: int
    """0 for the field's own name; larger for vaguer words."""
    field: str
    unit: str | None


def match_heading(heading: str, layer: str, context: str = "") -> list[Match]:
    """The fields of a layer that a heading may mean, best first.

    `context` is other words of its source. They tell whether "год" is a Russian year or a Ukrainian hour.

    >>> [match[1:] for match in match_heading("Рвых, МПа", "stations")]
    [('outlet_kpa', 'MPa')]
    """
    text, words, fields = plain(heading), _words(layer), targets(layer)
    if found := words.get(fold(text)):
        return [
            Match(rank, field, None if rank or field in PLACE_WORDS else own_unit(fields[field]))
            for rank, field in found
        ]
    is_ukrainian = _UKRAINIAN.search(f"{text} {plain(context)}")
    for gap in _WORD_BREAK.finditer(text):
        stem, unit = fold(text[: gap.start()]), text[gap.end() :].rstrip(")] ")
        if (volume := _A_YEAR.fullmatch(unit)) and not (volume[2] == "год" and is_ukrainian):
            unit, stem = volume[1], fold("annual_m3") if _means(stem, layer, "demand_m3h") else stem
        name = "m3/h" if fold(unit) == HOUR_OR_YEAR else unit_name(unit)
        matches = [
            Match(rank + 1, field, name)
            for rank, field in words.get(stem, ())
            if name in units_like(own_unit(fields[field]))
            or (name is None and fold(unit) in folds(fields[field].unit) - {""})
            or (field == "quantity" and name in units_like("MW"))
            or (field in ("x", "y") and _OF_COORDINATES.match(unit))
        ]
        if matches:
            return matches
    return _cut_short(heading, layer)


def unit_in_heading(heading: str, units: Collection[str]) -> str | None:
    """The one of these units that a heading ends in, whatever else it says.

    >>> unit_in_heading("K7 (кгс/см²)", ["kPa", "kgf/cm2"]), unit_in_heading("K7", ["kPa"])
    ('kgf/cm2', None)
    """
    text = plain(heading)
    endings = (unit_name(text[gap.end() :].rstrip(")] ")) for gap in _WORD_BREAK.finditer(text))
    return next((unit for unit in endings if unit in units), None)


def is_one_of(heading: str, words: str) -> bool:
    """Whether a heading, less any unit behind it, is among `a|b|c`."""
    return bool(
        {fold(heading), fold(re.split(r"[,(]|[ _](?:град|deg|wgs)", plain(heading))[0])}
        & set(map(fold, words.split("|")))
    )


def is_known_heading(heading: str) -> bool:
    return fold(heading) in ("key", "value") or any(match_heading(heading, layer) for layer in FIELD_WORDS)


def _means(key: str, layer: str, field: str) -> bool:
    return any(name == field for _, name in _words(layer).get(key, ()))


def _cut_short(heading: str, layer: str) -> list[Match]:
    key = fold(heading)
    if not is_cut_short(heading) or len(key) < 4:
        return []
    starts = {
        field: word for word, found in _words(layer).items() if word.startswith(key) for _, field in found
    }
    fields = targets(layer)
    own = [name for name in fields if len(heading) == 10 and name.startswith(heading.lower())]
    if len(own) == 1:
        return [Match(50, own[0], own_unit(fields[own[0]]))]
    if starts.keys() >= {"size", "inner_mm"} and key == fold("диаме"):
        return [Match(50, "size", None)]
    return [Match(50, field, None) for field in starts] if len(starts) == 1 or "tier" in starts else []


@cache
def _words(layer: str) -> dict[str, list[tuple[int, str]]]:
    words: dict[str, dict[str, int]] = {}
    for name, field in targets(layer).items():
        others = (FIELD_WORDS.get(layer, {}) | PLACE_WORDS).get(name, name).split("|")
        ranked = [
            (0, fold(name)),
            *((1, key) for key in folds(field.label)),
            *enumerate(map(fold, others), 2),
        ]
        for rank, key in ranked:
            words.setdefault(key, {}).setdefault(name, rank)
    return {key: sorted((rank, name) for name, rank in found.items()) for key, found in words.items()}
