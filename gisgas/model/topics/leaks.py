"""A hole or a break in a pipe."""

from ..schema import Field, Layer, Setting, Table
from ..terms import NAME, TIER
from ..text import msg
from ..units import KPA, M3, M3H, MM

LEAK_STATES = {
    "no_pressure": msg("left with no pressure"),
    "short": msg("below the required pressure"),
    "lower": msg("loses some pressure"),
}
"""What a leak does to those whom it reaches, the worst first."""
NO_PRESSURE_KPA = 0.05
"""Less than this is no pressure: no flame holds."""
HOLE = Field("hole_mm", "real", msg("Diameter of the hole"), MM, msg("Empty: a full break."), minimum=0.01)
MINUTES = Field("minutes", "real", msg("Duration of the leak"), msg("min"), minimum=0, maximum=1e8)

_PIPE = Field("pipe_fid", "integer", msg("Pipe"))
_FEATURE = Field("feature", "integer", msg("Feature"))
_STATE = Field("state", "choice", msg("State"), choices=LEAK_STATES)
_BEFORE_AND_AFTER = (
    Field("before_kpa", "real", msg("Pressure before"), KPA),
    Field("after_kpa", "real", msg("Pressure during the leak"), KPA),
)
_FALL = (*_BEFORE_AND_AFTER, Field("required_kpa", "real", msg("Required pressure"), KPA), _STATE)

LAYERS = (
    Layer(
        "leak",
        "study",
        "Point",
        msg("Leak"),
        (
            _PIPE,
            TIER,
            HOLE,
            MINUTES,
            *_BEFORE_AND_AFTER,
            Field("flow_m3h", "real", msg("Outflow"), M3H),
            Field("lost_m3", "real", msg("Lost through the opening"), M3),
            Field("vented_m3", "real", msg("Vented"), M3),
            Field("purged_m3", "real", msg("Used to purge"), M3),
            Field("total_m3", "real", msg("Total"), M3),
        ),
        since_format=2,
    ),
    Layer(
        "leak_points",
        "study",
        "Point",
        msg("Leak: stations and consumers"),
        (Field("layer", "text", msg("Layer")), _FEATURE, NAME, *_FALL),
        since_format=2,
    ),
    Layer(
        "leak_pipes",
        "study",
        "LineString",
        msg("Leak: pipes"),
        (Field("segment", "integer", msg("Segment")), _PIPE, *_FALL),
        since_format=2,
    ),
    Layer(
        "leak_quarters", "study", "Polygon", msg("Leak: quarters"), (_FEATURE, NAME, *_FALL), since_format=2
    ),
)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS = (
    Setting(
        "leak.discharge",
        "real",
        msg("Discharge coefficient"),
        help=msg("Of a hole, and of each open end of a break."),
        minimum=0.01,
        maximum=1,
        default=0.72,
        unconfirmed=True,
        affects_results=False,
    ),
    Setting(
        "leak.full_load_kpa",
        "real",
        msg("Pressure for a full load"),
        KPA,
        msg("During a leak, a load draws less below this pressure, or below its own need if that is higher."),
        minimum=NO_PRESSURE_KPA,
        maximum=1200,
        default=1.3,
        unconfirmed=True,
        affects_results=False,
    ),
    Setting(
        "leak.purge_volumes",
        "real",
        msg("Purge, in volumes of the section"),
        help=msg("The gas that is blown off to drive the air out after a repair."),
        minimum=0,
        maximum=100,
        default=1.25,
        unconfirmed=True,
        affects_results=False,
    ),
)
TABLES: tuple[Table, ...] = ()
