"""Those who lose pressure to a new customer, by the share that they lose."""

from ...model.text import msg
from ...model.units import PERCENT
from . import palette
from .classes import ranges
from .density import shrinking
from .operations import change_of_pressure, scale_limits
from .qml.renderers import Rule, by_rules
from .qml.symbols import marker, ring
from .subject import Look, Subject

_ROOM_MM = 10
_FALL = '(100 - 100 * "after_kpa" / "before_kpa")'


def looks(subject: Subject) -> list[Look]:
    before = subject.values("before_kpa")
    fall = 100 - 100 * subject.values("after_kpa")[before > 0] / before[before > 0]
    classes = ranges(
        subject, _FALL, scale_limits(fall, 4), PERCENT, palette.INTENSITY, lambda c: marker(c, 2.8)
    )
    falls = Rule(subject.say(msg("fall of pressure")), '"before_kpa" > 0', children=classes)
    broken = Rule(
        subject.say(msg("a limit is broken")), "\"limit\" <> 'none'", ring(palette.WRONG, 5, 0.7).raised(1)
    )
    is_broken = (subject.frame["limit"] != "none").to_numpy(dtype=bool)
    rules = [*shrinking(subject, _ROOM_MM, [falls]), *shrinking(subject, _ROOM_MM, [broken], is_broken)]
    return [Look("", by_rules(rules), change_of_pressure(subject, "beside"))]
