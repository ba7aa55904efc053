"""Outdated results are drawn faint, so that they are not taken for the drawing.

A faint layer keeps its own opacity in a custom property. QGIS copies both into a style when it switches to
another, and into a saved project, so they are taken out of those again.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerStyle
from qgis.PyQt.QtXml import QDomDocument

from gisgas.model.registry import LAYERS

from .contents import Contents
from .sources import source_of

_OWN_OPACITY = "gisgas/own_opacity"
_FAINT = 0.25
"""The share of its opacity that a stale layer keeps."""
_IS_WATCHED = "gisgas_has_faint_layers"
"""A Qt property of the project, which is never saved."""


def show_stale(qgis_project: Any, file: Path | None, contents: Contents, is_stale: bool) -> None:
    """Make the file's results faint, or not, and every other layer as it was. A repeat changes nothing."""
    tables = [table for name, table in contents.tables.items() if is_stale and not LAYERS[name].is_users]
    stale = {(file, table.lower()) for table in tables}
    was_watched = bool(qgis_project.property(_IS_WATCHED))
    for layer in qgis_project.mapLayers().values():
        if source_of(layer) in stale:
            _fade(layer)
        elif layer.customProperty(_OWN_OPACITY) is not None or (was_watched and not stale):
            _restore(layer)
    if bool(stale) != was_watched:
        qgis_project.setProperty(_IS_WATCHED, bool(stale))
        if stale:
            qgis_project.writeMapLayer.connect(_on_saving)
        else:
            with suppress(TypeError):  # the plugin has been reloaded since
                qgis_project.writeMapLayer.disconnect(_on_saving)


def _fade(layer: Any) -> None:
    if layer.customProperty(_OWN_OPACITY) is None:
        layer.setCustomProperty(_OWN_OPACITY, str(layer.opacity()))
        layer.setOpacity(_FAINT * layer.opacity())
        layer.triggerRepaint()


def _restore(layer: Any) -> None:
    if (own := layer.customProperty(_OWN_OPACITY)) is not None:
        layer.removeCustomProperty(_OWN_OPACITY)
        layer.setOpacity(_restored(float(own), layer.opacity()))
        layer.triggerRepaint()
    if source_of(layer) is None:
        return
    manager = layer.styleManager()
    for name in set(manager.styles()) - {manager.currentStyle()}:
        if _OWN_OPACITY in (xml := manager.style(name).xmlData()):
            document = QDomDocument()
            document.setContent(xml)
            _restore_in_xml(document.documentElement())
            manager.removeStyle(name)
            manager.addStyle(name, QgsMapLayerStyle(document.toString()))


def _restored(own: float, now: float) -> float:
    """An opacity that the user has set in the meantime stays."""
    return own if abs(now - _FAINT * own) < 0.002 else now


def _on_saving(_layer: Any, element: Any, _document: Any) -> None:
    _restore_in_xml(element)


def _restore_in_xml(element: Any) -> None:
    """In the XML of a layer or a style, and of each style inside it."""
    found = element.elementsByTagName("customproperties")
    for properties in [found.at(i).toElement() for i in range(found.count())]:
        options = properties.elementsByTagName("Option")
        for option in [options.at(i).toElement() for i in range(options.count())]:
            if option.attribute("name") == _OWN_OPACITY:
                opacity = properties.parentNode().firstChildElement("layerOpacity").firstChild()
                own = float(option.attribute("value"))
                opacity.setNodeValue(str(_restored(own, float(opacity.nodeValue() or own))))
                option.parentNode().removeChild(option)
