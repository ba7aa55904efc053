import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import gisgas
from gisgas.cli.main import main
from gisgas.io.stored import read_study
from gisgas.model.answer import answer_lines
from tests.drawing import CHUNSKY, ROOT, consumer, pipe, project, station

VILLAGE = ROOT / "sample_gpkg" / "village.gpkg"
CONCENTRATED = {"method.offtakes": "concentrated"}


@pytest.fixture(scope="module")
def village():
    return gisgas.read_project(VILLAGE)


def said(comparison):
    return "\n".join(answer_lines(comparison.answer, "en"))


def street(size="63x3.6", load=40, settings=None):
    return project(
        [pipe((0, 0), (300, 0), size=size)], [station(0, 0)], settings, consumers=[consumer(300, 0, load)]
    )


def test_concentrated_offtakes_raise_the_villages_loss_from_1161_to_1403_pa(village):
    comparison = gisgas.compare(village, CONCENTRATED)
    nodes = comparison["compared_nodes"]
    worst = nodes.loc[nodes["pressure_kpa"].idxmin()]
    assert 3000 - 1000 * worst["pressure_kpa"] == approx(1161, abs=2)
    assert 3000 - 1000 * worst["variant_pressure_kpa"] == approx(1403, abs=2)
    assert worst["change_pa"] == approx(1161 - 1403, abs=3)
    assert (comparison.results.ok, comparison.ok) == (True, False)
    assert comparison.summary["settings"] == {"method.offtakes": ["uniform", "concentrated"]}


def test_the_grown_sizes_are_larger_and_meet_the_variants_limits(village):
    segments = gisgas.compare(village, CONCENTRATED)["compared_segments"]
    grown = segments[segments["grows"]].set_index("pipe_fid")
    assert len(grown) == (segments["new_size"] != "").sum() > 0
    assert all(
        float(new.split("x")[0]) > float(old.split("x")[0]) for old, new in grown[["size", "new_size"]].values
    )
    rebuilt = village.pipes.copy()
    rebuilt.loc[grown.index, "size"] = grown["new_size"]
    assert gisgas.calculate(replace(village, pipes=rebuilt).with_settings(CONCENTRATED)).ok


def test_a_segments_loss_changes_as_the_formula_says():
    comparison = gisgas.compare(street(load=20), {"method.local_loss_factor": "1,32"})
    segment = comparison["compared_segments"].iloc[0]
    assert segment["change_pa"] == approx(0.2 * segment["drop_pa"])
    assert "No size has to grow" in said(comparison)


def test_chosen_sizes_are_held_so_that_the_change_is_the_settings_alone():
    comparison = gisgas.compare(street(size=None), {"method.local_loss_factor": 4.4})
    segment = comparison["compared_segments"].iloc[0]
    assert segment["variant_drop_pa"] == approx(min(4 * segment["drop_pa"], 3000))
    assert segment["grows"]


def test_held_pipes_take_the_roughness_of_the_variants_law():
    comparison = gisgas.compare(street(size=None), {"method.friction": "dbn"})
    assert comparison.variant["segments"]["roughness_mm"].tolist() == [0.02]


def test_a_variant_about_sizing_chooses_anew():
    comparison = gisgas.compare(street(size=None), {"sizing.min_inner_mm": 140})
    assert comparison.summary["sized_anew"]
    assert [change["new_size"] for change in comparison.summary["new_sizes"]] == ["160x9.1"]


def test_a_load_that_no_size_carries_is_said_to_be_so():
    comparison = gisgas.compare(street(load=40_000), {"gas.z": 1.1})
    assert "No sizes of the catalogue" in said(comparison)


def test_a_variant_reads_the_catalogue_that_it_names(tmp_path):
    norms = tmp_path / "norms.csv"
    norms.write_text("kind,group,norm_mj\nresidents_heater,households,20000\n")
    comparison = gisgas.compare(gisgas.read_project(CHUNSKY), {"tables.extend.heat_norms": str(norms)})
    base, variant = (comparison.summary[run]["demand"]["peak_m3h"] for run in ("base", "variant"))
    assert variant - base == approx(6723 * 10_000 / 38.85 / 1800)


def test_a_variant_that_is_none_or_joins_the_pipes_differently_is_refused():
    gap = project([pipe((0, 0), (50, 0)), pipe((25, 1), (25, 50))], [station(0, 0)])
    with pytest.raises(gisgas.InputError, match="joins the pipes differently"):
        gisgas.compare(gap, {"topology.snap_m": 2})
    with pytest.raises(gisgas.InputError, match="nothing to compare"):
        gisgas.compare(gap, {})
    assert "nothing changes" in said(gisgas.compare(gap, {"gas.z": 1}))


