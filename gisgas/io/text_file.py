"""Text files in the encodings that Windows and DOS programs save."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from ..model.errors import BadValue, InputError, Problem
from ..model.text import Text, msg

MAX_BYTES = 1 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_COMMON_LETTERS = re.compile("[оеаинтсрвлкмдпуі]", re.IGNORECASE)
_ODD_CHARACTERS = re.compile(r"[^\0-\x7fа-яёіїєґ№°«»–—’“”\xa0]|(?-i:[а-я][А-ЯЁЄЇ]|\b[ьыъ])", re.IGNORECASE)
_TIMES_SIGN = re.compile(r"\d ?[хХ] ?\d")
_CYRILLIC_RUN = re.compile("[\u0400-\u04ff]+")
_RUN_IN_LATIN_WORD = re.compile("(?<=[A-Za-z][a-z])[\u0400-\u04ff]+|[\u0400-\u04ff]{1,2}(?=[a-z])")
_UTF8_CYRILLIC = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){4}")


def refusal(path: Path, text: Text) -> InputError:
    return InputError(Problem(text, str(path)))


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise refusal(path, msg("the file is larger than 1 GB. Is it the right one?"))
        return path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        reason = getattr(error, "strerror", None) or str(error)
        raise refusal(
            path, msg("the file cannot be read ({reason}). Check its path.", reason=reason)
        ) from None


def read_text(path: Path, encoding: str | None = None) -> str:
    try:
        return decode(read_bytes(path), encoding)
    except BadValue as error:
        raise refusal(path, error.text) from None


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return parse_toml(text)
    except (ValueError, RecursionError) as error:
        lines = text.split("\n")
        found = re.search(r"at line (\d+)", str(error))
        number = int(found[1]) if found else len(text.rstrip().split("\n"))
        raise refusal(
            path,
            msg(
                "line {number} is not valid TOML: {line} ({reason}). Write each key once, numbers with a "
                "decimal point, and text and paths in 'single quotes'.",
                number=number,
                line=lines[number - 1].strip()[:100],
                reason=str(error).partition(" (at ")[0],
            ),
        ) from None


def parse_toml(text: str) -> dict[str, Any]:
    """A word processor may have put no-break spaces round an equals sign."""
    return tomllib.loads(text.replace("\xa0=", " =").replace("=\xa0", "= "))


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text of a file, with plain line ends. A byte-order mark wins over `encoding`."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        text = data.decode(marked or encoding or guess_encoding(data))
    except (UnicodeError, LookupError):
        raise _unknown_encoding() from None
    if text.rstrip("\0").count("\0") > len(text) / 10:
        raise _unknown_encoding()
    return re.sub("\r+\n?", "\n", text.replace("\0", "")).lstrip("\ufeff").rstrip("\x1a")


def guess_encoding(data: bytes) -> str:
    """UTF-8, UTF-16, cp1251 or cp866: the one in which the bytes read as words.

    >>> guess_encoding("сталь".encode("cp866")), guess_encoding("сталь".encode("cp1251"))
    ('cp866', 'cp1251')
    """
    head = data[:4096]
    if head.count(0) + head.count(4) > len(head) / 3:  # the high bytes of Latin and Cyrillic in UTF-16
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    else:
        return "utf-8"
    sample = b"\n".join(re.findall(rb"[ -~]{0,2}[\x80-\xff][ -\xff]*", data)[:5000])
    readings = {name: sample.decode(name, errors="replace") for name in ("cp1251", "cp866")}
    best = max(readings, key=lambda name: _likeness(readings[name]))
    western = 2 * len(_RUN_IN_LATIN_WORD.findall(readings["cp1251"])) > len(
        _CYRILLIC_RUN.findall(readings[best])
    )
    garbled = len(_ODD_CHARACTERS.findall(readings[best])) > 1 + len(re.findall(b"[\x80-\xff]", sample)) / 8
    if western or garbled or _UTF8_CYRILLIC.search(sample):
        raise _unknown_encoding()
    return best


def _likeness(text: str) -> int:
    common, times, odd = (len(p.findall(text)) for p in (_COMMON_LETTERS, _TIMES_SIGN, _ODD_CHARACTERS))
    return common + 3 * times - 3 * odd


def _unknown_encoding() -> BadValue:
    return BadValue(msg("this is not text in UTF-8, UTF-16, cp1251 or cp866. Save the file as UTF-8."))
