"""A project as the user gives it, and the same after validation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from geopandas import GeoDataFrame
from pandas import DataFrame, Index

from .arrays import Bools, Objects
from .ground import Ground
from .import_warnings import LastingWarning
from .registry import INPUT_LAYERS, PROJECT_TABLES
from .scenarios import apply_scenario
from .settings import Settings, canonical_key

CatalogueReader = Callable[[Mapping[str, Any]], tuple[dict[str, Any], dict[str, DataFrame]]]
"""From settings to the same with absolute paths, and the catalogues that they name."""


@dataclass(frozen=True, eq=False)
class Origin:
    """The file that a project was read from."""

    path: str
    settings: Mapping[str, Any]
    """The project's settings as they were read."""
    given: frozenset[str]
    """The keys that the caller has laid over the file's own, even with the same value."""


def _with_optional_layers(cls: type) -> Any:
    """Give a class, before it becomes a dataclass, a keyword field for each input layer that it lacks."""
    annotations = dict(cls.__annotations__)
    for name in INPUT_LAYERS:
        if name not in annotations:
            annotations[name] = GeoDataFrame | None
            setattr(cls, name, field(default=None, kw_only=True))
    cls.__annotations__ = annotations
    return cls


@dataclass(frozen=True, eq=False, repr=False)
@_with_optional_layers
class Project:
    """The input layers, as they were typed. A frame's index is its feature id.

    Every other input layer of the schema, such as `quarters`, is a keyword and an attribute, None by default.
    `settings` maps dotted keys to values, typed or as text. `tables` holds the user's own catalogues,
    each under its setting's key, such as `tables.extend.pipes`, and the tables `gisgas_scenarios` and
    `gisgas_meters` under their names. `origin` is set by `read_project`, so that a study can find the file's
    stored run, and so are `read_catalogues` and the `import_warnings` that the file keeps. `in_scenario` sets
    the name in `scenario`, the project without it in `base`, and in `changed` the feature ids of each
    `layer.field` that it types.
    """

    pipes: GeoDataFrame
    stations: GeoDataFrame
    settings: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    tables: Mapping[str, DataFrame] = field(default_factory=dict, kw_only=True)
    origin: Origin | None = field(default=None, kw_only=True)
    import_warnings: tuple[LastingWarning, ...] = field(default=(), kw_only=True)
    read_catalogues: CatalogueReader | None = field(default=None, kw_only=True)
    scenario: str = field(default="", kw_only=True)
    changed: Mapping[str, Index] = field(default_factory=dict, kw_only=True)
    base: "Project | None" = field(default=None, kw_only=True)

    if TYPE_CHECKING:  # a type checker cannot read the schema, so the released names are repeated for it
        quarters: GeoDataFrame | None = field(default=None, kw_only=True)
        consumers: GeoDataFrame | None = field(default=None, kw_only=True)
        valves: GeoDataFrame | None = field(default=None, kw_only=True)
        addresses: GeoDataFrame | None = field(default=None, kw_only=True)
        buildings: GeoDataFrame | None = field(default=None, kw_only=True)
        utilities: GeoDataFrame | None = field(default=None, kw_only=True)
        streets: GeoDataFrame | None = field(default=None, kw_only=True)
        barriers: GeoDataFrame | None = field(default=None, kw_only=True)

    def with_settings(self, settings: Mapping[str, Any]) -> "Project":
        """The same project with these settings laid over its own."""
        origin = self.origin
        if origin is not None:
            origin = replace(origin, given=origin.given | set(map(canonical_key, settings)))
        base = self.base and self.base.with_settings(settings)
        return replace(self, settings={**self.settings, **settings}, origin=origin, base=base)

    def in_scenario(self, name: str | None) -> "Project":
        """The project with a scenario's changes made, or with those of several, as in "frost + 2030".

        Settings that the caller has laid over the file's own win over the scenario's.
        """
        return apply_scenario(self, name) if name and name.strip() else self

    def frames(self) -> dict[str, Any]:
        """The input layers and the project's own tables, by the names that a file gives them."""
        layers = {name: getattr(self, name) for name in INPUT_LAYERS}
        tables = {name: self.tables.get(name) for name in PROJECT_TABLES}
        return {name: frame for name, frame in {**layers, **tables}.items() if frame is not None}

    def is_given(self, key: str) -> bool:
        """Whether this setting comes from the caller, and not from the project's file."""
        if self.origin is None or key in self.origin.given:
            return True
        settings = {canonical_key(name): value for name, value in self.settings.items()}
        return bool(settings.get(key) != self.origin.settings.get(key))


@dataclass(frozen=True, eq=False, repr=False)
class Inputs:
    """A validated project. `inputs["pipes"]` is a layer.

    Every input layer is present, perhaps with no rows, in the pipes' CRS, sorted by feature id, with exactly
    the schema's input fields. An empty cell is "" in text and choices, NaN in numbers (integers are floats
    too) and False in booleans, unless they may be empty. Sizes are written as `225x12.8`.
    """

    layers: Mapping[str, GeoDataFrame]
    settings: Settings
    tables: Mapping[str, DataFrame]
    ground: Ground
    drawn: Mapping[str, Objects] = field(default_factory=dict)
    """The shapes as they were drawn, of each layer that validation had to reproject or mend."""
    unread: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """For each (layer, field) that is the user's own and holds values, the first feature that has one."""
    import_warnings: tuple[LastingWarning, ...] = ()
    scenario: str = ""
    changed: Mapping[str, Index] = field(default_factory=dict)
    typed: Mapping[str, GeoDataFrame | None] = field(default_factory=dict)
    """The layers that these were made from, by which `revalidate` knows what has changed."""

    def __getitem__(self, layer: str) -> GeoDataFrame:
        return self.layers[layer]

    def is_changed(self, layer: str, *fields: str) -> Bools:
        """By row of a layer, whether the scenario types any of these fields."""
        fids = [fid for name in fields for fid in self.changed.get(f"{layer}.{name}", ())]
        return self[layer].index.isin(fids)
