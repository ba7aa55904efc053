"""A redraw of the whole project at full extent, against its pipes in QGIS's default style.

It needs QGIS's Python:

    scripts/qgis_venv.sh .venv-qgis -m benchmarks redraw
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import gisgas

from .networks import city, mesh
from .projects import as_project, city_in_service, layer

_MAP_PIXELS = (870, 580)
"""What the map has of a screen of 1366 × 768, between the Layers panel and the dock."""
_REPEATS = 15


def low_pressure_city() -> gisgas.Project:
    """The city at 3 kPa, with its load in 576 quarters and no house drawn."""
    project = as_project(city(25), quarters=576)
    return replace(
        project,
        pipes=project.pipes.assign(tier="low", inner_mm=project.pipes["inner_mm"].replace({51.4: 141.8})),
        stations=project.stations.assign(outlet_kpa=3.0),
        quarters=project.quarters.assign(tier="low", demand_m3h=3.0),
    )


def mixed_city() -> gisgas.Project:
    """The city at 3 kPa, with its stations fed at medium pressure from one source."""
    project = city_in_service()
    sites = shapely.get_coordinates(project.stations.geometry.values).reshape(3, 3, 2)
    # The trunk runs beside the stations, clear of the streets, and has a spur to each.
    trunk = [*(sites + 43), sites[:, 0] + 43]
    spurs = [(site, site + 43) for site in sites.reshape(-1, 2)]
    legs = [shapely.LineString(line) for line in (*trunk, *spurs)]
    pipes, stations = project.pipes, project.stations
    tiers = np.repeat(["low", "medium"], [len(pipes), len(legs)])
    bores = np.append(pipes["inner_mm"], np.full(len(legs), 200.0))
    return replace(
        project,
        pipes=layer([*pipes.geometry, *legs], tier=tiers, material="steel", inner_mm=bores),
        stations=layer(
            [*stations.geometry, shapely.Point(sites[0, 0] + 43)], outlet_kpa=[*[3.0] * len(stations), 300.0]
        ),
        consumers=project.consumers.assign(demand_m3h=project.consumers["demand_m3h"] / 10),
    )


def map_settings(layers: list[Any], pipes: Any) -> Any:
    from qgis.core import QgsExpressionContext, QgsExpressionContextUtils, QgsMapSettings
    from qgis.PyQt.QtCore import QSize

    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(pipes.crs())
    settings.setOutputSize(QSize(*_MAP_PIXELS))
    settings.setOutputDpi(96)
    settings.setExtent(pipes.extent().scaled(1.05))
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    return settings


def redraw_s(settings: Any) -> tuple[float, float]:
    """The time on the clock and on the processor of a redraw as the canvas does it, with no cache."""
    from qgis.core import QgsMapRendererParallelJob

    job = QgsMapRendererParallelJob(settings)
    clock, processor = time.perf_counter(), time.process_time()
    job.start()
    job.waitForFinished()
    return time.perf_counter() - clock, time.process_time() - processor


def compare_themes(file: Path) -> tuple[float, dict[str, Any]]:
    """The seconds of the plain pipes, and by theme both ratios to them. The two are drawn in turns."""
    from qgis.core import QgsProject, QgsVectorLayer

    from qgis_plugin.layers.loading import show_project
    from qgis_plugin.layers.themes import apply_theme, theme_titles

    options = QgsVectorLayer.LayerOptions()
    options.loadDefaultStyle = False
    pipes, project = QgsVectorLayer(f"{file}|layername=pipes", "pipes", "ogr", options), QgsProject.instance()
    contents, plain = show_project(project, file), map_settings([pipes], pipes)
    plain_s, ratios = np.inf, {}
    for theme, title in theme_titles(contents).items():
        apply_theme(project, file, theme, contents)
        ours = map_settings(project.layerTreeRoot().checkedLayers(), pipes)
        theirs_s, ours_s = np.min([(redraw_s(plain), redraw_s(ours)) for _ in range(_REPEATS)], axis=0)
        plain_s, ratios[title] = min(plain_s, theirs_s[0]), ours_s / theirs_s
    project.clear()
    return plain_s, ratios


def main() -> None:
    if not find_spec("qgis"):
        print(__doc__.partition("\n\n")[2], file=sys.stderr)
        return
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis.core import Qgis, QgsApplication

    cities = {
        "Medium pressure, houses and valves": city_in_service(),
        "Low pressure, quarters": low_pressure_city(),
        "Low and medium pressure": mixed_city(),
        "Mains only": as_project(mesh(72)),
    }
    with tempfile.TemporaryDirectory() as folder:
        application = QgsApplication([], True, folder)
        application.initQgis()
        print(f"QGIS {Qgis.version()}\n")
        for number, (name, project) in enumerate(cities.items()):
            file = Path(folder) / f"city{number}.gpkg"
            gisgas.write_results(gisgas.calculate(project), file)
            plain_s, ratios = compare_themes(file)
            if not number:
                print(f"| City | Pipes | Default style, ms | {' | '.join(ratios)} |")
                print("|---" * (3 + len(ratios)) + "|")
            figures = " | ".join(f"{clock:.1f} ({processor:.1f})" for clock, processor in ratios.values())
            print(f"| {name} | {len(project.pipes):,} | {1000 * plain_s:.0f} | {figures} |", flush=True)
        application.exitQgis()
