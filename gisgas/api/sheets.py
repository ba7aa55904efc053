"""Drawings of a calculated project: the sheets, and the network for CAD."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..model.carried import carried_libraries
from ..model.errors import InputError, Problem, not_one_of
from ..model.progress import Progress, silent, within
from ..model.results import Results
from ..model.text import Text, msg
from ..output.dxf import make_drawing, save_drawing
from ..output.saving import staged
from ..output.sheets.album import Scale, check_options, chosen_scale, make_album
from ..output.sheets.pdf import write_pdf
from ..output.sheets.plan_sheets import Unplaced
from ..output.sheets.sheet import FORMATS, Sheet

_SHEET_FILE = re.compile(
    r"(general_plan|low_pressure|higher_pressure|profiles|demand|stations|boiler_houses)"
    r"(_details)?(_\d+)?\.(pdf|png|svg)"
)


@dataclass(frozen=True)
class Written:
    """`unplaced` has every label that found no room. `warnings` sums those up, with whatever else lacks."""

    files: list[Path]
    unplaced: list[Unplaced]
    warnings: list[Text]
    scale: float = 7500
    """The one that was given, or that "auto" chose."""

    def to_json(self, lang: str = "en") -> dict[str, Any]:
        return {
            "files": [str(path) for path in self.files],
            "unplaced": [{"plan": item.plan, "label": item.subject.render(lang)} for item in self.unplaced],
            "warnings": [warning.render(lang) for warning in self.warnings],
            "scale": self.scale,
        }


def write_sheets(
    results: Results,
    folder: str | Path,
    *,
    scale: Scale = 7500,
    paper: str | None = None,
    formats: Sequence[str] = ("pdf",),
    lang: str = "en",
    progress: Progress = silent,
) -> Written:
    """Write the plans at 1:`scale` and the charts into a folder.

    `scale` may be "auto": the smallest standard one at which no plan needs details.
    `paper` is A4 to A0; by default the smallest up to A1 that holds the town. A larger town is tiled.
    `formats` are any of pdf, png and svg.
    """
    wanted = list(dict.fromkeys([formats] if isinstance(formats, str) else formats))
    if problems := [not_one_of("formats", name, FORMATS) for name in wanted or [""] if name not in FORMATS]:
        raise InputError(problems)
    album = make_album(results, scale=scale, paper=paper, lang=lang, progress=within(progress, 0, 0.4))
    files = {
        Path(folder, f"{stem}.{suffix}"): sheets
        for suffix in wanted
        for name, group in album.by_name().items()
        for stem, sheets in _split(name, group, suffix)
    }
    steps = iter(range(total := len(wanted) * len(album.sheets)))

    def counted(sheets: Iterable[Sheet]) -> Iterator[Sheet]:
        for sheet in sheets:
            progress(0.4 + 0.6 * next(steps) / total, msg("Drawing sheets"))
            yield sheet

    with staged(list(files)) as drafts:
        for draft, sheets in zip(drafts, files.values(), strict=True):
            if draft.suffix == ".pdf":
                write_pdf(counted(sheets), draft)
            else:
                from ..output.sheets.render import write_picture  # matplotlib's figures are slow to import

                write_picture(next(counted(sheets)), draft)
        progress(1.0, msg("Drawing sheets"))
    return Written(
        list(files), album.unplaced, [*album.warnings, *_left_over(Path(folder), files)], album.scale
    )


def _left_over(folder: Path, written: Iterable[Path]) -> list[Text]:
    """Sheets of an earlier set would be handed in with this one."""
    others = {path.name for path in folder.iterdir()} - {path.name for path in written}
    if names := sorted(filter(_SHEET_FILE.fullmatch, others)):
        return [msg("The folder also holds earlier sheets, which were not renewed: {names}.", names=names)]
    return []


def _split(name: str, sheets: list[Sheet], suffix: str) -> list[tuple[str, list[Sheet]]]:
    """A PDF holds all the sheets of one name, and a picture only one."""
    if suffix == "pdf" or len(sheets) == 1:
        return [(name, sheets)]
    return [(f"{name}_{i}", [sheet]) for i, sheet in enumerate(sheets, 1)]


@carried_libraries()
def write_dxf(
    results: Results,
    path: str | Path,
    *,
    scale: Scale = 7500,
    lang: str = "en",
    protection_zones: bool = False,
    progress: Progress = silent,
) -> Written:
    """Write the network, in the project's coordinates, with symbols and labels sized for 1:`scale`."""
    path = Path(path)
    check_options(scale, lang)
    if path.suffix.lower() != ".dxf":
        raise InputError(Problem(msg('"{path}" must end in .dxf.', path=str(path))))
    if find_spec("ezdxf") is None:
        raise InputError(
            Problem(msg("Writing DXF needs the library ezdxf. Install it: python -m pip install ezdxf"))
        )
    progress(0, msg("Placing labels"))
    scale = chosen_scale(results, scale, None)
    drawing = make_drawing(results, scale, lang, protection_zones=protection_zones)
    progress(0.6, msg("Drawing sheets"))
    with staged([path]) as [draft]:
        save_drawing(drawing, draft)
        progress(1.0, msg("Drawing sheets"))
    warnings = []
    if drawing.small_labels:
        text = msg(
            "Labels with no room at this scale: {count}. "
            "They are written small, on the layer GAS_LABELS_SMALL.",
            count=drawing.small_labels,
        )
        warnings.append(text)
    if drawing.crs and drawing.crs != results["pipes"].crs:
        warnings.append(
            msg(
                "Lengths are not true in the project's CRS, so the drawing is in {crs}.", crs=drawing.crs.name
            )
        )
    return Written([path], [], warnings, scale)
