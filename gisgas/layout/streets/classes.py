"""What each feature of `streets` is to a layout, by its class and by whether it is a bridge or a tunnel."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...model.arrays import Bools, Floats, Ints, Objects
from ...model.numerals import likely_number
from ...model.spelling import fold
from ...model.synonyms import BOOLEANS
from ...model.topics.streets import USES
from ...network.graphs import pick
from ...norms.tables import load_table
from ..site import Site

STREET, LANE, PATH, NO_PIPE = range(len(USES))
_ON_THE_GROUND = frozenset(map(fold, ["", "0", "nan", "none", "building_passage"]))
"""OpenStreetMap calls an archway through a house a tunnel, though it passes under no barrier."""
_HIGHEST_LEVEL = 5


@dataclass(frozen=True, eq=False)
class Ways:
    """Each array goes by row of the layer."""

    name: Objects
    highway: Objects
    is_known: Bools
    """Whether the class is empty or in the table. Any other is taken for an ordinary street."""
    use: Ints
    cost_factor: Floats
    level: Ints
    is_off_ground: Bools
    """Whether it is a bridge or a tunnel, which passes barriers and serves no load."""

    def and_again_as_paths(self) -> "Ways":
        """These rows, and after them the same with no more use than a path has."""
        twice = Ways(**{name: np.tile(column, 2) for name, column in vars(self).items()})
        return replace(twice, use=np.append(self.use, np.maximum(self.use, PATH)))


def classify(site: Site) -> Ways:
    """A typed cost factor is final, and lets a pipe along a class that otherwise takes none."""
    streets, table = site.streets, load_table("street_classes", site.inputs.tables)
    table = table.set_axis([name.lower() for name in table["highway"]], axis=0)
    table = table[~table.index.duplicated(keep="last")]
    uses, factors = pd.Index(list(USES)).get_indexer(table["use"]), table["cost_factor"].fillna(1).to_numpy()

    highway = np.array([_first_class(cell) for cell in streets["highway"]], dtype=object)
    listed = table.index.get_indexer(highway)
    use, factor = pick(uses, listed, STREET), pick(factors, listed, 1.0)
    is_bridge, is_tunnel = _says_yes(streets["bridge"]), _says_yes(streets["tunnel"])
    for kind, rows in (("bridge", is_bridge), ("tunnel", is_tunnel)):
        if kind in table.index:
            factor[rows] *= factors[table.index.get_loc(kind)]
            use[rows] = np.maximum(use[rows], uses[table.index.get_loc(kind)])

    typed = streets["cost_factor"].to_numpy()
    is_typed = ~np.isnan(typed)
    level = np.array([_level(cell) for cell in streets["layer"]], dtype=np.intp)
    return Ways(
        name=streets["name"].to_numpy(dtype=object),
        highway=highway,
        is_known=(listed >= 0) | (highway == ""),
        use=np.where(is_typed, np.minimum(use, PATH), use),
        cost_factor=np.where(is_typed, typed, factor),
        level=np.where(level != 0, level, is_bridge.astype(np.intp) - is_tunnel),
        is_off_ground=is_bridge | is_tunnel,
    )


def _first_class(cell: str) -> str:
    """Where ways were merged, a cell lists their classes: `['residential', 'service']` or `path;track`."""
    return re.split("[;,]", cell)[0].strip("[]'\" ").lower()


def _says_yes(cells: pd.Series) -> Bools:
    """A kind, such as `viaduct`, is a yes too."""
    codes, words = pd.factorize(cells.to_numpy(dtype=object))
    answers = [fold(word) not in _ON_THE_GROUND and BOOLEANS.get(fold(word), True) for word in words]
    return np.array(answers, dtype=bool)[codes]


def _level(cell: str) -> int:
    """0 for what is no level: QGIS and CAD programs also write a column `layer`, with a layer's name."""
    number = likely_number(cell) if cell else None
    return round(number) if number is not None and abs(number) <= _HIGHEST_LEVEL else 0
