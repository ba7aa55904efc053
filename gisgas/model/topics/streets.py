"""Where a layout may lay pipes, and what it may not cross."""

from functools import partial

from ..schema import Field, Layer, Setting, Table
from ..terms import NAME
from ..text import msg

_STREETS = (
    NAME,
    Field(
        "cost_factor",
        "real",
        msg("Cost factor"),
        help=msg("Multiplies the cost of a pipe laid here. Empty: 1."),
        above=0,
        maximum=1e6,
    ),
)
_Optional = partial(Layer, in_new_project=False, is_calculated=False, since_format=2)
LAYERS = (
    _Optional("streets", "input", "LineString", msg("Streets"), _STREETS),
    _Optional("barriers", "input", "Geometry", msg("Barriers"), (NAME,)),
)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS: tuple[Setting, ...] = ()
TABLES: tuple[Table, ...] = ()
