"""The `System` class."""

from .checking import Checking
from .engineering import Engineering
from .logic import Logic
from .pictures import Pictures
from .probability import Probability
from .saving import Saving
from .theory import Theory


class System(Theory, Checking, Engineering, Pictures, Saving, Probability, Logic):
    """A set of components and a structure function that says when they make the system work.

    A system is an immutable value: it compiles on first need, once; it pickles; and threads may
    share it. Make one with `parse`, `series`, `load` or their like, and combine systems with
    ``&``, ``|``, ``^`` and ``~``.

    Examples
    --------
    >>> import bddrel as br
    >>> system = br.component("a") & br.parallel("b", "c")
    >>> system.reliability(0.5)
    0.375
    """

    __module__ = "bddrel"
