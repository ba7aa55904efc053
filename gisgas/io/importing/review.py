"""What a user should know about an import that went through."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame

from ...model.crs import extent, is_near, is_on_earth
from ...model.demand_terms import KINDS
from ...model.import_warnings import Cause
from ...model.registry import INPUT_LAYERS
from ...model.text import Text, msg, named
from ...model.validation import NO_PIPES_YET
from .headings import match_heading
from .labels import has_sizes
from .leaving_out import review_unknown_states
from .mapping import SKIP, Entry
from .part import Part
from .report import Report
from .source import LABEL
from .unused import DEMAND_FIELDS, is_empty, review_unused, without

_WIDEST_GRID_M = 100_000
_SIZE_FIELDS = ("size", "inner_mm")
_MADE_OF = {"pressure_kpa": "tier", "wall_mm": "size"}
"""The field that each helping column goes into."""


def review_part(part: Part, layers: dict[str, GeoDataFrame], report: Report) -> None:
    source, entry = part.source, part.entry
    _review_guesses(part, layers, report)
    review_unknown_states(part, layers, report)
    if not source.is_settled:
        review_unused(part, layers, report)
    if source.skipped_rows:
        text = msg("rows with totals or headings were left out: {rows}.", rows=list(source.skipped_rows[:20]))
        report.add("note", source.name, text)
    if source.shapes is not None and entry.layer != "pipes":
        invalid = (shapely.get_dimensions(source.shapes) == 2) & ~shapely.is_valid(source.shapes)
        if invalid.any() and INPUT_LAYERS[entry.layer].geometry == "Polygon":
            report.add(
                "note", source.name, msg("invalid polygons repaired: {count}.", count=int(invalid.sum()))
            )
        if source.dimension and INPUT_LAYERS[entry.layer].geometry == "Point":
            report.add("note", source.name, msg("each outline was replaced by its centre."))


def review_skipped(name: str, entry: Entry, report: Report) -> None:
    for layer in entry.guessed:
        text = msg(
            'it looks like {guess}, but was not imported. If it is, put layer = "{layer}" in the mapping, '
            "with its fields, and import again.",
            guess=named(layer),
            layer=layer,
        )
        report.add("warning", name, text)


def _review_guesses(part: Part, layers: Mapping[str, GeoDataFrame], report: Report) -> None:
    name, entry, features = part.source.name, part.entry, part.features(layers)
    for field in (field for field in entry.guessed if field in entry.fields):
        column = entry.fields[field]
        if field == "x":
            text = msg(
                '"{x}" was taken as the easting and "{y}" as the northing, but the other order fits '
                "the pipes about as well. Look at the points on the map; to swap them, edit the mapping.",
                x=column,
                y=entry.fields.get("y", ""),
            )
            report.add("warning", name, text, part.cause(features, ["geometry"]))
        elif field.endswith("_kpa") and field in entry.units:
            filled = _MADE_OF.get(field, field)
            text = msg(
                'the unit of "{column}" was guessed as {unit}. If that is wrong, correct {field}, '
                "or the unit in the mapping.",
                column=column,
                unit=entry.units[field],
                field=named(filled),
            )
            report.add("warning", name, text, part.cause(features[~is_empty(features[filled])], [filled]))
        elif field in entry.units:  # no other unit gives possible values
            text = msg('the unit of "{column}" was taken as {unit}.', column=column, unit=entry.units[field])
            report.add("note", name, text)
    for field in (field for field in ("size", "material") if field in entry.fields):
        column = entry.fields[field]
        if not column.startswith(LABEL) and field not in [m.field for m in match_heading(column, "pipes")]:
            report.add(
                "note", name, msg('"{column}" was read as {field}.', column=column, field=named(field))
            )


def review_layers(layers: Mapping[str, GeoDataFrame], parts: Sequence[Part], report: Report) -> None:
    is_for_layout = "streets" in layers and "pipes" not in layers
    if is_for_layout:
        _review_against_streets(layers, report)
    for name, layer in INPUT_LAYERS.items():
        if layer.required and name not in layers and not (is_for_layout and name == "pipes"):
            report.add("error", name, msg("no source was mapped to this layer. Map one, or draw it in QGIS."))
    for name, frame in layers.items():
        for field in INPUT_LAYERS[name].input_fields:
            if field.required and (count := int(is_empty(frame[field.name]).sum())):
                text = msg(
                    "{field} is required, but empty in {count}. Fill it in.",
                    field=named(field.name),
                    count=count,
                )
                report.add("error", name, text)
        if name in DEMAND_FIELDS and (count := len(without(frame, DEMAND_FIELDS[name]))):
            text = msg("features with nothing to work out a demand from: {count}.", count=count)
            # Each run finds these for itself, so the project need not keep the warning.
            located = Text("{where}: {text}", {"where": name, "text": text})
            report.notes.append(("error" if count == len(frame) else "warning", located))
    if "pipes" in layers:
        parts = [part for part in parts if part.entry.layer == "pipes"]
        new = layers["pipes"].drop([fid for part in parts if part.source.is_settled for fid in part.ids])
        _review_sizes(layers["pipes"], new, parts, report)
        _review_against_pipes(layers, new, report)


def review_kinds(layers: Mapping[str, GeoDataFrame], settings: Mapping[str, Any], report: Report) -> None:
    """A run refuses a kind of consumer that no table knows. The user's own tables may know more."""
    own_tables = any(key.endswith((".heat_norms", ".simultaneity")) for key in settings)
    if "consumers" in layers and (unknown := sorted(set(layers["consumers"]["kind"].dropna()) - set(KINDS))):
        text = msg(
            "unknown kinds: {kinds}. Translate them with values.kind in the mapping, "
            "or delete fields.kind if the demand is given outright.",
            kinds=unknown[:20],
        )
        report.add("note" if own_tables else "error", "consumers", text)


