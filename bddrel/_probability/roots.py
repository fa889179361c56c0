"""The probabilities of many nodes of one formula, with the work that they share done once."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from .._base.kernels import Array
from .._base.limits import checkpoint
from .._base.options import current_options
from .._base.proofs import compounded, proved_errors, record_error
from .._compiler.normal_form import use_counts
from .._compiler.simplify import normal_images
from .._model.formula import FALSE, TRUE, Formula, Op, image_of, variable
from .certain import certain_states
from .library import Part, part_under

_WIDE_INPUTS = 100  # once bounds have won a race, they go first on any gate with this many


class Roots:
    """Gives the probability that any literal of a formula is false.

    Certain events are folded and equal gates merged. A gate whose arguments share nothing follows
    from theirs. Any other is compiled by itself, since no one order of variables suits all.
    Where that is slow, bounds stand in, and each result is still within the tolerance.
    """

    def __init__(self, formula: Formula, p: Array, q: Array) -> None:
        writer, self._image = normal_images(formula, certain_states(p, q))
        self._formula = Formula(formula.n, tuple(writer.gates), FALSE)
        zero = np.zeros(p.shape[:-1], p.dtype)[()]
        # The probability that each literal is false, once it is known.
        self._false: dict[int, Array] = {FALSE: zero + 1, TRUE: zero}
        for first, side in ((variable(0), q), (variable(0) ^ 1, p)):
            self._false.update(zip(itertools.count(first, 2), np.moveaxis(side, -1, 0)))
        self._dtype = p.dtype
        self._shared_under, self._independent = _sharing(self._formula)
        self._parts: dict[int, Part] = {}
        self._errors: dict[int, float] = {}  # by node, where bounds had a part in it
        self._largest_error = 0.0

    def failure(self, literal: int) -> Array:
        """Return the probability that a literal of the original formula is false."""
        self._solve(wanted := image_of(literal, self._image))
        if (error := self._errors.get(wanted >> 1, 0.0)) > self._largest_error:
            record_error((error - self._largest_error) / (1 + self._largest_error))
            self._largest_error = error  # which is what those recorded now compound to
        return np.asarray(self._false[wanted], self._dtype)

    def _solve(self, wanted: int) -> None:
        pending = [wanted]
        while pending:
            checkpoint()
            if (literal := pending[-1]) in self._false:
                pending.pop()
                continue
            node, gate = literal >> 1, self._formula.gate_of(literal)
            assert gate is not None
            is_direct = gate.op is Op.AND and node in self._independent
            pools = [gate.args] if is_direct else self._part(node).inputs
            sides = (a ^ side for pool in pools for a in pool for side in (0, 1))
            if missing := [side for side in sides if side not in self._false]:
                pending += missing
            elif self._errors and not self._inherit_errors(node, pools):
                self._independent.remove(node)  # it is solved as a whole, from exact inputs
                self._parts.pop(node, None)
            elif is_direct:
                self._false[literal | 1], self._false[literal & ~1] = self._conjoined(gate.args)
            else:
                self._solve_part(literal, pools)

    def _inherit_errors(self, node: int, pools: Sequence[Sequence[int]]) -> bool:
        """Give a node the error of its inputs, and return whether that is within the tolerance."""
        error = compounded(self._errors.get(a >> 1, 0.0) for pool in pools for a in pool)
        if error > current_options().allowed_error:
            return False
        self._errors[node] = max(error, self._errors.get(node, 0.0))
        return True

    def _solve_part(self, literal: int, pools: Sequence[Sequence[int]]) -> None:
        node, columns = literal >> 1, zip(*map(self._conjoined, pools), strict=True)
        p, q = (np.moveaxis(np.array(column, self._dtype), 0, -1) for column in columns)
        is_wide = bool(self._errors) and len(pools) >= _WIDE_INPUTS
        with proved_errors(alone=True) as errors:
            found = self._part(node).structure.probability(p, q, literal & 1, is_wide)
        self._false[literal] = np.reshape(found, p.shape[:-1])[()]
        if errors:
            self._errors[node] = max(*errors, self._errors.get(node, 0.0))

    def _conjoined(self, args: Sequence[int]) -> tuple[Array, Array]:
        """Return the probabilities that independent literals are all true, and that one is not."""
        true, false = self._false[args[0] ^ 1], self._false[args[0]]
        for arg in args[1:]:
            true, false = true * self._false[arg ^ 1], false + true * self._false[arg]
        return true, false

    def _part(self, root: int) -> Part:
        """Return a gate as a function of independent nodes."""
        if root not in self._parts:
            is_alone = root in self._independent
            self._parts[root] = part_under(
                self._formula, 2 * root, lambda x: is_alone or not self._shared_under[x], True
            )
        return self._parts[root]


def _sharing(formula: Formula) -> tuple[list[int], set[int]]:
    """Return the shared nodes under each node, as bits, and the gates of independent arguments."""
    counts = use_counts(formula)
    shared = (node for node, count in enumerate(counts) if count > 1)
    bits = {node: 1 << place for place, node in enumerate(shared)}
    under, independent = [0] * (formula.n + 1), set()
    for node, gate in enumerate(formula.gates, formula.n + 1):
        checkpoint()
        seen, overlap = 0, False
        for arg in gate.args:
            own = under[arg >> 1] | bits.get(arg >> 1, 0)
            seen, overlap = seen | own, overlap or bool(seen & own)
        under.append(seen)
        if not overlap:
            independent.add(node)
    return under, independent
