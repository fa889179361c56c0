"""Laws of time that users give in Python: those built in, and any SciPy distribution."""

from __future__ import annotations

import copyreg
import math
import sys
from abc import abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._base.errors import Advice, ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint
from . import curves
from .jumps import around_hidden_mass
from .laws import Law, as_number

# Cumulative hazards from "hardly ever failed" to "hardly ever still working".
_EXPOSURES = np.array([1e-14, 1e-10, 1e-7, 1e-4, 1e-2, 0.1, 0.7, 2.0, 5.0, 12.0, 22.0, 34.0])
_FAR_TAIL = 1e-4  # below which a p that is found as 1 - q has too few digits
_LEAST_LOG_P = -1e9  # below which a difference of logarithms has too few digits
_TIMES_AT_ONCE = 256


class Lifetime(Law):
    """A law that has no value without a time."""

    @abstractmethod
    def _curve(self, t: Array) -> curves.Pair: ...

    def at(self, t: Array | None) -> curves.Pair:
        if t is None:
            steady = ", or t=float('inf') for the steady state" * isinstance(self, Repairable)
            raise ModelError("it has a lifetime", Advice(f"give the time t{steady}", "give --time"))
        with np.errstate(all="ignore"):
            return self._curve(t)

    @property
    def timed(self) -> bool:
        return True

    def _check(self, *positive: str) -> None:
        """Store each field as a float: above 0 if named here, and otherwise 0 or more.

        Only a repair may be infinitely quick.
        """
        for field in fields(self):  # type: ignore[arg-type]
            if field.default is None and getattr(self, field.name) is None:
                continue
            what = f"the {field.name.replace('_', ' ')} of {type(self).__name__}"
            value = float(as_number(getattr(self, field.name), what))
            instant = value == math.inf and field.name == "repair_rate"
            if not (0 <= value < math.inf or instant) or (value == 0 and field.name in positive):
                least = "above 0" if field.name in positive else "0 or more"
                raise ModelError(f"{what} is {value:g}, but must be finite and {least}")
            object.__setattr__(self, field.name, value)


@dataclass(frozen=True)
class Exponential(Lifetime):
    """A lifetime with a constant failure rate: p(t) = exp(−rate · t).

    Parameters
    ----------
    rate : float
        Failures per unit of time, 0 or more.

    Raises
    ------
    ModelError
        If the rate is negative or no number.

    See Also
    --------
    Weibull, Repairable, ProofTested, System.with_data

    Examples
    --------
    >>> import bddrel as br
    >>> pump = br.component("pump").with_data(lifetimes=br.Exponential(1e-3))
    >>> round(pump.reliability(t=1000), 6)
    0.367879
    """

    __module__ = "bddrel"

    rate: float

    def __post_init__(self) -> None:
        self._check()

    def _curve(self, t: Array) -> curves.Pair:
        return curves.exponential(self.rate, t)

    def intensity(self, t: Array) -> Any:
        return self.rate * self.at(t)[0]

    def tail(self, t: Array) -> curves.Pair:
        return -curves.exposure(self.rate, t), self.rate

    def landmarks(self) -> Array:
        return _EXPOSURES / self.rate if self.rate else np.empty(0)


@dataclass(frozen=True)
class Weibull(Lifetime):
    """A Weibull lifetime: p(t) = exp(−((t − shift) / scale) ^ shape).

    Parameters
    ----------
    shape : float
        Above 1 for wear, below 1 for early failures.
    scale : float
        The age by which 63% have failed.
    shift : float, default 0
        The time before which none fails.

    Raises
    ------
    ModelError
        If the shape or the scale is not positive.

    See Also
    --------
    Exponential, System.with_data

    Examples
    --------
    >>> import bddrel as br
    >>> bearing = br.component("bearing").with_data(lifetimes=br.Weibull(2, 1000))
    >>> round(bearing.reliability(t=500), 6)
    0.778801
    """

    __module__ = "bddrel"

    shape: float
    scale: float
    shift: float = 0.0

    def __post_init__(self) -> None:
        self._check("shape", "scale")

    def _curve(self, t: Array) -> curves.Pair:
        return curves.weibull(self.scale, self.shape, self.shift, t)

    def intensity(self, t: Array) -> Any:
        p = self.at(t)[0]
        return np.where(p > 0, self.tail(t)[1], 0.0) * p

    def tail(self, t: Array) -> curves.Pair:
        with np.errstate(all="ignore"):
            age = np.maximum(t - self.shift, 0.0) / self.scale
            rate = self.shape / self.scale * age ** (self.shape - 1)
            return -(age**self.shape), np.where(t < self.shift, 0.0, rate)

    def landmarks(self) -> Array:
        with np.errstate(over="ignore"):
            return np.append(self.shift, self.shift + self.scale * _EXPOSURES ** (1 / self.shape))


