"""`gisgas run` from start to exit, each time in a new process on a new copy of its file."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

import gisgas
from gisgas import Project
from gisgas.io.project_file import create_project
from gisgas.io.samples import sample_path

from .networks import BLOCK_M, Grid, city, mesh
from .projects import ORIGIN, as_project, layer

PEER = "from benchmarks.networks import *; solve_pandapipes(as_pandapipes(city()))"
LIBRARIES = (
    "import numpy, scipy.sparse.linalg, scipy.sparse.csgraph, scipy.spatial, pandas, geopandas, pyproj"
)


def process(*arguments: str) -> tuple[float, float]:
    """The seconds and the peak gigabytes of one Python process. Both sides get one BLAS thread."""
    started = time.perf_counter()
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    # A small parent in between, since a child's peak memory starts from its parent's.
    watcher = "import os, sys; _, s, u = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0); "
    watcher += "print(os.waitstatus_to_exitcode(s), u.ru_maxrss)"
    command = [sys.executable, "-S", "-c", watcher, sys.executable, *arguments]
    code, peak_kb = subprocess.check_output(command, env=environment, text=True).split()[-2:]
    if code != "0":
        raise SystemExit(f"{arguments} ended with {code}")
    return time.perf_counter() - started, int(peak_kb) / 1e6


def run(source: Path, *options: str, repeats: int = 3) -> tuple[float, float]:
    target = source.with_name("run.gpkg")
    trials = []
    for _ in range(repeats):
        shutil.copy(source, target)
        trials.append(process("-m", "gisgas", "run", str(target), *options))
    return min(trials)


def save(project: Project, path: Path) -> Path:
    create_project(path, project.frames(), project.settings)
    return path


def chain(pipes: int) -> Project:
    """One line that winds to and fro, with a load at every tenth joint."""
    row, place = np.divmod(np.arange(pipes + 1), 300)
    xy = np.column_stack([np.where(row % 2, 299 - place, place), row]) * 10.0
    load = np.where(np.arange(pipes + 1) % 10 == 0, 1000 / pipes, 0)
    same = np.ones(pipes)
    return as_project(
        Grid(xy, np.arange(pipes), np.arange(pipes) + 1, 10 * same, 300 * same, same / 10, load, row[:1])
    )


def one_contour(quarters: int) -> Project:
    """A single ring of as many pipes as it has quarters inside."""
    side = int(quarters**0.5)
    angle = np.linspace(0, 2 * np.pi, quarters, endpoint=False)
    xy = 20.0 * side * np.column_stack([np.cos(angle), np.sin(angle)])
    start, same = np.arange(quarters), np.ones(quarters)
    ring = Grid(xy, start, np.roll(start, -1), same, 300 * same, same / 10, 0 * same, start[:1])
    x, y = (np.array(np.divmod(np.arange(quarters), side)) - side / 2) * 25 + np.array(ORIGIN)[:, None]
    return replace(as_project(ring), quarters=layer(shapely.box(x, y, x + 20, y + 20), demand_m3h=0.1))


def with_addresses(count: int = 50_000, corners: int = 51) -> Project:
    """5,100 pipes, a quarter in each block, and addresses scattered over the quarters."""
    blocks, random = corners - 1, np.random.default_rng(1)
    block = np.column_stack(np.divmod(np.arange(count) % blocks**2, blocks))
    xy = (block + random.uniform(0.16, 0.84, (count, 2))) * BLOCK_M + ORIGIN
    return replace(as_project(mesh(corners), quarters=blocks**2), addresses=layer(shapely.points(xy)))


def main() -> None:
    compileall.compile_dir(Path(gisgas.__file__).parent, quiet=1)  # as an installation does

    def row(name: str, ours: tuple[float, float], against: str, theirs: float) -> None:
        print(
            f"| {name} | {ours[0]:.2f} | {ours[1]:.2f} | {against} | {theirs:.2f} | {ours[0] / theirs:.2f} |",
            flush=True,
        )

    print("| `gisgas run` on | s | GB | Against | s | Ratio |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        chunsky = Path(shutil.copy(sample_path("chunsky"), folder))
        row(
            "Chunsky",
            run(chunsky, repeats=7),
            "importing the libraries",
            min(process("-c", LIBRARIES)[0] for _ in range(7)),
        )
        peer = min(process("-c", PEER)[0] for _ in range(3))
        town = run(save(as_project(city()), folder / "city.gpkg"))
        row("City, 44,400 consumers", town, "the pandapipes script", peer)
        row(
            "Ten cities",
            run(save(as_project(city(236)), folder / "ten.gpkg"), repeats=1),
            "the city",
            town[0],
        )
        town = run(save(as_project(city(), quarters=10_000), folder / "quarters.gpkg"))
        row("City, 10,000 quarters", town, "the pandapipes script", peer)
        large = run(save(as_project(city(236), quarters=100_000), folder / "ten_quarters.gpkg"), repeats=1)
        row("Ten cities, 100,000 quarters", large, "that city", town[0])
        for title, make, size in (
            ("One chain of", chain, 100_000),
            ("One contour, quarters:", one_contour, 10_000),
        ):
            small, full = (
                run(save(make(n), folder / f"{make.__name__}{n}.gpkg"), repeats=2) for n in (size // 4, size)
            )
            row(f"{title} {size:,}", full, "a quarter of it", small[0])
        addressed = save(with_addresses(), folder / "addresses.gpkg")
        row(
            "50,000 addresses on 5,100 pipes",
            run(addressed, "--set", "method.offtakes=addresses"),
            "`uniform`",
            run(addressed)[0],
        )
