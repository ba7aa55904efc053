"""What a layout assumes about the people who live in buildings."""

from ..schema import Field, Layer, Setting, Table

LAYERS: tuple[Layer, ...] = ()
FIELDS: dict[str, tuple[Field, ...]] = {}
SETTINGS: tuple[Setting, ...] = ()
TABLES: tuple[Table, ...] = ()
