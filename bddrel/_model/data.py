"""From the arguments `p`, `q` and `t`, and a model's own data, to arrays of probabilities."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.errors import Advice, ModelError, naming
from .._base.kernels import Array
from .._base.limits import checkpoint, reserve
from .._base.names import Name, brief_list
from .._base.provenance import warn
from .._distributions.laws import Fixed, Law, as_number, exact_or_float, fixed
from .common_cause import CauseLaw
from .labelled import Aligned, aligned, in_step, shared_cases
from .model import Model
from .symbols import Algebra, Symbolic, as_typed, has_symbols, law_of

if TYPE_CHECKING:
    from .._distributions.evaluation import Evaluator


class Probabilities(NamedTuple):
    """Each component's p and q, shaped (..., n): floats, or fractions in object arrays."""

    p: Array
    q: Array

    @property
    def exact(self) -> bool:
        """Whether the numbers are fractions."""
        return bool(self.p.dtype.hasobject)

    def shaped(self, values: Array) -> Any:
        """Return one result for each vector as the user expects it: a number or an array."""
        if self.exact:
            values = np.array([Fraction(value) for value in values.ravel()], object)
        values = values.reshape(self.p.shape[:-1])
        return values.item() if values.ndim == 0 else values


class SymbolicProbabilities(Probabilities):
    """The same where some are SymPy expressions: objects of an `algebra`."""

    algebra: Algebra

    def shaped(self, values: Array) -> Any:
        results = np.fromiter(map(self.algebra.result, values.ravel()), object)
        return results.reshape(self.p.shape[:-1])[()]


class Timing(NamedTuple):
    """What a report must say about time."""

    timed: bool  # whether the result depends on the time
    time: Any  # the time that counts: `t`, else the default mission time; None if not `timed`
    defaulted: bool  # whether that is the default
    availability: bool  # whether components are repaired, so that the result is an availability


def probabilities(
    model: Model, p: Any = None, q: Any = None, t: Any = None, *, symbols: bool = False
) -> Probabilities:
    """Return every component's probabilities, with `p` or `q` laid over the model's data.

    SymPy expressions are refused, unless the caller can work with `symbols`.
    """
    side, given = _one_side(p, q)
    if labelled := aligned(model, given, side):
        given, t = labelled, in_step(t, labelled.index, "t")
    elif given is not None and not model.groups and not has_symbols(given):
        whole = _for_all(model, given, side)
        kind = exact_or_float([whole.p])
        shape = (*np.shape(whole.p)[:-1], len(model.components))
        result = Probabilities(
            *(np.broadcast_to(np.asarray(x, kind), shape) for x in (whole.p, whole.q))
        )
        return result if t is None else _over_times(result, as_times(t))
    model = _with_data(model, given, side, None)
    laws = complete_laws(model)
    times = None if t is None else as_times(t, laws)
    if symbols and any(map(_is_symbolic, laws.values())):
        return _in_symbols(laws, times)
    return evaluated(laws, times)


def evaluated(
    laws: Mapping[Name, Law], t: Array | None, evaluator: Evaluator | None = None
) -> Probabilities:
    """Return the probabilities of `laws`, in their order, with one vector for each time."""
    pairs, known = [], dict[int, tuple[Any, Any]]()
    for name, law in laws.items():
        if type(law) is Fixed:
            pairs.append((law.p, law.q))
            continue
        if evaluator is None:
            from .._distributions.evaluation import Evaluator

            evaluator = Evaluator(t)
        if id(law) not in known or (evaluator.draw and law.uncertain):
            checkpoint()
            with naming(f"component {name!r}"):
                known[id(law)] = law.under(evaluator)
            if len(known) == 1:
                reserve(32 * len(laws) * np.size(known[id(law)][0]), "the table of probabilities")
        pairs.append(known[id(law)])
    result = _stacked(laws, pairs, exact_or_float(p for p, _ in pairs))
    return result if t is None else _over_times(result, t)


def event_laws(model: Model) -> dict[Name, Law]:
    """Return the law of each component that has one, with common-cause totals shared out."""
    laws = dict(model.laws)
    for group in model.groups:
        for member in group.members:
            laws.pop(member, None)
        laws.update(group.event_laws(model.laws, model.places))
    return laws


