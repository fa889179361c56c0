"""Making systems from components, gates and families of sets."""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterable
from typing import Any

from .._base.errors import ModelError
from .._base.limits import limited
from .._base.names import Name, as_name, as_names, natural_order
from .._base.provenance import warn
from .._model.builder import Builder
from .._model.combine import Combination, Part
from .._model.formula import Op
from .._model.labelled import looks_like_states
from .system import System


def component(name: Name) -> System:
    """Return the system that is one component.

    Parameters
    ----------
    name : str, int or tuple of those

    Raises
    ------
    ModelError
        If the name is not a string, an integer or a tuple of those.

    See Also
    --------
    event : The same, with its data and a label.

    Examples
    --------
    >>> import bddrel as br
    >>> (br.component("pump") & br.component("valve")).reliability(0.5)
    0.25
    """
    return System(as_name(name))


def series(*parts: Any) -> System:
    """Return the system that works when all its parts work.

    Parameters
    ----------
    *parts : name or System
        Or one list of them. A tuple is a name.

    Raises
    ------
    ModelError
        If a part is neither a system nor a name. If two parts give a component different data, the
        result raises it when it is first used.

    See Also
    --------
    parallel, k_out_of_n, parse

    Examples
    --------
    >>> import bddrel as br
    >>> br.series("a", br.parallel("b", "c")).reliability(0.5)
    0.375
    """
    return System(Combination(Op.AND, sources(parts)))


def parallel(*parts: Any) -> System:
    """Return the system that works when any of its parts works.

    Parameters
    ----------
    *parts : name or System
        Or one list of them. A tuple is a name.

    Raises
    ------
    ModelError
        If a part is neither a system nor a name. If two parts give a component different data, the
        result raises it when it is first used.

    See Also
    --------
    series, k_out_of_n, parse

    Examples
    --------
    >>> import bddrel as br
    >>> br.parallel(["a", "b"]).reliability(0.5)
    0.75
    """
    return System(Combination(Op.OR, sources(parts)))


def k_out_of_n(k: int, *parts: Any) -> System:
    """Return the system that works when at least `k` of its parts work.

    Parameters
    ----------
    k : int
    *parts : name or System
        Or one list of them. A tuple is a name. A part that is given twice counts twice.

    Raises
    ------
    ModelError
        Unless `k` is a whole number, 0 or more.

    See Also
    --------
    threshold : Parts of unequal weight.
    consecutive

    Examples
    --------
    >>> import bddrel as br
    >>> br.k_out_of_n(2, "a", "b", "c").reliability(0.5)
    0.5
    """
    if isinstance(k, bool) or not hasattr(k, "__index__") or k < 0:
        raise ModelError(f"k must be a whole number, 0 or more, not {k!r}")
    inputs = sources(parts)
    alone = inputs[0] if len(parts) == 1 and not _lists_parts(parts[0]) else None
    if isinstance(alone, int) and alone >= max(k, 2):
        warn(
            f"{alone} is the name of one component; for {k} out of {alone} components, write "
            f"k_out_of_n({k}, range({alone}))"
        )
    elif alone is not None and k > 1 and not (isinstance(alone, tuple) and len(alone) > 1):
        warn(f"{k} out of 1 part can never work")
    return System(Combination(Op.ATLEAST, inputs, operator.index(k)))


def from_paths(sets: Iterable[Iterable[Name]], components: Iterable[Name] | None = None) -> System:
    """Return the system that works when all members of any of `sets` work.

    Parameters
    ----------
    sets : iterable of collections of names
        The path sets, which need not be minimal.
    components : iterable of names, optional
        All components, in order. By default, those in the sets, in natural order.

    Raises
    ------
    ModelError
        If a member is no name, or is missing from `components`.

    See Also
    --------
    from_cuts, System.minimal_paths

    Examples
    --------
    >>> import bddrel as br
    >>> br.from_paths([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}]).reliability(0.5)
    0.5
    """
    return _from_sets(sets, components, Op.OR, Op.AND)


def from_cuts(sets: Iterable[Iterable[Name]], components: Iterable[Name] | None = None) -> System:
    """Return the system that fails when all members of any of `sets` have failed.

    Parameters
    ----------
    sets : iterable of collections of names
        The cut sets, which need not be minimal.
    components : iterable of names, optional
        All components, in order. By default, those in the sets, in natural order.

    Raises
    ------
    ModelError
        If a member is no name, or is missing from `components`.

    See Also
    --------
    from_paths, System.minimal_cuts

    Examples
    --------
    >>> import bddrel as br
    >>> br.from_cuts([{"a"}, {"b", "c"}]).equivalent(br.parse("a & (b | c)"))
    True
    """
    return _from_sets(sets, components, Op.AND, Op.OR)


def sources(parts: tuple[Any, ...]) -> tuple[Part, ...]:
    """Return what a user's systems and names, or one list of them, stand for."""
    if len(parts) == 1 and _lists_parts(parts[0]):
        parts = tuple(parts[0])
    elif len(parts) == 1 and isinstance(parts[0], tuple) and len(parts[0]) > 1:
        warn("a tuple is the name of one component; to use its members as parts, pass a list")
    return tuple([part._source if isinstance(part, System) else as_name(part) for part in parts])


def _lists_parts(value: Any) -> bool:
    if isinstance(value, tuple):  # which is a name, unless it cannot be
        return any(isinstance(part, System) for part in value)
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


@limited
def _from_sets(sets: Any, components: Iterable[Name] | None, outer: Op, inner: Op) -> System:
    if isinstance(sets, str) or not isinstance(sets, Iterable):
        raise ModelError(f"expected a collection of sets of components, not {sets!r}")
    builder = Builder()
    terms = []
    for members in sets:
        if isinstance(members, str | bytes) or not isinstance(members, Iterable):
            raise ModelError(f"{members!r} is not a set of components; write {{{members!r}}}")
        members = members if isinstance(members, Collection) else list(members)
        if looks_like_states(members):
            warn(f"{members!r:.80} looks like states, but is read as the names in a set")
        names = natural_order(map(as_name, members))
        terms.append(builder.gate(inner, map(builder.component, names)))
    order = None if components is None else as_names(components)
    return System(builder.model(builder.gate(outer, terms), order))
