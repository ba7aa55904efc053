"""The answer of `meters`, from its summary alone."""

from collections.abc import Mapping
from typing import Any

from ..model.answer import Answer, Listing, for_terminal
from ..model.errors import place
from ..model.metering_terms import FITTED, LEFT_OUT, QUALITIES, REASONS
from ..model.text import Text, msg

Summary = Mapping[str, Any]
_SHOWN = 3


def describe_meters(summary: Summary) -> Answer:
    qualities = summary["quality"]
    unjoined = {**summary["unmatched"], "no_readings": summary["no_readings"]}
    if missing := unjoined.get("account_missing"):  # the account says more here than the feature's name
        unjoined["account_missing"] = {
            **missing,
            "examples": [{**e, "name": ""} for e in missing["examples"]],
        }
    tables = [
        _listing(msg("Customers with a fit"), {k: v for k, v in qualities.items() if k in FITTED}, QUALITIES),
        _listing(
            msg("Customers that stay on their norms"),
            {key: found for key, found in qualities.items() if key not in FITTED},
            QUALITIES,
        ),
        _listing(msg("Not matched"), unjoined, REASONS),
        _listing(msg("Readings left out"), summary["left_out"], LEFT_OUT),
    ]
    return [
        *_headline(summary),
        *map(Text.from_data, summary["remarks"]),
        *_doubts(summary),
        *(table for table in tables if table.rows),
        Text(""),
        msg("Each fit is in gisgas_meters and meter_fits, and all that was not used is in meter_omissions.")
        if summary["fitted"]
        else msg("All that was not used is in meter_omissions. No fit is stored, and earlier ones stay."),
        *_next_steps(summary),
    ]


def _headline(summary: Summary) -> list[Text]:
    counts = msg(
        "Readings: {readings}. Meters: {meters}. Customers joined: {customers}, of which fitted: {fitted}.",
        **{key: summary[key] for key in ("readings", "meters", "customers", "fitted")},
    )
    if not summary["fitted"]:
        return [msg("No customer has a fit."), counts]
    peak = msg(
        "The metered peak at {design_c:g} °C is {peak_m3h:.1f} m³/h, of which heating is {heating_m3h:.1f}.",
        **{key: summary[key] for key in ("design_c", "peak_m3h", "heating_m3h")},
    )
    basis = msg(
        "The peak hour takes {share:g} % of the day's gas, and heating runs below {below:g} °C. "
        "Billed volumes are taken to be at 20 °C, and are brought to 0 °C.",
        share=100 * summary["peak_hour_share"],
        below=summary["heating_below_c"],
    )
    return [peak, counts, basis]


def _doubts(summary: Summary) -> list[Text]:
    texts = []
    if summary["lag_days"] > 0:
        texts.append(
            msg(
                "The volumes follow the weather of the month before, so the peak comes out too low. "
                "Date each by the month when the gas was burnt, not when it was billed."
            )
        )
    elif summary["lag_days"] < 0:
        texts.append(
            msg(
                "The volumes follow the weather of the month after, so the peak comes out too low. "
                "Check the dates."
            )
        )
    if summary["better_below_c"] is not None:
        texts.append(
            msg(
                "The bills agree better with heating that runs below {below:g} °C, and the peak depends on "
                "that. Set demand.heating_below_c to it, and fit again.",
                below=summary["better_below_c"],
            )
        )
    if summary["with_several_meters"]:
        texts.append(
            msg("Customers whose several meters are added: {count}.", count=summary["with_several_meters"])
        )
    if (few := summary["with_fewer_meters_than_flats"])["count"]:
        texts.append(
            msg(
                "Addresses with fewer meters than flats: {count}, such as {examples}. "
                "If some flats have no meter, their gas is missing.",
                count=few["count"],
                examples=_examples(few),
            )
        )
    return texts


def _next_steps(summary: Summary) -> list[Text]:
    if not summary["fitted"]:
        return []
    texts = []
    if summary["earlier_rows"]:
        texts.append(
            msg("Earlier rows of gisgas_meters that these replace: {count}.", count=summary["earlier_rows"])
        )
    if summary["basis"] == "meters":
        return [*texts, msg("Calculate again to use these loads.")]
    text = msg(
        "The network still takes the norms. To use these loads, set demand.basis to meters: "
        "gisgas run FILE --set demand.basis=meters"
    )
    plain = msg("The network still takes the norms. To use these loads, set demand.basis to meters.")
    return [*texts, for_terminal(text, elsewhere=plain)]


def _listing(title: Text, counts: Summary, labels: Mapping[str, Text]) -> Listing:
    rows = [
        (found["count"], labels[key], _examples(found)) for key, found in counts.items() if found["count"]
    ]
    return Listing(title, (msg("How many"), msg("What"), msg("Such as")), rows, ("d", "", ""))


def _examples(found: Summary) -> list[Text | str]:
    return [_example(each) for each in found["examples"][:_SHOWN]]


def _example(found: Summary) -> Text | str:
    name = found.get("name") or found.get("account")
    name = f'"{name[:40]}"' if name else ""
    if "row" in found:
        return (
            msg("{name} in row {row}", name=name, row=found["row"])
            if name
            else msg("row {row}", row=found["row"])
        )
    return name or place(found["layer"], found["feature"])
