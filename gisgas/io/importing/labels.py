"""Sizes and materials of a drawing's pipes, from the texts beside them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...model.arrays import Bools, Ints, Objects
from ...model.crs import known_crs
from ...model.text import Text, msg
from .bare_sizes import complete_sizes
from .convert import unit_m
from .drawing import Drawing
from .label_places import find_runs, nearest_in_reach, place_texts
from .mapping import SKIP, Entry, parse_crs
from .markings import Stated, material_in_cell, stated_in
from .source import LABEL, Source
from .states import SHUT, state_mentioned, state_of_phrase
from .vocabulary import CASING, GAS, LAYER_WORDS, OTHER_MARKS, OTHER_NETWORKS, has_word

_OTHER_LINES = "|".join([*OTHER_NETWORKS.values(), OTHER_MARKS, CASING])
_OTHER_THINGS = "|".join(
    [*OTHER_NETWORKS.values(), OTHER_MARKS, LAYER_WORDS["valves"], r"вод[аы]?\b|ифс|іфз"]
)
_IN_A_CASING = re.compile(rf"\b(?:{CASING}).*", re.IGNORECASE | re.DOTALL)
_SIZE_FIELDS = ("size", "inner_mm")
_MOST_LEADER_VERTICES = 4


class Doubt(NamedTuple):
    """A warning about some rows of a source, until one of these fields is edited in them."""

    text: Text
    rows: Sequence[int]
    fields: Sequence[str]


class Labelled(NamedTuple):
    source: Source
    entry: Entry
    doubts: list[Doubt]


def read_labels(sources: Sequence[Source], mapping: Mapping[str, Entry]) -> dict[str, Labelled]:
    """Each CAD layer of pipes that has labels, with columns of what they say and an entry that maps them.

    A layer of valves gets only its doubts.
    """
    by_drawing: dict[Drawing, list[Source]] = defaultdict(list)
    for source in sources:
        if source.drawing and source.dimension == 1 and mapping.get(source.name, Entry()).layer == "pipes":
            by_drawing[source.drawing].append(source)
    labelled = {
        source.name: Labelled(source, entry, doubts)
        for source in sources
        if (entry := mapping.get(source.name, Entry())).layer == "valves"
        and (doubts := _shut_by_labels(source, entry))
    }
    for drawing, layers in by_drawing.items():
        crs = parse_crs(mapping[layers[0].name].crs) or known_crs(layers[0].frame.crs)
        found = _texts_of_lines(drawing, np.concatenate([s.frame.index for s in layers]), unit_m(crs))
        for source in layers:
            entry, own = mapping[source.name], found[found.index.isin(source.frame.index)]
            if len(own) and entry.labels != SKIP:
                labelled[source.name] = _with_labels(source, entry, own)
    return labelled


def _shut_by_labels(valves: Source, entry: Entry) -> list[Doubt]:
    if not valves.drawing or valves.shapes is None or entry.labels == SKIP:
        return []
    texts, unit = valves.drawing.texts, unit_m(parse_crs(entry.crs) or known_crs(valves.frame.crs))
    shut = [text for text in texts["text"].unique() if state_mentioned(text, positions=True) == SHUT]
    rows = nearest_in_reach(texts[texts["text"].isin(shut)], valves.shapes, unit)
    text = msg("a label may say that the valve is shut, but it was taken as open. If so, set [closed].")
    return [Doubt(text, list(valves.frame.index[rows]), ("closed",))] if len(rows) else []


@lru_cache(maxsize=100_000)
def _says(text: str) -> Stated:
    return stated_in(_IN_A_CASING.sub("", text))


def _gives_state(text: str) -> bool:
    """A drawing also has planned houses and fences to dismantle."""
    return bool(state_mentioned(text) and (state_of_phrase(text) or has_word(GAS, text) or _says(text)))


def has_sizes(drawing: Drawing) -> bool:
    """Whether some text of the drawing gives a pipe's size, wherever it stands."""
    return any(_says(text).sizes for text in _about_pipes(drawing.texts)["text"].unique())


def _leaders(lines: GeoDataFrame, may_lead: Bools) -> Objects:
    """Leaders are often plain lines: a slant and a shelf, drawn as one line or as two."""
    shapes, is_leader = np.asarray(lines.geometry.values), lines["is_leader"].to_numpy(dtype=bool)
    drawn = shapely.multilinestrings(shapely.get_parts(shapes[may_lead & ~is_leader]))
    joined = shapely.get_parts(shapely.line_merge(drawn))
    is_simple = (shapely.get_num_coordinates(joined) <= _MOST_LEADER_VERTICES) & ~shapely.is_closed(joined)
    return np.concatenate([shapely.get_parts(shapes[is_leader]), joined[is_simple]])


