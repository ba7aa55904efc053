"""Protection zones in figures and in words: their totals, and what they rest on."""

from ..model.answer import Answer, Listing, titled
from ..model.arrays import Json
from ..model.results import Results
from ..model.terms import TIER_TOP_KPA
from ..model.text import Text, msg
from ..model.topics.protection import PROTECTED, RULES
from ..model.units import M2, M
from .protection import Protection

_M2_IN_HA = 10_000


def summarise(protection: Protection, results: Results) -> Json:
    """What `gisgas export --protection-zones --json` prints. `buildings` is None where none are drawn."""
    zones, inside = protection.zones, protection.buildings
    areas = zones.groupby(["protects", "width_m"], sort=False)["area_m2"].sum()
    buildings = {
        "count": len(inside),
        "own_supply": int(inside["own_supply"].sum()),
        "inside_m2": float(inside["inside_m2"].sum()),
    }
    stations = results["stations"]
    is_trunk = stations[["inlet_kpa", "calc_inlet_kpa", "outlet_kpa"]].max(axis=1) > TIER_TOP_KPA[-1]
    return {
        "rule": protection.widths.rule,
        "source": protection.widths.source,
        "unconfirmed": bool(protection.widths.unconfirmed),
        "tracer_wire": bool(protection.objects["for_wire"].any()),
        "area_m2": float(areas.sum()),
        "zones": areas.reset_index().to_dict("records"),
        "buildings": buildings if len(results["buildings"]) else None,
        "trunk_stations": stations.index[is_trunk].tolist(),
        "findings": results.summary["findings"],
    }


def describe(summary: Json) -> Answer:
    """The totals, and then whatever the reader has to check."""
    total = msg(
        "Protection zones cover {area:d} m² ({hectares:.2f} ha). Rule: {rule}.",
        area=summary["area_m2"],
        hectares=summary["area_m2"] / _M2_IN_HA,
        rule=RULES[summary["rule"]],
    )
    areas = Listing(
        msg("Areas. Shared ground counts once, to the wider zone."),
        [msg("Protected object"), titled(msg("Width of the zone"), M), titled(msg("Area"), M2)],
        [(PROTECTED[row["protects"]], row["width_m"], row["area_m2"]) for row in summary["zones"]],
        ["", "g", "d"],
    )
    return [total, _buildings(summary["buildings"]), areas, Text(""), *_cautions(summary)]


def _buildings(buildings: Json | None) -> Text:
    if buildings is None:
        return msg("The project has no buildings, so none were looked for.")
    return msg(
        "Buildings inside: {count}. Of these, only in the zone of their own supply: {own}.",
        count=buildings["count"],
        own=buildings["own_supply"],
    )


def _cautions(summary: Json) -> list[Text]:
    wire = msg(
        "The side of the tracer wire is not known, so polyethylene pipes have the wider zone on both sides. "
        "If they have no wire, set protection.tracer_wire = false."
    )
    unconfirmed = msg(
        "Some widths of this rule are unconfirmed. Check them against the law, and give your own in "
        "tables.extend.protection_widths."
    )
    trunk = msg(
        "Stations that take over 1.2 MPa: features {ids}. They and their pipes of that pressure come under "
        "the rules for trunk pipelines, whose zones are far wider than those drawn here.",
        ids=summary["trunk_stations"],
    )
    errors = msg("The calculation that is drawn has errors. See its findings.")
    applies = (
        (wire, summary["tracer_wire"]),
        (unconfirmed, summary["unconfirmed"]),
        (trunk, summary["trunk_stations"]),
        (errors, summary["findings"]["error"]),
    )
    return [text for text, is_so in applies if is_so]
