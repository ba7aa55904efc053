"""What a calculation returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from geopandas import GeoDataFrame
from pandas import DataFrame

from .findings import translate_findings
from .settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The calculated project. `results["nodes"]` is a layer, as a GeoDataFrame indexed by feature id.

    An input layer comes back with its values as gisgas read them, and its `calc_` fields. `summary` is
    what `gisgas run --json` prints.
    """

    layers: Mapping[str, GeoDataFrame]
    settings: Settings
    summary: Mapping[str, Any]
    fingerprint: str
    """Identifies the inputs, so that stored results are known to be stale after an edit."""
    tables: Mapping[str, DataFrame] = field(default_factory=dict)
    """The user's own catalogues that it was calculated with, as `Project.tables` has them."""
    streets: GeoDataFrame | None = None
    """Lines with a `name`, in the CRS of the pipes, which the plans show as a backdrop."""
    studies: Mapping[str, Mapping[str, Any] | None] = field(default_factory=dict)
    """By name, the summaries of the stored studies that the note gives. None where one is outdated."""

    @property
    def scenario(self) -> str:
        """The scenario that it was calculated in; empty for the project as it stands."""
        return str(self.summary.get("scenario") or "")

    def __getitem__(self, layer: str) -> GeoDataFrame:
        return self.layers[layer]

    @property
    def ok(self) -> bool:
        """True when no finding is an error."""
        return not (self["findings"]["severity"] == "error").any()

    def to_networkx(self) -> Any:
        """A MultiDiGraph of `nodes` and `segments` with all their fields. Edges point along the flow.

        Closed pipes are edges too, with no `drop_pa`. Stations are not, so each tier stands apart.
        """
        import networkx

        graph = networkx.MultiDiGraph()
        graph.add_nodes_from((node["node"], node) for node in self["nodes"].to_dict("records"))
        graph.add_edges_from(
            (row["from_node"], row["to_node"], row["segment"], row)
            for row in self["segments"].to_dict("records")
        )
        return graph

    def in_language(self, lang: str) -> "Results":
        """The same results with the findings' messages in `en`, `ru` or `uk`."""
        return replace(self, layers={**self.layers, "findings": translate_findings(self["findings"], lang)})


@dataclass(frozen=True, eq=False)
class Addition:
    """What one step adds to the results: columns (on their layer's index), whole layers, summary keys."""

    columns: Mapping[str, DataFrame] = field(default_factory=dict)
    layers: Mapping[str, DataFrame] = field(default_factory=dict)
    summary: Mapping[str, Any] = field(default_factory=dict)

    @staticmethod
    def apply(layers: Mapping[str, DataFrame], *additions: "Addition") -> dict[str, DataFrame]:
        """The layers with the additions made. The frames given are left as they were."""
        result = dict(layers)
        for addition in additions:
            result.update(addition.layers)
            for name, columns in addition.columns.items():
                result[name] = result[name].copy(deep=False)
                for column in columns:
                    result[name][column] = columns[column]
        return result
