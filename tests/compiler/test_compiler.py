"""The compiler against direct evaluation of the formula, on every engine."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings

import bddrel as br
from bddrel._bdd.transform import flatten
from bddrel._bdd.votes import vote_diagram
from bddrel._compiler import search
from bddrel._compiler.attempts import WorkerAttempt
from bddrel._compiler.compiler import compile_formula
from bddrel._compiler.engines import cudd
from bddrel._compiler.simplify import normalised, simplified
from bddrel._model.formula import Formula, Gate, Op
from bddrel._model.simulate import simulate
from tests.support import cases, unequal

needs_cudd = pytest.mark.skipif(not cudd.is_available(), reason="dd has no CUDD here")
ENGINES = ["auto", "oxidd", pytest.param("dd", marks=needs_cudd)]
STATES = np.array(list(itertools.product([False, True], repeat=10)))


def random_tree(seed):
    """A deep tree with a few shared gates over ten variables, where every rewriting rule bites."""
    rng, gates = random.Random(seed), []
    negations = rng.choice([0, 0, 0.15])

    def grow(depth, op):
        if depth == 0 or rng.random() < 0.25:
            literal = 2 * rng.randint(1, 10 + (len(gates) if rng.random() < 0.2 else 0))
        else:
            other = Op.OR if op is Op.AND else Op.AND
            args = tuple(grow(depth - 1, other) for _ in range(rng.randint(2, 4)))
            odd = rng.random()
            if odd < 0.04:
                gates.append(Gate(Op.BLOCK, args, block=vote_diagram(2, len(args))))
            else:
                gates.append(
                    Gate(Op.ATLEAST if odd < 0.12 else Op.XOR if odd < negations else op, args, 2)
                )
            literal = 2 * (10 + len(gates))
        return literal ^ (rng.random() < negations)

    top = grow(rng.randint(2, 5), Op.AND)
    return Formula(10, tuple(gates), top)


def test_simplifying_keeps_the_function():
    shrunk = 0
    for seed in range(600):
        formula = random_tree(seed)
        smaller = simplified(formula)
        assert np.array_equal(simulate(smaller, STATES), simulate(formula, STATES)), seed
        shrunk += smaller.size < normalised(formula).size
    assert shrunk > 200


@pytest.mark.parametrize("racing", [False, True])
@pytest.mark.parametrize("engine", ENGINES)
def test_diagrams_match_their_formulas(engine, racing, monkeypatch):
    if racing:
        monkeypatch.setattr(search, "_SMALL_LEVELS", 0)
        monkeypatch.setattr(search, "_FIRST_BUDGET", 10)
    with br.options(engine=engine):
        for seed in range(40 if racing else 150):
            formula = random_tree(seed)
            diagram = flatten(compile_formula(formula).diagram)
            assert np.array_equal(diagram.evaluate(STATES.T), simulate(formula, STATES)), seed


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=60)
@given(cases())
def test_engines_agree_with_brute_force(engine, case):
    p = unequal(case.names)
    with br.options(engine=engine):
        assert case.system.reliability(p) == case.reliability(p)
        assert set(case.system.minimal_cuts()) == case.cuts()
        assert engine == "auto" or case.system.stats()["engine"] == engine


@needs_cudd
def test_sifting_rescues_a_bad_order():
    pairs = 24
    terms = [Gate(Op.AND, (2 * i + 2, 2 * (i + pairs) + 2)) for i in range(pairs)]
    top = Gate(Op.OR, tuple(2 * (2 * pairs + 1 + i) for i in range(pairs)))
    formula = normalised(Formula(2 * pairs, (*terms, top), 2 * (3 * pairs + 1)))
    fixed, sifted = (WorkerAttempt(formula, list(range(2 * pairs)), "dd", s) for s in (False, True))
    for attempt in (fixed, sifted):
        attempt.advance(200_000, lambda: False)
    assert fixed.diagram is None
    states = np.random.default_rng(0).random((2000, 2 * pairs)) < 0.2
    expected = (states[:, :pairs] & states[:, pairs:]).any(axis=1)
    assert np.array_equal(sifted.diagram.evaluate(states.T), expected)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_long_thin_model_in_any_order(engine):
    names = list(range(3000))
    random.Random(0).shuffle(names)
    cuts = [set(pair) for pair in itertools.pairwise(names)]
    random.Random(1).shuffle(cuts)
    last_works, last_failed = 1.0, 0.0
    for _ in names:
        last_works, last_failed = 0.99 * (last_works + last_failed), 0.01 * last_works
    with br.options(engine=engine, time_limit=120):
        assert br.from_cuts(cuts).reliability(0.99) == pytest.approx(last_works + last_failed)


@pytest.mark.parametrize("shuffled", [False, True])
def test_a_long_chain_follows_its_recurrence(shuffled):
    n, q = 2500, 0.01
    stages = [br.parallel(i - 1, i) for i in range(1, n)]
    if shuffled:
        random.Random(1).shuffle(stages)
    last_works, last_failed = 1 - q, q
    for _ in stages:
        last_works, last_failed = (last_works + last_failed) * (1 - q), last_works * q
    assert br.series(stages).reliability(q=q) == pytest.approx(last_works + last_failed, rel=1e-10)


def test_many_small_groups_under_one_gate_stay_apart():
    groups, q = 1200, 0.01
    firsts = range(0, 4 * groups, 4)
    system = br.series(br.parallel(i, *j) for i in firsts for j in ([i + 1], [i + 2, i + 3]))
    one = 1 - q + q * (1 - q) * (1 - q * q)
    assert system.reliability(q=q) == pytest.approx(one**groups, rel=1e-10)
    assert system.stats()["nodes"] < 10 * groups
