"""The capacity map: nodes by their spare capacity, each tier with its own shape and its own scale."""

from functools import partial

from ...model.terms import TIERS
from ...model.text import msg
from ...model.topics.operations import LIMITS
from ...model.units import M3H
from . import palette
from .classes import ranges
from .density import crowding_scale, shrinking
from .network import DETAIL_SCALE, LABEL_ROOM_MM, NODE_ROOM_MM, SHRINK
from .operations import scale_limits
from .qml.labels import labels
from .qml.markup import string
from .qml.renderers import Rule, by_rules
from .qml.symbols import Symbol, marker
from .subject import Look, Subject

_SHAPES = {"low": ("circle", 3.4), "medium": ("diamond", 6.0), "high": ("square", 5.6)}
_LOWEST_TIER_MM = 3.4


def looks(subject: Subject) -> list[Look]:
    rules: list[Rule] = []
    spare = subject.values("spare_m3h")
    for tier, label in TIERS.items():
        if tier in subject.distinct("tier"):
            limits = scale_limits(spare[(subject.frame["tier"] == tier).to_numpy()])
            paint = partial(_node, tier, is_lowest=not rules)
            classes = ranges(subject, '"spare_m3h"', limits, M3H, palette.PRESSURE, paint)
            rules.append(
                Rule(subject.say(label), f'"tier" = {string(tier)} AND "spare_m3h" > 0', children=classes)
            )
    rules += [
        Rule(subject.say(LIMITS["none"]), '"spare_m3h" IS NULL', _node("low", palette.PAPER)),
        Rule(subject.say(msg("no spare capacity")), '"spare_m3h" = 0', _node("low", palette.WRONG).raised(1)),
    ]
    rounded_down = 'if("spare_m3h" < 10, floor("spare_m3h" * 10) / 10, floor("spare_m3h"))'
    figure = f"replace(to_string({rounded_down}), '.', {string(subject.say(0.5)[1])})"
    scale = crowding_scale(subject, LABEL_ROOM_MM)
    written = labels(figure, "beside", up_to_scale=2 * DETAIL_SCALE, crowding_scale=scale, priority=7)
    by_limit = [
        Rule(subject.say(label), f'"spare_limit" = {string(key)}', _node("low", colour))
        for (key, label), colour in zip(LIMITS.items(), palette.CATEGORIES, strict=False)
        if key in subject.distinct("spare_limit")
    ]
    return [
        Look("", by_rules(shrinking(subject, NODE_ROOM_MM, rules)), written),
        Look("limit", by_rules(shrinking(subject, NODE_ROOM_MM, by_limit)), written, msg("Limit that binds")),
    ]


def _node(tier: str, colour: str, *, is_lowest: bool = False) -> Symbol:
    shape, size = _SHAPES[tier]
    size = _LOWEST_TIER_MM if is_lowest else size
    symbol = marker(
        colour, f"{size} * {SHRINK}", shape, outline=palette.faded(palette.INK, 0.5), outline_mm=0.15
    )
    # A station has a node in two tiers. The lower one is smaller, and is drawn on top.
    return symbol.raised(list(_SHAPES)[::-1].index(tier))
