"""The exceptions that bddrel raises."""


class BddrelError(Exception):
    """The root of every error that bddrel raises on purpose.

    Examples
    --------
    >>> import bddrel as br
    >>> issubclass(br.ModelError, br.BddrelError), issubclass(br.LimitError, br.BddrelError)
    (True, True)
    """

    __module__ = "bddrel"


class ModelError(BddrelError, ValueError):
    """Bad input. The message names the place and the cause.

    Examples
    --------
    >>> import bddrel as br
    >>> br.component("pump").reliability({"pump": 1.5})
    Traceback (most recent call last):
    bddrel.ModelError: p of component 'pump' is 1.5, outside [0, 1]
    """

    __module__ = "bddrel"


class LimitError(BddrelError):
    """Time, memory or a stated size ran out. The message says what to try.

    Examples
    --------
    >>> import bddrel as br
    >>> try:
    ...     with br.options(memory_limit=1000):
    ...         br.k_out_of_n(5000, range(10_000)).reliability(0.5)
    ... except br.LimitError:
    ...     print("too large for that limit")
    too large for that limit
    """

    __module__ = "bddrel"


class OutOfMemoryError(LimitError):
    """The limit that ran out was the one on memory."""
