"""The edits that build a connection give a plain run the pressures of the answer."""

import pandas as pd
import pytest

import gisgas
from tests.drawing import consumer, pipe, project, station
from tests.scenarios.towns import with_scenarios


def main_road(**fields):
    """One long pipe, whose first part is too narrow for a large load halfway along it."""
    return project([pipe((0, 0), (1000, 0), **fields)], [station(0, 0)], consumers=[consumer(1000, 0, 5)])


def test_a_pipe_that_is_replaced_in_part_is_split_and_shares_its_totals():
    study = gisgas.connect(main_road(size="63x3.6", length_m=1100), (400, 30), 60)
    edits = study.works.pipe_edits(7, keep_chosen=True)
    assert edits.pieces.index.tolist() == [1, 7] and edits.sizes.index.tolist() == [1]
    assert edits.pieces["length_m"].tolist() == pytest.approx([440, 660])
    assert study.works.tried_kpa(edits) == pytest.approx(study.summary["replacement"]["after_kpa"], abs=1e-6)


def test_sizes_that_gisgas_chose_give_the_answers_pressure_only_if_they_are_kept():
    study = gisgas.connect(main_road(size=None), (400, 30), 60)
    kept, chosen_anew = (study.works.pipe_edits(2, keep_chosen=keep) for keep in (True, False))
    assert study.works.agrees_with(study.works.tried_kpa(kept))
    assert len(chosen_anew.sizes) < len(kept.sizes)


def test_a_scenarios_own_totals_do_not_get_into_the_project():
    town = main_road(size="63x3.6", path_flow_m3h=2)
    rows = pd.DataFrame(
        [["more", "pipes", 1, "path_flow_m3h", 8]], [1], ["scenario", "layer", "feature", "field", "value"]
    )
    town = gisgas.Project(
        town.pipes, town.stations, consumers=town.consumers, tables={"gisgas_scenarios": rows}
    )
    edits = gisgas.connect(town.in_scenario("more"), (400, 30), 60).works.pipe_edits(2, keep_chosen=True)
    assert edits.pieces["path_flow_m3h"].tolist() == pytest.approx([0.8, 1.2])


def test_a_service_line_that_would_join_another_pipe_is_found_out():
    pipes = [pipe((0, 0), (300, 0), size="63x3.6"), pipe((0, 0), (0, 30), (300, 30))]
    town = project(pipes, [station(0, 0)], consumers=[consumer(300, 0, 10)])
    works = gisgas.connect(town, (250, 30), 10, pipe=1).works
    assert not works.agrees_with(works.tried_kpa(works.pipe_edits(3, keep_chosen=True)))


def test_nothing_can_be_built_on_a_closed_pipe():
    town = project([pipe((0, 0), (99, 0)), pipe((99, 0), (200, 0), closed=True)], [station(0, 0)])
    assert gisgas.connect(town, (150, 9), 5, pipe=2).works is None


def test_a_replacement_that_the_scenarios_own_size_would_override_is_refused():
    town = with_scenarios(main_road(size="110x6.3"), ("thin", "pipes", 1, "size", "63x3.6"))
    works = gisgas.connect(town.in_scenario("thin"), (400, 30), 60).works
    with pytest.raises(gisgas.InputError, match='"thin" gives it a size of its own'):
        works.pipe_edits(2, keep_chosen=True)
