"""What an import tells its user: the mapping, what came in and went out, and what is left to do."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ...model.findings import Severity
from ...model.import_warnings import Cause, LastingWarning
from ...model.registry import INPUT_LAYERS
from ...model.spelling import plain
from ...model.terms import SEVERITIES
from ...model.text import Text, msg
from .mapping import SKIP, Entry
from .source import Source


@dataclass(frozen=True)
class Count:
    """One source's features, or rows. Lengths are on the ground, and only for pipes."""

    source: str
    layer: str
    features_in: int
    features_out: int
    length_in_m: float | None = None
    length_out_m: float | None = None

    def line(self) -> Text:
        counts = {"source": self.source, "read": self.features_in}
        if self.layer == SKIP:
            return msg("{source}: {read} in, not imported", **counts)
        counts |= {"layer": self.layer, "written": self.features_out}
        if self.length_in_m is None:
            return msg("{source} -> {layer}: {read} in, {written} out", **counts)
        return msg(
            "{source} -> {layer}: {read} in, {written} out; {before:.1f} m in, {after:.1f} m out",
            before=self.length_in_m,
            after=self.length_out_m,
            **counts,
        )


@dataclass
class Report:
    """The outcome of an import. An `error` note means that the project cannot be calculated as it is."""

    mapping: Mapping[str, Entry]
    counts: list[Count] = field(default_factory=list)
    notes: list[tuple[Severity, Text]] = field(default_factory=list)
    lasting: list[LastingWarning] = field(default_factory=list)
    """What the project keeps, to report in each run."""

    @property
    def ok(self) -> bool:
        return all(severity != "error" for severity, _ in self.notes)

    def add(self, severity: Severity, where: str, text: Text, cause: Cause | None = None) -> None:
        """Every warning lasts, and so does an error that has a `cause`. A cause with no features is none."""
        if cause is not None and cause.layer and not cause.features:
            return
        text = Text("{where}: {text}", {"where": where, "text": text})
        if severity == "warning" or cause is not None:
            warning = LastingWarning.among(self.lasting, text, cause or Cause())
            self.lasting.append(warning)
            text = warning.message(warning.cause.features)
        self.notes.append((severity, text))

    def lines(self) -> list[Text]:
        ordered = sorted(self.notes, key=lambda note: list(SEVERITIES).index(note[0]))
        notes = [Text("{kind}: {text}", {"kind": SEVERITIES[kind], "text": text}) for kind, text in ordered]
        return [*(item.line() for item in self.counts), *notes]

    def to_json(self, lang: str = "en") -> dict[str, Any]:
        items = [{"severity": severity, "message": text.render(lang)} for severity, text in self.notes]
        counts = {kind: sum(item["severity"] == kind for item in items) for kind in SEVERITIES}
        return {
            "mapping": {name: asdict(entry) for name, entry in self.mapping.items()},
            "sources": [asdict(item) for item in self.counts],
            "findings": {**counts, "items": items},
        }


def describe_mapping(sources: Sequence[Source], mapping: Mapping[str, Entry]) -> list[Text]:
    """The mapping as lines to show: each source, then its columns, indented."""
    lines = []
    for source in sources:
        entry = mapping.get(source.name, Entry())
        lines.append(
            _verbatim(f"{source.name} -> {entry.layer}" + (f" [{entry.crs[:40]}]" if entry.crs else ""))
        )
        if entry.layer not in INPUT_LAYERS:
            continue
        for name, column in entry.fields.items():
            unit = f" [{entry.units[name]}]" if name in entry.units else ""
            codes = "".join(f', "{old}" = "{new}"' for old, new in entry.values.get(name, {}).items())
            lines.append(_verbatim(f"    {column}{unit} -> {name}{codes}"))
        for column, states in entry.states.items():
            codes = "".join(f', "{value}" = {state}' for value, state in states.items())
            lines.append(_verbatim(f"    {column} -> state{codes}"))
        if entry.state:
            lines.append(_verbatim(f"    state = {entry.state}"))
        for name, value in entry.defaults.items():
            lines.append(_indented(msg("{field} = {value} where empty", field=name, value=str(value))))
        used = {plain(column) for column in (*entry.fields.values(), *entry.states)}
        if unused := [str(column) for column in source.columns if plain(str(column)) not in used]:
            lines.append(_indented(msg("kept, but not used: {columns}", columns=unused)))
    return lines


def _verbatim(line: str) -> Text:
    return Text("{line}", {"line": line})


def _indented(text: Text) -> Text:
    return Text("    {text}", {"text": text})
