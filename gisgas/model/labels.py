"""The raw names of fields, layers and settings, as a message gives them: the label, and then the name.

A template and its translations hold only the raw name. One with `_` or `.` is known by its look, and one
that is a plain word stands in square brackets:

    inlet_kpa                "Inlet pressure" (inlet_kpa)
    [boilers]                "Boilers" (boilers)
    method.heights = none    "Height correction" = "level ground" (setting method.heights = none)

Code stays as it is typed: what stands in backticks or quotes, and `key=value`.
"""

import re
from functools import cache
from typing import Any

from .registry import INPUT_LAYERS, LAYERS, SETTINGS, TABLES
from .schema import SETTINGS_TABLE, Field, Layer, Setting, Table
from .text import Text, msg

_CODE = r"`[^`]*`|\{[^}]*\}|\"[\w.]+\"|«[\w.]+»|[\w.]+=\S+"
_MARKED = r"\[(?P<marked>[\w.]+)\]"
_BARE = r"(?<![\w.-])(?P<bare>[a-z][a-z0-9]*(?:[_.]\w+)+)"
_CHOICE = r"(?P<equals> = \"?(?P<choice>[a-z]\w*)\"?)?"
_REFERENCE = re.compile(f"{_CODE}|(?:{_MARKED}|{_BARE}){_CHOICE}")

_NAMED: dict[str, Field | Layer | Table] = {
    SETTINGS_TABLE: Layer(SETTINGS_TABLE, "table", None, msg("Settings"), ()),
    **TABLES,
    **LAYERS,
    **{field.name: field for layer in INPUT_LAYERS.values() for field in layer.input_fields},
    **SETTINGS,
}
"""What each raw name means. Of two things with one name, the later wins."""


def is_known(name: str) -> bool:
    return name in _NAMED


def with_labels(template: str, lang: str) -> str:
    """A template of that language with each raw name labelled. A name that recurs is given once.

    >>> with_labels("Fill inner_mm, or clear inner_mm.", "en")
    'Fill "Bore" (inner_mm), or clear "Bore".'
    """
    given: set[str] = set()

    def label(match: re.Match[str]) -> str:
        name = match["marked"] or match["bare"]
        if name not in _NAMED:
            return match[0]
        thing = _NAMED[name]
        if isinstance(thing, Field) and match["choice"] in thing.choices:
            return _choice(thing, match["choice"], lang)
        said = _quoted(thing.label, lang) if name in given else labelled(thing, lang)
        given.add(name)
        return said + (match["equals"] or "")

    return _REFERENCE.sub(label, template)


def names_in(value: Any) -> list[str]:
    """The raw names that a message labels, with those of the messages inside it, each once.

    >>> names_in(Text("{problem} Fill [size].", {"problem": Text("inner_mm is empty.")}))
    ['size', 'inner_mm']
    """
    if isinstance(value, list | tuple):
        return list(dict.fromkeys(name for item in value for name in names_in(item)))
    if not isinstance(value, Text):
        return []
    return list(dict.fromkeys([*_names_in_template(value.template), *names_in(list(value.values.values()))]))


def labelled(thing: Field | Layer | Table, lang: str) -> str:
    """The label as QGIS shows it, and the raw name."""
    return f"{_quoted(thing.label, lang)} ({_as_typed(thing, thing.name, lang)})"


@cache
def _names_in_template(template: str) -> tuple[str, ...]:
    found = (match["marked"] or match["bare"] for match in _REFERENCE.finditer(template))
    return tuple(name for name in found if name in _NAMED)


def _choice(field: Field, choice: str, lang: str) -> str:
    typed = _as_typed(field, f"{field.name} = {choice}", lang)
    return f"{_quoted(field.label, lang)} = {_quoted(field.choices[choice], lang)} ({typed})"


def _as_typed(thing: Field | Layer | Table, typed: str, lang: str) -> str:
    """A setting says that it is one, or the reader would look for it in the feature's form."""
    return msg("setting {key}", key=typed).render(lang) if isinstance(thing, Setting) else typed


def _quoted(label: Text, lang: str) -> str:
    return msg('"{name}"', name=label).render(lang)
