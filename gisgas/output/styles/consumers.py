"""Point loads, larger with their demand. From afar, only the largest."""

import numpy as np

from ...model.text import msg
from ...model.units import M3H
from . import palette
from .density import crowding_scale, generalised
from .qml.labels import labels, lines_of
from .qml.renderers import Rule, by_rules
from .qml.scales import is_close_up
from .qml.symbols import marker
from .subject import Look, Subject

_GREEN = "#1f7a4d"
_ROOM_MM, _LABEL_ROOM_MM = 10, 28
_HOUSE_M3H, _HOUSE_SCALE = 30, 2000
"""A smaller load is a house, which is labelled only up to that scale."""
_MOST_LARGE = 25


def looks(subject: Subject) -> list[Look]:
    demand = f"coalesce({subject.field('calc_demand_m3h')}, {_HOUSE_M3H})"
    size = f"scale_linear(log10(max({demand}, 1)), 0, 3.5, 1.8, 5.2)"
    symbol = marker(_GREEN, size, "pentagon", outline=palette.PAPER, outline_mm=0.3)
    large = _is_large(subject)
    every = Rule(subject.say(subject.layer.label), "TRUE", symbol)
    afar = Rule(subject.say(msg("From afar: the largest")), large, symbol)
    rules = generalised(subject, crowding_scale(subject, _ROOM_MM), [every], afar)

    has_room = f"({demand} >= {_HOUSE_M3H} OR @map_scale < {_HOUSE_SCALE})"
    if np.isfinite(scale := crowding_scale(subject, _LABEL_ROOM_MM)):
        has_room = f"{large} OR ({has_room} AND {is_close_up(scale)})"
    text = lines_of(subject.field("name"), subject.number("calc_demand_m3h", 1, M3H))
    written = labels(
        f"if({has_room}, {text}, NULL)", "beside", points=8, colour=_GREEN, bold=True, priority=8
    )
    return [Look("", by_rules(rules), written)]


def _is_large(subject: Subject) -> str:
    """A test for the largest few of the boiler houses and works."""
    demands, field = (
        np.sort(np.nan_to_num(subject.values("calc_demand_m3h"))),
        subject.field("calc_demand_m3h"),
    )
    if np.sum(demands >= _HOUSE_M3H) <= _MOST_LARGE:
        return f"{field} >= {_HOUSE_M3H}"
    return f"{field} > {1.001 * demands[-_MOST_LARGE - 1]:.4g}"
