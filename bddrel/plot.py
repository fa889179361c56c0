"""Curves and charts, on Matplotlib (the extra ``bddrel[plot]``).

Each function draws on the axes `ax`, or on a new figure, and returns the axes.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._base.display import printable
from ._base.errors import ModelError
from ._base.extras import require
from ._base.figures import number_text
from ._base.limits import limited
from ._base.names import suggestion
from ._model.data import timing
from ._model.formula import Op
from ._model.symbols import has_symbols
from ._structure.derived import joining
from ._system.system import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["bounds", "importance", "over_time", "redundancy", "reliability", "uncertainty"]

_MEASURES = {
    "birnbaum": "Birnbaum importance",
    "criticality": "Criticality importance",
    "diagnostic": "Diagnostic importance",
    "fussell_vesely": "Fussell–Vesely importance",
    "raw": "Risk achievement worth",
    "rrw": "Risk reduction worth",
    "improvement": "Improvement potential",
}
_COMMON_P = "Component reliability p"
_LONGEST_NAME = 40


@limited
def reliability(systems: Any, p: Any = None, *, ax: Axes | None = None) -> Axes:
    """Plot h(p), the reliability when every component works with probability p.

    Parameters
    ----------
    systems : System, list of systems, or mapping from label to system
    p : array_like, optional
        The values of p. By default, 0 to 1.
    ax : matplotlib.axes.Axes, optional

    Raises
    ------
    ModelError
        If something that is given is no system.
    ImportError
        If Matplotlib is not installed.

    See Also
    --------
    over_time : Against time, from lifetimes.
    System.polynomial : The same curve as a formula.

    Examples
    --------
    >>> import bddrel as br
    >>> ax = br.plot.reliability({"pair": br.parallel(1, 2), "vote": br.k_out_of_n(2, 1, 2, 3)})
    >>> [line.get_label() for line in ax.lines]
    ['pair', 'vote']
    """
    grid = _grid(p, 201)
    curves = [(label, system.reliability(grid[:, None])) for label, system in _labelled(systems)]
    return _curves(ax, grid, curves, _COMMON_P, "System reliability h(p)")


@limited
def redundancy(
    system: System, p: Any = None, *, connection: str = "parallel", ax: Axes | None = None
) -> Axes:
    """Plot h(p) beside the system with every component doubled, and the whole system doubled.

    Parameters
    ----------
    system : System
    p : array_like, optional
        The values of the common p. By default, 0 to 1.
    connection : {"parallel", "series"}
        How the copies are joined. The two curves are h(p ∐ p) and h(p) ∐ h(p), or h(p²) and h(p)².
    ax : matplotlib.axes.Axes, optional

    Raises
    ------
    ModelError
        If `connection` is neither "parallel" nor "series".
    ImportError
        If Matplotlib is not installed.

    See Also
    --------
    System.with_redundancy

    Examples
    --------
    >>> import bddrel as br
    >>> ax = br.plot.redundancy(br.series("a", "b"), [0.5])
    >>> [float(line.get_ydata()[0]) for line in ax.lines]
    [0.5625, 0.4375, 0.25]
    """
    grid = _grid(p, 201)
    in_series = joining(connection) is Op.AND
    how = " in series" * in_series

    def doubled(chance: Any) -> Any:
        return chance * (chance if in_series else 2 - chance)

    plain = _checked(system).reliability(grid[:, None])
    curves = [
        (f"Every component doubled{how}", system.reliability(doubled(grid)[:, None])),
        (f"Whole system doubled{how}", doubled(plain)),
        ("No redundancy", plain),
    ]
    return _curves(ax, grid, curves, _COMMON_P, "System reliability")


@limited
def bounds(
    system: System,
    p: Any = None,
    *,
    method: str | Iterable[str] = ("esary-proschan", "min-max"),
    ax: Axes | None = None,
) -> Axes:
    """Plot lower and upper bounds against the exact h(p).

    Parameters
    ----------
    system : System
    p : array_like, optional
        The values of the common p. By default, 0 to 1.
    method : str or list of str
        Methods of `System.bounds`.
    ax : matplotlib.axes.Axes, optional

    Raises
    ------
    ModelError
        If the system is not monotone.

    See Also
    --------
    System.bounds

    Examples
    --------
    >>> import bddrel as br
    >>> len(br.plot.bounds(br.k_out_of_n(2, 1, 2, 3), method="sum").lines)
    3
    """
    grid = _grid(p, 101)
    exact = _checked(system).reliability(grid[:, None])
    methods = [method] if isinstance(method, str) else list(method)
    found = [system.bounds(grid[:, None], method=name) for name in methods]
    ax = _axes(ax)
    ax.plot(grid, exact, color="black", linewidth=2, label="exact", zorder=3)
    for name, interval in zip(methods, found, strict=True):
        [line] = ax.plot(grid, interval.lower, "--", linewidth=1.2, label=f"{name} bounds")
        ax.plot(grid, interval.upper, "--", linewidth=1.2, color=line.get_color())
        ax.fill_between(grid, interval.lower, interval.upper, color=line.get_color(), alpha=0.12)
    return _finished(ax, _COMMON_P, "System reliability h(p)")


@limited
def over_time(systems: Any, t: Any, *, unreliability: bool = False, ax: Axes | None = None) -> Axes:
    """Plot reliability against time, from the systems' lifetimes.

    With repairable components the curve is availability, and the axis says so.

    Parameters
    ----------
    systems : System, list of systems, or mapping from label to system
    t : float or array_like
        The times, or the last of them to start from 0.
    unreliability : bool, default False
        Plot the probability of having failed, on a logarithmic axis.
    ax : matplotlib.axes.Axes, optional

    Raises
    ------
    ModelError
        If a component has no data.

    See Also
    --------
    System.reliability, System.mttf

    Examples
    --------
    >>> import bddrel as br
    >>> system = br.parallel("a", "b").with_data(lifetimes=br.Exponential(1e-3))
    >>> br.plot.over_time(system, 5000).get_ylabel()
    'Reliability'
    """
    times = _numbers(t, "t")
    times = np.linspace(0, times.item(), 201) if times.ndim == 0 else times
    labelled = _labelled(systems)
    measure = System.unreliability if unreliability else System.reliability
    curves = [(label, np.broadcast_to(measure(s, t=times), times.shape)) for label, s in labelled]
    repaired = [timing(system._model).availability for _, system in labelled]
    words = {"availability" if on else "reliability" for on in repaired}
    title = " or ".join(f"un{word}" if unreliability else word for word in sorted(words))
    ax = _curves(ax, times, curves, "Time", title.capitalize())
    if unreliability and any(values.any() for _, values in curves):
        ax.set_yscale("log", nonpositive="mask")
    return ax


@limited
def importance(
    source: Any,
    p: Any = None,
    *,
    q: Any = None,
    t: Any = None,
    measure: str = "birnbaum",
    top: int | None = 20,
    ax: Axes | None = None,
) -> Axes:
    """Plot a bar for each of the most important components.

    Parameters
    ----------
    source : System, or the result of `System.importance`
    p, q, t : optional
        For a system, as for `System.reliability`.
    measure : str, default "birnbaum"
        Or "criticality", "diagnostic", "fussell_vesely", "raw", "rrw" or "improvement".
    top : int or None, default 20
        How many components to show, or None for all. The axis says if there are more.
    ax : matplotlib.axes.Axes, optional

    Raises
    ------
    ModelError
        For an unknown measure, or a batch of probabilities.

    See Also
    --------
    System.importance : The formula of each measure.

    Examples
    --------
    >>> import bddrel as br
    >>> ax = br.plot.importance(br.parse("a & (b | c)"), 0.5)
    >>> [float(bar.get_width()) for bar in ax.patches]
    [0.75, 0.25, 0.25]
    """
    if measure not in _MEASURES:
        raise ModelError(
            f"there is no importance measure {measure!r}{suggestion(measure, _MEASURES)}"
        )
    if top is not None and not (hasattr(top, "__index__") and top > 0):
        raise ModelError(f"top must be a positive whole number or None, not {top!r}")
    if isinstance(source, System):
        source = source.importance(p, q=q, t=t)
    elif not hasattr(source, "birnbaum") or any(value is not None for value in (p, q, t)):
        raise ModelError("give a system with its probabilities, or an importance table alone")
    column = getattr(source, measure)
    if has_symbols(list(column.values())):
        raise ModelError("importance bars need numbers, not SymPy expressions")
    if any(np.ndim(value) for value in column.values()):
        raise ModelError("importance bars need one probability for each component, not a batch")
    values = {name: float(value) for name, value in column.items()}
    names = sorted(values, key=lambda name: (math.isnan(values[name]), -abs(values[name])))[:top]
    shown = [values[name] for name in names]

    ax = _axes(ax, (6.4, max(2.2, 1 + 0.26 * len(names))))
    bars = ax.barh(range(len(names)), [x if math.isfinite(x) else 0 for x in shown])
    ax.bar_label(bars, [number_text(x, 3) for x in shown], padding=3, fontsize="small")
    ax.set_yticks(range(len(names)), [_plain(name) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.margins(x=0.16)
    of_all = f" (largest {len(names):,} of {len(values):,})" if len(names) < len(values) else ""
    ax.set_xlabel(_MEASURES[measure] + of_all)
    return ax


def uncertainty(result: Any, *, bins: int = 50, ax: Axes | None = None) -> Axes:
    """Plot the histogram of sampled unreliabilities, with their mean and 5% and 95% quantiles.

    The axis is logarithmic if the samples are positive and span more than a factor of 30.

    Parameters
    ----------
    result : the result of `System.uncertainty`
    bins : int, default 50
    ax : matplotlib.axes.Axes, optional

    Raises
    ------
    ModelError
        If `result` does not come from `System.uncertainty`.
    ImportError
        If Matplotlib is not installed.

    See Also
    --------
    System.uncertainty

    Examples
    --------
    >>> import bddrel as br
    >>> from scipy import stats
    >>> result = br.component("a").uncertainty({"a": stats.beta(2, 50)}, samples=200, seed=1)
    >>> int(sum(bar.get_height() for bar in br.plot.uncertainty(result).patches))
    200
    """
    if not hasattr(result, "samples"):
        raise ModelError(f"expected the result of System.uncertainty, not {result!r}")
    samples = np.asarray(result.samples, float)
    least, most = samples.min(), samples.max()
    ax = _axes(ax)
    if 0 < 30 * least < most:
        edges = np.geomspace(least, most, bins + 1)
        ax.set_xscale("log")
    else:
        spare = 0 if most - least > 1e-9 * most else 0.05 * most or 1e-3
        edges = np.linspace(least - spare, most + spare, bins + 1)
    ax.hist(samples, edges.tolist(), alpha=0.75)
    ax.axvline(result.mean, color="black", label=f"mean {number_text(result.mean, 3)}")
    for share, dashes in ((0.05, ":"), (0.95, "--")):
        value = result.quantile(share)
        label = f"{share:.0%} quantile {number_text(value, 3)}"
        ax.axvline(value, color="black", linestyle=dashes, label=label)
    return _finished(ax, "Unreliability", "Samples")


def _axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")
    return ax


def _curves(ax: Axes | None, x: Any, curves: list[tuple[str, Any]], *titles: str) -> Axes:
    ax = _axes(ax)
    for label, y in curves:
        ax.plot(x, y, label=label)
    return _finished(ax, *titles)


def _finished(ax: Axes, x_title: str, y_title: str) -> Axes:
    ax.set(xlabel=x_title, ylabel=y_title)
    ax.grid(alpha=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax


def _labelled(systems: Any) -> list[tuple[str, System]]:
    if isinstance(systems, Mapping):
        return [(_plain(label), _checked(system)) for label, system in systems.items()]
    if isinstance(systems, str) or not isinstance(systems, Iterable):
        return [(_plain(_checked(systems).name or ""), _checked(systems))]
    return [(_plain(_checked(s).name or f"system {i}"), s) for i, s in enumerate(systems, 1)]


def _checked(system: Any) -> System:
    if not isinstance(system, System):
        raise ModelError(f"expected a System, not {system!r}")
    return system


def _plain(name: object) -> str:
    """Return a user's text in a form that Matplotlib neither reads as mathematics nor hides."""
    text = printable(name)
    if len(text) > _LONGEST_NAME:
        text = f"{text[: _LONGEST_NAME // 2]}…{text[1 - _LONGEST_NAME // 2 :]}"
    return " " * text.startswith("_") + text.replace("$", r"\$")


def _grid(p: Any, count: int) -> Any:
    return np.linspace(0, 1, count) if p is None else np.atleast_1d(_numbers(p, "p"))


def _numbers(values: Any, what: str) -> Any:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        array = None
    if array is None or array.ndim > 1:
        raise ModelError(f"{what} must be a number or a list of numbers, not {values!r}")
    return array
