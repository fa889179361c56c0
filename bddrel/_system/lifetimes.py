"""The methods of `System` for measures over time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._base.limits import limited
from .core import Core

if TYPE_CHECKING:
    from .._lifetime.measures import LifeMeasures
    from .._lifetime.unavailability import Unavailability


class OverTime(Core):
    """The methods of `System` for components with lifetimes."""

    def _over_time(self, what: str) -> LifeMeasures:
        from .._lifetime.measures import LifeMeasures

        return LifeMeasures(self._model, self._structure, what)

    def _unavailability(self) -> Unavailability:
        from .._lifetime.unavailability import Unavailability

        return Unavailability(self._model, self._structure)

    @limited
    def mttf(self) -> float:
        """Return the mean time to failure: the integral of the reliability over all time.

        It is infinite if the system may work for ever. A system that is not monotone, or whose
        components are repaired, is refused, since the integral would not be its mean life.

        Raises
        ------
        LimitError
            If a tail is so long that floats cannot follow it.

        See Also
        --------
        hazard, failure_frequency

        Examples
        --------
        >>> import bddrel as br
        >>> round(br.parallel("a", "b").with_data(lifetimes=br.Exponential(0.001)).mttf(), 6)
        1500.0
        """
        return self._over_time("mttf").mttf()

    @limited
    def hazard(self, t: Any) -> Any:
        """Return the failure rate at time `t` given survival until then, −R′(t) / R(t).

        It is refused where `mttf` is, and NaN at a time that the system cannot survive. Where a
        density is infinite, as at the start of a Weibull lifetime of shape below 1, it is the limit
        from the right.

        Parameters
        ----------
        t : float or array_like

        Raises
        ------
        ModelError
            If the system is not monotone, or a component has no data or is repaired.

        See Also
        --------
        mttf
        failure_frequency : For a system whose components are repaired.

        Examples
        --------
        >>> import bddrel as br
        >>> round(br.series("a", "b").with_data(lifetimes=br.Exponential(0.001)).hazard(50), 9)
        0.002
        """
        return self._over_time("hazard").hazard(t)

    @limited
    def failure_frequency(self, t: Any) -> Any:
        """Return the expected number of system failures per unit of time, at time `t`.

        This is the sum over components of Birnbaum importance times failure intensity. Without
        repair it is the density of the system's lifetime. The system must be monotone.

        Parameters
        ----------
        t : float or array_like
            Infinity gives the steady state.

        Raises
        ------
        ModelError
            If the system is not monotone, a component has no data, or a time is negative.

        See Also
        --------
        mean_failure_frequency, hazard

        Examples
        --------
        >>> import bddrel as br
        >>> pump = br.component("pump").with_data(lifetimes=br.Repairable(1, 3))
        >>> pump.failure_frequency(float("inf"))
        0.75
        """
        return self._over_time("failure_frequency").failure_frequency(t)

    @limited
    def mean_unavailability(self, t: Any) -> Any:
        """Return the mean of `unreliability` from time 0 to `t`: PFDavg, for a safety function.

        It takes any system and any mix of laws, and is integrated piece by piece between tests.

        Parameters
        ----------
        t : float or array_like
            Infinity gives the mean in the long run.

        Raises
        ------
        LimitError
            If there are more than a million tests up to `t`.

        See Also
        --------
        ProofTested, mean_failure_frequency

        Examples
        --------
        >>> import bddrel as br
        >>> pair = br.parallel("a", "b").with_data(lifetimes=br.ProofTested(1e-5, 4380))
        >>> round(pair.mean_unavailability(8760), 9)
        0.000618896
        """
        return self._unavailability().mean(t)

    @limited
    def mean_failure_frequency(self, t: Any) -> Any:
        """Return the mean of `failure_frequency` from time 0 to `t`: PFH, for a safety function.

        It is the expected number of system failures after time 0, divided by `t`. The system must
        be monotone.

        Parameters
        ----------
        t : float or array_like
            Infinity gives the mean in the long run.

        Raises
        ------
        ModelError
            If the system is not monotone, a component has no data, or a time is negative.

        See Also
        --------
        ProofTested, mean_unavailability

        Examples
        --------
        >>> import bddrel as br
        >>> pair = br.parallel("a", "b").with_data(lifetimes=br.ProofTested(1e-5, 4380))
        >>> round(pair.mean_failure_frequency(8760), 12)
        4.19297e-07
        """
        return self._over_time("mean_failure_frequency").mean_failure_frequency(t)
