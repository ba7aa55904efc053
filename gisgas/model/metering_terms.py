"""The vocabularies of metering, each value with its label."""

from .text import msg

METERED_LAYERS = ("consumers", "addresses")

QUALITIES = {
    "good": msg("good fit"),
    "fair": msg("fair fit"),
    "poor": msg("poor fit"),
    "empty": msg("takes no gas"),
    "too_few": msg("too few readings"),
    "no_cold": msg("no readings in cold weather"),
    "unclear": msg("the readings do not tell the peak"),
    "flat": msg("billed the same every period"),
    "incomplete": msg("some of its accounts have no readings"),
    "mostly_lost": msg("most of its readings or its gas had to be left out"),
    "off_bills": msg("its meters' lines do not add up to its bills"),
}
FITTED = ("good", "fair", "poor", "empty")
"""The qualities of a fit that is used. With any other the customer stays on its norm."""

UNMATCHED = {
    "unknown": msg("no consumer or address has this name or account"),
    "ambiguous": msg("this name or account fits several features, or is in several settlements"),
    "other_account": msg("the feature of this name has another account"),
}
"""Why a meter of the export is joined to no feature."""
MISSING = {"account_missing": msg("a feature lists this account among others, but it has no readings")}
LEFT_OUT = {
    "nameless": msg("no name or account"),
    "unreadable": msg("a date or a number cannot be read"),
    "backwards": msg("the period has no beginning before its end"),
    "duplicate": msg("a repeated row"),
    "conflict": msg("different figures for one period"),
    "overlap": msg("it overlaps another period"),
    "estimated": msg("an estimate with no true reading after it"),
    "negative": msg("a negative volume"),
    "out_of_order": msg("a counter reading out of order"),
    "replaced": msg("the meter was replaced"),
    "no_weather": msg("no weather for the period"),
    "stood_empty": msg("no gas was taken, as in an empty house"),
    "changed": msg("a year of much lower use than the other"),
    "outlier": msg("far from the customer's other readings"),
}
"""Why a reading is not fitted."""
REASONS = {**UNMATCHED, **MISSING, "no_readings": msg("the export has no readings for it"), **LEFT_OUT}
