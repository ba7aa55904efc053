"""The pipes to replace, with their old and new sizes."""

from . import palette
from .qml.labels import labels
from .qml.renderers import single
from .qml.symbols import line
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    old = f"coalesce(nullif(\"size\", ''), {subject.number('inner_mm', 1)})"
    written = labels(
        f"{old} || ' → ' || \"new_size\"", "inside", points=8, colour="#1c6438", bold=True, priority=9
    )
    return [Look("", single(line(palette.faded(palette.FINE, 0.75), 2.6)), written)]