def times_in_step(t: Any, *models: Model) -> Any:
    """Return `t` in the order of the Series in some models' data, refusing any out of step."""
    data = [model.laws for model in models]
    for group in (group for model in models for group in model.groups):
        data += [dict(group.given), {group.members[0]: group.total} if group.total else {}]
    return in_step(t, shared_cases(*data), "t")


def missing_data(model: Model) -> list[Name]:
    """Return the components for which the user has still to give a probability or a lifetime."""
    derived = {name for group in model.groups for name in group.events}
    lacking = [name for name in model.components if name not in model.laws]
    laws = event_laws(model) if lacking else {}
    lacking = [name for name in lacking if name not in laws]
    return [name for name in lacking if name not in derived] or lacking


def complete_laws(model: Model) -> dict[Name, Law]:
    """Return the law of every component, in order, or raise an error that names those without."""
    laws = event_laws(model)
    if len(laws) < len(model.components):
        raise ModelError(
            f"no probability or lifetime for component {brief_list(missing_data(model))}",
            Advice("give p, q or lifetimes", "give --p, --q or --data"),
        )
    times_in_step(None, model)
    return {name: laws[name] for name in model.components}


def timing(model: Model, t: Any = None) -> Timing:
    """Return how the results of a model, with its own data, depend on the time `t`."""
    laws = {id(law): law for law in event_laws(model).values() if type(law) is not Fixed}.values()
    availability = any(law.repaired for law in laws)
    if not any(law.timed for law in laws):
        return Timing(False, None, False, availability)
    from .._distributions.evaluation import DEFAULT_MISSION_TIME

    return Timing(True, DEFAULT_MISSION_TIME if t is None else t, t is None, availability)


def as_times(t: Any, laws: Mapping[Name, Law] | None = None) -> Array:
    """Check a time or an array of times, and put a Series in the order of those in `laws`.

    An error names the first of `laws` that depends on the time.
    """
    if laws and hasattr(t, "reindex"):
        t = in_step(t, shared_cases(laws), "t")
    try:
        given = np.asarray(t)
    except ValueError:
        raise ModelError("t has rows of different lengths") from None
    if given.dtype.kind in "mM" or np.ma.is_masked(t):
        raise ModelError("t must be plain numbers, in the unit of the failure rates")
    if given.dtype.kind not in "biuf":
        numbers = [float(as_number(item, "t")) for item in given.ravel().tolist()]
        given = np.reshape(numbers, given.shape)
    times: Array = given.astype(np.float64)
    if len(wrong := np.extract(~(times >= 0), times)):
        user = next((f" for component {n!r}" for n, law in (laws or {}).items() if law.timed), "")
        raise ModelError(f"the time t{user} is {wrong[0]:g}, but must be 0 or more")
    return times


def with_data(model: Model, p: Any = None, q: Any = None, lifetimes: Any = None) -> Model:
    """Return `model` with `p` or `q`, and `lifetimes`, laid over its data.

    What is given by name wins over what is given for all components.
    """
    side, given = _one_side(p, q)
    return _with_data(model, aligned(model, given, side) or given, side, lifetimes)


def laws_given(model: Model, p: Any, q: Any) -> Law | dict[Name, Law]:
    """Return `p` or `q` as one law for all components, or else as laws by name."""
    side, given = _one_side(p, q)
    return _given_laws(model, aligned(model, given, side) or given, side)


def _with_data(model: Model, given: Any, side: str, lifetimes: Any) -> Model:
    if given is None and lifetimes is None:
        return model
    by_name: dict[Name, Law] = {}
    for_all = []
    for laws in (_given_laws(model, given, side), _given_lifetimes(model, lifetimes)):
        if isinstance(laws, Law):
            for_all.append(laws)
        elif twice := [name for name in laws if name in by_name]:
            raise ModelError(f"component {twice[0]!r} is given both {side} and a lifetime")
        else:
            by_name |= laws
    if len(for_all) > 1:
        raise ModelError(f"every component is given both {side} and a lifetime")
    return with_laws(model, by_name, *for_all)


