"""Who takes gas, and what the gas is."""

from dataclasses import replace

from ..demand_terms import COMPONENTS, FORMULAS, GROUPS, HEATING_KINDS, KINDS
from ..schema import Field, Layer, Setting, Table
from ..terms import NAME, TIER
from ..text import Text, msg
from ..units import CELSIUS, DAYS, HOURS, KG_M3, KJ_H_M2, KJ_M3, KPA, M2, M2_S, M3, M3H, PERCENT

_DEMAND = Field(
    "demand_m3h",
    "real",
    msg("Demand"),
    M3H,
    msg("The peak flow outright, instead of an estimate."),
    minimum=0,
    maximum=1e8,
)
_ANNUAL = Field("annual_m3", "real", msg("Known annual demand"), M3, minimum=0, maximum=1e12)
_PEAK_HOURS = Field(
    "peak_hours",
    "real",
    msg("Peak hours"),
    HOURS,
    msg("Annual demand divided by the peak flow."),
    minimum=10,
    maximum=8784,
)
_EFFICIENCY = Field(
    "efficiency", "real", msg("Efficiency"), help=msg("A fraction, such as 0.85."), minimum=0.3, maximum=1.1
)
_LOAD_FACTOR = Field(
    "load_factor",
    "real",
    msg("Load factor"),
    help=msg("Multiplies its peak flow. 0 turns it off. Empty: 1."),
    minimum=0,
    maximum=100,
    since_format=2,
)
_KIND = Field("kind", "text", msg("Kind"), required=True)
_GROUP = Field("group", "choice", msg("Group of consumers"), choices=GROUPS, required=True)
_SOURCE = Field("source", "text", msg("Source"))
_RESULTS = (
    Field("calc_demand_m3h", "real", msg("Peak demand"), M3H),
    Field("calc_annual_m3", "real", msg("Annual demand"), M3),
)


def _residents(name: str, label: Text) -> Field:
    return Field(name, "integer", label, minimum=0, maximum=3e7)


_QUARTERS = (
    NAME,
    _residents("residents_central", msg("Residents with a stove and central hot water")),
    _residents("residents_heater", msg("Residents with a gas water heater")),
    _residents("residents_stove", msg("Residents with a stove only")),
    Field(
        "heated_area_m2",
        "real",
        msg("Floor area heated by gas"),
        M2,
        msg("Only what the quarter's own boilers heat."),
        minimum=0,
        maximum=1e9,
    ),
    _DEMAND,
    replace(_ANNUAL, help=msg("Goes with a demand given outright.")),
    Field("sector", "text", msg("Sector"), help=msg("Quarters with the same sector pool their demand.")),
    replace(TIER, help=msg("The tier that feeds it. Empty: the lowest.")),
    _LOAD_FACTOR,
    *_RESULTS,
    Field("calc_household_m3h", "real", msg("Households"), M3H),
    Field("calc_heating_m3h", "real", msg("Heating"), M3H),
    Field("calc_services_m3h", "real", msg("Services"), M3H),
    Field("calc_heating", "choice", msg("Kind of heating"), choices=HEATING_KINDS),
    Field("calc_zone", "integer", msg("Supply zone")),
)
_CONSUMERS = (
    NAME,
    _DEMAND,
    # Text, not a choice: a user's tables add kinds. The choices are the shipped ones.
    Field(
        "kind", "text", msg("Kind"), help=msg("Decides the formula and the quantity's unit."), choices=KINDS
    ),
    Field("quantity", "real", msg("Quantity"), help=msg("In the unit of its kind."), minimum=0, maximum=1e10),
    _EFFICIENCY,
    Field(
        "rated_m3h",
        "real",
        msg("Rated flow of one flat's appliances"),
        M3H,
        msg("From their passports, added up."),
        above=0,
        maximum=50,
    ),
    Field(
        "heating_rated_m3h",
        "real",
        msg("Rated flow of one flat's heating boiler"),
        M3H,
        msg("Where the flats have one as well."),
        minimum=0,
        maximum=50,
    ),
    Field(
        "fuel_kg_kg",
        "real",
        msg("Standard fuel per kg of a furnace's output"),
        msg("kg/kg"),
        above=0,
        maximum=10,
    ),
    _PEAK_HOURS,
    _ANNUAL,
    Field("annual_gcal", "real", msg("Annual heat of a boiler house"), msg("Gcal"), minimum=0, maximum=1e8),
    Field("min_pressure_kpa", "real", msg("Required pressure"), KPA, minimum=0, maximum=2500),
    Field(
        "outlet_kpa",
        "real",
        msg("Outlet pressure"),
        KPA,
        msg("The set point of its own regulator."),
        above=0,
        maximum=2500,
    ),
    replace(TIER, help=msg("Empty: that of the nearest pipe.")),
    _LOAD_FACTOR,
    *_RESULTS,
    Field(
        "calc_share_m3h",
        "real",
        msg("Share of the total peak"),
        M3H,
        msg("Less than its own peak where its flats are pooled with others."),
        since_format=2,
    ),
)
_ADDRESSES = (
    NAME,
    Field(
        "flats",
        "integer",
        msg("Flats"),
        help=msg("Its weight in the quarter's demand. Empty: 1."),
        minimum=0,
        maximum=1e5,
    ),
)
_TRACE = (
    Field("layer", "text", msg("Layer")),
    Field("feature", "integer", msg("Feature"), help=msg("Empty where the row adds up a whole zone.")),
    Field("zone", "integer", msg("Supply zone")),
    Field("kind", "text", msg("Kind"), choices=KINDS),
    replace(_GROUP, required=False),
    Field("formula", "choice", msg("Formula"), choices=FORMULAS),
    Field("quantity", "real", msg("Quantity")),
    Field("norm", "real", msg("Norm"), help=msg("Per unit of quantity; the formula gives its unit.")),
    Field("factor", "real", msg("Efficiency or simultaneity")),
    Field("peak_hours", "real", msg("Peak hours"), HOURS),
    Field("peak_m3h", "real", msg("Peak demand"), M3H),
    Field("annual_m3", "real", msg("Annual demand"), M3),
    _SOURCE,
    Field(
        "pooled_flats",
        "integer",
        msg("Flats in the pool"),
        help=msg("Simultaneity goes by this number. Empty: by the consumer's own flats."),
        since_format=2,
    ),
    Field(
        "scale",
        "real",
        msg("Factor of the case"),
        help=msg("What the weather and the load factors multiply the formula's peak by."),
        since_format=2,
    ),
)

