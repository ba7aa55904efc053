"""The valves to close and the stations to shut, named; and who loses gas or pressure."""

from ...model.topics.operations import ISOLATED_POINTS
from . import palette
from .operations import ACT, STATES, shrinking_by_state, state_ring, state_rules
from .qml.labels import labels
from .qml.renderers import by_rules
from .qml.symbols import Symbol, marker
from .subject import Look, Subject

_ROOM_MM = 20


def looks(subject: Subject) -> list[Look]:
    rings = {state: state_ring(STATES[state], 6.5, 0.9) for state in ("short", "already_off", "cut_off")}
    actions = {
        "hold": _crossed(palette.PAPER, ACT, "circle"),
        "close": _crossed(ACT, palette.PAPER, "circle"),
        "shut": _crossed(ACT, palette.PAPER, "square"),
    }
    rules = [
        *shrinking_by_state(subject, _ROOM_MM, ISOLATED_POINTS, rings),
        *state_rules(subject, ISOLATED_POINTS, actions),
    ]
    name = "if(\"state\" IN ('close', 'hold', 'shut'), coalesce(nullif(\"name\", ''), \"feature\"), NULL)"
    written = labels(name, "beside", points=9, colour=ACT, bold=True, priority=10)
    return [Look("", by_rules(rules), written)]


def _crossed(colour: str, cross: str, shape: str) -> Symbol:
    body = marker(colour, 5, shape, outline=cross, outline_mm=0.4)
    return (body + marker(cross, 2.2, "cross2", outline=cross, outline_mm=0.6)).raised(1)
