"""The probability, the frequency and the model of each sequence of one tree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import Advice, ModelError, naming
from .._base.kernels import Array
from .._base.limits import report
from .._base.options import current_options
from .._base.patience import LOOSEST_ERROR
from .._base.provenance import warn
from .._base.remote import distribute
from .._distributions.computed import Computed
from .._distributions.evaluation import DEFAULT_MISSION_TIME, Evaluator
from .._distributions.expressions import Expression, constant, operation
from .._model import data
from .._model.combine import Combination, combined
from .._model.data import Probabilities
from .._model.editing import GateCutter
from .._model.event_tree import Term, Tree
from .._model.formula import ONE_INPUT, Formula, Gate, Op, variable
from .._model.model import Model
from .._probability.roots import Roots
from .._probability.structure_function import StructureFunction

_TERMS_IN_A_JOB = 16
_ROUNDING = 1e-9


class Weights:
    """Gives the values of a tree's factors and of its frequency, at one time or in one sample."""

    def __init__(self, tree: Tree, evaluator: Evaluator) -> None:
        self._tree, self._evaluator = tree, evaluator

    @staticmethod
    def at(tree: Tree, t: Any) -> Weights:
        """Return the weights at a user's time."""
        return Weights(tree, Evaluator(None if t is None else data.as_times(t)))

    def factor(self, term: Term) -> Any:
        """Return what a term's probability is multiplied by."""
        return self._value(term.factor, f"the factor of sequence {term.sequence!r}")

    def frequency(self) -> Any:
        """Return what the probabilities of the `started` terms are multiplied by."""
        tree = self._tree
        if tree.frequency is None and not tree.has_initiator:
            raise ModelError(
                f"the initiating event {tree.name!r} has no frequency",
                Advice("give one with with_frequency", "give one with --frequencies"),
            )
        return self._value(tree.frequency, f"the frequency of {tree.name!r}")

    def _value(self, weight: Any, what: str) -> Any:
        if not isinstance(weight, Expression):
            return 1 if weight is None else weight
        if weight.timed and self._evaluator.t is None:
            warn(f"no time was given, so {what} is that at {DEFAULT_MISSION_TIME:,g} hours")
        with naming(what):
            value = np.asarray(self._evaluator.number(weight), float)
        if np.any(value < 0) or not np.all(np.isfinite(value)):
            raise ModelError(f"{what} is {value.min():g}, but must be finite and 0 or more")
        return value


def probabilities(tree: Tree, given: Probabilities, t: Any) -> dict[str, Any]:
    """Return each sequence's probability, given the initiating event."""
    formula, alone, started, initiator = tree.terms
    if initiator is None or not depends_on_initiator(tree):
        return _checked(tree, _added_up(tree, alone, given, Weights.at(tree, t)))
    occurs = given.shaped(Roots(formula, *given).failure(initiator))
    if np.any(occurs == 0):
        raise ModelError(f"the initiating event {tree.name!r} cannot occur, so nothing follows it")
    both = _added_up(tree, started, given, Weights.at(tree, t))
    return _checked(tree, {sequence: value / occurs for sequence, value in both.items()})


def _checked(tree: Tree, chances: dict[str, Any]) -> dict[str, Any]:
    """Return the probabilities of all sequences, after a warning if they overlap."""
    total = np.asarray(sum(chances.values()))
    slack = LOOSEST_ERROR + (current_options().tolerance or 0)
    if total.dtype.kind == "f" and np.any(total > 1 + slack):
        warn(
            f"the sequences of {tree.name!r} add up to a probability of {total.max():.6g}, so they "
            "overlap: a path collects no success, or factors come to more than 1"
        )
    return chances


def frequencies(
    tree: Tree, given: Probabilities, t: Any, sequences: Sequence[str] | None = None
) -> dict[str, Any]:
    """Return the frequency of each sequence, or of some."""
    weights = Weights.at(tree, t)
    frequency = weights.frequency()
    terms = [x for x in tree.terms.started if sequences is None or x.sequence in sequences]
    return {name: x * frequency for name, x in _added_up(tree, terms, given, weights).items()}


def initiating_frequency(tree: Tree, t: Any = None) -> Any:
    """Return the frequency of the initiating event, with the tree's own data, or None."""
    if tree.terms.initiator is not None:
        given = data.probabilities(tree.model, t=t)
        return plain(Roots(tree.terms.formula, *given).failure(tree.terms.initiator))
    return None if tree.frequency is None else plain(Weights.at(tree, t).frequency())


def plain(value: Any) -> Any:
    """Return a number for an array without axes, and any other array as it is."""
    return np.asarray(value).item() if np.ndim(value) == 0 else value


