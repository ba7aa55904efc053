import sys

import pytest
from qgis.core import QgsProject
from qgis.utils import iface

from tests.qgis_plugin.desktop.user import User


@pytest.fixture
def user(monkeypatch):
    """In front of an empty map. An exception in any slot fails the test."""
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: raised.append(error))
    iface.mainWindow().resize(1400, 900)
    iface.mapCanvas().setRenderFlag(False)  # drawing would take most of the time
    yield (user := User())
    user.wait(lambda: not user.workspace.runner.busy)
    iface.actionPan().trigger()
    for layer in iface.editableLayers():
        layer.rollBack()
    QgsProject.instance().setDirty(False)
    iface.newProject()
    iface.messageBar().clearWidgets()
    user.workspace.poll()
    if raised:
        raise raised[0]


@pytest.fixture
def town(user):
    """The same user, who has opened the sample."""
    user.press("demo")
    return user


def pytest_collection_modifyitems(items):
    """Unloading the plugin outdates what the other tests have imported from it, so it comes last."""
    items.sort(key=lambda item: item.path.name == "test_unloading.py")
