"""The note as a DOCX file: A4, framed, in Times New Roman."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from ...model.progress import Progress
from ...model.text import msg
from ..sheets.render import write_picture
from . import word_markup as w
from .document import WIDTH_MM, Block, Formula, Headline, Note, Picture, Point, Subheading, Table, cell_text
from .word_contents import Heading, table_of_contents
from .word_frames import first_title_block, later_title_block, page_frame

_LETTER_MM, _PADDING_MM = 1.65, 2.4
_DPI = 300
_LOCALES = {"en": "en-GB", "ru": "ru-RU", "uk": "uk-UA"}
_SCRIPT = re.compile(r"([_^])(\([^()]*\)|−?\d+(?:[.,]\d+)?|[^\W\d_]+\d?)")
_BOLD, _CENTRED, _KEEP = "<w:b/>", '<w:jc w:val="center"/>', "<w:keepNext/>"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def write_word(note: Note, file: IO[bytes], lang: str, progress: Progress) -> None:
    body = _Body(lang)
    parts = {
        "document": w.part(
            "document", f"<w:body>{body.write(note, progress)}{_page(note.is_framed)}</w:body>"
        ),
        "styles": _styles(lang, 12 if note.is_framed else 10),
        "settings": w.part(
            "settings",
            '<w:compat><w:compatSetting w:name="compatibilityMode" '
            'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>',
        ),
    }
    if note.is_framed:
        parts |= {
            "header1": page_frame(1, lang),
            "header2": page_frame(2, lang),
            "footer1": first_title_block(note.title.render(lang), note.settings, lang),
            "footer2": later_title_block(note.settings, lang),
        }
    with ZipFile(file, "w") as package:
        for name, markup in _package(parts, list(body.images)).items():
            content = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{markup}'
            package.writestr(ZipInfo(name), content, ZIP_DEFLATED)
        for name, image in body.images.items():
            package.writestr(ZipInfo(f"word/media/{name}.png"), image)


class _Body:
    """Turns a note into markup. On the way it numbers tables, and gathers headings and `images`."""

    def __init__(self, lang: str) -> None:
        self.images: dict[str, bytes] = {}
        self._lang, self._tables = lang, 0
        self._headings: list[Heading] = []

    def write(self, note: Note, progress: Progress) -> str:
        title = w.paragraph(w.run(note.title.render(self._lang)), "Title")
        if note.settings["title.site"]:
            title += w.paragraph(w.run(note.settings["title.site"]), "Subtitle")
        if not note.is_framed:
            return title + self._blocks(note.opening.blocks)
        sections = []
        for number, section in enumerate([note.opening, *note.sections]):
            progress(number / (len(note.sections) + 1), section.title)
            heading = self._heading(1, f"{number or ''} {section.title.render(self._lang)}".strip())
            sections.append(heading + self._blocks(section.blocks))
        opening, *others = sections
        return "".join([title, opening, table_of_contents(self._headings, self._lang), *others])

    def _blocks(self, blocks: list[Block]) -> str:
        return "".join(map(self._block, blocks, [*blocks[1:], None]))

    def _block(self, block: Block, following: Block | None) -> str:
        lang = self._lang
        if isinstance(block, Table):
            return self._caption(block) + _table(block, lang) + w.paragraph("", "TableText")
        if isinstance(block, Picture):
            return self._picture(block)
        if isinstance(block, Subheading):
            return self._heading(2, block.text.render(lang))
        if isinstance(block, Formula):
            return w.paragraph(_formula(block.render(lang)), "Formula")
        if isinstance(block, Headline):
            return w.paragraph(w.run(block.text.render(lang), _BOLD), "BodyText")
        if isinstance(block, Point):
            return w.paragraph(w.run("–") + "<w:r><w:tab/></w:r>" + w.run(block.text.render(lang)), "List")
        keep = _KEEP if isinstance(following, Formula | Point) else ""
        return w.paragraph(w.run(block.render(lang)), "BodyText", keep)

    def _heading(self, level: int, text: str) -> str:
        self._headings.append(Heading(len(self._headings) + 1, level, text))
        return self._headings[-1].markup()

    def _caption(self, table: Table) -> str:
        self._tables += 1
        caption = msg("Table {number} — {title}", number=self._tables, title=table.title)
        if table.left_out:
            shown = len(table) - len(table.totals)
            facts = {"caption": caption, "shown": shown, "count": shown + table.left_out}
            if table.totals:
                caption = msg("{caption} (rows: {shown} of {count}; the total is that of all)", **facts)
            else:
                caption = msg("{caption} (rows: {shown} of {count})", **facts)
        return w.paragraph(w.run(caption.render(self._lang)), "Caption")

    def _picture(self, picture: Picture) -> str:
        sheet, number = picture.draw(self._lang), len(self.images) + 1
        with TemporaryDirectory() as folder:
            write_picture(sheet, path := Path(folder, "picture.png"), _DPI)
            self.images[f"image{number}"] = path.read_bytes()
        caption = msg("Figure {number} — {title}", number=number, title=picture.title).render(self._lang)
        image = w.picture(number, sheet.paper.width, sheet.paper.height, caption)
        return w.paragraph(f"{image}<w:r><w:br/></w:r>{w.run(caption)}", "Picture")


def _formula(line: str) -> str:
    pieces = _SCRIPT.split(line)
    runs = w.run(pieces[0])
    for mark, script, rest in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        position = "superscript" if mark == "^" else "subscript"
        runs += w.run(script.strip("()"), f'<w:vertAlign w:val="{position}"/>') + w.run(rest)
    return runs


def _table(table: Table, lang: str) -> str:
    heads = [column.title(lang) for column in table.columns]
    texts = [[cell_text(value, lang, column.spec) for value in column.values] for column in table.columns]
    widths = _widths(heads, texts)
    aligns = ['<w:jc w:val="right"/>' if column.spec else "" for column in table.columns]

    def cells(row: list[str], paragraphs: list[str], runs: str) -> str:
        return "".join(
            w.cell(w.paragraph(w.run(text, runs) if text else "", "TableText", properties), width)
            for text, properties, width in zip(row, paragraphs, widths, strict=True)
        )

    rows = [w.row(cells(heads, [_KEEP + _CENTRED] * len(heads), _BOLD), "<w:tblHeader/>")]
    for position, row in enumerate(zip(*texts, strict=True)):
        # A short table stays on one page, and a total stays with the row above it.
        keep = position < len(table) - 1 and (len(table) <= 8 or position + 1 in table.totals)
        paragraphs = [_KEEP + align for align in aligns] if keep else aligns
        rows.append(w.row(cells(list(row), paragraphs, _BOLD if position in table.totals else "")))
    return w.table("".join(rows), widths, line_pt=0.5, margin_mm=1)


def _widths(heads: list[str], texts: list[list[str]]) -> list[float]:
    """Each column gets room for its longest word. What is left goes to those whose cells would wrap."""
    least, wanted = [], []
    for head, cells in zip(heads, texts, strict=True):
        distinct = set(cells)
        word = max(
            [1.17 * len(word) for word in head.split()] + [len(w) for c in distinct for w in c.split()]
        )
        least.append(min(word, 22) * _LETTER_MM + _PADDING_MM)
        wanted.append(max(max(map(len, distinct), default=0) * _LETTER_MM + _PADDING_MM, least[-1]))
    if sum(least) < WIDTH_MM < sum(wanted):
        extra = [(most - fewest) ** 0.5 for fewest, most in zip(least, wanted, strict=True)]
        return [x + e * (WIDTH_MM - sum(least)) / sum(extra) for x, e in zip(least, extra, strict=True)]
    widths = wanted if sum(wanted) <= WIDTH_MM else least
    return [width * WIDTH_MM / sum(widths) for width in widths]


def _page(is_framed: bool) -> str:
    references = "".join(
        f'<w:{kind}Reference w:type="{pages}" r:id="{kind}{number}"/>'
        for kind in (("header", "footer") if is_framed else ())
        for pages, number in (("first", 1), ("default", 2))
    )
    margins = {"top": 15, "right": 10, "bottom": 25, "left": 25, "header": 5, "footer": 4.7, "gutter": 0}
    if not is_framed:
        margins["bottom"] = margins["top"]
    sides = " ".join(f'w:{side}="{w.twips(mm)}"' for side, mm in margins.items())
    return f'<w:sectPr>{references}<w:pgSz w:w="11906" w:h="16838"/><w:pgMar {sides}/><w:titlePg/></w:sectPr>'


def _styles(lang: str, points: float) -> str:
    def spaced(before_pt: int, after_pt: int) -> str:
        return f'<w:spacing w:before="{20 * before_pt}" w:after="{20 * after_pt}"/>'

    defaults = f'{w.FONT}{w.size(points)}<w:lang w:val="{_LOCALES[lang]}"/>'
    indent = f'<w:ind w:firstLine="{w.twips(12.5)}"/>'
    hanging = f'<w:ind w:left="{w.twips(5)}" w:hanging="{w.twips(5)}"/>'
    page_number = f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{w.twips(WIDTH_MM)}"/></w:tabs>'
    styles = [
        w.style("Normal", "", ""),
        w.style("Body Text", f'<w:widowControl/>{spaced(0, 4)}{indent}<w:jc w:val="both"/>', ""),
        w.style("Title", spaced(6, 6) + _CENTRED, _BOLD + w.size(16)),
        w.style("Subtitle", spaced(0, 6) + _CENTRED, w.size(13)),
        w.style("heading 1", f'{_KEEP}{spaced(12, 6)}{indent}<w:outlineLvl w:val="0"/>', _BOLD + w.size(14)),
        w.style("heading 2", f'{_KEEP}{spaced(8, 4)}{indent}<w:outlineLvl w:val="1"/>', _BOLD + w.size(12)),
        w.style("caption", _KEEP + spaced(6, 3), ""),
        w.style("List", f"<w:widowControl/>{spaced(0, 3)}{hanging}", ""),
        w.style("Picture", "<w:keepLines/>" + spaced(6, 8) + _CENTRED, ""),
        w.style("TOC Heading", _KEEP + spaced(12, 6) + _CENTRED, _BOLD + w.size(14)),
        w.style("toc 1", page_number + spaced(2, 0), ""),
        w.style("toc 2", f'{page_number}<w:ind w:left="{w.twips(7)}"/>', ""),
        w.style("Formula", spaced(2, 6) + _CENTRED, ""),
        w.style("Table Text", spaced(1, 1), w.size(9)),
        w.style("Spacer", '<w:spacing w:line="14" w:lineRule="exact"/>', w.size(1)),
    ]
    defaults = f"<w:docDefaults><w:rPrDefault><w:rPr>{defaults}</w:rPr></w:rPrDefault></w:docDefaults>"
    return w.part("styles", defaults + "".join(styles))


def _package(parts: dict[str, str], images: list[str]) -> dict[str, str]:
    """The parts by their file names, with the lists that tie them together. A part's id is its name."""

    def relations(targets: list[tuple[str, str, str]]) -> str:
        rows = (
            f'<Relationship Id="{i}" Type="{_RELATIONS}/{kind}" Target="{to}"/>' for i, kind, to in targets
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(rows)}</Relationships>'

    kinds = {name: name.rstrip("12") for name in parts if name != "document"}
    targets = [(name, kind, f"{name}.xml") for name, kind in kinds.items()]
    targets += [(name, "image", f"media/{name}.png") for name in images]
    types = "".join(
        f'<Override PartName="/word/{name}.xml" '
        f'ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.{kind}+xml"/>'
        for name, kind in {"document": "document.main", **kinds}.items()
    )
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{_PACKAGE}/content-types">'
            '<Default Extension="xml" ContentType="application/xml"/>'
            '<Default Extension="png" ContentType="image/png"/>'
            '<Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f"{types}</Types>"
        ),
        "_rels/.rels": relations([("document", "officeDocument", "word/document.xml")]),
        "word/_rels/document.xml.rels": relations(targets),
        **{f"word/{name}.xml": markup for name, markup in parts.items()},
    }
