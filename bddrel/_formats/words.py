"""Component names as they are typed, bare or in quotes."""

import re

from .._base.names import Name

QUOTED = r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|[“„][^“”\n]*+[”“]|‘[^’\n]*+’"""
OPENING_QUOTES = "\"'“„‘"

_ESCAPE = re.compile(r"""\\(["'\\])""")
_INTEGER = re.compile(r"0|[1-9][0-9]{0,99}")
# Bare words that a list of sets refuses:
# labels, numbering, bullets, signs, other kinds of comment, and probabilities.
NO_NAME = re.compile(r"\S*:|[0-9]+\.|[!-/:-@\\`•·–—∧∨×→]+|(?://|%).*|0\.[0-9]+|[0-9.]+[eE]-[0-9]+")


def bare_name(word: str) -> Name:
    """Return the name that an unquoted word stands for: an integer if it is written as one.

    `007` stays a string, so that it is not the same component as `7`.
    """
    return int(word) if _INTEGER.fullmatch(word) else word


def unquoted(word: str) -> str:
    """Return what a match of `QUOTED` holds."""
    return _ESCAPE.sub(r"\1", word[1:-1])
