"""The stations and consumers that lose pressure to a leak. From afar, only those that lose too much."""

from ...model.topics.leaks import LEAK_STATES
from .density import crowding_scale, generalised
from .leak_pipes import COLOURS
from .operations import change_of_pressure, shrinking_by_state, state_ring, state_rules
from .qml.renderers import by_rules
from .subject import Look, Subject

_ROOM_MM = 16


def looks(subject: Subject) -> list[Look]:
    symbols = {state: state_ring(colour, 5, 0.8) for state, colour in COLOURS.items()}
    only_lower = state_rules(subject, LEAK_STATES, {"lower": symbols.pop("lower")})
    rules = [
        *generalised(subject, crowding_scale(subject, _ROOM_MM), only_lower),
        *shrinking_by_state(subject, _ROOM_MM, LEAK_STATES, symbols),
    ]
    return [Look("", by_rules(rules), change_of_pressure(subject, "beside"))]
