"""What no pipe may cross, as a quiet background."""

from ...model.text import msg
from . import palette
from .qml.renderers import Rule, by_rules
from .qml.symbols import fill, line, marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    """QGIS opens a table of mixed geometry as a layer of each type, all with one style."""
    colour = palette.NEUTRAL
    paints = {
        "Line": (msg("lines"), line(colour, 0.6, "dash")),
        "Point": (msg("points"), marker(colour, 1.6, outline_mm=0.1)),
        "Polygon": (msg("areas"), fill(palette.faded(colour, 0.25), outline=colour)),
    }
    rules = [
        Rule(subject.say(label), f"geometry_type($geometry) = '{shape}'", symbol)
        for shape, (label, symbol) in paints.items()
    ]
    return [Look("", by_rules(rules))]
