"""Accepting the chosen sizes, whole or split, through the API and the command."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, MultiLineString

from gisgas import InputError, accept_sizes, calculate, read_project, write_results
from gisgas.cli.main import main
from gisgas.model.answer import answer_lines
from tests.design.accepting import SETTINGS, assert_same_design, careless_town, tapering
from tests.design.towns import blank, line, square
from tests.drawing import codes, consumer, layer, pipe, project, quarter, station
from tests.io.projects import chunsky


def split(drawn, tmp_path, resize=False, **options):
    """The design, what accepting it said, and the results of the next run."""
    design, path = calculate(drawn, resize=resize), tmp_path / "town.gpkg"
    accepted = accept_sizes(design, path, split=True, **options)
    return design, accepted, calculate(read_project(path))


def said(accepted):
    return "\n".join(answer_lines(accepted.answer, "en", in_terminal=True))


def test_accepted_sizes_give_the_same_pressures(tmp_path, capsys):
    path = tmp_path / "ring.gpkg"
    chosen = calculate(square({"sizing.catalog.low": "steel"}, inner_mm=20), resize=True)
    write_results(chosen, path)
    assert main(["accept", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["pipes"] == 4
    again = calculate(read_project(path))
    assert again.summary["sizing"] is None and set(again["pipes"]["material"]) == {"steel"}
    assert again["nodes"]["pressure_kpa"].to_numpy() == pytest.approx(
        chosen["nodes"]["pressure_kpa"].to_numpy()
    )
    assert main(["accept", str(path)]) == 2  # the stored results are now stale


def test_only_the_pipes_asked_for_are_accepted(tmp_path):
    results, path = calculate(square()), tmp_path / "ring.gpkg"
    accept_sizes(results, path, pipes=[2])
    assert list(calculate(read_project(path))["segments"].query("not chosen")["pipe_fid"]) == [2]
    with pytest.raises(InputError, match="fid 9"):
        accept_sizes(results, pipes=[9])


def test_sizes_are_not_accepted_into_another_project(tmp_path):
    chunsky_file = chunsky(tmp_path)
    before = chunsky_file.read_bytes()
    with pytest.raises(InputError):
        accept_sizes(calculate(square()), chunsky_file)
    assert chunsky_file.read_bytes() == before


def test_a_pipe_with_several_sizes_takes_its_widest_and_is_named():
    drawn = replace(line(1000, 5), consumers=layer([consumer(500, 0, 200), consumer(1000, 0, 5)]))
    results = calculate(drawn)
    accepted = accept_sizes(results)
    assert accepted.summary["mixed"] == [1]
    assert (
        accepted.fields["size"][1]
        == results["segments"]["size"].iloc[0]
        != results["segments"]["size"].iloc[1]
    )


def test_taking_the_widest_says_what_it_costs_and_names_splitting():
    results = calculate(tapering())
    wide, narrow = results["segments"]["inner_mm"]
    accepted = accept_sizes(results)
    assert accepted.summary["chosen_cost"] == pytest.approx(400 * wide + 600 * narrow)
    assert accepted.summary["cost"] == pytest.approx(1000 * wide)
    assert f"+{100 * 600 * (wide - narrow) / (400 * wide + 600 * narrow):.1f} %" in said(accepted)
    assert "--split" in said(accepted) and not accepted.summary["exact"]


def test_the_cost_is_money_where_there_are_prices():
    sizes = list(calculate(tapering())["segments"]["size"])
    prices = pd.DataFrame({"item": "pipe", "size": sizes, "price": [30.0, 10.0]})
    summary = accept_sizes(calculate(replace(tapering(), tables={"tables.replace.prices": prices}))).summary
    assert (summary["priced"], summary["chosen_cost"], summary["cost"]) == (True, 18_000, 30_000)


def test_taking_the_widest_names_the_limits_that_it_breaks(tmp_path):
    """A thin laid pipe leads to a second feed, and a wider main draws more through it.

    (S)═══────────c────────c────────(S)       ═ laid    ─ chosen
    """
    pipes = [pipe((0, 0), (20, 0), size="40x3.7"), blank((20, 0), (1500, 0))]
    stations, loads = [station(0, 0), station(1500, 0)], [consumer(500, 0, 5), consumer(1000, 0, 300)]
    design, path = calculate(project(pipes, stations, consumers=loads)), tmp_path / "town.gpkg"
    accepted = accept_sizes(design, path)
    assert "velocity" not in codes(design) and "velocity" in codes(calculate(read_project(path)))
    assert [(found["code"], found["feature"]) for found in accepted.summary["broken"]] == [("velocity", 1)]
    assert "pipe (fid 1): the gas moves at" in said(accepted)


def through_a_station(high_kpa):
    stations = [station(0, 0, high_kpa), station(500, 0, 3, in_line=True)]
    drawn = [blank((0, 0), (1000, 0), material=None, tier=None)]
    return project(drawn, stations, SETTINGS, consumers=[consumer(1000, 0, 300)])


@pytest.mark.parametrize("high_kpa", [600, 1200])
def test_the_lower_zones_polyethylene_is_not_put_on_the_higher_zone(high_kpa, tmp_path):
    design, path = calculate(through_a_station(high_kpa)), tmp_path / "town.gpkg"
    assert list(design["segments"]["working_kpa"]) == [high_kpa, 3]
    write_results(design, path)
    accepted = accept_sizes(design, path)
    assert accepted.summary["skipped"] == [1] and accepted.summary["pipes"] == 0
    assert "left as they are" in said(accepted) and "--split" in said(accepted)
    assert calculate(read_project(path))["segments"]["chosen"].all()


@pytest.mark.parametrize("high_kpa", [300, 600, 1200])
def test_a_line_through_a_station_is_split_into_its_zones(high_kpa, tmp_path):
    design, _, again = split(through_a_station(high_kpa), tmp_path)
    assert_same_design(design, again)
    assert "above_rating" not in codes(again)


def test_pieces_share_the_totals_and_the_first_keeps_the_id(tmp_path):
    typed = {"length_m": 1100, "rise_m": -10, "path_flow_m3h": 20, "zeta": 5, "name": "Lenina"}
    drawn = tapering([blank((0, 0), (1000, 0), **typed)], {"method.heights": "rise"})
    design, accepted, again = split(drawn, tmp_path)
    pipes = again["pipes"]
    assert [shape.wkt for shape in pipes.geometry] == [
        "LINESTRING (0 0, 400 0)",
        "LINESTRING (400 0, 1000 0)",
    ]
    totals = pipes[["length_m", "rise_m", "path_flow_m3h", "zeta"]].to_numpy()
    assert totals == pytest.approx(np.array([[440, -4, 8, 2], [660, -6, 12, 3]]))
    assert list(pipes["name"]) == ["Lenina"] * 2 and accepted.summary["pieces"] == [[1, 2]]
    assert list(accepted.fields["size"]) == list(design["segments"]["size"])
    assert_same_design(design, again)


def test_a_quarter_keeps_a_frontage_that_is_cut_in_two(tmp_path):
    """The quarter fronts 100 m, which counts. Each half alone would not, as the other street's 80 m does."""
    pipes = [blank((0, 0), (1000, 0)), blank((0, 0), (0, 75), (370, 75), (430, 75))]
    design, _, again = split(tapering(pipes, quarters=[quarter(370, 20, 430, 55, 30)]), tmp_path)
    assert (design["segments"]["path_flow_m3h"] > 0).all()
    assert_same_design(design, again)


