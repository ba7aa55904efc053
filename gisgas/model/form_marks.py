"""The signs by which the stored forms and the plugin know each other."""

OUR_TAB = "/* gisgas */ true"
"""Marks a tab that gisgas laid out. It is kept as a condition of visibility that is switched off."""
NUMBERS_WATCHED = "GISGAS_NUMBERS_WATCHED"
"""An environment variable, set while the plugin watches what is typed into boxes for numbers."""
