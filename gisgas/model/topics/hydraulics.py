"""The hydraulic method, its limits and its results."""

from ..schema import Field, Layer, Setting, Table
from ..terms import MATERIAL, MATERIALS, STATION_STATES, TIER, TIERS
from ..text import Text, msg
from ..units import CELSIUS, KPA, M3H, M3H_M, MM, MS, PA, PERCENT, M

_STATION = Field("station", "text", msg("Station"), help=msg("The one that supplies most of its gas."))
_LENGTH = Field("length_m", "real", msg("Length"), M)
_LOWEST = Field("calc_min_kpa", "real", msg("Lowest pressure"), KPA)
_NODE = Field("calc_node", "integer", msg("Node"))
_MARK = Field("mark", "text", msg("Mark"), help=msg("Г1 to Г4, by the working pressure."))
_ZONE = Field("pressure_zone", "integer", msg("Pressure zone"), since_format=2)
_WORKING = Field(
    "working_kpa",
    "real",
    msg("Working pressure of the zone"),
    KPA,
    msg("The highest set point that feeds it."),
    since_format=2,
)

_NODES = (
    Field("node", "integer", msg("Node")),
    TIER,
    Field("pressure_kpa", "real", msg("Pressure"), KPA, msg("Empty where no gas arrives.")),
    Field("required_kpa", "real", msg("Required pressure"), KPA),
    Field(
        "load_m3h",
        "real",
        msg("Load"),
        M3H,
        msg("Consumers, station inlets and half of each path flow, corrected for the simultaneity of flats."),
    ),
    _STATION,
    _ZONE,
    _WORKING,
    Field("height_m", "real", msg("Height"), M, msg("As the calculation took it."), since_format=2),
)
_SEGMENTS = (
    Field("segment", "integer", msg("Segment")),
    Field("pipe_fid", "integer", msg("Pipe")),
    Field("from_node", "integer", msg("From node")),
    Field("to_node", "integer", msg("To node")),
    TIER,
    _MARK,
    _LENGTH,
    MATERIAL,
    Field("size", "text", msg("Size"), MM),
    Field("inner_mm", "real", msg("Bore"), MM),
    Field("roughness_mm", "real", msg("Roughness"), MM),
    Field("chosen", "boolean", msg("Size chosen by gisgas")),
    Field("path_flow_m3h", "real", msg("Path flow"), M3H),
    Field("flow_m3h", "real", msg("Design flow"), M3H, msg("Positive from the first node to the second.")),
    Field("velocity_ms", "real", msg("Velocity"), MS),
    Field("reynolds", "real", msg("Reynolds number")),
    Field("friction", "real", msg("Friction factor")),
    Field("drop_pa", "real", msg("Pressure drop"), PA),
    Field(
        "min_kpa", "real", msg("Lowest pressure"), KPA, msg("At an end, or at an offtake between the ends.")
    ),
    Field("ring_left", "text", msg("Ring on the left")),
    Field("ring_right", "text", msg("Ring on the right")),
    _STATION,
    _ZONE,
    _WORKING,
    Field(
        "zeta",
        "real",
        msg("Sum of local loss coefficients"),
        help=msg("Its share of its pipe's, and of its valves'."),
        since_format=2,
    ),
)
_ZONES = (
    _ZONE,
    TIER,
    _MARK,
    _WORKING,
    Field("stations", "text", msg("Stations")),
    _LENGTH,
    Field("flow_m3h", "real", msg("Flow"), M3H, msg("What its stations pass.")),
    Field("min_kpa", "real", msg("Lowest pressure"), KPA),
)
_CONTOURS = (
    Field("contour", "text", msg("Contour")),
    Field("kind", "choice", msg("Kind"), choices={"ring": msg("ring"), "sector": msg("sector")}),
    TIER,
    Field("demand_m3h", "real", msg("Demand"), M3H),
    _LENGTH,
    Field("specific_flow", "real", msg("Specific flow"), M3H_M),
    Field("closure_pct", "real", msg("Ring closure"), PERCENT),
)
_LOW_POINTS = (
    Field("segment", "integer", msg("Segment")),
    Field("pressure_kpa", "real", msg("Pressure"), KPA),
    Field("required_kpa", "real", msg("Required pressure"), KPA),
)

