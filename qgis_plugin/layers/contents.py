"""What a project file offers to the map: its layers and their styles."""

from pathlib import Path
from typing import NamedTuple

from gisgas.model.registry import LAYERS

from .styles import DEFAULT, StoredStyle

BARE, ISOLATION = f"{DEFAULT}_bare", f"{DEFAULT}_isolation"
"""The themes of studies. They hide the figures of the run, so they are offered only beside a study."""

_STYLES = (
    "SELECT f_table_name, styleName, description, styleQML, useAsDefault FROM layer_styles ORDER BY rowid"
)
_NOT_THEMES = (DEFAULT, f"{DEFAULT}_typing")


class Contents(NamedTuple):
    tables: dict[str, str]
    """The table of each layer of the schema that the file holds."""
    styles: dict[str, list[StoredStyle]]
    """By table."""

    @property
    def themes(self) -> dict[str, str]:
        """The title of each style name, other than the usual one, in the order that `segments` has them."""
        tables = sorted(self.styles, key=lambda table: table != self.tables.get("segments"))
        styles = [style for table in tables for style in self.styles[table]]
        return {style.name: style.title for style in styles if style.name not in _NOT_THEMES}


def read_contents(file: Path) -> Contents:
    from gisgas.io import meta
    from gisgas.io.gpkg.catalog import exists

    with meta.project_transaction(file) as db:
        tables = {name: table.name for name, table in meta.project_tables(db).items()}
        rows = db.execute(_STYLES).fetchall() if exists(db, "layer_styles") else []
    styles: dict[str, list[StoredStyle]] = {table: [] for table in tables.values()}
    idle = _idle_themes(tables)
    for table, name, title, qml, default in rows:
        if table in styles and str(name).partition("_")[0] == DEFAULT and name not in idle:
            styles[table].append(StoredStyle(name, title or name, qml, bool(default)))
    return Contents(tables, styles)


def _idle_themes(tables: dict[str, str]) -> list[str]:
    has_study = {
        BARE: any(LAYERS[name].role == "study" for name in tables),
        ISOLATION: "isolation_segments" in tables,
    }
    return [theme for theme, is_there in has_study.items() if not is_there]
