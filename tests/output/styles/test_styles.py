from xml.etree import ElementTree

import numpy as np
import pytest
from geopandas import GeoDataFrame

from gisgas import calculate, read_project
from gisgas.model.registry import LAYERS
from gisgas.output.styles import THEMES, layer_styles
from gisgas.output.styles.classes import round_limits
from tests.drawing import CHUNSKY


@pytest.fixture(scope="module")
def town():
    return calculate(read_project(CHUNSKY))


def legend(style):
    rules = ElementTree.fromstring(style.qml).find("renderer-v2/rules")
    return {rule.get("label"): [child.get("label") for child in rule] for rule in rules}


@pytest.mark.parametrize("name", LAYERS)
def test_every_layer_has_a_default_style_even_when_empty(name):
    frame = GeoDataFrame({field.name: [] for field in LAYERS[name].fields}, geometry=[])
    styles = layer_styles(name, frame, "uk")
    assert styles[0].name == "gisgas"
    assert all(ElementTree.fromstring(style.qml).tag == "qgis" for style in styles)


def test_segments_have_every_theme(town):
    names = {style.name for style in layer_styles("segments", town["segments"])}
    assert names >= {f"gisgas_{theme}" for theme in THEMES}


def test_each_tier_has_its_own_scale_of_pressure(town):
    classes = legend(layer_styles("nodes", town["nodes"])[0])
    assert (classes["low pressure"][0], classes["low pressure"][-1]) == ("< 4 kPa", "≥ 4.8 kPa")
    assert (classes["medium pressure"][0], classes["medium pressure"][-1]) == ("< 150 kPa", "≥ 200 kPa")
    assert "high pressure" not in classes


def test_class_limits_are_few_distinct_and_inside_the_range():
    chance = np.random.default_rng(2)
    for _ in range(300):
        values = 10 ** chance.uniform(-3, 3) * (1 + chance.random(5) * 10 ** chance.uniform(-5, 2))
        limits = round_limits(np.append(values, np.nan))
        assert 1 <= len(limits) <= 5
        assert np.all(np.diff([values.min(), *limits, values.max()]) > 0)
    assert round_limits(np.array([3.0, 3.0])) == round_limits(np.array([np.nan])) == []


def test_a_users_text_stays_text(town):
    styles = layer_styles("segments", town["segments"].assign(station='<a b="1">&\x01'))
    (zones,) = (style for style in styles if style.name == "gisgas_zones")
    assert list(legend(zones)) == ['<a b="1">&\ufffd', "others", "no gas"]
