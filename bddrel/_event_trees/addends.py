"""A total frequency as a sum of compiled functions, for the analyses that need their diagrams."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint, report
from .._base.names import Name
from .._compiler.simplify import normal_images
from .._model import data
from .._model.data import Probabilities
from .._model.event_tree import Term, Tree
from .._model.formula import FALSE, TRUE, Formula, image_of
from .._model.model import Model
from .._probability.library import part_under
from .._probability.structure_function import StructureFunction
from .sequences import Weights


class Addend(NamedTuple):
    """A term, its function, and the tree's component for each variable of that."""

    term: Term
    structure: StructureFunction
    places: Array


def addends(tree: Tree, sequences: Sequence[str]) -> list[Addend]:
    """Return the terms of some sequences, but for those that logic rules out."""
    writer, image = normal_images(tree.terms.formula, None)
    formula, wanted = Formula(writer.n, tuple(writer.gates), FALSE), set(sequences)
    found = []
    for term in tree.terms.started:
        if term.sequence in wanted and (literal := image_of(term.literal, image)) != TRUE:
            checkpoint()
            structure, inputs = part_under(formula, literal, lambda _: False)
            found.append(Addend(term, structure, np.array(inputs, np.intp).ravel() // 2 - 1))
    return found


@dataclass(frozen=True, eq=False)
class Contribution:
    """What one tree adds to a risk."""

    tree: Tree
    addends: Sequence[Addend]

    def with_model(self, model: Model) -> Contribution:
        """Return the same with other data."""
        return replace(self, tree=replace(self.tree, model=model))


class Weighted(NamedTuple):
    """An addend with its numbers: what its probability counts for, and its tree's p and q."""

    tree: Tree
    addend: Addend
    weight: Any
    whole: Probabilities  # of all the tree's components

    @property
    def given(self) -> Probabilities:
        """The p and q of each variable."""
        return Probabilities(self.whole.p[self.addend.places], self.whole.q[self.addend.places])

    @property
    def names(self) -> list[Name]:
        """The component that each variable is."""
        return [self.tree.model.components[place] for place in self.addend.places.tolist()]


def weighted(contributions: Sequence[Contribution], t: Any, what: str) -> Iterator[Weighted]:
    """Yield every addend with its numbers, which must not be a batch."""
    for done, contribution in enumerate(contributions):
        report(f"{what}: {done:,} of {len(contributions):,} event trees")
        tree = contribution.tree
        given, weights = data.probabilities(tree.model, t=t), Weights.at(tree, t)
        if given.p.ndim > 1:
            raise ModelError(f"{what} of a risk needs one time, and one value for each component")
        frequency = weights.frequency()
        for addend in contribution.addends:
            checkpoint()
            weight = np.asarray(frequency * weights.factor(addend.term)).item()
            yield Weighted(tree, addend, weight, given)
