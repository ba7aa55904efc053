"""Studies of a network in service."""

from dataclasses import replace

from ..schema import Field, Layer, Setting, Table
from ..terms import MATERIALS, NAME, STATION_STATES, TIER
from ..text import msg
from ..units import KPA, M3H, MM, MS, PA, M

LIMITS = {
    "street": msg("street pressure"),
    "consumer": msg("a consumer's inlet pressure"),
    "station": msg("a station's inlet pressure"),
    "regulator": msg("a regulator's capacity"),
    "flow_limit": msg("a station's flow limit"),
    "overload": msg("the pressure gives out"),
    "no_gas": msg("no gas"),
    "unsettled": msg("the calculation did not settle"),
    "none": msg("no limit"),
    "reserve": msg("the pressure kept in reserve"),
}
"""What may stop more gas from being drawn."""
PICTURES = {
    "uniform": msg("by the norm"),
    "concentrated": msg("by concentrated offtakes"),
    "addresses": msg("by addresses"),
}
"""The pictures of the load, by their names in `method.offtakes`."""
ISOLATION_STATES = {
    "close": msg("close: it stops the gas"),
    "hold": msg("close: it keeps the gas in the pipes beyond"),
    "shut": msg("shut this station"),
    "cut_off": msg("cut off"),
    "partly_off": msg("partly cut off"),
    "already_off": msg("already without gas"),
    "short": msg("below the required pressure"),
}
ISOLATED_POINTS = {state: label for state, label in ISOLATION_STATES.items() if state != "partly_off"}
ISOLATED_PIPES = {
    "vented": msg("isolated and vented"),
    **{state: ISOLATION_STATES[state] for state in ("cut_off", "already_off", "short")},
}
ISOLATED_QUARTERS = {
    state: ISOLATION_STATES[state] for state in ("cut_off", "partly_off", "already_off", "short")
}
STUDY_THEMES = {"bare": msg("Network without figures"), "isolation": msg("After the isolation")}
"""The themes that studies are shown in, since the figures of the run would be taken for theirs."""

_SEGMENT = Field("segment", "integer", msg("Segment"))
_PIPE = Field("pipe_fid", "integer", msg("Pipe"))
_LENGTH = Field("length_m", "real", msg("Length"), M)
_VELOCITY = Field("velocity_ms", "real", msg("Velocity"), MS)
_FLOW = Field("flow_m3h", "real", msg("Flow"), M3H)
_WORKING = Field("working_kpa", "real", msg("Working pressure of the zone"), KPA)
_FEATURE = (Field("layer", "text", msg("Layer")), Field("feature", "integer", msg("Feature")), NAME)
_BEFORE_AND_AFTER = (
    Field("before_kpa", "real", msg("Pressure before"), KPA),
    Field("after_kpa", "real", msg("Pressure after"), KPA),
    Field("required_kpa", "real", msg("Required pressure"), KPA),
)
_LOST = Field("unserved_m3h", "real", msg("Load cut off"), M3H)
_PICTURE = Field(
    "picture",
    "choice",
    msg("Picture of the load"),
    help=msg("The one that decides, where the network is judged both by its own method and by addresses."),
    choices=PICTURES,
    since_format=2,
)
_SPARE = (
    Field("spare_m3h", "real", msg("Spare capacity"), M3H, msg("Empty where nothing limits it.")),
    Field("spare_limit", "choice", msg("Limit that binds"), choices=LIMITS),
    Field("spare_limit_layer", "text", msg("Layer of the limit")),
    Field("spare_limit_feature", "integer", msg("Feature of the limit")),
    replace(_PICTURE, name="spare_picture", label=msg("Picture in which it binds")),
)
_OUTAGE = (
    Field("outage_rank", "integer", msg("Rank of the outage"), help=msg("1 is the worst.")),
    replace(_LOST, name="outage_unserved_m3h"),
    Field("outage_short_m3h", "real", msg("Load below its pressure"), M3H),
    Field("outage_min_kpa", "real", msg("Lowest pressure left"), KPA),
    Field("outage_tier_min_kpa", "real", msg("Lowest pressure left in its tier"), KPA),
    Field("outage_limit", "choice", msg("Limit broken"), choices=LIMITS),
    replace(_PICTURE, name="outage_picture"),
)

