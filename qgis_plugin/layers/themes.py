"""Map themes: every layer in its style of one name."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsMapThemeCollection

from gisgas.model.registry import LAYERS
from gisgas.model.text import msg
from gisgas.model.topics.operations import STUDY_THEMES

from ..language import tr
from .contents import BARE, ISOLATION, Contents
from .sources import layers_of
from .styles import DEFAULT, open_legend

AFTER_ISOLATION = tuple(name for name in LAYERS if name.startswith("isolation_"))
"""These show in the theme of an isolation alone, since any other has the figures from before it."""
_IN_BARE_THEME = {"leak", "connection", "capacity", "outages", "scenario_nodes", "compared_nodes"}
"""Studies of another state than the run's, whose colours and figures would be taken for theirs."""


def theme_titles(contents: Contents) -> dict[str, str]:
    """By style name, the usual look first. Empty until there are results to show."""
    return {DEFAULT: tr(msg("Overview")), **contents.themes} if "segments" in contents.tables else {}


def apply_theme(qgis_project: Any, file: Path, theme: str, contents: Contents) -> None:
    """Unlike a QGIS theme, this leaves base maps and other layers as they are."""
    for layer in layers_of(qgis_project, file):
        layer.styleManager().setCurrentStyle(_style(layer, theme, contents))
    root = qgis_project.layerTreeRoot()
    for layer in _layers(qgis_project, file, contents, AFTER_ISOLATION):
        if (node := root.findLayer(layer)) is not None:
            node.setItemVisibilityChecked(theme == ISOLATION)
    for layer in _layers(qgis_project, file, contents, ("segments", "isolation_segments")):
        if (node := root.findLayer(layer)) is not None and node.itemVisibilityChecked():
            node.setExpanded(True)
            open_legend(node)


def current_theme(qgis_project: Any, file: Path, contents: Contents) -> str:
    current = {layer.styleManager().currentStyle() for layer in layers_of(qgis_project, file)}
    return next((theme for theme in contents.themes if theme in current), DEFAULT)


def theme_of_study(layers: Sequence[str], current: str, contents: Contents) -> str:
    """The theme that the answer of a study with these layers is shown in. With none, a plain one."""
    if _IN_BARE_THEME.intersection(layers):
        wanted = BARE
    elif "isolation_pipes" in layers:
        wanted = ISOLATION
    else:
        wanted = DEFAULT if current in (BARE, ISOLATION) else current
    return wanted if wanted in contents.themes else DEFAULT


def store_themes(qgis_project: Any, file: Path, contents: Contents) -> None:
    """The same themes in QGIS's own list, for its layouts and its other map views."""
    collection, ours = qgis_project.mapThemeCollection(), layers_of(qgis_project, file)
    after = _layers(qgis_project, file, contents, AFTER_ISOLATION)
    ticked = [layer for layer in qgis_project.layerTreeRoot().checkedLayers() if layer not in after]
    titles = theme_titles(contents)
    for theme, title in titles.items():
        records = []
        for layer in ticked + (after if theme == ISOLATION else []):
            record = QgsMapThemeCollection.MapThemeLayerRecord(layer)
            record.usingCurrentStyle = True
            record.currentStyle = (
                _style(layer, theme, contents) if layer in ours else layer.styleManager().currentStyle()
            )
            records.append(record)
        state = QgsMapThemeCollection.MapThemeRecord()
        state.setLayerRecords(records)
        name = f"{file.stem}: {title}"
        (collection.update if collection.hasMapTheme(name) else collection.insert)(name, state)
    for theme in (BARE, ISOLATION):
        if theme not in titles:
            collection.removeMapTheme(f"{file.stem}: {tr(STUDY_THEMES[theme.partition('_')[2]])}")


def _layers(qgis_project: Any, file: Path, contents: Contents, names: Sequence[str]) -> list[Any]:
    tables = [contents.tables[name] for name in names if name in contents.tables]
    return [layer for table in tables for layer in layers_of(qgis_project, file, table)]


def _style(layer: Any, theme: str, contents: Contents) -> str:
    """A layer that the user has styled, and that has no part in the theme, keeps its look."""
    manager = layer.styleManager()
    if theme != DEFAULT and theme in manager.styles():
        return theme
    current = str(manager.currentStyle())
    return DEFAULT if current in contents.themes and DEFAULT in manager.styles() else current
