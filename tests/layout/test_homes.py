"""With the default settings a flat has 75 m², and a footprint of 100 m² gives 80 m² of floor."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, MultiPolygon, Polygon, box

import gisgas
from gisgas.layout.homes.deriving import with_homes
from gisgas.layout.site import read_site
from gisgas.layout.streets.reading import read_streets
from gisgas.model.answer import answer_lines
from gisgas.model.fingerprint import fingerprint
from gisgas.model.validation import validate
from gisgas.output.layout.homes import describe_homes
from tests.drawing import LOCAL_GRID, codes, consumer, layer, pipe, point, project, quarter, station

MAIN = {"geometry": LineString([(0, 0), (1000, 0)]), "name": "Main"}


def building(x, y=20, kind="yes", width=10, depth=10, **fields):
    return {
        "geometry": box(x - width / 2, y - depth / 2, x + width / 2, y + depth / 2),
        "kind": kind,
        **fields,
    }


def row(count, first=20, y=20):
    return [building(first + 20 * i, y) for i in range(count)]


def town(buildings, settings=None, streets=(MAIN,), pipes=(), source_kpa=3.0, **layers):
    others = {name: layer(rows) for name, rows in {"buildings": buildings, **layers}.items() if rows}
    return gisgas.Project(
        layer(pipes) if pipes else None,
        layer([station(0, 0, source_kpa)]),
        streets=layer(streets),
        settings=settings or {},
        **others,
    )


def derive(drawn):
    site = read_site(drawn)
    return with_homes(site, read_streets(site)[0])


def address_x(site):
    return site.inputs["addresses"].geometry.x.round().tolist()


def assert_sound(site):
    quarters, addresses = (site.inputs[name].geometry.to_numpy() for name in ("quarters", "addresses"))
    assert shapely.is_valid(site.project.quarters.geometry.to_numpy()).all()
    assert (shapely.contains_properly(quarters[:, None], addresses).sum(axis=0) == 1).all()
    one, other = shapely.STRtree(quarters).query(quarters, "intersects")
    assert (one == other).all()


def test_each_side_of_a_street_becomes_a_named_quarter_with_the_figures_of_its_houses():
    site, homes = derive(town([*row(4), *row(2, y=-20)]))
    quarters = site.inputs["quarters"]
    assert quarters["name"].tolist() == ["1 (Main)", "2 (Main)"]
    assert quarters["residents_heater"].tolist() == [10, 5]
    assert quarters["heated_area_m2"].tolist() == [320, 160]
    assert (quarters.distance(MAIN["geometry"]) < 5).all()
    assert (homes["addresses"], homes["flats"], homes["residents"]) == (6, 6, 15)
    assert_sound(site)


def test_the_assumptions_can_be_set():
    settings = {
        "layout.house_storeys": 2,
        "layout.floor_share": 0.9,
        "layout.resident_m2": 20,
        "layout.flat_residents": 3,
        "layout.house_appliances": "residents_stove",
        "layout.gas_heating": "none",
    }
    site, _ = derive(town(row(1), settings))
    assert site.inputs["addresses"]["flats"].tolist() == [3]  # 180 m² at 60 m² a flat
    figures = site.inputs["quarters"].iloc[0]
    assert figures["residents_stove"] == 9
    assert np.isnan(figures["heated_area_m2"])
    assert derive(town(row(1), {"layout.derive_homes": False}))[1] is None


def test_a_block_of_flats_gets_a_quarter_of_its_own_and_no_heating():
    site, homes = derive(town([*row(2), building(90, kind="apartments", width=50, depth=15)]))
    quarters = site.inputs["quarters"].fillna(0).sort_values("residents_central")
    assert quarters["residents_central"].tolist() == [0, 100]  # 750 × 5 × 0.8 = 3000 m², 40 flats
    assert quarters["heated_area_m2"].tolist() == [160, 0]
    assert homes["unheated_blocks"] == 1
    assert_sound(site)


@pytest.mark.parametrize(
    ("kind", "side", "storeys", "outcome"),
    [
        ("garage", 10, None, "outbuildings"),
        ("Сарай кирпичный", 10, None, "outbuildings"),
        ("не жилое", 10, None, "outbuildings"),
        ("КН", 10, None, "outbuildings"),
        ("2КН", 30, None, "without_load"),
        ("yes", 5, None, "outbuildings"),
        (None, 7, None, "addresses"),
        ("house", 5, None, "addresses"),
        ("Житловий будинок", 10, None, "addresses"),
        ("Дом культуры", 10, None, "without_load"),
        ("school", 10, None, "without_load"),
        ("yes", 30, None, "without_load"),
        ("yes", 30, "5", "addresses"),
        ("yes", 80, "3", "without_load"),
        ("residential", 150, None, "without_load"),
    ],
)
def test_kind_and_size_say_who_takes_gas(kind, side, storeys, outcome):
    homes = derive(town([building(200, 5 + side / 2, kind, side, side, storeys=storeys)]))[1]
    assert [key for key in ("addresses", "outbuildings", "without_load") if homes[key]] == [outcome]


def test_a_small_untagged_building_is_a_garage_only_beside_a_stated_home():
    drawn = [building(20, kind="house"), building(34, width=5), building(300, width=5)]
    assert address_x(derive(town(drawn))[0]) == [20, 300]


def test_the_user_can_say_what_a_kind_is():
    drawn = town([building(20, kind="103"), building(60, kind="Garage")])
    site, homes = derive(drawn)
    assert (address_x(site), homes["unknown_kinds"]) == ([20], ["103"])
    kinds = pd.DataFrame({"kind": ["103", "GARAGE"], "use": ["outbuilding", "house"]})
    site, homes = derive(replace(drawn, tables={"tables.extend.building_kinds": kinds}))
    assert (address_x(site), homes["unknown_kinds"]) == ([60], [])


@pytest.mark.parametrize(
    ("kind", "storeys", "floor_m2"),
    [("house", "2;3", 240), ("house", 0, 80), ("house", "?", 80), ("house", 1.5, 120), ("2КЖ", None, 160)],
)
def test_storeys_are_read_as_people_write_them(kind, storeys, floor_m2):
    assert derive(town([building(20, kind=kind, storeys=storeys)]))[1]["heated_area_m2"] == floor_m2


def test_storeys_neither_stop_a_run_nor_outdate_it():
    def inputs(**fields):
        return validate(project([pipe((0, 0), (99, 0))], [station(0, 0)], buildings=[building(20, **fields)]))

    assert fingerprint(inputs(storeys="2;3")) == fingerprint(inputs())


def test_repeats_and_parts_count_once_and_faulty_outlines_do_no_harm():
    bow_tie = Polygon([(200, 10), (220, 30), (220, 10), (200, 30)])
    drawn = [
        *[building(20)] * 2,
        building(60),
        building(58, width=6, storeys=2),
        building(100.5),
        building(100, kind="garage"),
        {"geometry": MultiPolygon([box(135, 15, 145, 25), box(155, 15, 165, 25)])},
        {"geometry": bow_tie},
        {"geometry": None},
        {"geometry": Polygon([(0, 9), (1, 9), (2, 9)])},
    ]
    site, homes = derive(town(drawn))
    assert sorted(address_x(site)) == [20, 60, 140, 160, 203, 217]
    assert (homes["repeats"], homes["heated_area_m2"]) == (3, 7 * 80)
    assert_sound(site)


def test_a_dwelling_that_no_street_reaches_is_reported_with_its_place():
    river = {"geometry": LineString([(280, 10), (320, 10)])}
    site, homes = derive(town([*row(1), building(150, 300, name="Farm"), building(300)], barriers=[river]))
    assert address_x(site) == [20]
    assert [(p["feature"], p["x"], p["y"]) for p in homes["unreached"]] == [(2, 150, 300), (3, 300, 20)]
    said = "\n".join(answer_lines(describe_homes({"homes": homes}), "en"))
    assert "Dwellings that no street reaches: 2" in said
    assert "Farm" in said


def test_an_existing_pipe_reaches_a_dwelling_too():
    site, homes = derive(town([building(20, 300)], pipes=[pipe((0, 0), (0, 400))]))
    assert (address_x(site), homes["unreached"]) == ([20], [])


def test_given_quarters_keep_their_demand_and_a_hamlet_gets_its_own():
    given = layer([quarter(0, 5, 58, 40, 50.0, name="1", cadastre=77)]).set_axis([40])
    site, homes = derive(replace(town([*row(3), *row(2, first=800)]), quarters=given))
    quarters = site.project.quarters
    assert quarters.index.tolist() == [40, 41]
    assert quarters.loc[40, ["demand_m3h", "cadastre"]].tolist() == [50, 77]
    assert quarters["name"].tolist() == ["1", "2 (Main)"]
    assert (homes["in_given_quarters"], homes["heated_area_m2"]) == (3, 160)  # the third stands astride
    assert_sound(site)


def test_a_quarter_that_has_addresses_gets_no_more():
    site, homes = derive(town(row(3), quarters=[quarter(0, 5, 99, 40, 50.0)], addresses=[point(20, 20)]))
    assert (address_x(site), homes["quarters"]) == ([20], 0)


def test_a_quarter_with_no_figures_gets_those_of_its_homes_but_a_zero_stays():
    site, _ = derive(town(row(4), quarters=[quarter(0, 5, 50, 40), quarter(50, 5, 99, 40, 0.0)]))
    assert site.inputs["quarters"]["heated_area_m2"].fillna(0).tolist() == [160, 0]


def test_addresses_alone_get_quarters_from_their_flats():
    drawn = [point(20, 20, flats=2), point(40, 20), point(40, 20, flats=1), point(60, 20, flats=40)]
    site, _ = derive(town([], addresses=drawn))
    totals = site.inputs["quarters"][["residents_heater", "residents_central", "heated_area_m2"]].sum()
    assert totals.tolist() == [10, 100, 300]
    assert_sound(site)


def test_an_address_with_no_flats_takes_those_of_its_building():
    block = building(90, kind="apartments", width=50, depth=15)
    site, homes = derive(town([block], addresses=[point(80, 10)]))
    assert (site.inputs["addresses"]["flats"].tolist(), homes["residents"]) == ([40], 100)


def test_a_consumer_for_each_house_leaves_only_the_hamlet():
    # They are drawn in the street, and one building among them has none.
    consumers = [consumer(20 + 20 * i + 8, 2, 3.0) for i in range(10) if i != 4]
    site, homes = derive(town([*row(10), *row(2, first=800)], consumers=consumers))
    assert (address_x(site), homes["counted_already"]) == ([800, 820], 10)


def test_a_school_a_shop_and_a_boiler_house_do_not_stand_for_their_neighbours():
    consumers = [consumer(20, 20, 4.0), consumer(60, 45, 9.0), consumer(80, 35, 500.0)]
    site, homes = derive(town([*row(5), building(60, 45, "school")], consumers=consumers))
    assert (address_x(site), homes["without_load"]) == ([40, 60, 80, 100], [])


def test_a_consumer_with_the_homes_of_a_street_stands_for_as_many_houses():
    site, _ = derive(town(row(8), consumers=[consumer(0, 5, kind="residents_heater", quantity=15)]))
    assert address_x(site) == [140, 160]


def test_the_flats_of_a_large_building_with_no_storeys_are_not_those_of_its_neighbours():
    flats = consumer(60, 58, kind="flats_stove4", quantity=60, rated_m3h=1.2)
    _, homes = derive(town([*row(5), building(60, 45, width=60, depth=14)], consumers=[flats]))
    assert (homes["addresses"], homes["without_load"]) == (5, [])


def test_a_flow_typed_at_a_node_stands_for_houses_along_the_existing_pipes_only():
    drawn = [*row(6), *row(2, first=200)]
    site, homes = derive(town(drawn, pipes=[pipe((0, 0), (100, 0))], consumers=[consumer(100, 0, 40.0)]))
    assert (address_x(site), homes["vague_consumers"]) == ([200, 220], 1)


@pytest.mark.parametrize("more", [{}, {"addresses": [point(20, 20)]}, {"quarters": [quarter(0, 5, 99, 40)]}])
def test_a_typed_path_flow_stands_for_the_houses_along_its_pipe(more):
    pipes = [pipe((0, 0), (100, 0), path_flow_m3h=20), pipe((100, 0), (400, 0), path_flow_m3h=0)]
    homes = derive(town([*row(3), building(300)], pipes=pipes, **more))[1]
    assert (homes["flats"], homes["heated_area_m2"]) == (1, 80)


def test_an_address_that_is_a_consumer_too_gets_no_quarter():
    assert derive(town([], addresses=[point(20, 20)], consumers=[consumer(21, 19, 3.0)]))[1] is None


def test_layers_in_degrees_give_the_same_homes():
    def placed(frame, crs):
        moved = frame.set_geometry(frame.translate(5e5, 6e6)).set_crs(32635, allow_override=True)
        return moved.to_crs(crs)

    drawn = town(row(4), quarters=[quarter(0, 5, 50, 40, 9.0)])
    crs = {"streets": 4326, "stations": 4326, "buildings": 3857, "quarters": 32635}
    site, homes = derive(replace(drawn, **{name: placed(getattr(drawn, name), crs[name]) for name in crs}))
    assert (homes["in_given_quarters"], homes["heated_area_m2"]) == (2, 160)
    assert site.project.addresses.to_crs(32635).geometry.x.tolist() == pytest.approx(
        [500_020, 500_040, 500_060, 500_080], abs=0.01
    )
    assert_sound(site)


@pytest.mark.parametrize("seed", range(3))
def test_quarters_are_sound_and_moderate_among_tangled_streets(seed):
    chance = np.random.default_rng(seed)
    streets = [{"geometry": LineString(chance.uniform(0, 600, (3, 2)))} for _ in range(6)]
    kinds = chance.choice(["house", "apartments"], 300, p=[0.8, 0.2])
    drawn = [building(*chance.uniform(0, 600, 2), kind=kind) for kind in kinds]
    site, _ = derive(town(drawn, streets=streets))
    assert_sound(site)
    assert shapely.minimum_bounding_radius(site.inputs["quarters"].geometry.to_numpy()).max() < 250


@pytest.mark.parametrize("scheme", ["two-stage", "one-stage"])
def test_the_note_of_an_edited_design_says_what_was_assumed(scheme, tmp_path):
    drawn = town([*row(6, first=100), building(600), building(150, 300)], source_kpa=300.0)
    gisgas.lay_out(drawn, scheme=scheme).write(tmp_path / "design.gpkg")
    design = gisgas.read_project(tmp_path / "design.gpkg", settings={"layout.resident_m2": 99})
    loads = "quarters" if scheme == "two-stage" else "consumers"
    edited = replace(design, **{loads: getattr(design, loads).iloc[1:]})
    results = gisgas.calculate(edited)
    assert "left_out" in codes(results, "warning")
    assert "no_frontage" not in codes(gisgas.calculate(design))

    gisgas.write_report(results, tmp_path / "note.docx")
    with zipfile.ZipFile(tmp_path / "note.docx") as note:
        text = note.read("word/document.xml").decode().replace("\xa0", " ")
    assert text.count("30 m² of floor for each resident") == 2  # with the demand, and among the findings


def test_the_assumptions_go_once_every_figure_is_the_users_own():
    design = gisgas.lay_out(town(row(4))).project
    assert "assumed" in codes(gisgas.calculate(design), "note")
    surveyed = replace(design, quarters=design.quarters.assign(residents_heater=13))
    assert "assumed" not in codes(gisgas.calculate(surveyed))


def test_a_design_laid_out_again_gets_nothing_twice():
    first = gisgas.lay_out(town(row(4))).project
    assert first.quarters.crs == LOCAL_GRID
    site, homes = derive(first)
    assert (homes["quarters"], homes["addresses"], len(site.project.import_warnings)) == (0, 0, 1)
