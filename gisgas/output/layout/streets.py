"""What a layout says of its streets."""

from ...model.answer import Answer
from ...model.arrays import Json


def describe_streets(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    return []
