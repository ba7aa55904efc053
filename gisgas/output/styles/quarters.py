"""Quarters, with their number and demand."""

from ...model.units import M3H
from . import palette
from .classes import categories
from .density import crowding_scale, generalised, until_crowded
from .qml.labels import labels, lines_of
from .qml.renderers import by_rules
from .qml.symbols import fill
from .subject import Look, Subject

_GROUND, _EDGE, _LETTERS = "#e9dfc8", "#b8a983", "#6b5b35"
_ROOM_MM, _LABEL_ROOM_MM = 7, 11.5


def looks(subject: Subject) -> list[Look]:
    demand = f"if(@map_scale < 22000, {subject.number('calc_demand_m3h', 1, M3H)}, NULL)"
    number = f"coalesce(nullif({subject.field('name')}, ''), $id)"
    written = labels(
        lines_of(number, demand),
        "inside",
        colour=_LETTERS,
        crowding_scale=crowding_scale(subject, _LABEL_ROOM_MM),
        priority=5,
        room_mm=7,
    )
    plain = until_crowded(subject, _ROOM_MM, fill(palette.faded(_GROUND, 0.6), outline=_EDGE))
    fed = categories(
        subject, "calc_contour", lambda c: fill(palette.faded(c, 0.28), outline=palette.faded(c, 0.7))
    )
    fed = generalised(subject, crowding_scale(subject, _ROOM_MM), fed)
    return [Look("", plain, written), Look("allocation", by_rules(fed), written)]
