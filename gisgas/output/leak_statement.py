"""The statement of the gas lost in a leak: one page, with every figure put into its formula."""

import math

from ..model.settings import Settings
from ..model.text import Text, msg
from ..model.units import KG_M3, M2, M3, M3H, NONE, PA
from ..norms.flow import ZERO_C_K
from ..norms.gas import BILLING_FACTOR
from .leaks import UNSETTLED, VOLUMES, describe_bounds, describe_section, name_leak
from .note.document import Block, Column, Headline, Note, Section, Table, formula
from .study_rows import Summary

_NAME_LETTERS = 60
_LIST_LETTERS = 231
"""What the names of the valves and stations may take. These two limits keep the statement to a page."""


def make_statement(summary: Summary, settings: Settings) -> Note:
    blocks: list[Block] = [] if summary["converged"] else [Headline(UNSETTLED)]
    where = {"leak": name_leak(summary, _name_pipe(summary)), "x": summary["at"][0], "y": summary["at"][1]}
    if summary["has_gas"]:
        blocks.append(
            msg("{leak}, at ({x}; {y}). Gas escaped for {minutes} min.", minutes=summary["minutes"], **where)
        )
        blocks += [*_run_on(_basis(summary)), *_outflow(summary), *_section(summary)]
    else:
        blocks.append(msg("{leak}, at ({x}; {y}). The pipe had no gas, so none escaped.", **where))
        blocks += _run_on(_basis(summary))
    blocks += [*_totals(summary), *_run_on(describe_bounds(summary) if summary["has_gas"] else [])]
    blocks.append(msg("Prepared by ______________   Checked by ______________   Date __________"))
    titled = {**settings, "title.site": _shortened(settings["title.site"] or "")}
    return Note(msg("Statement of gas lost in a leak"), Section(NONE, blocks), [], titled, is_framed=False)


def _name_pipe(summary: Summary) -> Text:
    """As a reader who has never seen the project's layers would call it."""
    number, name = str(summary["pipe_fid"]), _shortened(summary["pipe_name"])
    if name:
        return msg('gas pipe No. {number} "{name}"', number=number, name=name)
    return msg("gas pipe No. {number}", number=number)


def _run_on(sentences: list[Text]) -> list[Text]:
    """The sentences as one paragraph; no paragraph if there are none."""
    values = {f"s{number}": sentence for number, sentence in enumerate(sentences)}
    return [Text(" ".join(f"{{{name}}}" for name in values), values)] if values else []


def _basis(summary: Summary) -> list[Text]:
    """What the figures rest on, beyond the project as it stands."""
    blocks = []
    if scenario := summary["basis"].get("scenario"):
        blocks.append(msg('Calculated in the scenario "{name}".', name=_shortened(scenario)))
    if summary["chosen"]["pipes"]:
        blocks.append(msg("Some pipe sizes were chosen by gisgas, and may not be those that are laid."))
    if count := summary["findings"]["error"]:
        blocks.append(msg("The calculation of the network has errors: {count}.", count=count))
    return blocks


def _figures(summary: Summary) -> Summary:
    """What the formulas share, by the names in their templates."""
    constants, opening = summary["constants"], summary["openings"][0]
    return {
        **constants,
        **summary["isolation"],
        "kelvin": ZERO_C_K + constants["temperature_c"],
        "air": 1000 * opening["air_kpa"],
        "diameter": opening["diameter_mm"],
        "area": float(f"{math.pi / 4 * opening['diameter_mm'] ** 2:.5g}"),
        **{"m2": M2, "m3": M3, "m3h": M3H, "kg_m3": KG_M3, "pa": PA},
    }


