"""The shut-off order, read back from its PDF."""

import re

import numpy as np
import pytest

import gisgas
from gisgas.cli.main import main
from tests.drawing import consumer, pipe, point, project, station
from tests.paper import AWKWARD, page_sizes, page_texts, squeezed, strokes

VENTED = (0xD0 / 255, 0, 0)


def street(houses=3, **options):
    """
    (S)──V1──━━━━━━V2━━━━━━──V3──houses        ━ pipe 2, between x = 100 and 500
                       ┃
                       x Old ───  (closed)
    """
    pipes = [pipe((0, 0), (100, 0)), pipe((100, 0), (500, 0), name="Mill Lane"), pipe((500, 0), (900, 0))]
    pipes.append(pipe((400, 0), (400, -80)))
    valves = [point(500, 0, name="V3"), point(300, 0, name="V2"), point(100, 0, name="V1")]
    valves += [point(400, -40, name="Old", closed=True), point(50, 0, name="V1")]
    consumers = [consumer(510 + 2 * n, 0, 0.1, name=f"House {n}.") for n in range(houses)]
    return project(pipes, [station(0, 0, name=AWKWARD)], valves=valves, consumers=consumers, **options)


def order_of(study, tmp_path, lang="en"):
    study.write_order(tmp_path / "order.pdf", lang=lang)
    return "".join(page_texts(tmp_path / "order.pdf"))


def test_the_valves_come_in_order_with_their_places_and_a_namesake_is_told_apart(tmp_path):
    text = order_of(gisgas.isolate(street(), 2, at=(350, 0), stuck=[2]), tmp_path)
    assert squeezed("1 V1 (fid 3) on: Mill Lane close: it stops the gas 100 0") in text
    assert squeezed("2 V3 on: Mill Lane close: it keeps the gas in the pipes beyond 500 0") in text
    assert squeezed("V2 on: Mill Lane will not close 300 0") in text
    assert squeezed("Old stays closed 400 -40") in text
    assert squeezed("Step 1 V1 (fid 3)") in text and "Gastovent" in text
    assert set(page_sizes(tmp_path / "order.pdf")) == {(210, 297)}


def test_the_map_is_at_the_scale_that_it_states(tmp_path):
    text = order_of(gisgas.isolate(street(), 2), tmp_path)
    scale = int(re.search(r"Scale1:(\d+)", text)[1])
    on_map = [
        line
        for line in strokes(tmp_path / "order.pdf", VENTED)
        if np.ptp(line[:, 0]) != pytest.approx(8, abs=0.01)
    ]
    assert np.ptp(np.vstack(on_map)[:, 0]) == pytest.approx(400_000 / scale, abs=0.01)


def test_every_customer_is_listed_over_numbered_pages(tmp_path):
    text = order_of(gisgas.isolate(street(150), 2), tmp_path, "ru")
    assert sorted(map(int, re.findall(r"House(\d+)\.", text))) == list(range(150))
    count = len(page_sizes(tmp_path / "order.pdf"))
    assert count > 3 and f"Страница{count}из{count}" in text


def test_a_station_with_no_valve_is_a_step_under_its_own_name(tmp_path):
    text = order_of(gisgas.isolate(street(), 1, at=(10, 0)), tmp_path, "uk")
    assert squeezed(f"2 {AWKWARD}") in text


def test_a_pipe_that_has_no_gas_gets_an_order_with_no_steps(tmp_path):
    text = order_of(gisgas.isolate(street(), 4, at=(400, -70)), tmp_path)
    assert "nothingtoclose" in text and "Step" not in text


def test_the_command_writes_the_order_with_its_project_and_scenario_or_nothing(tmp_path):
    town, file, order = street(), tmp_path / "town.gpkg", tmp_path / "order.pdf"
    gisgas.write_results(gisgas.calculate(town), file)
    before = file.read_bytes()
    assert main(["isolate", str(file), "--pipe", "2", "--order", str(tmp_path / "order.docx")]) == 2
    assert main(["isolate", str(file), "--pipe", "99", "--order", str(order)]) == 2
    assert file.read_bytes() == before and list(tmp_path.iterdir()) == [file]
    main(["isolate", str(file), "--pipe", "2", "--order", str(order)])
    assert squeezed("Project: town.gpkg Scenario: none") in page_texts(order)[0]


def test_an_order_for_a_part_of_a_pipe_says_where_the_work_is_and_that_the_rest_holds_gas(tmp_path):
    part = order_of(gisgas.isolate(street(), 2, at=(450, 3)), tmp_path)
    assert squeezed("another 200.0 m of it STILL HOLD GAS") in part
    assert squeezed("Place of the work (East; north): 450; 0") in part
    assert "STILL" not in order_of(gisgas.isolate(street(), 2), tmp_path)
