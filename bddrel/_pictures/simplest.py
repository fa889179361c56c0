"""A small formula, simplified for display after some of its inputs have been fixed."""

from .._base.errors import LimitError
from .._base.limits import checkpoint
from .._model.formula import Formula, Gate, Op, variable
from .._verification.textbook.covers import smaller_cover
from .._verification.textbook.effort import Effort
from .._verification.textbook.pivots import series_parallel_reduced
from .._verification.textbook.reading import read
from .._verification.textbook.terms import Kind, Terms

_STEPS = 20_000


def simplified(formula: Formula) -> list[Formula]:
    """Return equal formulas without constants: as written, and from the minimal paths or cuts."""
    effort, tops = Effort("display", _STEPS), []
    try:
        terms, top = read(formula, effort)
        tops.append(top)
        if found := smaller_cover(terms, top, _STEPS):
            cover = series_parallel_reduced(terms, found[0], effort)
            tops.append(terms.any_of(map(terms.all_of, cover)) ^ found[1])
    except LimitError:
        checkpoint()
    return [gates for top in tops if (gates := _as_gates(terms, top)) is not None]


def _as_gates(terms: Terms, top: int) -> Formula | None:
    """Return a term with its negations pushed down, or None if no plain gates can say it."""
    gates: list[Gate] = []
    image = {literal: literal for literal in range(variable(terms.n))}
    members = {literal: [literal >> 1] for literal in image}
    for literal in terms.reached([top]):
        kind, args, k = terms[literal]
        if kind is Kind.GRAPH or (kind is Kind.CHOICE and args[1] != args[2] ^ 1):
            return None
        for negated in (0, 1) if args else ():
            if kind is Kind.CHOICE:
                op, inputs, votes = Op.XOR, [args[0], args[2] ^ negated], 0
            elif kind is Kind.VOTE:
                op, inputs = Op.ATLEAST, [arg ^ negated for arg in args]
                votes = len(args) - k + 1 if negated else k
            else:
                op, inputs, votes = Op.OR if negated else Op.AND, [a ^ negated for a in args], 0
            inputs.sort(key=members.__getitem__)
            members[literal ^ negated] = sorted({i for arg in inputs for i in members[arg]})
            image[literal ^ negated] = variable(terms.n + len(gates))
            gates.append(Gate(op, tuple(image[arg] for arg in inputs), votes))
    return Formula(terms.n, tuple(gates), image[top])
