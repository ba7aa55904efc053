"""Gauges by how well the calibrated model meets them, with measured and calculated values."""

from ...model.text import msg
from . import palette
from .gauges import dial
from .qml.labels import labels, lines_of
from .qml.renderers import Rule, by_rules
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    rules = [
        Rule(subject.say(msg("met within 3 errors")), 'abs("misfit") <= 3', dial(palette.FINE, 4.2)),
        Rule(subject.say(msg("missed by over 3 errors")), 'abs("misfit") > 3', dial(palette.WRONG, 5)),
    ]
    figures = f"{subject.number('measured', 3)} || ' / ' || {subject.number('calculated', 3)}"
    return [
        Look("", by_rules(rules), labels(lines_of("nullif(\"name\", '')", figures), "beside", priority=8))
    ]
