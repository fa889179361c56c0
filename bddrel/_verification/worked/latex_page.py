"""Lines of LaTeX as one environment that fits a page, and that any TeX engine can set."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from .notation import Latex

_COLUMNS = 92
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.")
_FOREIGN = re.compile(r"\\text\{([^\x00-\x7f])\}")
_LATIN = "ßæÆøØåÅłŁœŒçÇµ°"
_ACCENTED = re.compile("[aeouAEIOU][\u0300\u0301\u0302\u0308]|[aonAON]\u0303|i[\u0300-\u0302]")
_GREEK = dict.fromkeys("αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΥΦΨΩ", "") | {"λ": "lambda", "Λ": "Lambda"}


def fitted(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Break each indented line that is too wide for a page."""
    for depth, line in lines:
        for number, row in enumerate(_folded(line)):
            yield depth + 2 * bool(number), row


def environment(lines: Iterable[tuple[int, str]]) -> str:
    """Return indented lines as an ``align*`` environment."""
    rows = " \\\\\n".join("&" + r"\quad " * depth + line for depth, line in lines)
    return f"\\begin{{align*}}\n{rows}\n\\end{{align*}}"


def for_any_engine(latex: str) -> str:
    """Give pdfLaTeX a stand-in for each letter of a name at which it would stop."""
    return _FOREIGN.sub(_stand_in, latex)


def _stand_in(found: re.Match[str]) -> str:
    letter = found[1]
    if letter in _LATIN or _ACCENTED.fullmatch(unicodedata.normalize("NFD", letter)):
        return found[0]
    if letter in _GREEK:
        word = unicodedata.name(letter).split()[-1]
        return f"{{\\{_GREEK[letter] or (word.title() if letter.isupper() else word.lower())}}}"
    return rf"\text{{\ifdefined\Umathchar {letter}\else[U+{ord(letter):04X}]\fi}}"


def _folded(line: str) -> Iterator[str]:
    width = Latex().width
    row, used = "", 0
    for piece in _pieces(line) if width(line) > _COLUMNS else [line]:
        if row and used + width(piece) > _COLUMNS:
            yield row
            row, used = "", 0
        row, used = row + piece, used + width(piece)
    yield row


def _pieces(line: str) -> Iterator[str]:
    """Split a line at the spaces and words that lie outside every group."""
    piece, depth = "", 0
    for token in _TOKEN.findall(line):
        if not depth and token in (" ", r"\text"):
            yield piece
            piece = ""
        depth += (token in ("{", r"\left")) - (token in ("}", r"\right"))
        piece += token
    yield piece
