"""Pipes as drawn: coloured by tier, as wide as their bore, with their size written above.

From afar the segments draw the mains, so here only the trunk is left, and what has no segments yet.
"""

import numpy as np

from ...model.terms import TIERS
from ...model.text import msg
from . import palette
from .density import crowding_scale, generalised, line_from_afar
from .network import DETAIL_SCALE, LABEL_ROOM_MM, LINE_ROOM_MM, width_by_bore
from .qml.labels import labels
from .qml.markup import string
from .qml.renderers import Rule, by_rules
from .qml.symbols import line
from .subject import Look, Subject

_TRUNK = 200
"""How many pipes, of those with the greatest flow, are drawn from afar."""


def looks(subject: Subject) -> list[Look]:
    outer = f"to_real(regexp_substr({subject.field('size')}, '^([0-9]+)'))"
    width = width_by_bore(f"coalesce({subject.field('calc_inner_mm')}, try(0.88 * {outer}))")
    closed = subject.is_true("closed")
    dry = f"({subject.field('calc_length_m')} IS NOT NULL AND {subject.field('calc_min_kpa')} IS NULL)"
    live = f"NOT {closed} AND NOT {dry}"
    tiers = _tiers(subject, width)
    close_up = [rule._replace(test=f"{rule.test} AND {live}") for rule in tiers]
    afar = Rule(
        subject.say(msg("From afar: trunk mains and new pipes")),
        _trunk_or_new(subject),
        line_from_afar(tiers, 0.26),
    )
    rules = [
        *generalised(subject, crowding_scale(subject, LINE_ROOM_MM), close_up, afar),
        Rule(subject.say(msg("no gas")), f"{dry} AND NOT {closed}", line(palette.WRONG, 0.6, "dash")),
        Rule(subject.say(msg("out of service")), closed, line(palette.NEUTRAL, 0.5, "dash")),
    ]
    written = labels(
        f"'Ø' || coalesce(nullif({subject.field('size')}, ''), {subject.figure('calc_size')})",
        "above",
        points=7,
        up_to_scale=DETAIL_SCALE,
        crowding_scale=crowding_scale(subject, LABEL_ROOM_MM),
        priority=4,
        gap_mm=1.1,
        room_mm=14,
    )
    return [Look("", by_rules(rules), written)]


def _tiers(subject: Subject, width: str) -> list[Rule]:
    """A rule for each tier, and then one for pipes that have none."""
    typed, names = subject.field("tier"), ", ".join(map(string, TIERS))
    tier = f"if({typed} IN ({names}), {typed}, {subject.field('calc_tier')})"
    rules = [
        Rule(subject.say(label), f"{tier} = {string(name)}", line(palette.TIERS[name], width))
        for name, label in TIERS.items()
    ]
    unknown = f"coalesce({tier}, '') NOT IN ({names})"
    return [*rules, Rule(subject.say(msg("tier not yet known")), unknown, line(palette.NEUTRAL, width))]


def _trunk_or_new(subject: Subject) -> str:
    flows = np.sort(np.nan_to_num(subject.values("calc_flow_m3h")))
    least_m3h = flows[-_TRUNK] if len(flows) > _TRUNK else 0
    is_new = f"{subject.field('calc_length_m')} IS NULL AND NOT {subject.is_true('closed')}"
    return f"({is_new}) OR {subject.field('calc_flow_m3h')} > {least_m3h:.3g}"
