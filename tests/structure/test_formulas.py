import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from scipy.stats import binom

import bddrel as br
from tests.support import BRIDGE_PATHS, cases, minimal, subsets, unequal


def dominations(case):
    return {
        a: sum((-1) ** len(a - b) for b in subsets(a) if b in case.working)
        for a in subsets(case.names)
    }


@given(cases(6))
def test_dominations_agree_with_their_definition(case):
    expected = dominations(case)
    assert {a: case.system.signed_domination(a) for a in expected} == expected
    terms, non_zero = case.system.multilinear(), {a: d for a, d in expected.items() if d}
    assert dict(terms) == dict(terms.items()) == non_zero
    assert len(terms) == len(list(terms)) == len(non_zero)
    assert sorted(terms.values()) == sorted(non_zero.values())
    assert all((a in terms) == bool(d) for a, d in expected.items())


@given(cases())
def test_the_polynomial_agrees_with_enumeration(case):
    h = case.system.polynomial()
    for p in (Fraction(0), Fraction(3, 7), Fraction(1, 10**9), Fraction(1)):
        exact = case.reliability(dict.fromkeys(case.names, p))
        assert h(p) == exact == sum(c * p**j for j, c in enumerate(h.coefficients))
        assert h(float(p)) == pytest.approx(float(exact), rel=1e-13, abs=0)
    assert all(type(c) is int for c in h.coefficients)


@settings(max_examples=60)
@given(cases())
def test_symbolic_forms_agree_with_enumeration(case):
    p = unequal(case.names)
    point = {sympy.Symbol(f"p_{name}"): sympy.Rational(value) for name, value in p.items()}
    for expand in (False, True):
        assert case.system.symbolic(expand).subs(point) == case.reliability(p)


@given(cases(5))
def test_prime_implicants_agree_with_their_definition(case):
    states = subsets(case.names)
    cubes = (
        frozenset((i, x) for i, x in zip(case.names, values, strict=True) if x is not None)
        for values in itertools.product((0, 1, None), repeat=len(case.names))
    )
    expected = minimal(
        {
            c
            for c in cubes
            if all(s in case.working for s in states if all((i in s) == x for i, x in c))
        }
    )
    primes, p = case.system.prime_implicants(), unequal(case.names)
    assert set(primes) == expected and primes.count() == len(expected)
    assert all(prime in primes for prime in expected)
    literal = (case.names[0], 0)
    assert set(primes.containing(literal)) == {c for c in expected if literal in c}
    assert set(primes.up_to_order(2)) == {c for c in expected if len(c) <= 2}
    chances = {c: math.prod(p[i] if x else 1 - p[i] for i, x in c) for c in expected}
    assert dict(primes.most_probable(len(expected), p)) == chances


def test_prime_implicants_are_counted_without_listing():
    system = br.series([br.component((i, "a")) ^ br.component((i, "b")) for i in range(60)])
    assert pickle.loads(pickle.dumps(system.prime_implicants())).count() == 2**60
    with pytest.raises(br.ModelError, match="pairs such as"):
        br.parse("a ^ b").prime_implicants().containing("a")


def test_a_polynomial_of_high_degree_stays_accurate():
    h = br.k_out_of_n(150, range(300)).polynomial()
    p = np.array([[0.01, 0.3], [0.5, 0.9]])
    np.testing.assert_allclose(h(p), binom.sf(149, 300, p), rtol=1e-11)
    assert h.coefficients[300] == math.comb(299, 149) and h.degree == 300
    assert "151 terms" in repr(h) and "<sup>150</sup>" in h._repr_html_()


def test_counts_past_the_range_of_floats_still_evaluate():
    h = pickle.loads(pickle.dumps(br.parallel(range(1200)).polynomial()))
    assert h(1e-4) == pytest.approx(-math.expm1(1200 * math.log1p(-1e-4)), rel=1e-12)
    assert h([0, 0.5, 1]) == pytest.approx([0, 1, 1])
    assert h([Fraction(1, 2)])[0] == 1 - Fraction(1, 2**1200)
    with pytest.raises(br.ModelError, match="outside"):
        h(1.5)


def test_a_large_vote_has_dominations_in_closed_form():
    system = br.k_out_of_n(50, range(100))
    assert system.signed_domination() == math.comb(99, 49)
    assert system.signed_domination(range(61)) == -math.comb(60, 49)
    terms = system.multilinear()
    assert terms.count() == sum(math.comb(100, j) for j in range(50, 101))
    for members, value in itertools.islice(terms.items(), 200):
        assert value == (-1) ** len(members) * math.comb(len(members) - 1, 49)


