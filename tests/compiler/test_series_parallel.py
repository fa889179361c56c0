"""The short way for ANDs and ORs that share nothing."""

import itertools
import random

import numpy as np
import pytest

from bddrel._bdd.transform import flatten
from bddrel._compiler.compiler import compile_formula
from bddrel._compiler.series_parallel import series_parallel_diagram
from bddrel._model.formula import TRUE, Formula, Gate, Op, variable
from bddrel._model.simulate import simulate

N = 9
STATES = np.array(list(itertools.product([False, True], repeat=N)))


def random_formula(rng):
    """With negations, gates of one argument, and parts that the top does not reach."""
    unused, gates = list(map(variable, range(N))), []
    while len(unused) > rng.choice([1, 1, 2]) or rng.random() < 0.3:
        rng.shuffle(unused)
        count = rng.randint(1, min(3, len(unused)))
        args = tuple(unused.pop() ^ (rng.random() < 0.2) for _ in range(count))
        unused.append(variable(N + len(gates)))
        gates.append(Gate(rng.choice([Op.AND, Op.OR]), args))
    return Formula(N, tuple(gates), unused[-1] ^ rng.randint(0, 1))


def test_it_gives_the_diagram_of_the_long_way():
    formulas = [random_formula(random.Random(seed)) for seed in range(300)]
    found = [(f, direct) for f in formulas if (direct := series_parallel_diagram(f))]
    assert len(found) > 280
    for formula, direct in found:
        assert (flatten(direct).evaluate(STATES.T) == simulate(formula, STATES)).all()
        compiled = compile_formula(formula).diagram
        for part in ("level", "low", "high", "tests", "root"):
            assert np.array_equal(getattr(direct, part), getattr(compiled, part))


@pytest.mark.parametrize(
    "gate",
    [Gate(Op.AND, args) for args in [(2, 3), (2, 4, 4), (2, TRUE), (), (2,)]]
    + [Gate(Op.XOR, (2, 4)), Gate(Op.ATLEAST, (2, 4, 6), 2)],
)
def test_it_leaves_other_formulas_alone(gate):
    assert series_parallel_diagram(Formula(3, (gate,), variable(3))) is None