def _review_sizes(pipes: GeoDataFrame, new: GeoDataFrame, parts: Sequence[Part], report: Report) -> None:
    """A network with no sizes at all is one to design. Among sized pipes, an empty size is a gap.

    `new` are the pipes that no earlier import has reviewed.
    """
    unsized = without(new, _SIZE_FIELDS)
    drawings = {part.source.drawing for part in parts if part.source.drawing and part.entry.labels != SKIP}
    if len(without(pipes, _SIZE_FIELDS)) < len(pipes) or (len(unsized) and any(map(has_sizes, drawings))):
        causes = [
            w.cause for w in report.lasting if (w.cause.layer, *w.cause.cells) == ("pipes", *_SIZE_FIELDS)
        ]
        unexplained = unsized[~unsized.index.isin([fid for cause in causes for fid in cause.features])]
        text = msg(
            "some pipes have no size, so gisgas will choose one. Fill in the sizes of those that exist."
        )
        report.add("warning", "pipes", text, Cause.of("pipes", unexplained, _SIZE_FIELDS))
    elif len(unsized):
        text = msg("pipes with no size, which gisgas will choose: {count}.", count=len(unsized))
        report.add("note", "pipes", text)
    text = msg("some pipes have a size but no material, so they take that of method.material. Fill it in.")
    sized = new.drop(unsized.index)
    report.add(
        "warning",
        "pipes",
        text,
        Cause.of("pipes", without(sized, ("material", "roughness_mm")), ("material", "roughness_mm")),
    )


def _review_against_pipes(layers: Mapping[str, GeoDataFrame], new: GeoDataFrame, report: Report) -> None:
    pipes = layers["pipes"]
    box = extent(np.asarray(pipes.geometry.values))
    if pipes.crs is None and (box[2:] - box[:2]).max() > _WIDEST_GRID_M:
        text = msg(
            "with no CRS, the units are taken as metres. "
            'For millimetres, put crs = "local mm" in the mapping.'
        )
        report.add("warning", "pipes", text, Cause.of("pipes", new, ["crs", "geometry"]))
    elif not is_on_earth(pipes.crs):
        report.add("note", "pipes", msg("the coordinates are taken as a flat local grid."))
    for name, frame in layers.items():
        if not is_near(extent(np.asarray(frame.geometry.values)), box, pipes.crs):
            report.add(
                "error",
                name,
                msg("the layer lies far from the pipes. Check its CRS and the order of X and Y."),
            )


def _review_against_streets(layers: Mapping[str, GeoDataFrame], report: Report) -> None:
    report.add("note", "pipes", NO_PIPES_YET)
    streets = layers["streets"]
    box = extent(np.asarray(streets.geometry.values))
    for name, frame in layers.items():
        if not is_near(extent(np.asarray(frame.geometry.values)), box, streets.crs):
            text = msg("the layer lies far from the streets. Check its CRS and the order of X and Y.")
            report.add("error", name, text)
