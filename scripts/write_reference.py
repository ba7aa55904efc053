"""Write docs/reference.md, and the tables of docs/findings.md, from the schema."""

from collections.abc import Iterable
from pathlib import Path

from gisgas.model.codes import SECTIONS
from gisgas.model.registry import LAYERS, SETTINGS, TABLES
from gisgas.model.schema import Field, Setting
from gisgas.model.text import render

TARGET = Path(__file__).parents[1] / "docs" / "reference.md"
FINDINGS = TARGET.with_name("findings.md")
ROLES = {
    "input": (
        "Input layers",
        "You draw these. Only `pipes` and `stations` are required. A run fills the `calc_` fields.",
    ),
    "table": ("Tables of the project", "You or a command fill these. No run changes them."),
    "result": ("Result layers", "Each run rewrites these."),
    "study": ("Study layers", "Other commands write these. A run that changes the results removes them."),
}
INTRODUCTION = """\
# Reference: layers, settings and catalogues

Pressures are gauge. Volumes and flows are at 0 °C and 101.325 kPa. `make reference` writes this page from
the schema in `gisgas/model/topics/`.
"""
ABOUT_SETTINGS = """\
## Settings

Each overrides the one before: the default, the table `gisgas_settings`, a scenario, `--settings FILE.toml`,
`--set KEY=VALUE`.
"""
ABOUT_TABLES = """\
## Catalogues

The shipped rows are in `gisgas/norms/data/NAME.csv`, each with its source. The setting
`tables.replace.NAME` names a CSV or XLSX file to use instead. `tables.extend.NAME` names one whose rows are
added, and replace those with the same key.
"""


def meaning(field: Field) -> str:
    sentences = [f"{field.title()}.", str(field.help)]
    if field.choices:
        sentences.append("Values: " + ", ".join(f"`{key}`" for key in field.choices) + ".")
    if field.required:
        sentences.append("Required.")
    if isinstance(field, Setting) and field.unconfirmed:
        sentences.append("The default is **unconfirmed**.")
    return " ".join(filter(None, sentences)).replace("|", "\\|")


def field_table(fields: Iterable[Field]) -> str:
    rows = (f"| `{field.name}` | {field.kind} | {meaning(field)} |\n" for field in fields)
    return "| Field | Type | Meaning |\n|---|---|---|\n" + "".join(rows)


def reference() -> str:
    parts = [INTRODUCTION]
    for role, (title, about) in ROLES.items():
        parts.append(f"## {title}\n\n{about}\n")
        for layer in (layer for layer in LAYERS.values() if layer.role == role):
            parts += [
                f"### `{layer.name}`: {layer.label} ({layer.geometry or 'table'})\n",
                field_table(layer.fields),
            ]
    rows = (
        f"| `{key}` | {'' if setting.default is None else render(setting.default)} | {meaning(setting)} |\n"
        for key, setting in sorted(SETTINGS.items())
        if not key.startswith("tables.")
    )
    parts += [ABOUT_SETTINGS, "| Key | Default | Meaning |\n|---|---|---|\n" + "".join(rows), ABOUT_TABLES]
    for table in TABLES.values():
        key = ", ".join(f"`{name}`" for name in table.key)
        parts += [f"### `{table.name}`: {table.label}\n\nKey: {key}.\n", field_table(table.fields)]
    return "\n".join(parts)


def findings() -> str:
    """The page of findings: its own introduction, and a table for each section of codes."""
    parts = [FINDINGS.read_text(encoding="utf-8").partition("\n## ")[0].rstrip() + "\n"]
    for title, codes in SECTIONS.items():
        rows = (
            f"| `{code.name}` | {' or '.join(filter(None, [code.severity, code.other]))} | {code.meaning} |\n"
            for code in codes
        )
        parts += [f"## {title}\n", "| Code | Severity | Meaning |\n|---|---|---|\n" + "".join(rows)]
    return "\n".join(parts)


if __name__ == "__main__":
    FINDINGS.write_text(findings(), encoding="utf-8", newline="\n")
    TARGET.write_text(reference(), encoding="utf-8", newline="\n")
