"""From the arguments `p`, `q` and `t`, and a model's own data, to arrays of probabilities."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.limits import reserve
from .._base.names import Name, brief_list
from .laws import Fixed, Law, exact_or_float, fixed
from .model import Model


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


def probabilities(model: Model, p: Any = None, q: Any = None, t: Any = None) -> Probabilities:
    """Return every component's probabilities, with `p` or `q` laid over the model's data."""
    side, given = _one_side(p, q)
    if given is not None and _as_mapping(given) is None:
        whole = _for_all(model, given, side)
        kind = exact_or_float([whole.p])
        shape = (*np.shape(whole.p)[:-1], len(model.components))
        p, q = (np.broadcast_to(np.asarray(x, kind), shape) for x in (whole.p, whole.q))
        return Probabilities(p, q)
    laws = {**model.laws, **_given_laws(model, given, side)}
    if len(laws) < len(model.components):
        missing = brief_list(name for name in model.components if name not in laws)
        raise ModelError(f"no probability for component {missing}; give p or q")
    times = None if t is None else np.asarray(t, np.float64)
    return _stacked(model, [laws[name].at(times) for name in model.components])


def with_data(model: Model, p: Any = None, q: Any = None) -> Model:
    """Return `model` with `p` or `q` laid over its data."""
    side, given = _one_side(p, q)
    return replace(model, laws={**model.laws, **_given_laws(model, given, side)})


def _one_side(p: Any, q: Any) -> tuple[str, Any]:
    if p is not None and q is not None:
        raise ModelError("give p or q, not both")
    return ("p", p) if q is None else ("q", q)


def _as_mapping(given: Any) -> Mapping[Name, Any] | None:
    """Return `given` as a mapping if it has names, as a pandas Series or DataFrame does."""
    if isinstance(given, Mapping):
        return given
    return dict(given.items()) if hasattr(given, "items") else None


def _given_laws(model: Model, given: Any, side: str) -> dict[Name, Law]:
    if given is None:
        return {}
    names = model.components
    if (mapping := _as_mapping(given)) is not None:
        return {
            names[place]: fixed(value, side, f"component {names[place]!r}")
            for place, value in model.by_index(mapping).items()
        }
    whole = _for_all(model, given, side)
    if np.ndim(whole.p) == 0:
        return dict.fromkeys(names, whole)
    shape = (*whole.p.shape[:-1], len(names))
    p, q = (np.moveaxis(np.broadcast_to(x, shape), -1, 0) for x in (whole.p, whole.q))
    return dict(
        zip(names, map(Fixed, *((p.tolist(), q.tolist()) if p.ndim == 1 else (p, q))), strict=True)
    )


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
    if np.shape(whole.p)[-1:] not in ((), (1,), (n,)):
        raise ModelError(
            f"the last axis of {side} has {whole.p.shape[-1]} values, but the system has {n} "
            f"components; for several common values, pass {side}[:, None]"
        )
    return whole


def _stacked(model: Model, pairs: list[tuple[Any, Any]]) -> Probabilities:
    kind = exact_or_float(p for p, _ in pairs)
    shape: tuple[int, ...] = ()
    for name, (p, _) in zip(model.components, pairs, strict=True):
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
    both = np.empty((2, *shape, len(pairs)), kind)
    for place, (p, q) in enumerate(pairs):
        both[0, ..., place], both[1, ..., place] = p, q
    return Probabilities(both[0], both[1])
