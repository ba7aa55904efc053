"""From streets as they were surveyed to the graph along which pipes may go."""

import numpy as np
import shapely

from ..model.arrays import Json
from .site import Site
from .streets import Streets


def read_streets(site: Site) -> tuple[Streets, Json]:
    """The graph, and a summary of what was joined and left out."""
    drawn = site.in_metres(site.streets)
    lines = shapely.get_parts(shapely.union_all(drawn, grid_size=0.01))
    lines = lines[~site.is_barred(lines)]
    row = shapely.STRtree(drawn).nearest(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    factor = np.nan_to_num(site.streets["cost_factor"].to_numpy(), nan=1.0)
    return Streets.of(lines, site.streets["name"].to_numpy()[row], factor[row]), {}
