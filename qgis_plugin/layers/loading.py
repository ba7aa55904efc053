"""A project file on the map: its group of layers, loaded and brought up to date after each write."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsSnappingConfig, QgsTolerance

from gisgas.model.registry import LAYERS
from gisgas.model.text import msg

from ..language import tr
from .contents import Contents, read_contents
from .sources import layers_of, open_table, source_of
from .styles import sync_styles
from .themes import store_themes

_OFFERED = "gisgas/offered"
_SCHEMA_NAME = "gisgas/layer"
_TOP_DOWN = (
    *("findings", "Point", "isolation_stations", "stations", "consumers", "valves"),
    *("low_points", "isolation_nodes", "nodes"),
    *("LineString", "Geometry", "isolation_segments", "segments", "pipes"),
    *("utilities", "addresses", "proposed_zones"),
    *("protection_buildings", "protection_zones", "buildings", "streets", "barriers"),
    *("Polygon", "contours", "quarters", None),
)
"""A layer stands by its name, or else by its geometry."""
_UNTICKED = ("pressure_zones", "isolation_stations", "isolation_nodes", "isolation_segments")
"""They would cloud the overview: outlines that overlap each other, and a second state of the network."""

_SHAPES = {"LineString": msg("lines"), "Point": msg("points"), "Polygon": msg("polygons")}


def show_project(qgis_project: Any, file: Path, *, again: tuple[str, ...] = ()) -> Contents:
    """Reload the file's layers, add its new ones, and drop the results that it no longer has.

    A layer that the user has taken off the map stays off, unless `again` names it.
    """
    contents = read_contents(file)
    _remove_dropped(qgis_project, file, contents)
    for layer in layers_of(qgis_project, file):
        _reload(layer)
    group = _group(qgis_project, file)
    offered = set(json.loads(group.customProperty(_OFFERED) or "[]")) - set(again)
    for name, table in contents.tables.items():
        if name not in offered and not layers_of(qgis_project, file, table):
            for layer in _open(file, name, table):
                _add(qgis_project, group, layer, name)
    group.setCustomProperty(_OFFERED, json.dumps(sorted(contents.tables)))
    adopt_layers(qgis_project, file, contents)
    store_themes(qgis_project, file, contents)
    return contents


def adopt_layers(qgis_project: Any, file: Path, contents: Contents) -> None:
    """Give the file's styles to its layers on the map, whoever put them there."""
    for name, table in contents.tables.items():
        for node in nodes_of(qgis_project, file, table):
            node.setCustomProperty(_SCHEMA_NAME, name)
            if not node.layer().isModified():
                sync_styles(node, contents.styles[table])


def show_only_study(qgis_project: Any, file: Path, layers: Sequence[str]) -> None:
    """One answer at a time: the layers of other studies stay, unticked."""
    for node in nodes_of(qgis_project, file):
        name = node.customProperty(_SCHEMA_NAME)
        if name in LAYERS and LAYERS[name].role == "study":
            node.setItemVisibilityChecked(name in layers)
            node.setExpanded(name in layers and node.layer().featureCount() > 0)


def nodes_of(qgis_project: Any, file: Path, table: str | None = None) -> list[Any]:
    nodes = (qgis_project.layerTreeRoot().findLayer(layer) for layer in layers_of(qgis_project, file, table))
    return [node for node in nodes if node is not None]


def turn_snapping_on(qgis_project: Any) -> None:
    """To vertices and segments, since pipes join only where they touch. A user's own set-up stays."""
    config = qgis_project.snappingConfig()
    if not config.enabled() and config.mode() != QgsSnappingConfig.SnappingMode.AdvancedConfiguration:
        config.setEnabled(True)
        config.setMode(QgsSnappingConfig.SnappingMode.AllLayers)
        config.setTypeFlag(_vertices_and_segments())
        config.setTolerance(12)
        config.setUnits(QgsTolerance.UnitType.Pixels)
        config.setSelfSnapping(True)
        qgis_project.setSnappingConfig(config)


def is_our_snapping(config: Any) -> bool:
    """Whether this is what `turn_snapping_on` sets, at whatever tolerance."""
    return bool(
        config.enabled()
        and config.mode() == QgsSnappingConfig.SnappingMode.AllLayers
        and int(config.typeFlag()) == int(_vertices_and_segments())
        and config.selfSnapping()
    )


def _vertices_and_segments() -> Any:
    if Qgis.versionInt() >= 32600:
        return Qgis.SnappingTypes(Qgis.SnappingType.Vertex | Qgis.SnappingType.Segment)
    kinds = QgsSnappingConfig.SnappingTypes
    return QgsSnappingConfig.SnappingTypeFlag(kinds.VertexFlag | kinds.SegmentFlag)


def _reload(layer: Any) -> None:
    if layer.isModified():  # its edits refer to fields by position
        return
    layer.reload()
    layer.updateExtents()
    layer.triggerRepaint()


def _remove_dropped(qgis_project: Any, file: Path, contents: Contents) -> None:
    for node in nodes_of(qgis_project, file):
        name = node.customProperty(_SCHEMA_NAME)
        if name in LAYERS and not LAYERS[name].is_users and name not in contents.tables:
            qgis_project.removeMapLayer(node.layerId())


def _group(qgis_project: Any, file: Path) -> Any:
    """The group that we made for the file, or else a new one on top."""
    root = qgis_project.layerTreeRoot()
    for node in nodes_of(qgis_project, file):
        while (node := node.parent()) is not None:
            if node.customProperty(_OFFERED):
                return node
    for group in root.findGroups():
        sources = [source_of(node.layer()) for node in group.findLayers()]
        if group.customProperty(_OFFERED) and group.name() == file.stem and not any(sources):
            group.removeCustomProperty(_OFFERED)
            return group
    return root.insertGroup(0, file.stem)


def _open(file: Path, name: str, table: str) -> list[Any]:
    """A map layer has one kind of geometry, so an input table that may mix them comes as three."""
    title = tr(LAYERS[name].label)
    if LAYERS[name].is_users and LAYERS[name].geometry == "Geometry" and _may_mix_shapes(file, table):
        return [
            open_table(file, f"{table}|geometrytype={kind}", f"{title}: {tr(shapes)}")
            for kind, shapes in _SHAPES.items()
        ]
    return [open_table(file, table, title)]


def _may_mix_shapes(file: Path, table: str) -> bool:
    from gisgas.io.meta import project_transaction

    query = "SELECT upper(geometry_type_name) FROM gpkg_geometry_columns WHERE table_name = ?"
    with project_transaction(file) as db:
        return bool(db.execute(query, (table,)).fetchone() == ("GEOMETRY",))


def _add(qgis_project: Any, group: Any, layer: Any, name: str) -> None:
    qgis_project.addMapLayer(layer, False)
    others = [child.customProperty(_SCHEMA_NAME) for child in group.children()]
    below = (i for i, other in enumerate(others) if other in LAYERS and _rank(other) > _rank(name))
    node = group.insertLayer(next(below, -1), layer)
    node.setCustomProperty(_SCHEMA_NAME, name)
    node.setExpanded(name == "segments")
    node.setItemVisibilityChecked(name not in _UNTICKED)


def _rank(name: str) -> int:
    return _TOP_DOWN.index(name if name in _TOP_DOWN else LAYERS[name].geometry)
