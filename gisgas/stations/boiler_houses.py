"""Boiler houses: the flow of each boiler, and the bores of the header and the branches."""

import numpy as np
import pandas as pd

from ..model.arrays import Row
from ..model.demand_terms import BOILER_HOUSES
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import Text, msg
from ..norms.boilers import list_boilers
from ..norms.demand import MJ_PER_GCAL, MJ_PER_MWH, gas_for_heat
from .pipework import size_pipework
from .reporting import report

_MISMATCH = 0.02


def is_boiler_house(consumers: pd.DataFrame) -> pd.Series:
    return consumers["kind"].isin(BOILER_HOUSES) | (consumers["boilers"] != "")


def design_boiler_houses(
    sites: pd.DataFrame, inputs: Inputs, lhv_kj_m3: float, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `boiler_houses` and `boilers` tables of those houses that gas reaches."""
    sites = sites[sites["inlet_kpa"].notna() & (sites["flow_m3h"] > 0)]
    houses = sites.set_index(sites["feature"].to_numpy())
    houses = houses.assign(pressure_kpa=np.fmin(houses["outlet_kpa"], houses["inlet_kpa"]))
    consumers = inputs["consumers"].loc[houses.index]
    in_gcal = consumers["kind"] == "boiler_house_gcal"
    consumers = consumers.assign(
        output_mw=consumers["quantity"] * np.where(in_gcal, MJ_PER_GCAL / MJ_PER_MWH, 1)
    )

    listed = list_boilers(consumers, inputs).rename(columns={"number": "count"})
    listed["flow_m3h"] = gas_for_heat(MJ_PER_MWH * listed["output_mw"], lhv_kj_m3, listed["efficiency"])
    boilers = _with_equal_boilers(listed, consumers, houses["flow_m3h"])
    branches = size_pipework(boilers["flow_m3h"], houses["pressure_kpa"].loc[boilers.index], inputs)
    boilers = boilers.assign(feature=boilers.index, bore_mm=branches.bore_mm, size=branches.size)

    totals = (
        boilers[["output_mw", "flow_m3h"]].mul(boilers["count"], axis=0).groupby(level=0).sum(min_count=1)
    )
    header = size_pipework(houses["flow_m3h"], houses["pressure_kpa"], inputs)
    houses = houses.assign(
        output_mw=totals["output_mw"].reindex(houses.index).fillna(consumers["output_mw"]),
        boilers_m3h=totals["flow_m3h"].reindex(houses.index),
        **header._asdict(),
    )
    differs = (houses["boilers_m3h"] / houses["flow_m3h"] - 1).abs() > _MISMATCH
    report(findings, "boilers_differ", houses[differs], _differs)
    report(findings, "boilers_unlisted", houses[houses["boilers_m3h"].isna()], _unlisted)
    report(findings, "no_equipment", houses[houses["size"] == ""], _no_pipe)
    return houses, boilers


def _with_equal_boilers(listed: pd.DataFrame, consumers: pd.DataFrame, flow_m3h: pd.Series) -> pd.DataFrame:
    """A house that gives only the number of its boilers shares its output and its flow equally."""
    counted = consumers[(consumers["boilers"] == "") & consumers["boiler_count"].notna()]
    if counted.empty:
        return listed
    count = counted["boiler_count"].astype(int)
    equal = pd.DataFrame(
        {
            "model": "",
            "count": count,
            "output_mw": counted["output_mw"] / count,
            "efficiency": np.nan,
            "flow_m3h": flow_m3h.loc[counted.index] / count,
        }
    )
    return pd.concat([listed, equal]).sort_index(kind="stable") if len(listed) else equal


def _differs(house: Row) -> Text:
    return msg(
        "its boilers burn {boilers:.1f} m³/h, but the network and the header are calculated for {flow:.1f} "
        "m³/h. Unless some boilers stand by, clear demand_m3h and [quantity], or correct [boilers].",
        boilers=house.boilers_m3h,
        flow=house.flow_m3h,
    )


def _unlisted(_house: Row) -> Text:
    return msg("only the header is sized. Fill [boilers] or boiler_count to size each boiler's branch.")


def _no_pipe(house: Row) -> Text:
    return msg(
        "the header needs a bore of {bore:.0f} mm, more than any steel pipe of the catalogue. Raise "
        "outlet_kpa, or add a size with tables.extend.pipes.",
        bore=house.bore_mm,
    )
