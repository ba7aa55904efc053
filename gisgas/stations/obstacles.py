"""Buildings and utilities, each with the clearances of its kind."""

import numpy as np
import pandas as pd
import shapely

from ..model.arrays import Bools, Floats
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import msg
from ..model.topics.stations import OBSTACLES
from ..norms.names import kind_rows
from ..norms.tables import load_table

HIGH_INLET_KPA = 600.0


def list_obstacles(inputs: Inputs, findings: Findings) -> pd.DataFrame:
    """A row for each feature of a known kind: its `shape` in metres, `radius_m` and its kind's table row."""
    table = load_table("clearances", inputs.tables)
    buildings, utilities = inputs["buildings"], inputs["utilities"]
    rows = kind_rows([*buildings["kind"].unique(), *utilities["kind"].unique(), "building"], table["kind"])
    # A building's kind counts only where the user's table has a row of its own for it.
    own_kind = ~buildings["kind"].map(rows).isin([-1, *np.flatnonzero(table["kind"].isin(list(OBSTACLES)))])
    buildings = buildings.assign(
        kind=buildings["kind"].where(own_kind, "building"), outer_mm=0.0, height_m=np.nan
    )
    parts = [
        pd.DataFrame(frame[["name", "kind", "height_m"]]).assign(
            layer=layer,
            feature=frame.index,
            radius_m=frame["outer_mm"].fillna(0) / 2000,
            shape=inputs.ground.shapes_to_metres(frame.geometry.values),
        )
        for layer, frame in (("buildings", buildings), ("utilities", utilities))
        if len(frame)
    ]
    found = pd.concat(parts, ignore_index=True)
    found["kind_row"] = found["kind"].map(rows).astype(int)
    for (layer, kind), group in found[found["kind_row"] < 0].groupby(["layer", "kind"]):
        text = msg(
            'kind "{kind}" is not in the table of clearances, so these features are not checked: {count}. '
            "Use one of {kinds}, or add it with tables.extend.clearances.",
            kind=kind,
            count=len(group),
            kinds=list(table["kind"]),
        )
        findings.add("unknown_obstacle", text, layer, group["feature"].iloc[0])
    found = (
        found[found["kind_row"] >= 0].drop(columns="kind").join(table.drop(columns="source"), on="kind_row")
    )
    shapes = found["shape"].to_numpy(copy=True)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken])
    # A collection has no outline to cross, so a utility drawn as one counts part by part.
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    mixed &= (found["layer"] == "utilities").to_numpy()
    pieces, owner = shapely.get_parts(shapes[mixed], return_index=True)
    order = np.concatenate([np.flatnonzero(~mixed), np.flatnonzero(mixed)[owner]])
    return found.iloc[order].assign(shape=np.concatenate([shapes[~mixed], pieces])).reset_index(drop=True)


def are_built(obstacles: pd.DataFrame) -> Bools:
    """By obstacle, whether it is a building, in whichever layer."""
    return np.asarray((obstacles["layer"] == "buildings") | (obstacles["kind"] == "building"))


def station_limits_m(obstacles: pd.DataFrame) -> Floats:
    """By obstacle, a station's clearance up to `HIGH_INLET_KPA` and above it. NaN where there is none."""
    by_height = (obstacles["station_heights"] * obstacles["height_m"]).to_numpy()
    return np.asarray(np.fmax(obstacles[["station_m", "station_high_m"]].to_numpy(), by_height[:, None]))
