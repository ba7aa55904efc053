"""Messages that are written once, in English, and rendered in any of the three languages.

Translations live in `gisgas/locale/*.toml`, keyed by the English template. A template gives a field, a layer
or a setting by its raw name, and `labels` adds what the user sees in QGIS.
"""

import numbers
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "ru", "uk")
LOCALE = Path(__file__).parents[1] / "locale"
PLACEHOLDER = re.compile(r"\{(\w+)(?::(\+?(?:\.\d\d?)?[dfge]))?\}")
_MAY_HOLD_A_NAME = re.compile(r"\[[a-z]| .*[a-z][_.][a-z]|[a-z][_.][a-z].* ")


@dataclass(frozen=True)
class Text:
    """A template and its values. A value is a string, a number, another Text, or a list of those."""

    template: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def render(self, lang: str = "en") -> str:
        def fill(match: re.Match[str]) -> str:
            if match[1] not in self.values:
                return match[0]
            return render(self.values[match[1]], lang, match[2] or "")

        return PLACEHOLDER.sub(fill, _worded(self.template, lang))

    def __str__(self) -> str:
        return self.render()

    def to_data(self) -> dict[str, Any]:
        """The message as JSON-ready data, so that a stored one can be shown in another language."""
        return {"text": self.template, "values": {k: _to_data(v) for k, v in self.values.items()}}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Text":
        return cls(data["text"], {k: _from_data(v) for k, v in data["values"].items()})


def msg(template: str, /, **values: Any) -> Text:
    """Mark a literal for translation. A test finds every call and requires it in the catalogue.

    >>> str(msg("{count} pipes", count=3))
    '3 pipes'
    """
    return Text(template, values)


def named(name: str, choice: str = "") -> Text:
    """A field, layer or setting whose raw name is in a variable. Any other name stays as it is.

    >>> print(named("inner_mm"), named("my_column"))
    "Bore" (inner_mm) my_column
    """
    from .labels import is_known  # the registry is written with `msg`

    if not is_known(name):
        return Text("{name}", {"name": name})
    return Text(f"[{name}] = {choice}" if choice else f"[{name}]")


def render(value: Any, lang: str = "en", spec: str = "") -> str:
    """Any message value as a reader of that language writes it. Plain strings are left as they are.

    >>> render(1234.56, "ru", ".1f"), render(-0.001, "en", ".1f")
    ('1234,6', '0.0')
    """
    if isinstance(value, Text):
        return value.render(lang)
    if isinstance(value, list | tuple):
        return ", ".join(render(item, lang, spec) for item in value)
    if isinstance(value, numbers.Integral) and spec in ("", "d"):
        return str(value)
    if isinstance(value, numbers.Real):
        digits = format(float(value), {"": ".10g", "d": ".0f"}.get(spec, spec))
        digits = digits.lstrip("-") if float(digits) == 0 else digits
        return digits if lang == "en" else digits.replace(".", ",")
    return str(value)


@cache
def catalogue(lang: str) -> dict[str, str]:
    """Every translation into one language, by its English template."""
    entries: dict[str, str] = {}
    for path in sorted(LOCALE.glob("*.toml")):
        topic = tomllib.loads(path.read_text(encoding="utf-8"))
        entries.update({english: forms[lang] for english, forms in topic.items() if lang in forms})
    return entries


@lru_cache(maxsize=4096)
def _worded(english: str, lang: str) -> str:
    """A template in that language, with labels for its raw names."""
    template = english if lang == "en" else catalogue(lang).get(english, english)
    if not _MAY_HOLD_A_NAME.search(template):
        return template
    from .labels import with_labels  # the registry is written with `msg`

    return with_labels(template, lang)


def _to_data(value: Any) -> Any:
    if isinstance(value, Text):
        return value.to_data()
    if isinstance(value, list | tuple):
        return [_to_data(item) for item in value]
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if isinstance(value, numbers.Real) else str(value)


def _from_data(value: Any) -> Any:
    if isinstance(value, dict):
        return Text.from_data(value)
    return [_from_data(item) for item in value] if isinstance(value, list) else value
