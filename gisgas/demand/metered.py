"""Metered loads, and the estimates that they replace.

A consumer's fit replaces its own estimate, and an address's its share of its quarter's.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from geopandas import GeoDataFrame

from ..model.arrays import Bools, Floats, Ints, Json
from ..model.billing import design_degrees
from ..model.demand_terms import METERED
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.settings import Settings
from ..model.text import msg
from ..network.attach import points_in_metres
from ..network.graphs import least_by, marked, sum_by
from ..network.rings import points_in
from .consumer_demand import kind_groups
from .contours import outlines
from .fits import Fits, stored_fits
from .loads import ByKind
from .quarter_demand import residents
from .terms import Norms, Term, hours_of, total

_HOUSE_M3H = 10.0
"""A consumer of no kind that takes no more than this is taken for a house."""
_MOST_RESIDENTS_A_FLAT = 8
_YEAR_DAYS = 365


class MeteredAddresses(NamedTuple):
    """`inside` are those in quarters, and `quarter` is the row of each one's. `strays` are in none."""

    inside: Fits
    quarter: Ints
    strays: Fits
    share: Floats
    """By quarter, the share of its flats that are metered."""
    flats: Floats
    """By quarter, those of all its addresses."""


def metered_addresses(inputs: Inputs, findings: Findings) -> MeteredAddresses:
    fits, count = stored_fits(inputs, "addresses", findings), len(inputs["quarters"])
    if not len(fits.rows) or not count:
        return MeteredAddresses(
            fits.only(fits.rows[:0]), fits.rows[:0], fits, np.zeros(count), np.zeros(count)
        )
    address, quarter = points_in(outlines(inputs), points_in_metres(inputs, "addresses"))
    flats = inputs["addresses"]["flats"].fillna(1).to_numpy()[address]
    all_flats = sum_by(quarter, flats, count)
    share = sum_by(quarter, flats * np.isin(address, fits.rows), count) / np.maximum(all_flats, 1)
    own = _one_quarter_each(address, quarter, len(inputs["addresses"]))[fits.rows]
    return MeteredAddresses(fits.only(own >= 0), own[own >= 0], fits.only(own < 0), share, all_flats)


def _one_quarter_each(point: Ints, quarter: Ints, count: int) -> Ints:
    """By point, the first quarter that holds it, or −1."""
    own, firsts = np.full(count, -1), least_by(point, quarter)
    own[point[firsts]] = quarter[firsts]
    return own


def fitted_terms(fits: Fits, settings: Settings, base_group: str = "households") -> list[Term]:
    """The base and the heating of each fit: the volume of this case's day × the peak hour's share."""
    if not len(fits.rows):
        return []
    degrees, share = design_degrees(settings), settings["demand.peak_hour_share"]
    if settings["demand.outdoor_c"] is not None:
        degrees = max(settings["demand.heating_below_c"] - settings["demand.outdoor_c"], 0.0)
    slope = fits.slope_m3_degree_day
    heating_group = base_group if base_group == "boiler_houses" else "heating"
    parts = (
        (base_group, fits.base_m3_day, fits.base_m3_day * _YEAR_DAYS),
        (heating_group, slope * degrees, np.where(slope > 0, slope * fits.year_degree_days, 0.0)),
    )
    return [
        Term(
            fits.rows,
            "",
            group,
            formula,
            day * share,
            year,
            day,
            share,
            peak_hours=hours_of(year, day * share),
        )
        for formula, (group, day, year) in zip(METERED, parts, strict=True)
    ]


def of_metered_consumers(fits: Fits, consumers: GeoDataFrame, norms: Norms) -> list[Term]:
    """A consumer's base keeps the group of its kind. That of a heated house is its household's."""
    groups = consumers["kind"].map(kind_groups(norms)).replace("heating", "households").to_numpy()[fits.rows]
    return [
        term
        for group in dict.fromkeys(groups)
        for term in fitted_terms(fits.only(groups == group), norms.settings, group)
    ]


def with_metered_houses(
    estimated: list[Term],
    addresses: MeteredAddresses,
    consumers: Fits,
    inputs: Inputs,
    norms: Norms,
    findings: Findings,
) -> list[Term]:
    """The quarters' terms, less what is metered, with the loads of their metered addresses."""
    count = len(inputs["quarters"])
    if not count or not len(addresses.quarter) + len(consumers.rows):
        return estimated
    estimate_m3h = total(estimated, "peak_m3h", count)
    _warn_of_missing_addresses(addresses, estimate_m3h > 0, inputs, findings)
    left = 1 - addresses.share
    houses_m3h = _houses_as_consumers(consumers, estimate_m3h * left > 0, inputs, norms, findings)
    left = np.maximum(left - houses_m3h / np.where(estimate_m3h > 0, estimate_m3h, np.inf), 0)
    terms = [_reduced(term, left[term.rows]) for term in estimated if left[term.rows].any()]
    return terms + [
        _added_up(term, addresses.quarter) for term in fitted_terms(addresses.inside, inputs.settings)
    ]


