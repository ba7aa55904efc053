"""What a layout adds to an existing network, and what it replaces."""

from ..schema import Field, Layer, Setting, Table

LAYERS: tuple[Layer, ...] = ()
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS: tuple[Setting, ...] = ()
TABLES: tuple[Table, ...] = ()
