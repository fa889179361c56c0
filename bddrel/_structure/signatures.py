"""Exact measures that need no data: signatures, and importance for identical components."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint, reserve
from .._base.names import brief_list
from .._bdd.diagram import Diagram
from .._bdd.residues import inverses, primes_for, recovered, weighted_slopes
from .._bdd.states import check_size, counts_by_kind, working_state_counts
from .._model.model import Model
from .._probability.structure_function import StructureFunction


def require_one_failure(structure: StructureFunction, what: str) -> None:
    """Refuse a system unless it fails exactly once as its components fail one by one."""
    structure.require_monotone(what)
    if (root := structure.diagram.root) <= 1:
        raise ModelError(f"{what} is undefined for a system that {('never', 'always')[root]} works")


def signature(structure: StructureFunction) -> tuple[Fraction, ...]:
    """Return, for each k, the chance that the kth component failure fails the system."""
    check_size(structure.formula.n)
    require_one_failure(structure, "the signature")
    n, counts = structure.formula.n, working_state_counts(structure.diagram)
    survival = [Fraction(count, math.comb(n, j)) for j, count in enumerate(counts)]
    return tuple(survival[j] - survival[j - 1] for j in range(n, 0, -1))


def survival_signature(
    model: Model, structure: StructureFunction, types: Any
) -> dict[tuple[int, ...], Fraction]:
    """Return the chance that the system works, given how many components of each type do."""
    if not hasattr(types, "items"):
        raise ModelError(f"types must map each component to its type, not {types!r}")
    given: Mapping[int, Any] = model.by_index(types)
    if missing := [name for place, name in enumerate(model.components) if place not in given]:
        raise ModelError(f"no type for component {brief_list(missing)}")
    if not given:
        return {(): Fraction(structure.diagram.root)}
    try:
        numbers = {kind: number for number, kind in enumerate(sorted(set(given.values())))}
    except TypeError:
        raise ModelError("the types must sort: make them all strings, or all numbers") from None
    kinds = np.array([numbers[given[place]] for place in range(len(given))])
    counts = counts_by_kind(structure.diagram, kinds)
    ways = [[math.comb(size - 1, j) for j in range(size)] for size in counts.shape]
    table = {}
    for working, count in np.ndenumerate(counts):
        checkpoint()
        table[working] = Fraction(count, math.prod(map(list.__getitem__, ways, working)))
    return table


def structural_importance(diagram: Diagram) -> Array:
    """Return Birnbaum's measure at p = 1/2, as fractions."""
    power = max(len(diagram.relevant) - 1, 0)
    reserve(diagram.n * power, "exact structural importance")
    primes = primes_for(1 << power)
    return _fractions(diagram, (primes[:, None] + 1) // 2, 1, 1 << power, primes)


def barlow_proschan(structure: StructureFunction) -> Array:
    """Return the integral of Birnbaum's measure over a common p from 0 to 1, as fractions."""
    check_size(structure.formula.n)
    require_one_failure(structure, "Barlow-Proschan importance")
    n = len(structure.diagram.relevant)
    # The integrand has integer coefficients and a degree below n.
    denominator = math.lcm(*range(1, n + 1))
    primes = primes_for(denominator)
    points = np.tile(np.arange(n), (len(primes), 1))
    return _fractions(structure.diagram, points, _quadrature(n, primes).T, denominator, primes)


def _fractions(
    diagram: Diagram, points: Array, weights: Any, denominator: int, primes: Array
) -> Array:
    """Return weighted sums of derivatives, which are known to be multiples of 1 / `denominator`."""
    scale = np.array([[denominator % prime] for prime in primes.tolist()])
    slopes = weighted_slopes(diagram, points, weights * scale % primes[:, None], primes)
    fractions = []
    for numerator in recovered(slopes, primes):
        checkpoint()
        fractions.append(Fraction(numerator, denominator))
    return np.array(fractions, object)


def _quadrature(n: int, primes: Array) -> Array:
    """Return the weights, as [point, prime], that integrate over [0, 1] from values at 0..n-1.

    By Newton's series the integral is Σ Gₘ Δᵐf(0), with Gregory's coefficients Gₘ = ∫ C(p, m) dp.
    """
    inverse = inverses(n, primes)
    binomial, gregory, weights = np.zeros((3, n, len(primes)), np.int64)
    binomial[0] = 1
    for m in range(n):
        checkpoint()
        gregory[m] = (binomial * inverse[1:] % primes).sum(axis=0) % primes
        binomial = (np.roll(binomial, 1, axis=0) - m * binomial) % primes * inverse[m + 1] % primes
    for coefficient in gregory[::-1]:
        checkpoint()
        weights = (np.roll(weights, 1, axis=0) - weights) % primes
        weights[0] += coefficient
    return weights % primes
