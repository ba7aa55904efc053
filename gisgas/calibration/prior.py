"""What is believed of the loads before any gauge is read: neighbours err alike, and each a little alone."""

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, Ints

_SYSTEM, _AREAS, _ALONE = 0.35, 0.40, 0.25
"""Shares of a load's variance: common to its supply zone, common to its surroundings, and its own."""
_FINEST_M = 300.0
_MOST_GRIDS = 6


def load_root(xy: Floats, supply_zone: Ints) -> tuple[sparse.csr_matrix, int]:
    """The matrix that turns independent unit errors into those of loads at these places, each of variance 1.

    Areas are the cells of several square grids, each twice as fine as the last. A load follows the four
    corners of its cell by their nearness. Loads of two supply zones share nothing.
    Also the number of local errors, which come before those of whole supply zones.
    """
    count = len(xy)
    if not count:
        return sparse.csr_matrix((0, 0)), 0
    zone = np.unique(supply_zone, return_inverse=True)[1]
    xy = xy - xy.min(axis=0)
    spacings_m = max(xy.max(), 2 * _FINEST_M) / 2.0 ** np.arange(1, _MOST_GRIDS + 1)
    spacings_m = spacings_m[spacings_m >= _FINEST_M]
    blocks = [
        *(np.sqrt(_AREAS / len(spacings_m)) * _corners(xy / spacing, zone) for spacing in spacings_m),
        np.sqrt(_ALONE) * sparse.identity(count),
    ]
    systems = sparse.csr_matrix((np.full(count, np.sqrt(_SYSTEM)), (np.arange(count), zone)))
    return sparse.hstack([*blocks, systems], format="csr"), sum(block.shape[1] for block in blocks)


def _corners(cells: Floats, zone: Ints) -> sparse.csr_matrix:
    """For places given in cells of a grid, the weights of the corners around each. Their squares sum to 1."""
    side = int(cells.max()) + 2
    offsets = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    corners = np.floor(cells).astype(np.int64)[:, None] + offsets
    weights = (1 - np.abs(cells[:, None] - corners)).prod(axis=2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    keys = (zone[:, None] * side + corners[..., 0]) * side + corners[..., 1]
    columns = np.unique(keys.ravel(), return_inverse=True)[1]
    return sparse.csr_matrix((weights.ravel(), (np.repeat(np.arange(len(cells)), 4), columns)))
