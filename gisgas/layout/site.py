"""What a layout starts from: the clean inputs, of which the pipes may be none."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from geopandas import GeoDataFrame

from ..model.arrays import Bools, Objects
from ..model.errors import InputError, Problem
from ..model.project import Inputs, Project
from ..model.schema import SETTINGS_TABLE
from ..model.settings import Settings
from ..model.text import msg
from ..model.validation import validate, validate_layer
from ..network.graphs import marked


@dataclass(frozen=True, eq=False)
class Site:
    """`project` is as the user gave it. The other parts are validated, and share one CRS."""

    project: Project
    inputs: Inputs
    streets: GeoDataFrame
    barriers: GeoDataFrame

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    def in_metres(self, layer: GeoDataFrame) -> Objects:
        """The shapes of a validated layer on the ground, flat."""
        return self.inputs.ground.shapes_to_metres(shapely.force_2d(np.asarray(layer.geometry.values)))

    @cached_property
    def barrier_tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.make_valid(self.in_metres(self.barriers)))

    def is_barred(self, lines: Objects) -> Bools:
        """Whether each of these lines, in metres, meets a barrier."""
        return marked(len(lines), self.barrier_tree.query(lines, "intersects")[0])


def read_site(project: Project) -> Site:
    """Raises InputError with the problems of the layers and the settings."""
    has_pipes = project.pipes is not None and len(project.pipes) > 0
    inputs = validate(project, lead="pipes" if has_pipes else "streets")
    streets, barriers = (validate_layer(project, inputs, name) for name in ("streets", "barriers"))
    if inputs.settings["method.heights"] == "z":
        text = msg(
            "new pipes get no Z values. Lay out on level ground, with method.heights = none. Then give the "
            "design its heights, and calculate it again."
        )
        raise InputError(Problem(text, SETTINGS_TABLE, field="method.heights"))
    return Site(project, inputs, streets, barriers)
