"""From a click on a valve to the recoloured map, in the QGIS desktop, against a plain redraw of the pipes.

It needs QGIS's Python:

    scripts/qgis_venv.sh .venv-qgis -m benchmarks what_if
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_PROJECT = "GISGAS_BENCHMARK_PROJECT"
_CLICKS = 15
_SCALES = {"whole city": 0, "district": 8000, "street": 2000}


def main() -> None:
    """Start the desktop, which runs this file again."""
    if not find_spec("qgis"):
        print(__doc__.partition("\n\n")[2])
        return
    import gisgas
    from tests.qgis_plugin.installation import Installation

    from .projects import city_in_service
    from .whole_job import save

    with tempfile.TemporaryDirectory() as folder:
        file = save(city_in_service(), Path(folder, "city.gpkg"))
        gisgas.write_results(gisgas.calculate(gisgas.read_project(file)), file)
        done = Installation(Path(folder)).desktop(Path(__file__).resolve(), **{_PROJECT: str(file)})
        print(done.stdout or done.stderr)


def _wait(condition: Callable[[], object]) -> None:
    from qgis.PyQt.QtCore import QEventLoop
    from qgis.PyQt.QtWidgets import QApplication

    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def _until_drawn(canvas: Any, act: Callable[[], object]) -> float:
    """Seconds from the start of `act` until the canvas has been drawn."""
    drawn: list[float] = []

    def note() -> None:
        drawn.append(time.perf_counter())

    _wait(lambda: not canvas.isDrawing())
    canvas.mapCanvasRefreshed.connect(note)
    start = time.perf_counter()
    act()
    _wait(lambda: drawn and not canvas.isDrawing())
    canvas.mapCanvasRefreshed.disconnect(note)
    return drawn[-1] - start


def _plain_redraw(canvas: Any, file: Path) -> float:
    """Of the pipes alone, in QGIS's default style."""
    from qgis.core import QgsVectorLayer

    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    pipes, shown = QgsVectorLayer(f"{file}|layername=pipes", "pipes", "ogr", options), canvas.layers()
    _until_drawn(canvas, lambda: canvas.setLayers([pipes]))
    seconds = statistics.median(_until_drawn(canvas, pipes.triggerRepaint) for _ in range(_CLICKS))
    _until_drawn(canvas, lambda: canvas.setLayers(shown))
    return seconds


def _measure(file: Path) -> None:
    import qgis.utils
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtTest import QTest

    from gisgas.model.trial import Cell

    iface, desktop = qgis.utils.iface, qgis.utils.plugins["gisgas"].desktop
    canvas, workspace, mode = iface.mapCanvas(), desktop.workspace, desktop.what_if
    iface.mainWindow().resize(1366, 768)
    workspace.open(file)
    _wait(lambda: workspace.status.state == "fresh")
    valve = workspace.layer("valves").getFeature(312)

    def click() -> None:
        pixel = canvas.getCoordinateTransform().transform(valve.geometry().asPoint()).toQPointF().toPoint()
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)

    print("View, plain redraw s, click to map s (median, slowest), allowed s")
    for view, scale in _SCALES.items():
        workspace.marks.zoom_to_layer(workspace.layer("pipes"))
        if scale:
            canvas.setCenter(valve.geometry().asPoint())
            canvas.zoomScale(scale)
        plain = _plain_redraw(canvas, file)
        desktop.actions["whatif"].trigger()
        _wait(lambda: mode.attempt is not None)
        cell = Cell("valves", valve.id(), "closed")
        # From afar an open valve is not drawn, and so cannot be clicked.
        act = click if scale else lambda cell=cell: mode.change({cell: not mode.attempt.value(cell)})
        times = [_until_drawn(canvas, act) for _ in range(_CLICKS)]
        assert mode.attempt.value(cell)
        print(f"{view}, {plain:.3f}, {statistics.median(times):.3f}, {max(times):.3f}, {2 * plain + 0.3:.3f}")
        _until_drawn(canvas, mode.leave)


def _measure_and_quit() -> None:
    import sys
    import traceback

    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    try:
        _measure(Path(os.environ[_PROJECT]))
    except Exception:
        traceback.print_exc(file=sys.stdout)
    print(flush=True)
    os._exit(0)


if _PROJECT in os.environ:
    from qgis.PyQt.QtCore import QTimer

    QTimer.singleShot(0, _measure_and_quit)
