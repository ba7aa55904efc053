"""The demand of a site as loads at points."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..demand.contours import outlines
from ..demand.estimate import Demand, estimate_demand
from ..demand.fits import is_metered
from ..demand.houses import sample_areas
from ..demand.metered import metered_addresses
from ..demand.metered_places import address_shares
from ..demand.quarter_demand import residents
from ..model.arrays import Floats
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs, Project
from ..model.text import msg
from ..model.validation import validate
from ..network.attach import points_in_metres
from ..network.build import build_network
from ..network.drawing import tier_codes
from ..network.graphs import marked, sum_by
from ..network.rings import points_in
from ..norms.gas import gas_properties


def list_loads(inputs: Inputs) -> pd.DataFrame:
    """A row for each consumer and each address that takes gas. A quarter with no address gets several rows,
    at points all over its area.

    The columns are those of `list_homes`, with `m3h`, `annual_m3`, the stated `tier` or −1, the least
    pressure that the load states, `need_kpa`, and `has_regulator`.
    """
    loads, figures = list_homes(inputs), _demand(inputs).addition.columns
    consumers, quarters = inputs["consumers"], inputs["quarters"]
    _refuse_quarters_with_no_area(loads, figures["quarters"]["calc_demand_m3h"], quarters)
    if is_metered(inputs):
        loads["share"] = _metered_shares(loads, figures["quarters"]["calc_demand_m3h"].to_numpy(), inputs)

    def by_load(of_consumers: pd.Series, of_quarters: pd.Series) -> Floats:
        values = [each.to_numpy(dtype=float, na_value=np.nan) for each in (of_consumers, of_quarters)]
        return np.append(values[0], values[1][loads["quarter"].to_numpy()[len(consumers) :]])

    def shared(of_consumers: str, of_quarters: str) -> Floats:
        whole = by_load(figures["consumers"][of_consumers], figures["quarters"][of_quarters])
        return np.asarray(whole * loads["share"])

    none = pd.Series(np.zeros(len(quarters)))
    loads = loads.assign(
        m3h=shared("calc_share_m3h", "calc_demand_m3h"),
        annual_m3=shared("calc_annual_m3", "calc_annual_m3"),
        tier=by_load(*(pd.Series(tier_codes(each["tier"])) for each in (consumers, quarters))).astype(int),
        need_kpa=by_load(consumers[["min_pressure_kpa", "outlet_kpa"]].max(axis=1), none),
        has_regulator=by_load(consumers["outlet_kpa"], none) > 0,
    )
    # A consumer that is turned off still gets a pipe, since a run would attach it to the nearest one.
    return loads[(loads["m3h"] > 0) | (loads["layer"] == "consumers")].reset_index(drop=True)


def list_homes(inputs: Inputs) -> pd.DataFrame:
    """The places of `list_loads`, the consumers first: `x` and `y` in metres, `homes`, and the `layer`,
    `feature` and `name`. `quarter` is the row of a place's quarter or −1, and `share` its part of that.
    """
    consumers, quarters, addresses = inputs["consumers"], inputs["quarters"], inputs["addresses"]
    shapes, xy = outlines(inputs), points_in_metres(inputs, "addresses")
    flats = addresses["flats"].fillna(1).to_numpy()
    address, quarter = points_in(shapes, xy)
    address, quarter = address[flats[address] > 0], quarter[flats[address] > 0]
    share = flats[address] / sum_by(quarter, flats[address], len(quarters))[quarter]
    parts = [
        _places("consumers", consumers, points_in_metres(inputs, "consumers"), consumer_homes(inputs)),
        _places("addresses", addresses.iloc[address], xy[address], flats[address]).assign(
            quarter=quarter, share=share
        ),
    ]
    bare = np.flatnonzero(~marked(len(quarters), quarter) & (shapely.area(shapes) > 0))
    if len(bare):
        row, xy = sample_areas(shapes[bare])
        share = 1 / np.bincount(row)[row]
        homes = (
            np.maximum(residents(quarters) / inputs.settings["layout.flat_residents"], 1)[bare[row]] * share
        )
        parts.append(
            _places("quarters", quarters.iloc[bare[row]], xy, homes).assign(quarter=bare[row], share=share)
        )
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def consumer_homes(inputs: Inputs) -> Floats:
    """Its flats, or its residents' homes; else 1. A regulator with no kind has its flats as its quantity."""
    consumers, flat_residents = inputs["consumers"], inputs.settings["layout.flat_residents"]
    kind, quantity = consumers["kind"].to_numpy(dtype=str), consumers["quantity"].to_numpy()
    has_flats = np.char.startswith(kind, "flats_") | ((kind == "") & consumers["outlet_kpa"].notna())
    homes = np.select(
        [has_flats, np.char.startswith(kind, "residents_")], [quantity, quantity / flat_residents], 1.0
    )
    return np.fmax(homes, 1.0)


def _metered_shares(loads: pd.DataFrame, quarter_m3h: Floats, inputs: Inputs) -> Floats:
    """The `share` of each place, where an address that has a meter takes its own load as it does in a run."""
    share, quarter = loads["share"].to_numpy(copy=True), loads["quarter"].to_numpy()
    rows = np.flatnonzero(loads["layer"] == "addresses")
    rows = rows[quarter_m3h[quarter[rows]] > 0]
    address = inputs["addresses"].index.get_indexer(loads["feature"].iloc[rows])
    metered = metered_addresses(inputs, Findings(inputs))
    share[rows] = address_shares(address, quarter[rows], quarter_m3h, metered, inputs)
    return share


def _places(layer: str, features: GeoDataFrame, xy: Floats, homes: Floats) -> pd.DataFrame:
    named = {"layer": layer, "feature": features.index.to_numpy(), "name": features["name"].to_numpy()}
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "homes": homes, **named, "quarter": -1, "share": 1.0})


def _demand(inputs: Inputs) -> Demand:
    """The demand as a run will find it once one network feeds all. A single pipe stands in for that."""
    line = inputs.ground.shapes_from_metres(shapely.linestrings([[(0, 0), (100, 0)]]))
    pipe = GeoDataFrame(geometry=line, crs=inputs.ground.crs)
    station = GeoDataFrame({"outlet_kpa": [3.0]}, geometry=shapely.get_point(line, 0), crs=pipe.crs)
    stand_in = validate(Project(pipe, station))
    layers = {**stand_in.layers, "consumers": inputs["consumers"].assign(tier="")}
    flat = replace(stand_in, layers=layers, ground=inputs.ground)
    network = build_network(flat, Findings(flat))[1]

    inputs = replace(inputs, layers={**inputs.layers, "pipes": stand_in["pipes"]})
    zones = (np.zeros(len(inputs[layer]), dtype=np.intp) for layer in ("quarters", "consumers"))
    return estimate_demand(
        inputs, gas_properties(inputs), network, next(zones), next(zones), Findings(inputs)
    )


def _refuse_quarters_with_no_area(loads: pd.DataFrame, m3h: pd.Series, quarters: GeoDataFrame) -> None:
    is_lost = (m3h.to_numpy() > 0) & ~np.isin(np.arange(len(quarters)), loads["quarter"])
    if is_lost.any():
        text = msg("it has demand but no outline, so no street can be found for it. Redraw it.")
        raise InputError(
            Problem(text, "quarters", fid, name) for fid, name in quarters["name"][is_lost].items()
        )
