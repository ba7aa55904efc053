"""Sizes that lack a wall, completed from other columns or by the mapping's rule."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...model.errors import BadValue
from ...model.numerals import shown
from ...model.registry import LAYERS
from ...model.sizes import NOMINAL_BORES, Marking, parse_size, read_marking, split_material
from ...model.spelling import plain
from ...model.text import Text, msg
from ...model.values import format_value, is_blank, parse_text
from ...norms.tables import load_table
from .markings import material_in_cell

_PIPES = LAYERS["pipes"]
_PARTS = ("size", "material", "wall_mm", "sdr", "inner_mm")


def parse_rule(rule: str) -> str:
    """`inner`, `outer` or `SDR 11`."""
    word = plain(rule)
    _, sdr, rest = split_material(word)
    if word in ("inner", "outer") or (sdr and not rest):
        return f"SDR {sdr:g}" if sdr else word
    raise BadValue(
        msg('"{value}" is not one of {choices}.', value=shown(rule), choices=["inner", "outer", "SDR 11"])
    )


def complete_sizes(pipes: pd.DataFrame, rules: Mapping[str, str], *, nominal: bool) -> list[tuple[Any, Text]]:
    """Rewrite the bare sizes of a frame with the schema's names. Returns those that stay bare, by position.

    `nominal` says that the column holds nominal bores.
    """
    parts = pipes.reindex(columns=_PARTS).astype(object)
    parts = parts.where(parts.notna(), "")
    sizes, bores = parts["size"].to_numpy(copy=True), parts["inner_mm"].to_numpy(copy=True)
    faults = []
    for rows in parts.astype(str).groupby(list(_PARTS), sort=False).indices.values():
        try:
            sizes[rows], bores[rows] = _complete(dict(parts.iloc[rows[0]]), rules, nominal)
        except BadValue as error:
            sizes[rows] = ""
            faults.append((np.asarray(rows), error.text))
    pipes["size"], pipes["inner_mm"] = (
        pd.Series(cells, index=pipes.index, dtype=object) for cells in (sizes, bores)
    )
    return faults


def _complete(cells: dict[str, Any], rules: Mapping[str, str], nominal: bool) -> tuple[Any, Any]:
    size, bore = cells["size"], cells["inner_mm"]
    if is_blank(size, _PIPES.field("size")):
        return size, bore
    marking = read_marking(size)
    if marking.wall_mm is not None:
        return size, bore
    named, material_sdr, _ = split_material(cells["material"])
    material = marking.material or material_in_cell(cells["material"]) or named
    text = ("Ду" if nominal and not marking.nominal and not marking.material else "") + parse_text(size)
    sdr = parse_text(cells["sdr"]).upper().removeprefix("SDR").strip(" -") or format_value(material_sdr)
    if cells["wall_mm"] != "":
        return f"{'ПЭ ' if material == 'pe' else ''}{text} x{cells['wall_mm']:g}", bore
    if sdr:
        return f"{text} SDR {sdr}", bore
    if not is_blank(bore, _PIPES.field("inner_mm")):
        return size, bore
    rule = rules.get(material) or rules.get(material.removesuffix("_used")) or rules.get("any")
    if rule is None:
        raise BadValue(
            msg(
                'size "{value}" is ambiguous: it has no wall. Say how to read a size with no wall '
                "(`bare_size` in the mapping, or `--bare-size`): inner, outer or SDR 11.",
                value=parse_text(size),
            )
        )
    if parse_rule(rule) == "inner":
        return size, f"{marking.diameter_mm:g} mm"
    if parse_rule(rule) != "outer":
        return f"{text} {parse_rule(rule)}", bore
    return _from_catalogue(
        marking._replace(nominal=nominal or marking.nominal), material, parse_text(size)
    ), bore


def _from_catalogue(marking: Marking, material: str, typed: str) -> str:
    table = load_table("pipes", {})
    listed = table["size"][table["catalog"] == material.removesuffix("_used")]
    is_bore = marking.nominal and material != "pe" and marking.diameter_mm in NOMINAL_BORES
    for size in map(parse_size, [] if is_bore else listed):
        if size.outer_mm == marking.diameter_mm:
            return f"{marking.material} {size}"
    raise BadValue(
        msg(
            'size "{value}" is not an outer diameter in the catalogue of its material. Fill in the material, '
            "or give the size under values.size in the mapping.",
            value=typed,
        )
    )
