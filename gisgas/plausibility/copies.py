"""Features that are there twice, told from several flats or risers that share a place."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ..model.arrays import Bools, Floats, Ints, Objects
from ..model.demand_terms import RESIDENTS
from ..model.findings import Findings
from ..model.spelling import fold
from ..model.text import msg
from ..network.attach import point_heights
from ..network.graphs import components, least_by, marked, max_by
from ..network.rings import points_in
from .town import Town

SAME_PLACE_M, SAME_NAME_M = 1.0, 30.0
"""How far apart two copies may lie, and two that alone share a name: one surveyed, one geocoded."""
SAME_FIGURE = 1.05
RISER_FLATS, RISER_M3H = 25, 15.0
"""The most that one riser feeds."""
PASTED_RUN = 3
SAME_OUTLINE = 0.8
_COPY_MARK = re.compile(r"\b(?:copy|копия|копія)\b|№", re.IGNORECASE)


class Points(NamedTuple):
    """What tells the features of a point layer apart, by row."""

    xy: Floats
    name: Objects
    figure: Floats
    """Its load or set point. One with none is nobody's copy."""
    unlike: Ints
    """Features that differ in this are different things, such as those on two storeys."""
    may_repeat: Bools
    """It is small enough for a flat or a riser, of which one building has several that are alike."""
    is_one_flat: Bools


def check_consumers(town: Town, findings: Findings) -> None:
    flow, quantity = town.loads.own_peak_m3h, town.column("consumers", "quantity")
    kind = town.column("consumers", "kind")
    is_small = (town.is_dwelling | (kind == "") | (kind == "heating")) & (flow <= RISER_M3H)
    storey = pd.factorize(np.round(np.nan_to_num(point_heights(town.inputs, "consumers"))))[0]
    # A stove and a boiler of one house are two kinds. A large load is the same however it is typed.
    small_kind = np.where(is_small, pd.factorize(kind)[0] + 1, 0)
    points = Points(
        town.consumer_xy,
        town.column("consumers", "name"),
        flow,
        storey * (small_kind.max(initial=0) + 1) + small_kind,
        is_small | (town.is_flats & (quantity <= RISER_FLATS)),
        town.is_flats & (quantity == 1),
    )
    _report(town, "consumers", _originals(points), findings)


def check_addresses(town: Town, findings: Findings) -> None:
    flats = np.nan_to_num(town.column("addresses", "flats"), nan=1.0)
    xy, name = town.points("addresses"), town.column("addresses", "name")
    points = Points(xy, name, flats, np.zeros(len(xy), dtype=np.intp), flats <= RISER_FLATS, flats == 1)
    _report(town, "addresses", _originals(points), findings)


def check_stations(town: Town, findings: Findings) -> None:
    """A standby line has a lower set point, and a second outlet other pipes, so neither is a copy."""
    xy, name = town.points("stations"), town.column("stations", "name")
    never = np.zeros(len(xy), dtype=bool)
    zone = town.network.zone[town.network.station_outlet]
    points = Points(xy, name, town.column("stations", "outlet_kpa"), zone, never, never)
    _report(town, "stations", _originals(points), findings)


def check_quarters(town: Town, findings: Findings) -> None:
    """A quarter that lies in another. One outline for the stoves and one for the heating is no copy."""
    rows = np.flatnonzero((town.loads.quarter_m3h > 0) & (shapely.area(town.contours.quarter_shapes) > 0))
    shapes = town.contours.quarter_shapes[rows]
    inner, outer = points_in(shapes, shapely.get_coordinates(shapely.point_on_surface(shapes)))
    area = np.round(shapely.area(shapes))
    is_smaller = (area[inner] < area[outer]) | ((area[inner] == area[outer]) & (inner > outer))
    inner, outer = inner[is_smaller], outer[is_smaller]
    common = shapely.area(shapely.intersection(shapes[inner], shapes[outer]))
    is_inside = common >= SAME_OUTLINE * area[inner]
    inner, outer = rows[inner[is_inside]], rows[outer[is_inside]]

    filled = np.column_stack([town.column("quarters", field) > 0 for field in (*RESIDENTS, "heated_area_m2")])
    filled |= (town.column("quarters", "demand_m3h") > 0)[:, None]
    tier = town.contours.quarter_tier
    is_same = (filled[inner] & filled[outer]).any(axis=1) & (tier[inner] == tier[outer])
    holder = dict(zip(inner[is_same], town.inputs["quarters"].index[outer[is_same]], strict=True))
    findings.add_each(
        "duplicate",
        "quarters",
        np.unique(inner[is_same]),
        lambda row: msg(
            "it lies on quarter {other}, and the loads of both count. Delete one, or redraw them apart.",
            other=findings.called("quarters", holder[row]),
        ),
    )


def check_valves(town: Town, findings: Findings) -> None:
    """Copies of a valve do no harm until one of them is closed."""
    joint, closed = town.network.valve_joint, town.column("valves", "closed")
    is_shut = marked(town.network.node_count, joint[closed & (joint >= 0)])
    text = msg("it is open, but a closed valve stands at the same place and shuts the pipe. Delete one.")
    findings.add_each("contradiction", "valves", ~closed & (joint >= 0) & is_shut[joint], text)


