"""Messages give fields, layers and settings as QGIS shows them, and keep their raw names."""

import json
import re
import sqlite3
from collections import defaultdict
from contextlib import closing

import pytest

from gisgas.model.errors import KINDS, Problem, features_in, place
from gisgas.model.findings import read_message
from gisgas.model.labels import is_known, names_in
from gisgas.model.registry import INPUT_LAYERS
from gisgas.model.text import PLACEHOLDER, Text, catalogue, msg, named
from tests.doubts import doubts, street
from tests.drawing import ROOT, consumer, pipe

CODE = re.compile(r"`[^`]*`|\"[\w.]+\"|«[\w.]+»|[\w.]+=\S+|--[\w-]+|gisgas \w+|layer = (?=\")")
"""The last is the key of an import's mapping, and not the field of the streets."""
WORD = re.compile(r"(?<![\w.])[a-z]\w*(?:\.\w+)*")
LABELLED = re.compile(r"» \((?:\w+ )?[\w.]+(?: = \w+)?\)")


@pytest.mark.parametrize("lang", ["ru", "uk"])
def test_no_translation_leaves_a_raw_name_bare(lang):
    """Put a name that is a plain word in [brackets], and code that is to be typed in `backticks`."""
    bare = {}
    for english in catalogue(lang):
        prose = CODE.sub("", LABELLED.sub("»", PLACEHOLDER.sub("", Text(english).render(lang))))
        if names := [word for word in WORD.findall(prose) if is_known(word)]:
            bare[english] = names
    assert not bare


@pytest.mark.parametrize("lang", ["ru", "uk"])
def test_a_translation_names_what_the_english_names(lang):
    differing = [
        english
        for english, translated in catalogue(lang).items()
        if not set(names_in(Text(english))) <= set(names_in(Text(translated)))
    ]
    assert not differing


def test_every_marked_name_is_in_the_registry():
    marked = {name for english in catalogue("ru") for name in re.findall(r"(?<!\w)\[([\w.]+)\]", english)}
    assert marked
    assert not [name for name in marked if not is_known(name)]


def test_an_input_field_has_one_label_in_all_layers():
    """A message names a field without its layer."""
    labels = defaultdict(set)
    for layer in INPUT_LAYERS.values():
        for field in layer.input_fields:
            labels[field.name].add(field.label.render("ru"))
    assert not {name: found for name, found in labels.items() if len(found) > 1}


def test_every_input_layer_has_a_word_for_one_feature():
    assert KINDS.keys() == INPUT_LAYERS.keys()


@pytest.mark.parametrize(
    ("text", "russian"),
    [
        (named("inlet_kpa"), "«Входное давление» (inlet_kpa)"),
        (named("valves"), "«Задвижки» (valves)"),
        (named("topology.snap_m"), "«Допуск присоединения» (настройка topology.snap_m)"),
        (named("tier", "low"), "«Ступень давления» = «низкое давление» (tier = low)"),
        (named("{P_OUT}"), "{P_OUT}"),
        (Text("run `--set demand.far_m=9`, or gas.z=1"), "run `--set demand.far_m=9`, or gas.z=1"),
        (Text("as in stations.outlet_kpa"), "as in stations.outlet_kpa"),
    ],
)
def test_a_raw_name_takes_its_label_and_code_stays_as_typed(text, russian):
    assert text.render("ru") == russian
    assert Text.from_data(json.loads(json.dumps(text.to_data()))).render("ru") == russian


def test_a_users_text_is_never_labelled():
    assert str(place("valves", 3, "inlet_kpa [size]")) == 'valve "inlet_kpa [size]"'


@pytest.mark.parametrize(
    ("where", "russian"),
    [
        (("stations", 3, "ГРП-7", "outlet_kpa"), "ГРП «ГРП-7» (fid 3), «Выходное давление» (outlet_kpa)"),
        (("valves", 331), "задвижка (fid 331)"),
        (("valves",), "слой «Задвижки» (valves)"),
        (("gisgas_settings", None, "", "gas.z"), "«Коэффициент сжимаемости» (настройка gas.z)"),
        (("mine.csv", 4, "", "inlet_kpa", True), "mine.csv, строка 4, inlet_kpa"),
        (("size", 4, "", "material"), "size, объект (fid 4), material"),
    ],
)
def test_a_refusal_labels_our_fields_and_leaves_the_users_columns(where, russian):
    assert Problem(Text("x"), *where).render("ru") == f"{russian}: x"


def test_a_place_keeps_its_feature_when_it_shows_only_the_name():
    stored = Text.from_data(msg("layer {layer}", layer=place("valves", 331, "V330")).to_data())
    assert "331" not in str(stored)
    assert features_in(stored) == [("valves", 331)]


def test_findings_stored_by_the_first_release_name_their_features_as_today():
    with closing(
        sqlite3.connect(f"{(ROOT / 'tests/released/format_1.gpkg').as_uri()}?immutable=1", uri=True)
    ) as db:
        stored = db.execute("SELECT feature, message, message_data FROM findings WHERE feature").fetchall()
    assert stored
    for feature, message, data in stored:
        assert f", feature {feature}" in message
        assert re.match(rf"[а-яГРП]+ («.*» )?\(fid {feature}\): [а-я]", read_message(data).render("ru"))


def test_a_finding_names_other_features_and_tells_namesakes_apart():
    names = ["A", "B", "Lenina", "", "Lenina", "C", ""]
    pipes = [pipe((10 * i, 0), (10 * i + 10, 0), length_m=0.01, name=name) for i, name in enumerate(names)]
    (finding,) = doubts(street(pipes=pipes, consumers=[consumer(70, 0, 4)])).values()
    assert str(finding.text).endswith('6 ("B", "Lenina" (fid 3), "Lenina" (fid 5), "C", fid 4, 7).')
