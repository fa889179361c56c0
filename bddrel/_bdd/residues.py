"""Exact sweeps at the speed of floats: modulo several primes, joined by Chinese remaindering.

The reliability function has integer coefficients, so it can be evaluated modulo a prime at any
integer p. The primes are below 2^26, so that a product of two residues is exact in a float.
"""

import functools
import math

import numpy as np

from .._base.errors import LimitError
from .._base.kernels import Array, Kernel, inlined
from .._base.limits import checkpoint, report, reserve
from .._base.parallel import on_all_cores
from .diagram import Diagram
from .probability import slot_plan

MAX_STEPS = 4e12
_CEILING = 1 << 26
_LANES = 32
_REVERSE_LANES = 16  # fewer, since the reverse sweep keeps two values for every node
_STEPS_PER_JOB = 1 << 25


def primes_for(bound: int) -> Array:
    """Return enough primes to recover any integer whose size is at most `bound`."""
    count = (bound.bit_length() + 1) // 25 + 1
    return _largest_primes(1 << count.bit_length())[:count]


@functools.cache
def _largest_primes(count: int) -> Array:
    start = _CEILING - 32 * count - 256
    sieve = np.ones(_CEILING - start, bool)
    for divisor in (2, *range(3, math.isqrt(_CEILING) + 1, 2)):
        sieve[-start % divisor :: divisor] = False
    return (start + np.flatnonzero(sieve))[::-1]


