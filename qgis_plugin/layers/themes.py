"""Map themes: every layer in its style of one name."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsMapThemeCollection

from gisgas.model.text import msg

from ..language import tr
from .contents import Contents
from .sources import layers_of
from .styles import DEFAULT


def theme_titles(contents: Contents) -> dict[str, str]:
    """By style name, the usual look first. Empty until there are results to show."""
    return {DEFAULT: tr(msg("Overview")), **contents.themes} if "segments" in contents.tables else {}


def apply_theme(qgis_project: Any, file: Path, theme: str, contents: Contents) -> None:
    """Unlike a QGIS theme, this leaves base maps and other layers as they are."""
    for layer in layers_of(qgis_project, file):
        layer.styleManager().setCurrentStyle(_style(layer, theme, contents))


def current_theme(qgis_project: Any, file: Path, contents: Contents) -> str:
    current = {layer.styleManager().currentStyle() for layer in layers_of(qgis_project, file)}
    return next((theme for theme in contents.themes if theme in current), DEFAULT)


def theme_of_study(layers: Sequence[str], current: str, contents: Contents) -> str:
    """The theme that the answer of a study with these layers is shown in."""
    return current


def store_themes(qgis_project: Any, file: Path, contents: Contents) -> None:
    """The same themes in QGIS's own list, for its layouts and its other map views."""
    collection, ours = qgis_project.mapThemeCollection(), layers_of(qgis_project, file)
    for theme, title in theme_titles(contents).items():
        records = []
        for layer in qgis_project.layerTreeRoot().checkedLayers():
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


def _style(layer: Any, theme: str, contents: Contents) -> str:
    """A layer that the user has styled, and that has no part in the theme, keeps its look."""
    manager = layer.styleManager()
    if theme != DEFAULT and theme in manager.styles():
        return theme
    current = str(manager.currentStyle())
    return DEFAULT if current in contents.themes and DEFAULT in manager.styles() else current
