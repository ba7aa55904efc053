"""The statement of the gas lost in a leak: one page, with every figure put into its formula."""

import math

from ..model.errors import place
from ..model.settings import Settings
from ..model.text import Text, msg
from ..model.units import KG_M3, M2, M3, M3H, NONE
from ..norms.flow import ZERO_C_K
from ..norms.gas import BILLING_FACTOR
from .leaks import UNSETTLED, VOLUMES, describe_bounds, describe_section, name_leak
from .note.document import Block, Column, Headline, Note, Section, Table, formula
from .operations import Summary

_NAME_LETTERS = 60
_LIST_LETTERS = 260
"""What the names of the valves and stations may take. These two limits keep the statement to a page."""


def make_statement(summary: Summary, settings: Settings) -> Note:
    pipe = place("pipes", summary["pipe_fid"], _shortened(summary["pipe_name"]))
    blocks: list[Block] = [] if summary["converged"] else [Headline(UNSETTLED)]
    blocks.append(
        msg(
            "{leak}, at ({x}; {y}). Gas escaped for {minutes} min.",
            leak=name_leak(summary, pipe),
            x=summary["at"][0],
            y=summary["at"][1],
            minutes=summary["minutes"],
        )
    )
    if summary["has_gas"]:
        blocks += [*_basis(summary), *_outflow(summary), *_section(summary)]
    else:
        blocks.append(msg("{pipe}: it has no gas, so none escapes.", pipe=pipe))
    blocks += [*_totals(summary), *describe_bounds(summary)]
    blocks.append(msg("Prepared by ______________   Checked by ______________   Date __________"))
    return Note(msg("Statement of gas lost in a leak"), Section(NONE, blocks), [], settings, is_framed=False)


def _basis(summary: Summary) -> list[Block]:
    """What the figures rest on, beyond the project as it stands."""
    blocks: list[Block] = []
    if scenario := summary["basis"].get("scenario"):
        blocks.append(msg('Calculated in the scenario "{name}".', name=_shortened(scenario)))
    if summary["chosen"]["pipes"]:
        blocks.append(msg("Some pipe sizes were chosen by gisgas, and may not be those that are laid."))
    if count := summary["findings"]["error"]:
        blocks.append(msg("The calculation of the network has errors: {count}.", count=count))
    return blocks


def _outflow(summary: Summary) -> list[Block]:
    constants, openings = summary["constants"], summary["openings"]
    area_m2 = math.pi / 4e6 * openings[0]["diameter_mm"] ** 2
    values = {
        **constants,
        "kelvin": ZERO_C_K + constants["temperature_c"],
        "air": 1000 * openings[0]["air_kpa"],
    }
    blocks: list[Block] = [
        msg(
            "Before the leak, the gauge pressure there was {before:.3f} kPa. The absolute pressure P during "
            "it, in Pa, is solved with the whole network. The outflow Q is at 0 °C and 101.325 kPa, with the "
            "discharge coefficient C = {discharge}, κ = 1.3, and the air at {air:.0f} Pa:",
            before=summary["before_kpa"],
            **values,
        ),
        formula("Q = 3600·(C·A/ρ_0)·√[2·ρ·P·κ/(κ − 1)·(r^(2/κ) − r^(1+1/κ))]"),
        formula("ρ = ρ_0·(P/101325)·273.15/(z·T);     r = max(P_a/P; 0.546)"),
        formula(
            "A = π·{diameter}²/4 = {area}·10^−6 {m2};     ρ_0 = {density_kg_m3:.4f} {kg_m3};     "
            "z = {z};     T = {kelvin:.2f} K",
            diameter=Text("({d:.2f}·10^−3)", {"d": openings[0]["diameter_mm"]}),
            area=(area := float(f"{1e6 * area_m2:.5g}")),
            m2=M2,
            kg_m3=KG_M3,
            **values,
        ),
    ]
    names = ["Q_1", "Q_2"] if summary["is_break"] else ["Q"]
    if summary["is_break"]:
        blocks.append(msg("Each end of the break is an opening of the pipe's bore:"))
    for name, row in zip(names, openings, strict=True):
        blocks.append(_opening(name, row, {**values, "area": area}))
    flows = Text(" + ".join(f"{{q{n}:.3f}}" for n in range(len(openings))), _numbered(openings))
    blocks.append(
        formula(
            "V_1 = {names}·t/60 = {flows}·{minutes}/60 = {lost_m3:.2f} {m3}",
            names="(Q_1 + Q_2)" if summary["is_break"] else "Q",
            flows=Text("({flows})", {"flows": flows}) if summary["is_break"] else flows,
            minutes=summary["minutes"],
            lost_m3=summary["lost_m3"],
            m3=M3,
        )
    )
    return blocks


