"""The note's opening: whether the network passes, by what margin, and the pictures that show where."""

import math
from functools import partial

import numpy as np
import pandas as pd

from ...model.findings import read_message
from ...model.results import Results
from ...model.terms import TIERS
from ...model.text import Text, msg
from ...model.units import KPA, PA
from ..basis import describe_scenario
from .document import Block, Headline, Picture, Point, Section
from .faults import DOUBTS, worst_first
from .key_plan import key_plan
from .margins import SLACK_KPA, Worst, segment_limits
from .worst_profile import worst_profile

_NAMED_FAULTS = 5


def verdict_section(results: Results, worst: list[Worst], *remarks: Text) -> Section:
    """`worst` has each tier's worst point, the worst of all first. `remarks` follow the verdict."""
    limits = segment_limits(results)
    blocks: list[Block] = [
        Headline(_headline(results)),
        *map(Point, describe_scenario(results.summary)),
        *(Point(_margin(results, point)) for point in worst),
        *map(Point, [*_reservations(results), *_velocities(results["segments"], limits)]),
        *_worst_faults(results),
        *remarks,
        Picture(msg("Plan of the network"), partial(key_plan, results, worst[0] if worst else None, limits)),
    ]
    if worst and worst[0].route and worst[0].segments:
        title = msg("Pressure on the way to the worst point ({place})", place=worst[0].place)
        blocks.append(Picture(title, partial(worst_profile, results, worst[0].route, worst[0].inside)))
    return Section(msg("Conclusion"), blocks)


def _headline(results: Results) -> Text:
    counts = results.summary["findings"]
    if not results.ok:
        return msg("The network does NOT pass. Errors: {error}. They are listed under Findings.", **counts)
    if counts["warning"]:
        return msg(
            "The network passes, with no errors. Warnings: {warning}. They are listed under Findings.",
            **counts,
        )
    return msg("The network passes, with no errors and no warnings.")


def _margin(results: Results, worst: Worst) -> Text:
    facts = {
        "tier": TIERS[worst.tier],
        "place": worst.place,
        "pressure": _pressure(worst.pressure_kpa, worst.tier),
    }
    if worst.pressure_kpa <= 0:
        return msg("At {tier} the pressure gives out ({place}).", **facts)
    if np.isnan(worst.required_kpa):
        return msg(
            "At {tier} the lowest point ({place}) has {pressure}. "
            "No least pressure is stated there, so there is no margin to give.",
            **facts,
        )
    facts |= {
        "margin": _pressure(abs(worst.margin_kpa), worst.tier),
        "required": _pressure(worst.required_kpa, worst.tier),
        "limit": _limit(results, worst),
    }
    if worst.margin_kpa < -SLACK_KPA:
        return msg(
            "At {tier} the network falls short by {margin}. "
            "The worst point ({place}) has {pressure} and needs {required}: {limit}.",
            **facts,
        )
    return msg(
        "At {tier} the margin is {margin}. "
        "The worst point ({place}) has {pressure} and needs {required}: {limit}.",
        **facts,
    )


def _limit(results: Results, worst: Worst) -> Text:
    """Which limit sets the pressure that the point requires."""
    for layer, node, needs in (
        ("stations", "calc_inlet_node", ["min_inlet_kpa", "outlet_kpa"]),
        ("consumers", "calc_node", ["min_pressure_kpa", "outlet_kpa"]),
    ):
        sites = results[layer][results[layer][node].isin([worst.node])]
        sites = sites[sites[needs].max(axis=1) >= worst.required_kpa - SLACK_KPA]
        if worst.inside is not None or sites.empty:
            continue
        site = sites.iloc[0]
        name = site["name"] or f"#{sites.index[0]}"
        if layer == "consumers":
            return msg("the need of consumer {name}", name=name)
        if site["min_inlet_kpa"] >= site["outlet_kpa"]:
            return msg("the least inlet pressure of station {name}", name=name)
        return msg("the set point of station {name}, which states no higher least inlet pressure", name=name)
    allowed_kpa = results.settings["limits.low_drop_pa"] / 1000
    return msg("the set point less the allowed loss of {loss}", loss=_pressure(allowed_kpa, "low"))


def _reservations(results: Results) -> list[Text]:
    """What the margins do not show."""
    texts = []
    if flow := results.summary["demand"]["unsupplied_m3h"]:
        texts.append(msg("Not supplied: {flow:.1f} m³/h.", flow=flow))
    if count := int(results["findings"]["code"].isin(DOUBTS).sum()):
        texts.append(
            msg(
                "These figures hold for the loads as this note places them. Warnings that the pressure "
                "falls below its limit where the gas is really taken: {count}.",
                count=count,
            )
        )
    return texts


def _velocities(segments: pd.DataFrame, limits: pd.DataFrame) -> list[Text]:
    """One sentence on the segment that is nearest to its limit, or farthest over it."""
    share = segments["velocity_ms"] / limits["limit_ms"]
    if not share.max() > 0:
        return []
    row = share.idxmax()
    facts = {
        "segment": int(segments["segment"][row]),
        "velocity": segments["velocity_ms"][row],
        "limit": limits["limit_ms"][row],
    }
    if count := int(limits["is_too_fast"].sum()):
        text = msg(
            "Segments over the velocity limit, which is a warning: {count}. "
            "The worst, segment {segment}, has {velocity:.1f} m/s against {limit:g} m/s.",
            count=count,
            **facts,
        )
    else:
        text = msg(
            "Velocities are within their limits. "
            "The nearest, in segment {segment}, is {velocity:.1f} m/s against {limit:g} m/s.",
            **facts,
        )
    return [text]


def _worst_faults(results: Results) -> list[Block]:
    if results.ok:
        return []
    errors = worst_first(results).query("severity == 'error'")
    head = msg("The errors:") if len(errors) <= _NAMED_FAULTS else msg("The worst errors:")
    return [head, *(Point(read_message(data)) for data in errors["message_data"][:_NAMED_FAULTS])]


def _pressure(kpa: float, tier: str) -> Text:
    """In pascals at low pressure. A small amount keeps two digits, so that a shortfall never reads as 0."""
    value, unit, decimals = (1000 * kpa, PA, 0) if tier == "low" else (kpa, KPA, 1)
    if kpa > SLACK_KPA and value < 1:
        decimals = 1 - math.floor(math.log10(value))
    return Text(f"{{value:.{decimals}f}}\N{NO-BREAK SPACE}{{unit}}", {"value": value, "unit": unit})
