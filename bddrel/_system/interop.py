"""Exchanging systems with the `dd` package."""

from __future__ import annotations

from typing import Any

from .._base.limits import limited
from .._formats.dd_exchange import dd_model
from .system import System


@limited
def from_dd(function: Any) -> System:
    """Return the system that works when a `dd` function is true.

    Its components are the variables that the function depends on.

    Parameters
    ----------
    function : dd.cudd.Function or dd.autoref.Function

    Raises
    ------
    ModelError
        If `function` is not one of `dd`'s.

    See Also
    --------
    System.to_dd

    Examples
    --------
    >>> import bddrel as br
    >>> import dd.autoref
    >>> manager = dd.autoref.BDD()
    >>> manager.declare("a", "b")
    >>> br.from_dd(manager.var("a") | ~manager.var("b")).reliability(0.5)
    0.75
    """
    return System(dd_model(function))