@dataclass(frozen=True)
class Repairable(Lifetime):
    """A component that fails and is repaired at constant rates. Its p(t) is an availability.

    Parameters
    ----------
    failure_rate, repair_rate : float
        Each per unit of time, 0 or more. An infinite repair rate is instant repair.
    initial_q : float, default 0
        The probability that it has failed at time 0.

    Raises
    ------
    ModelError
        If a rate is negative, or `initial_q` is no probability.

    See Also
    --------
    ProofTested : For failures that stay hidden.
    System.failure_frequency

    Examples
    --------
    >>> import bddrel as br
    >>> pump = br.component("pump").with_data(lifetimes=br.Repairable(1, 3))
    >>> pump.reliability(t=float("inf"))
    0.75
    """

    __module__ = "bddrel"

    failure_rate: float
    repair_rate: float
    initial_q: float = 0.0

    def __post_init__(self) -> None:
        self._check()
        if self.initial_q > 1:
            raise ModelError(f"the initial q of Repairable is {self.initial_q:g}, outside [0, 1]")

    def _curve(self, t: Array) -> curves.Pair:
        p, q = curves.repairable(self.initial_q, self.failure_rate, self.repair_rate, t)
        return np.minimum(p, 1.0), np.minimum(q, 1.0)

    @property
    def repaired(self) -> bool:
        return self.repair_rate > 0

    def intensity(self, t: Array) -> Any:
        return self.failure_rate * self.at(t)[0]

    def tail(self, t: Array) -> curves.Pair:
        if self.repaired:
            return super().tail(t)
        return np.log1p(-self.initial_q) - curves.exposure(self.failure_rate, t), self.failure_rate

    def landmarks(self) -> Array:
        both = self.failure_rate + self.repair_rate
        return _EXPOSURES / both if both else np.empty(0)


