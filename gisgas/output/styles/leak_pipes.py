"""The pipes that lose pressure to a leak."""

from ...model.topics.leaks import LEAK_STATES
from .operations import STATES, state_rules
from .qml.renderers import by_rules
from .qml.symbols import line
from .subject import Look, Subject

COLOURS = {"lower": "#f3cd6b", "short": STATES["short"], "no_pressure": STATES["cut_off"]}


def looks(subject: Subject) -> list[Look]:
    symbols = {state: line(colour, 0.8 if state == "lower" else 1.2) for state, colour in COLOURS.items()}
    return [Look("", by_rules(state_rules(subject, LEAK_STATES, symbols)))]
