"""Sources and a mapping in, the schema's layers out. Opens no file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...model.crs import extent, reproject
from ...model.errors import BadValue, InputError, Problem
from ...model.ground import Ground
from ...model.import_warnings import standing_warnings
from ...model.registry import INPUT_LAYERS
from ...model.schema import SETTINGS_TABLE, Layer
from ...model.settings import canonical_key
from ...model.spelling import plain
from ...model.text import msg
from ...model.validation import check_frame, place_shapes
from .convert import convert, source_crs, with_own_spelling
from .join import join_table, review_join
from .labels import Labelled, read_labels
from .leaving_out import apply_states, row_states
from .mapping import SKIP, WALLS, Entry, check_entry
from .part import Part
from .report import Count, Report
from .review import review_layers, review_part, review_skipped
from .source import ORIGIN, Source
from .states import ABANDONED
from .walls import as_outlines, connect_at_walls, outlines_among


class Imported(NamedTuple):
    layers: dict[str, GeoDataFrame]
    settings: dict[str, Any]
    report: Report


def apply_mapping(
    sources: Sequence[Source], mapping: Mapping[str, Entry], *, keep_ids: bool = False
) -> Imported:
    """Layers in the schema's names and units and in one CRS, with the sources' other columns beside them.

    A layer's first source keeps its feature ids if they are all positive, or with `keep_ids`.
    Raises InputError with every problem, each under its source's own name and column.
    """
    problems: list[Problem] = []
    report = Report(mapping)
    entries = _checked_entries(sources, mapping, problems)
    sources = [as_outlines(s) if entries.get(s.name, Entry()).layer == "stations" else s for s in sources]
    labelled = read_labels(sources, entries)
    parts, settings = _convert_all(sources, entries, labelled, problems, report)
    drawn = _in_one_crs([part for part in parts if isinstance(part.frame, GeoDataFrame)], problems)
    layers = _stack(drawn, keep_ids)
    replaced = {
        part: join_table(part, layers.get(part.entry.layer), problems) for part in parts if part not in drawn
    }
    if not layers and not problems:
        problems.append(Problem(msg("no source was recognised. Say in the mapping which layer each one is.")))
    if problems:
        tables = {source.name for source in sources if source.shapes is None}
        raise InputError(replace(problem, in_table=problem.layer in tables) for problem in problems)

    apply_states(parts, layers, report)
    _connect_outlines(sources, entries, parts, layers, report)
    _carry_warnings(parts, layers, settings, report)
    for part in parts:
        report.counts.append(_count(part, layers))
        review_part(part, layers, report)
        if part in replaced:
            review_join(part, replaced[part], layers, report)
        for text, rows, fields in labelled[part.source.name].doubts if part.source.name in labelled else ():
            report.add("warning", part.source.name, text, part.cause(part.features(layers, rows), fields))
    layers = {name: frame for name, frame in layers.items() if len(frame)}
    review_layers(layers, parts, report)
    report.counts.sort(key=lambda count: [source.name for source in sources].index(count.source))
    return Imported(
        {name: _for_storing(layers[name], INPUT_LAYERS[name]) for name in layers}, settings, report
    )


def _checked_entries(
    sources: Sequence[Source], mapping: Mapping[str, Entry], problems: list[Problem]
) -> dict[str, Entry]:
    """The entry of each source that can be followed."""
    entries = {}
    for source in sources:
        entry = mapping.get(source.name, Entry())
        try:
            check_entry(entry)
            if entry.layer in INPUT_LAYERS and len(source.frame):
                check_frame(source.frame)
                entry = with_own_spelling(entry, source)
            entries[source.name] = entry
        except BadValue as error:
            problems.append(Problem(error.text, source.name))
    return entries


def _convert_all(
    sources: Sequence[Source],
    entries: Mapping[str, Entry],
    labelled: Mapping[str, Labelled],
    problems: list[Problem],
    report: Report,
) -> tuple[list[Part], dict[str, Any]]:
    """The sources that go into a layer, and the settings. The others are only counted."""
    parts: list[Part] = []
    settings: dict[str, Any] = {}
    for source in (source for source in sources if source.name in entries):
        source, entry, _ = labelled.get(source.name) or (source, entries[source.name], None)
        try:
            if entry.layer in INPUT_LAYERS and len(source.frame):
                parts.append(_converted(source, entry, problems))
                continue
            settings |= _settings(source) if entry.layer == SETTINGS_TABLE else {}
        except BadValue as error:
            problems.append(Problem(error.text, source.name))
        if entry.layer == SKIP:
            review_skipped(source.name, entry, report)
        taken = 0 if entry.layer == SKIP else len(source.frame)
        report.counts.append(Count(source.name, entry.layer, len(source.frame), taken))
    return parts, settings


def _converted(source: Source, entry: Entry, problems: list[Problem]) -> Part:
    """The cells of an abandoned feature need not be readable."""
    found: list[Problem] = []
    part = Part(source, entry, convert(source, entry, found), row_states(source, entry))
    problems += [problem for problem in found if part.states.get(problem.feature) != ABANDONED]
    return part


def _settings(source: Source) -> dict[str, Any]:
    entry = with_own_spelling(Entry(fields={"key": "key", "value": "value"}), source)
    rows = source.frame[list(entry.fields.values())].dropna().to_numpy()
    return {canonical_key(key): value for key, value in rows if plain(str(key))}


def _in_one_crs(parts: list[Part], problems: list[Problem]) -> list[Part]:
    """Move the parts into the CRS of the first pipes that have one, or else streets. Those come first."""
    lead = "pipes" if any(part.entry.layer == "pipes" for part in parts) else "streets"
    parts = sorted(parts, key=lambda part: (part.entry.layer != lead, part.frame.crs is None))
    crs, box = parts[0].frame.crs if parts else None, None
    for part in parts:
        frame, layer = part.frame, replace(INPUT_LAYERS[part.entry.layer], name=part.source.name)
        shapes = place_shapes(frame, frame["name"], layer, crs, box, problems)
        box = extent(shapes) if box is None else box
        part.frame = GeoDataFrame(pd.DataFrame(frame.drop(columns="geometry")), geometry=shapes, crs=crs)
        if part.entry.layer == "pipes" and not problems:
            part.length_m = _length_m(frame if frame.crs is not None or not crs else frame.set_crs(crs))
    return parts


def _count(part: Part, layers: Mapping[str, GeoDataFrame]) -> Count:
    lengths = () if part.length_m is None else (part.length_m, _length_m(part.features(layers)))
    return Count(part.source.name, part.entry.layer, len(part.source.frame), len(part.ids), *lengths)


def _length_m(frame: GeoDataFrame) -> float:
    shapes = np.asarray(frame.geometry.values)
    if not np.isfinite(box := extent(shapes)).all():
        return 0.0
    return float(np.nansum(shapely.length(Ground(frame.crs, box).shapes_to_metres(shapes))))


def _stack(parts: list[Part], keep_ids: bool) -> dict[str, GeoDataFrame]:
    """Each layer's parts in one frame, under ids that do not clash."""
    frames: dict[str, list[GeoDataFrame]] = {}
    for part in parts:
        frame, others = part.frame, part.other_columns()
        origin = others.pop(ORIGIN, f"{part.source.name} #" + frame.index.astype(str))
        frame = pd.concat([frame, pd.DataFrame({**others, ORIGIN: origin}, index=frame.index)], axis=1)
        earlier = frames.setdefault(part.entry.layer, [])
        if earlier or not (keep_ids or frame.index.min() > 0):
            frame.index = np.arange(len(frame)) + 1 + (earlier[-1].index.max() if earlier else 0)
        part.ids = pd.Series(frame.index, index=part.frame.index)
        earlier.append(frame)
    return {name: pd.concat(frames[name]) for name in INPUT_LAYERS if name in frames}


