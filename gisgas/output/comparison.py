"""The account of a comparison, for the terminal and for QGIS."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..model.answer import Answer, Listing, for_terminal, name_cells, titled
from ..model.terms import MATERIALS, TIER_NAMES, TIERS
from ..model.text import Text, msg
from ..model.topics.design import PRICED_ITEMS
from ..model.units import KPA, M3H, MM, PA, M
from .basis import describe_basis
from .summary import describe_chosen

Summary = Mapping[str, Any]
_SHOWN_CHANGES, _SHOWN_SIZES = 5, 25
_NO_CHANGE_PA = 0.05
_NOW, _VARIANT, _TIER = msg("As it stands"), msg("Variant"), msg("Pressure tier")


def describe_variant(summary: Summary, layers: Mapping[str, pd.DataFrame], pipe_names: pd.Series) -> Answer:
    """The settings, the totals, the largest changes, and the sizes that would have to change."""
    settings = [(key, *values) for key, values in summary["settings"].items()]
    if not settings and not summary["scenario"]:
        same = msg("The variant's settings are the project's own, so nothing changes.")
        return [same, describe_chosen(summary["base"]["chosen"])]
    answer: list[Text | Listing] = [
        msg("The variant chose its own sizes where the project has none.")
        if summary["sized_anew"]
        else msg("The variant is calculated with the project's pipe sizes."),
    ]
    if summary["scenario"]:
        answer.insert(0, msg('The variant is the scenario "{name}".', name=summary["scenario"]))
    if settings:
        answer.append(Listing(msg("Settings"), [msg("Setting"), _NOW, _VARIANT], settings, [""] * 3))
    answer.append(_totals(summary, [_NOW, _VARIANT]))
    segments = _largest(layers["compared_segments"], ["segment", "pipe_fid", "drop_pa", "variant_drop_pa"])
    pipes = _pipe_cells([row[2] for row in segments], pipe_names)
    segments = [(*row[:2], pipe, *row[3:]) for row, pipe in zip(segments, pipes, strict=True)]
    if segments:
        header = [
            _TIER,
            msg("Segment"),
            msg("Pipe"),
            titled(_NOW, PA),
            titled(_VARIANT, PA),
            titled(msg("Change"), PA),
        ]
        specs, places = ["", "d", "", ".1f", ".1f", "+.1f"], [("compared_segments", r[1]) for r in segments]
        answer.append(Listing(msg("Largest changes in loss"), header, segments, specs, features=places))
    if nodes := _largest(layers["compared_nodes"], ["node", "pressure_kpa", "variant_pressure_kpa"]):
        header = [_TIER, msg("Node"), titled(_NOW, KPA), titled(_VARIANT, KPA), titled(msg("Change"), PA)]
        specs, places = ["", "d", ".3f", ".3f", "+.1f"], [("compared_nodes", row[1]) for row in nodes]
        answer.append(Listing(msg("Largest changes in pressure"), header, nodes, specs, features=places))
    return [*answer, *_new_sizes(summary, pipe_names)]


def _pipe_cells(fids: list[int], names: pd.Series) -> list[Text]:
    return name_cells(("pipes", fid, names.get(fid, "")) for fid in fids)


def _largest(layer: pd.DataFrame, fields: list[str]) -> list[tuple[Any, ...]]:
    """Tier by tier, since a higher tier's changes would hide a lower one's."""
    rows = []
    for tier, label in TIERS.items():
        change = layer["change_pa"][layer["tier"] == tier].abs()
        largest = layer.loc[change[change >= _NO_CHANGE_PA].nlargest(_SHOWN_CHANGES).index]
        rows += [(label, *row) for row in largest[[*fields, "change_pa"]].itertuples(index=False, name=None)]
    return rows


def _new_sizes(summary: Summary, pipe_names: pd.Series) -> list[Text | Listing]:
    changes = summary["new_sizes"]
    answer: list[Text | Listing] = []
    if changes:
        pipes = _pipe_cells([change["pipe_fid"] for change in changes], pipe_names)
        rows = [
            (pipe, c["length_m"], c["size"] or None, c["new_size"])
            for pipe, c in zip(pipes, changes, strict=True)
        ]
        header = [msg("Pipe"), titled(msg("Length"), M), titled(msg("Size"), MM), titled(msg("New size"), MM)]
        answer.append(
            Listing(msg("Sizes that would change"), header, rows, ["", ".0f", "", ""], _SHOWN_SIZES)
        )
    growing = sum(change["length_m"] for change in changes if change["grows"])
    if not summary["feasible"]:
        verdict = msg("No sizes of the catalogue meet the variant's pressure limits.")
    elif growing:
        verdict = msg("For the variant, {length:.0f} m of pipe would have to grow.", length=growing)
    else:
        verdict = msg("No size has to grow for the variant's pressure limits.")
    return [*answer, Text(""), verdict]


def _totals(summary: Summary, heads: list[Text]) -> Listing:
    """Figures of unlike precision share a column, so each is formatted on its own."""
    runs = (summary["base"], summary["variant"])
    figures: list[tuple[Text, list[Any], str]] = [
        (titled(msg("Peak demand"), M3H), [run["demand"]["peak_m3h"] for run in runs], ".1f")
    ]
    chosen = [100 * run["chosen"]["share"] for run in runs]
    figures.append((msg("Sizes chosen by gisgas, % of the length"), chosen, ".1f"))
    if any(unsupplied := [run["demand"]["unsupplied_m3h"] for run in runs]):
        figures.append((titled(msg("Not supplied"), M3H), unsupplied, ".1f"))
    for tier, label in TIERS.items():
        lowest = [next((t["min_kpa"] for t in run["tiers"] if t["tier"] == tier), None) for run in runs]
        if lowest != [None, None]:
            figures.append((titled(msg("Lowest pressure, {tier}", tier=label), KPA), lowest, ".3f"))
    for severity, label in (("error", msg("Errors")), ("warning", msg("Warnings"))):
        figures.append((label, [run["findings"][severity] for run in runs], "d"))
    rows = [
        (label, *(None if value is None else Text(f"{{value:{spec}}}", {"value": value}) for value in values))
        for label, values, spec in figures
    ]
    return Listing(msg("Totals"), [Text(""), *heads], rows, ["", "g", "g"])


def describe_schemes(summary: Summary) -> Answer:
    """Projects A and B side by side."""
    costs = (summary["base"]["cost"], summary["variant"]["cost"])
    priced = any(row["cost"] is not None for cost in costs for row in (*cost["pipes"], *cost["items"]))
    answer: list[Text | Listing] = [
        _totals(summary, _pair(Text(""))),
        _pipes(costs, priced),
        _items(costs, priced),
    ]
    rows = {"bore_length_mm_m": msg("Bore × length, mm·m")}
    if priced:
        rows |= {
            "pipes_cost": msg("Pipes"),
            "stations_cost": msg("Stations"),
            "regulators_cost": msg("Regulators"),
            "total": msg("Total"),
        }
    cells = [(label, *(cost[key] for cost in costs)) for key, label in rows.items()]
    answer += [Listing(msg("Cost"), [Text(""), *_pair(Text(""))], cells, ["", ".0f", ".0f"]), Text("")]

    if (saving := summary["saving_pct"]) is None and not priced:
        text = msg("There are no prices. Name a price list with --set tables.replace.prices=FILE.csv.")
        plain = msg("There are no prices. Name a price list in the setting tables.replace.prices.")
        answer.append(for_terminal(text, elsewhere=plain))
    elif saving is None:
        for letter, cost in zip("AB", costs, strict=True):
            if cost["unpriced"]:
                answer.append(
                    msg("{letter} has no price for: {items}.", letter=letter, items=cost["unpriced"])
                )
    else:
        cheaper, dearer = ("B", "A") if saving >= 0 else ("A", "B")
        low, high = sorted(cost["total"] for cost in costs)
        answer.append(
            msg(
                "{cheaper} costs {share:.1f} % less than {dearer}.",
                cheaper=cheaper,
                dearer=dearer,
                share=100 * (1 - low / high),
            )
        )
    for letter, run in zip("AB", (summary["base"], summary["variant"]), strict=True):
        if run["findings"]["error"]:
            text = msg("{letter} does not meet its limits. `gisgas check` says where.", letter=letter)
            plain = msg("{letter} does not meet its limits. Calculate it to see where.", letter=letter)
            answer.append(for_terminal(text, elsewhere=plain))
    for letter, run in zip("AB", (summary["base"], summary["variant"]), strict=True):
        blank, *lines = describe_basis(run["basis"], is_written=False)
        answer.append(blank)
        answer += [Text("{letter}: {line}", {"letter": letter, "line": line}) for line in lines]
    return answer


def _pair(label: Text) -> list[Text]:
    return [Text(f"{letter}: {{label}}" if label.template else letter, {"label": label}) for letter in "AB"]


def _pipes(costs: tuple[Summary, Summary], priced: bool) -> Listing:
    figures: dict[tuple[Any, ...], list[Any]] = defaultdict(lambda: [None] * 4)
    for side, cost in enumerate(costs):
        for pipe in cost["pipes"]:
            row = figures[TIER_NAMES.index(pipe["tier"]), pipe["material"], pipe["inner_mm"], pipe["size"]]
            row[side], row[side + 2] = pipe["length_m"], pipe["cost"]
    rows: list[tuple[Any, ...]] = [
        (TIERS[TIER_NAMES[tier]], MATERIALS[material], size or msg("bore {bore:g} mm", bore=inner_mm), *row)
        for (tier, material, inner_mm, size), row in sorted(figures.items())
    ]
    lengths = [sum(pipe["length_m"] for pipe in cost["pipes"]) for cost in costs]
    rows.append((msg("Total"), "", "", *lengths, *(cost["pipes_cost"] for cost in costs)))
    header = [_TIER, msg("Material"), msg("Size"), *_pair(titled(msg("Length"), M))]
    header += _pair(msg("Cost")) if priced else []
    specs = ["", "", "", *[".0f"] * (len(header) - 3)]
    return Listing(msg("Pipes"), header, [row[: len(header)] for row in rows], specs)


def _items(costs: tuple[Summary, Summary], priced: bool) -> Listing:
    header = [msg("Item"), *_pair(msg("Quantity")), *(_pair(msg("Cost")) if priced else [])]
    rows = []
    for item, label in PRICED_ITEMS.items():
        found: list[Summary] = [
            next((row for row in cost["items"] if row["item"] == item), {}) for cost in costs
        ]
        if any(found):
            cells = (label, *(row.get("count", 0) for row in found), *(row.get("cost") for row in found))
            rows.append(cells[: len(header)])
    return Listing(msg("Stations and regulators"), header, rows, ["", *[".0f"] * (len(header) - 1)])
