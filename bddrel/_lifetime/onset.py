"""The failure frequency at an instant where densities are infinite, as its limit from the right.

There a component adds infinity times its importance, which may be 0. Just after such an instant,
its q has grown as a power of the time since. So the frequency is found at two delays far smaller
than any float, and is seen to fall to 0, to grow without bound, or to stay.
"""

import decimal
import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._base.kernels import Array
from .._bdd.conditionals import conditionals
from .._bdd.diagram import Diagram
from .._distributions.laws import Law
from .._distributions.lifetimes import just_after

_DECADES = 1000, 2000
_DIGITS = 2400  # so that a difference keeps the terms that are as small as the shorter delay


class Onset(NamedTuple):
    """A growth of q by `size` · delay ^ `power`."""

    size: float
    power: Fraction


def onset_of(law: Law, t: float) -> Onset:
    """Fit a power to the failure rate just after `t`."""
    times = just_after(t)
    delays = times - t
    rates = law.intensity(times) / law.at(times)[0] * law.at(np.array(t))[0]
    if not rates.all():  # as for a common cause whose factor is 0
        return Onset(0.0, Fraction(1))
    fitted = 1 + math.log(rates[0] / rates[1]) / math.log(delays[0] / delays[1])
    # Whether powers add up to exactly 1 decides the limit, so recover the fraction that was meant.
    power = Fraction(fitted).limit_denominator(1000)
    if not math.isclose(power, fitted, rel_tol=1e-6):
        power = Fraction(fitted)
    return Onset(float(rates[1] * delays[1] ** float(1 - power) / float(power)), power)


def frequency_at_onset(diagram: Diagram, p: Array, q: Array, onsets: Mapping[int, Onset]) -> float:
    """Return what the components with `onsets`, by their place, add to the failure frequency."""
    context = decimal.Context(prec=_DIGITS, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    with decimal.localcontext(context):
        longer, shorter = (_frequency(diagram, p, q, onsets, decades) for decades in _DECADES)
        if shorter < Decimal("1e-330") or shorter < longer / 2:
            return 0.0
        return math.inf if shorter > 2 * longer else float(shorter)


def _frequency(
    diagram: Diagram, p: Array, q: Array, onsets: Mapping[int, Onset], decades: int
) -> Decimal:
    # Each pair must add up to exactly 1, or its rounding would swamp the small terms.
    failed = [Decimal(y) if y <= x else 1 - Decimal(x) for x, y in zip(p, q, strict=True)]
    rates = {}
    for place, (size, power) in onsets.items():
        whole, part = divmod(-decades * power, 1)
        growth = Decimal(size * 10 ** float(part)).scaleb(whole)
        failed[place] += growth
        rates[place] = (Decimal(float(power)) * growth).scaleb(decades)
    q = np.array(failed, object)
    birnbaum = conditionals(diagram, 1 - q, q).birnbaum
    return sum((birnbaum[place] * rate for place, rate in rates.items()), Decimal(0))