def test_a_split_that_would_move_a_load_and_break_a_limit_is_refused():
    """The user keeps a column `continues`, so the two halves cannot front the quarter as one."""
    pipes = [blank((0, 0), (1000, 0)), blank((0, 0), (0, 75), (430, 75))]
    drawn = tapering(
        pipes, {"input.own_fields": "pipes.continues"}, quarters=[quarter(370, 20, 430, 55, 400)]
    )
    with pytest.raises(InputError, match="splitting would move a quarter's load"):
        accept_sizes(calculate(drawn), split=True)


@pytest.mark.parametrize("start_m", [0, 0.3, -0.3])
def test_a_branch_that_stops_short_or_overshoots_joins_as_before(start_m, tmp_path):
    pipes = [blank((0, 0), (1000, 0)), blank((200, start_m), (200, 90))]
    design, accepted, again = split(tapering(pipes, consumers=[consumer(200, 90, 400)]), tmp_path)
    assert again["pipes"].geometry[1].length == pytest.approx(200) and accepted.summary["exact"]
    assert_same_design(design, again)


def test_a_cut_on_a_crossing_does_not_join_the_other_pipe(tmp_path):
    pipes = [blank((0, 0), (1000, 0)), blank((0, 0), (0, 50), (400.01, 50), (400.01, -50))]
    design, _, again = split(tapering(pipes), tmp_path)
    assert_same_design(design, again)
    assert "near_miss" not in codes(again)