def _numbered(openings: list[Summary]) -> dict[str, float]:
    return {f"q{number}": row["flow_m3h"] for number, row in enumerate(openings)}


def _opening(name: str, row: Summary, values: Summary) -> Block:
    if not row["pressure_kpa"]:
        return formula("{name} = 0     (P = P_a)", name=name)
    return formula(
        "{name} = 3600·({discharge}·{area}·10^−6/{density_kg_m3:.4f})·√[2·{inside:.4f}·{absolute:.1f}·4.3333·"
        "({ratio}^(2/1.3) − {ratio}^(2.3/1.3))] = {flow:.3f} {m3h}",
        name=name,
        inside=row["density_kg_m3"],
        absolute=1000 * (row["pressure_kpa"] + row["air_kpa"]),
        ratio=_ratio(row["ratio"]),
        flow=row["flow_m3h"],
        m3h=M3H,
        **values,
    )


def _ratio(ratio: float) -> float:
    """With four figures of its difference from 1, on which the flow depends.

    >>> _ratio(0.545728), _ratio(0.99987654321)
    (0.5457, 0.9998765)
    """
    return round(ratio, 3 - math.floor(math.log10(max(1 - ratio, 1e-7))))


def _section(summary: Summary) -> list[Block]:
    isolation, constants = summary["isolation"], summary["constants"]
    values = {**constants, **isolation, "kelvin": ZERO_C_K + constants["temperature_c"], "m3": M3}
    return [
        Text("{closing} {section}", {"closing": _closing(isolation), "section": describe_section(isolation)}),
        msg(
            "The section has the volume W = {pipe_m3:.3f} m³, and its mean absolute pressure was "
            "{mean_kpa:.2f} kPa. Its gas is vented, and after the repair it is purged with "
            "k = {purge_volumes} of its volumes:",
            **values,
        ),
        formula(
            "V_2 = W·(P_m/101.325)·273.15/(z·T) "
            "= {pipe_m3:.3f}·({mean_kpa:.2f}/101.325)·273.15/({z}·{kelvin:.2f}) = {vented:.2f} {m3}",
            vented=summary["vented_m3"],
            **values,
        ),
        formula(
            "V_3 = k·W·273.15/(z·T) = {purge_volumes}·{pipe_m3:.3f}·273.15/({z}·{kelvin:.2f}) "
            "= {purged:.2f} {m3}",
            purged=summary["purged_m3"],
            **values,
        ),
    ]


def _closing(isolation: Summary) -> Text:
    """The valves and stations by their names. Where those would not fit, it counts them instead."""
    names = {
        layer: [_shortened(row["name"]) or f"#{row['feature']}" for row in isolation[layer]]
        for layer in ("valves", "stations")
    }
    if sum(len(name) + 2 for listed in names.values() for name in listed) > _LIST_LETTERS:
        return msg(
            "Valves to close: {valves}. Stations to shut: {stations}. The layer isolation_points names them.",
            valves=len(names["valves"]),
            stations=len(names["stations"]),
        )
    return msg(
        "Valves to close: {valves}. Stations to shut: {stations}.",
        valves=names["valves"] or "—",
        stations=names["stations"] or "—",
    )


def _totals(summary: Summary) -> list[Block]:
    symbols = ["V₁", "V₂", "V₃", "V₁ + V₂ + V₃"]
    ways = [
        Text("{way}, {symbol}", {"way": way, "symbol": s})
        for way, s in zip(VOLUMES.values(), symbols, strict=True)
    ]
    columns = [
        Column(msg("How"), ways),
        Column("0 °C", [summary[name] for name in VOLUMES], ".2f", M3),
        Column("20 °C", [summary["at_20c"][name] for name in VOLUMES], ".2f", M3),
    ]
    total = msg(
        "In all, {total:.2f} m³ at 0 °C, or {total:.2f}·{factor:.5f} = {billed:.2f} m³ at 20 °C, "
        "as gas is billed.",
        total=summary["total_m3"],
        factor=BILLING_FACTOR,
        billed=summary["at_20c"]["total_m3"],
    )
    return [Table(msg("Gas lost"), NONE, columns, frozenset({len(VOLUMES) - 1})), Headline(total)]


def _shortened(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= _NAME_LETTERS else f"{name[: _NAME_LETTERS - 1]}…"