def _report(town: Town, layer: str, original: Ints, findings: Findings) -> None:
    findings.add_each(
        "duplicate",
        layer,
        original != np.arange(len(original)),
        lambda row: msg(
            "it looks like a copy of feature {other}, and both count. "
            "Delete one, or give them different names if both are real.",
            other=findings.called(layer, town.inputs[layer].index[original[row]]),
        ),
    )


def _originals(points: Points) -> Ints:
    """For each row, the first row that it is a copy of, or else itself."""
    original = np.arange(len(points.xy))
    if len(original) < 2:
        return original
    # Equal points are searched for once, or a tower block's flats would make millions of pairs.
    spot, spots = pd.factorize(np.round(points.xy[:, 0], 2) + 1j * np.round(points.xy[:, 1], 2))
    place = _places(np.column_stack([spots.real, spots.imag]), spot[_namesakes(points)])[spot]
    rows = np.flatnonzero((np.bincount(place)[place] > 1) & (points.figure > 0))
    if not len(rows):
        return original
    alike = _with_like_figures(_labels(place[rows], points.unlike[rows]), points.figure[rows])
    name = _with_blanks_named(alike, _name_codes(points.name[rows]))
    group = _labels(alike, name)

    # A name that many features have, such as a street's, tells nothing about two of them.
    spelling = pd.factorize(points.name)[0]
    is_rare = (np.bincount(spelling)[spelling] <= 2) | (points.name == "")
    is_named_pair = (np.bincount(group)[group] == 2) & (name >= 0) & (is_rare & ~points.is_one_flat)[rows]
    is_copy = ~points.may_repeat[rows] | is_named_pair | _are_pasted(_labels(group, spot[rows]))
    first = rows[least_by(group, rows)]
    original[rows[is_copy]] = first[group[is_copy]]
    return original


def _places(xy: Floats, namesakes: Ints) -> Ints:
    """A label for each point, equal for those that stand together and for each pair of namesakes."""
    tree = cKDTree(xy, balanced_tree=False, compact_nodes=False)
    pairs = np.concatenate([tree.query_pairs(SAME_PLACE_M, output_type="ndarray"), namesakes])
    return components(len(xy), pairs[:, 0], pairs[:, 1])


def _namesakes(points: Points) -> Ints:
    """Pairs of rows near each other that alone share a name. Two halves of a house honestly do."""
    named = np.flatnonzero((points.name != "") & ~points.may_repeat)
    code = pd.factorize(_name_codes(points.name[named]))[0]
    twice = np.flatnonzero(np.bincount(code)[code] == 2)
    pairs = named[twice[np.argsort(code[twice], kind="stable")]].reshape(-1, 2)
    return pairs[np.hypot(*(points.xy[pairs[:, 0]] - points.xy[pairs[:, 1]]).T) <= SAME_NAME_M]


def _spelt_alike(name: str) -> str:
    """A key that is equal for two spellings of one name.

    >>> _spelt_alike("Котельная №1 (копия)") == _spelt_alike("котельная 1")
    True
    """
    return fold(_COPY_MARK.sub("", name))


def _name_codes(names: Objects) -> Ints:
    """A number for each name, equal for its spellings; −1 for no name."""
    code, distinct = pd.factorize(names)
    keys = np.array([_spelt_alike(name) or None for name in distinct], dtype=object)
    return pd.factorize(keys)[0][code]


def _with_blanks_named(group: Ints, name: Ints) -> Ints:
    """A feature with no name may be the copy of any, so it takes a name from its group."""
    return np.where(name >= 0, name, max_by(group, name, len(group), -1)[group]).astype(np.intp)


def _labels(first: Ints, second: Ints) -> Ints:
    """A label for each distinct pair, counted from 0 in the order in which they first occur."""
    return pd.factorize(first * (second.max() + 2) + second + 1)[0]


def _with_like_figures(group: Ints, figure: Floats) -> Ints:
    """The groups, parted wherever their sorted figures differ by more than rounding would."""
    order = np.lexsort((figure, group))
    is_next = (np.diff(group[order]) != 0) | (figure[order][1:] > SAME_FIGURE * figure[order][:-1])
    parted = np.zeros(len(group), dtype=np.intp)
    parted[order[1:]] = np.cumsum(is_next)
    return parted


def _are_pasted(group: Ints) -> Bools:
    """The rows of a block that repeats earlier places in their order. A building's flats follow each other.

    >>> _are_pasted(np.array([0, 0, 1, 2, 0, 1, 2])).tolist()
    [False, False, False, False, True, True, True]
    """
    starts = np.diff(group, prepend=-1) != 0
    run, label = np.cumsum(starts) - 1, group[starts]
    is_repeat = label <= np.maximum.accumulate(np.concatenate([[-1], label[:-1]]))
    goes_on = np.concatenate([[False], is_repeat[:-1] & is_repeat[1:] & (np.diff(label) == 1)])
    block = np.cumsum(~goes_on)
    return (is_repeat & (np.bincount(block)[block] >= PASTED_RUN))[run]
