"""The quarters that lose pressure to a leak."""

from ...model.topics.leaks import LEAK_STATES
from . import palette
from .leak_pipes import COLOURS
from .operations import state_rules
from .qml.renderers import by_rules
from .qml.symbols import fill
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    symbols = {state: fill(palette.faded(colour, 0.35), outline=colour) for state, colour in COLOURS.items()}
    return [Look("", by_rules(state_rules(subject, LEAK_STATES, symbols)))]