def test_a_riser_is_cut_at_a_storey(tmp_path):
    riser = {**blank((0, 0), (1, 0)), "geometry": LineString([(0, 0, 100), (50, 0, 100), (50, 0, 130)])}
    flats = [{"geometry": shapely.Point(50, 0, z), "demand_m3h": flow} for z, flow in ((112, 90), (130, 3))]
    drawn = project([riser], [station(0, 0)], {**SETTINGS, "method.heights": "z"}, consumers=flats)
    design, _, again = split(drawn, tmp_path)
    assert again["pipes"].geometry[2].wkt == "LINESTRING Z (50 0 112, 50 0 130)"
    assert_same_design(design, again)


def test_parts_of_one_size_stay_one_feature(tmp_path):
    parts = MultiLineString([[(0, 0), (100, 0)], [(100, 0), (700, 0)], [(1000, 0), (700, 0)]])
    design, _, again = split(tapering([{**blank((0, 0), (1, 0)), "geometry": parts}]), tmp_path)
    assert [shape.wkt for shape in again["pipes"].geometry] == [
        "MULTILINESTRING ((0 0, 100 0), (100 0, 400 0))",
        "MULTILINESTRING ((400 0, 700 0), (1000 0, 700 0))",
    ]
    assert_same_design(design, again)


def test_a_length_that_lies_on_another_pipe_stays_left_out(tmp_path):
    """With the narrow size of its own branch, the second pipe would take the place of the main."""
    pipes = [
        blank((0, 0), (300, 0), (1000, 0)),
        blank((100, 0), (300, 0), (300, 80), length_m=350, path_flow_m3h=4),
    ]
    design, _, again = split(tapering(pipes), tmp_path)
    twice = again["pipes"].loc[2]
    assert (twice["size"], twice.geometry.length, twice["path_flow_m3h"]) == ("", 200, 0)
    assert twice["length_m"] == pytest.approx(250)
    assert_same_design(design, again)


def test_only_the_pipes_asked_for_are_split(tmp_path):
    pipes = [blank((0, 0), (1000, 0)), blank((0, 0), (0, 1000))]
    drawn = tapering(pipes, consumers=[consumer(0, 400, 200), consumer(0, 1000, 5)])
    _, accepted, again = split(drawn, tmp_path, pipes=[2])
    assert accepted.summary["exact"] and accepted.summary["pieces"] == [[2, 3]]
    assert (again["pipes"]["size"][1], again["pipes"].geometry[1].length) == ("", 1000)


def test_a_loose_end_beside_a_cut_joins_where_it_did(tmp_path):
    pipes = [blank((0, 0), (1000, 0)), blank((399.8, 0.3), (399.8, 50))]
    design, _, again = split(tapering(pipes), tmp_path)
    assert_same_design(design, again)


def test_a_split_that_is_not_exact_says_so(tmp_path):
    """A duplicate that was left out for its wider size is now the narrower of the two, and counts instead."""
    pipes = [pipe((0, 0), (1000, 0), size="32x3"), pipe((0, 0), (1000, 0), size="40x3.7")]
    _, accepted, again = split(tapering(pipes), tmp_path, resize=True)
    assert 2 in set(again["segments"]["pipe_fid"])
    assert not accepted.summary["exact"] and accepted.summary["changed"] == [1, 2]
    assert "differs from the design" in said(accepted) and accepted.summary["broken"]


def test_a_split_that_would_join_other_pipes_is_refused(tmp_path):
    """The other pipe has a vertex just where the cut would make one."""
    crossing = blank((0, 0), (0, 50), (380, 50), (400, 0.0005), (420, 50))
    design, path = calculate(tapering([blank((0, 0), (1000, 0)), crossing])), tmp_path / "town.gpkg"
    with pytest.raises(InputError, match=r"fid 1\): splitting would change which pipes it is joined to"):
        accept_sizes(design, path, split=True)
    assert not path.exists()