def _connect_outlines(
    sources: Sequence[Source],
    entries: Mapping[str, Entry],
    parts: Sequence[Part],
    layers: dict[str, GeoDataFrame],
    report: Report,
) -> None:
    if not (len(layers.get("pipes", ())) and len(layers.get("stations", ()))):
        return
    for source in sources:
        entry, pipes = entries[source.name], layers["pipes"]
        if entry.layer not in ("stations", WALLS) or source.shapes is None or not source.dimension:
            continue
        shapes = source.shapes
        for part in (part for part in parts if part.source is source):
            shapes = shapes[source.frame.index.isin(part.ids.index)]
        try:
            box = extent(np.asarray(pipes.geometry.values))
            outlines = reproject(outlines_among(shapes), source_crs(source, entry), pipes.crs, box)
        except BadValue as error:
            raise InputError(Problem(error.text, source.name)) from None
        layers["pipes"], layers["stations"], extended, vacant = connect_at_walls(
            pipes, layers["stations"], outlines
        )
        if extended:
            text = msg("pipes drawn on from a station's wall to the station: {count}.", count=len(extended))
            report.add("note", source.name, text)
        if vacant:
            text = msg(
                "outlines that a pipe ends at, but that hold no station: {count}. Add the stations.",
                count=vacant,
            )
            report.add("warning", source.name, text)


def _carry_warnings(
    parts: Sequence[Part], layers: Mapping[str, GeoDataFrame], settings: Mapping[str, Any], report: Report
) -> None:
    """A project that is imported again keeps its warnings, under the new ids of their features."""
    for part in parts:
        carried = [replace(w, cause=w.cause.renumbered(part.ids)) for w in part.source.warnings or ()]
        said = [warning.text for warning in report.lasting]  # as of a source that is skipped again
        carried = [warning for warning in carried if warning.cause.layer or warning.text not in said]
        report.lasting += carried
        report.notes += [("warning", text) for text, _, _ in standing_warnings(carried, layers, settings)]


def _for_storing(frame: GeoDataFrame, layer: Layer) -> GeoDataFrame:
    """Empty text as None, and counts as integers."""
    for field in layer.input_fields:
        if field.kind == "integer":
            frame[field.name] = frame[field.name].astype("Int64")
        elif field.kind in ("text", "choice"):
            cells = frame[field.name].to_numpy(dtype=object)
            frame[field.name] = pd.Series(np.where(cells == "", None, cells), index=frame.index, dtype=object)
    return frame
