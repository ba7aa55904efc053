"""The command `leak` on a real file, and its statement."""

import json
import math
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pandas as pd
import pytest
from docx import Document

import gisgas
from gisgas.cli.main import main as command
from gisgas.model.scenarios import with_rows
from gisgas.output.leak_statement import make_statement
from gisgas.output.note.document import Formula
from tests.drawing import point, project, station
from tests.io.projects import assert_valid, contents, tables
from tests.operations.test_leak import BORE_MM, by_hand, line, main
from tests.paper import AWKWARD, page_texts


@pytest.fixture
def path(tmp_path):
    gisgas.write_results(gisgas.calculate(line(300)), path := tmp_path / "line.gpkg")
    return path


def leak(path, *words):
    return command(["leak", str(path), "--at", "400,0", *map(str, words)])


def test_the_command_writes_the_layers_and_the_statement(path, tmp_path, capsys):
    act = tmp_path / "акт.docx"
    assert leak(path, "--hole-mm", "12,5", "--minutes", 90, "--statement", act, "--json") == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["flow_m3h"] == pytest.approx(by_hand(300, 400, 12.5, lambda _: 20), rel=0.002)
    assert summary["lost_m3"] == pytest.approx(1.5 * summary["flow_m3h"])
    assert {"leak", "leak_points", "leak_pipes", "leak_quarters", "isolation_points"} <= set(tables(path))
    assert_valid(path)
    billed = f"{summary['total_m3'] * 293.15 / 273.15:.2f} m³ at 20 °C"
    assert any(billed in paragraph.text for paragraph in Document(act).paragraphs)


@pytest.mark.parametrize(("name", "minutes"), [("act.pdf", 5), ("line.gpkg/act.docx", 5), ("act.docx", -5)])
def test_a_refusal_writes_neither_the_project_nor_the_statement(path, tmp_path, name, minutes):
    before = contents(path)
    assert leak(path, "--minutes", minutes, "--statement", tmp_path / name) == 2
    assert contents(path) == before
    assert [file.name for file in tmp_path.iterdir()] == ["line.gpkg"]


def ring(kpa, valves=2, **settings):
    """Fed from both ends. All its valves stand on branches of the section."""
    pipes = [main((0, 0), (1000, 0), kpa=kpa, name=AWKWARD * 9)]
    pipes += [main((x, 0), (x, 50), kpa=kpa) for x in range(10, 10 + 10 * valves, 10)]
    named = [
        point(x, 20, name=f"Задвижка ШШШШШШШШШШШШШШШШШШШШШШ {x}") for x in range(10, 10 + 10 * valves, 10)
    ]
    return project(pipes, [station(0, 0, kpa), station(1000, 0, kpa)], settings, valves=named)


@pytest.mark.parametrize(("kpa", "hole_mm"), [(3, None), (3, 4), (600, None), (600, 15)])
def test_every_formula_with_its_figures_put_in_gives_its_result(kpa, hole_mm):
    study = gisgas.leak(
        ring(kpa, **{"gas.temperature_c": 8, "gas.z": 0.99}), (700, 0), minutes=25, hole_mm=hole_mm
    )
    blocks = make_statement(study.summary, study.results.settings).opening.blocks
    python = str.maketrans(
        {"·": "*", "−": "-", "[": "(", "]": ")", "√": "sqrt", "π": "pi", "^": "**", "²": "**2"}
    )
    checked = 0
    for block in blocks:
        for part in block.render("en").split(";") if isinstance(block, Formula) else []:
            if part.count("=") > 1:
                *_, put_in, result = part.split("=")
                worked, stated = (
                    eval(re.sub(r" (m|kg)\S*$", "", text).translate(python), vars(math).copy())
                    for text in (put_in, result)
                )
                assert worked == pytest.approx(stated, rel=1e-3, abs=0.005), part
                checked += 1
    assert checked == (6 if hole_mm else 8)


def said(study, path, lang="en"):
    study.write_statement(path, lang=lang)
    return "\n".join(paragraph.text for paragraph in Document(path).paragraphs)


@pytest.mark.parametrize("lang", ["en", "ru", "uk"])
@pytest.mark.parametrize("valves", [1, 60])
def test_the_statement_has_no_name_of_a_layer_or_a_setting(lang, valves, tmp_path):
    text = said(gisgas.leak(ring(300, valves), (999, 0), minutes=5), tmp_path / "act.docx", lang)
    assert not re.search(r"pipes,|feature|объект|об'єкт|#\d|leak\.[a-z]|isolation_", text)


def test_the_statement_of_a_pipe_with_no_gas_says_only_that_and_names_its_scenario(tmp_path):
    drawn = project([main((0, 0), (1000, 0), kpa=3)], [station(0, 0, 3)], valves=[point(200, 0)])
    rows = pd.DataFrame({"layer": ["valves"], "feature": 1, "field": "closed", "value": "1"})
    study = gisgas.leak(with_rows(drawn, "shut", rows).in_scenario("shut"), (300, 0), minutes=30)
    text = said(study, tmp_path / "act.docx")
    assert "gas pipe No. 1" in text and "none escaped" in text and 'scenario "shut"' in text
    assert "escaped for" not in text


def test_the_statement_keeps_to_one_page_in_every_language(tmp_path):
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs LibreOffice Writer")
    for valves in (6, 60):
        study = gisgas.leak(ring(3, valves, **{"title.site": "Щ" * 400}), (995, 0), minutes=25)
        doubts = {"converged": False, "chosen": {"pipes": 1}, "findings": {"error": 3}}
        doubts |= {"basis": {"scenario": "Щ" * 400}, "stations": [{"over_capacity": True}]}
        for lang in ("en", "ru", "uk"):
            longest = replace(study, summary={**study.summary, **doubts})
            longest.write_statement(tmp_path / f"{lang}{valves}.docx", lang=lang)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    files = sorted(file.name for file in tmp_path.glob("*.docx"))
    words = ["soffice", profile, "--headless", "--convert-to", "pdf", *files]
    subprocess.run(words, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    pages = {name[:-5]: page_texts(tmp_path / f"{name[:-5]}.pdf") for name in files}
    assert [len(texts) for texts in pages.values()] == [1] * 6
    assert "<b>&amp;" in pages["en6"][0] and f"bore{BORE_MM}mm" in pages["en6"][0]
    assert "ШШ60" in pages["ru6"][0] and "устройств:60" in pages["ru60"][0]
