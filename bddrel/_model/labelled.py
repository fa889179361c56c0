"""Labelled data: every mapping, Series and DataFrame is matched to the components here, by name."""

import itertools
import numbers
from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint
from .._base.names import Name, brief_list
from .._distributions.laws import Law
from .model import Model

_MAX_AXES = 32
_USE_EVALUATE = "for a vector of states, use evaluate"


class Aligned(NamedTuple):
    """Values by component index. If any were Series, all now follow the labels `index`."""

    values: dict[int, Any]
    index: Any = None


def aligned(model: Model, given: Any, what: str, _axes: int = 0) -> Aligned | None:
    """Match whatever has labels to the components, or return None for data that has none.

    A list of labelled rows is a batch, and gives each component an array.
    """
    if _axes > _MAX_AXES:
        raise ModelError(f"{what} nests lists more than {_MAX_AXES} deep")
    if isinstance(given, np.ndarray | np.void) and given.dtype.names:
        given = {name: np.asarray(given)[name] for name in given.dtype.names}
    if isinstance(given, np.ndarray) and given.dtype.hasobject and given.ndim:
        given = given.tolist()
    if (fields := getattr(given, "_fields", ())) and all(name in model.places for name in fields):
        given = dict(zip(fields, given, strict=True))
    if hasattr(given, "items"):
        return _by_label(model, given, what)
    if not isinstance(given, list | tuple) or not any(map(_may_hold_labels, {*map(type, given)})):
        return None
    checkpoint()
    rows = [aligned(model, row, what, _axes + 1) for row in given]
    return _batch(model, rows, what) if any(rows) else None


def in_step(value: Any, index: Any, what: str) -> Any:
    """Return a Series in the order of `index`, which labels a batch; anything else as it is."""
    if index is None or not _is_pandas(value) or value.index.equals(index):
        return value
    own = value.index
    if not (own.is_unique and index.is_unique and len(own) == len(index) and own.isin(index).all()):
        raise ModelError(
            f"{what} has the index {brief_list(own, 3)}, which does not match the "
            f"{brief_list(index, 3)} of the other values",
            "align them first, or pass plain arrays",
        )
    return value.reindex(index)


def shared_cases(*data: Mapping[Name, Law]) -> Any:
    """Return the index of the Series that some laws came from, refusing any out of step."""
    first, shared = None, None
    for name, law in itertools.chain.from_iterable(laws.items() for laws in data):
        if (cases := getattr(law, "cases", None)) is None or cases is shared:
            continue
        if shared is None:
            first, shared = name, cases
        elif not cases.equals(shared):
            raise ModelError(
                f"the values for component {name!r} have the index {brief_list(cases, 3)}, but "
                f"those for {first!r} have {brief_list(shared, 3)}",
                "put both in one order, or give them in one call",
            )
    return shared


def states_of(model: Model, given: Any) -> Array:
    """Check one state or a batch of them, and return booleans shaped (..., n)."""
    names = model.components
    if isinstance(given, set | frozenset):
        raise ModelError("a state is a vector of 0 and 1; for a set of components, use works")
    try:
        if found := aligned(model, given, "the state"):
            if missing := [name for i, name in enumerate(names) if i not in found.values]:
                raise ModelError(f"no state for component {brief_list(missing)}")
            columns = [np.asarray(found.values[place]) for place in range(len(names))]
            given = np.stack(np.broadcast_arrays(*columns), axis=-1) if columns else []
        states = np.asarray(given)
    except ModelError:
        raise
    except ValueError:
        raise ModelError(f"every state needs {len(names)} values, but some differ") from None
    if np.ma.is_masked(given):
        raise ModelError("the state has masked entries")
    if states.shape[-1:] != (len(names),):
        raise ModelError(f"a state needs {len(names)} values, but the shape is {states.shape}")
    if states.dtype.kind in "biuf":
        valid = (states == 0) | (states == 1)
    else:
        valid = np.vectorize(_is_state, [bool])(states)
    if len(wrong := np.argwhere(~valid)):
        name, state = names[wrong[0, -1]], states.item(*wrong[0])
        raise ModelError(f"the state of component {name!r} must be 0 or 1, not {state!r}")
    return states.astype(bool)


def places_of(model: Model, names: Any) -> set[int]:
    """Return the indices of a set of components, refusing states that were given in its place."""
    if isinstance(names, Mapping) or hasattr(names, "columns"):
        raise ModelError(f"expected a set of components, not {names!r:.80}", _USE_EVALUATE)
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise ModelError(f"expected a set of components, not {names!r}")
    listed = names.tolist() if isinstance(names, np.ndarray) and names.ndim == 1 else list(names)
    if listed and not isinstance(names, Set) and all(map(_is_state, listed)):
        distinct_names = {x for x in listed if x in model.places and not isinstance(x, bool)}
        if len(distinct_names) < len(listed) > 1 or _is_pandas(names):
            raise ModelError(
                f"expected a set of components, but {brief_list(listed, 8)} look like states",
                _USE_EVALUATE,
            )
    return set(map(model.index, listed))


def looks_like_states(members: Any) -> bool:
    """Return whether what should list names is a vector or mapping of zeros and ones."""
    if isinstance(members, Mapping):
        return all(map(_is_state, members.values())) and not all(members.values())
    return all(map(_is_state, members)) and len(set(members)) < len(members)


def _is_state(value: object) -> bool:
    return isinstance(value, numbers.Real | np.bool_) and value in (0, 1)


def _is_pandas(value: object) -> bool:
    return hasattr(value, "reindex") and hasattr(value, "index")


def _may_hold_labels(kind: type) -> bool:
    return hasattr(kind, "items") or issubclass(kind, list | tuple | np.ndarray)


def _by_label(model: Model, given: Any, what: str) -> Aligned:
    is_turned = hasattr(given, "columns") and not any(name in model.places for name in given)
    if is_turned and _is_pandas(given) and any(name in model.places for name in given.index):
        raise ModelError(
            f"{what} has the components in its rows, but a DataFrame needs them in its columns",
            "pass one column, or transpose it",
        )
    values: dict[int, Any] = model.by_index(given)
    index = None
    for place, value in values.items():
        if hasattr(value, "items"):
            owner = f"{what} of component {model.components[place]!r}"
            if not _is_pandas(value) or value.ndim > 1:
                raise ModelError(f"{owner} must be a number, an array or a Series")
            index = value.index if index is None else index
            values[place] = in_step(value, index, owner).to_numpy()
    return Aligned(values, index)


def _batch(model: Model, rows: list[Aligned | None], what: str) -> Aligned:
    labelled = [row for row in rows if row]
    if len(labelled) < len(rows):
        raise ModelError(f"some rows of {what} have labels, and some have none")
    first = labelled[0]
    for row in labelled:
        if odd := row.values.keys() ^ first.values.keys():
            names = brief_list(model.components[place] for place in sorted(odd))
            raise ModelError(f"only some rows of {what} name component {names}")
        if row.index is not first.index and not (
            row.index is not None and row.index.equals(first.index)
        ):
            raise ModelError(f"the tables in {what} have different indexes", "align them first")
    try:  # within a row, a number stands beside every entry of an array
        wide = [_broadcast(row.values) for row in labelled]
    except ValueError:
        raise ModelError(f"{what} has rows of different lengths") from None
    return Aligned({place: [row[place] for row in wide] for place in first.values}, first.index)


def _broadcast(values: dict[int, Any]) -> dict[int, Any]:
    if not any(map(_may_hold_labels, {*map(type, values.values())})):
        return values
    return dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