def with_laws(model: Model, laws: Mapping[Name, Law], others: Law | None = None) -> Model:
    """Return `model` with new laws for some components, and optionally one for all the others.

    A member's law is its total. Laws for all the events of a group, common ones included, are
    taken as they stand.
    """
    merged = {**(model.laws if others is None else dict.fromkeys(model.components, others)), **laws}
    groups = []
    for group in model.groups:
        members = [name for name in group.members if name in model.places]
        common = [name for name in group.events if name in model.places]
        for name in common:
            merged.pop(name, None)
        named = [name for name in common if name in laws]
        if named and all(name in laws for name in (*members, *common)):
            if group.seem_totals(laws):
                warn(
                    f"{group.title}: each member's value counts as its failure alone, since every "
                    "event has one, but they look like totals, as in data(); if they are, leave "
                    f"out {brief_list(common)}"
                )
            group = group.with_given({name: laws[name] for name in (*members, *common)})
            for name in members:
                del merged[name]
        elif named and group.given:
            group = group.with_given(dict(group.given) | {name: laws[name] for name in named})
            group = group.with_totals([None], laws)
        elif named:
            raise ModelError(
                f"{named[0]!r} follows from its members' total: give theirs alone, "
                f"or give every event of the {group.title}"
            )
        elif others is not None or any(name in laws for name in members):
            totals = [merged.get(name) for name in members] or [others]
            before = group if others is None else group.with_totals([others], ())
            group = before.with_totals(totals, laws)
        groups.append(group)
    return replace(model, laws=merged, groups=tuple(groups))


def laid_over(model: Model, laws: Law | Mapping[Name, Law]) -> Model:
    """Return `model` with one law for all components, or with new laws for some."""
    return with_laws(model, {}, laws) if isinstance(laws, Law) else with_laws(model, laws)


def named_in_order(model: Model, given: Any, what: str) -> Any:
    """Return a list with one item for each component as a mapping, and anything else as it is."""
    if not isinstance(given, list | tuple):
        return given
    if hasattr(given, "_fields") and (labelled := aligned(model, given, what)):
        return {model.components[place]: value for place, value in labelled.values.items()}
    if len(given) != (n := len(model.components)):
        raise ModelError(f"{what} has {len(given)} items, but the system has {n} components")
    return dict(zip(model.components, given, strict=True))


def _one_side(p: Any, q: Any) -> tuple[str, Any]:
    if p is not None and q is not None:
        raise ModelError("give p or q, not both")
    side, given = ("p", p) if q is None else ("q", q)
    is_sympy_vector = getattr(type(given), "is_Matrix", False) and 1 in given.shape
    return side, list(given) if is_sympy_vector and has_symbols(given) else given


def _given_laws(model: Model, given: Any, side: str) -> Law | dict[Name, Law]:
    if given is None:
        return {}
    names = model.components
    if isinstance(given, Aligned):
        named = {
            names[place]: law_of(value, side, f"component {names[place]!r}")
            for place, value in given.values.items()
        }
        for name, law in named.items() if given.index is not None else ():
            if isinstance(law, Fixed) and np.ndim(law.p):
                named[name] = replace(law, cases=given.index)
        return named
    if has_symbols(given):
        table = np.array(given, object)
        _check_last_axis(table.shape, len(names), side)
        if table.shape[-1:] != (len(names),):
            return law_of(table[..., 0] if table.ndim else given, side, "every component")
        return {n: law_of(table[..., i], side, f"component {n!r}") for i, n in enumerate(names)}
    whole = _for_all(model, given, side)
    if np.ndim(whole.p) == 0:
        return whole
    p, q = (np.moveaxis(x, -1, 0) for x in (whole.p, whole.q))
    laws: list[Law] = list(map(Fixed, *((p.tolist(), q.tolist()) if p.ndim == 1 else (p, q))))
    is_common = len(laws) == 1 and (p.ndim > 1 or len(names) != 1)
    return laws[0] if is_common else dict(zip(names, laws, strict=True))


