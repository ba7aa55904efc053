"""Findings by severity, the errors on top. Only notes are left out from afar."""

from ...model.terms import SEVERITIES
from . import palette
from .density import crowding_scale, generalised, shrinking
from .qml.markup import string
from .qml.renderers import Rule, by_rules
from .qml.symbols import letter, marker
from .subject import Look, Subject

_ROOM_MM = 12


def looks(subject: Subject) -> list[Look]:
    colours, white = palette.SEVERITIES, palette.PAPER
    # A note stands beside its feature, which matters more than it does.
    symbols = {
        "note": marker(colours["note"], 3, outline=white, offset=(-2.6, -2.6))
        + letter("i", white, 2.2, offset=(-2.6, -2.85)),
        "warning": marker(colours["warning"], 5.6, "equilateral_triangle")
        + letter("!", palette.INK, 2.8, offset=(0, -0.5)),
        "error": marker(colours["error"], 5, "octagon", outline=white, outline_mm=0.3)
        + letter("!", white, 3.6, offset=(0, -0.4)),
    }
    rules = []
    for level, (severity, symbol) in enumerate(symbols.items()):
        rule = Rule(
            subject.say(SEVERITIES[severity]), f'"severity" = {string(severity)}', symbol.raised(level)
        )
        rows = (subject.frame["severity"] == severity).to_numpy(dtype=bool)
        if severity == "note":
            rules += generalised(subject, crowding_scale(subject, _ROOM_MM, rows), [rule])
        else:
            rules += shrinking(subject, _ROOM_MM, [rule], rows)
    return [Look("", by_rules(rules))]
