"""Headings, names and values that no list knows by heart: each is read rightly, or is a warning."""

import pytest
from shapely import LineString, box

import gisgas
from gisgas.io.importing.source import Source
from tests.drawing import consumer, layer, pipe, project, station
from tests.io.importing.sources import blocks, cells, imported, lines, points, table, warnings
from tests.io.importing.test_drawings import Plan


def polygons(name, **columns):
    return Source(name, layer([{"geometry": box(5020, 20, 5030, 30)}]).assign(**columns))


def quarters(**columns):
    return Source("Кварталы", blocks("1").frame.assign(**{"Жители с плитой": 300}, **columns))


def consumers(**columns):
    return points("Потребители", **{"Расход": [4, 5]}, **columns)


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (quarters(**{"Площадь под отопление": 9000}), "(heated_area_m2), but it is not used"),
        (quarters(**{"Статус": "проектируемый"}), "take no gas today"),
        (quarters(**{"Газифицирован": "нет"}), "take no gas today"),
        (consumers(**{"Максимальный расход зимой": [40, 50]}), 'was taken from "Расход"'),
        (consumers(**{"Ед. изм.": ["м3/ч", "м3/сут"]}), "other units"),
        (consumers(**{"Мин. допустимое давление": [2, 2]}), "(min_pressure_kpa), but it is not used"),
        (consumers(**{"Водонагреватель": [None, "демонтирован"]}), '"Водонагреватель" was taken as'),
        (points("ГРП", **{"Давление, кПа": [300], "Рвых факт, кПа": [3]}), '"Рвых факт, кПа" may be'),
        (polygons("Жилые дома", **{"Расход газа, м3/ч": 20}), "looks like a load"),
        (points("Задвижки", **{"Откр/Закр": ["З", "О"]}), "not understood"),
        (points("Задвижки", **{"Степень открытия, %": [0, 100]}), "not understood"),
        (points("Задвижки", **{"Примечание": ["в закрытом положении"]}), "carry no gas"),
        (lines("Газопроводы", **{"Дата вывода из эксплуатации": ["01.05.2019"]}), "carry no gas"),
        (lines("Газопроводы_архив"), "leaves it open"),
        (points("Промпредприятия", **{"Qmax_ч": [100]}), 'looks like "Consumers"'),
        (table("Нагрузки", **{"Адрес дома": ["1"], "Часовой расход, нм3/ч": [30]}), 'looks like "Consumers"'),
        (table("Лист1", **{"Номер задвижки": ["1"], "Положение": ["закрыта"]}), 'looks like "Valves"'),
        (points("Колодцы", **{"Задвижка": ["закрыта"]}), 'looks like "Valves"'),
        (points("Заглушки"), 'looks like "Valves"'),
        (lines("Перемычка"), 'looks like "Pipes"'),
        (
            Source("Слой 7", layer([{"geometry": LineString([(5010, 0), (5050, 9), (5090, 0)])}])),
            'like "Pipes"',
        ),
    ],
    ids=lambda value: value.name if isinstance(value, Source) else "",
)
def test_what_may_change_the_figures_is_a_warning(source, said):
    assert any(said in warning for warning in warnings(imported(lines(), source)))


@pytest.mark.parametrize(
    "source",
    [
        lines("Газопроводы", **{"Статус собственности": ["аренда"], "Состояние учета": ["на балансе"]}),
        lines("Газопроводы", **{"Тех. состояние": ["работоспособное", "требует ремонта"]}),
        lines("Газопроводы", **{"Статус": ["действующий"], "Бухучет": ["списан"]}),
        consumers(**{"Статус": ["физ. лицо", "юр. лицо"], "Ед. изм.": ["м3/ч", "м3/час"]}),
        consumers(**{"Расход за месяц": [4000, 5000]}),
        quarters(**{"Площадь, га": 4, "Статус": "жилой"}),
        points("Станции катодной защиты"),
        points("Опоры ЛЭП", **{"Мощность": [10]}),
        Source("Слой 7", layer([{"geometry": LineString([(5010, 0), (5050, 9)])}])),
    ],
    ids=lambda source: source.name,
)
def test_an_ordinary_register_is_no_warning(source):
    result = imported(lines(), source)
    assert [text for text in warnings(result) if text.startswith(source.name)] == []
    assert "stations" not in result.layers and not any(cells(result, "pipes.closed"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Газопровод ул. Водопроводная", "pipes"),
        ("Г1 к тепловому пункту", "pipes"),
        ("Водопровод у газопровода", "utilities"),
        ("Газопровод кабель связи", "utilities"),
    ],
)
def test_the_network_that_a_name_gives_first_is_the_layers(name, expected):
    assert imported(lines(), lines(name)).report.mapping[name].layer == expected


@pytest.mark.parametrize("name", ["ГазопроводНедействующий", "PipesAbandoned", "gazoprovod_nedeistv"])
def test_a_state_is_read_from_a_name_however_it_is_typed(name):
    assert len(imported(lines(), lines(name)).layers["pipes"]) == 1


@pytest.mark.parametrize(
    ("heading", "values"), [("Недей", [1, 0]), ("В экс", ["нет", "да"]), ("Вывед", [1, 0]), ("В раб", [0, 1])]
)
def test_a_flag_is_read_under_a_heading_that_a_shapefile_cut(heading, values):
    closed = cells(imported(lines(**{heading: values})), "pipes.closed")
    assert closed in ([False], [True, False])


def test_a_flow_per_god_is_hourly_among_ukrainian_headings_and_annual_among_russian():
    ukrainian = imported(lines(), points("Споживачі", **{"Q, м3/год": [40]}))
    russian = imported(lines(), points("Потребители", **{"Q, м3/год": [40]}))
    assert (cells(ukrainian, "consumers.demand_m3h"), cells(russian, "consumers.annual_m3")) == ([40], [40])


def test_outlines_that_stand_round_no_point_are_consumers_of_their_own():
    result = imported(lines(), consumers(), polygons("Котельные", **{"Расход, м3/ч": 100}))
    assert cells(result, "consumers.demand_m3h") == [4, 5, 100]


def test_a_label_that_calls_a_valve_shut_is_a_warning_about_that_valve(tmp_path):
    plan = Plan(tmp_path)
    plan.line((0, 0), (200, 0))
    for x in (50, 150):
        plan.space.add_point((x, 0), dxfattribs={"layer": "Задвижки"})
    plan.text("закрыта", 150, 2)
    result = plan.imported()
    [warning] = [each for each in result.report.lasting if "valve is shut" in str(each.text)]
    assert result.layers["valves"].loc[warning.cause.features].geometry.x.tolist() == [150]


def test_a_study_counts_the_warnings_of_its_run():
    twice = [consumer(300, 0, 40), consumer(300, 0, 40)]
    study = gisgas.outages(project([pipe((0, 0), (300, 0))], [station(0, 0)], consumers=twice))
    assert study.summary["basis"]["warnings"] == 1
