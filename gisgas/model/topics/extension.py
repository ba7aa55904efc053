"""What a layout adds to an existing network, and what it replaces."""

from ..schema import Field, Layer, Setting, Table
from ..terms import MATERIALS, NAME, TIER
from ..text import msg
from ..units import M3H, MM, M

_LENGTH = Field("length_m", "real", msg("Length"), M)
_COST = Field("cost", "real", msg("Cost"), help=msg("Money, or with no price list bore × length in mm·m."))
_REPLACED = (
    Field("pipe_fid", "integer", msg("Pipe")),
    NAME,
    TIER,
    _LENGTH,
    Field("size", "text", msg("Size"), MM),
    Field("inner_mm", "real", msg("Bore"), MM),
    Field("new_size", "text", msg("New size"), MM),
    Field("new_material", "choice", msg("New material"), choices=MATERIALS),
    _COST,
    Field(
        "needed_already",
        "boolean",
        msg("Too narrow already"),
        help=msg("The network as it stands needs a wider pipe here too."),
    ),
)
_BRANCHES = (
    Field("branch", "integer", msg("Branch number"), help=msg("1 is the dearest for each home.")),
    NAME,
    Field("after", "integer", msg("Fed through branch")),
    _LENGTH,
    Field("homes", "real", msg("Homes")),
    Field("demand_m3h", "real", msg("Demand"), M3H),
    Field("stations", "integer", msg("Stations")),
    _COST,
    Field("replacement_cost", "real", msg("Of which replacement")),
    Field("cost_per_home", "real", msg("Cost for each home")),
)

LAYERS = (
    Layer("replaced_pipes", "study", "LineString", msg("Replaced pipes"), _REPLACED, since_format=2),
    Layer("branches", "study", "LineString", msg("New branches"), _BRANCHES, since_format=2),
)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS: tuple[Setting, ...] = ()
TABLES: tuple[Table, ...] = ()
