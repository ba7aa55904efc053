"""The mapping's words and values, as the dialog shows them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gisgas.io.importing.mapping import SKIP, WALLS
from gisgas.io.importing.preview import Sample
from gisgas.model import units
from gisgas.model.demand_terms import KINDS
from gisgas.model.registry import INPUT_LAYERS
from gisgas.model.schema import Field
from gisgas.model.text import Text, msg
from gisgas.model.values import format_value

from ...language import tr

NOTHING = "—"
CROSS = "✗"
"""What cannot be read has this sign as well as a colour."""
EMPTY = msg("(empty)")
STATE = msg("State")
STATE_TITLES = {
    "working": msg("in service"),
    "closed": msg("shut or disconnected"),
    "planned": msg("planned"),
    "abandoned": msg("abandoned"),
    "unknown": msg("not understood"),
}
LAYER_TITLES = {
    **{name: layer.label for name, layer in INPUT_LAYERS.items()},
    WALLS: msg("Outlines of stations"),
    SKIP: msg("Not imported"),
}
UNIT_TITLES = {
    "Pa": units.PA,
    "kPa": units.KPA,
    "MPa": msg("MPa"),
    "daPa": msg("daPa"),
    "mbar": msg("mbar"),
    "bar": msg("bar"),
    "kgf/cm2": msg("kgf/cm²"),
    "mmH2O": msg("mm of water"),
    "m": units.M,
    "km": msg("km"),
    "cm": msg("cm"),
    "mm": units.MM,
    "m2": units.M2,
    "1000 m2": msg("thousand {unit}", unit=units.M2),
    "m3/h": units.M3H,
    "1000 m3/h": msg("thousand {unit}", unit=units.M3H),
    "m3": units.M3,
    "1000 m3": msg("thousand {unit}", unit=units.M3),
    "million m3": msg("million {unit}", unit=units.M3),
    "MW": units.MW,
    "kW": msg("kW"),
    "Gcal/h": msg("Gcal/h"),
    "share": msg("share of 1"),
    "%": units.PERCENT,
    "count": msg("ones"),
    "thousands": msg("thousands"),
}
_HELPER_TITLES = {
    "x": msg("X (east)"),
    "y": msg("Y (north)"),
    "wkt": msg("Geometry as WKT"),
    "wall_mm": msg("Wall thickness"),
    "sdr": Text("SDR"),
    "pressure_kpa": msg("Pressure, to give the tier"),
}
_IN_THE_DIALOG = {
    'size "{value}" is ambiguous: it has no wall.': lambda values: msg(
        'size "{value}" has no wall. Choose how to read it under "Sizes with no wall".', **values
    ),
    "no feature has this name (nearest:": lambda values: msg(
        "no feature has this name (nearest: {nearest}). Correct it, "
        'or tick "Skip rows that name no feature".',
        **values,
    ),
    "the encoding of its text is not known.": lambda values: msg(
        'the encoding of its text is not known. Choose it under "Encoding".'
    ),
    "unknown kinds:": lambda values: msg(
        "unknown kinds: {kinds}. Say what each is in the table of values, or map no column to the kind.",
        **values,
    ),
    "it looks like {guess}, but was not imported.": lambda values: msg(
        'it looks like {layer}, but is not imported. Choose under "Taken as" what it is.',
        layer=LAYER_TITLES.get(values["layer"], values["layer"]),
    ),
    'the unit of "{column}" was guessed as': lambda values: msg(
        'the unit of "{column}" was guessed as {unit}. Choose its unit, to confirm or to correct that.',
        column=values["column"],
        unit=UNIT_TITLES.get(values["unit"], values["unit"]),
    ),
    '"{column}" has states that are not understood': lambda values: msg(
        '"{column}" has states that are not understood, and are taken as working: {values}. '
        "Say what each is in the table of values.",
        **values,
    ),
    "no source was recognised.": lambda values: msg(
        'no source was recognised. Choose under "Taken as" what each one is.'
    ),
}
"""By their beginnings: the messages that send the user to a flag or to a line of the mapping file."""


def reworded(text: Text) -> Text:
    """A message of the import, with the dialog's own control as its remedy where it has one."""
    for start, instead in _IN_THE_DIALOG.items():
        if text.template.startswith(start):
            return instead(text.values)
    inner = {key: reworded(value) if isinstance(value, Text) else value for key, value in text.values.items()}
    return Text(text.template, inner)


def field_title(field: Field) -> str:
    """The columns that only help to fill a field have no label of their own."""
    return tr(_HELPER_TITLES[field.name] if field.label.template == field.name else field.label)


def choices_of(layer: str, field: Field) -> Mapping[Any, Text]:
    if field.kind == "boolean":
        return {True: msg("yes"), False: msg("no")}
    return KINDS if (layer, field.name) == ("consumers", "kind") else field.choices


def as_it_is(sample: Sample) -> str:
    return tr(EMPTY) if sample.cell is None else format_value(sample.cell)


def as_read(sample: Sample, choices: Mapping[Any, Text], unit: Text = units.NONE) -> str:
    value = sample.read
    if sample.problem:
        return CROSS
    if format_value(value) == "" or pd.isna(value) is True:
        return tr(EMPTY)
    if choices and value in choices:
        return tr(choices[value])
    digits = round(value, 4) if isinstance(value, float) and abs(value) >= 1 else value
    return f"{tr(digits)} {tr(unit)}".strip()
