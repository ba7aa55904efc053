"""Scenarios in the one-stage scheme, where consumers with typed demands stand for the quarters."""

import numpy as np
import pandas as pd

from ...demand.loads import TYPED_KIND
from ...demand.scaling import stated_factor, typed_flow_factor, weather_factor
from ...model.arrays import Floats
from ...model.changes import names_setting
from ...model.errors import InputError
from ...model.project import Inputs, Project
from ...model.revalidation import revalidate
from ...model.scenarios import scenario_rows
from ...model.values import format_value
from ...network.graphs import sum_at
from ..loads import list_loads
from ..site import Site
from .rows import feature_rows


def demand_rows(site: Site, houses: pd.DataFrame) -> tuple[list[pd.DataFrame], list[str]]:
    """The rows that give these loads, which go by their consumers' ids, the demand that their quarters have
    in each scenario; and the scenarios for which no rows can.
    """
    rows, changes = scenario_rows(site.project), feature_rows(site.project)
    of_demand = changes.index[changes["layer"].isin(["quarters", "addresses", "consumers"])]
    names = rows["scenario"][(names_setting(rows) & (rows["field"] != "")) | rows.index.isin(of_demand)]
    if names.empty:
        return [], []
    quarter = houses["quarter"].to_numpy()
    share = houses["m3h"].to_numpy() / _quarter_m3h(site.inputs)[quarter]
    standing_m3h = houses["m3h"].to_numpy() / typed_flow_factor(site.settings)
    added, lost = [], []
    for name in names.unique():
        quarter_m3h = _typed_quarter_m3h(site.project, name, site.inputs)
        if quarter_m3h is None:
            lost.append(name)
            continue
        typed_m3h = share * quarter_m3h[quarter]
        differs = ~np.isclose(typed_m3h, standing_m3h, rtol=1e-9, atol=0)
        cells = {"feature": houses.index[differs], "value": list(map(format_value, typed_m3h[differs]))}
        added.append(pd.DataFrame(cells).assign(scenario=name, layer="consumers", field="demand_m3h"))
    return added, lost


def _typed_quarter_m3h(project: Project, name: str, standing: Inputs) -> Floats | None:
    """By quarter, the flow to type for it in a scenario. None for a scenario that cannot be read, or that
    turns the typed flows off and not the quarters.
    """
    try:
        inputs = revalidate(project.in_scenario(name), standing)
        m3h, settings = _quarter_m3h(inputs), inputs.settings
        is_off = not stated_factor(TYPED_KIND, settings) * weather_factor(TYPED_KIND, settings)
    except InputError:
        return None
    return None if is_off and m3h.any() else m3h / typed_flow_factor(settings)


def _quarter_m3h(inputs: Inputs) -> Floats:
    loads = list_loads(inputs)
    return sum_at(loads["quarter"].to_numpy(), loads["m3h"].to_numpy(), len(inputs["quarters"]))