def _reduced(term: Term, share: Floats) -> Term:
    """The term with this share of each row's figures, and without the rows that have none left."""
    kept = share > 0
    by_row = {name: values[kept] for name, values in vars(term).items() if np.ndim(values)}
    amounts = ("peak_m3h", "annual_m3", "quantity")
    return replace(term, **by_row | {name: (getattr(term, name) * share)[kept] for name in amounts})


def _added_up(term: Term, quarter: Ints) -> Term:
    """A term of addresses as one of their quarters."""
    rows, own = np.unique(quarter, return_inverse=True)
    peak, year, day = (sum_by(own, getattr(term, name), 0) for name in ("peak_m3h", "annual_m3", "quantity"))
    return replace(term, rows=rows, peak_m3h=peak, annual_m3=year, quantity=day, peak_hours=np.nan)


def _houses_as_consumers(
    fits: Fits, is_estimated: Bools, inputs: Inputs, norms: Norms, findings: Findings
) -> Floats:
    """By quarter, the design peak of the houses in or beside it that are consumers only to carry a meter.

    The quarter's figures stood for those. A consumer with figures of its own was beside the quarter already.
    """
    these, peak_m3h = inputs["consumers"].iloc[fits.rows], fits.design_m3h(inputs.settings)
    point, quarter = _in_or_beside_quarters(points_in_metres(inputs, "consumers")[fits.rows], inputs)
    own = _one_quarter_each(point[is_estimated[quarter]], quarter[is_estimated[quarter]], len(these))
    is_dwelling = these["kind"].map(kind_groups(norms)).isin(["households", "heating"]).to_numpy()
    is_house = (own >= 0) & (is_dwelling | ((these["kind"] == "").to_numpy() & (peak_m3h <= _HOUSE_M3H)))
    has_figures = these[["demand_m3h", "quantity", "annual_m3"]].notna().any(axis=1).to_numpy()

    text = msg(
        "it is metered, and adds to the quarter that it stands in or beside, since it has a demand of "
        "its own. If the quarter's figures count it too, enter it as an address."
    )
    findings.add_each("counted_twice", "consumers", fits.rows[is_house & has_figures], text)
    text = msg(
        "its metered load is taken off the quarter that it stands in or beside, as one of its houses. "
        "As an address it would replace its whole share. If it is no such house, give it a kind or a demand."
    )
    findings.add_each("metered_in_quarter", "consumers", fits.rows[is_house & ~has_figures], text)
    return sum_by(own[is_house & ~has_figures], peak_m3h[is_house & ~has_figures], len(is_estimated))


def _in_or_beside_quarters(xy: Floats, inputs: Inputs) -> tuple[Ints, Ints]:
    """Pairs of a point and a quarter that holds it, or else the nearest within `demand.frontage_m`.

    A house is often drawn where it is tapped, on the street's pipe.
    """
    shapes = outlines(inputs)
    point, quarter = points_in(shapes, xy)
    outside = np.flatnonzero(~marked(len(xy), point) & np.isfinite(xy).all(axis=1))
    near, nearest = shapely.STRtree(shapes).query_nearest(
        shapely.points(xy[outside]), max_distance=inputs.settings["demand.frontage_m"]
    )
    return np.append(point, outside[near]), np.append(quarter, nearest)


def _warn_of_missing_addresses(
    addresses: MeteredAddresses, is_estimated: Bools, inputs: Inputs, findings: Findings
) -> None:
    """A few metered addresses must not pass for all the houses of a quarter."""
    people = residents(inputs["quarters"])
    findings.add_each(
        "few_addresses",
        "quarters",
        is_estimated & (addresses.share > 0) & (people > _MOST_RESIDENTS_A_FLAT * addresses.flats),
        lambda row: msg(
            "it has {residents:.0f} residents, but its addresses have only {flats:.0f} flats, so the "
            "metered ones replace {share:.0f} % of its demand. Add its other addresses, or fill their "
            "[flats].",
            residents=people[row],
            flats=addresses.flats[row],
            share=100 * addresses.share[row],
        ),
    )


def summarise_meters(
    consumers: Fits, addresses: MeteredAddresses, terms: list[Term], of_strays: ByKind
) -> Json:
    """The `meters` part of the demand's summary. `terms` are those of all the quarters and consumers."""
    stray_m3h = float(sum(m3h.sum() for m3h in of_strays.values()))
    return {
        "consumers": len(consumers.rows),
        "addresses": len(addresses.inside.rows) + len(addresses.strays.rows),
        "peak_m3h": stray_m3h + sum(float(term.peak_m3h.sum()) for term in terms if term.formula in METERED),
        "outside_quarters_m3h": stray_m3h,
    }
