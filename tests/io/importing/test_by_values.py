"""Columns and layers are judged by what they hold, and what is not used or understood is said."""

import pytest
from shapely import LineString, Point

from gisgas import InputError
from gisgas.io.importing.mapping import mapping_text, read_mapping
from gisgas.io.importing.source import Source
from tests.drawing import layer
from tests.io.importing.sources import cells, imported, lines, notes, points, table, warnings

OPEN, SHUT, GONE = [False, False], [False, True], [False]


@pytest.mark.parametrize(
    ("heading", "values", "closed"),
    [
        ("Состояние", ["действующий", "отключен"], SHUT),
        ("Состояние", ["в работе", "Не в работе"], SHUT),
        ("Статус", ["сущ.", "недействующий"], GONE),
        ("Статус", [None, "демонтирован в 2019 г."], GONE),
        ("Стан", ["діючий", "виведений з експлуатації"], GONE),
        ("Стан", ["в експлуатації", "відключений"], SHUT),
        ("LIFECYCLESTATUS", ["In Service", "Abandoned in place"], GONE),
        ("F7", ["active", "out of service"], SHUT),
        ("in_service", [1, 0], SHUT),
        ("InService", [True, False], SHUT),
        ("is_active", ["Y", "N"], SHUT),
        ("Действующи", ["да", "нет"], SHUT),
        ("Діючий", ["+", "-"], SHUT),
        ("Отключен", [None, "да"], SHUT),
        ("abandoned", [0, 1], GONE),
        ("Способ прокладки", ["открытый", "закрытый"], OPEN),
        ("Состояние изоляции", ["хорошее", "нарушена"], OPEN),
        ("Тех. состояние", ["хорошее", "удовл."], OPEN),
        ("Положение", ["надземный", "подземный"], OPEN),
        ("Проект", ["нет", "да"], OPEN),
    ],
)
def test_a_pipes_state_is_read_either_way_round(heading, values, closed):
    result = imported(lines(**{heading: values}))
    assert (cells(result, "pipes.closed"), warnings(result)) == (closed, [])


@pytest.mark.parametrize(
    ("heading", "values", "closed"),
    [
        ("Открыта", ["да", "нет"], SHUT),
        ("Відкрита", ["так", "ні"], SHUT),
        ("is_open", [1, 0], SHUT),
        ("Закрыта", [0, 1], SHUT),
        ("POS", ["откр.", "нормально закрыта"], SHUT),
        ("Состояние", ["открыта", "демонтирована"], GONE),
    ],
)
def test_a_valve_that_is_gone_does_not_shut_its_pipe(heading, values, closed):
    result = imported(points("Задвижки", **{heading: values}), lines())
    assert (cells(result, "valves.closed"), warnings(result)) == (closed, [])


@pytest.mark.parametrize(
    ("name", "heading", "values", "count"),
    [
        ("pipes", "Состояние", ["действующий", "подлежит замене"], 1),
        ("pipes", "Состояние", ["действующий", None], 1),
        ("pipes", "STATUS", [1, 2], 2),
        ("pipes", "in_service", [1, None], 1),
        ("pipes", "Примечание", ["вдоль забора", "отключен после аварии"], 1),
        ("pipes", "Дата демонтажа", [None, "2019-05-01"], 1),
        ("pipes", "F7", ["открыт", "закрыт"], 1),
        ("pipes", "Примечание", ["", "резервный, отключен"], 1),
        ("valves", "Открыта", ["частично", "1/2"], 2),
        ("valves", "Состояние", [0, 1], 2),
        ("valves", "in_service", [1, 0], 1),
    ],
)
def test_a_state_that_is_not_understood_is_never_silently_live(name, heading, values, count):
    source = lines(**{heading: values}) if name == "pipes" else points(name, **{heading: values})
    (warning,) = warnings(imported(source))
    assert f'"{heading}"' in warning and f"({name}): {count} " in warning


def test_two_columns_of_states_both_count():
    valves = points("Краны", Положение=["открыт", "закрыт", "закрыт"], Статус=["сущ", "сущ", "проект"])
    result = imported(valves, lines())
    assert cells(result, "valves.closed") == SHUT and "planned features were left out: 1" in notes(result)


