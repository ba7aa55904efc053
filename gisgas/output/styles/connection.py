"""The new customer: a green star for yes, and a red cross for no."""

from ...model.text import msg
from ...model.units import KPA, M3H
from . import palette
from .qml.labels import labels, lines_of
from .qml.renderers import OTHERWISE, Rule, by_rules
from .qml.symbols import marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    yes = marker(palette.FINE, 7.5, "star", outline=palette.PAPER, outline_mm=0.4)
    no = marker(palette.WRONG, 7.5, "cross_fill", outline=palette.PAPER, outline_mm=0.4, angle=45)
    rules = [
        Rule(subject.say(msg("can be connected")), subject.is_true("fits"), yes),
        Rule(subject.say(msg("cannot be connected")), OTHERWISE, no),
    ]
    change = f"{subject.number('before_kpa', 3)} || ' → ' || {subject.number('after_kpa', 3, KPA)}"
    text = lines_of(subject.number("flow_m3h", 1, M3H), change)
    return [Look("", by_rules(rules), labels(text, "beside", points=9, bold=True, priority=10))]