LAYERS = (
    Layer("quarters", "input", "Polygon", msg("Quarters"), _QUARTERS),
    Layer("consumers", "input", "Point", msg("Consumers"), _CONSUMERS, keeps_z=True),
    Layer("addresses", "input", "Point", msg("Addresses"), _ADDRESSES, in_new_project=False),
    Layer("demand_trace", "result", None, msg("Demand by norm"), _TRACE),
)
FIELDS: dict[str, tuple[Field, ...]] = {
    "pipes": (replace(_LOAD_FACTOR, help=msg("Multiplies the path flow typed on it. Empty: 1.")),)
}


def _number(name: str, label: Text, unit: Text, least: float, most: float, **more: object) -> Setting:
    return replace(Setting(name, "real", label, unit, minimum=least, maximum=most), **more)  # type: ignore[arg-type]


_OUTRIGHT = msg("At 0 °C and 101.325 kPa. Wins over the composition.")
_GAS = (
    _number("gas.density_kg_m3", msg("Gas density"), KG_M3, 0.05, 3.5, help=_OUTRIGHT),
    _number("gas.viscosity_m2_s", msg("Kinematic viscosity"), M2_S, 1e-6, 2e-4, help=_OUTRIGHT),
    _number("gas.lhv_kj_m3", msg("Lower heating value"), KJ_M3, 3000, 150_000, help=_OUTRIGHT),
    *(
        _number(f"gas.composition.{name}", msg("{component} by volume", component=name), PERCENT, 0, 100)
        for name in COMPONENTS
    ),
    _number(
        "gas.hydrogen_pct",
        msg("Hydrogen blended in"),
        PERCENT,
        0,
        100,
        default=0.0,
        help=msg("Its share of the blend. The other gas settings describe the rest."),
    ),
)
_CLIMATE = (
    _number("climate.indoor_c", msg("Indoor temperature"), CELSIUS, 5, 30),
    _number("climate.heating_design_c", msg("Design temperature for heating"), CELSIUS, -70, 15),
    _number("climate.ventilation_design_c", msg("Design temperature for ventilation"), CELSIUS, -70, 15),
    _number("climate.heating_mean_c", msg("Mean temperature of the heating season"), CELSIUS, -40, 18),
    _number("climate.heating_days", msg("Heating season"), DAYS, 1, 366),
    Setting(
        "climate.monthly_mean_c",
        "numbers",
        msg("Monthly mean temperatures"),
        CELSIUS,
        msg("Twelve, from January, with semicolons between them."),
        minimum=-60,
        maximum=45,
    ),
)
_NO_UNIT = Text("")
_HOUSEHOLDS = (
    _number(
        "demand.peak_hours",
        msg("Peak hours"),
        HOURS,
        500,
        8784,
        help=msg("Of households. Empty: by the population of each supply zone."),
    ),
    Setting(
        "demand.fuel",
        "choice",
        msg("Gas that the heat norms are for"),
        choices={"natural": msg("natural gas"), "lpg": msg("liquefied petroleum gas")},
        default="natural",
    ),
    Setting(
        "demand.norms",
        "choice",
        msg("Heat norms of households"),
        choices={"sp42": Text("СП 42-101-2003"), "dbn": Text("ДБН В.2.5-20")},
        default="sp42",
    ),
    Setting(
        "demand.simultaneity",
        "choice",
        msg("Simultaneity of flats"),
        choices={
            "section": msg("by the flats that each section feeds"),
            "consumer": msg("by each consumer's own flats"),
        },
        default="section",
    ),
    _number("demand.heating_kj_h_m2", msg("Heating load"), KJ_H_M2, 30, 3000, default=657.0),
    _number("demand.heating_efficiency", msg("Heating efficiency"), _NO_UNIT, 0.3, 1.1, default=0.85),
    _number("demand.public_heating", msg("Heating of public buildings, K"), _NO_UNIT, 0, 2, default=0.25),
    _number("demand.public_ventilation", msg("Their ventilation, K1"), _NO_UNIT, 0, 2, default=0.6),
    _number("demand.ventilation_hours", msg("Ventilation hours a day, Z"), HOURS, 0, 24, default=16.0),
    _number(
        "demand.boiler_efficiency",
        msg("Efficiency of a boiler house that gives none"),
        _NO_UNIT,
        0.3,
        1.1,
        default=0.85,
    ),
)
_SERVICES = (
    Setting(
        "demand.estimate_services",
        "boolean",
        msg("Estimate services from the population"),
        help=msg("Baths, canteens, hospitals and bakeries, in each zone that has no consumer of the kind."),
        default=False,
    ),
    _number("demand.baths_pct", msg("Residents who use baths"), PERCENT, 0, 100, default=35.0),
    _number("demand.canteens_pct", msg("Residents who use canteens"), PERCENT, 0, 100, default=27.5),
    _number("demand.beds_per_1000", msg("Hospital beds per 1000 residents"), _NO_UNIT, 0, 100, default=12.0),
    _number("demand.bread_t_per_1000", msg("Bread a day per 1000 residents"), msg("t"), 0, 5, default=0.7),
)
_CASE = (
    _number(
        "demand.outdoor_c",
        msg("Outdoor temperature"),
        CELSIUS,
        -70,
        45,
        help=msg("The day's mean, at which the loads are taken. Empty: the design temperature for heating."),
    ),
    _number(
        "demand.heating_below_c",
        msg("Heating runs below"),
        CELSIUS,
        0,
        25,
        default=15.0,
        unconfirmed=True,
        help=msg("The day's mean. It is also the base of degree-days."),
    ),
    _number(
        "demand.factor",
        msg("Factor on all loads"),
        _NO_UNIT,
        0,
        100,
        default=1.0,
        help=msg("For growth, or for the night. Annual volumes stay as they are."),
    ),
    *(
        _number(f"demand.factors.{group}", msg("Factor on {kind}", kind=label), _NO_UNIT, 0, 100, default=1.0)
        for group, label in GROUPS.items()
    ),
    *(
        _number(
            f"demand.weather_shares.{group}",
            msg("Share of heating in {kind}", kind=GROUPS[group]),
            _NO_UNIT,
            0,
            1,
            default=share,
            help=msg("At the design temperature. This part follows demand.outdoor_c."),
        )
        for group, share in (("boiler_houses", 1.0), ("works", 0.0), ("other", 0.0))
    ),
)
SETTINGS = (*_GAS, *_CLIMATE, *_HOUSEHOLDS, *_SERVICES, *_CASE)

