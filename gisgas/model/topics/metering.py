"""Loads from billing meters."""

from dataclasses import replace

from ..metering_terms import METERED_LAYERS, QUALITIES, REASONS
from ..schema import METERS_TABLE, Field, Layer, Setting, Table
from ..terms import NAME
from ..text import Text, msg
from ..units import CELSIUS, M3H, PERCENT

_ACCOUNT = Field("account", "text", msg("Account"), since_format=2)
_LAYER = Field("layer", "choice", msg("Layer"), choices={name: Text(name) for name in METERED_LAYERS})
_FEATURE = Field("feature", "integer", msg("Feature"))
_LINE = (
    Field(
        "base_m3_day",
        "real",
        msg("Volume in warm weather"),
        msg("m³/day"),
        msg("At 0 °C. Empty: the customer stays on its norm."),
        minimum=0,
        maximum=1e9,
    ),
    Field(
        "slope_m3_degree_day",
        "real",
        msg("Volume for each degree-day"),
        msg("m³/(°C·day)"),
        minimum=0,
        maximum=1e8,
    ),
)
_BASIS = (
    Field("heating_below_c", "real", msg("Heating runs below"), CELSIUS, msg("As it was for the fit.")),
    Field(
        "year_degree_days",
        "real",
        msg("Degree-days of a year"),
        help=msg("In the weather of the fit. They give the annual volume."),
        minimum=0,
        maximum=3e4,
    ),
)
_QUALITY = (
    Field("quality", "choice", msg("Quality of the fit"), choices=QUALITIES),
    Field("error_pct", "real", msg("Standard error of the peak"), PERCENT),
    Field("meters", "integer", msg("Meters that add")),
    Field("periods", "integer", msg("Periods fitted")),
    Field("left_out", "integer", msg("Readings left out")),
)
_OMISSIONS = (
    Field("reason", "choice", msg("Reason"), choices=REASONS),
    _LAYER,
    _FEATURE,
    NAME,
    _ACCOUNT,
    Field("sheet", "text", msg("Sheet of the export")),
    Field("row", "integer", msg("Row of the export")),
    Field("date_from", "text", msg("Start of the period")),
    Field("date_to", "text", msg("End of the period"), help=msg("This day is not included.")),
    Field("value", "real", msg("Volume or counter reading")),
)

LAYERS = (
    Layer(
        METERS_TABLE,
        "table",
        None,
        msg("Loads from meters"),
        (
            replace(_LAYER, required=True),
            replace(_FEATURE, required=True),
            NAME,
            _ACCOUNT,
            *_LINE,
            *_BASIS,
            *_QUALITY,
        ),
        since_format=2,
    ),
    Layer(
        "meter_fits",
        "study",
        "Point",
        msg("Fits of meters"),
        (
            _LAYER,
            _FEATURE,
            NAME,
            _ACCOUNT,
            Field("peak_m3h", "real", msg("Peak demand"), M3H),
            *_LINE,
            *_QUALITY,
        ),
        since_format=2,
    ),
    Layer(
        "meter_omissions", "study", None, msg("What the fit of meters left out"), _OMISSIONS, since_format=2
    ),
)
FIELDS: dict[str, tuple[Field, ...]] = dict.fromkeys(
    METERED_LAYERS, (replace(_ACCOUNT, help=msg("As in the billing export. Part several by commas.")),)
)
SETTINGS = (
    Setting(
        "demand.basis",
        "choice",
        msg("Basis of the loads"),
        help=msg("With meters, a consumer or an address that has a fit takes its metered load."),
        choices={"norms": msg("design norms"), "meters": msg("billing meters")},
        default="norms",
    ),
    Setting(
        "demand.peak_hour_share",
        "real",
        msg("Peak hour's share of a day"),
        help=msg("Of a metered load. A fraction, such as 0.06."),
        minimum=0.04,
        maximum=1,
        default=0.06,
        unconfirmed=True,
    ),
)
TABLES: tuple[Table, ...] = ()