def _given_lifetimes(model: Model, lifetimes: Any) -> Law | dict[Name, Law]:
    if lifetimes is None:
        return {}
    from .._distributions.lifetimes import as_lifetime

    if not (labelled := aligned(model, named_in_order(model, lifetimes, "lifetimes"), "lifetimes")):
        return as_lifetime(lifetimes)
    laws, wrapped = {}, dict[int, Law]()
    for place, value in labelled.values.items():
        name = model.components[place]
        if id(value) not in wrapped:
            checkpoint()
            with naming(f"component {name!r}"):
                wrapped[id(value)] = as_lifetime(value)
        laws[name] = wrapped[id(value)]
    return laws


def _for_all(model: Model, given: Any, side: str) -> Fixed:
    """Check one number, or an array whose last axis follows the components."""
    n = len(model.components)
    try:
        whole = fixed(given, side, "every component")
    except ModelError:
        table = np.asarray(given, object) if hasattr(given, "__len__") else np.empty(())
        if table.shape[-1:] == (n,):
            for place, name in enumerate(model.components):
                fixed(table[..., place], side, f"component {name!r}")
        raise
    _check_last_axis(np.shape(whole.p), n, side)
    return whole


def _check_last_axis(shape: tuple[int, ...], n: int, side: str) -> None:
    if shape[-1:] not in ((), (1,), (n,)):
        raise ModelError(
            f"the last axis of {side} has {shape[-1]} values, but the system has {n} "
            f"components; give one for each or, for several cases with a common value, a column "
            f"such as {side}[:, None]"
        )


def _is_symbolic(law: Law) -> bool:
    return isinstance(law.total if isinstance(law, CauseLaw) else law, Symbolic)


def _in_symbols(laws: Mapping[Name, Law], t: Array | None) -> SymbolicProbabilities:
    pairs = []
    for name, law in laws.items():
        if isinstance(law, CauseLaw) and isinstance(law.total, Symbolic):
            rest, share = replace(law, total=Fixed(Fraction(0), Fraction(1))).at(None)
            share = share if isinstance(share, Fraction) else as_typed(float(rest), float(share))[1]
            pairs.append((1 - share * law.total.q, share * law.total.q))
        elif isinstance(law, Symbolic | Fixed):
            pairs.append((law.p, law.q))
        else:
            p, q = evaluated({name: law}, t)
            pairs.append((p[..., 0][()], q[..., 0][()]))
    plain = _stacked(laws, pairs, object)
    algebra = Algebra(*(plain if t is None else _over_times(plain, t)))
    given = SymbolicProbabilities(algebra.p, algebra.q)
    given.algebra = algebra
    return given


def _over_times(given: Probabilities, t: Array) -> Probabilities:
    """Repeat the vectors that do not depend on time, so that an array of times gives an array."""
    try:
        shape = (*np.broadcast_shapes(given.p.shape[:-1], t.shape), given.p.shape[-1])
    except ValueError:
        raise ModelError(
            f"t has shape {t.shape}, which does not broadcast with the {given.p.shape[:-1]} of the "
            "probabilities; for every pair, pass t[:, None]"
        ) from None
    if shape == given.p.shape:
        return given
    reserve(16 * np.prod(shape, dtype=float), "the table of probabilities")
    return Probabilities(np.broadcast_to(given.p, shape), np.broadcast_to(given.q, shape))


def _stacked(names: Iterable[Name], pairs: list[tuple[Any, Any]], kind: type) -> Probabilities:
    shape: tuple[int, ...] = ()
    for name, (p, _) in zip(names, pairs, strict=True):
        if isinstance(p, np.ndarray) and p.shape != shape:
            try:
                shape = np.broadcast_shapes(shape, p.shape)
            except ValueError:
                raise ModelError(
                    f"the values for component {name!r} have shape {p.shape}, "
                    f"which does not broadcast with {shape}"
                ) from None
    if not shape:
        both: Array = np.array(pairs, kind).reshape(-1, 2)
        return Probabilities(both[:, 0].copy(), both[:, 1].copy())
    reserve(16 * len(pairs) * np.prod(shape, dtype=float), "the table of probabilities")
    both = np.empty((2, len(pairs), *shape), kind)
    for place, (p, q) in enumerate(pairs):
        both[0, place], both[1, place] = p, q
    both = np.moveaxis(both, 1, -1)
    return Probabilities(both[0], both[1])
