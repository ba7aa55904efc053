"""Customers with several meters, accounts, services or namesakes. None may double or lose its load."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import billing
from tests.drawing import layer, point
from tests.metering.bills import (
    COUNTS,
    PEAKS,
    STREET,
    VOLUMES,
    fit,
    left_out,
    one_house,
    peaks,
    qualities,
    said,
)

MONTH = np.arange(24)
USED = VOLUMES[0]
IS_OLD = MONTH < 12
FIRST = pytest.approx(PEAKS[:1], rel=2e-3)


def two(column, one, other, labels=("a", "b")):
    """The bills of one house, in two lots that a column tells apart."""
    lots = zip((one, other), labels, strict=True)
    return pd.concat([one_house(volumes).assign(**{column: label}) for volumes, label in lots])


def during(is_so, volumes=USED, otherwise=np.nan):
    return np.where(is_so, volumes, otherwise)


def houses(*features):
    return replace(STREET, consumers=layer([point(100, 0, **fields) for fields in features]))


@pytest.mark.parametrize("column", ["meter", "account", "remark"])
@pytest.mark.parametrize("change", [2, 12, 21])
def test_a_meter_that_shows_zeros_outside_its_service_is_continued(column, change):
    fits = fit(two(column, during(change > MONTH, otherwise=0), during(change <= MONTH, otherwise=0)))
    assert peaks(fits) == FIRST and qualities(fits) == ["good"]


def test_a_counter_that_stands_still_once_it_is_replaced_is_continued():
    old, new = (
        np.minimum(COUNTS[0], COUNTS[0, 12]),
        np.where(np.arange(25) >= 12, COUNTS[0] - COUNTS[0, 12], np.nan),
    )
    export = billing.by_reading(["a", "b"], np.array([old, new])).rename(columns={"name": "meter"})
    assert peaks(fit(export.assign(name="House 1"))) == FIRST


def test_meters_that_are_read_in_turn_still_add():
    def read_every_other(volumes, first):
        total = np.cumsum(volumes)[first::2]
        billed = np.zeros(24)
        billed[first::2] = np.diff(total, prepend=0)
        return billed

    export = two("meter", read_every_other(VOLUMES[0], 0), read_every_other(VOLUMES[1], 1))
    assert peaks(fit(export)) == pytest.approx([sum(PEAKS)], rel=2e-3)


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        ("meter", ("", "555")),
        ("meter", ("1", "2")),
        ("ФИО", ("Иванов И.И.", "Иванов Иван")),
        ("account", ("1", "2")),
    ],
)
@pytest.mark.parametrize("months", [2, 4, 10])
def test_months_that_are_repeated_under_another_label_count_once(column, labels, months):
    fits = fit(two(column, during(10 + months > MONTH), during(MONTH >= 10), labels))
    assert peaks(fits) == FIRST and left_out(fits) == {"duplicate": months}


@pytest.mark.parametrize(
    ("column", "times", "quality"),
    [
        ("meter", 1, "good"),
        ("ФИО", 1, "good"),
        ("Услуга", 1, "good"),
        ("account", 2, "poor"),
        ("flat", 2, "good"),
    ],
)
def test_equal_volumes_throughout_add_only_for_flats_and_accounts(column, times, quality):
    fits = fit(two(column, USED, USED))
    assert peaks(fits) == pytest.approx([times * PEAKS[0]], rel=2e-3) and qualities(fits) == [quality]


def test_neighbours_whose_small_volumes_often_agree_all_add():
    volumes = np.random.default_rng(0).integers(9, 13, (60, 24)).astype(float)
    export = billing.by_period([str(n + 1) for n in range(60)], volumes).rename(columns={"name": "account"})
    fits = fit(export.assign(name="House 1"))
    assert peaks(fits) == pytest.approx([volumes.sum() / 731 / billing.TO_BILLED * 0.06], rel=0.05)
    assert "duplicate" not in left_out(fits)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (during(MONTH < 14), during(MONTH >= 10, USED * 1.01)),
        (during(IS_OLD, otherwise=1), during(~IS_OLD, otherwise=1)),
    ],
    ids=["four months billed again", "a trickle outside its service"],
)
def test_lines_that_add_up_to_twice_the_bills_are_not_used(old, new):
    fits = fit(two("meter", old, new))
    assert qualities(fits) == ["off_bills"] and np.isnan(peaks(fits)).all()


def test_a_meter_that_is_put_in_later_adds():
    fits = fit(two("meter", USED, during(MONTH >= 15, VOLUMES[1])))
    assert peaks(fits) == pytest.approx([sum(PEAKS)], rel=2e-3) and qualities(fits) == ["good"]


COOKING = np.diff(billing.MONTHS).astype("timedelta64[D]").astype(int) * billing.TO_BILLED
HEATING = during(np.isin(MONTH % 12, [0, 1, 2, 9, 10, 11]), USED - COOKING)


@pytest.mark.parametrize("column", ["Услуга", "Вид потребления", "Назва послуги", "service"])
def test_services_add(column):
    export = two(column, COOKING * (1 + MONTH / 1e4), HEATING, ("Плита", "Отопление"))
    assert peaks(fit(export)) == FIRST


def test_a_customer_that_loses_its_winters_stays_on_its_norm():
    export = two("remark", COOKING * (1 + MONTH / 1e3), during(np.isin(MONTH % 12, [0, 1, 11]), HEATING))
    fits = fit(export)
    assert qualities(fits) == ["mostly_lost"] and left_out(fits) == {"conflict": 12} and not fits.ok


@pytest.mark.parametrize(("listed", "quality", "times"), [(3, "incomplete", np.nan), (6, "poor", 6)])
def test_a_part_of_the_accounts_does_not_pass_for_the_whole(listed, quality, times):
    accounts = [f"70{number}" for number in range(listed)]
    billed = accounts[: 1 if listed == 3 else 5]
    export = billing.by_period(billed, USED * (1 + np.arange(len(billed))[:, None] / 1e3))
    fits = fit(export.rename(columns={"name": "account"}), project=houses({"account": ", ".join(accounts)}))
    assert qualities(fits) == [quality]
    assert peaks(fits) == pytest.approx([times * PEAKS[0]], rel=5e-3, nan_ok=True)
    omitted = fits["meter_omissions"]
    assert list(omitted["account"][omitted["reason"] == "account_missing"]) == accounts[len(billed) :]
    assert f'"{accounts[-1]}"' in said(fits)


VILLAGES = two("Населённый пункт", *VOLUMES, ("с. Покровка", "д. Ивановка")).assign(name="ул. Ленина, д. 1")


@pytest.mark.parametrize("account", [None, "7"])
def test_a_house_in_two_settlements_is_ambiguous(account):
    fits = fit(VILLAGES.assign(account=account), project=houses({"name": "Ленина 1", "account": account}))
    assert not fits.ok and fits.summary["unmatched"]["ambiguous"]["count"] == 2
    assert "с. Покровка, ул. Ленина" in said(fits)


def test_the_name_or_the_account_of_a_feature_tells_its_settlement():
    town = houses({"name": "село Покровка, Ленина 1"}, {"name": "ул. Ленина, 1 (Ивановка)"})
    assert peaks(fit(VILLAGES, project=town)) == pytest.approx(PEAKS, rel=2e-3)
    export = VILLAGES.assign(account=["7"] * 24 + [None] * 24)
    assert peaks(fit(export, project=houses({"name": "Ленина 1", "account": "7"}))) == FIRST
