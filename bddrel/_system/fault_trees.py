"""Writing a fault tree in Python."""

from __future__ import annotations

from typing import Any

from .._base.errors import ModelError, naming, prefixed
from .._base.names import Name, as_name
from .._distributions.laws import Law
from .._model.combine import Event
from .._model.fault_gates import fault_gate
from .._model.formula import ONE_INPUT
from .._model.leaves import House, truth_of
from .._model.model import Model
from .._model.symbols import law_of
from .building import sources
from .system import System


def event(
    name: Name, q: Any = None, *, p: Any = None, lifetime: Any = None, label: str | None = None
) -> System:
    """Return a basic event: the system of one component, with its data.

    Parameters
    ----------
    name : str, int or tuple of those
    q : number or array_like, optional
        The probability that the event has occurred, so that the component has failed.
    p, lifetime : optional
        In place of `q`: the probability of working, or a lifetime as for `System.with_data`.
    label : str, optional
        A description, for pictures and reports.

    Raises
    ------
    ModelError
        If more than one of `q`, `p` and `lifetime` is given, or a value is no probability.

    See Also
    --------
    gate, house_event

    Examples
    --------
    >>> import bddrel as br
    >>> br.event("pump", 0.01, label="The pump fails to start").unreliability()
    0.01
    """
    name = as_name(name)
    owner = f"event {name!r}"
    if (q is not None) + (p is not None) + (lifetime is not None) > 1:
        raise ModelError(f"{owner}: give only one of q, p and lifetime")
    law: Law | None = None
    if lifetime is not None:
        from .._distributions.lifetimes import as_lifetime

        with naming(owner):
            law = as_lifetime(lifetime)
    elif isinstance(q, Law) or hasattr(q, "cdf"):
        raise ModelError(f"{owner}: q must be a number", "give a lifetime as lifetime=")
    elif q is not None or p is not None:
        law = law_of(p, "p", owner) if q is None else law_of(q, "q", owner)
    return System(Event(name, law, _label(label, owner)))


def house_event(name: str, occurs: bool = False, *, label: str | None = None) -> System:
    """Return a house event: a switch in a fault tree, which is no component.

    Parameters
    ----------
    name : str
    occurs : bool, default False
    label : str, optional

    Raises
    ------
    ModelError
        If the name is no string, or `occurs` is neither true nor false.

    See Also
    --------
    System.with_house_events

    Examples
    --------
    >>> import bddrel as br
    >>> train = br.gate("train", "or", br.event("pump", 0.25), br.house_event("overhaul"))
    >>> train.unreliability(), train.with_house_events({"overhaul": True}).unreliability()
    (0.25, 1.0)
    """
    name = _text_name(name, "house event")
    house = House(name, truth_of(occurs, name), _label(label, f"house event {name!r}"))
    return System(Model((), ONE_INPUT, leaves=(house,)))


def gate(
    name: str, kind: str, *inputs: Any, k: int | None = None, label: str | None = None
) -> System:
    """Return a gate of a fault tree: the system that has failed when the gate's event occurs.

    Parameters
    ----------
    name : str
    kind : {"and", "or", "atleast", "not", "xor"}
        In the logic of **faults**: an "and" gate fails when all its inputs have failed.
    *inputs : System or name
        Or one list of them. A name is a component without data.
    k : int, optional
        For "atleast", how many inputs must fail.
    label : str, optional

    Raises
    ------
    ModelError
        If the inputs do not suit the kind, or two different things under the gate have one name.
        In a large tree, such a clash is found when the system is first used.

    See Also
    --------
    event, house_event, System.gates, System.gate_probabilities

    Examples
    --------
    >>> import bddrel as br
    >>> pumps = br.gate("no-pump", "and", br.event("a", 0.5), br.event("b", 0.5))
    >>> br.gate("no-flow", "or", pumps, br.event("valve", 0.5)).unreliability()
    0.625
    """
    name = _text_name(name, "gate")
    owner = f"gate {name!r}"
    try:
        parts = sources(inputs)
    except ModelError as error:
        raise prefixed(error, f"{owner}: ") from None
    return System(fault_gate(name, kind, parts, k, _label(label, owner)))


def _text_name(name: object, kind: str) -> str:
    if not isinstance(name, str) or not name.strip():
        raise ModelError(f"the name of a {kind} must be a string that is not blank, not {name!r}")
    return str.__str__(name)


def _label(label: object, owner: str) -> str | None:
    if not isinstance(label, str | None):
        raise ModelError(f"{owner}: the label must be a string, not {label!r}")
    return label or None
