"""The sentences of an answer as HTML, in which each feature that they name is a link."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from gisgas.model.answer import Feature
from gisgas.model.text import Text

from ..language import tr

_PARAGRAPH = '<p style="white-space: pre-wrap; margin: 0 0 3px 0">'


def as_html(sentences: Iterable[Text]) -> str:
    return "".join(f"{_PARAGRAPH}{_linked(text)}</p>" for text in sentences if text.template)


def linked_feature(link: str) -> Feature:
    layer, _, number = link.rpartition(":")
    return layer, int(number)


def _linked(text: Text) -> str:
    """The names are looked for in the plain sentence, so that none can be mistaken for markup."""
    rest, html = tr(text), ""
    for name in sorted(_names(text), key=lambda name: rest.find(tr(name))):
        before, found, after = rest.partition(tr(name))
        if found:
            link = escape(f"{name.values['layer']}:{name.values['feature']}")
            html += f'{escape(before)}<a href="{link}">{escape(found)}</a>'
            rest = after
    return html + escape(rest)


def _names(value: Any) -> Iterator[Text]:
    """The parts of a message that name one feature each."""
    if isinstance(value, Text):
        if isinstance(value.values.get("layer"), str) and value.values.get("feature") is not None:
            yield value
        else:
            yield from _names(list(value.values.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _names(item)
