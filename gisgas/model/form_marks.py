"""Marks on the parts of a form, by which the plugin knows them.

Each is kept as a condition of visibility that is switched off, since QGIS has no other place for one.
"""

OUR_TAB = "/* gisgas */ true"
"""A tab that gisgas laid out."""
NO_PLUGIN_NOTE = "/* gisgas: without the plugin */ true"
"""A warning in the stored form, which the plugin takes away."""
