"""A made-up village with no gas yet, to try a layout on. It is drawn anew each time, with seeded chance."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from geopandas import GeoDataFrame
from scipy.interpolate import CubicSpline
from shapely.affinity import affine_transform

from ..io.gpkg.connection import PathLike, removed_on_failure, require_suffix
from ..io.project_file import create_project
from ..model.project import Project
from ..model.text import Text, msg

_CRS, _ORIGIN = "EPSG:32637", (500_000, 5_900_000)
Places = list[tuple[int, int]]

# Each street is a smooth curve through its places, in metres. Streets join at the places that they share.
_HIGH_STREET = [(0, 300), (150, 310), (300, 340), (450, 350), (600, 335), (740, 320), (900, 330), (1020, 370)]
_BUILT_UP = {
    msg("High Street"): _HIGH_STREET,
    msg("Church Street"): [
        (150, 310),
        (160, 420),
        (230, 510),
        (360, 550),
        (500, 540),
        (590, 460),
        (600, 335),
    ],
    msg("Garden Street"): [
        (150, 310),
        (170, 200),
        (280, 130),
        (430, 120),
        (560, 170),
        (605, 250),
        (600, 335),
    ],
    msg("School Lane"): [(300, 340), (320, 450), (360, 550), (350, 660)],
    msg("Well Lane"): [(450, 350), (445, 240), (430, 120), (420, 10), (380, -70)],
    msg("Orchard Lane"): [(445, 240), (340, 230), (250, 240)],
    msg("Hill Street"): [(500, 540), (540, 640), (520, 750)],
    msg("River Street"): [(740, 320), (735, 430), (700, 540), (630, 620), (540, 640)],
    msg("Mill Street"): [(890, 110), (915, 220), (900, 330), (905, 440), (940, 530)],
    msg("Far Farms"): [(1450, 710), (1420, 620), (1370, 540), (1450, 490), (1540, 490)],
}
_OPEN_ROADS = {
    msg("Forest Road"): [(1020, 370), (1130, 440), (1260, 470), (1370, 540)],
    msg("Field Road"): [(230, 510), (140, 570), (30, 590), (-50, 660)],
}
_RIVER = [(760, -100), (810, 60), (790, 190), (820, 320), (825, 470), (780, 620), (800, 780)]
_RIVER_WIDTH_M, _BRIDGE_WIDTH_M = 18, 12
_SOURCE = (-45, 295)
_PLOT_M = 30
"""The distance between houses along a street."""


class _Building(NamedTuple):
    name: str | None
    kind: str
    storeys: str
    geometry: Any


@contextmanager
def staged_town(design: PathLike, *, lang: str = "en") -> Iterator[Path]:
    """The village as an input file, beside the design to be. It stays only if the block succeeds."""
    require_suffix(design)
    path = Path(design).with_stem(f"{Path(design).stem}_input")
    town = made_up_town(lang)
    with removed_on_failure(path):
        create_project(path, town.frames(), town.settings, lang=lang)
        yield path


def made_up_town(lang: str = "en") -> Project:
    """Streets, buildings, a boiler house, a river with one bridge, and a source at the western edge."""
    streets = {name.render(lang): _curve(places) for name, places in (_BUILT_UP | _OPEN_ROADS).items()}
    built_up = dict(list(streets.items())[: len(_BUILT_UP)])
    high_street = _curve(_HIGH_STREET)
    river = _curve(_RIVER).buffer(_RIVER_WIDTH_M / 2, cap_style="flat") - high_street.buffer(
        _BRIDGE_WIDTH_M / 2
    )
    boiler_house = _Building(
        msg("Boiler house").render(lang), "industrial", "1", _beside(high_street, 520, 50, 18, 12)
    )
    flats = [
        _Building(None, "apartments", "3", _beside(high_street, along_m, across_m, 44, 13))
        for along_m, across_m in ((355, 24), (415, 24), (475, 24), (375, -24))
    ]
    open_ground = shapely.union_all([*shapely.buffer(list(streets.values()), 9), river.buffer(25)])
    buildings = _with_houses([boiler_house, *flats], built_up, open_ground)
    source = {"name": [msg("Source").render(lang)], "outlet_kpa": 300.0}
    consumer = {"name": [boiler_house.name], "demand_m3h": 140.0}
    return Project(
        _layer({}, []),
        _layer(source, [shapely.Point(_SOURCE)]),
        consumers=_layer(consumer, [boiler_house.geometry.centroid]),
        buildings=_layer(
            {field: [getattr(each, field) for each in buildings] for field in ("name", "kind", "storeys")},
            [each.geometry for each in buildings],
        ),
        streets=_layer({"name": list(streets)}, list(streets.values())),
        barriers=_layer({"name": [msg("River").render(lang)]}, [river]),
        settings={"title.site": msg("A made-up village").render(lang), "method.material": "pe"},
    )


def _curve(places: Places) -> Any:
    spline = CubicSpline(np.arange(len(places)), places, bc_type="natural")
    return shapely.LineString(spline(np.linspace(0, len(places) - 1, 6 * len(places) - 5)).round(2))


def _beside(street: Any, along_m: float, left_m: float, length_m: float, depth_m: float) -> Any:
    """A rectangle that faces a street, with its middle this far along it and this far to its left."""
    here, ahead = shapely.get_coordinates(street.interpolate([along_m, along_m + 1]))
    cos, sin = (ahead - here) / np.hypot(*(ahead - here))
    outline = shapely.box(-length_m / 2, left_m - depth_m / 2, length_m / 2, left_m + depth_m / 2)
    return affine_transform(outline, [cos, -sin, sin, cos, *here])


def _with_houses(buildings: list[_Building], streets: dict[str, Any], open_ground: Any) -> list[_Building]:
    """The buildings, and those of each plot that keep off the open ground and their neighbours."""
    chance = np.random.default_rng(19)
    buildings = list(buildings)
    for name, street in streets.items():
        for building in _plots(name, street, chance):
            others = [each.geometry for each in buildings]
            is_crowded = shapely.dwithin(building.geometry, others, 4).any()
            if not is_crowded and not open_ground.intersects(building.geometry):
                buildings.append(building)
    return buildings


def _plots(name: str, street: Any, chance: np.random.Generator) -> Iterator[_Building]:
    """Houses on both sides of a street, some with a shed behind. A few plots are empty."""
    plots = [(along_m, side) for along_m in np.arange(15, street.length - 5, _PLOT_M) for side in (1, -1)]
    for number, (middle_m, side) in enumerate(plots, 1):
        if chance.random() < 0.1:
            continue
        along_m, back_m = middle_m + chance.uniform(-3, 3), chance.uniform(16, 20)
        outline = _beside(street, along_m, side * back_m, chance.uniform(9, 13), chance.uniform(8, 10))
        yield _Building(f"{name}, {number}", "house", "1" if chance.random() < 0.8 else "2", outline)
        if chance.random() < 0.4:
            yield _Building(None, "shed", "1", _beside(street, along_m + 5, side * (back_m + 15), 6, 4))


def _layer(fields: dict[str, Any], shapes: list[Any]) -> GeoDataFrame:
    placed = shapely.transform(np.array(shapes, dtype=object), lambda xy: (xy + _ORIGIN).round(2))
    return GeoDataFrame(fields, index=np.arange(len(shapes)) + 1, geometry=placed, crs=_CRS)


def made_up_notice(town: Path) -> Text:
    return msg("The village is made up. Its streets and buildings are in {file}.", file=str(town))


def what_to_try(town: Path, design: Path) -> list[Text]:
    other = design.with_stem(f"{design.stem}_one_stage")
    commands = (
        f'sheets "{design}" -o "{design.with_suffix("")}"',
        f'layout "{town}" -o "{other}" --scheme one-stage',
        f'compare "{design}" "{other}"',
    )
    return [
        Text("{notice} {next}", {"notice": made_up_notice(town), "next": msg("Try:")}),
        *(Text("  gisgas {command}", {"command": command}) for command in commands),
    ]