@pytest.mark.parametrize(
    ("name", "closed"),
    [
        ("Газопровод_недейств", GONE),
        ("Газопроводы проектируемые", GONE),
        ("Газопровід_проєкт", GONE),
        ("abandoned_mains", GONE),
        ("Газопровод отключенный", SHUT),
        ("Газопровод не в работе", SHUT),
        ("Газопровод неработающий", SHUT),
        ("Газопровод действующий", OPEN),
        ("Газопровод ул. Проектная", OPEN),
        ("Газопровод закрытая прокладка", OPEN),
    ],
)
def test_a_layers_name_gives_its_state(name, closed):
    assert cells(imported(lines(), lines(name)), "pipes.closed") == closed


def test_a_layer_of_pipes_to_dismantle_is_a_doubt():
    (warning,) = warnings(imported(lines(), lines("Газопровод демонтаж")))
    assert "leaves it open" in warning


def test_a_network_that_is_all_planned_is_the_design():
    result = imported(lines("Газопровод проект"), points("Краны проект"))
    assert (cells(result, "pipes.closed"), cells(result, "valves.closed"), warnings(result)) == (
        GONE,
        GONE,
        [],
    )


def test_a_planned_station_and_a_disconnected_consumer_are_left_out_with_a_warning():
    stations = points("ГРП", outlet_kpa=[3, 2], Статус=["действующий", "проектируемый"])
    consumers = points("Абоненты", Расход=[5, 7], Статус=["отключен", "подключен"])
    result = imported(stations, consumers, lines())
    assert (cells(result, "stations.outlet_kpa"), cells(result, "consumers.demand_m3h")) == ([3], [7])
    assert len(warnings(result)) == 2


def test_a_joined_table_gives_states_and_the_count_shows_what_was_left_out():
    rows = table("Реестр труб", Участок=["a", "b", "c"], Статус=["в работе", "отключен", "списан"])
    result = imported(rows, lines(Участок=["a", "b", "c"]))
    assert cells(result, "pipes.closed") == SHUT
    assert "Трубы -> pipes: 3 in, 2 out; 300.0 m in, 200.0 m out" in notes(result)


def test_an_abandoned_pipe_needs_no_readable_size():
    result = imported(lines(Диаметр=["ст 57х3", "?"], Статус=["в работе", "ликвидирован"]))
    assert cells(result, "pipes.size") == ["57x3"]


def test_the_mapping_translates_a_utilitys_codes_of_state(tmp_path):
    states = {"STATUS": {"1": "working", "2": "closed", "3": "abandoned"}}
    result = imported(lines(STATUS=[1.0, 2.0, 3.0]), states=states)
    assert (cells(result, "pipes.closed"), warnings(result)) == (SHUT, [])
    text = mapping_text(result.report.mapping)
    (tmp_path / "m.toml").write_text(text, "utf-8")
    assert read_mapping(tmp_path / "m.toml") == result.report.mapping
    (tmp_path / "m.toml").write_text(text.replace("abandoned", "gone"), "utf-8")
    with pytest.raises(InputError, match='"gone" is not one of'):
        read_mapping(tmp_path / "m.toml")


def test_a_mapping_that_omits_a_column_of_states_gets_a_warning():
    (warning,) = warnings(imported(lines(Состояние=["действующий", "отключен"]), states={}))
    assert "may say that features carry no gas" in warning and "(fid 2)" in warning


@pytest.mark.parametrize(
    "columns",
    [
        {"F1": ["57х3,5", "Ø63x5.8"], "F2": ["сталь", "ПЭ"]},
        {"Марка": ["ст. 57х3,5", "ПЭ100 SDR11 63"], "Футляр": ["108х4", "110х10"]},
        {"Труба": ["сталь", "поліетилен"], "TYPO": ["57*3.5", "63*5.8"]},
        {"D_NAR": [57, 63], "STENKA": [3.5, 5.8], "Вид": ["steel", "PE"], "Изоляция": ["ПЭ", "ПЭ"]},
    ],
)
def test_sizes_and_materials_are_known_by_their_values(columns):
    result = imported(lines(**columns))
    assert (cells(result, "pipes.size"), cells(result, "pipes.material")) == (
        ["57x3.5", "63x5.8"],
        ["steel", "pe"],
    )
    assert not warnings(result)


