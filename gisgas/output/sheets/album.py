"""The whole set of sheets for a project, framed and numbered."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

from ...model.errors import InputError, Problem, not_one_of
from ...model.progress import Progress, silent
from ...model.results import Results
from ...model.text import LANGUAGES, Text, msg
from ..diagrams import equipment_sheets
from .auto_scale import auto_scale
from .demand_sheet import demand_sheets, has_months
from .frame import framed
from .highlights import with_highlights
from .plan_sheets import Unplaced, plan_sheets
from .profile_sheets import profile_sheets
from .protected import with_protection
from .sheet import PAPER_NAMES, Paper, Sheet
from .town import ground_of, lay_out

Scale = float | Literal["auto"]
_SCALES = (50, 1_000_000)
_NAMED_IN_A_WARNING = 10


@dataclass(frozen=True, eq=False)
class Album:
    sheets: list[Sheet]
    unplaced: list[Unplaced]
    warnings: list[Text]
    scale: float

    def by_name(self) -> dict[str, list[Sheet]]:
        groups: dict[str, list[Sheet]] = {}
        for sheet in self.sheets:
            groups.setdefault(sheet.name, []).append(sheet)
        return groups


def make_album(
    results: Results, *, scale: Scale, paper: str | None, lang: str, progress: Progress = silent
) -> Album:
    check_options(scale, lang, paper)
    scale = chosen_scale(results, scale, paper)
    town = with_highlights(lay_out(results, scale, lang, ground_of(results).shapes_to_metres))
    town = with_protection(town, results) if results.settings["sheets.protection_zones"] else town
    sheets, unplaced = plan_sheets(town, paper, progress)
    chart_paper, demand = Paper.named("A4" if paper == "A4" else "A3"), results.summary["demand"]
    sheets += [*profile_sheets(town, chart_paper), *demand_sheets(demand, chart_paper, lang)]
    sheets += equipment_sheets(results, lang)
    warnings = unplaced_warnings(unplaced)
    if demand["annual_known_m3"] and not has_months(demand):
        warnings.append(
            msg("Demand by month is not charted. Give climate.monthly_mean_c, and calculate again.")
        )
    if results.scenario:
        named = (
            msg('{title}. Scenario "{name}"', title=sheet.title, name=results.scenario) for sheet in sheets
        )
        sheets = [
            replace(sheet, title=title.render(lang)) for sheet, title in zip(sheets, named, strict=True)
        ]
    numbered = [framed(sheet, results.settings, lang, i, len(sheets)) for i, sheet in enumerate(sheets, 1)]
    return Album(numbered, unplaced, warnings, scale)


def chosen_scale(results: Results, scale: Scale, paper: str | None) -> float:
    """The scale itself, or the one that "auto" stands for."""
    if scale != "auto":
        return scale
    to_metres = ground_of(results).shapes_to_metres
    return auto_scale(lambda each: with_highlights(lay_out(results, each, "en", to_metres)), paper)


def check_options(scale: Scale, lang: str, paper: str | None = None) -> None:
    problems = []
    if scale != "auto" and (isinstance(scale, str) or not _SCALES[0] <= scale <= _SCALES[1]):
        text = msg("give the number after 1:, from {least} to {most}.", least=_SCALES[0], most=_SCALES[1])
        problems.append(Problem(text, field="scale"))
    for name, value, allowed in (("paper", paper or PAPER_NAMES[0], PAPER_NAMES), ("lang", lang, LANGUAGES)):
        if value not in allowed:
            problems.append(not_one_of(name, value, allowed))
    if problems:
        raise InputError(problems)


def unplaced_warnings(unplaced: list[Unplaced]) -> list[Text]:
    warnings = []
    for plan, count in Counter(item.plan for item in unplaced).items():
        named = [item.subject for item in unplaced if item.plan == plan][:_NAMED_IN_A_WARNING]
        warnings.append(
            msg(
                "{plan}: labels left out for lack of room: {count} ({subjects}). "
                "Choose a larger scale, or a smaller sheets.text_mm.",
                plan=plan,
                count=count,
                subjects=[*named, "…"] if count > len(named) else named,
            )
        )
    return warnings
