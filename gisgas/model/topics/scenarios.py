"""Named sets of changes to a project."""

from ..schema import Field, Layer, Setting, Table

LAYERS: tuple[Layer, ...] = ()
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS: tuple[Setting, ...] = ()
TABLES: tuple[Table, ...] = ()
