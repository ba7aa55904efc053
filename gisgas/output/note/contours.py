"""The note's section on the contours."""

from ...model.registry import LAYERS
from ...model.results import Results
from ...model.terms import TIERS
from ...model.text import msg
from ...model.units import M3H, M3H_M, M
from .document import Column, Ranking, Section, Table, labels, with_total


def contours_section(results: Results) -> Section:
    contours = results["contours"]
    title = msg("Contours and their specific flows")
    if not contours["demand_m3h"].sum() > 0:
        return Section(title, [])
    columns = [
        Column(msg("Contour"), contours["contour"]),
        Column(msg("Kind"), labels(contours["kind"], LAYERS["contours"].field("kind").choices)),
        Column(msg("Pressure tier"), labels(contours["tier"], TIERS)),
        Column(msg("Demand"), contours["demand_m3h"], ".1f", M3H),
        Column(msg("Length"), contours["length_m"], ".0f", M),
        Column(msg("Specific flow"), contours["specific_flow"], ".4f", M3H_M),
    ]
    about = msg(
        "A quarter inside a ring loads the ring's pipes. Any other loads the pipes that front it, a sector. "
        "A contour's specific flow is its demand divided by the length of its pipes."
    )
    table = Table(title, msg("Contours"), columns, ranking=Ranking.by(contours["demand_m3h"]))
    return Section(title, [about, with_total(table, [3])])
