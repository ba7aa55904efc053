"""How long work reports its progress, and how a caller stops it."""

from collections.abc import Callable

from .text import Text

Progress = Callable[[float, Text], None]
"""Called with the share done, 0 to 1, and the current step. It may raise `Cancelled` to stop the work."""


class Cancelled(Exception):
    """The user stopped the work. Nothing was written."""


def silent(share: float, step: Text) -> None:
    """Report nothing."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one step that takes up `start` to `end` of the whole."""
    return lambda share, step: progress(start + share * (end - start), step)


def shares_of(progress: Progress, count: int) -> list[Progress]:
    """An equal share of the progress for each of so many steps."""
    return [within(progress, number / count, (number + 1) / count) for number in range(count)]
