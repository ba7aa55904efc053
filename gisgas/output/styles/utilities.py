"""Other utilities, thin and coloured by kind."""

from ...model.text import msg
from . import palette
from .classes import Paint, categories
from .density import crowding_scale, generalised
from .qml.renderers import Rule, by_rules
from .qml.symbols import fill, line, marker
from .subject import Look, Subject

# QGIS opens a table of mixed geometry as a layer of each type, all with one style.
_PAINTS: dict[str, Paint] = {
    "Line": lambda colour: line(colour, 0.3, "dash"),
    "Point": lambda colour: marker(colour, 1.6, outline_mm=0.1),
    "Polygon": lambda colour: fill(palette.faded(colour, 0.2), outline=colour),
}
_HEADINGS = {"Line": msg("lines"), "Point": msg("points"), "Polygon": msg("areas")}


def looks(subject: Subject) -> list[Look]:
    names = {value: subject.say(label) for value, label in subject.layer.field("kind").choices.items()}
    rules = []
    for shape, paint in _PAINTS.items():
        kinds = [
            rule._replace(label=names.get(rule.label, rule.label))
            for rule in categories(subject, "kind", paint)
        ]
        rules.append(
            Rule(subject.say(_HEADINGS[shape]), f"geometry_type($geometry) = '{shape}'", children=kinds)
        )
    return [Look("", by_rules(generalised(subject, crowding_scale(subject, 4), rules)))]
