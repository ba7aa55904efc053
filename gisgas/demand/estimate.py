"""Peak, annual and monthly demand of every quarter and consumer."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..model.arrays import Ints
from ..model.demand_terms import METERED
from ..model.errors import InputError
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.results import Addition
from ..model.settings import Settings
from ..model.text import msg, named
from ..network.graphs import marked
from ..network.network import Network
from ..norms.gas import Gas, composition
from .climate import climate_problems, read_climate
from .consumer_demand import consumer_problems, consumer_terms, with_boilers
from .fits import check_fits, is_metered, stored_fits
from .flats import Flats
from .loads import ByKind
from .metered import metered_addresses, of_metered_consumers, summarise_meters, with_metered_houses
from .metered_places import stray_path_flows, warn_of_strays
from .quarter_demand import quarter_columns, quarter_terms, residents, service_terms, table_problems
from .scaling import check_scaling, scaled
from .shares import pool_flats
from .terms import Norms, by_kind, total
from .totals import note_missing_figures, summarise, trace_rows, trace_table


@dataclass(frozen=True, eq=False)
class Demand:
    """Peak flows by kind and by row position, and what demand adds to the results.

    A consumer among `flats` has its share of the peak here, which is less than its own peak.
    """

    quarters: ByKind
    consumers: ByKind
    flats: tuple[Flats, ...]
    addition: Addition


def estimate_demand(
    inputs: Inputs, gas: Gas, network: Network, quarter_zone: Ints, consumer_zone: Ints, findings: Findings
) -> Demand:
    """The zones are each row's supply zone, -1 where it has none. Households' peak hours go by zone."""
    quarters, consumers = inputs["quarters"], with_boilers(inputs)
    if problems := climate_problems(inputs.settings):
        raise InputError(problems)
    climate = read_climate(inputs.settings)
    norms = Norms(inputs, gas.lhv_kj_m3, climate.heating_hours)
    if is_metered(inputs):
        check_fits(inputs)
    fits, addresses = stored_fits(inputs, "consumers", findings), metered_addresses(inputs, findings)
    has_fit = marked(len(consumers), fits.rows)
    needing_no_estimate = consumers.assign(demand_m3h=consumers["demand_m3h"].mask(has_fit, 0.0))
    if problems := table_problems(quarters, norms) + consumer_problems(needing_no_estimate, norms):
        raise InputError(problems)

    zone = _numbered(np.concatenate([quarter_zone, consumer_zone]))
    housed = consumers["kind"].isin([kind for kind, n in norms.heat.items() if n["group"] == "households"])
    people = np.concatenate([residents(quarters), consumers["quantity"].where(housed).fillna(0)])
    hours = norms.household_hours(np.bincount(zone, people, minlength=1).astype(float))
    quarter_zone, consumer_zone = zone[: len(quarters)], zone[len(quarters) :]

    rest = np.flatnonzero(~has_fit)
    estimated = consumer_terms(consumers.iloc[rest], hours[consumer_zone[rest]], norms, findings)
    each_alone = [replace(term, rows=rest[term.rows]) for term in estimated]
    each_alone += of_metered_consumers(fits, consumers, norms)
    each_alone = scaled(each_alone, consumers, inputs.settings)
    of_consumers, flats = pool_flats(each_alone, network, norms)
    counted: dict[str, Ints] = {}
    for term in of_consumers:
        counted[term.group] = np.union1d(counted.get(term.group, zone[:0]), consumer_zone[term.rows])
    of_quarters = quarter_terms(quarters, hours[quarter_zone], norms, findings)
    of_quarters = with_metered_houses(of_quarters, addresses, fits, inputs, norms, findings)
    of_quarters += service_terms(quarters, quarter_zone, hours[quarter_zone], counted, norms, findings)
    of_quarters = scaled(of_quarters, quarters, inputs.settings)
    of_strays = stray_path_flows(addresses, network, inputs)
    warn_of_strays(addresses, findings)
    check_scaling(of_quarters + of_consumers, of_strays, inputs, findings)

    trace = trace_table(
        trace_rows("quarters", of_quarters, quarters.index.to_numpy(), quarter_zone)
        + trace_rows("consumers", of_consumers, consumers.index.to_numpy(), consumer_zone)
    )
    note_missing_figures(trace, climate, findings)
    _warn_of_overridden_composition(inputs.settings, findings)
    _warn_of_flows_typed_for_another_gas(inputs, trace, findings)
    consumer_figures = {
        "calc_demand_m3h": total(each_alone, "peak_m3h", len(consumers)),
        "calc_share_m3h": total(of_consumers, "peak_m3h", len(consumers)),
        "calc_annual_m3": total(of_consumers, "annual_m3", len(consumers)),
    }
    columns = {
        "quarters": quarter_columns(quarters, of_quarters, quarter_zone),
        "consumers": pd.DataFrame(consumer_figures, index=consumers.index),
    }
    summary = {**summarise(trace, climate), "residents": int(people.sum())}
    if is_metered(inputs):
        summary["meters"] = summarise_meters(fits, addresses, of_quarters + of_consumers, of_strays)
    return Demand(
        by_kind(of_quarters, len(quarters)),
        by_kind(of_consumers, len(consumers)),
        flats,
        Addition(columns, {"demand_trace": trace}, {"demand": summary}),
    )


def _numbered(zone: Ints) -> Ints:
    """The zones counted from 1 in order of their first load; 0 where there is none."""
    return pd.factorize(np.where(zone < 0, np.nan, zone))[0] + 1


def _warn_of_overridden_composition(settings: Settings, findings: Findings) -> None:
    keys = [key for key in ("gas.density_kg_m3", "gas.viscosity_m2_s", "gas.lhv_kj_m3") if settings[key]]
    if len(keys) == 3 and composition(settings):
        text = msg(
            "The gas composition is not used, since {keys} win over it. Clear them to use it.",
            keys=[named(key) for key in keys],
        )
        findings.add("composition_unused", text)


def _warn_of_flows_typed_for_another_gas(inputs: Inputs, trace: pd.DataFrame, findings: Findings) -> None:
    typed = trace["peak_m3h"][trace["formula"].isin(["given", "appliances", *METERED])].sum()
    typed += inputs["pipes"]["path_flow_m3h"].sum()
    if inputs.settings["gas.hydrogen_pct"] and typed:
        text = msg(
            "Hydrogen lowers the heating value, but {flow:.1f} m³/h of the demand is typed as flows, "
            "which stay as they are. Raise them if they were meant for the gas without hydrogen.",
            flow=typed,
        )
        findings.add("typed_flows_with_hydrogen", text)
