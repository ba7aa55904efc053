"""A user at the desktop: presses the plugin's buttons, answers its dialogs and clicks on the map."""

import time

import qgis.utils
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QEvent, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog, QDialogButtonBox
from qgis.utils import iface

BUTTON = QDialogButtonBox.StandardButton


class User:
    def __init__(self):
        self.desktop = qgis.utils.plugins["gisgas"].desktop
        self.dock, self.workspace, self.canvas = self.desktop.dock, self.desktop.workspace, iface.mapCanvas()
        self.layer = self.workspace.layer

    @property
    def banner(self):
        return self.dock.banner.text()

    @property
    def findings(self):
        rows = self.dock.findings.list
        return [rows.item(row).text() for row in range(rows.count())]

    def wait(self, condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting; the dock says: {self.banner}"
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            time.sleep(0.005)

    def settle(self):
        """Until the run has ended and the dock knows the file's state."""
        self.wait(lambda: not self.workspace.runner.busy)
        self.wait(lambda: self.workspace.poll() or self.workspace.settled)
        QApplication.processEvents()

    def do(self, act, *answers):
        """Each answer is a function of the dialog that comes up, or the standard button to press in it."""
        pending, seen, raised = list(answers), [], []

        def answer():
            shown = [w for w in QApplication.topLevelWidgets() if isinstance(w, QDialog) and w.isVisible()]
            dialog = next((w for w in shown if w not in seen and (pending or w.isModal())), None)
            if dialog is None:
                return
            seen.append(dialog)
            try:
                reply = pending.pop(0)
                reply(dialog) if callable(reply) else press_button(dialog, reply)
            except Exception as error:
                raised.append(error)
                dialog.reject()

        timer = QTimer()
        timer.timeout.connect(answer)
        timer.start(10)
        try:
            act()
            self.wait(lambda: not pending, 20)
            self.settle()
        finally:
            timer.stop()
        if raised:
            raise raised[0]

    def press(self, action, *answers):
        assert self.desktop.actions[action].isEnabled()
        self.do(self.desktop.actions[action].trigger, *answers)

    def pixel(self, point):
        place = self.canvas.getCoordinateTransform().transform(QgsPointXY(point))
        return round(place.x()), round(place.y())

    def pixel_of(self, x, y):
        """Of a place in the CRS of the pipes."""
        return self.pixel(
            self.canvas.mapSettings().layerToMapCoordinates(self.layer("pipes"), QgsPointXY(x, y))
        )

    def click(self, x, y, *answers, button=Qt.MouseButton.LeftButton):
        self.do(lambda: QTest.mouseClick(self.canvas.viewport(), button, pos=QPoint(x, y)), *answers)

    def click_finding(self, words):
        rows = self.dock.findings.list
        item = rows.item(next(row for row, text in enumerate(self.findings) if words in text))
        rows.scrollToItem(item)
        QTest.mouseClick(rows.viewport(), Qt.MouseButton.LeftButton, pos=rows.visualItemRect(item).center())

    def edit(self, layer, fid, *, save=True, **values):
        layer = self.layer(layer)
        layer.startEditing()
        for name, value in values.items():
            assert layer.changeAttributeValue(fid, layer.fields().indexOf(name), value)
        assert not save or layer.commitChanges()
        self.settle()

    def values(self, layer, field):
        return [feature[field] for feature in self.layer(layer).getFeatures()]


def press_button(dialog, button):
    next(found for box in dialog.findChildren(QDialogButtonBox) if (found := box.button(button))).click()
