"""Laying out a network along streets: its routes, stations, rings and valves."""

from dataclasses import replace

from ..schema import Field, Layer, Setting, Table
from ..text import msg
from ..units import KPA, M3H, PERCENT, M

SCHEMES = {"two-stage": msg("two stages"), "one-stage": msg("one stage")}

_ROUTES = (
    Setting(
        "layout.slack_m",
        "real",
        msg("Slack in the choice of a street"),
        M,
        msg("A load may be served from a street that is this much farther than its nearest."),
        minimum=0,
        maximum=500,
        default=10.0,
    ),
    Setting(
        "layout.reach_m",
        "real",
        msg("Reach of a street"),
        M,
        msg("A load or a source farther than this from every street cannot be connected."),
        above=0,
        maximum=5000,
        default=100.0,
    ),
    Setting(
        "layout.detour_m",
        "real",
        msg("Detour to keep a clearance"),
        M,
        msg("Each place where a pipe would break a clearance costs as much as this length of pipe."),
        minimum=0,
        maximum=1e6,
        default=2000.0,
    ),
    Setting(
        "layout.low_kpa",
        "real",
        msg("Set point of new stations and regulators"),
        KPA,
        above=0,
        maximum=5,
        default=3.0,
    ),
    Setting(
        "layout.direct_m3h",
        "real",
        msg("Most demand of a consumer on low pressure"),
        M3H,
        msg("A consumer that takes more, and states no tier, is fed from the supply of the stations."),
        above=0,
        default=100.0,
        unconfirmed=True,
    ),
)
_SECURITY = (
    Setting(
        "layout.max_homes",
        "integer",
        msg("Most homes that one outage may cut off"),
        help=msg("Rings are closed and valves placed to keep within it. Empty: no such limit."),
        minimum=1,
        maximum=1e7,
    ),
    Setting(
        "layout.ring_budget_pct",
        "real",
        msg("Budget for rings"),
        PERCENT,
        msg("Of the cost of the pipes without them. Empty: no limit but that of the homes."),
        minimum=0,
        maximum=1000,
    ),
)

LAYERS: tuple[Layer, ...] = ()
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS = tuple(replace(setting, affects_results=False) for setting in (*_ROUTES, *_SECURITY))
TABLES: tuple[Table, ...] = ()
