"""Outdated results are drawn faint and without their figures, so that they are not taken for today's.

A result layer keeps its own opacity, and whether it had labels, in custom properties. An input layer gets a
variable, on which its style leaves the calculated figures out. QGIS copies all of these into a style when it
switches to another, and into a saved project, so they are taken out of those again.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsExpressionContextUtils, QgsMapLayerStyle, QgsObjectCustomProperties

from gisgas.model.registry import LAYERS
from gisgas.model.schema import STALE_VARIABLE

from .contents import Contents
from .sources import source_of
from .styles import as_document

_OWN_OPACITY, _HAD_LABELS = "gisgas/own_opacity", "gisgas/had_labels"
_NAMES, _VALUES = "variableNames", "variableValues"
"""The custom properties in which QGIS keeps a layer's variables."""
_FAINT = 0.25
"""The share of its opacity that a stale layer keeps."""
_IS_WATCHED = "gisgas_has_faint_layers"
"""A Qt property of the project, which is never saved."""


def show_stale(qgis_project: Any, file: Path | None, contents: Contents, is_stale: bool) -> None:
    """Show the results as stale, or not, and every other layer as it was. A repeat changes nothing."""
    stale = {(file, table.lower()): LAYERS[name] for name, table in contents.tables.items() if is_stale}
    was_watched = bool(qgis_project.property(_IS_WATCHED))
    for layer in qgis_project.mapLayers().values():
        if (source := source_of(layer)) in stale:
            (_hide_figures if stale[source].is_users else _fade)(layer)
        elif _is_marked(layer) or (was_watched and not stale):
            _restore(layer)
    if bool(stale) != was_watched:
        qgis_project.setProperty(_IS_WATCHED, bool(stale))
        if stale:
            qgis_project.writeMapLayer.connect(_on_saving)
        else:
            with suppress(TypeError):  # the plugin has been reloaded since
                qgis_project.writeMapLayer.disconnect(_on_saving)


def _fade(layer: Any) -> None:
    """A layer's opacity does not reach its labels, so they are turned off."""
    if layer.customProperty(_OWN_OPACITY) is None:
        layer.setCustomProperty(_OWN_OPACITY, str(layer.opacity()))
        layer.setOpacity(_FAINT * layer.opacity())
        layer.triggerRepaint()
    if layer.labelsEnabled():
        layer.setCustomProperty(_HAD_LABELS, "1")
        layer.setLabelsEnabled(False)
        layer.triggerRepaint()


def _hide_figures(layer: Any) -> None:
    if layer.isSpatial() and not _is_marked(layer):
        QgsExpressionContextUtils.setLayerVariable(layer, STALE_VARIABLE, "1")
        layer.triggerRepaint()


def _is_marked(layer: Any) -> bool:
    return layer.customProperty(_OWN_OPACITY) is not None or STALE_VARIABLE in _listed(
        layer.customProperty(_NAMES)
    )


def _restore(layer: Any) -> None:
    if _is_marked(layer):
        properties = QgsObjectCustomProperties()
        for key in (keys := layer.customPropertyKeys()):
            properties.setValue(key, layer.customProperty(key))
        own_opacity, had_labels = _take_marks(properties)
        for key in {*keys} & {_OWN_OPACITY, _HAD_LABELS, _NAMES, _VALUES}:
            if properties.contains(key):
                layer.setCustomProperty(key, properties.value(key))
            else:
                layer.removeCustomProperty(key)
        if own_opacity is not None:
            layer.setOpacity(_restored(own_opacity, layer.opacity()))
        if had_labels:
            layer.setLabelsEnabled(True)
        layer.triggerRepaint()
    if source_of(layer) is not None:
        _restore_other_styles(layer.styleManager())


def _restore_other_styles(manager: Any) -> None:
    for name in set(manager.styles()) - {manager.currentStyle()}:
        xml = manager.style(name).xmlData()
        if _OWN_OPACITY in xml or f'"{STALE_VARIABLE}"' in xml:
            document = as_document(xml)
            _restore_in_xml(document.documentElement(), document)
            manager.removeStyle(name)
            manager.addStyle(name, QgsMapLayerStyle(document.toString()))


def _on_saving(_layer: Any, element: Any, document: Any) -> None:
    _restore_in_xml(element, document)


def _restore_in_xml(element: Any, document: Any) -> None:
    """In the XML of a layer or a style, and of each style inside it."""
    found = element.elementsByTagName("customproperties")
    for style in [found.at(i).parentNode().toElement() for i in range(found.count())]:
        properties = QgsObjectCustomProperties()
        properties.readXml(style)
        if not properties.contains(_OWN_OPACITY) and STALE_VARIABLE not in _listed(properties.value(_NAMES)):
            continue
        own_opacity, had_labels = _take_marks(properties)
        properties.writeXml(style, document)
        if own_opacity is not None:
            opacity = style.firstChildElement("layerOpacity").firstChild()
            opacity.setNodeValue(str(_restored(own_opacity, float(opacity.nodeValue() or own_opacity))))
        if had_labels:
            style.setAttribute("labelsEnabled", "1")


def _take_marks(properties: Any) -> tuple[float | None, bool]:
    """Take ours out of custom properties. Returns the layer's own opacity, and whether it had labels."""
    own_opacity = float(properties.value(_OWN_OPACITY)) if properties.contains(_OWN_OPACITY) else None
    had_labels = properties.contains(_HAD_LABELS)
    variables = dict(zip(_listed(properties.value(_NAMES)), _listed(properties.value(_VALUES)), strict=False))
    variables.pop(STALE_VARIABLE, None)
    for key in (_OWN_OPACITY, _HAD_LABELS, _NAMES, _VALUES):
        properties.remove(key)
    if variables:
        properties.setValue(_NAMES, list(variables))
        properties.setValue(_VALUES, list(variables.values()))
    return own_opacity, had_labels


def _listed(value: Any) -> list[str]:
    """QGIS may give a list of one as that one."""
    return [value] if isinstance(value, str) else list(value or ())


def _restored(own: float, now: float) -> float:
    """An opacity that the user has set in the meantime stays."""
    return own if abs(now - _FAINT * own) < 0.002 else now
