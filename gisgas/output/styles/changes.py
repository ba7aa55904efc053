"""Legend classes for a change: warm where it is for the worse, cool where it is for the better."""

import numpy as np

from ...model.terms import TIERS
from ...model.text import msg
from ...model.units import PA
from . import palette
from .classes import Paint, round_limits
from .density import shrinking
from .qml.markup import string
from .qml.renderers import Rule
from .subject import Subject

_WORSE, _BETTER = palette.TIER_PRESSURES["medium"], palette.TIER_PRESSURES["low"]
_NO_CHANGE_PA = 0.5


def change_rules(subject: Subject, paint: Paint, *, worse: int) -> list[Rule]:
    """Classes of `change_pa`, each tier on its own scale. `worse` is the sign of a change for the worse."""
    rules, changes = [], subject.values("change_pa")
    for tier, label in TIERS.items():
        if tier in subject.distinct("tier"):
            own = changes[(subject.frame["tier"] == tier).to_numpy()]
            classes = [
                Rule(
                    subject.say(msg("no change")), f'abs("change_pa") < {_NO_CHANGE_PA}', paint(palette.MUTED)
                )
            ]
            for sign, ramp in ((worse, _WORSE), (-worse, _BETTER)):
                if len(sizes := sign * own[sign * own >= _NO_CHANGE_PA]):
                    limits = [
                        limit for limit in round_limits(np.append(sizes, 0), 4) if limit > _NO_CHANGE_PA
                    ]
                    classes += _classes(subject, sign, [_NO_CHANGE_PA, *limits], ramp, paint)
            rules.append(Rule(subject.say(label), f'"tier" = {string(tier)}', children=classes))
    return rules


def no_gas_rules(subject: Subject, room_mm: float, paint: Paint) -> list[Rule]:
    """What has no change because it has no gas. It lies on top, and shrinks only among its like."""
    rule = Rule(subject.say(msg("no gas")), '"change_pa" IS NULL', paint(palette.INK).raised(2))
    return shrinking(subject, room_mm, [rule], np.isnan(subject.values("change_pa")))


def _classes(
    subject: Subject, sign: int, limits: list[float], ramp: tuple[str, ...], paint: Paint
) -> list[Rule]:
    value, say = f'{sign} * "change_pa"', subject.say
    mark, beyond = ("+", "≥") if sign > 0 else ("−", "≤")
    rules = []
    for low, high, colour in zip(limits, [*limits[1:], None], palette.shades(ramp, len(limits)), strict=True):
        span = f"{mark}{say(low)} … {mark}{say(high)}" if high else f"{beyond} {mark}{say(low)}"
        rules.append(
            Rule(
                f"{span} {say(PA)}",
                f"{value} >= {low}" + (f" AND {value} < {high}" if high else ""),
                paint(colour),
            )
        )
    return rules