LAYERS = (
    Layer(
        "capacity",
        "study",
        "Point",
        msg("Spare capacity"),
        (Field("node", "integer", msg("Node")), TIER, *_SPARE),
    ),
    Layer(
        "outages", "study", "LineString", msg("Outages of segments"), (_SEGMENT, _PIPE, NAME, TIER, *_OUTAGE)
    ),
    Layer(
        "station_outages",
        "study",
        "Point",
        msg("Outages of stations"),
        (Field("feature", "integer", msg("Feature")), NAME, TIER, *_OUTAGE),
    ),
    Layer(
        "connection",
        "study",
        "Point",
        msg("New connection"),
        (
            Field("fits", "boolean", msg("Can be connected")),
            _FLOW,
            _PIPE,
            TIER,
            *_BEFORE_AND_AFTER,
            *_SPARE,
            Field("tap_kpa", "real", msg("Pressure at the tap"), KPA, since_format=2),
            replace(_VELOCITY, help=msg("In the tapped pipe."), since_format=2),
            _PICTURE,
        ),
    ),
    Layer(
        "connection_line",
        "study",
        "LineString",
        msg("Service line"),
        (
            _LENGTH,
            Field("size", "text", msg("Size"), MM),
            Field("material", "choice", msg("Material"), choices=MATERIALS),
            Field("inner_mm", "real", msg("Bore"), MM),
            Field("drop_pa", "real", msg("Pressure drop"), PA),
            _VELOCITY,
        ),
        since_format=2,
    ),
    Layer(
        "connection_affected",
        "study",
        "Point",
        msg("Affected by the connection"),
        (*_FEATURE, *_BEFORE_AND_AFTER, Field("limit", "choice", msg("Limit broken"), choices=LIMITS)),
    ),
    Layer(
        "connection_pipes",
        "study",
        "LineString",
        msg("Pipes to replace"),
        (
            _PIPE,
            NAME,
            _LENGTH,
            Field("size", "text", msg("Size"), MM),
            Field("inner_mm", "real", msg("Bore"), MM),
            Field("new_size", "text", msg("New size"), MM),
            Field("new_material", "choice", msg("New material"), choices=MATERIALS),
        ),
    ),
    Layer(
        "isolation_points",
        "study",
        "Point",
        msg("Isolation: valves, stations and consumers"),
        (*_FEATURE, Field("state", "choice", msg("State"), choices=ISOLATED_POINTS), _LOST),
    ),
    Layer(
        "isolation_pipes",
        "study",
        "LineString",
        msg("Isolation: pipes"),
        (_SEGMENT, _PIPE, Field("state", "choice", msg("State"), choices=ISOLATED_PIPES), _LENGTH),
    ),
    Layer(
        "isolation_quarters",
        "study",
        "Polygon",
        msg("Isolation: quarters"),
        (
            *_FEATURE[1:],
            Field("state", "choice", msg("State"), choices=ISOLATED_QUARTERS),
            Field("demand_m3h", "real", msg("Demand"), M3H),
            _LOST,
        ),
    ),
    Layer(
        "isolation_stations",
        "study",
        "Point",
        msg("After the isolation: stations"),
        (*_FEATURE[1:], Field("state", "choice", msg("State"), choices=STATION_STATES), _FLOW),
        since_format=2,
    ),
    Layer(
        "isolation_nodes",
        "study",
        "Point",
        msg("After the isolation: nodes"),
        (
            TIER,
            _WORKING,
            Field("pressure_kpa", "real", msg("Pressure"), KPA, msg("Empty where no gas arrives.")),
            _BEFORE_AND_AFTER[-1],
        ),
        since_format=2,
    ),
    Layer(
        "isolation_segments",
        "study",
        "LineString",
        msg("After the isolation: segments"),
        (
            _SEGMENT,
            _PIPE,
            TIER,
            _LENGTH,
            Field("inner_mm", "real", msg("Bore"), MM),
            _FLOW,
            _VELOCITY,
            Field("min_kpa", "real", msg("Lowest pressure"), KPA, msg("Empty where no gas arrives.")),
        ),
        since_format=2,
    ),
)
FIELDS: dict[str, tuple[Field, ...]] = {
    "consumers": (
        Field(
            "emergency_share",
            "real",
            msg("Emergency share"),
            help=msg("The share of its demand that it keeps in an outage. Empty: outages.emergency_share."),
            minimum=0,
            maximum=1,
        ),
    ),
    "nodes": (*_SPARE, Field("isolation_kpa", "real", msg("Pressure with the pipe isolated"), KPA)),
    "segments": _OUTAGE,
}
SETTINGS = (
    Setting(
        "outages.emergency_share",
        "real",
        msg("Emergency share"),
        help=msg("The share of every load that is kept while a section is out."),
        above=0,
        maximum=1,
        default=0.7,
    ),
    Setting(
        "studies.keep_reserve",
        "boolean",
        msg("Keep the reserve of pressure"),
        help=msg("In connect, capacity and outages, a load that states no need keeps what sizing gives it."),
        default=True,
        affects_results=False,
    ),
    Setting(
        "studies.by_addresses",
        "boolean",
        msg("Judge by addresses too"),
        help=msg(
            "In connect, capacity and outages, the limits must also hold with the loads at their addresses."
        ),
        default=True,
        affects_results=False,
    ),
    Setting(
        "studies.service_line",
        "boolean",
        msg("Connect by a service line from a main"),
        help=msg("Otherwise a new customer draws from the nearest pipe, with no loss on the way."),
        default=True,
        affects_results=False,
    ),
)
TABLES: tuple[Table, ...] = ()
