"""SymPy expressions in place of probabilities, against brute force in the same symbols."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import bddrel as br
from tests.support import BRIDGE_PATHS, random_case, subsets, unequal

p, r, t = sympy.symbols("p r t")
METHODS = ["enumeration", "multiplication", "inclusion-exclusion", "factoring"]
BRIDGE = br.from_paths(BRIDGE_PATHS)


def is_zero(expression):
    return sympy.cancel(expression) == 0


def settings(count, **kind):
    """Yield cases with a common symbol, with one for each component, and with numbers too."""
    rng = random.Random(11)
    for number in range(count):
        while len((case := random_case(rng, 5, **kind)).names) < 4:
            pass
        yield (
            case,
            [
                dict.fromkeys(case.names, p),
                {name: sympy.Symbol(name) for name in case.names},
                unequal(case.names) | {case.names[0]: p, case.names[-1]: 1 - r},
            ][number % 3],
        )


def test_every_method_and_every_derivation():
    for case, given in settings(9):
        h, system = sympy.expand(case.reliability(given)), case.system
        found = [system.reliability(given), 1 - system.unreliability(given)]
        found += [system.reliability(given, method=method) for method in METHODS]
        found += [system.explain(given, method).value for method in METHODS]
        found.append(system.with_data(q={name: 1 - x for name, x in given.items()}).reliability())
        assert {sympy.expand(value) for value in found} == {h}


def test_importance_at_a_point_is_that_of_brute_force():
    for case, given in settings(6, monotone=True):
        table = case.system.importance(given)
        symbols = sorted(sympy.Tuple(*given.values()).free_symbols, key=str)
        point = unequal(symbols)
        at = {name: sympy.sympify(value).subs(point) for name, value in given.items()}
        total = 1 - case.reliability(at)
        for name in set(case.names) - case.irrelevant():
            down, up = (1 - case.reliability(at | {name: x}) for x in (0, 1))
            cuts, everything = [c for c in case.cuts() if name in c], set(case.names)
            union = sum(
                math.prod(at[i] if i in s else 1 - at[i] for i in everything)
                for s in subsets(everything)
                if any(not cut & s for cut in cuts)
            )
            expected = {
                "birnbaum": down - up,
                "criticality": (total - up) / total,
                "diagnostic": (1 - at[name]) * down / total,
                "raw": down / total,
                "rrw": total / up if up else sympy.oo,
                "improvement": total - up,
                "fussell_vesely": union / total,
            }
            assert {m: getattr(table, m)[name].subs(point) for m in expected} == expected


def test_few_symbols_are_multiplied_out_and_floats_leave_no_residue():
    assert BRIDGE.reliability(p) == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert BRIDGE.polynomial()(p) == BRIDGE.reliability(sympy.Poly(p)) == BRIDGE.reliability(p)
    assert str(br.parse("a & (b | c)").reliability([p, 0.9, 0.9])) == "0.99*p"
    assert br.series(1, 2).reliability(sympy.Matrix([p, r])) == p * r
    assert sympy.integrate(BRIDGE.reliability(sympy.exp(-t)), (t, 0, sympy.oo)) == Fraction(49, 60)


def test_a_high_degree_stays_accurate_once_a_float_is_put_in():
    vote = br.k_out_of_n(30, range(60))
    exact = sum(math.comb(60, j) * Fraction(9**j, 10**60) for j in range(30))
    assert float(vote.unreliability(p).subs(p, 0.9)) == pytest.approx(exact, rel=1e-12, abs=0)


def test_with_the_other_features():
    pair = br.parallel("a", "b")
    grouped = pair.with_common_cause(["a", "b"], beta=0.1)
    assert is_zero(grouped.unreliability(q=p) - (p / 10 + (1 - p / 10) * (9 * p / 10) ** 2))
    assert pair.unreliability(q={"a": p, "b": np.array([0, 1])}).tolist() == [0, p]
    ageing = pair.with_data(lifetimes=br.Exponential(1)).unreliability(q={"a": p}, t=2)
    assert float(ageing / p) == pytest.approx(1 - math.exp(-2), rel=1e-14, abs=0)
    kept = pickle.loads(pickle.dumps(pair.with_data(q=[p, r])))
    assert (kept & kept).unreliability() == kept.reduce().system.unreliability() == p * r
    assert pair.with_data(q=[p, 0]).reduce().system.unreliability() == 0
    assert pair.reliability_dependent({(1, 1): p, (0, 0): 1 - p}) == p


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.crosscheck(p), "needs a number"),
        (lambda s: s.minimal_cuts().most_probable(1, p), "needs a number"),
        (lambda s: s.with_data(p).uncertainty(), "needs a number"),
        (lambda s: br.plot.importance(s, p), "need numbers"),
        (lambda s: s.reliability(p > 1), "one expression"),
        (lambda s: s.reliability([p, 2]), "outside"),
        (lambda s: s.reliability([p, p, p]), "last axis"),
        (lambda s: s.reliability_dependent({(1, 1): p}), "add up to p"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(br.ModelError, match=message):
        call(br.series("a", "b"))


def test_a_formula_too_long_to_use_is_refused():
    vote, symbols = br.k_out_of_n(20, range(40)), sympy.symbols("p:40")
    with pytest.raises(br.LimitError, match="100,000 symbols"):
        vote.reliability(symbols)
    with pytest.raises(br.LimitError, match="16 components"):
        vote.reliability(symbols, method="factoring")


@pytest.mark.parametrize(
    "way",
    [
        *({"method": m} for m in ("sum", "esary-proschan", "min-max", "series-parallel")),
        *({"method": "inclusion-exclusion", "depth": depth} for depth in (1, 2, 3, 9)),
    ],
    ids=str,
)
def test_bounds_are_the_formulas_of_the_exact_ones(way):
    symbols = sympy.symbols("p1:6")
    found = BRIDGE.bounds(symbols, **way)
    for values in ([Fraction(k, 10) for k in ks] for ks in ((9, 8, 7, 9, 8), (1, 2, 3, 1, 1))):
        point = dict(zip(symbols, values, strict=True))
        assert [x.subs(point) for x in found] == list(BRIDGE.bounds(values, **way))


def test_the_best_bounds_joint_importance_counts_and_gates():
    lower, upper = (x.subs(p, Fraction(9, 10)) for x in BRIDGE.bounds(p))
    assert (lower, upper) == (Fraction(9781407801, 10**10), Fraction(97851, 10**5))
    symbols = sympy.symbols("p1:6")
    slope = BRIDGE.symbolic().diff("p_1", "p_4").subs({f"p_{i}": f"p{i}" for i in range(1, 6)})
    assert is_zero(BRIDGE.joint_importance(1, 4, symbols) - slope)
    counts = br.series(1, 2).working_distribution([p, r])
    assert counts.tolist() == [1 - p - r + p * r, p + r - 2 * p * r, p * r]
    both = br.gate("both", "and", br.event("a", p), br.event("b", r))
    tree = br.gate("top", "or", both, br.gate("other", "and", br.event("a", p), br.event("c", p)))
    expected = {"top": p * r + p**2 - p**2 * r, "both": p * r, "other": p**2}
    assert tree.gate_probabilities() == expected