class Distribution(Lifetime):
    """A SciPy continuous distribution of the time to failure, frozen or new-style.

    Its mass below 0, if it has any, has failed from the start.
    """

    def __init__(self, source: Any) -> None:
        if not is_distribution(source):
            raise ModelError(
                "a lifetime must be Exponential, Weibull, Repairable, ProofTested or a SciPy "
                f"distribution with its parameters, not {source!r}"
                + ("; give a fixed probability as p or q" if np.isscalar(source) else "")
            )
        kinds = {kind.__name__ for kind in type(getattr(source, "dist", source)).__mro__}
        if kinds & {"rv_discrete", "DiscreteDistribution"}:
            raise ModelError("a lifetime must be a continuous distribution, not a discrete one")
        self.source = source
        middle = quantile(source, 0.5)
        if np.ndim(middle) or np.isnan(middle):
            raise ModelError("the distribution's parameters must be single numbers in their range")

    def _call(self, frozen: str, new_style: str, x: Array) -> Any:
        with np.errstate(all="ignore"):
            return getattr(self.source, frozen if hasattr(self.source, "ppf") else new_style)(x)

    def _curve(self, t: Array) -> curves.Pair:
        p, q = self._call("sf", "ccdf", t), self._call("cdf", "cdf", t)
        if np.any(far := (p < _FAR_TAIL) & (t < math.inf)) and self._loses_its_tail:
            p = np.array(p)
            p[far] = np.exp(self._log_mass_after(t[far]))
        if np.any(undefined := np.isnan(p + q)):
            raise ModelError(f"its distribution has no value at t = {t[undefined].flat[0]:g}")
        return p, q

    @cached_property
    def _loses_its_tail(self) -> bool:
        """Whether SciPy's p is in effect 1 - q, which lacks the far tail that the density has."""
        times = self._call("isf", "iccdf", np.array([_FAR_TAIL, 1.234e-11]))
        if self.source.support()[1] < math.inf or not np.all((times > 0) & (times < math.inf)):
            return False
        near, far = abs(self._call("sf", "ccdf", times) / np.exp(self._log_mass_after(times)) - 1)
        return bool(near < 1e-9 < far)

    def _log_mass_after(self, t: Array) -> Array:
        """Return the logarithm of the density's integral from each positive time on."""
        from scipy.integrate import tanhsinh

        def level(start: Array, growth: Any) -> Any:
            return self._call("logpdf", "logpdf", start * np.exp(growth)) + growth

        def density(steps: Array, start: Array, first: Array, step: Array) -> Array:
            value = np.exp(level(start, steps * step) - first)
            return np.where(np.isfinite(value), value, 0.0)

        parts = []
        for start in np.split(t, range(_TIMES_AT_ONCE, len(t), _TIMES_AT_ONCE)):
            checkpoint()
            with np.errstate(all="ignore"):
                first = level(start, 0.0)
                step = 1 / np.fmax((first - level(start, 1e-4)) / 1e-4, 1.0)  # of one e-fold
                args = (start, first, step)
                mass = tanhsinh(density, 0, math.inf, args=args, minlevel=5, maxlevel=7).integral
                parts.append(np.log(mass * step * start) + first)
        result: Array = np.fmax(np.concatenate(parts), -math.inf)
        return result

    def intensity(self, t: Array) -> Any:
        density = self._call("pdf", "pdf", t)
        if np.any(first := (t == self.source.support()[0]) & (density == 0)):
            density = np.where(first, self._first_density, density)
        return np.where(self.at(t)[0] > 0, density, 0.0)

    @cached_property
    def _first_density(self) -> float:
        """The limit at the start of the support, where SciPy gives 0 for many a distribution."""
        near, nearer = self._call("pdf", "pdf", just_after(float(self.source.support()[0])))
        if math.isclose(near, nearer, rel_tol=1e-6):
            return float(nearer)
        return math.inf if nearer > near else 0.0

    def tail(self, t: Array) -> curves.Pair:
        log_p = np.array(self._call("logsf", "logccdf", t))
        if np.any(log_p < math.log(_FAR_TAIL)) and self._loses_its_tail:
            log_p = np.array(np.log(self.at(t)[0]))
        log_density, end = self._call("logpdf", "logpdf", t), self.source.support()[1]
        underflowed = (log_p == -math.inf) | ((log_p > -746) & (log_p < -700))
        if np.any(far := underflowed & (log_density > _LEAST_LOG_P) & (end == math.inf)):
            log_p[far] = self._log_mass_after(np.asarray(t)[far])
        beyond = underflowed & (log_density <= _LEAST_LOG_P)  # where its size alone is of use
        log_p = np.where(beyond, log_density, log_p)
        known = (log_p > _LEAST_LOG_P) & ((log_density > -math.inf) | (log_p > -700))
        rate = np.where(known, np.exp(log_density - log_p), np.nan)
        return log_p, np.where((t >= end) & (t < math.inf), 0.0, rate)

    @cached_property
    def _quantiles(self) -> Array:
        p, q = curves.decay(_EXPOSURES)
        early, late = quantile(self.source, q[q < p]), self._call("isf", "iccdf", p[q >= p])
        return np.concatenate([early, late, self.source.support()])

    def landmarks(self) -> Array:
        return self._landmarks

    @cached_property
    def _landmarks(self) -> Array:
        times = np.unique(self._quantiles[(self._quantiles >= 0) & (self._quantiles < np.inf)])
        kind = type(getattr(self.source, "dist", self.source))
        if kind.__module__.startswith("scipy.") and kind.__name__.endswith("_gen"):
            return times  # no named distribution has a peak or a gap between its quantiles
        cdf, pdf = (partial(self._call, name, name) for name in ("cdf", "pdf"))
        return np.union1d(times, around_hidden_mass(times[times > 0], cdf, pdf))

    def __getstate__(self) -> object:
        mend_pickling()
        return vars(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Distribution):
            return NotImplemented
        first, second = (type(getattr(d.source, "dist", d.source)) for d in (self, other))
        return first is second and np.array_equal(self._quantiles, other._quantiles, equal_nan=True)

    def __hash__(self) -> int:
        return hash(self._quantiles.tobytes())

    def __repr__(self) -> str:
        return f"Distribution({self.source!r})"


def just_after(t: float) -> Array:
    """Return a time very soon after `t`, and one far sooner still."""
    return t + t * np.array([2.0**-40, 2.0**-50]) if t else np.array([1e-100, 1e-200])


def is_distribution(value: object) -> bool:
    """Return whether `value` is a SciPy distribution that needs no more parameters."""
    if isinstance(value, type) or getattr(value, "numargs", None):
        return False
    return hasattr(value, "ppf") or hasattr(value, "icdf")


def quantile(distribution: Any, level: Any) -> Any:
    """Return the quantiles of a SciPy distribution of either style."""
    with np.errstate(all="ignore"):
        return distribution.ppf(level) if hasattr(distribution, "ppf") else distribution.icdf(level)


def mend_pickling() -> None:
    """Make SciPy's `Normal` pickle as itself. Left alone, it comes back as the standard normal."""
    if (normal := getattr(sys.modules.get("scipy.stats"), "Normal", None)) is not None:
        copyreg.pickle(normal, lambda x: (object.__new__, (type(x),), vars(x)))


def as_lifetime(value: object) -> Law:
    """Return what a user gave as a lifetime, as a law."""
    return value if isinstance(value, Law) else Distribution(value)
