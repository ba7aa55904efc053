"""Labels beside a drawing's lines, and stations drawn as outlines."""

import ezdxf
import geopandas as gpd
import pytest
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide
from shapely import LineString, MultiLineString, Point, box

import gisgas
from gisgas.io.importing.dxf import read_dxf
from gisgas.io.importing.markings import stated_in
from gisgas.io.importing.source import Source, split_source
from tests.drawing import at, codes, consumer, layer, pipe, station
from tests.io.importing.sources import cells, imported, notes, warnings

PIPES, TEXTS = {"layer": "Газопровод"}, {"layer": "Подписи"}


class Plan:
    """A drawing whose texts are 2.5 m high."""

    def __init__(self, folder):
        self.path, self.drawing = folder / "план.dxf", ezdxf.new("R2004")
        self.space = self.drawing.modelspace()

    def line(self, *points, layer="Газопровод"):
        self.space.add_lwpolyline(points, dxfattribs={"layer": layer})

    def text(self, words, x, y, angle=0, layer="Подписи"):
        self.space.add_text(words, rotation=angle, dxfattribs={"layer": layer, "insert": (x, y)})

    def imported(self, **changes):
        self.drawing.saveas(self.path)
        return imported(*sorted(read_dxf(self.path, None), key=lambda s: s.dimension != 1), **changes)


@pytest.fixture
def plan(tmp_path):
    return Plan(tmp_path)


def sizes(result):
    return cells(result, "pipes.size")


@pytest.mark.parametrize(
    ("text", "size", "material"),
    [
        ("ст. 57х3,5", "57x3.5", "steel"),
        ("Г1 ПЭ100 ГАЗ SDR11 110х10 ГОСТ Р 58121.2-2018 L=35,5 м", "110x10", "pe"),
        ("Г2 ПЕ 80 Ø63×5,8 P=0,3 МПа", "63x5.8", "pe"),
        ("PE100 SDR11 d63", "63x5.8", "pe"),
        ("Д=108x4", "108x4", ""),
        ("г.н.д. ст Ду100 120м", "Ду100", "steel"),
        ("ПЭ", "", "pe"),
        ("ул. Сталеваров, д. 25", "", ""),
        ("Main St 40", "", ""),
        ("гараж 6х4", "", ""),
        ("110", "", ""),
    ],
)
def test_what_a_label_says(text, size, material):
    assert ["".join(part) for part in stated_in(text)] == [size, material]


def test_texts_of_each_kind_go_to_the_line_beside_them(plan):
    for y in range(0, 250, 50):
        plan.line((0, y), (100, y))
    plan.text("ст. %%c57х3,5", 40, 1, layer="Газопровод")
    plan.space.add_mtext(r"{\fArial|b0;\C1;ПЭ 80}\P\H0.8x;%%C63x5.8", TEXTS | {"insert": (40, 49)})
    plan.space.add_text("ст 76х3", dxfattribs=TEXTS).set_placement(
        (60, 99), align=TextEntityAlignment.TOP_RIGHT
    )
    plan.text("ПЭ", 10, 151)
    plan.text("110х6,3", 60, 146)
    plan.text("ст 89х3,5", 40, 225)
    result = plan.imported()
    assert sizes(result) == ["57x3.5", "63x5.8", "76x3", "110x6.3", None]
    assert cells(result, "pipes.material") == ["steel", "pe", "steel", "pe", None]
    assert cells(result, "pipes.imported_label")[3] == "ПЭ | 110х6,3"
    read, unsized = warnings(result)
    assert "read from labels" in read and "(pipes): 4 " in read and "have no size" in unsized


