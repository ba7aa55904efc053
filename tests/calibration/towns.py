"""A small made-up town, and gauges that read another version of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

import gisgas
from tests.drawing import at, consumer, layer, pipe, point, project, station

CORNERS = [(x, y) for x in (0, 200, 400, 600) for y in (0, 200, 400)]
FED = CORNERS[1:]


def grid(**changes):
    """Six blocks, fed at one corner, with a load at each other. Valves halve the southern pipes.

    Pipes 1 to 9 run east, three to a street from the south, and pipes 10 to 17 north.
    """
    pipes = [pipe((x, y), (x + 200, y)) for y in (0, 200, 400) for x in (0, 200, 400)]
    pipes += [pipe((x, y), (x, y + 200)) for x in (0, 200, 400, 600) for y in (0, 200)]
    town = project(
        pipes,
        [station(0, 0, name="GRP")],
        consumers=[consumer(x, y, 30.0) for x, y in FED],
        valves=[point(x, 0, name=f"V{number}", closed=False) for number, x in enumerate((100, 300, 500), 1)],
    )
    return replace(town, **changes)


def edited(town, name, fid, **fields):
    frame = getattr(town, name).copy()
    for field, value in fields.items():
        frame.loc[fid, field] = value
    return replace(town, **{name: frame})


def read(truth, places=FED, *, seed=0, noise_kpa=0.002, **fields):
    """Rows of gauges with the pressures that a whole calculation of the truth gives, plus noise."""
    results, random = gisgas.calculate(truth), np.random.default_rng(seed)
    values = np.nan_to_num([at(results, x, y)["pressure_kpa"] for x, y in places])
    values += random.normal(0, noise_kpa, len(places))
    return [
        point(x, y, pressure_kpa=value, **{"error": 0.002, **fields})
        for (x, y), value in zip(places, values, strict=True)
    ]


def gauged(town, rows):
    return replace(town, gauges=layer(rows))


def with_scenarios(town, *rows):
    table = pd.DataFrame(rows, columns=["scenario", "layer", "feature", "field", "value"], dtype=object)
    return replace(town, tables={**town.tables, "gisgas_scenarios": table})


def pressures(town, places=FED):
    results = gisgas.calculate(town)
    return np.array([at(results, x, y)["pressure_kpa"] for x, y in places])
