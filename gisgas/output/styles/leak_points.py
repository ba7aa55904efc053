"""The stations and consumers that lose pressure to a leak."""

from ...model.topics.leaks import LEAK_STATES
from . import palette
from .leak_pipes import COLOURS
from .operations import state_rules
from .qml.renderers import by_rules
from .qml.symbols import marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    clear = palette.faded(palette.PAPER, 0)
    symbols = {state: marker(clear, 5, outline=colour, outline_mm=0.8) for state, colour in COLOURS.items()}
    return [Look("", by_rules(state_rules(subject, LEAK_STATES, symbols)))]
