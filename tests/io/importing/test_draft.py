"""An import put together choice by choice, as the dialog does it."""

import tomllib

import pytest

from gisgas import InputError
from gisgas.io.importing import editing
from gisgas.io.importing.draft import Draft
from gisgas.io.importing.mapping import Entry, entry_of
from gisgas.io.importing.mapping_file import updated_text
from gisgas.io.importing.preview import preview
from gisgas.model.progress import silent
from tests.io.importing.sources import cells, lines, points, table


def draft_of(*given):
    return Draft({n: lambda progress, item=item: [item] for n, item in enumerate(given)}).settled(silent)


def shown(column):
    return [(s.cell, s.rows, "✗" if s.problem else s.read) for s in column.samples]


def test_the_preview_reads_every_row_and_puts_the_unread_first():
    source = points("ГРП", Рвых=["0,003"] * 500 + ["3 кПа", "много", None])
    entry = Entry("stations", fields={"outlet_kpa": "Рвых"}, units={"outlet_kpa": "MPa"})
    entry.defaults["outlet_kpa"] = "0,002"
    column = preview(source, entry).fields["outlet_kpa"]
    assert shown(column) == [("много", 1, "✗"), ("0,003", 500, 3.0), ("3 кПа", 1, 3.0), (None, 1, 2.0)]
    assert column.unread == 1


def test_a_bare_size_is_unread_only_for_the_material_that_has_no_rule():
    source = lines(
        Диаметр=["110", "110", "x"], Материал=["ПЭ", "сталь", "ПЭ"], Статус=["1", "1", "демонтирован"]
    )
    entry = Entry("pipes", fields={"size": "Диаметр", "material": "Материал"}, bare_size={"pe": "SDR 11"})
    entry.states["Статус"] = {}
    seen = preview(source, entry)
    assert shown(seen.fields["size"])[:2] == [("110", 1, "✗"), ("110", 1, "110x10")]
    assert seen.fields["size"].unread == 1  # the abandoned pipe need not be readable
    assert shown(seen.states["Статус"]) == [("1", 2, "✗"), ("демонтирован", 1, "abandoned")]


def test_another_column_brings_its_own_unit_and_leaves_the_old_codes_behind():
    source = points("ГРП", **{"Рвых": [0.003, 0], "K7, кгс/см²": [3.0, 3.0]})
    draft = draft_of(lines(), source)
    entry = draft.edit("ГРП")
    assert (entry.units, entry.guessed) == ({"outlet_kpa": "MPa"}, ["outlet_kpa"])
    editing.set_column(entry, source, "outlet_kpa", "K7, кгс/см²")
    assert (entry.guessed, entry.values) == ([], {})
    assert cells(draft.settled(silent).imported(), "stations.outlet_kpa") == [294.1995] * 2
    editing.set_column(entry, source, "inlet_kpa", "K7, кгс/см²")
    assert entry.fields == {"inlet_kpa": "K7, кгс/см²"}


def test_x_and_y_change_places():
    source = table("Потребители", X=[1.0], Y=[2.0])
    entry = Entry("consumers", fields={"x": "X", "y": "Y"}, guessed=["x"])
    editing.set_column(entry, source, "x", "Y")
    assert (entry.fields, entry.guessed) == ({"x": "Y", "y": "X"}, [])


def test_corrections_come_back_with_their_layer():
    draft = draft_of(lines(КОД=[3]))
    editing.set_column(draft.edit("Трубы"), draft.sources["Трубы"], "tier", "КОД")
    for layer, fields in (("skip", {}), ("pipes", {"tier": "КОД"})):
        draft.set_layer("Трубы", layer)
        draft = draft.settled(silent)
        assert (draft.entries["Трубы"].layer, draft.entries["Трубы"].fields) == (layer, fields)


def test_a_crs_goes_to_all_that_have_none_and_follows_a_correction():
    bare = [lines(), points("ГРП", Рвых=[3.0]), points("Задвижки")]
    draft = draft_of(*bare)
    for name, crs, for_all, expected in (
        ("Трубы", "EPSG:32637", True, ["EPSG:32637"] * 3),
        ("Задвижки", "local", False, ["EPSG:32637", "EPSG:32637", "local"]),
        ("Трубы", "EPSG:32636", True, ["EPSG:32636", "EPSG:32636", "local"]),
    ):
        draft.edit("ГРП")
        draft.set_crs(name, crs, for_all=for_all)
        draft = draft.settled(silent)
        assert [entry.crs for entry in draft.entries.values()] == expected


def test_a_file_that_cannot_be_read_refuses_the_import_but_not_the_others(tmp_path):
    draft = draft_of(lines(), tmp_path / "absent.shp")
    assert list(draft.sources) == ["Трубы"]
    with pytest.raises(InputError, match="no such file"):
        draft.imported()


TYPED = """\
# Для Чунского
"Старые".layer = "skip"  # архив

["Трубы"]  # из MapInfo
layer = "Pipes"
crs = '''
EPSG:32637'''
# спросить у ПТО
bare_size = "inner"   # по паспорту
fields = { size = "диаметр", tier = "КОД" }

["Трубы".values.tier]
"#3" = "low"  # код #3

[ "ГРП" ]
layer   = 'stations'   # как есть
# конец
"""


def test_a_mapping_typed_with_no_break_spaces_can_be_changed():
    text = updated_text('[a]\nlayer\xa0= "skip" # mine\n', {"a": Entry("valves")})
    assert text == '[a]\nlayer = "valves"  # mine\n'


def test_a_loaded_mapping_comes_back_to_the_letter(tmp_path):
    (tmp_path / "m.toml").write_text(TYPED, "cp1251")
    draft = draft_of(lines(Диаметр=["110"], КОД=["#3"]))
    draft.load(tmp_path / "m.toml")
    assert draft.settled(silent).mapping_text("en") == TYPED


@pytest.mark.parametrize("name", ["Старые", "Трубы", "ГРП"])
def test_a_changed_section_keeps_its_comments_and_its_neighbours(name):
    entries = {source: entry_of(section) for source, section in tomllib.loads(TYPED).items()}
    entries[name].state = "planned"
    text = updated_text(TYPED, entries)
    assert {source: entry_of(section) for source, section in tomllib.loads(text).items()} == entries
    for comment in (
        "Для Чунского",
        "архив",
        "из MapInfo",
        "спросить у ПТО",
        "по паспорту",
        "код #3",
        "конец",
    ):
        assert text.count(f"# {comment}") == 1
    assert ("layer   = 'stations'" in text) == (name != "ГРП")
    assert "  # как есть\n" in text