TABLES = (
    Table(
        "gas_components",
        msg("Gas components"),
        ("component",),
        (
            Field("component", "text", msg("Component"), required=True),
            Field(
                "lhv_kj_m3", "real", msg("Lower heating value"), KJ_M3, minimum=0, maximum=2e5, required=True
            ),
            Field("density_kg_m3", "real", msg("Gas density"), KG_M3, minimum=0.05, maximum=5, required=True),
            Field(
                "viscosity_upa_s",
                "real",
                msg("Dynamic viscosity"),
                msg("µPa·s"),
                minimum=1,
                maximum=50,
                required=True,
            ),
            _SOURCE,
        ),
    ),
    Table(
        "heat_norms",
        msg("Annual heat norms"),
        ("kind",),
        (
            _KIND,
            _GROUP,
            Field("norm_mj", "real", msg("Heat per unit of quantity"), msg("MJ"), above=0, required=True),
            Field("lpg_norm_mj", "real", msg("The same with liquefied gas"), msg("MJ"), above=0),
            replace(_PEAK_HOURS, help=msg("Empty: those of the zone's households.")),
            _SOURCE,
        ),
    ),
    Table(
        "peak_hours",
        msg("Peak hours by population"),
        ("residents",),
        (
            Field("residents", "integer", msg("Residents"), minimum=0, required=True),
            replace(_PEAK_HOURS, required=True),
            _SOURCE,
        ),
    ),
    Table(
        "simultaneity",
        msg("Simultaneity of appliances"),
        ("kind", "flats"),
        (
            _KIND,
            Field("flats", "integer", msg("Flats"), minimum=1, required=True),
            Field("factor", "real", msg("Simultaneity"), above=0, maximum=1, required=True),
            _SOURCE,
        ),
    ),
    Table(
        "services",
        msg("Services from the population"),
        ("kind",),
        (
            _KIND,
            Field("per_year", "real", msg("Units a year per user"), minimum=0, required=True),
            _SOURCE,
        ),
    ),
)
