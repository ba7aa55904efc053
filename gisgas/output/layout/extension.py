"""What a layout says of its extension."""

from ...model.answer import Answer
from ...model.arrays import Json


def describe_extension(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    return []
