"""A form with tabs shows only the fields that it lists. Columns that came later get a tab of their own."""

import re
from typing import Any

from qgis.core import (
    QgsAttributeEditorContainer,
    QgsAttributeEditorField,
    QgsEditFormConfig,
    QgsExpression,
    QgsOptionalExpression,
)

from gisgas.model.form_marks import NO_PLUGIN_NOTE, OUR_TAB
from gisgas.model.text import msg

from ..language import tr

_ADDED = "/* gisgas: new columns */ true"
"""Marks that tab, as `OUR_TAB` marks the stored ones."""
_PLUGINS_PARTS = re.compile(
    rf'\s*<attributeEditorContainer\b[^>]*"(?:{re.escape(_ADDED)}|{re.escape(NO_PLUGIN_NOTE)})"'
    r"[^>]*?(?:/>|>.*?</attributeEditorContainer>)",
    re.DOTALL,
)


def show_new_columns(layer: Any) -> None:
    """Bring that tab up to date, and drop the note for those with no plugin. A user's own form stays."""
    form = layer.editFormConfig()
    tabs = form.tabs()
    if form.layout() != QgsEditFormConfig.EditorLayout.TabLayout or OUR_TAB not in map(_mark, tabs):
        return
    kept = [tab.clone(None) for tab in tabs if _mark(tab) not in (_ADDED, NO_PLUGIN_NOTE)]
    listed = {name for tab in kept for name in _fields_in(tab)}
    new = [name for name in layer.fields().names() if name not in listed]
    shown = [name for tab in tabs if _mark(tab) == _ADDED for name in _fields_in(tab)]
    if new == shown and NO_PLUGIN_NOTE not in map(_mark, tabs):
        return
    form.clearTabs()
    root = form.invisibleRootContainer()
    for tab in kept:
        root.addChildElement(tab.clone(root))
    if new:
        root.addChildElement(_tab_of(layer, new, root))
    layer.setEditFormConfig(form)


def without_added_tab(style_xml: str) -> str:
    """A style without the parts that `show_new_columns` changes, which are no work of the user's."""
    return _PLUGINS_PARTS.sub("", style_xml)


def _tab_of(layer: Any, names: list[str], root: Any) -> Any:
    tab = QgsAttributeEditorContainer(tr(msg("New fields")), root)
    tab.setIsGroupBox(False)
    tab.setVisibilityExpression(QgsOptionalExpression(QgsExpression(_ADDED), False))
    for name in names:
        tab.addChildElement(QgsAttributeEditorField(name, layer.fields().indexOf(name), tab))
    return tab


def _mark(element: Any) -> str:
    is_container = isinstance(element, QgsAttributeEditorContainer)
    return str(element.visibilityExpression().data().expression()) if is_container else ""


def _fields_in(element: Any) -> list[str]:
    if isinstance(element, QgsAttributeEditorContainer):
        return [name for child in element.children() for name in _fields_in(child)]
    return [element.name()] if isinstance(element, QgsAttributeEditorField) else []
