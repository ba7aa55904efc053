"""Each node's worst: whether it holds in every scenario, or which scenario is its lowest."""

from itertools import cycle

from ...model.text import msg
from ...model.topics.scenarios import NODE_STATES
from ...model.units import KPA
from . import palette
from .density import crowding_scale, shrinking
from .network import DETAIL_SCALE, LABEL_ROOM_MM, NODE_ROOM_MM, SHRINK
from .operations import STATES, shrinking_by_state
from .qml.labels import labels
from .qml.markup import string
from .qml.renderers import OTHERWISE, Rule, by_rules
from .qml.symbols import Symbol, marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    by_state = {
        "holds": _node(palette.FINE, 2.0),
        "no_gas": _node(palette.PAPER, 2.0),
        "short": _node(STATES["short"], 3.4, "diamond", level=1),
        "cut_off": _node(STATES["cut_off"], 3.0, "square", level=1),
    }
    rules = shrinking_by_state(subject, NODE_ROOM_MM, NODE_STATES, by_state)
    names = sorted(filter(None, subject.distinct("worst_scenario")))
    by_scenario = [
        Rule(name, f'"worst_scenario" = {string(name)}', _node(colour, 2.8))
        for name, colour in zip(names, cycle(palette.CATEGORIES))
    ]
    by_scenario.append(Rule(subject.say(msg("As it stands")), OTHERWISE, _node(palette.MUTED, 2.0)))
    written = labels(
        subject.number("worst_kpa", 3, KPA),
        "beside",
        up_to_scale=DETAIL_SCALE,
        crowding_scale=crowding_scale(subject, LABEL_ROOM_MM),
        priority=7,
    )
    return [
        Look("", by_rules(rules), written),
        Look(
            "scenario",
            by_rules(shrinking(subject, NODE_ROOM_MM, by_scenario)),
            written,
            msg("Scenario of the lowest pressure"),
        ),
    ]


def _node(colour: str, size: float, shape: str = "circle", *, level: int = 0) -> Symbol:
    return marker(colour, f"{size} * {SHRINK}", shape, outline_mm=0.15).raised(level)
