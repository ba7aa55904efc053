"""Gauges, and the model held against them."""

from dataclasses import replace

from ..schema import Field, Layer, Setting, Table
from ..terms import NAME, TIER
from ..text import Text, msg
from ..units import KPA, M3H, PERCENT

CALIBRATED = "calibrated"
"""The scenario that a calibration writes."""
READS = {
    "pipe": msg("pressure on a pipe"),
    "outlet": msg("pressure at a station's outlet"),
    "inlet": msg("pressure at a station's inlet"),
    "flow": msg("flow through a station"),
}
CAUSES = {
    "valve_shut": msg("shut valve"),
    "valve_open": msg("open valve that is marked closed"),
    "station_out": msg("station that is out"),
    "bore": msg("blocked or wrongly sized pipe"),
    "set_point": msg("wrong set point"),
    "gauge": msg("bad gauge"),
}

_SCENARIO = Field("scenario", "text", msg("Scenario"))
_RANK = Field("rank", "integer", msg("Rank"))
_FEATURE = (Field("layer", "text", msg("Layer")), Field("feature", "integer", msg("Feature")), NAME)
_GAUGES = (
    NAME,
    Field(
        "pressure_kpa",
        "real",
        msg("Measured pressure"),
        KPA,
        msg("On the pipe, or at the outlet of the station that it stands on. For the inlet, fill in [tier]."),
        minimum=-0.1,
    ),
    Field(
        "flow_m3h",
        "real",
        msg("Measured flow"),
        M3H,
        msg("Through the station that it stands on."),
        minimum=0,
    ),
    replace(_SCENARIO, help=msg("In which it was read. Empty: the project as it stands.")),
    Field(
        "error",
        "real",
        msg("Standard error"),
        help=msg("In kPa or m³/h, as the reading is. Empty: by the settings of calibration."),
        minimum=1e-6,
    ),
    replace(TIER, help=msg("Of its pipe, where several run side by side.")),
)
_IN_ITS_UNIT = msg("In kPa or m³/h, as the reading is.")
_FIT = (
    Field("gauge_fid", "integer", msg("Gauge")),
    NAME,
    _SCENARIO,
    Field("reads", "choice", msg("Reading"), choices=READS),
    TIER,
    Field("measured", "real", msg("Measured"), help=_IN_ITS_UNIT),
    Field("error", "real", msg("Standard error"), help=_IN_ITS_UNIT),
    Field("before", "real", msg("Before calibration"), help=_IN_ITS_UNIT),
    Field("calculated", "real", msg("After calibration"), help=_IN_ITS_UNIT),
    Field("left_out", "real", msg("By the other gauges"), help=_IN_ITS_UNIT),
    Field(
        "misfit",
        "real",
        msg("Misfit"),
        help=msg("Measured less calculated after calibration, in the gauge's standard errors."),
    ),
    Field(
        "left_out_misfit",
        "real",
        msg("Misfit when left out"),
        help=msg("Measured less what the other gauges imply, in the standard errors of that difference."),
    ),
)
_OF_THE_CAUSE = msg("A bore in mm, a set point in kPa, or a reading in its unit.")
_SUSPECTS = (
    _RANK,
    Field("fault", "integer", msg("Fault"), help=msg("Suspects with one number explain the same readings.")),
    Field("cause", "choice", msg("Cause"), choices=CAUSES),
    *_FEATURE,
    Field("probability_pct", "real", msg("Probability"), PERCENT),
    Field("alike", "boolean", msg("Fits as well as a rival")),
    Field("stated", "real", msg("Stated value"), help=_OF_THE_CAUSE),
    Field("fitted", "real", msg("Fitted value"), help=_OF_THE_CAUSE),
    Field("accepted", "boolean", msg("Taken into the calibration")),
    Field("why", "text", msg("Explanation")),
)
_FACTORS = (
    *_FEATURE,
    Field("field", "text", msg("Field or setting")),
    Field("factor", "real", msg("Fitted factor"), help=msg("It multiplies what the project has.")),
    Field("error_pct", "real", msg("Standard error"), PERCENT),
    Field("prior_pct", "real", msg("Standard error with no gauges"), PERCENT),
)
_SUGGESTED = (
    _RANK,
    Field("pipe_fid", "integer", msg("Pipe")),
    NAME,
    TIER,
    Field(
        "doubt_kpa",
        "real",
        msg("Doubt of the pressure"),
        KPA,
        msg("The standard error of the calculated pressure there, with the gauges before it."),
    ),
    Field(
        "remaining_pct",
        "real",
        msg("Doubt left"),
        PERCENT,
        msg("Over the whole network, with it and the gauges before it, against no new gauge."),
    ),
)


def _percentage(name: str, label: Text, about: Text, default: float, maximum: float) -> Setting:
    return Setting(
        f"calibration.{name}_error_pct",
        "real",
        label,
        PERCENT,
        about,
        minimum=0.001,
        maximum=maximum,
        default=default,
        unconfirmed=True,
        affects_results=False,
    )


LAYERS = (
    Layer(
        "gauges",
        "input",
        "Point",
        msg("Gauges"),
        _GAUGES,
        in_new_project=False,
        is_calculated=False,
        since_format=2,
    ),
    Layer("gauge_fit", "study", "Point", msg("Measured against calculated"), _FIT, since_format=2),
    Layer("suspects", "study", "Point", msg("Suspects"), _SUSPECTS, since_format=2),
    Layer("fitted_factors", "study", "Point", msg("Fitted factors"), _FACTORS, since_format=2),
    Layer("suggested_gauges", "study", "Point", msg("Suggested gauges"), _SUGGESTED, since_format=2),
)
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS = (
    _percentage(
        "pressure",
        msg("Error of a pressure gauge"),
        msg("Of the working pressure, for a gauge that states no error."),
        0.5,
        20,
    ),
    _percentage(
        "flow",
        msg("Error of a flow meter"),
        msg("Of the reading, for a gauge that states no error."),
        2.0,
        50,
    ),
    _percentage(
        "load", msg("Doubt of a load"), msg("Its standard error before any gauge is read."), 30.0, 200
    ),
    _percentage(
        "loss",
        msg("Doubt of a material's friction"),
        msg("Its standard error before any gauge is read."),
        15.0,
        200,
    ),
)
TABLES: tuple[Table, ...] = ()
