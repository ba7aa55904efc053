"""A mapping: which layer each source is, and how its columns become fields. Kept as TOML."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pyproj import CRS
from pyproj.exceptions import CRSError

from ...model.conversions import own_unit, unit_name, units_like
from ...model.errors import BadValue, InputError, Problem
from ...model.numerals import shown
from ...model.registry import INPUT_LAYERS
from ...model.schema import SETTINGS_TABLE
from ...model.spelling import plain
from ...model.terms import MATERIALS
from ...model.text import Text, msg
from ...model.values import format_value
from ..text_file import read_toml
from .bare_sizes import parse_rule
from .states import STATES
from .vocabulary import targets

SKIP = "skip"
WALLS = "station_walls"
"""In place of a layer: the outlines round stations that another source gives as points."""
GRID_UNITS = {"local": ("metre", 1), "local mm": ("millimetre", 0.001), "local ft": ("foot", 0.3048)}


@dataclass
class Entry:
    """How one source is read. The tables are keyed by the layer's field."""

    layer: str = SKIP
    crs: str = ""
    """The CRS that the coordinates are really in, or `local`."""
    unmatched: str = "refuse"
    """What to do with a joined table's rows that name no feature: `refuse` or `skip`."""
    fields: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)
    """Values for empty cells."""
    bare_size: dict[str, str] = field(default_factory=dict)
    """By material, or `any`: how to read a size with no wall."""
    values: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Replacements for the utility's own codes."""
    guessed: list[str] = field(default_factory=list)
    """Fields whose unit was guessed, `x` for the order of the axes, and `states` for columns of them that no
    heading names. If skipped: what it looks like."""
    state: str = ""
    """The state of every feature, as a layer's name may give it."""
    states: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each column that gives a state, the state that each of its values stands for."""
    labels: str = "read"
    """What to do with the texts beside a drawing's pipes: `read` or `skip`."""

    def factor(self, name: str) -> float:
        """What one of the source's units is in the field's own."""
        if name not in self.units:
            return 1.0
        return unit_choices(self.layer, name)[unit_name(self.units[name]) or self.units[name]]


def read_mapping(path: str | Path) -> dict[str, Entry]:
    """The entries of a mapping file, by source."""
    problems: list[Problem] = []
    mapping = {}
    for name, table in read_toml(Path(path)).items():
        try:
            mapping[name] = entry_of(table)
            check_entry(mapping[name])
        except BadValue as error:
            problems.append(Problem(error.text, str(path), field=name))
    if problems:
        raise InputError(problems)
    return mapping


def mapping_text(mapping: Mapping[str, Entry]) -> str:
    """TOML that `read_mapping` reads back. The texts of two mappings can be joined."""
    lines = []
    for name, entry in mapping.items():
        lines += ["", f"[{_key(name)}]", f"layer = {_value(entry.layer)}"]
        for key, value in vars(entry).items():
            if key == "layer" or value == getattr(Entry(), key):
                continue
            if isinstance(value, dict):
                lines += [f"{key}.{_key(inner)} = {_value(item)}" for inner, item in value.items()]
            else:
                lines.append(f"{key} = {_value(value)}")
    return "".join(line + "\n" for line in lines)


def check_entry(entry: Entry) -> None:
    """Raise BadValue unless every layer, field, unit and rule that the entry names exists."""
    _require(entry.layer, [*INPUT_LAYERS, SETTINGS_TABLE, WALLS, SKIP])
    parse_crs(entry.crs if entry.layer != SKIP else "")
    if entry.layer not in INPUT_LAYERS:
        return
    _require(entry.unmatched, ["refuse", "skip"])
    _require(entry.labels, ["read", "skip"])
    for state in [
        entry.state or STATES[0],
        *(s for listed in entry.states.values() for s in listed.values()),
    ]:
        _require(str(state), list(STATES))
    for name in (*entry.fields, *entry.units, *entry.defaults, *entry.values):
        _require(name, list(targets(entry.layer)))
    for name, unit in entry.units.items():
        if not (choices := unit_choices(entry.layer, name)):
            raise BadValue(msg('"{name}" has no other units. Remove its line under units.', name=name))
        _require(unit_name(unit) or unit, list(choices))
    for material, rule in entry.bare_size.items():
        _require(material, ["any", *MATERIALS])
        parse_rule(rule)


def parse_crs(text: str) -> CRS | None:
    """An EPSG code, WKT or PROJ text, or a local grid."""
    if plain(text) in GRID_UNITS:
        return CRS('LOCAL_CS["Local grid",UNIT["{}",{}]]'.format(*GRID_UNITS[plain(text)]))
    try:
        return CRS.from_user_input(text) if text.strip() else None
    except CRSError:
        raise BadValue(
            msg(
                '"{value}" is not a CRS. Write it as EPSG:32637, or as local for a grid in metres.',
                value=shown(text),
            )
        ) from None


def unit_choices(layer: str, name: str) -> dict[str, float]:
    """The units that a field's column may be in, each with its size in the field's own."""
    return units_like("MW" if name == "quantity" else own_unit(targets(layer)[name]))


def _require(word: str, known: list[str]) -> None:
    if word not in known:
        ordered = get_close_matches(word, known, n=len(known), cutoff=0)
        raise BadValue(msg('"{value}" is not one of {choices}.', value=shown(word), choices=ordered))


def entry_of(table: Any) -> Entry:
    """The entry that one section of a mapping file says."""
    if not isinstance(table, dict) or "layer" not in map(plain, table):
        raise BadValue(msg('each source needs its own section, with a line such as layer = "pipes".'))
    entry = Entry()
    for key, value in ((plain(key), value) for key, value in table.items()):
        _require(key, [item.name for item in fields(Entry)])
        value = {"any": value} if key == "bare_size" and isinstance(value, str) else value
        if not _has_shape(key, value, getattr(entry, key)):
            raise BadValue(_wrong_shape(key))
        if isinstance(value, dict) and key != "states":
            value = {plain(name): item for name, item in value.items()}
        setattr(entry, key, plain(value) if key in ("layer", "unmatched", "state", "labels") else value)
    return entry


def _has_shape(key: str, value: Any, default: Any) -> bool:
    if not isinstance(value, type(default)):
        return False
    wanted = {"values": dict, "states": dict, "defaults": str | float | int}.get(key, str)
    return all(isinstance(item, wanted) for item in (value.values() if isinstance(value, dict) else value))  # type: ignore[arg-type]


def _wrong_shape(key: str) -> Text:
    examples = {
        "fields": 'fields.size = "DIAM"',
        "units": 'units.outlet_kpa = "MPa"',
        "defaults": 'defaults.material = "pe"',
        "values": 'values.tier = { 1 = "low" }',
        "states": 'states.STATUS = { 1 = "working", 2 = "closed" }',
        "bare_size": 'bare_size = "inner"',
        "guessed": 'guessed = ["outlet_kpa"]',
    }
    return msg("write it as in: {example}", example=examples.get(key, f'{key} = "…"'))


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_]+", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return format_value(value)
