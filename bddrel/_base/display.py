"""Brief displays of results, in a terminal and in a notebook."""

import html
from collections.abc import Iterable, Sequence

from .names import Name, brief_list, natural_order


def set_text(names: Iterable[Name], most: int = 12) -> str:
    """Return a set of names as a person would write it, with a count of those left out."""
    return f"{{{brief_list(natural_order(names), most)}}}"


def lines_html(lines: Sequence[str]) -> str:
    """Return a headline and its supporting lines as HTML."""
    headline, *rest = (html.escape(line.strip()) for line in lines)
    items = "".join(f"<li>{line}</li>" for line in rest)
    return f"<div><b>{headline}</b>{f'<ul>{items}</ul>' if items else ''}</div>"
