"""What a layout says of its security."""

from ...model.answer import Answer
from ...model.arrays import Json


def describe_security(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    return []
