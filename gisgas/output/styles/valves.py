"""Valves, as the usual two triangles: white when open, red when closed. From afar, only the closed."""

from ...model.text import msg
from . import palette
from .density import crowding_scale, generalised
from .qml.labels import labels
from .qml.renderers import Rule, by_rules
from .qml.symbols import Symbol, marker
from .subject import Look, Subject

_ROOM_MM = 16


def looks(subject: Subject) -> list[Look]:
    closed, scale = subject.is_true("closed"), crowding_scale(subject, _ROOM_MM)
    is_open = Rule(subject.say(msg("open valve")), f"NOT {closed}", _valve(palette.PAPER))
    is_closed = Rule(subject.say(msg("closed valve")), closed, _valve(palette.WRONG).raised(1))
    written = labels(
        subject.field("name"), "beside", points=7, up_to_scale=5000, crowding_scale=scale, keep_clear=1.4
    )
    return [Look("", by_rules([*generalised(subject, scale, [is_open]), is_closed]), written)]


def _valve(colour: str) -> Symbol:
    """Wider than the node that it stands on, and hiding it, so that either may be drawn first."""
    left, right = (
        marker(colour, 3.2, "equilateral_triangle", angle=angle, offset=(0, 1.6), outline_mm=0.25)
        for angle in (90, 270)
    )
    return marker(palette.PAPER, 3.2, outline=palette.PAPER, outline_mm=0) + left + right
