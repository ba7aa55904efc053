"""The note's section on the hydraulic method: its formulas, and segments worked through by them."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...model.registry import SETTINGS
from ...model.results import Results
from ...model.terms import MATERIALS, TIERS
from ...model.text import Text, msg
from ...model.units import KPA, M3H, MS, PA, M
from ...norms.flow import ATMOSPHERE_KPA, expansion, loss_coefficient
from .document import Block, Formula, Section, Subheading, formula

_AGREEMENT = 1e-4
_TRIED = 500

_LAMINAR = ("64/Re", "64/{re:.0f}")
_CRITICAL = ("0.0025·Re^(1/3)", "0.0025·{re:.0f}^(1/3)")
_BLASIUS = ("0.3164/Re^0.25", "0.3164/{re:.0f}^0.25")
_SMOOTH = ("1/(1.82·lg Re − 1.64)²", "1/(1.82·lg {re:.0f} − 1.64)²")
_ROUGH = ("0.11·(k/d + 68/Re)^0.25", "0.11·({k:g}/{d:g} + 68/{re:.0f})^0.25")
_COLEBROOK = (
    "[−2·lg(k/(3.71·d) + 2.51/(Re·√λ))]^−2",
    "[−2·lg({k:g}/(3.71·{d:g}) + 2.51/({re:.0f}·√{friction:.5f}))]^−2",
)
_SLOW = (("Re ≤ 2000", _LAMINAR), ("2000 < Re ≤ 4000", _CRITICAL))
_REGIMES = {
    "sp42": (
        *_SLOW,
        ("4000 < Re ≤ 100000, Re·k/d < 23", _BLASIUS),
        ("Re > 100000, Re·k/d < 23", _SMOOTH),
        ("Re > 4000, Re·k/d ≥ 23", _ROUGH),
    ),
    "dbn": (*_SLOW, ("Re > 4000", _ROUGH)),
}


def method_section(results: Results) -> Section:
    settings, segments = results.settings, results["segments"]
    low, law = segments["tier"] == "low", settings["method.friction"]
    blocks: list[Block] = [
        msg(
            "In the formulas Q is a segment's design flow in m³/h, l its length in m, d its bore and k its "
            "roughness in cm, ρ the gas's density and ν its viscosity. The Reynolds number is"
        ),
        formula("Re = 0.0354·Q / (d·ν)"),
        msg("The friction factor is by {law}:", law=SETTINGS["method.friction"].choices[law]),
    ]
    if law == "colebrook":
        blocks.append(formula(f"λ = max(64/Re; {_COLEBROOK[0]})"))
    else:
        blocks += [formula(f"λ = {regime[0]}     ({when})") for when, regime in _REGIMES[law]]
        blocks.append(
            msg("Within a few per cent of a limit, λ passes gradually from one formula to the next.")
        )
    factor = _factor(results)
    blocks.append(
        msg(
            "Local losses are allowed for by the factor {factor}.",
            factor=settings["method.local_loss_factor"],
        )
    )
    for material, label in MATERIALS.items():
        if (times := settings[f"method.loss_factors.{material}"]) != 1:
            text = msg(
                "Friction is multiplied by {factor:g} in pipes of {material}.", factor=times, material=label
            )
            blocks.append(text)
    if segments["zeta"].notna().any():
        blocks += [
            msg(
                "A pipe that states its own local loss coefficients gets no such factor. Those of pipes and "
                "valves, Σζ in the tables, add a loss at the gas's actual density and velocity:"
            ),
            formula("Δp = Σζ·ρ·w²/2"),
        ]
    if (scale := _expansion(results)) != 1:
        blocks.append(
            msg("The gas's temperature and compressibility add the factor {factor:.4f}.", factor=scale)
        )
    if low.any():
        blocks += [
            msg("At low pressure the loss, in Pa, is"),
            formula("Δp = {factor}·626.1·λ·Q²·ρ·l / d^5", factor=factor),
        ]
        if settings["method.heights"] != "none":
            blocks += [msg("A pipe that rises h metres gains, in Pa,"), formula("9.81·h·(1.293 − ρ)")]
    if not low.all():
        blocks += [
            msg("At medium and high pressure, with absolute pressures in kPa,"),
            formula("P_1² − P_2² = {factor}·126.87·λ·Q²·ρ·l / d^5", factor=factor),
        ]
        if results["nodes"]["height_m"].notna().any():
            blocks += [
                msg(
                    "At a height of h metres, P² and the loss are both multiplied by the weight of the gas "
                    "column, K, and the gauge pressure p is taken against the air there:"
                ),
                formula("K = exp(2·9.81·ρ·h / (101325·{scale:.4g}))", scale=scale),
                formula("p = P − 101.325·exp(−9.81·1.293·h / 101325)"),
            ]
    blocks += [
        msg(
            "The flows balance at every node and the losses around every ring. "
            "Both conditions are solved together, by Newton's method."
        ),
        msg(
            "Velocity is taken at a segment's most loaded end, at its actual pressure. "
            "Its limits are {limits}.",
            limits=[
                Text("{limit} {unit} ({tier})", {"limit": limit, "unit": MS, "tier": label})
                for tier, label in TIERS.items()
                if (segments["tier"] == tier).any() and (limit := settings[f"limits.velocity_ms.{tier}"])
            ],
        ),
    ]
    for squared in (False, True):
        blocks += _example(segments[(low != squared) & (segments["friction"] > 0)], results, squared=squared)
    return Section(msg("Method of the hydraulic calculation"), blocks)


def _expansion(results: Results) -> float:
    return expansion(results.settings["gas.temperature_c"], results.settings["gas.z"])


def _factor(results: Results) -> Text:
    values = {"local": results.settings["method.local_loss_factor"], "scale": _expansion(results)}
    return Text("{local}" if values["scale"] == 1 else "{local}·{scale:.4f}", values)


def _regime(segment: Any, law: str) -> tuple[tuple[str, str], float]:
    """The formula that holds for a segment, and the λ that it gives."""
    number, roughness = segment.reynolds, segment.roughness_mm / segment.inner_mm
    if law == "colebrook":
        laminar = math.isclose(segment.friction, 64 / number)
        return _LAMINAR if laminar else _COLEBROOK, segment.friction
    if number <= 2000:
        return _LAMINAR, 64 / number
    if number <= 4000:
        return _CRITICAL, 0.0025 * number ** (1 / 3)
    if law == "dbn" or number * roughness >= 23:
        return _ROUGH, 0.11 * (roughness + 68 / number) ** 0.25
    if number <= 100_000:
        return _BLASIUS, 0.3164 / number**0.25
    return _SMOOTH, (1.82 * math.log10(number) - 1.64) ** -2


def _example(segments: pd.DataFrame, results: Results, *, squared: bool) -> list[Block]:
    """The segment with the largest loss among those that one pass through the formulas reproduces."""
    if segments.empty:
        return []
    law, pressure = results.settings["method.friction"], results["nodes"].set_index("node")["pressure_kpa"]
    start, end = (pressure[segments[node]].to_numpy() for node in ("from_node", "to_node"))
    solved = (start + ATMOSPHERE_KPA) ** 2 - (end + ATMOSPHERE_KPA) ** 2 if squared else 1000 * (start - end)
    density = results.summary["gas"]["density_kg_m3"]
    factor = results.settings["method.local_loss_factor"] * _expansion(results)
    coefficient = loss_coefficient(
        segments["length_m"], segments["inner_mm"], density * factor, squared=squared
    )
    loss = coefficient * segments["friction"] * segments["flow_m3h"] ** 2
    ranked = segments.assign(
        start=start, end=end, loss=loss, agrees=np.isclose(loss, solved, rtol=_AGREEMENT)
    )
    ranked = ranked.sort_values(["agrees", "loss"], ascending=False, kind="stable")
    tried = list(ranked.head(_TRIED).itertuples())
    plain = (s for s in tried if math.isclose(_regime(s, law)[1], s.friction, rel_tol=_AGREEMENT))
    return _working(next(plain, tried[0]), results, squared=squared)


def _working(segment: Any, results: Results, *, squared: bool) -> list[Block]:
    gas = results.summary["gas"]
    (symbols, numbers), friction = _regime(segment, results.settings["method.friction"])
    values = {
        "q": segment.flow_m3h,
        "d": segment.inner_mm / 10,
        "k": segment.roughness_mm / 10,
        "l": segment.length_m,
        "re": segment.reynolds,
        "friction": segment.friction,
        "rho": gas["density_kg_m3"],
        "nu": gas["viscosity_m2_s"] * 1e6,
        "factor": _factor(results),
        "loss": segment.loss,
        "start": segment.start,
    }

    def line(template: str, **more: Any) -> Formula:
        return formula(template, **values, **more)

    title = msg(
        "Worked example: segment {segment}, from node {start} to node {end}, {tier}",
        segment=segment.segment,
        start=segment.from_node,
        end=segment.to_node,
        tier=TIERS[segment.tier],
    )
    path = segment.path_flow_m3h
    blocks: list[Block] = [
        Subheading(title),
        line("l = {l:.1f} {m};   d = {d:g} {cm};   k = {k:g} {cm}", m=M, cm=msg("cm")),
        line(
            "Q = {transit:.2f} + 0.5·{path:.2f} = {q:.2f} {unit}",
            transit=segment.flow_m3h - path / 2,
            path=path,
            unit=M3H,
        ),
        line("Re = 0.0354·{q:.2f} / ({d:g}·{nu:.4g}·10^−6) = {re:.0f}"),
        line(f"λ = {symbols} = {numbers} = {{plain:.5f}}", plain=friction),
    ]
    if not math.isclose(friction, segment.friction, rel_tol=_AGREEMENT):
        blocks.append(msg("Re lies near a limit, so λ is {friction:.5f}.", friction=segment.friction))
    product = "{friction:.5f}·{q:.2f}²·{rho:.4g}·{l:.1f} / {d:g}^5"
    if squared:
        absolute = segment.start + ATMOSPHERE_KPA
        blocks.append(line(f"P_1² − P_2² = {{factor}}·126.87·{product} = {{loss:.1f}} {{unit}}²", unit=KPA))
        if absolute**2 - segment.loss >= ATMOSPHERE_KPA**2:
            end = math.sqrt(absolute**2 - segment.loss) - ATMOSPHERE_KPA
            root = "p_2 = √(({start:.2f} + 101.325)² − {loss:.1f}) − 101.325 = {end:.2f} {unit}"
            blocks.append(line(root, end=end, unit=KPA))
    else:
        blocks.append(line(f"Δp = {{factor}}·626.1·{product} = {{loss:.1f}} {{unit}}", unit=PA))
        if (end := segment.start - segment.loss / 1000) >= 0:
            blocks.append(line("p_2 = {start:.3f} − {loss:.1f}/1000 = {end:.3f} {unit}", end=end, unit=KPA))
    if not segment.agrees:
        blocks.append(
            msg(
                "The calculation gives {end:.3f} kPa at its end. Unlike this single step, it allows for "
                "separate offtakes, heights and local loss coefficients, and lets no pressure fall below "
                "zero.",
                end=segment.end,
            )
        )
    return blocks
