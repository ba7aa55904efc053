"""Findings about many sites at once."""

from collections.abc import Callable

import pandas as pd

from ..model.arrays import Row
from ..model.codes import Severity
from ..model.findings import Findings
from ..model.text import Text, msg

LISTED = 20
_NAMED = 10


def report(
    findings: Findings,
    code: str,
    sites: pd.DataFrame,
    text: Callable[[Row], Text],
    *,
    severity: Severity | None = None,
) -> None:
    """A finding for each of a layer's largest sites, and one for all the rest, so the list stays readable."""
    for layer, group in sites.groupby("layer", sort=False):
        ranked = group.sort_values("flow_m3h", ascending=False, kind="stable")
        listed = LISTED if len(ranked) > LISTED + 1 else len(ranked)
        for site in ranked.iloc[:listed].sort_index().itertuples():
            findings.add(code, text(site), layer, site.feature, severity=severity)
        if listed < len(ranked):
            first = next(ranked.iloc[listed:].itertuples())
            rest = msg(
                "{text} This finding stands for {count} features of the layer, among them {features}.",
                text=text(first),
                count=len(ranked) - listed,
                features=findings.listed(layer, ranked["feature"].iloc[listed : listed + _NAMED]),
            )
            findings.add(code, rest, layer, first.feature, severity=severity)