def led_labels(plan):
    """Each text stands beside the last line, and its leader points at another."""
    for y in (0, 10, 20, 50):
        plan.line((0, y), (300, y))
    plan.space.add_leader([(10, 0), (20, 52), (22, 52)], dxfattribs=TEXTS)
    plan.text("ст 57х3", 23, 52)
    leader = plan.space.add_multileader_mtext("Standard", dxfattribs=TEXTS)
    leader.set_content("ст 76х3", char_height=2.5)
    leader.add_leader_line(ConnectionSide.left, [Vec2(100, 10)])
    leader.build(insert=Vec2(120, 55))
    plan.space.add_line((200, 20), (210, 52), TEXTS)
    plan.space.add_line((230, 52), (210, 52), TEXTS)
    plan.text("ст 89х3,5", 211, 52.5)
    return ["57x3", "76x3", "89x3.5", None]


def test_a_leader_takes_its_text_past_nearer_lines(plan):
    expected = led_labels(plan)
    assert sizes(plan.imported()) == expected


def test_labels_are_read_from_a_drawing_that_qgis_has_opened(plan):
    expected = led_labels(plan)
    plan.text("ст %%c108х4", 270, 51)
    plan.drawing.encoding = "cp1251"
    plan.drawing.saveas(plan.path)
    result = imported(*split_source("entities", gpd.read_file(plan.path)))
    assert sizes(result) == [*expected[:3], "108x4"]


def test_a_text_between_two_lines_is_given_to_neither(plan):
    plan.line((0, 0), (100, 0))
    plan.line((0, 5), (100, 5))
    plan.text("ст 57х3", 40, 1)
    result = plan.imported()
    (warning,) = warnings(result)
    assert sizes(result) == [None, None] and "between two lines" in warning


@pytest.mark.parametrize(
    ("name", "texts", "size"),
    [
        ("Газопровод", ["ст 57х3", "ст 76х3"], None),
        ("Газопровод", ["ст", "ПЭ 63х5,8"], None),
        ("Газопровод ст 76х3", ["57х3"], "76x3"),
    ],
)
def test_contradictory_labels_are_flagged_and_not_used(plan, name, texts, size):
    plan.line((0, 0), (100, 0), layer=name)
    for x, text in zip((10, 60), texts, strict=False):
        plan.text(text, x, 1)
    result = plan.imported()
    (warning,) = warnings(result)
    assert sizes(result) == [size] and "contradict" in warning


def test_a_label_holds_along_its_run_and_stops_at_a_tee_or_a_block(plan):
    """
    ─ 57x3 ─·───────┬─ 76x3 ─□───────
                    │ 45x2.5
    """
    for start, end in ((0, 50), (100, 50), (100, 150), (150, 200)):
        plan.line((start, 0), (end, 0))
    plan.line((100, 0), (100, -50))
    plan.space.add_point((150, 0))
    plan.text("ст 57х3", 45, 1)
    plan.text("ст 76х3", 102, 1)
    plan.text("ст 45х2,5", 99, -20, angle=90)
    assert sizes(plan.imported()) == ["57x3", "57x3", "76x3", None, "45x2.5"]


def test_the_labels_of_other_things_are_not_a_pipes(plan):
    plan.line((0, 0), (300, 0))
    plan.line((0, 6), (50, 6), layer="Водопровод")
    plan.text("ст 108х4", 10, 7)
    plan.text("В1 ст 159х4,5", 60, 1)
    plan.text("футляр ст 219х6", 100, 1)
    plan.text("задвижка Ду80", 150, 1)
    plan.text("ст 133х4", 180, 1, layer="Теплосеть_текст")
    plan.text("ПЭ 63х5,8 в футляре ст 108х4", 220, 1)
    plan.text("проектируемое здание", 220, -4)
    result = plan.imported()
    assert sizes(result) == ["63x5.8"] and len(warnings(result)) == 1


def test_a_label_with_no_wall_needs_a_rule_and_one_of_state_is_a_doubt(plan):
    plan.line((0, 0), (100, 0))
    plan.text("ПЭ %%c63", 10, 1)
    plan.text("недейств.", 60, 1)
    assert "with no wall" in notes(plan.imported()) and "carries no gas" in notes(plan.imported())
    assert sizes(plan.imported(bare_size={"pe": "SDR 11"})) == ["63x5.8"]
    assert not warnings(plan.imported(labels="skip"))


