"""The demand that a layout adds to the existing pipes."""

import numpy as np
import pandas as pd

from ...model.arrays import Bools, Floats
from ...model.errors import InputError, Problem
from ...model.text import msg
from ...network.graphs import sum_by
from ...network.polylines import MAP
from ...operations.tapping import segments_with_gas
from ...workflow.prepared import Prepared


def list_new_quarters(loads: pd.DataFrame, quarters: pd.Index) -> pd.Series:
    """By the feature id of each quarter that takes no gas today, whether an existing pipe is to serve it."""
    by_quarter = loads[loads["quarter"] >= 0].groupby("quarter")[["is_today", "is_served"]].any()
    new = by_quarter[~by_quarter["is_today"]]
    return pd.Series(new["is_served"].to_numpy(dtype=bool), quarters[new.index.to_numpy(dtype=np.intp)])


def added_flows(prepared: Prepared, is_new: Bools, new_quarters: pd.Series | None) -> Floats:
    """By segment, the m³/h that an old one gives to the new quarters that it is to serve.

    Raises InputError where a run would draw any new quarter from an old pipe that has no gas.
    """
    if new_quarters is None or is_new.all():
        return np.zeros(len(is_new))
    is_dead = ~is_new & ~segments_with_gas(prepared.case)
    _refuse_dead_pipes(prepared, _flows(prepared, new_quarters.index) * is_dead)
    return _flows(prepared, new_quarters.index[new_quarters.to_numpy()]) * ~is_new


def _flows(prepared: Prepared, quarters: pd.Index) -> Floats:
    """By segment, what these quarters take: the mean of the loads along the pipes and at the addresses."""
    loads = prepared.by_addresses or prepared.case.loads
    placement, addresses = loads.placement, loads.placement.addresses
    m3h = loads.quarter_m3h * prepared.inputs["quarters"].index.isin(quarters)
    count = placement.to_segments.shape[0]
    at_addresses = sum_by(addresses.segment, addresses.flow_m3h * m3h[addresses.quarter], count)
    has_addresses = np.isin(np.arange(len(m3h)), addresses.quarter)
    address_share = 1.0 if prepared.inputs.settings["method.offtakes"] == "addresses" else 0.5
    along = placement.to_segments @ (placement.from_quarters @ (m3h * (1 - address_share * has_addresses)))
    return np.asarray(along + address_share * at_addresses)


def _refuse_dead_pipes(prepared: Prepared, lost_m3h: Floats) -> None:
    network, pipes = prepared.case.network, prepared.inputs["pipes"]
    segments = np.flatnonzero(lost_m3h > 0)
    segments = segments[np.unique(network.pipe[segments], return_index=True)[1]]
    places = network.lines.vertex_at(network.lines.position_along(segments, 0.5))[:, MAP]
    problems = []
    for row, place in zip(network.pipe[segments], places, strict=True):
        text = msg(
            "it is closed or has no gas, and a run would draw new homes from it, near {at}. "
            "Open it, join it to the network, or delete it so that a new pipe is laid.",
            at="{:.9g}, {:.9g}".format(*place),
        )
        problems.append(Problem(text, "pipes", int(pipes.index[row]), pipes["name"].iloc[row]))
    if problems:
        raise InputError(problems)