def _outflow(summary: Summary) -> list[Block]:
    figures = _figures(summary)
    blocks: list[Block] = [
        msg(
            "Before the leak, the gauge pressure there was {before:.3f} kPa. The absolute pressure P during "
            "it, in Pa, is solved with the whole network. The outflow Q is at 0 °C and 101.325 kPa, with the "
            "discharge coefficient C = {discharge}, κ = 1.3, and the air at {air:.0f} Pa:",
            before=summary["before_kpa"],
            **figures,
        ),
        formula("Q = 3600·(C·A/ρ_0)·√[2·ρ·P·κ/(κ − 1)·(r^(2/κ) − r^(1+1/κ))]"),
        formula("A = π·d²/4;     ρ = ρ_0·(P/101325)·273.15/(z·T);     r = max(P_a/P; 0.546)"),
        msg(
            "The gas has the normal density ρ₀ = {density_kg_m3:.4f} kg/m³, the temperature "
            "T = {kelvin:.2f} K and the compressibility z = {z}.",
            **figures,
        ),
        formula("A = π·({diameter:.2f}·10^−3)²/4 = {area}·10^−6 {m2}", **figures),
    ]
    first, last = summary["openings"][0], summary["openings"][-1]
    values = {"first": first["flow_m3h"], "last": last["flow_m3h"], **summary, "m3": M3}
    if not summary["is_break"]:
        lost = formula("V_1 = Q·t/60 = {first:.3f}·{minutes}/60 = {lost_m3:.2f} {m3}", **values)
        return [*blocks, *_opening("Q", first, figures), lost]
    return [
        *blocks,
        msg("Each end of the break is an opening of the pipe's bore:"),
        *_opening("Q_1", first, figures),
        *_opening("Q_2", last, figures),
        formula(
            "V_1 = (Q_1 + Q_2)·t/60 = ({first:.3f} + {last:.3f})·{minutes}/60 = {lost_m3:.2f} {m3}", **values
        ),
    ]


def _opening(name: str, row: Summary, figures: Summary) -> list[Block]:
    if not row["pressure_kpa"]:
        return [formula("P = P_a;     {name} = 0", name=name)]
    values = {
        **figures,
        "name": name,
        "inside": row["density_kg_m3"],
        "absolute": 1000 * (row["pressure_kpa"] + row["air_kpa"]),
        "ratio": _ratio(row["ratio"]),
        "flow": row["flow_m3h"],
    }
    return [
        formula(
            "P = {absolute:.1f} {pa};     "
            "ρ = {density_kg_m3:.4f}·({absolute:.1f}/101325)·273.15/({z}·{kelvin:.2f}) = {inside:.4f} {kg_m3}"
            ";     r = {ratio}",
            **values,
        ),
        formula(
            "{name} = 3600·({discharge}·{area}·10^−6/{density_kg_m3:.4f})·√[2·{inside:.4f}·{absolute:.1f}"
            "·4.333·({ratio}^(2/1.3) − {ratio}^(2.3/1.3))] = {flow:.3f} {m3h}",
            **values,
        ),
    ]


def _affected(summary: Summary) -> Text:
    counts = {
        layer: states["no_pressure"] + states["short"] for layer, states in summary["affected_counts"].items()
    }
    return msg(
        "Left below the required pressure by the leak: stations {stations}, consumers {consumers}, "
        "quarters {quarters}.",
        **counts,
    )


def _ratio(ratio: float) -> float:
    """With four figures of its difference from 1, on which the flow depends.

    >>> _ratio(0.545728), _ratio(0.99987654321)
    (0.5457, 0.9998765)
    """
    return round(ratio, 3 - math.floor(math.log10(max(1 - ratio, 1e-7))))


def _section(summary: Summary) -> list[Block]:
    isolation, values = summary["isolation"], _figures(summary)
    return [
        *_run_on([_affected(summary), _closing(isolation), describe_section(isolation)]),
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
        layer: [
            _shortened(row["name"]) or msg("No. {number}", number=str(row["feature"]))
            for row in isolation[layer]
        ]
        for layer in ("valves", "stations")
    }
    if sum(len(str(name)) + 2 for listed in names.values() for name in listed) > _LIST_LETTERS:
        return msg(
            "Valves to close: {valves}. Stations to shut: {stations}. They are too many to name here.",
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
