"""Text broken into lines, fast enough to give each of ten thousand rows its height."""

import re
from functools import cache
from typing import Any

from qgis.PyQt.QtGui import QFontMetricsF

_WORD = re.compile(r"\(?fid \S+|\S+")
"""A fid stays on one line with its number, which alone would pass for the feature's name."""


class Wrapper:
    """Breaks text in one font at its spaces. Qt measures each word once, where it would lay out each row."""

    def __init__(self, font: Any) -> None:
        self.font = font
        self._width = cache(QFontMetricsF(font).horizontalAdvance)

    def lines(self, text: str, room: float) -> list[str]:
        """The lines of the text, none wider than `room` pixels."""
        space = self._width(" ")
        lines: list[list[str]] = []
        left = 0.0
        for word in _WORD.findall(text):
            width = self._width(word)
            if width <= left:
                lines[-1].append(word)
                left -= width + space
            elif width <= room:
                lines.append([word])
                left = room - width - space
            else:
                lines += [[piece] for piece in self._pieces(word, room)]
                left = room - self._width(lines[-1][0]) - space
        return [" ".join(words) for words in lines]

    def _pieces(self, word: str, room: float) -> list[str]:
        """A word that is wider than a line, such as a file's path, cut between its letters."""
        pieces = [""]
        left = room
        for letter in word:
            if self._width(letter) > left and pieces[-1]:
                pieces.append("")
                left = room
            pieces[-1] += letter
            left -= self._width(letter)
        return pieces
