"""Making systems from text and files."""

from __future__ import annotations

from .._base.errors import ModelError
from .._base.limits import limited
from .._formats.formula_text import parse_formula
from .system import System


@limited
def parse(text: str) -> System:
    """Return the system that works when a formula is true.

    Parameters
    ----------
    text : str
        Names joined by operators. From the tightest to the loosest, these are ``~`` or ``not``;
        ``&``, ``*`` or ``and`` (series); ``^`` or ``xor``; and ``|``, ``∐`` or ``or`` (parallel).
        ``atleast(k, a, b, ...)`` is a vote. Bare digits are integer names, and any text in
        quotes is a name.

    Examples
    --------
    >>> import bddrel as br
    >>> system = br.parse('"main valve" & atleast(2, 1, 2, 3)')
    >>> system.components
    (1, 2, 3, 'main valve')
    >>> system.reliability(0.5)
    0.25
    """
    if not isinstance(text, str):
        raise ModelError(f"a formula must be a string, not {type(text).__name__}")
    return System(parse_formula(text))
