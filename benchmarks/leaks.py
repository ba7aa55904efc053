"""Leaks at seeded places: whether each settles and grows with its hole; and a leak's time against a run's."""

import time
from functools import partial

import numpy as np

import gisgas
from gisgas.io.samples import sample_path
from gisgas.operations.leak_case import Intact
from gisgas.operations.leak_site import find_site
from gisgas.workflow.calculate import Calculation, run_calculation

from .networks import city
from .projects import as_project
from .streets import street_town
from .timing import best_of

PLACES = 100
SHARES_OF_BORE = (0.01, 0.1, 0.3, 0.6, 1.0)


def _trials(name: str, run: Calculation) -> str:
    """At each place, five holes and then the break. Each tier is drawn as often as any other."""
    random, network = np.random.default_rng(1), run.network
    unsettled = disordered = 0
    unbalanced = 0.0
    for _ in range(PLACES):
        segment = random.choice(np.flatnonzero(network.tier == random.choice(np.unique(network.tier))))
        site = find_site(network.lines.map_point(np.array([segment]), random.random())[0], None, run)
        intact, bore_mm = Intact(run.prepared.case, run.sizes, site), run.sizes.inner_mm[site.place.segment]
        flows = []
        for hole_mm in [*(bore_mm * share for share in SHARES_OF_BORE), None]:
            leaking = intact.leak(hole_mm)
            after = leaking.after
            flows.append(after.escaping_m3h.sum())
            supplied_m3h = after.station_m3h[leaking.cascade.inlet < 0].sum()
            unsettled += not after.converged
            unbalanced = max(unbalanced, abs((flows[-1] + after.drawn_m3h.sum()) / supplied_m3h - 1))
        disordered += bool((np.diff(flows) < -1e-6 * flows[-1]).any())
    leaks = PLACES * (len(SHARES_OF_BORE) + 1)
    return f"| {name} | {leaks} | {unsettled} | {disordered} | {unbalanced:.0e} |"


def main() -> None:
    print("| Town | Leaks | Not settled | Places where a larger opening loses less | Worst imbalance |")
    print("|---|---|---|---|---|")
    for name, town in (("Chunsky", gisgas.read_project(sample_path())), ("Kotka", street_town("Kotka"))):
        print(_trials(name, run_calculation(town)), flush=True)

    grid = city()
    town = as_project(grid)
    run_s = best_of(partial(gisgas.calculate, town), 2)
    place = town.pipes.geometry.iloc[len(grid.start) // 4].centroid.coords[0]
    print(f"\n| Leak in a city of {len(grid.start):,} pipes | With its run, s | In runs |\n|---|---|---|")
    for name, hole_mm in (("A hole of 10 mm", 10), ("A break", None)):
        started = time.perf_counter()
        study = gisgas.leak(town, place, minutes=30, hole_mm=hole_mm)
        taken_s = time.perf_counter() - started
        if not study.summary["converged"]:
            raise SystemExit(f"{name} did not settle")
        print(f"| {name} | {taken_s:.1f} | {taken_s / run_s:.1f} |", flush=True)
