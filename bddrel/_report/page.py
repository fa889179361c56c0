"""Chapters as one web page, with no script and nothing to fetch."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources

from .._base.display import printable
from .parts import Chapter, Figure, Grid, Part

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_ROLES = ("Prepared by", "Checked by", "Approved by")
_SHORT_TABLE = 12  # rows that a printer keeps on one page
_LONG_TABLE, _NARROW_TABLE = 60, 36  # rows and letters of one that is set in several columns
_UPRIGHT_WIDTH = 1000  # pixels
_SIZE = re.compile(r'viewBox="\S+ \S+ (\S+) (\S+)"')
_LONG_WORD = re.compile(r"\S{25}")
# Each is explained if it begins a column's heading.
_TERMS = {
    "q": "the probability that a component has failed.",
    "Order": "the size of a minimal cut set, which is a set of components whose failure fails the "
    "system, with none to spare. The working of a minimal path set makes the system work.",
    "Share": "the probability that a cut set has failed, given that the system has. "
    "Cut sets overlap, so shares can add up to more than 100%.",
    "Birnbaum": "the unreliability with the component failed, less that with it working.",
    "Criticality": "the part of the unreliability that a perfect component would remove.",
    "F-V": "Fussell-Vesely, the probability that a cut set with the component has failed, "
    "divided by the unreliability.",
    "RAW": "risk achievement worth, the factor by which its failure raises the unreliability.",
    "RRW": "risk reduction worth, the factor by which its perfection lowers the unreliability.",
    "Hours a year": "the downtime that a perfect component would save.",
}


def web_page(subject: str, chapters: Sequence[Chapter]) -> str:
    """Return the page. The first chapter is its cover."""
    style = resources.files(__package__).joinpath("page.css").read_text("utf-8")
    cover, *rest = chapters
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(cover.title)}: {escape(printable(subject))}</title>",
        f"<style>\n{style}</style>\n</head>\n<body>",
        f"<header><h1>{escape(cover.title)}</h1>",
        *(line for part in cover.parts for line in _part(part)),
        "</header>",
    ]
    number = 0
    for chapter in rest:
        anchor = ""
        if chapter.style not in ("summary", "basis"):
            anchor, number = f' id="system-{number}"', number + 1
        lines.append(f'<article{anchor} class="{chapter.style}"><h2>{escape(chapter.title)}</h2>')
        lines += (f'<p class="assumption">{escape(line)}</p>' for line in chapter.introduction)
        lines += (line for part in chapter.parts for line in _part(part))
        lines.append("</article>")
    return "\n".join([*lines, *_footer(rest), "</body>\n</html>\n"])


def _part(part: Part) -> Iterator[str]:
    yield f'<section class="{part.style}{" sideways" * any(map(_is_wide, part.blocks))}">'
    if part.title:
        yield f"<h3>{escape(part.title)}</h3>"
    for block in part.blocks:
        if isinstance(block, Figure):
            caption = f"<figcaption>{escape(printable(block.caption))}</figcaption>"
            yield f'<figure class="{block.style}">{block.svg}{caption}</figure>'
        else:
            yield f"<p>{escape(block)}</p>" if isinstance(block, str) else _table(block)
    yield "</section>"


def _is_wide(block: object) -> bool:
    """Return whether a picture needs a page turned on its side, if its text is to be read."""
    size = isinstance(block, Figure) and block.style == "diagram" and _SIZE.search(block.svg)
    return bool(size and float(size[1]) > max(_UPRIGHT_WIDTH, 1.5 * float(size[2])))


def _table(grid: Grid) -> str:
    def cell(tag: str, column: int, text: str, link: str = "") -> str:
        style = "number" if grid.align[column] == ">" else "long" if _LONG_WORD.search(text) else ""
        content = f'<a href="{link}">{escape(text)}</a>' if link else escape(text)
        return f'<{tag} class="{style}">{content}</{tag}>' if style else f"<{tag}>{content}</{tag}>"

    head = "".join(cell("th", *pair) for pair in enumerate(grid.header or ()))
    body = []
    for number, (first, *rest) in enumerate(grid.rows):
        cells = [
            cell("td" if head else "th", 0, first, f"#system-{number}" if grid.linked else ""),
            *(cell("td", *pair) for pair in enumerate(rest, 1)),
        ]
        body.append(f"<tr>{''.join(cells)}</tr>\n")
    head = head and f"<thead><tr>{head}</tr></thead>"
    style = "scroll short" if len(grid.rows) <= _SHORT_TABLE else "scroll"
    if len(grid.rows) >= _LONG_TABLE:
        letters = sum(max(map(len, column)) for column in zip(*grid.rows, strict=True))
        style = "folded" if letters + 2 * len(grid.align) <= _NARROW_TABLE else style
    return f'<div class="{style}"><table>{head}<tbody>\n{"".join(body)}</tbody></table></div>'


def _footer(chapters: Sequence[Chapter]) -> Iterator[str]:
    blocks = (block for chapter in chapters for part in chapter.parts for block in part.blocks)
    used = {title for block in blocks if isinstance(block, Grid) for title in block.header or ()}
    terms = [term for term in _TERMS if any(f"{title} ".startswith(f"{term} ") for title in used)]
    if terms:
        yield '<footer class="glossary"><h2>Terms</h2>'
        yield from (f"<p><b>{term}</b>: {_TERMS[term]}</p>" for term in terms)
        yield "</footer>"
    lines = Grid(("", "Name", "Date", "Signature"), "<<<<", [(role, "", "", "") for role in _ROLES])
    yield f'<footer class="signatures"><h2>Signatures</h2>{_table(lines)}</footer>'