def _texts_of_lines(drawing: Drawing, pipe_ids: Ints, unit: float) -> pd.DataFrame:
    """By feature id: each line's `texts`, and whether one stands `between` it and another line."""
    lines, texts = drawing.lines, _about_pipes(drawing.texts)
    is_pipe = lines.index.isin(pipe_ids)
    other_layers = [name for name in lines["layer"].unique() if has_word(_OTHER_LINES, name)]
    is_rival = is_pipe | (lines["layer"].isin(other_layers) & ~lines["is_leader"]).to_numpy()
    leaders = _leaders(lines, lines["layer"].isin(texts["layer"]).to_numpy() & ~is_rival)
    rivals = lines[is_rival]
    shapes = np.asarray(rivals.geometry.values)
    runs = find_runs(shapes, rivals["layer"].to_numpy(), drawing.marks, unit)
    own: dict[int, list[str]] = defaultdict(list)
    between: set[int] = set()
    for text, near in place_texts(texts, shapes, runs, leaders, unit):
        if len(near) > 1:
            between.update(near)
        elif (words := texts["text"].iloc[text]) not in own[near[0]]:
            own[near[0]].append(words)
    _spread_along_runs(own, between, runs)
    rows = sorted({*own, *between})
    columns = {"texts": [own.get(row, []) for row in rows], "between": [row in between for row in rows]}
    return pd.DataFrame(columns, index=rivals.index[rows])


def _about_pipes(texts: GeoDataFrame) -> GeoDataFrame:
    """The texts that give a size, a material or a state, and are not about another network or a valve."""
    not_pipes = f"{_OTHER_THINGS}|{CASING}|{LAYER_WORDS['stations']}"
    layers = [
        name
        for name in texts["layer"].unique()
        if not has_word(not_pipes, name) or (has_word("газопров", name) and not has_word(CASING, name))
    ]
    telling = [
        text
        for text in texts["text"].unique()
        if (_says(text) or _gives_state(text)) and not has_word(_OTHER_THINGS, text)
    ]
    return texts[texts["layer"].isin(layers) & texts["text"].isin(telling)]


def _spread_along_runs(own: dict[int, list[str]], between: set[int], runs: Ints) -> None:
    """Where the labels of a run agree, they hold for all of its lines."""
    for members in pd.Series(runs).groupby(runs).indices.values():
        texts = list(dict.fromkeys(text for line in members for text in own.get(line, ())))
        if texts and not _together(texts).is_contradictory:
            own.update({line: texts for line in members if line in own or line not in between})


def _together(texts: Sequence[str]) -> Stated:
    stated = Stated()
    for text in texts:
        stated |= _says(text)
    return stated


def _with_labels(source: Source, entry: Entry, found: pd.DataFrame) -> Labelled:
    """What the mapping gives the whole layer, as from its name, holds against a label."""
    material = material_in_cell(entry.defaults.get("material", "")).removesuffix("_used")
    given = stated_in(str(entry.defaults.get("size", ""))) | Stated(materials=frozenset({material} - {""}))
    cells = pd.DataFrame("", index=source.frame.index, columns=["size", "material"], dtype=object)
    rows: dict[str, list[int]] = defaultdict(list)
    ids_by_statement: dict[Stated, list[int]] = defaultdict(list)
    for fid, texts in found["texts"].items():
        ids_by_statement[_together(texts)].append(fid)
    for statement, ids in ids_by_statement.items():
        if (statement | given).is_contradictory:
            rows["contradictory"] += ids
            continue
        size = "".join((statement | given).telling_sizes) if statement.sizes else ""
        if size and not _can_be_completed(size, "".join(statement.materials) or material, entry):
            rows["bare"] += ids
            size = ""
        cells.loc[ids, "size"] = "" if size in given.sizes else size
        cells.loc[ids, "material"] = "".join(statement.materials - given.materials)
    if not entry.state:
        rows["state"] = [fid for fid, texts in found["texts"].items() if any(map(_gives_state, texts))]
    rows["read"] = list(cells.index[(cells != "").any(axis=1)])
    rows["between"] = list(found.index[found["between"].to_numpy() & (cells["size"][found.index] == "")])
    columns = {f"{LABEL} {name}": cells[name] for name in cells if name not in entry.fields}
    frame = source.frame.assign(**columns, **{LABEL: found["texts"].map(" | ".join)})
    fields = {name: f"{LABEL} {name}" for name in cells} | entry.fields
    return Labelled(replace(source, frame=frame), replace(entry, fields=fields), _doubts(rows))


def _can_be_completed(size: str, material: str, entry: Entry) -> bool:
    pipe = pd.DataFrame({"size": [size], "material": [material]}, dtype=object)
    return not complete_sizes(pipe, entry.bare_size, nominal=False)


def _doubts(rows: Mapping[str, Sequence[int]]) -> list[Doubt]:
    read = msg("sizes or materials were read from labels. Compare them with the column imported_label.")
    between = msg(
        "a label stands between two lines, and was given to neither. Fill in [size] and [material]."
    )
    contradictory = msg(
        "labels contradict each other or the layer's name, and were not used. They are in the column "
        "imported_label. Fill in [size] and [material]."
    )
    bare = msg(
        "a label gives a diameter with no wall, and was not used. Fill in [size], or import again and say "
        "how to read a size with no wall (`--bare-size`): inner, outer or SDR 11."
    )
    state = msg(
        "a label may say that the pipe carries no gas, but it was taken as working. If so, set [closed], or "
        "delete it."
    )
    doubts = [
        Doubt(read, rows["read"], (*_SIZE_FIELDS, "material")),
        Doubt(between, rows["between"], _SIZE_FIELDS),
        Doubt(contradictory, rows["contradictory"], _SIZE_FIELDS),
        Doubt(bare, rows["bare"], _SIZE_FIELDS),
        Doubt(state, rows["state"], ("closed",)),
    ]
    return [doubt for doubt in doubts if doubt.rows]
