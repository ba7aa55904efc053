"""What each layer of a project snaps to while it is drawn."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsSnappingConfig, QgsVectorLayer
from qgis.PyQt.QtCore import QMetaObject

from gisgas.model.registry import INPUT_LAYERS, LAYERS

from .loading import is_our_snapping
from .sources import layers_of, project_files, source_of

ON_PIPES = ("valves", "stations", "consumers", "gauges")
"""The layers whose points stand on pipes."""


def layer_to_edit(file: Path, table: str) -> Any:
    """Of a table's layers on the map, the one that is being edited, or else one with no filter, or None."""
    copies = layers_of(QgsProject.instance(), file, table)
    return max(copies, key=lambda copy: (copy.isEditable(), not copy.subsetString()), default=None)


def snap_to_undrawn(snapping_utils: Any, wanted: bool) -> None:
    """Let a canvas snap to what the styles leave out, or give it back the user's own option for that.

    QGIS indexes a layer once, with only what is drawn at that scale, and the vertex tool shares the index.
    It has no such switch for one layer. It resets this one with each new extent, CRS, set of layers or tool.
    """
    if wanted:
        snapping_utils.setEnableSnappingForInvisibleFeature(True)
    else:  # this slot only reads the option, whose key differs between versions
        with suppress(RuntimeError):
            QMetaObject.invokeMethod(snapping_utils, "canvasMapToolChanged")


def snapping_for(qgis_project: Any, drawn: Any, visible: Sequence[Any]) -> QgsSnappingConfig:
    """The project's snapping, narrowed for the layer that is drawn. A user's own set-up is not narrowed."""
    config, source = QgsSnappingConfig(qgis_project.snappingConfig()), source_of(drawn)
    files = project_files(qgis_project)
    if not (is_our_snapping(config) and source and source[0] in files and source[1] in INPUT_LAYERS):
        return config
    config.setMode(QgsSnappingConfig.SnappingMode.AdvancedConfiguration)
    for layer in qgis_project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and layer.isSpatial():
            its = source_of(layer)
            table = its[1] if its and its[0] in files else None
            wanted = layer in visible and _attracts(table, source[1])
            settings = QgsSnappingConfig.IndividualLayerSettings(
                wanted, config.typeFlag(), config.tolerance(), config.units(), 0.0, 0.0
            )
            config.setIndividualLayerSettings(layer, settings)
    return config


def _attracts(table: str | None, drawn: str) -> bool:
    """`table` is None for a layer from outside the project, such as a survey."""
    if drawn in ON_PIPES:
        return table == "pipes"
    name = (table or "").removeprefix("gisgas_").rstrip("0123456789")  # where the user's table has its name
    if name in LAYERS and not LAYERS[name].is_users:
        return False
    if drawn == "pipes":
        return table not in INPUT_LAYERS or table in ("pipes", "streets", *ON_PIPES)
    return table not in ("pipes", *ON_PIPES)
