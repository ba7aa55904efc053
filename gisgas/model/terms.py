"""The fixed vocabularies of the schema, each value with its label."""

from .schema import Field
from .text import msg

TIERS = {"low": msg("low pressure"), "medium": msg("medium pressure"), "high": msg("high pressure")}
TIER_NAMES = tuple(TIERS)
"""In arrays a tier is its position here."""
LOW, MEDIUM, HIGH = range(3)
TIER_TOP_KPA = (5.0, 300.0, 1200.0)
STEP_RATIO = 1.25
"""Two pressures that differ by this factor are a step apart: it takes a regulator to join them."""

MATERIALS = {"pe": msg("polyethylene"), "steel": msg("steel"), "steel_used": msg("used steel")}
SEVERITIES = {"error": msg("error"), "warning": msg("warning"), "note": msg("note")}
STATION_STATES = {
    "active": msg("active"),
    "closed": msg("closed by back pressure"),
    "limited": msg("at its flow limit"),
    "overdrawn": msg("overdrawn"),
    "starved": msg("starved"),
    "unsupplied": msg("unsupplied"),
    "unconnected": msg("not connected"),
    "out_of_service": msg("out of service"),
}

NAME = Field("name", "text", msg("Name"))
TIER = Field("tier", "choice", msg("Pressure tier"), choices=TIERS)
MATERIAL = Field("material", "choice", msg("Material"), choices=MATERIALS)