def scheme(lengths, regulators=(), stations=0):
    """A high- and a medium-pressure pipe, and a low-pressure one behind each of `stations`."""
    high, medium, low = lengths
    pipes = [pipe((0, 0), (5000, 0), tier="medium", length_m=medium)]
    pipes.append(pipe((0, 0), (0, -100), tier="high", length_m=high, size="110x10"))
    sites = [station(0, -100, 600), station(0, 0, 300)]
    for x in range(100, 100 * stations + 1, 100):
        pipes.append(pipe((x, 0), (x, 100), tier="low", length_m=low / stations))
        sites.append(station(x, 0, 3))
    loads = [consumer(10 * i + 5, 0, flow, outlet_kpa=3) for i, flow in enumerate(regulators)]
    return project(pipes, sites, consumers=loads)


def priced(drawn, prices):
    rows = [
        (item, "", price) if "_" in item or item == "station" else ("", item, price)
        for item, price in prices.items()
    ]
    return replace(
        drawn, tables={"tables.replace.prices": pd.DataFrame(rows, columns=["item", "tier", "price"])}
    )


def test_the_published_one_stage_scheme_costs_31_4_percent_less():
    """The published head station is drawn as two: the source, and the step down to medium pressure."""
    high = 27_455_072 / 8751
    two_stage = priced(
        scheme((8751, 5615, 36_214), stations=5),
        {
            "high": high,
            "medium": 10_860_507 / 5615,
            "low": 52_018_156 / 36_214,
            "head_station": 6_526_990 - 14_319_950 / 5,
            "station": 14_319_950 / 5,
        },
    )
    one_stage = priced(
        scheme((8751, 17_548, 0), regulators=[11] * 41 + [1] * 404),
        {
            "high": high,
            "medium": 20_874_442 / 17_548,
            "head_station": 6_526_990 - 14_319_950 / 5,
            "station": 14_319_950 / 5,
            "block_regulator": 11_904_227 / 41,
            "house_regulator": 9_499_252 / 404,
        },
    )
    comparison = gisgas.compare(two_stage, one_stage)
    totals = [comparison.summary[run]["cost"]["total"] for run in ("base", "variant")]
    assert totals == approx([111_180_675, 76_259_983], abs=1)
    assert comparison.summary["saving_pct"] == approx(31.4, abs=0.05)
    assert "B costs 31.4 % less than A." in said(comparison)


def test_schemes_with_missing_prices_are_not_ranked():
    assert "There are no prices" in said(gisgas.compare(street(), street("90x5.2")))
    comparison = gisgas.compare(
        priced(street(), {"low": 10}), priced(street(), {"low": 9, "head_station": 1})
    )
    assert comparison.summary["saving_pct"] is None
    assert "A has no price for: head_station." in said(comparison)


def test_a_refusal_names_which_of_the_two_projects_it_is_about():
    with pytest.raises(gisgas.InputError, match=r"project B"):
        gisgas.compare(street(), street("63"))


def test_the_command_writes_its_layers_and_leaves_the_projects_settings(tmp_path, capsys):
    file = str(shutil.copy(VILLAGE, tmp_path))
    assert main(["compare", file, "--set", "method.offtakes=concentrated", "--json"]) == 1
    printed = json.loads(capsys.readouterr().out)
    stored = read_study(file, "compared_segments")
    assert sorted(stored["new_size"][stored["grows"] == 1]) == sorted(
        c["new_size"] for c in printed["new_sizes"]
    )
    assert gisgas.read_results(file).settings["method.offtakes"] == "uniform"


def test_a_copy_or_a_second_project_leaves_the_file_untouched(tmp_path, capsys):
    file, copy = shutil.copy(VILLAGE, tmp_path), str(tmp_path / "copy.gpkg")
    assert main(["compare", str(file), "--set", "gas.z=0.9", "-o", copy]) == 0
    assert len(read_study(copy, "compared_nodes")) == 8
    assert main(["compare", str(file), copy]) == 0
    assert "A: Length, m  B: Length, m" in capsys.readouterr().out
    assert (tmp_path / VILLAGE.name).read_bytes() == VILLAGE.read_bytes()


def test_a_pipe_whose_pressure_gives_out_shows_no_gain():
    street = project(
        [pipe((0, 0), (100, 0)), pipe((100, 0), (200, 0))], [station(0, 0)], consumers=[consumer(200, 0, 42)]
    )
    first, second = gisgas.compare(street, {"demand.factor": 100})["compared_segments"]["change_pa"]
    assert first > 2900 and pd.isna(second)
