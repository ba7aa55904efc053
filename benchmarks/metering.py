"""Loads from made-up bills: how near the truth they come, and what 100,000 customers take."""

import os
import subprocess
import sys
import tempfile
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from gisgas.api.metering import meters
from gisgas.io.project_file import create_project

from . import billing

TRIALS, CUSTOMERS = 100, 100_000
_RUSSIAN = {"name": "Абонент", "from": "Период с", "to": "по", "volume_m3": "Объём, м3"}
_RUSSIAN |= {"date": "Дата", "reading": "Показания"}
_FILES = ("periods.csv", "counters.csv", "months.csv", "months.xlsx")


def _accuracy() -> None:
    errors: dict[str, list[tuple[float, float, int]]] = {}
    for seed in range(TRIALS):
        rng = np.random.default_rng(seed)
        days, truth = billing.weather(rng), billing.houses(rng, 40)
        for layout, export in billing.dirty_exports(truth, days, rng).items():
            peak = meters(billing.street(truth.names), export, days)["meter_fits"]["peak_m3h"].to_numpy()
            total, worst = (
                np.nansum(peak) / truth.peak_m3h.sum() - 1,
                np.nanmax(abs(peak / truth.peak_m3h - 1)),
            )
            errors.setdefault(layout, []).append((total, worst, int(np.isnan(peak).sum())))
    print("| Layout | Mean error of 40 houses | Largest | Largest of one house | Houses with no fit |")
    print("|---|---|---|---|---|")
    for layout, found in errors.items():
        total, worst, unfitted = np.array(found).T
        print(
            f"| {layout} | {total.mean():+.1%} | {abs(total).max():.1%} | {worst.max():.0%} "
            f"| {unfitted.sum():.0f} |"
        )


def _write_city(folder: Path) -> None:
    rng = np.random.default_rng(1)
    days, truth = billing.weather(rng), billing.houses(rng, CUSTOMERS)
    days.to_csv(folder / "weather.csv", index=False)
    names = {name: name.replace("House", "ул. Заводская, д.") for name in truth.names}
    project = billing.street(list(names.values()))
    layers = {name: getattr(project, name) for name in ("pipes", "stations", "consumers")}
    create_project(folder / "city.gpkg", layers, project.settings)
    for layout, export in billing.dirty_exports(truth, days, rng).items():
        table = export.assign(name=export["name"].map(names)).rename(columns=_RUSSIAN)
        style = {"sep": ";", "decimal": ",", "encoding": "cp1251", "date_format": "%d.%m.%Y"}
        table.to_csv(folder / f"{layout}.csv", index=False, **style)
        if layout == "months":
            table.to_excel(folder / "months.xlsx", index=False)


def _measured(*arguments: object) -> tuple[float, float]:
    """The processor seconds and the peak megabytes of a Python process."""
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def _speed(folder: Path) -> None:
    """The whole command, against pandas merely loading the same file."""
    print(
        "\n| Export | MB | Command, s | Memory, MB | pandas reads it, s | Ratio |\n|---|---|---|---|---|---|"
    )
    for path in (folder / name for name in _FILES):
        command = ("meters", folder / "city.gpkg", path, "--weather", folder / "weather.csv")
        ours, memory = _measured("-m", "gisgas", *command)
        read = (
            "read_excel(sys.argv[1])"
            if path.suffix == ".xlsx"
            else "read_csv(sys.argv[1], sep=';', encoding='cp1251')"
        )
        theirs = _measured("-c", f"import sys, pandas; pandas.{read}", path)[0]
        size = path.stat().st_size / 1e6
        print(
            f"| {path.name} | {size:.0f} | {ours:.0f} | {memory:.0f} | {theirs:.1f} | {ours / theirs:.1f} |",
            flush=True,
        )


def main() -> None:
    _accuracy()
    with tempfile.TemporaryDirectory() as folder:
        # A child inherits its parent's peak of memory, so another process makes the files.
        with get_context("spawn").Pool(1) as pool:
            pool.apply(_write_city, [Path(folder)])
        _speed(Path(folder))