def recovered(residues: Array, primes: Array) -> Array:
    """Return the integers, of either sign, that have these residues along the first axis."""
    product = math.prod(primes.tolist())
    reserve(residues[0].size * (8 * len(primes) + 100), "the exact integers")
    total = np.zeros(residues.shape[1:], object)
    for prime, row in zip(primes.tolist(), residues, strict=True):
        checkpoint()
        others = product // prime
        total += (row * pow(others, -1, prime) % prime).astype(object) * others
    result: Array = (total + product // 2) % product - product // 2
    return result


def inverses(last: int, primes: Array) -> Array:
    """Return 1/m modulo each prime, as row m, for m from 1 to `last`."""
    table = np.ones((last + 1, len(primes)), np.int64)
    for m in range(2, last + 1):
        table[m] = -(primes // m) * table[primes % m, np.arange(len(primes))] % primes
    return table


def reliability_on_grid(
    diagram: Diagram, kinds: Array, shape: tuple[int, ...], primes: Array
) -> Array:
    """Return h as [prime, *point], where component i has the integer p = point[kinds[i]]."""
    result = np.full((len(primes), *shape), diagram.root, np.int64)
    if diagram.root <= 1:
        return result
    steps = _checked_steps(diagram.size * result.size)
    plan, slots = slot_plan(diagram)
    reserve(16 * _LANES * (slots + len(diagram.tests)), "the exact sweep")
    # A level's weight is a row of `weights`: its kind's, or that left by its module's last level.
    tests = diagram.tests
    rows = np.where(tests < 0, len(shape) + diagram.level[-np.minimum(tests, 0)], 0)
    rows[tests >= 0] = kinds[diagram.relevant]
    lanes = _LANES * min(1024, max(1, _STEPS_PER_JOB // (_LANES * diagram.size)))

    def run(first: int) -> None:
        report(f"counting states, {first / result.size:.0%} done")
        count = min(lanes, result.size - first)
        places = np.minimum(first + np.arange(count + -count % _LANES), result.size - 1)
        which, *point = np.unravel_index(places, result.shape)
        scratch = np.zeros(slots * _LANES), np.zeros((len(shape) + len(tests)) * _LANES)
        given, found = (np.array(point, float), primes[which].astype(float)), np.zeros(len(places))
        _sweep(steps, plan, diagram.starts, rows, *given, *scratch, found)
        result.reshape(-1)[first : first + count] = found[:count]

    run(0)
    if result.size > lanes:
        on_all_cores(run, range(lanes, result.size, lanes))
    return result


def weighted_slopes(diagram: Diagram, points: Array, weights: Array, primes: Array) -> Array:
    """Return Σⱼ weights[prime, j] · ∂h/∂pᵢ at the common p = points[prime, j], as [prime, i]."""
    result = np.zeros((len(primes), diagram.n), np.int64)
    if diagram.root <= 1:
        return result
    steps = _checked_steps(4 * diagram.size * points.size)
    reserve(16 * _REVERSE_LANES * diagram.size, "the exact sweep")
    values, pulls = np.zeros((2, diagram.size * _REVERSE_LANES))
    which = np.repeat(np.arange(len(primes)), points.shape[1])
    given = np.array([points.ravel(), weights.ravel(), primes[which]], float)
    arrays = (diagram.starts, diagram.low, diagram.high, diagram.tests, values, pulls)
    for first in range(0, len(which), _REVERSE_LANES):
        checkpoint()
        report(f"finding exact derivatives, {first / len(which):.0%} done")
        places = np.minimum(first + np.arange(_REVERSE_LANES), len(which) - 1)
        slopes = np.zeros((diagram.n, _REVERSE_LANES))
        _sweep_both_ways(steps, *arrays, *(row[places] for row in given), slopes)
        for lane, prime in enumerate(which[first : first + _REVERSE_LANES]):
            result[prime] += slopes[:, lane].astype(np.int64)
    reduced: Array = result % primes[:, None]
    return reduced


def _checked_steps(steps: int) -> int:
    if steps > MAX_STEPS:
        raise LimitError(
            f"the exact answer needs {steps:.2g} steps, and the limit is {MAX_STEPS:.0g}; "
            "analyse a part of the system, or use numbers for p"
        )
    return steps


@inlined
def _modulo(x: float, prime: float, inverse: float) -> float:
    """Return a residue of x that is at most about half the prime in size."""
    return x - np.rint(x * inverse) * prime  # type: ignore[no-any-return]


@Kernel
def _sweep(
    plan: Array,
    starts: Array,
    rows: Array,
    points: Array,
    primes: Array,
    values: Array,
    weights: Array,
    result: Array,
) -> None:
    kinds = len(points)
    for first in range(0, len(result), _LANES):
        prime, inverse = primes[first:], result[first:]  # the result's place is free until the end
        for lane in range(_LANES):
            values[_LANES + lane], inverse[lane] = 1, 1 / prime[lane]
            for kind in range(kinds):
                weights[kind * _LANES + lane] = points[kind, first + lane]
        for level in range(len(rows)):
            p = weights[rows[level] * _LANES :]
            for node in range(starts[level], starts[level + 1]):
                out = values[plan[node, 0] * _LANES :]
                low, high = values[plan[node, 1] * _LANES :], values[plan[node, 2] * _LANES :]
                for lane in range(_LANES):
                    value = low[lane] + p[lane] * (high[lane] - low[lane])
                    out[lane] = _modulo(value, prime[lane], inverse[lane])
            last = plan[starts[level + 1] - 1, 0] * _LANES
            for lane in range(_LANES):
                weights[(kinds + level) * _LANES + lane] = values[last + lane]
        for lane in range(_LANES):
            result[first + lane] = weights[len(weights) - _LANES + lane]


@Kernel
def _sweep_both_ways(
    starts: Array,
    low: Array,
    high: Array,
    tests: Array,
    values: Array,
    pulls: Array,
    point: Array,
    weight: Array,
    prime: Array,
    slopes: Array,
) -> None:
    """Sweep up for values, then down for `pulls`, the root's derivative by each node's value."""
    width = _REVERSE_LANES
    for lane in range(width):
        values[width + lane] = 1
    for level in range(len(tests)):
        p = point[:] if tests[level] >= 0 else values[-tests[level] * width :]
        for node in range(starts[level], starts[level + 1]):
            out, pull = values[node * width :], pulls[node * width :]
            below, above = values[low[node] * width :], values[high[node] * width :]
            for lane in range(width):
                value = below[lane] + p[lane] * (above[lane] - below[lane])
                out[lane], pull[lane] = _modulo(value, prime[lane], 1 / prime[lane]), 0
    for lane in range(width):
        pulls[len(pulls) - width + lane] = weight[lane]
    for level in range(len(tests) - 1, -1, -1):
        test = tests[level]
        p = point[:] if test >= 0 else values[-test * width :]
        slope = slopes[test] if test >= 0 else pulls[-test * width :]
        for node in range(starts[level], starts[level + 1]):
            pull = pulls[node * width :]
            below, above = values[low[node] * width :], values[high[node] * width :]
            to_low, to_high = pulls[low[node] * width :], pulls[high[node] * width :]
            for lane in range(width):
                modulus, inverse = prime[lane], 1 / prime[lane]
                here = _modulo(pull[lane], modulus, inverse)
                step = slope[lane] + here * (above[lane] - below[lane])
                slope[lane] = _modulo(step, modulus, inverse)
                upward = _modulo(here * p[lane], modulus, inverse)
                to_high[lane] += upward
                to_low[lane] += _modulo(here - upward, modulus, inverse)
