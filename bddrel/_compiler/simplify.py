"""Boolean rewriting that shrinks a formula before any diagram is built."""

from collections.abc import Sequence

from .._base.collector import without_collection
from .._bdd.diagram import Diagram
from .._model.formula import Formula, image_of, mapped
from .canonical import canonical
from .modules import with_independent_groups
from .normal_form import Writer, use_counts
from .orders import thin_order
from .rewrite import factor_out, merge_nested, share_common_arguments, use_context

_MAX_ROUNDS = 16
_WORTH_REPEATING = 0.97
_LONG = 2_000  # gates; so long a formula, if thin, is built sooner than it is rewritten
_WORTH_REWRITING = 160  # arguments; a smaller shape is built sooner than it is rewritten


def normalised(formula: Formula, inputs: Sequence[int] | None = None) -> Formula:
    """Return `formula` in normal form, its variables replaced by `inputs` if given."""
    writer, image = normal_images(formula, inputs)
    return writer.finish(image_of(formula.top, image))


def normal_images(formula: Formula, inputs: Sequence[int] | None) -> tuple[Writer, list[int]]:
    """Write all gates of `formula` in normal form, and return the new literal of each node."""
    writer = Writer(formula.n)
    image = writer.identity() if inputs is None else [0, *inputs]
    overlapping = None
    for gate in formula.gates:
        args = mapped(gate.args, image)
        if gate.block is None or isinstance(gate.block, Diagram):
            image.append(writer.copy(gate, args))
            continue
        from .network import network_formula, overlapping_networks

        if overlapping is None:
            overlapping = overlapping_networks(formula)
        inner, inner_image = network_formula(gate.block, gate.block in overlapping), [0, *args]
        for part in inner.gates:
            inner_image.append(writer.copy(part, mapped(part.args, inner_image)))
        image += mapped([inner.top], inner_image)
    return writer, image


def simplified(formula: Formula) -> Formula:
    """Return an equivalent formula in normal form, as small as the rewriting rules make it."""
    return _rewritten(merge_nested(normalised(formula)))


class Shape(Formula):
    """A formula in normal form, numbered by its shape alone."""


def shape_of(formula: Formula) -> tuple[Shape, list[int]]:
    """Return what formulas that differ only in numbering share, and each variable's old index."""
    formula, indices = canonical(merge_nested(normalised(formula)))
    return Shape(formula.n, formula.gates, formula.top), indices


@without_collection
def prepared(formula: Formula) -> tuple[Formula, Sequence[int]]:
    """Return a formula simplified and ready to split, and the old index of each variable."""
    indices: Sequence[int] = range(formula.n)
    if not isinstance(formula, Shape):
        formula = merge_nested(normalised(formula))
        if max(use_counts(formula)) <= 1:  # with nothing shared, every gate is a module already
            return formula, indices
        if len(formula.gates) >= _LONG and thin_order(formula):
            return formula, indices
        formula, indices = canonical(formula)
    elif formula.size < _WORTH_REWRITING:
        return formula, indices
    return with_independent_groups(_rewritten(formula)), indices


def _rewritten(formula: Formula) -> Formula:
    for _ in range(_MAX_ROUNDS):
        before = formula.size
        formula = merge_nested(factor_out(use_context(formula)))
        if formula.size > _WORTH_REPEATING * before:
            formula = share_common_arguments(formula)
            if formula.size > _WORTH_REPEATING * before:
                return formula
            formula = merge_nested(formula)
    return share_common_arguments(formula)
