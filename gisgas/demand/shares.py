"""Each consumer's share of the peak demand, where its flats peak together with those of others."""

from dataclasses import replace

import numpy as np

from ..model.arrays import Bools
from ..network.network import Network
from .flats import Flats
from .pools import Pooled, Pools
from .terms import Norms, Term, hours_of


def pool_flats(terms: list[Term], network: Network, norms: Norms) -> tuple[list[Term], tuple[Flats, ...]]:
    """The consumers' terms with the K_sim of their pools, and the flats of each kind that is pooled.

    Annual figures stay as each consumer has them alone.
    """
    is_attached = network.consumer_node >= 0
    kinds = {
        kind: _flats(kind, terms, is_attached, norms)
        for kind in dict.fromkeys(term.kind for term in terms if _can_pool(term, norms))
    }
    kinds = {kind: flats for kind, flats in kinds.items() if len(flats.rows) > 1}
    if not kinds:
        return terms, ()

    pools, terms = Pools(network, in_service=np.ones(len(network.station_outlet), dtype=bool)), list(terms)
    for kind, flats in kinds.items():
        pooled = pools.pooled(flats)
        kinds[kind] = replace(flats, share_factor=pooled.factor)
        count, factor = np.full((2, len(is_attached)), np.nan)
        count[flats.rows] = np.where(pooled.flats > flats.count, pooled.flats, np.nan)
        factor[flats.rows] = pooled.factor
        for number, term in enumerate(terms):
            if term.kind == kind and _can_pool(term, norms):
                terms[number] = _in_pool(term, Pooled(count[term.rows], factor[term.rows]))
    return terms, tuple(kinds.values())


def _can_pool(term: Term, norms: Norms) -> bool:
    """Appliances with one K_sim for any number of flats, such as heating boilers, simply add."""
    return (
        term.formula == "appliances"
        and norms.settings["demand.simultaneity"] == "section"
        and norms.simultaneity[term.kind]["factor"].nunique() > 1
    )


def _flats(kind: str, terms: list[Term], is_attached: Bools, norms: Norms) -> Flats:
    """The flats of this kind that stand on the network, each consumer still with its own K_sim."""
    own = [term for term in terms if term.kind == kind and _can_pool(term, norms)]
    rows, count, rated_m3h, factor, scale = (
        np.concatenate([getattr(term, figure) for term in own])
        for figure in ("rows", "quantity", "norm", "factor", "scale")
    )
    kept, table = is_attached[rows] & (count > 0), norms.simultaneity[kind]
    return Flats(
        group=own[0].group,
        table_flats=table["flats"].to_numpy(dtype=float),
        table_factor=table["factor"].to_numpy(dtype=float),
        rows=rows[kept],
        count=count[kept],
        rated_m3h=(rated_m3h * scale)[kept],
        share_factor=factor[kept],
    )


def _in_pool(term: Term, pooled: Pooled) -> Term:
    """`pooled` goes by the term's rows, with a count of NaN for a consumer that stands alone."""
    factor = np.where(np.isnan(pooled.flats), term.factor, pooled.factor)
    peak_m3h = factor * term.norm * term.quantity
    hours = hours_of(term.annual_m3, peak_m3h)
    peak_m3h = peak_m3h * term.scale
    return replace(term, factor=factor, peak_m3h=peak_m3h, peak_hours=hours, pooled_flats=pooled.flats)
