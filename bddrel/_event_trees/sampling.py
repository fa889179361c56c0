"""A total frequency for each sample of the uncertain data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.names import Name
from .._bdd.probability import probability
from .._distributions.evaluation import Evaluator
from .._distributions.laws import Fixed, Law
from .._model import data
from .._model.common_cause import CauseLaw, Group
from .._model.formula import ONE_INPUT
from .._model.model import Model
from .addends import Contribution
from .sequences import Weights


class TotalFrequency:
    """The measure to sample, over `laws`. Trees that agree on a component share its draw."""

    def __init__(self, contributions: Sequence[Contribution]) -> None:
        self.laws: dict[Name, Law] = {}
        columns: dict[tuple[Name, Law], int] = {}
        totals: dict[tuple[Group, Law], CauseLaw] = {}
        self._trees = []
        for contribution in contributions:
            own = []
            for name, law in data.complete_laws(contribution.tree.model).items():
                if isinstance(law, Fixed) and np.ndim(law.q):
                    raise ModelError("uncertainty needs one value for each component, not a batch")
                if isinstance(law, CauseLaw) and law.total is law.group.total:
                    # A draw belongs to these very objects, of which each tree has its own.
                    law = replace(totals.setdefault((law.group, law.total), law), size=law.size)
                if (name, law) not in columns:
                    columns[name, law] = len(columns)
                    self.laws[(name, len(columns)) if name in self.laws else name] = law
                own.append(columns[name, law])
            places = np.array(own, np.intp)
            terms = [(x.term, x.structure.diagram, places[x.places]) for x in contribution.addends]
            # Workers need the weights alone.
            tree = contribution.tree
            self._trees.append((replace(tree, model=Model((), ONE_INPUT), paths=()), terms))

    def __call__(self, p: Array, q: Array, evaluator: Evaluator) -> Array:
        total = np.zeros(())
        for tree, terms in self._trees:
            weights = Weights(tree, evaluator)
            frequency = np.asarray(weights.frequency(), float)
            for term, diagram, places in terms:
                value = probability(diagram, p[..., places], q[..., places], 0)
                total = total + frequency * weights.factor(term) * value
        return total
