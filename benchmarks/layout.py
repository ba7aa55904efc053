"""Layouts: their cost beside two simple rules, the search against proven optima, and time by size.

`STEINER` may name a folder of graphs in the `.gr` format of the PACE 2018 challenge.
"""

import os
import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx
import numpy as np
import shapely
from networkx.algorithms.approximation import steiner_tree
from shapely.ops import substring

import gisgas
from gisgas import Project
from gisgas.io.project_file import create_project
from gisgas.layout.loads import list_loads
from gisgas.layout.routing.search import cheapest_tree
from gisgas.layout.routing.tree import Problem
from gisgas.layout.site import read_site

from .projects import layer
from .streets import EXTRACTS, street_town
from .towns import every_tree, small_town, suburb
from .whole_job import process

_SIZES = (2_500, 5_000, 10_000, 20_000)
_SMALL_TOWNS = 20
_OPTIMA = {"I004": 279_512_692, "I053": 30_854_904, "I056": 14_171_206}
"""Of three street graphs of Vienna, as the challenge has published them."""
_SOURCE = "source"


def addressed(name: str) -> Project:
    """Real streets with no pipes, two stations, and a consumer at each address."""
    town = street_town(name)
    site = read_site(replace(town, pipes=None, streets=town.pipes))
    loads, crs = list_loads(site.inputs), town.pipes.crs
    places = shapely.points(site.inputs.ground.from_metres(loads[["x", "y"]].to_numpy()))
    consumers = layer(places, crs, demand_m3h=loads["m3h"].to_numpy())
    return Project(
        None, town.stations, streets=town.pipes, consumers=consumers, settings={"sizing.min_run_m": 0}
    )


def _street_graph(town: Project) -> tuple[networkx.Graph, list]:
    """The streets cut at the nearest place to each consumer and station, and the consumers' nodes."""
    lines = np.asarray(town.streets.geometry.values)
    points = np.append(town.stations.geometry.values, town.consumers.geometry.values)
    nearest = shapely.STRtree(lines).nearest(points)
    along = shapely.line_locate_point(lines[nearest], points).round()
    along = np.where(along > shapely.length(lines[nearest]) - 1, shapely.length(lines[nearest]), along)

    def node(line: shapely.LineString, along_m: float) -> tuple:
        return tuple(np.round(line.interpolate(along_m).coords[0], 2))

    graph = networkx.Graph()
    for row, line in enumerate(lines):
        cuts = sorted({0.0, line.length / 2, line.length, *along[nearest == row]})
        for start, end in pairwise(cuts):
            graph.add_edge(
                node(line, start), node(line, end), weight=end - start, line=substring(line, start, end)
            )
    nodes = [node(lines[row], along_m) for row, along_m in zip(nearest, along, strict=True)]
    graph.add_edges_from(((_SOURCE, station) for station in nodes[: len(town.stations)]), weight=1e-6)
    return graph, nodes[len(town.stations) :]


def baselines(town: Project) -> dict[str, Project]:
    """The town with pipes along shortest paths, and along the shortest tree that networkx finds."""
    graph, loaded = _street_graph(town)
    paths = networkx.single_source_dijkstra_path(graph, _SOURCE)
    trees = {
        "Shortest paths": graph.edge_subgraph({e for n in loaded for e in pairwise(paths[n])}),
        "The shortest tree": steiner_tree(graph, [_SOURCE, *loaded], method="mehlhorn"),
    }
    lines = {name: [line for *_, line in tree.edges(data="line") if line] for name, tree in trees.items()}
    return {name: replace(town, pipes=layer(each, town.streets.crs)) for name, each in lines.items()}


def _against_baselines() -> None:
    print("| Town | Routes | mm·m | Of shortest paths | km | s |\n|---|---|--:|--:|--:|--:|")
    for name in EXTRACTS:
        town, rows = addressed(name), {}
        for title, project in baselines(town).items():
            started = time.perf_counter()
            rows[title] = gisgas.calculate(project).summary["sizing"], time.perf_counter() - started
        for title, slack_m in (("`layout`, no slack", 0), ("`layout`", 10)):
            started = time.perf_counter()
            summary = gisgas.lay_out(town.with_settings({"layout.slack_m": slack_m})).summary
            rows[title] = summary, time.perf_counter() - started
        for title, (found, seconds) in rows.items():
            share = found["cost"] / rows["Shortest paths"][0]["cost"]
            figures = f"{found['cost']:,.0f} | {share:.1%} | {found['length_m'] / 1000:.1f} | {seconds:.0f}"
            print(f"| {name} | {title}{'' if found['feasible'] else ' (fails)'} | {figures} |", flush=True)


def _against_brute_force() -> None:
    ratios = []
    for seed in range(_SMALL_TOWNS):
        sized = [gisgas.calculate(tree).summary["sizing"] for tree in every_tree(small_town(seed))]
        least = min(each["cost"] for each in sized if each["feasible"])
        ratios.append(gisgas.lay_out(small_town(seed)).summary["cost"] / least)
    print(
        f"\n{len(ratios)} small towns, of the cheapest tree: {min(ratios):.4f} to {max(ratios):.4f}",
        flush=True,
    )


def _against_proven_optima(folder: Path) -> None:
    print("\n| Graph | Nodes | Terminals | Above the optimum | s |\n|---|--:|--:|--:|--:|")
    for path in sorted(path for path in folder.glob("*.gr") if path.stem in _OPTIMA):
        rows = [line.split() for line in path.read_text().splitlines() if line]
        graph = networkx.Graph()
        graph.add_weighted_edges_from(tuple(map(int, row[1:])) for row in rows if row[0] == "E")
        root, *terminals = [int(row[1]) for row in rows if row[0] == "T"]
        count, started = max(graph) + 1, time.perf_counter()
        ways = [[(n, way["weight"]) for n, way in graph.adj.get(v, {}).items()] for v in range(count)]
        load = np.bincount(terminals, minlength=count).tolist()
        order = sorted(terminals, key=networkx.single_source_dijkstra_path_length(graph, root).get)
        problem = Problem(ways, load, count, lambda flow: 1.0, {root: lambda flow: 0.0})
        above = cheapest_tree(problem, order, shakes=max(len(terminals), 400)).cost / _OPTIMA[path.stem] - 1
        figures = (
            f"{len(graph):,} | {len(terminals) + 1:,} | {above:.3%} | {time.perf_counter() - started:.0f}"
        )
        print(f"| {path.stem} | {figures} |", flush=True)


def _by_size() -> None:
    print("\n| Buildings | Scheme | s | ms a building | GB |\n|--:|---|--:|--:|--:|")
    for buildings, scheme in [*((size, "two-stage") for size in _SIZES), (_SIZES[-1], "one-stage")]:
        with TemporaryDirectory() as folder:
            given, design = (str(Path(folder, name)) for name in ("town.gpkg", "design.gpkg"))
            create_project(given, suburb(buildings).frames(), {})
            seconds, gb = process("-m", "gisgas", "layout", given, "-o", design, "--scheme", scheme)
        print(
            f"| {buildings:,} | {scheme} | {seconds:.0f} | {1000 * seconds / buildings:.1f} | {gb:.2f} |",
            flush=True,
        )


def main() -> None:
    _against_baselines()
    _against_brute_force()
    if folder := os.environ.get("STEINER"):
        _against_proven_optima(Path(folder))
    _by_size()
