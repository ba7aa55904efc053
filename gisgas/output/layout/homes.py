"""What a layout says of its homes."""

from ...model.answer import Answer
from ...model.arrays import Json


def describe_homes(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    return []
