"""What a layout assumes about the people who live in buildings."""

from dataclasses import replace
from functools import partial

from ..schema import Field, Layer, Setting, Table
from ..text import msg
from ..units import M2

APPLIANCES = {
    "residents_central": msg("a stove and central hot water"),
    "residents_heater": msg("a stove and a gas water heater"),
    "residents_stove": msg("a stove only"),
}
GAS_HEATING = {"houses": msg("houses only"), "all": msg("all dwellings"), "none": msg("no dwelling")}
USES = {
    "house": msg("a house for one family"),
    "dwelling": msg("a dwelling of any size"),
    "block": msg("a block of flats"),
    "outbuilding": msg("an outbuilding"),
    "other": msg("an industrial, commercial or public building"),
    "unknown": msg("judged by its size"),
}

LAYERS: tuple[Layer, ...] = ()
FIELDS: dict[str, tuple[Field, ...]] = {
    "buildings": (
        # Text, because maps hold "2;3" and the like, which must not stop a run that has no use for them.
        Field(
            "storeys",
            "text",
            msg("Storeys"),
            help=msg("For the floor area that a layout assumes. Of several numbers, the largest counts."),
            since_format=2,
            affects_results=False,
        ),
    )
}

_Assumed = partial(Setting, unconfirmed=True)
_SETTINGS = (
    Setting(
        "layout.derive_homes",
        "boolean",
        msg("Derive homes from buildings"),
        help=msg("Where the project has no loads for them. Turn it off if your loads are complete."),
        default=True,
    ),
    _Assumed(
        "layout.min_home_m2",
        "real",
        msg("Least footprint of a dwelling"),
        M2,
        msg("A smaller building of no known kind is an outbuilding."),
        minimum=1,
        maximum=1000,
        default=40.0,
    ),
    _Assumed(
        "layout.max_house_m2",
        "real",
        msg("Largest footprint of a house"),
        M2,
        msg("A larger building of no known kind gets no load, unless it has three storeys or more."),
        minimum=1,
        maximum=1e5,
        default=400.0,
    ),
    _Assumed(
        "layout.house_storeys",
        "real",
        msg("Storeys of a house that states none"),
        minimum=1,
        maximum=10,
        default=1.0,
    ),
    _Assumed(
        "layout.block_storeys",
        "real",
        msg("Storeys of a block of flats that states none"),
        minimum=1,
        maximum=100,
        default=5.0,
    ),
    _Assumed(
        "layout.floor_share",
        "real",
        msg("Floor area of a storey, as a share of the footprint"),
        minimum=0.1,
        maximum=1,
        default=0.8,
    ),
    _Assumed(
        "layout.resident_m2",
        "real",
        msg("Floor area for a resident"),
        M2,
        minimum=5,
        maximum=500,
        default=30.0,
    ),
    _Assumed("layout.flat_residents", "real", msg("Residents of a flat"), minimum=1, maximum=20, default=2.5),
    _Assumed(
        "layout.house_appliances",
        "choice",
        msg("Appliances in houses"),
        choices=APPLIANCES,
        default="residents_heater",
    ),
    _Assumed(
        "layout.block_appliances",
        "choice",
        msg("Appliances in blocks of flats"),
        choices=APPLIANCES,
        default="residents_central",
    ),
    _Assumed("layout.gas_heating", "choice", msg("Heated by gas"), choices=GAS_HEATING, default="houses"),
)
SETTINGS = tuple(replace(setting, affects_results=False) for setting in _SETTINGS)
TABLES = (
    Table(
        "building_kinds",
        msg("Kinds of building"),
        ("kind",),
        (
            Field("kind", "text", msg("Kind"), required=True),
            Field("use", "choice", msg("Use of the building"), choices=USES, required=True),
        ),
        affects_results=False,
    ),
)
