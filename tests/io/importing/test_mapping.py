"""Proposing a mapping, keeping it as TOML and applying it to frames."""

import subprocess
import sys

import pytest
from shapely import LineString, MultiLineString, Point

from gisgas import InputError
from gisgas.io.importing.headings import match_heading
from gisgas.io.importing.mapping import Entry, mapping_text, read_mapping
from gisgas.io.importing.source import Source, split_source
from tests.drawing import ROOT, layer
from tests.io.importing.sources import blocks, cells, imported, lines, notes, points, table


@pytest.mark.parametrize(
    ("layer_name", "heading", "field", "unit"),
    [
        ("pipes", "DIAMETR", "size", None),
        ("pipes", "Діаметр, мм", "size", "mm"),
        ("pipes", "Протяженно", "length_m", None),
        ("pipes", "Диаме", "size", None),
        ("pipes", "Length (km)", "length_m", "km"),
        ("stations", "P_вых, кгс/см2", "outlet_kpa", "kgf/cm2"),
        ("stations", "Тиск на виході, Па", "outlet_kpa", "Pa"),
        ("stations", "min_inlet_", "min_inlet_kpa", "kPa"),
        ("quarters", "Жители с колонками", "residents_heater", None),
        ("consumers", "Витрата, м3/год", "demand_m3h", "m3/h"),
        ("consumers", "Расход, м3/год", "annual_m3", "m3"),
        ("consumers", "Расход газа, тыс. м³/год", "annual_m3", "1000 m3"),
        ("consumers", "Годовой расход, млн м3", "annual_m3", "million m3"),
    ],
)
def test_a_heading_names_a_field_and_a_unit(layer_name, heading, field, unit):
    assert match_heading(heading, layer_name)[0][1:] == (field, unit)


@pytest.mark.parametrize(
    ("layer_name", "heading"),
    [
        ("pipes", "Shape_Leng"),
        ("quarters", "Площадь"),
        ("quarters", "residents_"),
        ("consumers", "Расход, л/с"),
    ],
)
def test_a_heading_that_could_mislead_is_left_unmapped(layer_name, heading):
    assert match_heading(heading, layer_name) == []


def test_layers_are_known_by_name_then_by_columns_and_the_rest_is_reported():
    sources = [
        lines("gas_pipes"),
        lines("Водопровод", Диаметр=[100]),
        lines("Дороги"),
        lines("layer7", diam=["110x6.3"]),
        points("ШРП", Рвых=[3]),
        points("Засувки"),
        points("layer8", Расход=[5]),
    ]
    result = imported(*sources)
    layers = [entry.layer for entry in result.report.mapping.values()]
    assert layers == ["pipes", "utilities", "streets", "skip", "stations", "valves", "consumers"]
    assert "layer7: 1 in, not imported" in notes(result)


@pytest.mark.parametrize(
    ("typed", "unit"), [([3000, 300_000], "Pa"), (["0,003", "0,3"], "MPa"), ([3, 300], "kPa")]
)
def test_a_pressure_unit_is_guessed_and_the_guess_is_said(typed, unit):
    result = imported(points("ГРП", Рвых=typed))
    assert cells(result, "stations.outlet_kpa") == [3, 300]
    assert f'"Рвых" was guessed as {unit}' in notes(result)


def test_a_pipes_pressure_gives_its_tier_and_codes_need_the_mapping():
    result = imported(lines(**{"Давление, МПа": [0.005, 0.3, 0.6, None]}))
    assert cells(result, "pipes.tier") == ["low", "medium", "high", None]
    coded = lines(Давление=[1.0, 2.0])
    with pytest.raises(InputError, match=r'Трубы, feature \(fid 1\), Давление: "1\.0" is not one of low'):
        imported(coded)
    assert cells(imported(coded, values={"tier": {"1": "high", "2": "Г2"}}), "pipes.tier") == [
        "high",
        "medium",
    ]


@pytest.mark.parametrize("typed", [110, "110", "Ду100"])
def test_a_bare_size_is_ambiguous(typed):
    with pytest.raises(InputError, match=r"feature \(fid 1\), Диаметр: size .* is ambiguous.*bare_size"):
        imported(lines(Диаметр=[typed]))


