"""Brief displays of results, in a terminal and in a notebook."""

import html
from collections.abc import Iterable, Sequence
from unicodedata import category

from .names import Name, brief_list, natural_order


def printable(value: object) -> str:
    """Return a name or a label on one line, with what is no letter or sign written as an escape."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or category(c) == "Zs" else repr(c)[1:-1] for c in text)


def set_text(names: Iterable[Name], most: int = 12) -> str:
    """Return a set of names as a person would write it, with a count of those left out."""
    return f"{{{brief_list(natural_order(names), most)}}}"


def lines_html(lines: Sequence[str]) -> str:
    """Return a headline and its supporting lines as HTML."""
    headline, *rest = (html.escape(line.strip()) for line in lines)
    items = "".join(f"<li>{line}</li>" for line in rest)
    return f"<div><b>{headline}</b>{f'<ul>{items}</ul>' if items else ''}</div>"
