"""Loads by their fitted factor: blue where gauges lowered them, and orange where they raised them."""

from itertools import pairwise

from . import palette
from .density import shrinking
from .network import NODE_ROOM_MM
from .qml.renderers import Rule, by_rules
from .qml.symbols import marker
from .subject import Look, Subject

_BREAKS = (0.8, 0.95, 1.05, 1.25)


def looks(subject: Subject) -> list[Look]:
    colours = palette.shades([palette.TIERS["low"], palette.PAPER, palette.TIERS["medium"]], len(_BREAKS) + 1)
    classes = [
        (f"< {subject.say(_BREAKS[0])}", f'"factor" < {_BREAKS[0]}'),
        *(
            (f"{subject.say(low)} – {subject.say(high)}", f'"factor" >= {low} AND "factor" < {high}')
            for low, high in pairwise(_BREAKS)
        ),
        (f"≥ {subject.say(_BREAKS[-1])}", f'"factor" >= {_BREAKS[-1]}'),
    ]
    rules = [
        Rule(label, test, marker(colour, 2.6, "square", outline=palette.NEUTRAL))
        for (label, test), colour in zip(classes, colours, strict=True)
    ]
    return [Look("", by_rules(shrinking(subject, NODE_ROOM_MM, rules)))]
