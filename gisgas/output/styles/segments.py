"""Segments, with an arrow along the flow: by tier and bore, and in each map theme. From afar, plain mains."""

import numpy as np

from ...model.terms import TIERS
from ...model.text import msg
from ...model.units import M3H, M3H_M, MM, MS
from . import palette
from .classes import categories, having, ranges, round_limits
from .density import crowding_scale, generalised, line_from_afar, shrinking
from .network import DETAIL_SCALE, LABEL_ROOM_MM, LINE_ROOM_MM, SHRINK, mains, pressure_rules, width_by_bore
from .qml.labels import labels
from .qml.markup import string
from .qml.renderers import OTHERWISE, Rule, by_rules, nothing
from .qml.symbols import Symbol, arrows, line
from .subject import Look, Subject

_WIDTH = width_by_bore('"inner_mm"')
_AFAR_MM = {"low": 0.45, "medium": 0.65, "high": 0.9}
_BORES_MM = (50, 75, 100, 150, 200, 300)
_VELOCITIES_MS = (1, 3, 7, 15, 25)
_FAST = '"velocity_ms" >= 15'
_MOST_SIZES = 14
_NO_GAS = line(palette.PAPER, 0.6).raised(2) + line(palette.WRONG, 0.6, "dash").raised(3)


def looks(subject: Subject) -> list[Look]:
    pressures = pressure_rules(subject, "min_kpa", lambda tier, colour: _bold(colour))
    velocities = ranges(subject, '"velocity_ms"', _VELOCITIES_MS, MS, palette.INTENSITY, _bold)
    grey = Rule(subject.say(subject.layer.label), '"min_kpa" IS NOT NULL', line(palette.MUTED, _WIDTH))
    path_flow = f'if("path_flow_m3h" > 0, {subject.number("path_flow_m3h", 1, M3H)}, NULL)'
    size = f"coalesce('Ø' || nullif(\"size\", ''), {subject.number('inner_mm', 0, MM)})"
    return [
        overview(subject),
        Look("pressure", _renderer(subject, pressures)),
        Look("size", _renderer(subject, _sizes(subject)), _written(subject, size)),
        Look(
            "velocity",
            _renderer(subject, velocities, also_afar=_FAST),
            _written(subject, subject.number("velocity_ms", 1, MS)),
        ),
        Look("zones", _renderer(subject, categories(subject, "station", _bold))),
        Look("allocation", _renderer(subject, _path_flows(subject)), _written(subject, path_flow)),
        Look("bare", _renderer(subject, [grey])),
        Look("isolation", nothing()),
    ]


def overview(subject: Subject) -> Look:
    tiers = [
        Rule(
            subject.say(label),
            f'"tier" = {string(tier)} AND "min_kpa" IS NOT NULL',
            _pipe(palette.TIERS[tier]),
        )
        for tier, label in TIERS.items()
        if tier in subject.distinct("tier")
    ]
    flows = _written(subject, subject.number("flow_m3h", 1, M3H), LABEL_ROOM_MM)
    return Look("", _renderer(subject, tiers), flows)


def _renderer(subject: Subject, classes: list[Rule], *, also_afar: str = "") -> str:
    """The classes close up, and from afar their colours on the mains and on what passes `also_afar`."""
    scale = crowding_scale(subject, LINE_ROOM_MM)
    if np.isfinite(scale):
        shown = " OR ".join(filter(None, [mains(subject), also_afar]))
        afar = Rule(
            subject.say(msg("From afar: mains")),
            shown,
            line_from_afar(classes, _width_from_afar(subject)),
        )
        classes = generalised(subject, scale, classes, afar)
    no_gas = Rule(subject.say(msg("no gas")), '"min_kpa" IS NULL', _NO_GAS)
    return by_rules([*classes, *shrinking(subject, 2, [no_gas], np.isnan(subject.values("min_kpa")))])


def _width_from_afar(subject: Subject) -> float | str:
    tiers = [tier for tier in subject.distinct("tier") if tier in TIERS]
    widths = " ".join(f'WHEN "tier" = {string(tier)} THEN {_AFAR_MM[tier]}' for tier in tiers)
    return f"CASE {widths} END" if len(tiers) > 1 else _AFAR_MM["medium"]


def _pipe(colour: str, width: str = _WIDTH) -> Symbol:
    # No arrow where nothing flows, or where the line is under 7 mm long on the map.
    roomy = 'abs("flow_m3h") > 0.001 AND "length_m" * 1000 / @map_scale > 7'
    return line(colour, width) + arrows(
        colour, f"1.9 * {SHRINK} + 1.1 * {width}", where=f"coalesce({roomy}, false)"
    )


def _bold(colour: str) -> Symbol:
    return _pipe(colour, f"(0.25 + {_WIDTH})")


def _written(subject: Subject, expression: str, room_mm: float = LINE_ROOM_MM) -> str:
    """A theme's figure shares the map with no pressures, so it needs no more room than its line."""
    return labels(
        expression,
        "below",
        points=7,
        colour="#4a5561",
        up_to_scale=DETAIL_SCALE,
        crowding_scale=crowding_scale(subject, room_mm),
        priority=3,
        gap_mm=1.1,
        room_mm=14,
    )


def _sizes(subject: Subject) -> list[Rule]:
    bores = (
        subject.frame.groupby("size")["inner_mm"].max().drop("", errors="ignore").sort_values(kind="stable")
    )
    if not 0 < len(bores) <= _MOST_SIZES:
        rules = ranges(subject, '"inner_mm"', _BORES_MM, MM, palette.INTENSITY, _bold)
    else:
        colours = palette.shades((*palette.PRESSURE, "#1c0f33"), len(bores))
        rules = [
            having(f"Ø{size}", '"size"', size, _bold(colour))
            for size, colour in zip(bores.index, colours, strict=True)
        ]
    return [*rules, Rule(subject.say(msg("others")), OTHERWISE, _bold(palette.MUTED))]


def _path_flows(subject: Subject) -> list[Rule]:
    with np.errstate(divide="ignore", invalid="ignore"):
        specific = subject.values("path_flow_m3h") / subject.values("length_m")
    value = '(nullif("path_flow_m3h", 0) / "length_m")'
    rules = ranges(subject, value, round_limits(specific[specific > 0]), M3H_M, palette.INTENSITY, _bold)
    return [*rules, Rule(subject.say(msg("transit only")), OTHERWISE, _pipe(palette.MUTED))]
