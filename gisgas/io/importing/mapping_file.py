"""Writes a mapping into its file, and keeps what its user wrote there: comments, order and other sources."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.registry import INPUT_LAYERS
from ...model.text import msg
from ..gpkg.connection import PathLike, staged
from ..text_file import parse_toml
from .mapping import SKIP, WALLS, Entry, entry_of, mapping_text


class _Statement(NamedTuple):
    """A heading or a `key = value` of the file, with the comments and the empty lines above it."""

    keys: tuple[str, ...]
    """The source, and at most two keys inside it."""
    above: str
    text: str
    remark: str
    """The comment at the end of its line."""


def mapping_beside(project: PathLike) -> Path:
    return Path(project).with_suffix(".mapping.toml")


def updated_text(before: str, entries: Mapping[str, Entry], lang: str = "en") -> str:
    """The text of a valid mapping file, or of none, once it says these entries.

    A section that says its entry already stays to the letter. Another is written anew, with its comments.
    """
    saved = {name: entry_of(table) for name, table in parse_toml(before).items()}
    changed = {name: entry for name, entry in entries.items() if saved.get(name, entry) != entry}
    added = {name: entry for name, entry in entries.items() if name not in saved}
    text = _with_sections_rewritten(before, changed) if changed else before
    if not text.strip():
        about = msg("How gisgas import reads each source. Edit it, then import again.").render(lang)
        text = f"# {about}\n# layer: {', '.join([*INPUT_LAYERS, WALLS, SKIP])}\n"
    return text.rstrip("\n") + "\n" + mapping_text(added) if added else text


def save_mapping(path: Path, text: str) -> None:
    with saving_mapping(path, text):
        pass


@contextmanager
def saving_mapping(path: Path, text: str) -> Iterator[None]:
    """Save the text once the block has ended or is refused, since a refusal is mended in the mapping.

    A block that is cancelled leaves the file as it was.
    """
    with staged(path) as draft:
        draft.write_text(text, encoding="utf-8")
        try:
            yield
        except InputError:
            draft.replace(path)
            raise
        draft.replace(path)


def _with_sections_rewritten(before: str, changed: Mapping[str, Entry]) -> str:
    statements, ending = _statements(before)
    parts, waiting = [], dict(changed)
    for statement in statements:
        name = statement.keys[0]
        if name not in changed:
            parts.append(statement.above + statement.text)
        elif name in waiting and statement.text.lstrip().startswith("["):
            parts.append(_section(name, waiting.pop(name), statements))
    # These had no heading of their own, and a new one would take in the keys below it.
    parts += [_section(name, entry, statements) for name, entry in waiting.items()]
    return "".join(parts) + ending


def _section(name: str, entry: Entry, statements: list[_Statement]) -> str:
    """Each comment stays with its key. Those of keys that are gone come last."""
    old = [statement for statement in statements if statement.keys[0] == name]
    lines = []
    for new in _statements(mapping_text({name: entry}))[0]:
        if same := next((statement for statement in old if statement.keys == new.keys), None):
            old.remove(same)
            lines.append(same.above + f"{new.text.rstrip()}  {same.remark}".rstrip() + "\n")
        else:
            lines.append(new.above + new.text)
    comments = (line.strip() for gone in old for line in (*gone.above.split("\n"), gone.remark))
    return "".join(lines) + "".join(f"{comment}\n" for comment in comments if comment)


def _statements(text: str) -> tuple[list[_Statement], str]:
    """The statements of valid TOML, and the comments after the last."""
    statements: list[_Statement] = []
    heading: tuple[str, ...] = ()
    above = pending = ""
    for line in text.rstrip("\n").split("\n"):
        pending += line + "\n"
        if (table := _parsed(pending)) is None:  # a value of several lines goes on
            continue
        if not table:
            above += pending
        else:
            is_heading = pending.lstrip().startswith("[")
            keys = _keys(table) if is_heading else (*heading, *_keys(table))
            heading = keys if is_heading else heading
            statements.append(_Statement(keys[:3], above, pending, _remark(pending, table)))
            above = ""
        pending = ""
    return statements, above


def _parsed(text: str) -> dict[str, Any] | None:
    with suppress(tomllib.TOMLDecodeError):
        return parse_toml(text)
    return None


def _keys(table: Any) -> tuple[str, ...]:
    """The keys that lead to the first value of nested tables."""
    if not isinstance(table, dict) or not table:
        return ()
    key, inner = next(iter(table.items()))
    return key, *_keys(inner)


def _remark(statement: str, table: dict[str, Any]) -> str:
    """A `#` begins a comment where the text before it says all that the statement says."""
    marks = (position for position, character in enumerate(statement) if character == "#")
    return next((statement[at:].strip() for at in marks if _parsed(statement[:at]) == table), "")