@pytest.mark.parametrize(
    ("columns", "rules", "sizes", "bores"),
    [
        ({"Диаметр": ["Ду100", "63х5,8"]}, {"any": "inner"}, [None, "63x5.8"], [100, None]),
        ({"Диаметр": [110.0]}, {"any": "SDR11"}, ["110x10"], [None]),
        ({"Диаметр": [57], "Материал": ["ст"]}, {"any": "outer"}, ["57x3"], [None]),
        (
            {"Ду": [100, 110], "Мат": ["ст", "ПЭ"]},
            {"steel": "inner", "pe": "SDR 17,6"},
            [None, "110x6.3"],
            [100, None],
        ),
        ({"Ду": [100], "Дн": [108], "Стенка": ["4,5"]}, {}, ["108x4.5"], [None]),
        ({"Диаметр": [63], "SDR": [11]}, {}, ["63x5.8"], [None]),
        ({"Диаметр": [63], "Материал": ["ПЭ100 SDR11"]}, {}, ["63x5.8"], [None]),
        ({"Диаметр": [110], "Двн, м": [0.0974]}, {}, [None], [97.4]),
    ],
)
def test_a_bare_size_is_completed_by_other_columns_or_the_mapping(columns, rules, sizes, bores):
    result = imported(lines(**columns), bare_size=rules)
    assert (cells(result, "pipes.size"), cells(result, "pipes.inner_mm")) == (sizes, bores)


@pytest.mark.parametrize(
    ("columns", "rule", "cause"),
    [
        ({"Ду": [25], "Стенка": [3.2]}, "inner", "nominal bore"),
        ({"Ду": [32], "Материал": ["ст"]}, "outer", "not an outer diameter"),
        ({"Диаметр": [100], "Материал": ["ст"]}, "SDR 11", "another material"),
    ],
)
def test_a_rule_does_not_make_a_wrong_size_right(columns, rule, cause):
    with pytest.raises(InputError, match=cause):
        imported(lines(**columns), bare_size={"any": rule})


def test_zeros_that_stand_for_empty_cells_do_not_override():
    pipes = imported(lines(Длина=[0, 120], Шероховатость=[0, 0], Qпут=[0, 5]))
    assert [cells(pipes, f"pipes.{name}") for name in ("length_m", "roughness_mm", "path_flow_m3h")] == [
        [None, 120],
        [None, None],
        [0, 5],
    ]
    quarters = Source("Кварталы", blocks("1", "2").frame.assign(demand_m3h=[0, 9], Плита=[50, 0]))
    assert cells(imported(quarters), "quarters.demand_m3h") == [None, 9]


def test_lengths_in_kilometres_are_told_by_the_drawing():
    assert cells(imported(lines(Длина=["0,102"])), "pipes.length_m") == [102]
    assert cells(imported(lines(Длина=[102])), "pipes.length_m") == [102]


def test_a_boiler_houses_power_is_converted_to_megawatts():
    result = imported(points("Котельные", **{"Мощность, Гкал/ч": [40]}))
    assert (cells(result, "consumers.kind"), cells(result, "consumers.quantity")) == (
        ["boiler_house"],
        [46.52],
    )


def test_several_sources_make_one_layer_and_keep_their_other_columns():
    result = imported(lines("Газопровод н.д. ПЭ 110х6,3", Год=[1987]), lines("Г2", Диаметр=["ст 57х3"]))
    pipes = result.layers["pipes"]
    assert pipes[["tier", "material", "size", "imported_from"]].to_numpy().tolist() == [
        ["low", "pe", "110x6.3", "Газопровод н.д. ПЭ 110х6,3 #1"],
        ["medium", "steel", "57x3", "Г2 #1"],
    ]
    assert (list(pipes.index), cells(result, "pipes.Год")) == ([1, 2], [1987, None])


def test_an_unmapped_column_cannot_pass_for_a_field():
    result = imported(lines(SIZE=["big"]), fields={})
    assert (cells(result, "pipes.size"), cells(result, "pipes.SIZE_source")) == ([None], ["big"])


def test_a_table_joins_by_name_however_the_name_is_typed():
    rows = table("Лист1", Квартал=["кв. 17А", 2.0], Плита=[40, "1 200"], Примечание=["x", None])
    result = imported(rows, blocks("2", "17a", "1-7"))
    assert cells(result, "quarters.residents_stove") == [1200, 40, None]
    assert cells(result, "quarters.Примечание") == [None, "x", None]
    assert "features with no row in the table: 1-7" in notes(result)


@pytest.mark.parametrize(
    ("rows", "features", "cause"),
    [
        (
            ["Северный", "Южний"],
            ["Северный", "Южный"],
            'row 3 "Южний": no feature has this name .nearest: Южный',
        ),
        (["1", "1"], ["1"], "row 2 has the same name"),
        (["1", "2"], ["1", "1", "2"], "2 features have this name"),
    ],
)
def test_a_join_neither_loses_nor_doubles_a_row(rows, features, cause):
    with pytest.raises(InputError, match=cause):
        imported(table("Лист1", Квартал=rows, Плита=[1, 2]), blocks(*features))


