"""Tangled towns, with sources and loads on, beside and between the streets."""

import numpy as np
import pytest
import shapely
from scipy.spatial import Delaunay

from gisgas import Project
from gisgas.layout.design import lay_out
from tests.drawing import codes, consumer, layer, station

SOURCES = [[3.0], [300.0], [300.0, 3.0], [300.0, 300.0], [600.0], [3.0, 3.0]]


def tangled_town(seed):
    generator = np.random.default_rng(seed)
    corners = generator.uniform(0, generator.choice([200, 700, 2500]), (9, 2))
    sides = {tuple(sorted(three[[i, i - 1]])) for three in Delaunay(corners).simplices for i in range(3)}
    streets = shapely.linestrings(corners[np.array(sorted(sides))])

    def beside_a_street(offsets_m):
        share = generator.choice([0, *generator.random(2)])
        on_street = shapely.get_coordinates(generator.choice(streets).interpolate(share, normalized=True))[0]
        return on_street + generator.normal(size=2) * generator.choice(offsets_m)

    loads = [consumer(*beside_a_street([0, 3, 15]), np.exp(generator.uniform(0, 4.5))) for _ in range(20)]
    sources = [station(*beside_a_street([0, 0.3, 10]), kpa) for kpa in SOURCES[seed % len(SOURCES)]]
    return Project(
        None,
        layer(sources),
        streets=layer([{"geometry": line} for line in streets]),
        consumers=layer(loads),
        settings={"plan.station_m3h": 250},
    )


@pytest.mark.parametrize("seed", range(len(SOURCES)))
def test_every_load_gets_gas_from_a_pipe_within_its_slack(seed):
    town = tangled_town(seed)
    results = lay_out(town).results
    assert codes(results, "error") == []
    assert results["consumers"]["calc_min_kpa"].min() >= 1.8 - 1e-6

    low = shapely.union_all(np.asarray(results["segments"].query("tier == 'low'").geometry.values))
    streets = shapely.union_all(np.asarray(town.streets.geometry.values))
    # A street is bent 2 m round a source that stands on it.
    assert (town.consumers.distance(low) - town.consumers.distance(streets)).max() <= 10 + 2