def test_sizes_that_stand_too_far_off_do_not_pass_for_a_design(plan):
    plan.line((0, 0), (100, 0))
    plan.text("ст 57х3", 40, 30)
    assert "have no size" in warnings(plan.imported())[0]


def calculated(*sources):
    result = imported(*sources)
    assert not warnings(result)
    return gisgas.calculate(gisgas.Project(**result.layers))


@pytest.mark.parametrize("start", [0, 0.3, -1])
def test_a_station_stands_where_its_pipe_ends_on_the_wall(start):
    """40 m³/h lose 87 Pa in 300 m of 110x6.3."""
    results = calculated(
        Source("pipes", layer([pipe((start, 0), (start + 300, 0))])),
        Source("ГРП", layer([{"geometry": box(-12, -3, 0, 3), "outlet_kpa": 3.0}])),
        Source("consumers", layer([consumer(start + 300, 0, 40)])),
    )
    assert at(results, 300, 0)["pressure_kpa"] == pytest.approx(2.913, abs=5e-4)


@pytest.mark.parametrize("drawn_as", ["outline", "walls", "walls round a point"])
def test_an_inlet_and_outlets_on_different_walls_meet_at_the_station(drawn_as):
    pipes = [pipe((-200, 0), (-10, 0), tier="medium"), pipe((100, 0), (10, 0)), pipe((0, 8), (0, 100))]
    corners = box(-10, -8, 10, 8).exterior.coords
    walls = [{"geometry": LineString(corners[i : i + 2])} for i in range(4)]
    drawn = {
        "outline": [Source("ШРП", layer([{"geometry": LineString(corners), "outlet_kpa": 3.0}]))],
        "walls": [Source("ШРП", layer(walls).assign(outlet_kpa=3.0))],
        "walls round a point": [Source("ШРП", layer([station(1, 1)])), Source("ШРП стены", layer(walls))],
    }
    results = calculated(
        Source("pipes", layer(pipes)),
        Source("stations", layer([station(-200, 0, 300)])),
        Source("consumers", layer([consumer(100, 0, 40), consumer(0, 100, 40)])),
        *drawn[drawn_as],
    )
    # A third of the length loses a third of 87 Pa.
    assert [at(results, *xy)["pressure_kpa"] for xy in ((100, 0), (0, 100))] == pytest.approx(
        [2.971] * 2, abs=1e-3
    )
    assert not codes(results, "error")


def test_walls_in_degrees_keep_a_pipes_height_and_parts():
    x, y = 500_000, 6_200_000
    west = MultiLineString([[(x - 90, y, 5), (x - 50, y, 5)], [(x - 50, y, 5), (x - 10, y, 7)]])
    pipes = layer([{"geometry": west}, {"geometry": LineString([(x + 10, y, 7), (x + 90, y, 5)])}], 32647)
    walls = layer([{"geometry": box(x - 10, y - 8, x + 10, y + 8), "outlet_kpa": 3.0}], 32647)
    result = imported(Source("pipes", pipes), Source("ГРП", walls.to_crs(4326)))
    first, second = cells(result, "pipes.geometry")
    assert [*first.geoms[-1].coords[-1], *second.coords[0]] == pytest.approx([x, y, 7] * 2, abs=1e-3, rel=0)


def test_an_outline_with_a_pipe_and_no_station_is_a_warning():
    result = imported(
        Source("pipes", layer([pipe((0, 0), (300, 0))])),
        Source("ГРП", layer([station(0, 0)])),
        Source("ГРП здания", layer([{"geometry": box(x, -3, x + 12, 3)} for x in (-12, 300)])),
    )
    assert cells(result, "stations.geometry") == [Point(0, 0)] and "hold no station" in warnings(result)[0]
