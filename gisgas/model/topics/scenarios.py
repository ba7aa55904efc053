"""Named sets of changes to a project, and the study that solves them all."""

from ..schema import SCENARIOS_TABLE, Field, Layer, Setting, Table
from ..terms import NAME, STATION_STATES, TIER, TIERS
from ..text import msg
from ..units import KPA, M3H
from .operations import LIMITS, PICTURES

NODE_STATES = {
    "holds": msg("holds in every scenario"),
    "short": msg("below the required pressure"),
    "cut_off": msg("cut off"),
    "no_gas": msg("no gas in any scenario"),
}

_CHANGES = (
    Field("scenario", "text", msg("Scenario")),
    Field("layer", "text", msg("Layer"), help=msg("Empty: the field is a setting.")),
    Field("feature", "integer", msg("Feature"), help=msg("Its feature id (fid).")),
    Field("field", "text", msg("Field"), help=msg("Or the key of a setting.")),
    Field("value", "text", msg("Value"), help=msg("As you would type it there. Empty clears it.")),
)
_AS_IT_STANDS = msg("Empty: the project as it stands.")
_SCENARIO = Field("scenario", "text", msg("Scenario"), help=_AS_IT_STANDS)
_RESULTS = (
    _SCENARIO,
    Field(
        "holds",
        "boolean",
        msg("Holds"),
        help=msg("It breaks no limit, brings no error, and supplies all load."),
    ),
    Field("demand_m3h", "real", msg("Demand"), M3H),
    Field("unserved_m3h", "real", msg("Load cut off"), M3H),
    Field("short_m3h", "real", msg("Load below its pressure"), M3H),
    *(
        Field(f"{tier}_min_kpa", "real", msg("Lowest, {tier}", tier=label), KPA)
        for tier, label in TIERS.items()
    ),
    Field(
        "broken", "integer", msg("Limits broken"), help=msg("Each point below its pressure counts as one.")
    ),
    Field("errors", "integer", msg("Errors")),
    Field("limit", "choice", msg("Limit broken worst"), choices=LIMITS),
    Field("limit_layer", "text", msg("Layer of the limit")),
    Field("limit_feature", "integer", msg("Feature of the limit")),
    Field("picture", "choice", msg("Picture in which it binds"), choices=PICTURES),
)
_STATIONS = (
    _SCENARIO,
    Field("feature", "integer", msg("Feature")),
    NAME,
    Field("flow_m3h", "real", msg("Flow"), M3H),
    Field("inlet_kpa", "real", msg("Inlet pressure"), KPA),
    Field("outlet_kpa", "real", msg("Outlet pressure"), KPA),
    Field("state", "choice", msg("State"), choices=STATION_STATES),
)
_NODES = (
    Field("node", "integer", msg("Node")),
    TIER,
    Field("pressure_kpa", "real", msg("Pressure as it stands"), KPA),
    Field("worst_kpa", "real", msg("Lowest pressure in any scenario"), KPA, msg("0 where one cuts it off.")),
    Field("worst_scenario", "text", msg("Scenario of the lowest pressure"), help=_AS_IT_STANDS),
    Field("state", "choice", msg("State"), choices=NODE_STATES),
)

LAYERS = (
    Layer(SCENARIOS_TABLE, "table", None, msg("Scenarios"), _CHANGES),
    Layer("scenario_results", "study", None, msg("Scenarios: results"), _RESULTS, since_format=2),
    Layer("scenario_stations", "study", None, msg("Scenarios: stations"), _STATIONS, since_format=2),
    Layer("scenario_nodes", "study", "Point", msg("Scenarios: worst at each node"), _NODES, since_format=2),
)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS = (
    Setting(
        "sizing.scenarios",
        "text",
        msg("Scenarios in which the sizes must hold too"),
        help=msg("Their names, with semicolons between them. A run reports each that fails."),
    ),
    Setting(
        "calibration.fitted_to",
        "text",
        msg("Layers that the calibration was fitted to"),
        help=msg("A digest that calibrate puts into its scenario. Leave it empty in the project."),
        affects_results=False,
    ),
)
TABLES: tuple[Table, ...] = ()
