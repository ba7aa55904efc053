"""Writes a set of files, all of them or none."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..model.errors import InputError, Problem
from ..model.text import Text, msg


def cannot_write(path: Path | str, reason: str) -> Text:
    return msg(
        '"{path}" cannot be written ({reason}). Close it in other programs, or choose another place.',
        path=str(path),
        reason=reason,
    )


@contextmanager
def folders_for(paths: Sequence[Path]) -> Iterator[None]:
    """Make the folders that these files lack. Those that are still empty afterwards are removed again."""
    lacking = {folder for path in paths for folder in path.absolute().parents if not os.path.exists(folder)}
    try:
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        for folder in sorted(lacking, reverse=True):
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def staged(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Drafts to write to. They take the files' places once all are written, and are otherwise removed."""
    drafts = [path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}") for path in paths]
    try:
        with folders_for(paths), removing(drafts):
            for path in paths:
                if path.exists():
                    path.open("ab").close()  # fails now if a viewer on Windows holds it
            yield drafts
            for draft, path in zip(drafts, paths, strict=True):
                draft.replace(path)
    except OSError as error:
        where = dict(zip(map(str, drafts), paths, strict=True)).get(str(error.filename), error.filename)
        if not paths:  # it is the error of some other file
            raise
        raise InputError(Problem(cannot_write(where or paths[0].parent, error.strerror or ""))) from error


@contextmanager
def removing(drafts: Sequence[Path]) -> Iterator[None]:
    """Remove whichever of these files exist when the block ends, in whatever way it ends."""
    try:
        yield
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()
