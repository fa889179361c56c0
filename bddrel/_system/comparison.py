"""What a change to a design does."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .._base.display import ByName, Table, Tabular
from .._base.errors import ModelError, naming
from .._base.limits import limited
from .._base.names import Name
from .._bdd.probability import probability
from .._cut_sets.difference import counterparts, cuts_only_of
from .._cut_sets.family import SetFamily
from .._importance.figures import as_decimals, many_digits
from .._model import data
from .system import System

_SMALL, _NEAR_UNDERFLOW = 1e-100, 1e-300


class Comparison(Tabular):
    """A system before and after a change. Make one with `compare`.

    Attributes
    ----------
    before, after : float, Fraction or numpy.ndarray
        The two unreliabilities.
    ratio : float, Fraction or numpy.ndarray
        After over before. It is infinite if only `before` is 0, and 1 if both are.
    changed : mapping
        For each component that differs, its q before and after. None where it is absent.
    """

    __module__ = "bddrel.results"

    def __init__(self, before: System, after: System, t: Any) -> None:
        self._systems = before, after
        t = data.times_in_step(t, before._model, after._model)
        with naming("before"):
            self.before, old = before.unreliability(t=t), _each_pair(before, t)
        with naming("after"):
            self.after, new = after.unreliability(t=t), _each_pair(after, t)
        self.ratio = _ratio(self.after, self.before)
        is_small = np.any(np.less(self.before, _SMALL) & np.less(self.after, _SMALL))
        if is_small and (_may_underflow(self.before, old) or _may_underflow(self.after, new)):
            with many_digits():
                ratio = _ratio(_in_many_digits(after, t), _in_many_digits(before, t))
            self.ratio = np.asarray(ratio, float) if np.ndim(ratio) else float(ratio)
        names = counterparts(before._model, after._model)
        new = {names.get(name, name): pair for name, pair in new.items()}
        pairs = {name: (old.get(name), new.get(name)) for name in old | new}
        changed = {
            name: (first and first[1], second and second[1])
            for name, (first, second) in pairs.items()
            if not _is_same(first, second)
        }
        self.changed: Mapping[Name, Any] = ByName(changed, "component", "q before, q after")

    @cached_property
    def cuts_gained(self) -> SetFamily:
        """The minimal cuts that only the changed system has."""
        return _cuts_only_of(*reversed(self._systems))

    @cached_property
    def cuts_lost(self) -> SetFamily:
        """The minimal cuts that only the first system has."""
        return _cuts_only_of(*self._systems)

    def _table(self) -> Table:
        before, after, ratio = map(_text, (self.before, self.after, self.ratio))
        title = f"Comparison: unreliability {before} before, {after} after, ratio {ratio}"
        rows = [(name, *pair) for name, pair in self.changed.items()]
        old, new = (system.house_events for system in self._systems)
        notes = [
            f"The house event {name!r} {'now' if occurs else 'no longer'} occurs."
            for name, occurs in new.items()
            if old.get(name, occurs) != occurs
        ]
        if any(q is None for pair in self.changed.values() for q in pair):
            notes.append("Where a q is blank, that system has no such component.")
        return Table(title, ("component", "q before", "q after"), rows, len(rows), notes=notes)

    def __repr__(self) -> str:
        table = self._table()
        return (table if self.changed else table._replace(header=())).text()


@limited
def compare(before: System, after: System, *, t: Any = None) -> Comparison:
    """Return what a change does to the unreliability, the components and the minimal cuts.

    Parameters
    ----------
    before, after : System
        Each with its own data. They may have different components.
    t : float or array_like, optional
        The time, for components with lifetimes.

    Raises
    ------
    ModelError
        If either system lacks data, or needs a time and has none.

    See Also
    --------
    System.with_data, System.condition, System.substitute, System.with_house_events

    Examples
    --------
    >>> import bddrel as br
    >>> line = br.series("pump", "valve").with_data(q=0.5)
    >>> spare = br.parallel("pump", "spare").with_data(q=0.5)
    >>> change = br.compare(line, line.substitute({"pump": spare}))
    >>> change.before, change.after, change.changed
    (0.75, 0.625, {'spare': (None, 0.5)})
    >>> [sorted(cut) for cut in change.cuts_lost]
    [['pump']]
    """
    for system in (before, after):
        if not isinstance(system, System):
            raise ModelError(f"compare needs two systems, not {system!r}")
    return Comparison(before, after, t)


def _cuts_only_of(one: System, other: System) -> SetFamily:
    return cuts_only_of(one._model, other._model)


def _each_pair(system: System, t: Any) -> dict[Name, tuple[Any, Any]]:
    """Return each component's p and q."""
    given = data.probabilities(system._model, t=t)
    return {
        name: (given.shaped(given.p[..., i]), given.shaped(given.q[..., i]))
        for i, name in enumerate(system.components)
    }


def _is_same(old: Any, new: Any) -> bool:
    """Compare two pairs, allowing for the rounding between a p and a q that mean the same."""
    if old is None or new is None:
        return False
    if all(np.asarray(pair[1]).dtype.hasobject for pair in (old, new)):
        return bool(np.all(old[1] == new[1]))
    (old_p, old_q), (new_p, new_q) = np.asarray(old, float), np.asarray(new, float)
    # Where q is 1 but for rounding, only p can tell.
    tells = np.maximum(old_p, new_p) < 1e-13
    return bool(np.allclose(np.where(tells, old_p, old_q), np.where(tells, new_p, new_q), 1e-14, 0))


def _in_many_digits(system: System, t: Any) -> Any:
    """Return the unreliability as decimals, which do not underflow."""
    p, q = (np.asarray(x, float) for x in data.probabilities(system._model, t=t))
    return np.asarray(probability(system._structure.diagram, *as_decimals(p, q), 0), object)[()]


def _may_underflow(value: Any, pairs: Mapping[Name, Any]) -> bool:
    if np.asarray(value).dtype.hasobject or not np.any(small := np.less(value, _NEAR_UNDERFLOW)):
        return False
    rarer = (np.minimum(*pair) for pair in pairs.values())
    least = sum(np.log(np.where(x > 0, x, 1)) for x in rarer)
    return bool(np.any(small & (least < np.log(_NEAR_UNDERFLOW))))


def _ratio(after: Any, before: Any) -> Any:
    def one(new: Any, old: Any) -> Any:
        return new / old if old else np.inf if new else 1.0

    try:
        pairs = np.broadcast(after, before)
    except ValueError:
        raise ModelError(f"the batches differ: {np.shape(before)} and {np.shape(after)}") from None
    return (
        np.reshape([one(*pair) for pair in pairs], pairs.shape)
        if pairs.ndim
        else one(after, before)
    )


def _text(value: Any) -> str:
    return np.array2string(np.asarray(value, float), formatter={"float_kind": "{:.6g}".format})