def test_a_formula_is_factored_however_the_system_was_given():
    system = br.from_cuts(br.parse("(a & b & (c | d)) | (e & (f | g))").minimal_cuts())
    symbols = [x for x in sympy.preorder_traversal(system.symbolic()) if x.is_Symbol]
    assert len(symbols) == 7


def test_formulas_take_any_name_and_any_size_of_block():
    odd = br.series("a b", ("x", 1), "__import__('os')").symbolic()
    assert {s.name for s in odd.free_symbols} == {"p_a b", "p_('x', 1)", "p___import__('os')"}
    line = br.consecutive(2, 12)
    half = dict.fromkeys(line.symbolic().free_symbols, sympy.Rational(1, 2))
    assert line.symbolic().xreplace(half) == Fraction(377, 4096)  # a Fibonacci number
    with pytest.raises(br.ModelError, match="share the symbol"):
        br.series(1, "1").symbolic()


def nested(depth):
    system = br.component(0)
    for i in range(1, depth + 1):
        system = system & br.component(i) if i % 2 else system | br.component(i)
    return system


def test_the_deepest_formula_allowed_can_be_printed():
    assert str(nested(60).symbolic()).count("p_") == 61


@pytest.mark.parametrize(
    "job",
    [
        lambda: br.k_out_of_n(50, range(100)).symbolic(),
        lambda: br.parallel(range(40)).symbolic(expand=True),
        lambda: br.k_out_of_n(500, range(1000)).symbolic(expand=True),
        lambda: nested(61).symbolic(),
        lambda: len(br.parallel(range(100)).multilinear()),
        lambda: br.k_out_of_n(3, range(7)).formations(),
        lambda: br.k_out_of_n(20, range(40)).path_representation(),
        lambda: br.k_out_of_n(20, range(40)).minimal_cuts().to_pandas(),
    ],
)
def test_sizes_past_a_limit_are_refused_before_time_runs_out(job):
    with br.options(time_limit=30), pytest.raises(br.LimitError) as caught:
        job()
    assert "time limit" not in str(caught.value)


@pytest.mark.parametrize("method", ["formations", "path_representation", "cut_representation"])
def test_forms_from_minimal_sets_need_a_monotone_system(method):
    with pytest.raises(br.ModelError, match="monotone"):
        getattr(br.parse("a ^ b"), method)()


def test_the_working_distribution_takes_batches_and_keeps_small_tails():
    found = br.series(range(30)).working_distribution(q=np.array([[0.2], [1e-9]]))
    np.testing.assert_allclose(
        found[:, ::-1], binom.pmf(range(31), 30, [[0.2], [1e-9]]), rtol=1e-11
    )


def test_redundant_copies_keep_their_data():
    system = br.from_paths(BRIDGE_PATHS).with_data(p=Fraction(1, 2))
    assert system.with_redundancy("system", 3).reliability() == Fraction(7, 8)
    assert system.with_redundancy("component").reliability() == system.reliability(Fraction(3, 4))
    with pytest.raises(br.ModelError, match="'component' or 'system'"):
        system.with_redundancy("parts")


def test_families_show_themselves_without_long_work():
    cuts = (br.component("<b>") & br.parallel("x", "y")).minimal_cuts()
    assert repr(cuts) == "<2 minimal cuts: {'<b>'}, {'x', 'y'}>"
    assert "&lt;b&gt;" in cuts._repr_html_()
    assert list(cuts.to_pandas()) == ["members", "order"]
    large = br.k_out_of_n(10, range(20))
    paths = large.minimal_paths()
    assert repr(paths) == "<minimal paths over 20 components>"
    assert "20 components" in repr(large.multilinear()) and large._structure.if_compiled is None
    assert paths and repr(paths).startswith("<184,756 minimal paths: {")


@pytest.mark.parametrize(("k", "n"), [(1, 250), (120, 250), (250, 250)])
def test_the_polynomial_of_a_long_vote_counts_its_states(k, n):
    counts = br.k_out_of_n(k, range(n)).polynomial().counts
    assert counts == tuple(math.comb(n, j) * (j >= k) for j in range(n + 1))


def test_the_polynomial_of_a_long_system_whose_paths_vary():
    n = 220
    counts = br.consecutive(2, n).polynomial().counts
    assert counts == tuple(math.comb(j + 1, n - j) for j in range(n + 1))


def test_many_formations_print_briefly():
    # Of the 41 graphs on four nodes with no isolated node, 22 have an odd number of edges.
    lines = repr(br.k_out_of_n(2, range(4)).formations()).splitlines()
    assert lines[0] == "22 odd and 19 even formations"
    assert (lines[11], lines[-1]) == ("  odd  and 12 more", "  even and 9 more")
