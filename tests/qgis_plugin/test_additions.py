"""The algorithm that adds layers and fields."""

from qgis.core import QgsProcessingContext

from gisgas.api.additions import lacking_inputs
from qgis_plugin.algorithms.additions import Add
from tests.qgis_plugin.running import Feedback


def test_the_layers_that_are_named_are_added(plugin, chunsky):
    before, feedback = set(lacking_inputs(chunsky)), Feedback()
    given = {"INPUT": str(chunsky), "NAMES": "gauges; utilities"}
    _, ok = Add().create().run(given, QgsProcessingContext(), feedback)
    assert ok, feedback.errors
    assert {name for name in before - set(lacking_inputs(chunsky)) if "." not in name} == {
        "gauges",
        "utilities",
    }
