"""Named sets of changes to a project."""

from ..schema import SCENARIOS_TABLE, Field, Layer, Setting, Table
from ..text import msg

_CHANGES = (
    Field("scenario", "text", msg("Scenario")),
    Field("layer", "text", msg("Layer"), help=msg("Empty: the field is a setting.")),
    Field("feature", "integer", msg("Feature"), help=msg("Its feature id (fid).")),
    Field("field", "text", msg("Field or setting")),
    Field("value", "text", msg("Value"), help=msg("As you would type it there. Empty clears it.")),
)

LAYERS = (Layer(SCENARIOS_TABLE, "table", None, msg("Scenarios"), _CHANGES),)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS: tuple[Setting, ...] = ()
TABLES: tuple[Table, ...] = ()
