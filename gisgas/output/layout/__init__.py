"""The answer of a layout, part by part."""

from ...model.answer import Answer, Listing
from ...model.arrays import Json
from ...model.results import Results
from ..summary import describe_findings
from .carried import describe_carried
from .extension import describe_extension
from .homes import describe_homes
from .network import describe_network
from .security import describe_security
from .streets import describe_streets

_SHOWN_FINDINGS = 10


def describe_layout(summary: Json) -> Answer:
    """What was designed, and then what it rests on. The tables follow all the sentences."""
    parts = (
        describe_network,
        describe_security,
        describe_extension,
        describe_carried,
        describe_homes,
        describe_streets,
    )
    blocks = [block for describe in parts for block in describe(summary)]
    return sorted(blocks, key=lambda block: isinstance(block, Listing))


def describe_design_findings(results: Results) -> Answer:
    """The first errors and warnings. The notes are only counted, since they repeat what was assumed."""
    counts = results.summary["findings"]
    shown = min(counts["error"] + counts["warning"], _SHOWN_FINDINGS)
    head, *listed = describe_findings(results, shown)
    return [head, *listed] if shown else [head]
