"""Where a layout may lay pipes, and what it may not cross."""

from dataclasses import replace
from functools import partial

from ..schema import Field, Layer, Setting, Table
from ..terms import NAME
from ..text import msg

USES = {
    "street": msg("serves the houses beside it"),
    "lane": msg("serves houses that are far from a street"),
    "path": msg("serves houses that nothing else reaches"),
    "none": msg("takes no pipe"),
}
"""What a layout does with a class of street, from the most use to the least."""

_COST_FACTOR = Field(
    "cost_factor",
    "real",
    msg("Cost factor"),
    help=msg("Multiplies the cost of a pipe laid here. Empty: by the class of the street."),
    above=0,
    maximum=1e6,
)
_CLASS = Field(
    "highway",
    "text",
    msg("Class of street"),
    help=msg("As in OpenStreetMap, such as residential or footway. Empty: an ordinary street."),
)
_YES = msg("Any value but no, F or 0 means yes.")
_STREETS = (
    NAME,
    _COST_FACTOR,
    _CLASS,
    Field("bridge", "text", msg("Bridge"), help=_YES),
    Field("tunnel", "text", msg("Tunnel"), help=_YES),
    Field(
        "layer",
        "text",
        msg("Level above the ground"),
        help=msg("From -5 to 5. Streets on different levels cross without joining."),
    ),
)
_Optional = partial(Layer, in_new_project=False, is_calculated=False, since_format=2)
LAYERS = (
    _Optional("streets", "input", "LineString", msg("Streets"), _STREETS),
    _Optional("barriers", "input", "Geometry", msg("Barriers"), (NAME,)),
)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS: tuple[Setting, ...] = ()
TABLES = (
    Table(
        "street_classes",
        msg("Classes of streets"),
        ("highway",),
        (
            Field("highway", "text", _CLASS.label, required=True),
            Field("use", "choice", msg("Use in a layout"), choices=USES, required=True),
            replace(_COST_FACTOR, help=msg("Multiplies the cost of a pipe laid here. Empty: 1.")),
            Field("source", "text", msg("Source")),
        ),
        affects_results=False,
    ),
)
