"""Shows on the map the feature that an answer names."""

from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsGeometry

from gisgas.model.registry import LAYERS
from gisgas.model.text import msg

from ..language import tr
from .workspace import Workspace


def flash_feature(workspace: Workspace, layer: str, number: int) -> None:
    """Outline and flash it. The map moves only if it is out of sight.

    `number` is the fid of an input. In gisgas's own layers it is the first field, such as `node`.
    """
    workspace.marks.clear()
    on_map = workspace.layer(layer)
    shapes = [] if on_map is None else _shapes(on_map, layer, int(number))
    if shapes:
        workspace.marks.flash(QgsGeometry.collectGeometry(shapes), on_map)
    else:
        text = tr(msg("That feature is not on the map. Its layer may be filtered or removed."))
        workspace.iface.statusBarIface().showMessage(text, 5000)


def _shapes(on_map: Any, layer: str, number: int) -> list[QgsGeometry]:
    request = QgsFeatureRequest()
    if LAYERS[layer].is_users:
        request.setFilterFid(number)
    else:
        request.setFilterExpression(
            f"{QgsExpression.quotedColumnRef(LAYERS[layer].fields[0].name)} = {number}"
        )
    return [feature.geometry() for feature in on_map.getFeatures(request) if feature.hasGeometry()]
