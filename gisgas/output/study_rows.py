"""What the answers of studies share: how a row names its feature or its limit, and a table of such rows."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..model.answer import Feature, Listing, name_cells
from ..model.errors import KINDS, place
from ..model.registry import LAYERS
from ..model.text import Text, msg
from ..model.topics.operations import LIMITS, PICTURES

Summary = Mapping[str, Any]
Blocks = list[Text | Listing]
_SHOWN = 15
GAP = Text("")


def listing(
    title: Text,
    header: list[Text],
    rows: Sequence[Sequence[Any]],
    specs: list[str],
    features: Sequence[Feature | None] = (),
) -> Blocks:
    return [Listing(title, header, rows, specs, _SHOWN, features)] if rows else []


def named_rows(rows: Sequence[Summary]) -> list[Text]:
    """The cell that names each row of a summary, by its `layer`, `feature` and `name`.

    Such a table may hold any kind of feature, so it says which, unless they are all valves.
    """
    features = [(row["layer"], row["feature"], row["name"]) for row in rows if row["layer"] in KINDS]
    own = iter(name_cells(features, with_kind=any(layer != "valves" for layer, _, _ in features)))
    return [next(own) if row["layer"] in KINDS else where_of(row) for row in rows]


def where_of(row: Summary) -> Text:
    if row["layer"] == "nodes":
        return msg("node {node}", node=row["feature"])
    if row["layer"] == "segments":
        return msg("inside segment {segment}", segment=row["feature"])
    if row["layer"] == "connection":
        return LAYERS["connection"].label
    return place(row["layer"], row["feature"], row["name"])


def describe_limit(row: Summary) -> Text:
    """A limit of a summary, with its place if it has one."""
    if not row["layer"]:
        return LIMITS[row["limit"]]
    return Text("{limit} ({where})", {"limit": LIMITS[row["limit"]], "where": where_of(row)})


def in_picture(limit: Text, picture: str, summary: Summary) -> Text:
    """The limit, with the picture that it binds in where the study has more than one."""
    if len(summary["pictures"]) < 2:
        return limit
    return Text("{limit}, {picture}", {"limit": limit, "picture": PICTURES[picture]})
