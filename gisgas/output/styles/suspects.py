"""Suspects, as rings around their features, with rank and probability."""

from ...model.text import msg
from ...model.units import PERCENT
from . import palette
from .qml.labels import labels
from .qml.renderers import OTHERWISE, Rule, by_rules
from .qml.symbols import marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    clear = palette.faded(palette.PAPER, 0)
    other = marker(clear, 7, outline=palette.SEVERITIES["warning"], outline_mm=0.7)
    accepted = marker(clear, 9, outline=palette.WRONG, outline_mm=1.0)
    rules = [
        Rule(subject.say(msg("another suspect")), OTHERWISE, other),
        Rule(subject.say(subject.layer.field("accepted").label), subject.is_true("accepted"), accepted),
    ]
    figure = subject.number("probability_pct", 0, PERCENT)
    percent = f"if(\"probability_pct\" IS NULL, '', ': ' || {figure})"
    text = f"'#' || \"rank\" || {percent}"
    return [
        Look(
            "",
            by_rules(rules),
            labels(text, "beside", points=9, colour=palette.WRONG, bold=True, priority=10),
        )
    ]
