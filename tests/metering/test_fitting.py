"""The fit, on bills whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import billing
from gisgas import InputError
from tests.drawing import layer, point
from tests.metering.bills import (
    COUNTS,
    DAYS,
    PEAKS,
    STREET,
    TRUTH,
    VOLUMES,
    fit,
    left_out,
    one_house,
    peaks,
    qualities,
    said,
)

FIRST = pytest.approx(PEAKS[:1], rel=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_dirty_bills_of_40_houses_give_the_design_peak_within_3_per_cent(seed):
    rng = np.random.default_rng(seed)
    days, truth = billing.weather(rng), billing.houses(rng, 40)
    for export in billing.dirty_exports(truth, days, rng).values():
        summary = fit(export, days, billing.street(truth.names)).summary
        assert summary["fitted"] == 40 and summary["peak_m3h"] == pytest.approx(
            truth.peak_m3h.sum(), rel=0.03
        )


def test_a_hand_calculation():
    """At 20 °C, 2 m³ a day and 0.5 for each degree below 15 °C, in four periods of 30 days."""
    starts = pd.date_range("2023-01-01", periods=5, freq="30D")
    days = pd.DataFrame(
        {"date": pd.date_range(starts[0], periods=120), "mean_c": np.repeat([-5, 5, 11, 20], 30)}
    )
    export = pd.DataFrame(
        {"name": "House 1", "from": starts[:-1], "to": starts[1:], "volume_m3": [360, 210, 120, 60]}
    )
    assert peaks(fit(export, days)) == pytest.approx([(2 + 0.5 * 41) * 0.06 * 273.15 / 293.15])


def test_the_standard_error_is_of_the_size_of_the_true_one():
    rng = np.random.default_rng(1)
    truth = billing.houses(rng, 400)
    export = billing.by_period(truth.names, billing.volumes(truth, DAYS, rng))
    found = fit(export, project=billing.street(truth.names))["meter_fits"]
    in_errors = 100 * (found["peak_m3h"] / truth.peak_m3h - 1) / found["error_pct"]
    assert 0.7 < in_errors.std() < 1.4


def test_neither_term_is_below_zero():
    degree_days = (
        VOLUMES[1] - 2 * np.diff(billing.MONTHS).astype("timedelta64[D]").astype(int) * billing.TO_BILLED
    )
    table = fit(
        billing.by_period(TRUTH.names, np.array([np.maximum(degree_days - 30, 0), 900 - degree_days / 9]))
    )["gisgas_meters"]
    assert table["base_m3_day"][1] == 0 == table["slope_m3_degree_day"][2]


def spoiled(changes, values=VOLUMES[0]):
    values = values.copy()
    for months, value in changes:
        values[months] = value
    return values


@pytest.mark.parametrize(
    ("changes", "reasons"),
    [
        ([(0, VOLUMES[0, 0] * 10), (13, VOLUMES[0, 13] / 10)], {"outlier": 2}),
        ([(slice(10, 15), 0)], {"stood_empty": 5}),
        ([(slice(14, 24), 0)], {"stood_empty": 10}),
        ([(slice(10, 13), 0), (13, VOLUMES[0, 10:14].sum())], {}),
        ([(slice(10, 13), 100), (13, VOLUMES[0, 10:14].sum() - 300)], {}),
        ([(slice(0, 24, 2), 100), (slice(1, 24, 2), VOLUMES[0, ::2] + VOLUMES[0, 1::2] - 100)], {}),
        ([(5, 300), (6, VOLUMES[0, 5:7].sum() - 300)], {}),
        ([(slice(12), VOLUMES[0, :12] / 4)], {"changed": 12}),
        ([(slice(12, 24), VOLUMES[0, 12:] / 2)], {"changed": 12}),
    ],
    ids=[
        "typos",
        "empty",
        "left",
        "not read",
        "estimates",
        "every other month",
        "refund",
        "new boiler",
        "half shut",
    ],
)
def test_a_fault_in_the_bills_leaves_the_peak_as_it_is(changes, reasons):
    fits = fit(one_house(spoiled(changes)))
    assert peaks(fits) == FIRST and left_out(fits) == reasons


def test_marked_estimates_count_only_with_the_bill_that_settles_them():
    changes = [(0, VOLUMES[0, 0] * 0.9), (1, VOLUMES[0, 1] + VOLUMES[0, 0] * 0.1), (23, VOLUMES[0, 23] * 0.9)]
    export = one_house(spoiled(changes)).assign(Признак=["по среднему", *["факт"] * 22, "расчёт"])
    fits = fit(export)
    assert peaks(fits) == FIRST and left_out(fits) == {"estimated": 1}


def test_repeats_conflicts_and_a_yearly_total_are_left_out():
    export = one_house(VOLUMES[0])
    year = export.head(1).assign(to=billing.MONTHS[12], volume_m3=VOLUMES[0, :12].sum())
    fits = fit(pd.concat([export, export.head(3), export.tail(1).assign(volume_m3=5.0), year]))
    assert peaks(fits) == FIRST and left_out(fits) == {"duplicate": 3, "conflict": 2, "overlap": 1}


@pytest.mark.parametrize(
    ("counts", "reasons"),
    [
        ((COUNTS[0] + 97_500) % 1e5, {}),
        (spoiled([(slice(12, 25), COUNTS[0, 12:] - COUNTS[0, 12])], COUNTS[0]), {"replaced": 1}),
        (spoiled([(7, COUNTS[0, 7] * 10), (15, COUNTS[0, 15] / 10)], COUNTS[0]), {"out_of_order": 2}),
        (COUNTS[0, np.arange(25) // 3 * 3], {}),
    ],
    ids=["rolls over", "replaced", "typos", "read once a quarter"],
)
def test_a_fault_in_a_counter_leaves_the_peak_as_it_is(counts, reasons):
    fits = fit(billing.by_reading(["House 1"], counts[None]))
    assert peaks(fits) == FIRST and left_out(fits) == reasons


@pytest.mark.parametrize(
    ("volumes", "quality"),
    [
        (VOLUMES[0, :3], "too_few"),
        (spoiled([(slice(4), np.nan), (slice(9, 24), np.nan)]), "no_cold"),
        (np.full(24, 250.0), "flat"),
        (np.random.default_rng(3).lognormal(5, 1.2, 6), "unclear"),
    ],
)
def test_bills_that_cannot_tell_the_peak_leave_the_customer_on_its_norm(volumes, quality):
    fits = fit(one_house(volumes))
    assert qualities(fits) == [quality] and np.isnan(peaks(fits)).all() and not fits.ok
    assert "stay on their norms" in said(fits)


def test_volumes_headed_as_counter_readings_give_no_fit():
    fits = fit(billing.by_reading(["House 1"], VOLUMES[:1]))
    assert not fits.ok and left_out(fits) == {"out_of_order": 24}


def test_a_house_that_never_takes_gas_has_no_load():
    fits = fit(one_house(np.zeros(24)))
    assert qualities(fits) == ["empty"] and peaks(fits) == [0]


def test_a_base_of_degree_days_that_the_bills_do_not_follow_is_noticed():
    fits = fit(one_house(VOLUMES[0]), DAYS.assign(mean_c=DAYS["mean_c"] - 3))
    assert fits.summary["better_below_c"] == 12 and "runs below 12 °C" in said(fits)
    assert fit(one_house(VOLUMES[0])).summary["better_below_c"] is None


def test_bills_dated_a_month_late_are_noticed():
    assert fit(one_house(np.roll(VOLUMES[0], 1)[:24])).summary["lag_days"] == 30
    assert fit(one_house(VOLUMES[0])).summary["lag_days"] == 0


@pytest.mark.parametrize("column", ["meter", "account", "remark"])
def test_meters_side_by_side_add_whether_or_not_a_column_tells_them_apart(column):
    export = billing.by_period(["a", "b"], VOLUMES).rename(columns={"name": column}).assign(name="House 1")
    assert peaks(fit(export)) == pytest.approx([sum(PEAKS)], rel=1e-3)


@pytest.mark.parametrize("column", ["meter", "account"])
def test_a_meter_or_an_account_that_follows_another_does_not_add_to_it(column):
    export = one_house(VOLUMES[0]).assign(**{column: ["old"] * 12 + ["new"] * 12})
    export = pd.concat([export, export.iloc[[11]].assign(**{column: "new"})])
    assert peaks(fit(export)) == FIRST


def test_a_small_meter_with_no_fit_is_allowed_for_and_a_large_one_keeps_the_norm():
    def with_second(share):
        second = one_house(VOLUMES[0, :2] * share).assign(meter="b")
        return fit(pd.concat([one_house(VOLUMES[0]).assign(meter="a"), second]))

    assert peaks(with_second(0.1)) == pytest.approx([1.1 * PEAKS[0]], rel=1e-3)
    assert qualities(with_second(2)) == ["too_few"]


def test_names_and_accounts_join_as_a_clerk_would_and_doubt_is_reported():
    houses = [
        ("ул. Мира, д. 5А", None),
        ("", "00123 ab, 77"),
        ("Мира 7", None),
        ("Мира 7", None),
        ("Мира 9", "9"),
        ("Мира 1/2", None),
    ]
    town = replace(
        STREET, addresses=layer([point(0, 0, name=name, account=account) for name, account in houses])
    )
    rows = [
        ("МИРА 5 a", None),
        ("Иванов", "123AB"),
        ("Петров", 77.0),
        ("Мира 7", None),
        ("Мира 9", "10"),
        ("Мира 12", None),
    ]
    fits = fit(
        pd.concat(
            [one_house(VOLUMES[0]).assign(name=n, account=a).astype({"account": object}) for n, a in rows]
        ),
        project=town,
    )
    assert list(fits["gisgas_meters"]["feature"]) == [1, 2]
    assert peaks(fits) == pytest.approx([PEAKS[0], 2 * PEAKS[0]], rel=1e-3)
    unmatched = {reason: found["examples"][0]["name"] for reason, found in fits.summary["unmatched"].items()}
    assert unmatched == {"ambiguous": "Мира 7", "other_account": "Мира 9", "unknown": "Мира 12"}
    assert fits.summary["no_readings"]["count"] == 4 + len(STREET.consumers)


def test_a_block_of_flats_with_few_meters_is_pointed_out():
    town = replace(STREET, consumers=None, addresses=layer([point(0, 0, name="House 1", flats=40)]))
    assert 'fewer meters than flats: 1, such as "House 1"' in said(fit(one_house(VOLUMES[0]), project=town))


def test_a_project_with_no_design_temperature_is_refused():
    with pytest.raises(InputError, match=r"climate\.heating_design_c\): a metered peak needs"):
        fit(one_house(VOLUMES[0]), project=replace(STREET, settings={}))
