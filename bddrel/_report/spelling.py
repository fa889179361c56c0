"""Users' names and text, spelled so that they stay text in a terminal or a spreadsheet."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from .._base.display import printable
from .._base.figures import integer_text
from .._base.names import Name
from .._formats.words import NO_NAME

# Separators, operators, and words that a file of sets would read as a number or as its header.
_NEEDS_QUOTES = re.compile(r"""[\s\\,;#(){}\[\]&|~^*∐"'“”„‘’]|^(|0|[1-9][0-9]*|(?i:cuts|paths))$""")
_FORMULA_START = tuple("=+-@＝＋－＠")


def name_text(name: Name) -> str:
    """Return a name as it reads in a list: in quotes if it could be taken for something else."""
    if isinstance(name, int):
        return integer_text(name)
    if isinstance(name, tuple):
        return f"({', '.join(map(name_text, name))})"
    if _NEEDS_QUOTES.search(name) or NO_NAME.fullmatch(name):
        name = '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return printable(name)


def names_text(names: Sequence[Name], most: int | None = None) -> str:
    """Return names with commas between them, and a count of any past the first `most`."""
    text = ", ".join(map(name_text, names[:most]))
    return text if most is None or len(names) <= most else f"{text} and {len(names) - most:,} more"


def label_text(label: str) -> str:
    """Return a model's label on one line."""
    return printable(" ".join(label.split()))


def name_keys(names: Iterable[Name]) -> dict[Name, str]:
    """Return a distinct string for each name: the name itself, unless two would be the same."""
    keys = {name: name if isinstance(name, str) else name_text(name) for name in names}
    uses = Counter(keys.values())
    for name, key in keys.items():
        if uses[key] > 1 and isinstance(name, str):
            while key in uses:
                key = f'"{key}"'
            keys[name], uses[key] = key, 1
    return keys


def cell_text(text: str) -> str:
    """Return `text` for a CSV cell, behind an apostrophe if a spreadsheet would run it."""
    text = printable(text)
    is_formula = text.lstrip().startswith(_FORMULA_START) and not re.fullmatch(r"-[0-9]+", text)
    return f"'{text}" if is_formula else text
