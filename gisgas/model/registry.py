"""The whole schema, gathered from the topics."""

from dataclasses import replace

from .schema import Layer, Setting, Table
from .terms import NAME
from .text import msg
from .topics import (
    calibration,
    comparison,
    demand,
    design,
    extension,
    homes,
    hydraulics,
    layout,
    leaks,
    metering,
    network,
    operations,
    output,
    protection,
    scenarios,
    stations,
    streets,
)

_TOPICS = (
    *(network, demand, hydraulics, design, stations),
    *(operations, scenarios, metering, calibration, leaks),
    *(comparison, output, protection),
    *(streets, layout, homes, extension),
)


def _with_fields_of_other_topics(layer: Layer) -> Layer:
    fields = [*layer.fields, *(f for topic in _TOPICS for f in topic.FIELDS.get(layer.name, ()))]
    if layer.role == "input" and all(field.name != NAME.name for field in fields):
        fields.insert(0, NAME)  # messages call a feature by it
    return replace(layer, fields=tuple(sorted(fields, key=lambda f: f.is_result)))


def _table_settings(table: Table) -> list[Setting]:
    labels = {
        "replace": msg("{table}: file to use instead", table=table.label),
        "extend": msg("{table}: file of added rows", table=table.label),
    }
    return [
        Setting(f"tables.{way}.{table.name}", "text", label, affects_results=table.affects_results)
        for way, label in labels.items()
    ]


LAYERS: dict[str, Layer] = {
    layer.name: _with_fields_of_other_topics(layer) for topic in _TOPICS for layer in topic.LAYERS
}
INPUT_LAYERS = {name: layer for name, layer in LAYERS.items() if layer.role == "input"}
PROJECT_TABLES = {name: layer for name, layer in LAYERS.items() if layer.role == "table"}
TABLES: dict[str, Table] = {table.name: table for topic in _TOPICS for table in topic.TABLES}
SETTINGS: dict[str, Setting] = {
    **{setting.name: setting for topic in _TOPICS for setting in topic.SETTINGS},
    **{setting.name: setting for table in TABLES.values() for setting in _table_settings(table)},
}
