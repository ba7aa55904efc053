"""Each method's cost and time on the samples, and the time of `optimal` on large networks, in solves."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gisgas import Project, read_project
from gisgas.hydraulics.cascade import solve_case
from gisgas.io.samples import sample_path
from gisgas.workflow.calculate import prepare
from gisgas.workflow.sizing import size_pipes

from .networks import Grid, city, mesh
from .projects import as_project
from .timing import best_of

CHUNSKY_PUBLISHED_MM_M = 5_991_179
RULES = [
    ("gradient", "uniform"),
    ("gradient", "free"),
    ("velocity", "free"),
    ("lagrange", "free"),
    ("optimal", "free"),
    ("optimal", "uniform"),
    ("optimal", "secure"),
]


def size(project: Project) -> tuple[Mapping[str, Any], float, float, int]:
    """The sizing's summary and seconds, the seconds of one solve from nothing, and the progress reports."""
    prepared, reports = prepare(project), []
    started = time.perf_counter()
    sizes, addition = size_pipes(prepared, resize=True, progress=lambda share, step: reports.append(share))
    seconds = time.perf_counter() - started
    if not addition.summary["sizing"]["feasible"]:
        raise RuntimeError("The design does not meet its limits.")
    return (
        addition.summary["sizing"],
        seconds,
        best_of(lambda: solve_case(prepared.case, sizes), 3),
        len(reports),
    )


def at_low_pressure(grid: Grid) -> Project:
    project = as_project(replace(grid, source_kpa=3.0, load_m3h=grid.load_m3h / 4))
    return replace(project, pipes=project.pipes.assign(tier="low", material="pe"))


def chunsky() -> Project:
    return read_project(
        sample_path("chunsky"), settings={"sizing.catalog.low": "pe", "sizing.min_inner_mm": 40}
    )


def samples() -> None:
    projects = [chunsky(), read_project(sample_path("village")), read_project(sample_path("trunk_line"))]
    print("| Method | Rings | Chunsky, mm·m | Of published | s | Village, mm·m | s | Trunk line, mm·m | s |")
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    for method, rings in RULES:
        cells = []
        for project in projects:
            summary, seconds, *_ = size(
                project.with_settings({"sizing.method": method, "sizing.rings": rings})
            )
            cost = summary["tiers"][0]["cost"]
            share = [f"{100 * cost / CHUNSKY_PUBLISHED_MM_M:.1f} %"] if project is projects[0] else []
            cells += [f"{cost:,.0f}", *share, f"{seconds:.2f}"]
        print(f"| `{method}` | `{rings}` | {' | '.join(cells)} |", flush=True)


def rules() -> None:
    print("\n| Chunsky by `optimal` | mm·m | Of published |\n|---|--:|--:|")
    for name, settings in (
        ("The default", {}),
        ("By the norm alone", {"sizing.for_houses": False}),
        ("And with no rules for laying", {"sizing.for_houses": False, "sizing.min_run_m": 0}),
    ):
        cost = size(chunsky().with_settings(settings))[0]["tiers"][0]["cost"]
        print(f"| {name} | {cost:,.0f} | {100 * cost / CHUNSKY_PUBLISHED_MM_M:.1f} % |", flush=True)


def large() -> None:
    print("\n| Network | Segments | s | In solves | Of `gradient`'s cost | Progress reports |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, make in (
        ("Streets, low pressure", lambda: at_low_pressure(mesh(72))),
        ("Streets, medium pressure", lambda: as_project(mesh(72))),
        ("Streets and houses, low pressure", lambda: at_low_pressure(city(25))),
        ("Streets, low pressure", lambda: at_low_pressure(mesh(225))),
        ("Streets and houses, low pressure", lambda: at_low_pressure(city(76))),
    ):
        summary, seconds, solve, reports = size(make())
        share = 100 * summary["cost"] / summary["gradient_cost"]
        print(
            f"| {name} | {summary['segments']:,} | {seconds:.1f} | {seconds / solve:.0f} "
            f"| {share:.1f} % | {reports} |",
            flush=True,
        )


def main() -> None:
    samples()
    rules()
    large()
