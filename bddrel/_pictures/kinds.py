"""Choosing a picture by name."""

from collections.abc import Callable
from functools import partial

from .._base.errors import LimitError, ModelError
from .._base.names import suggestion
from .._model.data import Probabilities
from .._model.model import Model
from .._model.network import Network
from .._probability.structure_function import StructureFunction
from .blocks import draw_blocks, draw_sets
from .decisions import draw_decisions
from .derivation import draw_derivation
from .fault_tree import draw_fault_tree
from .network import draw_network
from .picture import Picture
from .subject import Subject

MAX_LIMIT = 2000

# Each kind, with the number of blocks, nodes or events that it shows by default.
KINDS: dict[str, tuple[Callable[[Subject], Picture], int]] = {
    "blocks": (draw_blocks, 80),
    "paths": (partial(draw_sets, kind="paths"), 80),
    "cuts": (partial(draw_sets, kind="cuts"), 60),
    "bdd": (draw_decisions, 60),
    "derivation": (draw_derivation, 30),
    "tree": (draw_fault_tree, 40),
    "network": (draw_network, 120),
}


def draw(
    model: Model,
    structure: StructureFunction,
    kind: str | None,
    given: Probabilities | None,
    limit: int | None,
    depth: int | None,
) -> Picture:
    """Draw a picture of the given kind or, if that is None, the kind that suits the model."""
    kind = _natural_kind(model, structure) if kind is None else kind
    if not isinstance(kind, str) or kind not in KINDS:
        raise ModelError(
            f"kind must be one of {', '.join(KINDS)}, not {kind!r}{suggestion(kind, KINDS)}"
        )
    for key, value, least in (("limit", limit, 2), ("depth", depth, 1)):
        if value is not None and not (hasattr(value, "__index__") and value >= least):
            raise ModelError(f"{key} must be a whole number, {least} or more, not {value!r}")
    if limit is not None and limit > MAX_LIMIT:
        raise LimitError(f"a picture shows at most {MAX_LIMIT:,} items; draw a part of the model")
    if given is not None and given.p.ndim > 1:
        raise ModelError("a picture shows one probability for each component, not a batch")
    painter, default = KINDS[kind]
    return painter(Subject(model, structure, given, limit or default, depth))


def _natural_kind(model: Model, structure: StructureFunction) -> str:
    gates = model.formula.gates
    if len(gates) == 1 and isinstance(gates[0].block, Network):
        return "network"
    return "tree" if any(gate.name for gate in gates) or not structure.monotone else "blocks"
