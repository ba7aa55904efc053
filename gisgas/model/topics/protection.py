"""The legal protection zones of pipes and stations."""

from dataclasses import replace

from ..schema import Field, Layer, Setting, Table
from ..terms import NAME
from ..text import Text, msg
from ..units import M2, M

RULES = {"russia": msg("Russia, decree No. 878"), "ukraine": msg("Ukraine, Gas Distribution Systems Code")}
PROTECTED = {
    "station": msg("station"),
    **{f"g{n}": msg("{mark} pipe", mark=f"Г{n}") for n in (4, 3, 2, 1)},
}
"""What a zone protects. Of two zones of one width, the earlier here takes the ground that they share."""

_RULE = Field("rule", "choice", msg("Rule for protection zones"), choices=RULES)
_PROTECTS = Field("protects", "choice", msg("Protected object"), choices=PROTECTED)
_WIDTH = Field(
    "width_m", "real", msg("Width of the zone"), M, msg("To each side of a pipe's axis, or around a station.")
)
_ZONES = (
    _RULE,
    _PROTECTS,
    _WIDTH,
    Field("area_m2", "real", msg("Area"), M2, msg("Zones do not overlap, so their areas add up.")),
)
_BUILDINGS = (
    Field("building_fid", "integer", msg("Building")),
    NAME,
    Field("inside_m2", "real", msg("Area inside the zones"), M2),
    Field(
        "own_supply",
        "boolean",
        msg("Only in the zone of its own supply"),
        help=msg("That is a service pipe that enters it, or a cabinet on its wall."),
    ),
    replace(_PROTECTS, help=msg("The one whose zone it enters deepest. Its own supply counts last.")),
    Field("pipe_fid", "integer", msg("Pipe")),
    Field("station_fid", "integer", msg("Station")),
    Field("distance_m", "real", msg("Distance"), M, msg("To that pipe's axis, or to that station.")),
    _WIDTH,
)


def _width(name: str, label: Text, *, required: bool = True) -> Field:
    return Field(name, "real", label, M, minimum=0, maximum=1000, required=required)


LAYERS = (
    Layer("protection_zones", "study", "Polygon", msg("Protection zones"), _ZONES),
    Layer("protection_buildings", "study", "Polygon", msg("Buildings in protection zones"), _BUILDINGS),
)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS = (
    Setting(
        "protection.rule",
        "choice",
        _RULE.label,
        help=msg("Empty: Ukraine's if method.friction = dbn or demand.norms = dbn, and otherwise Russia's."),
        choices=RULES,
        affects_results=False,
    ),
    Setting(
        "protection.tracer_wire",
        "boolean",
        msg("Polyethylene pipes have a tracer wire"),
        help=msg("Its side is not known, so the wider zone is taken on both sides."),
        default=True,
        affects_results=False,
    ),
)
TABLES = (
    Table(
        "protection_widths",
        msg("Widths of protection zones"),
        ("rule",),
        (
            replace(_RULE, required=True),
            *(_width(f"g{n}_m", msg("From a {mark} pipe", mark=f"Г{n}")) for n in (1, 2, 3, 4)),
            _width("tracer_m", msg("From a polyethylene pipe with a tracer wire"), required=False),
            _width("station_m", msg("Around a detached station")),
            _width("attached_m", msg("Around a cabinet on a wall")),
            Field("unconfirmed", "boolean", msg("Not all checked against the law")),
            Field("source", "text", msg("Source")),
        ),
        affects_results=False,
    ),
)
