"""The optional layers and input fields that a project file lacks, and adding them empty."""

import sqlite3
from collections.abc import Iterable
from difflib import get_close_matches

from ..model.errors import InputError, Problem, check_language
from ..model.registry import LAYERS
from ..model.text import msg
from . import meta
from .columns import declared_type
from .gpkg.catalog import describe, exists
from .gpkg.connection import PathLike
from .gpkg.writing import add_columns
from .migration import upgrade
from .project_file import add_layer, writable_table
from .style_store import store_styles

_USERS = {name: layer for name, layer in LAYERS.items() if layer.is_users}


def lacking_inputs(path: PathLike) -> list[str]:
    """What `add_inputs` can add to the file: `layer` for a whole layer, and `layer.field` for a field."""
    with meta.project_transaction(path) as db:
        return _lacking(db)


def add_inputs(path: PathLike, names: Iterable[str], *, lang: str = "en") -> list[str]:
    """Add empty layers, as `gauges`, and empty fields, as `pipes.zeta`, with their edit forms in `lang`.

    The name of a layer that the file has stands for every input field that it lacks. Returns what was added,
    which in a file of an earlier format includes the fields that came since. Stored results stay fresh.
    """
    check_language(lang)
    wanted = [name.strip().lower() for name in ([names] if isinstance(names, str) else names)]
    _require_known(wanted)
    with meta.project_transaction(path, write=True) as db:
        writable_table(db, "streets" if exists(db, "streets") and not exists(db, "pipes") else "pipes")
        lacked = _lacking(db)
        asked_for = [name for name in lacked if _is_asked_for(name, wanted)]
        if not asked_for:
            return []
        restyled = upgrade(db)
        for layer, _, field in (name.partition(".") for name in asked_for):
            if field:
                add_columns(db, writable_table(db, layer), {field: declared_type(LAYERS[layer].field(field))})
                restyled.append(layer)
            else:
                add_layer(db, layer, lang)
        store_styles(db, dict.fromkeys(restyled), lang)
        still_lacking = _lacking(db)
    return [name for name in lacked if name not in still_lacking]


def _lacking(db: sqlite3.Connection) -> list[str]:
    names = []
    for name, layer in _USERS.items():
        if (table := describe(db, name)) is None:
            names.append(name)
        elif not table.is_view:
            names += [f"{name}.{field.name}" for field in layer.input_fields if not table.column(field.name)]
    return names


def _is_asked_for(lacking: str, wanted: list[str]) -> bool:
    """By its own name, as a field of a layer that is named, or as the layer of a field that is."""
    return any(lacking in (name, name.partition(".")[0]) or lacking.startswith(f"{name}.") for name in wanted)


def _require_known(names: list[str]) -> None:
    known = [*_USERS, *(f"{name}.{f.name}" for name, layer in _USERS.items() for f in layer.input_fields)]
    texts = [
        msg(
            '"{value}" cannot be used. Choose from: {allowed}.',
            value=name,
            allowed=get_close_matches(name, known, cutoff=0.7) or list(_USERS),
        )
        for name in names
        if name not in known
    ]
    if texts:
        raise InputError(map(Problem, texts))
