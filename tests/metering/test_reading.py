"""Exports and weather tables as billing systems and people write them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from benchmarks import billing
from gisgas import InputError
from gisgas.io import cells
from tests.metering.bills import COUNTS, DAYS, PEAKS, TRUTH, VOLUMES, fit, left_out, peaks, said

RU = [
    "январь",
    "февраль",
    "март",
    "апрель",
    "май",
    "июнь",
    "июль",
    "август",
    "сентябрь",
    "октябрь",
    "ноябрь",
    "декабрь",
]
UK = ["січ", "лют", "бер", "квіт", "трав", "черв", "лип", "серп", "вер", "жовт", "лист", "груд"]
FIRSTS, NEXTS = billing.MONTHS[:-1], billing.MONTHS[1:]
LASTS = NEXTS - pd.Timedelta(days=1)
EXACT = pytest.approx(PEAKS, rel=1e-3)


def written(folder, rows, encoding="cp1251"):
    def cell(value):
        return f"{value:.4f}".replace(".", ",") if isinstance(value, float) else str(value or "")

    (path := folder / "export.csv").write_text(
        "".join(";".join(map(cell, row)) + "\n" for row in rows), encoding
    )
    return path


def by_row(header, cells_of):
    return [header, *([name, *cells_of(h, m)] for h, name in enumerate(TRUTH.names) for m in range(24))]


def by_column(headings, values):
    return [["Абонент", *headings], *([name, *row] for name, row in zip(TRUTH.names, values, strict=True))]


def ru(date):
    return f"{date:%d.%m.%Y}"


def serial(date):
    return (date - pd.Timestamp("1899-12-30")).days


LAYOUTS = {
    "to left out": by_row(
        ["name", "from", "to", "volume_m3"], lambda h, m: [ru(FIRSTS[m]), ru(NEXTS[m]), VOLUMES[h, m]]
    ),
    "to included": by_row(
        ["Абонент", "Период с", "по", "Объём, м3"], lambda h, m: [ru(FIRSTS[m]), ru(LASTS[m]), VOLUMES[h, m]]
    ),
    "Excel dates": by_row(
        ["Споживач", "з", "по", "Об'єм"], lambda h, m: [serial(FIRSTS[m]), serial(LASTS[m]), VOLUMES[h, m]]
    ),
    "month first": by_row(
        ["Customer", "Start date", "End date", "Usage"],
        lambda h, m: [f"{FIRSTS[m]:%m/%d/%Y}", f"{NEXTS[m]:%m/%d/%Y}", VOLUMES[h, m]],
    ),
    "a range": by_row(
        ["ФИО", "Период", "Расход газа", "Сумма, руб."],
        lambda h, m: [f"{ru(FIRSTS[m])}-{ru(LASTS[m])}", VOLUMES[h, m], 7.0],
    ),
    "a month": by_row(
        ["Адрес", "Месяц", "Объем, тыс. м3"],
        lambda h, m: [f"{RU[m % 12]} {FIRSTS[m].year} г.", VOLUMES[h, m] / 1000],
    ),
    "year and month": by_row(
        ["Назва", "Рік", "Місяць", "Спожито"], lambda h, m: [FIRSTS[m].year, m % 12 + 1, VOLUMES[h, m]]
    ),
    "a month's last day": by_row(["name", "date", "volume"], lambda h, m: [ru(LASTS[m]), VOLUMES[h, m]]),
    "counter before and after": by_row(
        ["Абонент", "Период", "Предыдущие показания", "Текущие показания"],
        lambda h, m: [f"{FIRSTS[m]:%Y%m}", COUNTS[h, m], COUNTS[h, m + 1]],
    ),
    "counters": by_row(
        ["Абонент", "Дата показаний", "Показания счётчика", "Дата поверки"],
        lambda h, m: [ru(FIRSTS[m]), COUNTS[h, m], "05.06.2020"],
    ),
    "counters headed as volumes": by_row(
        ["name", "date", "meter_m3"], lambda h, m: [ru(FIRSTS[m]), COUNTS[h, m]]
    ),
    "months across": by_column([f"{UK[m % 12]}.{FIRSTS[m]:%y}" for m in range(24)], VOLUMES),
    "first days across": by_column(map(ru, FIRSTS), VOLUMES),
    "counters across": by_column(map(ru, billing.MONTHS), COUNTS),
    "counters by month": by_column([f"{date:%m.%Y}" for date in FIRSTS], COUNTS[:, 1:]),
    "years above months": [
        ["Абонент", 2023, *[None] * 11, 2024],
        [None, *RU, *RU],
        *by_column([], VOLUMES)[1:],
    ],
    "year in the title": [["Потребление газа за 2023 год"], *by_column([*RU, "Итого"], VOLUMES[:, :13])],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_truth(layout, tmp_path):
    rows = [["ООО Пример (вымышленное)"], [], *LAYOUTS[layout], [], ["Итого", None, 99999.0]]
    fits = fit(written(tmp_path, rows))
    assert peaks(fits) == EXACT and not left_out(fits) and not fits.summary["unmatched"]


def test_periods_from_the_middle_of_a_month_include_their_last_day_where_the_next_begins_after_it():
    firsts = pd.date_range("2023-01-15", periods=24, freq="29D")
    export = pd.DataFrame({"name": "House 1", "from": firsts, "to": firsts + pd.Timedelta(days=28)})
    export["volume_m3"] = 29 * billing.TO_BILLED * (1 + np.arange(24) % 2 * 1e-6)
    assert list(fit(export)["gisgas_meters"]["base_m3_day"]) == pytest.approx([1], rel=1e-4)


def test_a_name_that_heads_its_block_of_rows_holds_for_them(tmp_path):
    rows = [
        [name if number % 24 == 1 or not number else None, *rest]
        for number, (name, *rest) in enumerate(LAYOUTS["to included"])
    ]
    assert peaks(fit(written(tmp_path, rows))) == EXACT


@pytest.mark.parametrize("is_large", [False, True])
def test_a_workbook_with_a_sheet_a_year_is_read_whole(is_large, tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "_SMALL_WORKBOOK_BYTES", 0 if is_large else 10**9)
    book = openpyxl.Workbook()
    book.active.append(["Made-up data"])
    for year, months in ((2023, slice(12)), (2024, slice(12, 24))):
        sheet = book.create_sheet(str(year))
        for row in by_column(RU if year == 2023 else FIRSTS[months].to_pydatetime(), VOLUMES[:, months]):
            sheet.append(row)
    book.save(tmp_path / "export.xlsx")
    fits = fit(tmp_path / "export.xlsx")
    assert peaks(fits) == EXACT and list(fits["gisgas_meters"]["periods"]) == [24, 24]
    assert 'The sheet "Sheet" has no header' in said(fits)


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8-sig", "utf-16"])
def test_a_file_that_is_decoded_in_blocks_loses_nothing(encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "_BLOCK_BYTES", 300)
    fits = fit(written(tmp_path, LAYOUTS["a month"], encoding))
    assert peaks(fits) == EXACT and list(fits["gisgas_meters"]["periods"]) == [24, 24]


def test_a_cell_that_cannot_be_read_is_reported_by_its_row(tmp_path):
    rows = [list(row) for row in LAYOUTS["to included"]]
    rows[3][3], rows[9][1], rows[12][0] = "сломан", "31.02.2023", None
    omitted = fit(written(tmp_path, rows))["meter_omissions"]
    assert list(zip(omitted["row"], omitted["reason"], strict=True)) == [
        (4, "unreadable"),
        (10, "unreadable"),
        (13, "nameless"),
    ]


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([["a", "b"], [1, 2]], "no header row"),
        ([["name", "month", "volume"]], "no readings under the header"),
        (
            [["name", "month", "volume"], ["House 1", "01.2023", "1.200"]],
            'row 2: "1.200" can be read in two ways',
        ),
        ([["name", "month", "volume"], ["House 1", "01.2023", 12, 5]], "row 2 has more cells"),
        ([["name", "month", "volume"], ["House 1", "winter", 12]], 'such as "winter" in row 2'),
        (
            [["name", "month", "Объём", "Расход"], ["House 1", "01.2023", 1, 2]],
            "the same thing: Объём, Расход",
        ),
        ([["account", "month", "volume"], ["1,23457E+11", "01.2023", 1]], "rounded the account"),
        (
            [["name", "from", "to", "volume"], ["House 1", "01/02/2023", "03/04/2023", 1]],
            "can be read in two ways",
        ),
        (by_column(RU, VOLUMES[:, :12]), 'the year of the column "январь"'),
        (by_column(["09.2023", "10.2023", "11.2023"], VOLUMES[:, 8:11]), "volumes or counter readings"),
    ],
)
def test_what_is_not_clear_is_refused_with_its_place(rows, complaint, tmp_path):
    with pytest.raises(InputError, match=f"export.csv: .*{complaint}"):
        fit(written(tmp_path, rows))


EXPORT = billing.by_period(TRUTH.names, VOLUMES)


def test_weather_by_the_hour_from_last_to_first_gives_daily_means(tmp_path):
    rows = [
        [f"{ru(day)} {hour}", t + change, 750]
        for day, t in DAYS.to_numpy()
        for hour, change in (("03:00", -4), ("15:00", 4))
    ]
    assert peaks(fit(EXPORT, written(tmp_path, [["Местное время", "T", "Po"], *rows[::-1]]))) == EXACT


def test_a_short_gap_in_the_weather_is_filled_and_a_long_one_costs_its_periods():
    days = DAYS.drop([40, 41, *range(370, 390)])
    fits = fit(EXPORT, pd.concat([days, days.head(9)]))
    assert peaks(fits) == pytest.approx(PEAKS, rel=0.005) and left_out(fits) == {"no_weather": 2}
    assert "2 filled from their neighbours, 20 in longer gaps" in said(fits)


def test_monthly_means_serve_with_a_remark():
    fits = fit(EXPORT, DAYS.set_index("date").resample("MS").mean())
    assert peaks(fits) == pytest.approx(PEAKS, rel=0.03) and "The weather is by month" in said(fits)


@pytest.mark.parametrize(
    ("days", "complaint"),
    [
        (DAYS.assign(mean_c=DAYS["mean_c"] * 1.8 + 32), "not an outdoor temperature"),
        (
            pd.concat([DAYS, DAYS.head(1).assign(mean_c=30)]),
            "rows 1 and 732 give different temperatures for 2023-01-01",
        ),
        (DAYS.assign(date=DAYS["date"] - pd.Timedelta(days=3000)), "covers no period"),
        (DAYS.assign(mean_c=["(5)", *DAYS["mean_c"][1:]]), r"row 1: \(5\) is not an outdoor"),
        (DAYS.rename(columns={"mean_c": "min temp"}), "It should name date, mean_c"),
    ],
)
def test_weather_that_cannot_be_right_is_refused(days, complaint):
    with pytest.raises(InputError, match=complaint):
        fit(EXPORT, days)


def with_counters(heading, volumes, before=True):
    header = ["Абонент", "Период", heading, "Текущие показания", "Предыдущие показания"]
    rows = by_row(header, lambda h, m: [f"{FIRSTS[m]:%m.%Y}", volumes[h, m], COUNTS[h, m + 1], COUNTS[h, m]])
    return [row if before else row[:-1] for row in rows]


@pytest.mark.parametrize(
    "heading",
    ["Плановий обсяг, м3", "Норматив потребления, м3", "Лимит, м3", "Объём по договору", "planned volume"],
)
def test_a_plan_a_norm_or_a_limit_is_no_volume(heading, tmp_path):
    fits = fit(written(tmp_path, with_counters(heading, 1.5 * VOLUMES)))
    assert peaks(fits) == EXACT and f'Columns passed over: "{heading}".' in said(fits)
    assert 'Columns read: "Абонент", "Период", "Текущие показания", "Предыдущие показания".' in said(fits)


@pytest.mark.parametrize("before", [True, False])
def test_a_volume_must_agree_with_the_counter_beside_it(before, tmp_path):
    assert peaks(fit(written(tmp_path, with_counters("Объём, тыс. м3", VOLUMES / 1000, before)))) == EXACT
    with pytest.raises(InputError, match='"Газ, м3" is not what the counter in "Текущие показания"'):
        fit(written(tmp_path, with_counters("Газ, м3", 1.5 * VOLUMES, before)))


@pytest.mark.parametrize(
    ("title", "heading", "unit_m3"),
    [
        ("Цена 7 850 руб. за 1000 м3", "Объём", 1),
        ("Тариф 7850 руб./тыс. м3", "Объём", 1),
        ("Абоненты с потреблением до 10 тыс. м3", "Объём", 1),
        ("Отпущено 125,5 тыс. куб. м", "Объём", 1),
        ("Газ в м3, суммы в тыс. руб.", "Объём", 1),
        ("Реестр, тыс. м3", "Объём, м3", 1),
        ("Реестр, м3", "Объём, тыс.м3", 1000),
        ("Реестр", "Объём, 1000 м³", 1000),
        ("Потребление за 2023-2024 тыс. м3", "Объём", 1000),
        ("Споживання, тис.куб.м. Ціна 7960 грн за 1000 м3", "Обсяг", 1000),
        ("Gas used (1000 m3)", "Volume", 1000),
    ],
)
def test_the_unit_is_the_columns_own_and_never_that_of_a_price_or_a_bound(title, heading, unit_m3, tmp_path):
    rows = by_row(["Абонент", "Месяц", heading], lambda h, m: [f"{FIRSTS[m]:%m.%Y}", VOLUMES[h, m] / unit_m3])
    assert peaks(fit(written(tmp_path, [[title], *rows], "utf-8"))) == EXACT
