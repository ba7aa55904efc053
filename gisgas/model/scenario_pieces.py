"""What becomes of a scenario's changes to a pipe when the pipe is split."""

from contextlib import suppress

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from .changes import clean_rows, find_named
from .edits import SHARED_FIELDS
from .errors import BadValue
from .numerals import likely_number
from .registry import INPUT_LAYERS
from .schema import Field
from .values import format_value, parse_value

_PIPES = INPUT_LAYERS["pipes"]


def rows_for_pieces(table: pd.DataFrame, pieces: GeoDataFrame) -> tuple[pd.Index, pd.DataFrame]:
    """The numbers of the rows that change a split pipe, and the rows that take their place.

    `pieces` is as in `PipeEdits`. A total for the whole pipe is shared among its pieces by their lengths.
    """
    rows = clean_rows(table)
    of_pipes = rows["layer"].isin([name for name in rows["layer"].unique() if find_named(name, [_PIPES])])
    rows = rows[of_pipes & rows["feature"].map(likely_number).isin(pieces["source"].tolist())]
    length = pd.Series(shapely.length(np.asarray(pieces.geometry.values)), pieces.index)
    added = []
    for row in rows.to_dict("records"):
        field = find_named(row["field"], _PIPES.input_fields)
        own = length[pieces["source"] == likely_number(row["feature"])]
        for fid, share in (own / own.sum()).iloc[: 1 if field is _PIPES.field("continues") else None].items():
            added.append({**row, "feature": fid, "value": _share_of(row["value"], field, share)})
    return rows.index, pd.DataFrame(added)


def _share_of(typed: str, field: Field | None, share: float) -> str:
    """A value that is no total, or that cannot be read, stays as it is."""
    if field and field.name in SHARED_FIELDS:
        with suppress(BadValue):
            return format_value(parse_value(typed, field, grouping="") * share)
    return typed
