"""The account of what was not used: the table `meter_omissions`, and the summary."""

import numpy as np
import pandas as pd

from ..model.arrays import Ints, Json
from ..model.billing import Export, iso_dates
from ..model.metering_terms import FITTED, LEFT_OUT, MISSING, QUALITIES, UNMATCHED
from ..model.registry import LAYERS
from ..model.settings import Settings
from ..network.graphs import marked, pick
from .joining import Joined
from .periods import REASONS, Omissions

EXAMPLES = 5
_FEW_METERS = 0.8
_DTYPES = {"text": object, "choice": object, "integer": "Int64", "real": float}


def omission_table(
    export: Export, joined: Joined, customers: pd.DataFrame, omissions: Omissions
) -> pd.DataFrame:
    """A row for each meter with no feature, feature or account with no meter, and reading left out."""
    unmatched = np.flatnonzero(joined.customer < 0)
    of_meters = {"reason": joined.reason[unmatched], **_named(export, unmatched)}
    of_meters |= _placed(export, export.meters.iloc[unmatched])

    without = customers[~marked(len(customers), joined.customer[joined.customer >= 0])]
    of_features = without[["layer", "feature", "name", "account"]].assign(reason="no_readings")
    in_part = customers.iloc[joined.missing.index][["layer", "feature", "name"]]
    of_accounts = in_part.assign(account=joined.missing.to_numpy(), reason="account_missing")

    readings = export.readings[omissions.reason >= 0]
    meter = readings["meter"].to_numpy()
    customer = pick(joined.customer, meter, -1)
    of_readings = {
        "reason": np.array(REASONS, dtype=object)[omissions.reason[omissions.reason >= 0]],
        "layer": pick(customers["layer"].to_numpy(dtype=object), customer, ""),
        "feature": pick(customers["feature"].to_numpy(dtype=float), customer, np.nan),
        **_named(export, meter),
        **_placed(export, readings),
        "date_from": iso_dates(readings["start"].mask(readings["is_count"]).to_numpy()),
        "date_to": iso_dates(readings["end"].to_numpy()),
        "value": readings["value"].to_numpy(),
    }
    dtypes = {field.name: _DTYPES[field.kind] for field in LAYERS["meter_omissions"].fields}
    blanks = {name: "" if dtype is object else np.nan for name, dtype in dtypes.items()}
    parts = [
        pd.DataFrame({**blanks, **part}).astype(dtypes)
        for part in (of_meters, of_features, of_accounts, of_readings)
    ]
    table = pd.concat([part for part in parts if len(part)] or parts[:1])
    return table.set_axis(pd.RangeIndex(1, len(table) + 1), axis=0)


def _named(export: Export, meter: Ints) -> dict[str, np.ndarray]:
    parts = zip(export.meters["settlement"], export.meters["names"], strict=True)
    names = np.array([", ".join(filter(None, (place, *own))) for place, own in parts], dtype=object)
    return {"name": pick(names, meter, ""), "account": pick(export.meters["account"].to_numpy(), meter, "")}


def _placed(export: Export, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    sheets = np.array(export.sheets, dtype=object)
    return {"sheet": sheets[rows["sheet"].to_numpy(dtype=int)], "row": rows["row"].to_numpy(dtype=float)}


def summarise(
    table: pd.DataFrame, left_out: pd.DataFrame, export: Export, settings: Settings, degrees: float
) -> Json:
    """Counts, with a few examples of each. Its size does not grow with the export."""
    fitted = table[table["quality"].isin(FITTED)]
    share = settings["demand.peak_hour_share"]
    by_reason = _counted(left_out, "reason")
    has_few_meters = fitted["meters"] < _FEW_METERS * fitted["flats"]
    return {
        "readings": len(export.readings),
        "meters": len(export.meters),
        "customers": len(table),
        "fitted": len(fitted),
        "with_several_meters": int((fitted["meters"] > 1).sum()),
        "with_fewer_meters_than_flats": _examples(fitted[has_few_meters]),
        "design_c": settings["demand.heating_below_c"] - degrees,
        "heating_below_c": settings["demand.heating_below_c"],
        "peak_hour_share": share,
        "peak_m3h": float(fitted["peak_m3h"].sum()),
        "base_m3h": float(fitted["base_m3_day"].sum() * share),
        "heating_m3h": float(fitted["slope_m3_degree_day"].sum() * degrees * share),
        "quality": _in_order(_counted(table, "quality"), QUALITIES),
        "unmatched": _in_order(by_reason, UNMATCHED | MISSING),
        "no_readings": by_reason.get("no_readings", {"count": 0, "examples": []}),
        "left_out": _in_order(by_reason, LEFT_OUT),
    }


def _counted(rows: pd.DataFrame, column: str) -> Json:
    return {str(key): _examples(group) for key, group in rows.groupby(column)}


def _in_order(counts: Json, keys: Json) -> Json:
    return {key: counts[key] for key in keys if key in counts}


def _examples(rows: pd.DataFrame) -> Json:
    """How many rows there are, and the first few, each with what tells where to find it."""
    shown = rows.head(100 * EXAMPLES).reindex(columns=["name", "account", "layer", "feature", "sheet", "row"])
    examples = [
        {
            key: value if isinstance(value, str) else int(value)
            for key, value in row.items()
            if pd.notna(value) and value != ""
        }
        for row in shown.drop_duplicates().head(EXAMPLES).to_dict("records")
    ]
    return {"count": len(rows), "examples": examples}
