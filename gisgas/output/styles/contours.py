"""Rings and sectors: named, and in the allocation theme outlined, with their specific flow."""

from ...model.units import M3H, M3H_M
from . import palette
from .density import crowding_scale, until_crowded
from .network import DETAIL_SCALE
from .qml.labels import labels, lines_of
from .qml.scales import last_scale
from .qml.symbols import fill
from .subject import Look, Subject

_LETTERS = "#5b7c99"
_ROOM_MM = 16


def looks(subject: Subject) -> list[Look]:
    clear = palette.faded(palette.PAPER, 0)
    faint = fill(clear, outline=palette.faded(_LETTERS, 0.5), outline_mm=0.15, dashes="dot")
    outlined = fill(clear, outline=_LETTERS, outline_mm=0.3, dashes="dash")
    figures = lines_of(
        '"contour"', subject.number("demand_m3h", 0, M3H), subject.number("specific_flow", 3, M3H_M)
    )
    ring = """if("kind" = 'ring', "contour", NULL)"""
    figures = f'if(@map_scale < {DETAIL_SCALE} AND "demand_m3h" > 0, {figures}, "contour")'
    furthest = last_scale(crowding_scale(subject, _ROOM_MM))
    return [
        Look(
            "",
            until_crowded(subject, _ROOM_MM, faint),
            labels(ring, "inside", points=10, colour=_LETTERS, bold=True, priority=2),
            last_scale=furthest,
        ),
        Look(
            "allocation",
            until_crowded(subject, _ROOM_MM, outlined),
            labels(figures, "inside", points=8, bold=True, priority=7),
            last_scale=furthest,
        ),
    ]
