"""The answer of a layout, part by part."""

from ...model.answer import Answer, Listing
from ...model.arrays import Json
from .extension import describe_extension
from .homes import describe_homes
from .network import describe_network
from .security import describe_security
from .streets import describe_streets


def describe_layout(summary: Json) -> Answer:
    """What was designed, and then what it rests on. The tables follow all the sentences."""
    parts = (describe_network, describe_security, describe_extension, describe_homes, describe_streets)
    blocks = [block for describe in parts for block in describe(summary)]
    return sorted(blocks, key=lambda block: isinstance(block, Listing))
