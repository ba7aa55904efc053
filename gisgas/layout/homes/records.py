"""The account of the derived homes: the summary, and the records that stay with the design for its note."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...model.arrays import Json
from ...model.assumed_homes import assumptions, omissions, unreached
from ...model.demand_terms import QUARTER_FIGURES, RESIDENTS
from ...model.import_warnings import ASSUMED, LEFT_OUT, Cause, LastingWarning
from ...model.project import Project
from ...model.text import Text, msg
from ...model.topics.homes import SETTINGS
from ..site import Site
from .counted import MOST_HOUSE_M3H, are_nodal

_OPENING = msg("When the network was laid out, its homes were derived from the map as follows.")


def summarise(
    buildings: pd.DataFrame, homes: pd.DataFrame, site: Site, new: pd.Index, filled: pd.Index
) -> Json:
    """`homes` are those whose demand was derived, for the quarters that are `new` or were `filled`."""
    role, settings = buildings["role"], site.settings
    dwellings, figures = buildings[role == "dwelling"], site.inputs["quarters"].loc[new.append(filled)]
    is_unheated = homes["is_block"] & (settings["layout.gas_heating"] == "houses")
    is_vague = are_nodal(buildings, site) & (site.inputs["consumers"]["demand_m3h"] > MOST_HOUSE_M3H)
    return {
        "quarters": len(new),
        "filled_quarters": len(filled),
        "addresses": len(dwellings),
        "own_addresses": len(homes) - int(dwellings["is_new"].sum()),
        "in_given_quarters": int((~dwellings["is_new"]).sum()),
        "by_size": int(dwellings["is_by_size"].sum()),
        "without_storeys": int(dwellings["lacks_storeys"].sum()),
        "flats": int(homes["flats"].sum()),
        "residents": int(figures[list(RESIDENTS)].sum().sum()),
        "heated_area_m2": float(figures["heated_area_m2"].sum()),
        "unheated_blocks": int(is_unheated.sum()),
        "counted_already": int((role == "counted").sum()),
        "outbuildings": int((role == "outbuilding").sum()),
        "repeats": int((role == "repeat").sum()),
        "without_load": _largest_first(_places(buildings[role == "other"], site)),
        "passed_over": _largest_first(_places(buildings[buildings["is_passed_over"]], site)),
        "unreached": _places(buildings[role == "unreached"], site),
        "unknown_kinds": buildings["kind"][buildings["is_strange"]].unique().tolist(),
        "vague_consumers": int(is_vague.sum()) if len(homes) else 0,
        "storeys_unread": ("buildings", "storeys") in site.inputs.unread,
        "assumed": {key: settings[key] for key in (*(each.name for each in SETTINGS), "layout.reach_m")},
    }


def _places(buildings: pd.DataFrame, site: Site) -> list[Json]:
    x, y = site.inputs.ground.from_metres(buildings[["x", "y"]].to_numpy()).T
    area_m2 = np.round(shapely.area(buildings["shape"].to_numpy()))
    places = buildings[["feature", "name", "kind"]].assign(area_m2=area_m2, x=x, y=y)
    return list(places.to_dict("records"))


def _largest_first(places: list[Json]) -> list[Json]:
    return sorted(places, key=lambda place: -place["area_m2"])


def with_records(site: Site, summary: Json, quarters: pd.Index) -> Site:
    """The site with what was assumed and who was left out, to be repeated by every run of the design.

    The assumptions last while any of these `quarters` keeps its figures; with none, any derived address.
    """
    # Who is left out has just been found anew.
    inputs, records = site.inputs, [each for each in site.project.import_warnings if each.code != LEFT_OUT]
    if said := assumptions(summary):
        addresses = inputs["addresses"].iloc[len(inputs["addresses"]) - summary["addresses"] :]
        cause = Cause.of("quarters", inputs["quarters"].loc[quarters], QUARTER_FIGURES)
        cause = cause if len(quarters) else Cause.of("addresses", addresses, ["flats"])
        records.append(
            LastingWarning.among(records, _in_a_row([_OPENING, *said, *omissions(summary)]), cause, ASSUMED)
        )
    if lost := sorted({place["feature"] for place in summary["unreached"]}):
        text = unreached(site.settings["layout.reach_m"])
        records.append(LastingWarning.among(records, text, Cause("buildings", lost), LEFT_OUT))
    lasting = tuple(records)
    return replace(
        site,
        project=replace(site.project, import_warnings=lasting),
        inputs=replace(inputs, import_warnings=lasting),
    )


def _in_a_row(sentences: list[Text]) -> Text:
    values = {f"s{place}": sentence for place, sentence in enumerate(sentences)}
    return Text(" ".join(f"{{{key}}}" for key in values), values)


def assumed_for_consumers(design: Project, consumers: pd.Index) -> Project:
    """The design with its assumptions resting on the consumers that have replaced quarters and addresses."""
    cause = Cause("consumers", consumers.tolist())

    def is_replaced(record: LastingWarning) -> bool:
        if record.code != ASSUMED or record.cause.layer == "consumers":
            return False
        layer = getattr(design, record.cause.layer)
        return layer is None or not set(record.cause.features) <= set(layer.index)

    records = tuple(
        replace(each, cause=cause) if is_replaced(each) else each for each in design.import_warnings
    )
    return replace(design, import_warnings=records)