LAYERS = (
    Layer("nodes", "result", "Point", msg("Nodes"), _NODES),
    Layer("segments", "result", "LineString", msg("Segments"), _SEGMENTS),
    Layer("contours", "result", "Polygon", msg("Contours"), _CONTOURS),
    Layer("pressure_zones", "result", "Polygon", msg("Pressure zones"), _ZONES, since_format=2),
    Layer("low_points", "result", "Point", msg("Lowest points inside segments"), _LOW_POINTS),
)
FIELDS: dict[str, tuple[Field, ...]] = {
    "pipes": (
        Field("calc_tier", "choice", msg("Calculated tier"), choices=TIERS),
        Field("calc_size", "text", msg("Calculated size"), MM),
        Field("calc_inner_mm", "real", msg("Calculated bore"), MM),
        Field("calc_length_m", "real", msg("Calculated length"), M),
        Field("calc_flow_m3h", "real", msg("Design flow"), M3H),
        Field("calc_velocity_ms", "real", msg("Velocity"), MS),
        _LOWEST,
    ),
    "quarters": (_LOWEST, Field("calc_contour", "text", msg("Contour"))),
    "consumers": (_LOWEST, _NODE),
    "stations": (
        Field("calc_flow_m3h", "real", msg("Flow"), M3H),
        Field("calc_inlet_kpa", "real", msg("Calculated inlet pressure"), KPA),
        Field("calc_outlet_kpa", "real", msg("Calculated outlet pressure"), KPA),
        Field("calc_state", "choice", msg("State"), choices=STATION_STATES),
        Field("calc_node", "integer", msg("Outlet node")),
        Field("calc_inlet_node", "integer", msg("Inlet node")),
    ),
}
SETTINGS = (
    Setting(
        "method.friction",
        "choice",
        msg("Friction law"),
        choices={
            "sp42": Text("СП 42-101-2003"),
            "dbn": Text("ДБН В.2.5-20"),
            "colebrook": msg("Colebrook–White"),
        },
        default="sp42",
    ),
    Setting(
        "method.local_loss_factor", "real", msg("Factor for local losses"), minimum=1, maximum=5, default=1.1
    ),
    *(
        Setting(
            f"method.loss_factors.{material}",
            "real",
            msg("Factor on friction, {material}", material=label),
            help=msg("For pipes that state this material, or take it from method.material."),
            minimum=0.05,
            maximum=100,
            default=1.0,
        )
        for material, label in MATERIALS.items()
    ),
    Setting(
        "method.offtakes",
        "choice",
        msg("Offtakes along a pipe"),
        choices={
            "uniform": msg("spread evenly (the norm)"),
            "concentrated": msg("concentrated at equal steps"),
            "addresses": msg("at the addresses"),
        },
        default="uniform",
    ),
    Setting(
        "method.households",
        "integer",
        msg("Number of offtakes"),
        help=msg("Households in the whole project, for concentrated offtakes."),
        minimum=1,
        maximum=1e7,
    ),
    Setting(
        "method.heights",
        "choice",
        msg("Height correction"),
        choices={
            "none": msg("level ground"),
            "z": msg("from the lines' Z values"),
            "rise": msg("from the pipes' rises"),
        },
        default="none",
    ),
    Setting(
        "method.material", "choice", msg("Material where a pipe names none"), choices=MATERIALS, default="pe"
    ),
    Setting(
        "gas.temperature_c", "real", msg("Gas temperature"), CELSIUS, minimum=-60, maximum=80, default=0.0
    ),
    Setting("gas.z", "real", msg("Compressibility factor"), minimum=0.5, maximum=1.2, default=1.0),
    Setting(
        "limits.low_drop_pa",
        "real",
        msg("Allowed low-pressure loss"),
        PA,
        msg("In street mains, from the set point."),
        minimum=10,
        maximum=5000,
        default=1200.0,
    ),
    *(
        Setting(
            f"limits.velocity_ms.{tier}",
            "real",
            msg("Velocity limit, {tier}", tier=label),
            MS,
            above=0,
            maximum=300,
            default=limit,
        )
        for (tier, label), limit in zip(TIERS.items(), (7.0, 15.0, 25.0), strict=True)
    ),
)
TABLES: tuple[Table, ...] = ()
