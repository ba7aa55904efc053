"""The drawn network, and how its geometry becomes a graph."""

from dataclasses import replace

from ..schema import Field, Layer, Setting, Table
from ..terms import MATERIAL, NAME, SEVERITIES, TIER
from ..text import msg
from ..units import KPA, M3H, MM, M

_ZETA = Field("zeta", "real", msg("Sum of local loss coefficients"), minimum=0, maximum=1e6, since_format=2)
_PIPES = (
    NAME,
    replace(TIER, help=msg("Empty: follows from the outlet pressure of the station that feeds it.")),
    MATERIAL,
    Field(
        "size", "text", msg("Size"), MM, msg("Outer diameter x wall, as in 225x12.8. Empty: gisgas chooses.")
    ),
    Field("inner_mm", "real", msg("Bore"), MM, msg("Overrides the size."), minimum=3, maximum=2000),
    Field(
        "roughness_mm", "real", msg("Roughness"), MM, msg("Overrides the material's."), minimum=0, maximum=10
    ),
    Field("length_m", "real", msg("Length"), M, msg("Overrides the drawn length."), above=0, maximum=5e6),
    Field(
        "path_flow_m3h",
        "real",
        msg("Path flow"),
        M3H,
        msg("Gas taken along the pipe, instead of a share of the quarters' demand. 0 makes a transit pipe."),
        minimum=0,
        maximum=1e8,
    ),
    Field(
        "rise_m",
        "real",
        msg("Rise"),
        M,
        msg("Height of the line's end above its start."),
        minimum=-5e3,
        maximum=5e3,
    ),
    Field("closed", "boolean", msg("Closed"), help=msg("Out of service.")),
    Field(
        "working_kpa",
        "real",
        msg("Stated working pressure"),
        KPA,
        msg("Pipes that state different values never join. The higher is a station's inlet."),
        above=0,
        since_format=2,
    ),
    replace(_ZETA, help=msg("Takes the place of method.local_loss_factor on this pipe.")),
    Field(
        "continues",
        "boolean",
        msg("Continues a pipe"),
        help=msg("It was split from the pipe that ends at its start. The two count as one line."),
        since_format=2,
    ),
)
_STATIONS = (
    NAME,
    Field("outlet_kpa", "real", msg("Outlet pressure"), KPA, msg("The set point."), above=0, required=True),
    Field(
        "inlet_kpa",
        "real",
        msg("Inlet pressure"),
        KPA,
        msg("Of a source, fed from outside the project."),
        above=0,
    ),
    Field(
        "min_inlet_kpa",
        "real",
        msg("Least inlet pressure"),
        KPA,
        msg("What it needs from the pipe that feeds it."),
        minimum=0,
    ),
    Field(
        "in_line",
        "boolean",
        msg("Stands in line"),
        help=msg("It reduces the pressure along the pipes that it stands on. Empty: gisgas decides."),
        may_be_empty=True,
        since_format=2,
    ),
    Field(
        "max_flow_m3h",
        "real",
        msg("Flow limit"),
        M3H,
        msg("It holds its set point up to this flow, and then passes this flow."),
        minimum=0,
        maximum=1e8,
        since_format=2,
    ),
    Field("closed", "boolean", msg("Closed"), help=msg("Out of service."), since_format=2),
)
_VALVES = (NAME, Field("closed", "boolean", msg("Closed")), _ZETA)
_FINDINGS = (
    Field("severity", "choice", msg("Severity"), choices=SEVERITIES),
    Field("code", "text", msg("Code")),
    Field("layer", "text", msg("Layer")),
    Field("feature", "integer", msg("Feature")),
    Field("message", "text", msg("Message")),
    Field(
        "message_data",
        "text",
        msg("Message data"),
        help=msg("Internal: lets gisgas show the message in another language."),
    ),
)

LAYERS = (
    Layer("pipes", "input", "LineString", msg("Pipes"), _PIPES, required=True, keeps_z=True),
    Layer("stations", "input", "Point", msg("Stations"), _STATIONS, required=True),
    Layer("valves", "input", "Point", msg("Valves"), _VALVES, keeps_z=True),
    Layer("findings", "result", "Point", msg("Findings"), _FINDINGS),
)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS = (
    Setting(
        "input.own_fields",
        "text",
        msg("Your own fields, which gisgas does not read"),
        help=msg(
            "As in pipes.zeta, stations.in_line: columns that a file had before gisgas took their names. "
            "Remove one from the list to have it read."
        ),
        affects_results=False,  # the values that it lets in or keeps out make the results stale
    ),
    Setting(
        "input.checked",
        "text",
        msg("Warnings of the import that you have checked"),
        help=msg("Their numbers, as in 4821, 1177. Each warning gives its own. They are no longer reported."),
        affects_results=False,
    ),
    Setting(
        "topology.snap_m",
        "real",
        msg("Snap distance"),
        M,
        msg("A loose pipe end this near to another pipe of its tier joins it."),
        minimum=0,
        maximum=50,
        default=0.5,
    ),
    Setting(
        "topology.near_miss_m",
        "real",
        msg("Near-miss distance"),
        M,
        msg("A loose end this near to another pipe, but beyond the snap distance, is reported."),
        minimum=0,
        maximum=100,
        default=2.0,
    ),
    Setting(
        "topology.reach_m",
        "real",
        msg("Reach of stations and valves"),
        M,
        msg("A station or a valve farther than this from every pipe is not connected."),
        minimum=0,
        maximum=200,
        default=5.0,
    ),
    Setting(
        "demand.frontage_m",
        "real",
        msg("Frontage distance"),
        M,
        msg("A quarter outside every ring loads the pipes within this distance of it."),
        above=0,
        maximum=1000,
        default=30.0,
    ),
    Setting(
        "demand.far_m",
        "real",
        msg("Distance to a far consumer"),
        M,
        msg("A consumer farther than this from its pipe is reported."),
        above=0,
        default=100.0,
    ),
)
TABLES: tuple[Table, ...] = ()