def depends_on_initiator(tree: Tree) -> bool:
    """Return whether the initiator's gate shares a component with the paths."""
    formula, alone, _, initiator = tree.terms
    under = [_components_under(formula, x) for x in ([initiator or 0], [t.literal for t in alone])]
    return not under[0].isdisjoint(under[1])


def _components_under(formula: Formula, literals: list[int]) -> set[int]:
    reached = {literal >> 1 for literal in literals}
    for node in range(max(reached), formula.n, -1):
        if node in reached:
            reached.update(arg >> 1 for arg in formula.gates[node - formula.n - 1].args)
    return {node for node in reached if 0 < node <= formula.n}


def _added_up(
    tree: Tree, terms: Sequence[Term], given: Probabilities, weights: Weights
) -> dict[str, Any]:
    literals = [term.literal for term in terms]
    size = _TERMS_IN_A_JOB if current_options().executor else max(len(terms), 1)
    formula = tree.terms.formula
    jobs = ((formula, given, literals[at : at + size]) for at in range(0, len(terms), size))
    found = (value for values in distribute(_failures, jobs) for value in values)
    sums: dict[str, Any] = {}
    for term, value in zip(terms, found, strict=True):
        weighted = weights.factor(term) * given.shaped(value)
        sums[term.sequence] = sums.get(term.sequence, 0) + weighted
    return sums


def _failures(job: tuple[Formula, Probabilities, list[int]]) -> list[Array]:
    formula, given, literals = job
    roots, found = Roots(formula, *given), []
    for done, literal in enumerate(literals):
        report(f"{done:,} of {len(literals):,} sequences")
        found.append(roots.failure(literal))
    return found


class SequenceCutter:
    """Makes the model that has failed when a sequence occurs. A factor becomes a basic event."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        logic = tree.model.logic
        gates, self._parts = list(logic.gates), dict[str, list[tuple[Expression | None, int]]]()
        start = tree.roots[-1:] if tree.has_initiator and depends_on_initiator(tree) else ()
        for sequence in tree.sequences:
            self._parts[sequence] = []
            for factor, numbers in tree.parts(sequence):
                gates.append(Gate(Op.AND, tuple(tree.roots[number] for number in numbers)))
                if start:
                    gates.append(Gate(Op.OR, (*start, variable(logic.n + len(gates) - 1))))
                self._parts[sequence].append((factor, variable(logic.n + len(gates) - 1)))
        self._cutter = GateCutter(replace(tree.model, logic=replace(logic, gates=tuple(gates))))

    def model(self, sequence: str) -> Model:
        """Return the model of one sequence."""
        factors = [factor for factor, _ in self._parts[sequence]]
        parts = [self._cutter.under(literal) for _, literal in self._parts[sequence]]
        whole = parts[0] if factors == [None] else self._weighted(sequence, factors, parts)
        if sequence in whole.defined or sequence in whole.places:
            return replace(whole, name=None)
        # A gate of its own keeps the name when the system becomes part of another.
        n, gates = whole.logic.n, whole.logic.gates
        top = Gate(Op.AND, (whole.logic.top,), name=sequence)
        logic = replace(whole.logic, gates=(*gates, top), top=variable(n + len(gates)))
        return replace(whole, logic=logic, name=sequence)

    def _weighted(
        self, sequence: str, factors: list[Expression | None], parts: list[Model]
    ) -> Model:
        """Join the paths so that their probabilities add up.

        If they can occur together, their factors become a choice of one path among them.
        """
        weights = [factor or constant(1) for factor in factors]
        is_choice = not _exclude_each_other(parts)
        values = [float(Evaluator().number(weight)) for weight in weights]
        if (sum if is_choice else max)(values) > 1 + _ROUNDING:
            raise ModelError(
                f"the factors of sequence {sequence!r} come to more than 1, so no system has its "
                "probability",
                "ask the tree or its risk instead",
            )
        paths, passed, left = [], list[Combination](), constant(1)
        for number, (weight, part) in enumerate(zip(weights, parts, strict=True), 1):
            name = f"{sequence}: factor" + f" {number}" * (len(parts) > 1)
            share = operation("div", weight, operation("max", left, weight, constant(1e-300)))
            event = Model((name,), ONE_INPUT, {name: Computed(share if passed else weight)})
            paths.append(Combination(Op.OR, (*passed, event, part)))
            if is_choice:
                passed = [Combination(Op.OR, (*passed, Combination(Op.AND, (event,), 0, True)))]
                left = operation("sub", left, weight)
        return combined(Combination(Op.AND, tuple(paths)))


def _exclude_each_other(parts: Sequence[Model]) -> bool:
    at_most_one = combined(Combination(Op.ATLEAST, tuple(parts), len(parts) - 1))
    return StructureFunction(at_most_one.formula).diagram.root == 1
