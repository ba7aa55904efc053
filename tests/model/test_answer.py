"""Whole tables, and what each reader gets of them."""

import csv

import openpyxl
import pytest

import gisgas
from gisgas.model.answer import Listing, answer_lines, name_cells, without_commands
from gisgas.model.text import Text
from gisgas.output.answer_files import delimited, write_answer
from gisgas.output.note.answers import answer_blocks
from tests.drawing import consumer, pipe, point, project, station

NAMES = ["=1+1", "007", 'ГРП; "Север"', "@home"]


@pytest.fixture(scope="module")
def street():
    """40 houses behind one valve."""
    houses = [consumer(100 + 10 * n, 0, 1, name=f"House {n}") for n in range(40)]
    return project([pipe((0, 0), (500, 0))], [station(0, 0)], consumers=houses, valves=[point(50, 0)])


def test_a_table_is_whole_and_only_plain_text_and_the_note_cut_it_short(street):
    answer = gisgas.isolate(street, 1, at=(300, 0)).answer
    [affected] = [block for block in answer if isinstance(block, Listing) and str(block.title) == "Affected"]
    assert {affected.feature(row) for row in range(len(affected.rows))} == {
        ("consumers", n + 1) for n in range(40)
    }
    assert "…and 25 more. --json lists them all." in answer_lines(answer, "en", in_terminal=True)
    assert "…and 25 more." in answer_lines(answer, "en")
    assert "…and 25 more." in map(str, answer_blocks(answer))
    assert "House 39" in delimited(answer, "en") and "more." not in delimited(answer, "en")


def test_a_leak_lists_everyone_although_its_summary_does_not(street):
    leak = gisgas.leak(street, (60, 0), minutes=1)
    assert len(leak.summary["affected"]) == 15
    assert delimited(leak.answer, "en").count("House ") == 40


def test_only_the_terminal_is_told_of_a_flag():
    pipes = [pipe((0, 0), (200, 0)), pipe((100, 0), (100, 40), size="32x3")]
    town = project(pipes, [station(0, 0)], consumers=[consumer(100, 40, 2), consumer(200, 0, 2)])
    answer = gisgas.connect(town, (103, 38), 2).answer
    assert "--pipe 2" in " ".join(answer_lines(answer, "ru", in_terminal=True))
    said = " ".join(map(str, without_commands(answer)[:4]))
    assert "passed over" in said and "--" not in said


@pytest.fixture
def table():
    names = name_cells(("valves", fid, name) for fid, name in enumerate(NAMES))
    return Listing(
        Text("Valves"), [Text("Name"), Text("Change")], [(name, -1.25) for name in names], ["", ".2f"], 2
    )


def test_a_workbook_has_every_row_with_numbers_as_numbers_and_names_as_text(table, tmp_path):
    write_answer([Text("=2+2"), table], tmp_path / "answer.xlsx", "ru")
    book = openpyxl.load_workbook(tmp_path / "answer.xlsx")
    assert list(book.worksheets[1].values)[1:] == [(name, -1.25) for name in NAMES]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_csv_suits_the_language_and_holds_no_formula(table, tmp_path):
    write_answer([table], tmp_path / "answer.csv", "ru")
    with (tmp_path / "answer.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file, delimiter=";"))
    assert rows[1:] == [[name, "-1,25"] for name in ("'=1+1", "007", 'ГРП; "Север"', "'@home")]
    with pytest.raises(gisgas.InputError, match=r"must end in \.xlsx or \.csv"):
        write_answer([table], tmp_path / "answer.txt", "en")