@pytest.mark.parametrize("seed", range(15))
def test_a_careless_town_keeps_its_design_and_its_lines(seed, tmp_path):
    drawn = careless_town(seed)
    design, accepted, again = split(drawn, tmp_path)
    assert accepted.summary["pieces"] and accepted.summary["exact"]
    assert_same_design(design, again)
    for fids in accepted.summary["pieces"]:
        whole, pieces = drawn.pipes.loc[fids[0]], again["pipes"].loc[fids]
        assert shapely.length(pieces.geometry.values).sum() == pytest.approx(whole.geometry.length)
        assert set(shapely.has_z(pieces.geometry.values)) == {whole.geometry.has_z}
        for name in ("length_m", "rise_m", "path_flow_m3h", "zeta"):
            assert pieces[name].sum(skipna=False) == pytest.approx(whole[name], nan_ok=True)


def test_the_command_splits_a_copy_and_leaves_the_project(tmp_path, capsys):
    path, copy, design = tmp_path / "town.gpkg", tmp_path / "copy.gpkg", calculate(tapering())
    write_results(design, path)
    before = path.read_bytes()
    for _ in range(2):  # the same copy may be made again
        assert main(["accept", str(path), "--split", "-o", str(copy), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["pieces"] == [[1, 2]]
    assert path.read_bytes() == before
    assert_same_design(design, calculate(read_project(copy)))


@pytest.mark.parametrize("is_split", [False, True])
def test_a_pipe_that_carries_no_gas_keeps_its_typed_size(is_split, tmp_path):
    """Only the first carries gas. The second is closed, the third is cut off, and the fourth has no load."""
    pipes = [
        pipe((0, 0), (100, 0), size="160x9.1"),
        pipe((100, 0), (200, 0), size="160x9.1", closed=True),
        pipe((200, 0), (300, 0), size="160x9.1", path_flow_m3h=5),
        pipe((0, 0), (0, 100), size="", inner_mm=150),
    ]
    design = calculate(project(pipes, [station(0, 0)], consumers=[consumer(100, 0, 1)]), resize=True)
    accepted = accept_sizes(design, tmp_path / "town.gpkg", split=is_split)
    again = calculate(read_project(tmp_path / "town.gpkg"))["segments"]
    assert list(again["size"]) == ["32x3", "160x9.1", "160x9.1", ""] and again["inner_mm"][4] == 150
    assert [accepted.summary[key] for key in ("pipes", "idle", "skipped", "exact")] == [
        1,
        [2, 3, 4],
        [],
        True,
    ]
    assert "keep their typed size" in said(accepted)
    assert "keep their typed size" in said(accept_sizes(design, pipes=[2], split=is_split))


@pytest.mark.parametrize("typed", [{"size": "159x4.5", "material": "steel"}, {"size": "", "inner_mm": 150}])
def test_the_part_of_a_pipe_that_carries_no_gas_is_not_narrowed(typed, tmp_path):
    drawn = project([pipe((0, 0), (1000, 0), **typed)], [station(0, 0)], consumers=[consumer(400, 0, 5)])
    design, accepted, again = split(drawn, tmp_path, resize=True)
    assert list(again["segments"]["inner_mm"]) == pytest.approx([design["segments"]["inner_mm"][1], 150])
    assert not again["segments"]["chosen"].any() and accepted.summary["exact"]
    whole = accept_sizes(design)
    assert whole.fields.empty and whole.summary["idle"] == [1] and "--split" in said(whole)


def test_a_link_that_secure_rings_need_is_widened_though_no_gas_flows_in_it():
    """Each station feeds its own consumer, until the pipe between them is lost."""
    pipes = [pipe((x, 0), (x + 200, 0), size="32x3") for x in (0, 200, 400)]
    loads = [consumer(200, 0, 100), consumer(400, 0, 100)]
    drawn = project(pipes, [station(0, 0), station(600, 0)], {"sizing.rings": "secure"}, consumers=loads)
    design = calculate(drawn, resize=True)
    assert design["segments"]["flow_m3h"][2] == pytest.approx(0, abs=1e-6)
    assert accept_sizes(design).fields["size"][2] == design["segments"]["size"][2] != "32x3"