def test_rows_that_name_no_feature_can_be_skipped_and_are_counted():
    result = imported(table("Лист1", Квартал=[1, 2], Плита=[5, 6]), blocks("1"), unmatched="skip")
    assert "Лист1 -> quarters: 2 in, 1 out" in notes(result)


@pytest.mark.parametrize("heading", ["Население", "resident_1"])
def test_residents_of_no_stated_kind_are_not_guessed(heading):
    result = imported(table("Кварталы 2024", Квартал=[1], heated_are=[90], **{heading: [5]}), blocks("1"))
    assert f'error: Кварталы 2024: "{heading}" does not say which appliances' in notes(result)


@pytest.mark.parametrize(
    "place", [{"X": ["5050,000"], "Y": [3]}, {"X": [3], "Y": [5050]}, {"WKT": ["POINT (5050 3)"]}], ids=str
)
def test_a_table_of_consumers_is_placed_by_its_columns(place):
    result = imported(table("Лист1", Расход=["2,5"], **place), lines())
    assert (cells(result, "consumers.geometry"), cells(result, "consumers.demand_m3h")) == (
        [Point(5050, 3)],
        [2.5],
    )


def test_a_coordinate_with_grouped_thousands_is_not_taken_for_a_fraction():
    result = imported(table("Лист1", Расход=[1, 2], X=["5,010.25", "5,090"], Y=[3, 3]), lines())
    assert cells(result, "consumers.geometry") == [Point(5010.25, 3), Point(5090, 3)]


def test_a_row_with_no_coordinates_is_refused_not_dropped():
    with pytest.raises(InputError, match="Лист1, row 3, X: a value is required"):
        imported(table("Лист1", Расход=[1, 2], X=[5050, None], Y=[3, 3]), lines())


def test_a_drawing_read_by_gdal_is_split_by_cad_layer():
    cross = MultiLineString([[(4998, 0), (5002, 0)], [(5000, -2), (5000, 2)]])
    entities = [
        ("Г1", "AcDbLine", LineString([(5000, 0), (5100, 0)])),
        ("ГРП", "AcDbBlockReference", cross),
        ("ГРП", "AcDbText", Point(5003, 3)),
    ]
    frame = layer(
        [{"Layer": a, "SubClasses": b, "EntityHandle": "2F", "geometry": c} for a, b, c in entities]
    )
    result = imported(*split_source("entities", frame))
    assert (cells(result, "pipes.tier"), cells(result, "stations.geometry")) == (["low"], [Point(5000, 0)])
    assert "(outlet_kpa) is required" in notes(result) and not result.report.ok


def test_a_mapping_survives_toml(tmp_path):
    entry = Entry("pipes", "local mm", "skip", {"size": 'a "b"\\\n'}, {"length_m": "km"}, {"closed": True})
    entry.values, entry.bare_size, entry.guessed = (
        {"tier": {"0.5": "low", "": 1}},
        {"any": "inner"},
        ["length_m"],
    )
    mapping = {'Трубы "a".b': entry, "other": Entry()}
    (tmp_path / "m.toml").write_text(mapping_text(mapping), encoding="cp1251")
    assert read_mapping(tmp_path / "m.toml") == mapping


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fields.sise = 'D'", '"sise" is not one of size'),
        ("feilds.size = 'D'", '"feilds" is not one of fields'),
        ("fields = 'D'", "write it as in"),
        ("units.length_m = 'MPa'", '"MPa" is not one of'),
        ("units.tier = 'm'", "has no other units"),
        ("bare_size = 'big'", "not one of inner, outer"),
        ("crs = 'МСК'", "is not a CRS"),
    ],
)
def test_a_mistake_in_a_mapping_is_named(tmp_path, line, cause):
    (tmp_path / "m.toml").write_text(f"[a]\nlayer = 'pipes'\n{line}", encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_mapping(tmp_path / "m.toml")


def test_importing_frames_needs_no_gdal():
    script = (
        "import sys; sys.modules.update(pyogrio=None, fiona=None, ezdxf=None); import gisgas.api.importing"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 0


@pytest.mark.parametrize(
    ("layer_name", "field", "headings"),
    [
        ("pipes", "zeta", ["Сумма КМС", "Σζ", "ξ", "Коефіцієнт місцевого опору", "Loss coefficient"]),
        ("valves", "zeta", ["КМС", "КМО", "Minor loss"]),
        ("stations", "max_flow_m3h", ["Лимит, м3/ч", "Ліміт витрати, м³/год", "Max flow", "max_flow_m"]),
        ("stations", "in_line", ["В разрыве", "У розриві", "In line"]),
    ],
)
def test_headings_of_local_losses_flow_limits_and_stations_in_line(layer_name, field, headings):
    assert {match_heading(heading, layer_name)[0].field for heading in headings} == {field}
