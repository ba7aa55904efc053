"""Keeps a map layer's named styles in step with those in its file, and never discards the user's own look."""

import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.PyQt.QtXml import QDomDocument

from gisgas.model.text import msg

from ..language import tr
from .new_columns import without_added_tab

DEFAULT = "gisgas"
"""The name of a layer's usual style. Its style in a map theme is `gisgas_<theme>`."""
_RECORD = "gisgas/styles"
"""For each style that we gave the layer: digests of its QML and of how it then looked."""
_UNFOLDED = "expandedLegendNodes"
_LOOK = re.compile(r"<(renderer-v2|labeling|attributeEditorForm)\b.*?</\1>", re.DOTALL)
_ATTRIBUTE = re.compile(r' (?!id=|key=|checkstate=|render=)[\w-]+="[^"]*"')


class StoredStyle(NamedTuple):
    name: str
    title: str
    qml: str
    is_default: bool


def sync_styles(node: Any, styles: Sequence[StoredStyle]) -> None:
    """Give the layer of a tree node these styles. One that the user has changed is kept under a new name."""
    # A layer's own properties change with its style, so the record is kept on its node.
    layer, record = node.layer(), json.loads(node.customProperty(_RECORD) or "{}")
    manager, first_sight = layer.styleManager(), not record
    sources = {style.name: _digest(style.qml) for style in styles}
    outdated = {name for name in {*record, *sources} if record.get(name, [None])[0] != sources.get(name)}
    if not styles or not outdated:
        return
    for name in outdated & record.keys() & {*manager.styles()}:
        if _look(layer, name) != record[name][1]:
            manager.renameStyle(name, _free_name(manager, tr(msg("{name} (my changes)", name=name))))
    current, unstyled = manager.currentStyle(), _is_unstyled(layer)
    for style in (style for style in styles if style.name in outdated):
        manager.addStyleFromLayer(style.name)
        manager.setCurrentStyle(style.name)
        layer.importNamedStyle(as_document(style.qml))
        record[style.name] = [sources[style.name], _look(layer, style.name)]
    gone = outdated - sources.keys()
    if (
        first_sight
        and current not in record
        and _look(layer, current) in [look for _, look in record.values()]
    ):
        gone = {current}  # QGIS has loaded our default under a name of its own
    default = next((style.name for style in styles if style.is_default), None)
    leave = current in gone or (first_sight and unstyled and default)
    manager.setCurrentStyle((default or styles[0].name) if leave else current)
    for name in gone:
        manager.removeStyle(name)
    node.setCustomProperty(_RECORD, json.dumps({name: record[name] for name in sources}))
    open_legend(node)


def open_legend(node: Any) -> None:
    """Unfold the headings in a layer's legend."""
    renderer = node.layer().renderer()
    if renderer is None or renderer.type() != "RuleRenderer":
        return
    keys = [rule.ruleKey() for rule in renderer.rootRule().descendants() if rule.children()]
    node.removeCustomProperty(_UNFOLDED)  # the panel heeds only a change
    node.setCustomProperty(_UNFOLDED, keys)


def _is_unstyled(layer: Any) -> bool:
    renderer = layer.renderer()
    return renderer is None or (renderer.type() == "singleSymbol" and not layer.labelsEnabled())


def _free_name(manager: Any, name: str) -> str:
    while name in manager.styles():
        name += "'"
    return name


def _look(layer: Any, name: str) -> str:
    """A digest of how a style draws the layer. Ticks in the legend and generated ids do not count."""
    xml = without_added_tab(layer.styleManager().style(name).xmlData())
    tags = "".join(found[0] for found in _LOOK.finditer(xml)).split("<")
    return _digest(repr([sorted(_ATTRIBUTE.findall(tag)) for tag in tags]))  # Qt writes them in any order


def as_document(xml: str) -> QDomDocument:
    document = QDomDocument()
    document.setContent(xml)
    return document


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