@pytest.mark.parametrize(
    ("source", "heading", "field"),
    [
        (lines(F1=[57, 108, 159]), "F1", "size"),
        (lines(F1=["Ду50", "Ду100"]), "F1", "size"),
        (lines(Опис=["газопровід ПЕ 63х5,8 по вулиці", "надземний"]), "Опис", "size"),
        (lines(Диаметр=["ст 57х3"], Факт=["76х3"]), "Факт", "size"),
        (lines(MATER_KOD=[1, 2]), "MATER_KOD", "material"),
        (lines(Категория=["Г1", "Г2"]), "Категория", "tier"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_column_that_seems_to_matter_and_is_not_used_is_a_warning(source, heading, field):
    (warning,) = warnings(imported(source))
    assert f'"{heading}" looks as if it gives "' in warning and f"({field}), but" in warning


def test_of_two_columns_of_sizes_neither_is_guessed():
    result = imported(lines(A=["57х3"], B=["76х3"]))
    assert cells(result, "pipes.size") == [None] and len(warnings(result)) == 2


def test_other_columns_and_old_results_are_no_sizes_and_no_warning():
    columns = {"Дом": ["25/3", "32/2"], "Год": [1987, 2004], "Колодец": ["6х4", "2x2"], "id": [19, 20]}
    result = imported(lines(**columns, calc_size=["57x3", "76x3"], Улица=["Сталеваров 25", "Main St 40"]))
    assert (cells(result, "pipes.size"), warnings(result)) == ([None, None], [])


@pytest.mark.parametrize(
    ("source", "like"),
    [
        (lines("layer7", F1=["110x6.3"]), "pipes"),
        (lines("Газ_низкое"), "pipes"),
        (lines("Сеть по улице Ленина"), "pipes"),
        (points("Слой3", Рвых=[3]), "stations"),
        (lines("ШРП"), None),  # the symbol of the station that it touches
        (lines("Засувки"), "valves"),
        (lines("Дороги"), None),
        (lines("Газоны"), None),
        (lines("Футляры газопровода", Диаметр=["159х4,5"]), None),
        (points("Колодцы"), None),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_skipped_layer_that_looks_like_ours_is_a_warning(source, like):
    found = warnings(imported(source, lines(), points("ГРП", outlet_kpa=[3])))
    said = f'it looks like "{str(like).title()}" ({like}), but was not imported'
    assert [said in text for text in found] == [True] * bool(like)


@pytest.mark.parametrize(
    ("headings", "place"),
    [
        (("X, м", "Y, м"), (5050, 3)),
        (("Х (м)", "У (м)"), (5050, 3)),
        (("Координата X, мм", "Координата Y, мм"), (5_050_000, 3000)),
        (("Easting [km]", "Northing [km]"), (5.05, 0.003)),
        (("X_МСК50", "Y_МСК50"), (3, 5050)),
    ],
)
def test_a_coordinates_heading_may_name_its_unit_or_grid(headings, place):
    result = imported(
        table("Лист1", Расход=[1], **{h: [v] for h, v in zip(headings, place, strict=True)}), lines()
    )
    assert cells(result, "consumers.geometry")[0].distance(Point(5050, 3)) < 1e-6 and not warnings(result)


@pytest.mark.parametrize(
    ("typed", "placed", "is_close"),
    [((100, 5), (100, 5), False), ((5, 100), (100, 5), False), ((990, 996), (990, 996), True)],
)
def test_the_axes_follow_the_pipes_and_not_their_extent(typed, placed, is_close):
    """The pipes run along three sides of a square, so both orders fall inside their extent."""
    pipes = Source("Трубы", layer([{"geometry": LineString([(0, 0), (1000, 0), (1000, 994), (500, 994)])}]))
    result = imported(table("Лист1", Расход=[1], X=[typed[0]], Y=[typed[1]]), pipes)
    assert cells(result, "consumers.geometry") == [Point(placed)]
    assert ["the other order fits" in text for text in warnings(result)] == [True] * is_close
