"""A small town with every kind of feature, and scenarios for it."""

from dataclasses import replace

import pandas as pd

from tests.drawing import consumer, pipe, point, project, quarter, station

COLUMNS = ["scenario", "layer", "feature", "field", "value"]


def two_stations(**settings):
    """A medium main that feeds two stations on one low ring, which has a dead end and a closed extension.

    Pipes 1 and 2 are the main, 3 to 6 the ring, 7 the dead end and 8 the extension.
    """
    ring = [(0, 0), (400, 0), (400, 200), (0, 200), (0, 0)]
    pipes = [
        pipe((-300, -100), (0, 0), tier="medium", size="63x5.8"),
        pipe((-300, -100), (700, -100), (400, 200), tier="medium", size="63x5.8"),
        *(pipe(ring[i], ring[i + 1], tier="low") for i in range(4)),
        pipe((0, 200), (-150, 200), tier="low", size="63x3.6", path_flow_m3h=6.0),
        pipe((-150, 200), (-150, 400), tier="low", size="63x3.6", path_flow_m3h=0.0, closed=True),
    ]
    flats = {"kind": "flats_stove4", "rated_m3h": 1.2, "tier": "low"}
    return project(
        pipes,
        [station(-300, -100, 250, name="GRS"), station(0, 0, name="West"), station(400, 200, name="East")],
        {"climate.heating_design_c": -30, "climate.indoor_c": 20, "topology.reach_m": 1, **settings},
        valves=[
            point(x, y, name=f"V{n}", closed=False) for n, x, y in ((1, 200, 0), (2, 200, 200), (3, -50, 200))
        ],
        quarters=[
            quarter(10, 10, 190, 190, residents_heater=300, heated_area_m2=4000),
            quarter(210, 10, 390, 190, 40.0),
        ],
        consumers=[
            consumer(-150, 200, quantity=20, **flats),
            consumer(-100, 200, quantity=10, **flats),
            consumer(700, -100, kind="boiler_house", quantity=2.0, tier="medium"),
            consumer(-150, 400, 8.0, tier="low", load_factor=0.0),
        ],
        addresses=[point(30, 30), point(100, 180), point(300, 20), point(380, 100)],
    )


def with_scenarios(town, *rows):
    table = pd.DataFrame(list(rows), columns=COLUMNS, index=pd.RangeIndex(1, len(rows) + 1), dtype=object)
    return replace(town, tables={**town.tables, "gisgas_scenarios": table})


def by_hand(town, *changes):
    """The same changes as (layer, feature, field, value), made in the frames themselves."""
    for layer, feature, field, value in changes:
        if layer is None:
            town = replace(town, settings={**town.settings, field: value})
            continue
        frame = getattr(town, layer).copy()
        frame[field] = frame[field].astype(object) if field in frame else None
        frame.loc[feature, field] = value
        town = replace(town, **{layer: frame})
    return town
