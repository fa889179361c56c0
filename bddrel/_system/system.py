"""The `System` class."""

from types import FunctionType

from .checking import Checking
from .core import Core
from .gates import Naming
from .logic import Logic
from .pictures import Pictures
from .probability import Probability
from .reporting import Reporting
from .saving import Saving
from .signatures import Signatures
from .theory import Theory


class System(Theory, Checking, Signatures, Pictures, Reporting, Saving, Probability, Naming, Logic):
    """A set of components and a structure function that says when they make the system work.

    A system is an immutable value: it compiles on first need, once; it pickles; and threads may
    share it. Make one with `parse`, `series`, `load` or their like, and combine systems with
    ``&``, ``|``, ``^`` and ``~``.

    See Also
    --------
    parse, gate, from_paths, from_network, load : Ways to make one.

    Examples
    --------
    >>> import bddrel as br
    >>> system = br.component("a") & br.parallel("b", "c")
    >>> system.reliability(0.5)
    0.375
    """

    __module__ = "bddrel"


def _present_as_its_own(system: type) -> None:
    """Name the inherited methods after `System`, which is the only class that users know."""
    for base in system.__mro__[1:-1]:
        for name, member in vars(base).items():
            method = getattr(member, "fget", getattr(member, "func", member))
            while isinstance(method, FunctionType):
                method.__qualname__ = f"System.{name}"
                for key, hint in method.__annotations__.items():
                    if hint in ("Core", Core, "Analysable"):
                        method.__annotations__[key] = "System"
                method = getattr(method, "__wrapped__", None)


_present_as_its_own(System)
