"""What the plugin adds to QGIS's forms, tables and Processing dialogs. A stored style can hold no code."""

from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsEditorWidgetWrapper, QgsFilterLineEdit
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QDoubleSpinBox, QLineEdit, QSpinBox

from ..layers.sources import project_files, source_of


class FormAids:
    """Meets each box as it takes the focus, and so needs no particular style on the layer."""

    def __init__(self) -> None:
        self._keys: Any = None
        QApplication.instance().focusChanged.connect(self._on_focus)

    def close(self) -> None:
        QApplication.instance().focusChanged.disconnect(self._on_focus)
        if self._keys is not None and not sip.isdeleted(self._keys):
            self._keys.retire()

    def _on_focus(self, left: Any, widget: Any) -> None:
        if not isinstance(widget, QLineEdit | QSpinBox | QDoubleSpinBox | QComboBox):
            return
        wrapper = _wrapper_in_a_project(widget)
        if isinstance(widget, QComboBox):
            if wrapper is not None and wrapper.config("Materials"):
                _offer_sizes(widget, wrapper.config("Materials"), _material_beside(widget, wrapper.layer()))
        elif wrapper is not None and wrapper.field().isNumeric():
            self._watch_keys(widget, whole="int" in wrapper.field().typeName().lower(), layer=wrapper.layer())
        elif wrapper is not None and isinstance(widget, QgsFilterLineEdit) and widget.isNull():
            widget.selectAll()  # or what is typed would follow the word NULL
        elif not isinstance(widget, QLineEdit) and _is_in_our_algorithm(widget):
            self._watch_keys(widget, whole=isinstance(widget, QSpinBox))

    def _watch_keys(self, widget: Any, *, whole: bool, layer: Any = None) -> None:
        from .number_keys import NumberKeys

        line = widget if isinstance(widget, QLineEdit) else widget.findChild(QLineEdit)
        if not isinstance(line.validator(), NumberKeys):
            self._keys = NumberKeys(widget, whole=whole, layer=layer)


def _wrapper_in_a_project(widget: Any) -> Any:
    """What ties the widget to a field, if that is a field of a project file."""
    wrapper = QgsEditorWidgetWrapper.fromWidget(widget)
    source = source_of(wrapper.layer()) if wrapper is not None else None
    return wrapper if source and source[0] in project_files(QgsProject.instance()) else None


def _is_in_our_algorithm(widget: Any) -> bool:
    """The plain dialog, the batch dialog and the modeller's all tell their algorithm."""
    while (widget := widget.parentWidget()) is not None:
        if callable(getattr(widget, "algorithm", None)) and (algorithm := widget.algorithm()) is not None:
            return bool(algorithm.id().startswith("gisgas:"))
    return False


def _material_beside(box: QComboBox, layer: Any) -> Any:
    """The material in the same form, saved or not, or in the same row of the attribute table."""
    widget = box
    while (widget := widget.parentWidget()) is not None:
        if widget.inherits("QgsAttributeForm"):
            wrappers = widget.findChildren(QgsEditorWidgetWrapper)
            return next((w.value() for w in wrappers if w.field().name().lower() == "material"), None)
        if widget.inherits("QgsAttributeTableView"):  # Python sees only a QTableView
            feature = layer.getFeature(widget.currentIndex().data(Qt.ItemDataRole.UserRole))
            column = layer.fields().lookupField("material")
            return feature[column] if column >= 0 and feature.isValid() else None
    return None


def _offer_sizes(box: QComboBox, sizes_by_material: dict[str, list[str]], material: Any) -> None:
    """Hide the sizes of other materials. The present value stays, and so does one that no catalogue has."""
    fitting = sizes_by_material.get(str(material))
    others = set().union(*sizes_by_material.values()) - set(fitting) if fitting else set()
    for row in range(box.count()):
        is_hidden = str(box.itemData(row)) in others and row != box.currentIndex()
        box.view().setRowHidden(row, is_hidden)
        box.model().item(row).setEnabled(not is_hidden)  # or the arrow keys would still reach it
