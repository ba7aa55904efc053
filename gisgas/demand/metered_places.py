"""Where metered addresses draw their gas."""

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import msg
from ..network.attach import points_in_metres
from ..network.graphs import sum_by
from ..network.network import Network
from .contours import takes_load
from .loads import ByKind
from .metered import MeteredAddresses, fitted_terms
from .scaling import own_factors, stated_factor


def address_shares(
    address: Ints, quarter: Ints, quarter_m3h: Floats, metered: MeteredAddresses, inputs: Inputs
) -> Floats:
    """For these pairs of an address and a quarter that holds it, the address's share of the quarter's load.

    A metered address takes its own load. The rest goes by flats to the others, or lacking them to all.
    """
    count, settings = len(quarter_m3h), inputs.settings
    flats = inputs["addresses"]["flats"].fillna(1).to_numpy()
    own_m3h, own_quarter = np.zeros(len(flats)), np.full(len(flats), -1)
    own_quarter[metered.inside.rows] = metered.quarter
    for term in fitted_terms(metered.inside, settings):
        own_m3h[term.rows] += term.peak_m3h * stated_factor(term.group, settings)
    own_m3h = (
        np.where(own_quarter[address] == quarter, own_m3h[address], 0)
        * own_factors(inputs["quarters"])[quarter]
    )
    own_share = own_m3h / quarter_m3h[quarter]
    own_share /= np.maximum(sum_by(quarter, own_share, count), 1)[quarter]

    weight = np.where(own_quarter[address] < 0, flats[address], 0)
    weight = np.where(sum_by(quarter, weight, count)[quarter] > 0, weight, flats[address])
    rest = np.maximum(1 - sum_by(quarter, own_share, count), 0)
    return np.asarray(
        own_share + rest[quarter] * weight / np.maximum(sum_by(quarter, weight, count), 1)[quarter]
    )


def stray_path_flows(metered: MeteredAddresses, network: Network, inputs: Inputs) -> ByKind:
    """By kind and by pipe, the loads of the metered addresses in no quarter: each along its nearest pipe."""
    strays, pipes = metered.strays, inputs["pipes"]
    if not len(strays.rows):
        return {}
    is_lowest = network.tier == network.tier.min()
    allowed = is_lowest & takes_load(network, inputs)
    xy = points_in_metres(inputs, "addresses")[strays.rows]
    hits = network.lines.nearest(xy, allowed if allowed.any() else is_lowest, (~network.open).astype(int))
    pipe = network.pipe[hits.line]
    return {
        term.group: sum_by(pipe, term.peak_m3h * stated_factor(term.group, inputs.settings), len(pipes))
        * own_factors(pipes)
        for term in fitted_terms(strays, inputs.settings)
    }


def warn_of_strays(metered: MeteredAddresses, findings: Findings) -> None:
    text = msg(
        "it is metered but lies in no quarter, so it replaces no estimate, and its load is spread along the "
        "nearest pipe. Move it into its quarter, or enter it as a consumer."
    )
    findings.add_each("address_outside", "addresses", metered.strays.rows, text)
