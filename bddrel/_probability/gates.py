"""The probabilities of a model's named gates."""

from collections.abc import Iterable

from .._base.kernels import Array
from .._model.data import Probabilities
from .._model.expansion import expanded
from .._model.model import Model
from .roots import Roots
from .structure_function import StructureFunction


def gate_failures(
    model: Model, structure: StructureFunction, given: Probabilities, names: Iterable[str]
) -> dict[str, Array]:
    """Return the probability that each of some gates has failed. `structure` is the top's."""
    wanted = {name: model.gates[name] for name in names}
    formula, literals = expanded(
        model.logic, model.places, model.leaves, model.groups, model.excluded, wanted.values()
    )
    roots = Roots(formula, *given)
    is_known = structure.if_compiled is not None
    return {
        name: structure.probability(*given, 0)
        if is_known and wanted[name] == model.logic.top
        else roots.failure(literal)
        for name, literal in zip(wanted, literals, strict=True)
    }
