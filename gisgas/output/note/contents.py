"""The note of a calculation, section by section."""

import pandas as pd

from ... import __version__
from ...model.answer import Listing
from ...model.arrays import Json
from ...model.chosen import chosen_part
from ...model.findings import read_message
from ...model.registry import SETTINGS
from ...model.results import Results
from ...model.terms import SEVERITIES
from ...model.text import Text, msg
from ..sizing import describe_sizing
from ..summary import describe_run
from .answers import answer_blocks
from .contours import contours_section
from .demand import demand_section
from .document import Block, Column, Note, Ranking, Section, Table, labels, with_total
from .equipment import specification_section, stations_section
from .faults import breaks_a_limit, worst_first
from .gas import gas_section
from .mains import MOST_WORKINGS, abridged_text, choose_mains, scope_section, shortened_lists
from .margins import worst_points
from .method import method_section
from .network import flows_section, tier_sections, zones_section
from .service import service_sections
from .verdict import verdict_section

_RING_RULES = {
    "uniform": msg("Each ring is given one size. A section that two rings share takes the larger."),
    "free": msg(
        "Nothing was required of the rings. "
        "They may be too thin to carry the load with a section out of service."
    ),
    "secure": msg(
        "The sizes were required to hold the limits with any one ring section out, at the emergency load."
    ),
}


def make_note(results: Results, *, workbook_command: str | None = None) -> Note:
    """The whole note or, given the command that writes its workbook, the note with only the mains."""
    worst = worst_points(results)
    if workbook_command is None:
        opening, sections = verdict_section(results, worst), _sections(results)
    else:
        mains = choose_mains(results, worst)
        opening = verdict_section(results, worst, abridged_text(workbook_command))
        sections = [shortened_lists(section) for section in _sections(results, mains.given)]
        sections.insert(1, scope_section(results, mains, sections))
    return Note(msg("Calculation note on the gas network"), opening, sections, results.settings)


def _sections(results: Results, given: pd.Series | None = None) -> list[Section]:
    """`given` picks the segments of a note that is abridged."""
    is_abridged = given is not None
    sections = [
        _outcome(results),
        gas_section(results),
        demand_section(results),
        contours_section(results),
        zones_section(results),
        method_section(results),
        _sizing(results),
        flows_section(results, given),
        *tier_sections(results, given),
        stations_section(results, MOST_WORKINGS if is_abridged else None),
        *service_sections(results),
        _findings(results, is_abridged),
        specification_section(results),
    ]
    return [section for section in sections if section.blocks]


def _outcome(results: Results) -> Section:
    # The stations, the zones and the sizing have sections of their own.
    chosen = chosen_part(results["segments"])  # a run of format 1 did not record it
    summary: Json = {
        **results.summary,
        "chosen": chosen,
        "stations": [],
        "pressure_zones": [],
        "sizing": None,
    }
    run = [b for b in describe_run(summary) if isinstance(b, Text) or b.rows]
    made = msg("Calculated with gisgas {version}.", version=__version__)
    return Section(msg("Summary"), [*answer_blocks(run), made])


def _sizing(results: Results) -> Section:
    title, sizing = msg("Choice of pipe sizes"), results.summary["sizing"]
    if not sizing:
        return Section(title, [msg("Every size was given in the project. The calculation checks them.")])
    blocks: list[Block] = [
        msg(
            "Sizing method: {method}. "
            "It chose the sizes of {chosen} of the {count} segments; any others were given.",
            method=SETTINGS["sizing.method"].choices[sizing["method"]],
            chosen=int(results["segments"]["chosen"].sum()),
            count=len(results["segments"]),
        )
    ]
    if sizing.get("for_houses"):
        blocks.append(
            msg(
                "The sizes were required to hold the limits both for the loads of this note and for the "
                "loads where the houses are. So some pipes are wider than these tables alone would need."
            )
        )
    if sizing.get("min_run_m"):
        blocks.append(
            msg(
                "Between two tees a size is kept for at least {length:g} m, and a dead end never widens "
                "along its flow.",
                length=sizing["min_run_m"],
            )
        )
    if results.summary["network"]["rings"]:
        blocks.append(_RING_RULES[sizing["rings"]])
    costs = [b._replace(title=title) if isinstance(b, Listing) else b for b in describe_sizing(sizing)]
    return Section(title, [*blocks, *answer_blocks(costs)])


def _findings(results: Results, is_abridged: bool) -> Section:
    findings, title = results["findings"], msg("Findings")
    if findings.empty:
        return Section(title, [msg("The calculation found nothing to report.")])
    columns = [
        Column(msg("No."), range(1, len(findings) + 1), "d"),
        Column(msg("Severity"), labels(findings["severity"], SEVERITIES)),
        Column(msg("Message"), map(read_message, findings["message_data"])),
    ]
    if not is_abridged:
        return Section(title, [Table(title, title, columns)])
    weight = pd.Series(range(len(findings), 0, -1), worst_first(results).index)[findings.index]
    ranking = Ranking(weight, weight * breaks_a_limit(findings))
    return Section(title, [_findings_by_code(findings), Table(title, title, columns, ranking=ranking)])


def _findings_by_code(findings: pd.DataFrame) -> Table:
    counts = findings.groupby(["severity", "code"], sort=False).size().rename("count").reset_index()
    columns = [
        Column(msg("Severity"), labels(counts["severity"], SEVERITIES)),
        Column(msg("Code"), counts["code"]),
        Column(msg("Quantity"), counts["count"], "d"),
    ]
    title = msg("All findings, by kind")
    return with_total(Table(title, title, columns), [2])
