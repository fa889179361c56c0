import csv
import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bddrel as br
from tests.clock import ticking
from tests.support import BRIDGE_PATHS, DATA, cases, needs_data

METHODS = ["sum", "inclusion-exclusion", "esary-proschan", "min-max", "series-parallel", "best"]
CHANCES = [0.0, 1e-20, 1e-9, 1e-3, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999, 1 - 1e-9, 1.0]
chances = st.lists(st.sampled_from(CHANCES), min_size=7, max_size=7)


def products(sets, weights):
    return [math.prod(weights[i] for i in s) for s in sets]


def by_definition(case, p):
    """The lower and upper bound on reliability by each method, in exact arithmetic."""
    q = {i: 1 - p[i] for i in p}
    paths, cuts = products(case.paths(), p), products(case.cuts(), q)
    return {
        "sum": (max(0, 1 - sum(cuts)), min(1, sum(paths))),
        "esary-proschan": (math.prod(1 - w for w in cuts), 1 - math.prod(1 - w for w in paths)),
        "min-max": (max(paths), 1 - max(cuts)),
        "series-parallel": (math.prod(p.values()), 1 - math.prod(q.values())),
    }


@given(cases(monotone=True), chances, st.sampled_from("pq"))
def test_float_bounds_hold_strictly_and_are_accurate_on_both_sides(case, values, side):
    typed = dict(zip(case.names, values, strict=False))
    p = {i: Fraction(x) if side == "p" else 1 - Fraction(x) for i, x in typed.items()}
    exact, expected = case.reliability(p), by_definition(case, p)
    best = case.system.bounds(**{side: typed})
    for method in METHODS:
        found = case.system.bounds(**{side: typed}, method=method)
        fails = found.unreliability
        assert found.lower <= best.lower <= exact <= best.upper <= found.upper
        assert fails[0] <= best.unreliability[0] <= 1 - exact <= best.unreliability[1] <= fails[1]
        if method in expected:
            lower, upper = expected[method]
            lost = 1e-13 if method == "sum" else 1e-300  # one minus a sum cancels by its nature
            assert (found.lower, fails[0]) == pytest.approx((lower, 1 - upper), rel=1e-9, abs=lost)
            assert (found.upper, fails[1]) == pytest.approx(
                (upper, 1 - lower), rel=1e-9, abs=1e-300
            )


@given(cases(5, monotone=True), st.integers(1, 5))
def test_fractions_give_the_exact_bounds(case, depth):
    p = {name: Fraction(2 * place + 1, 11) for place, name in enumerate(case.names)}
    for method, expected in by_definition(case, p).items():
        found = case.system.bounds(p, method=method)
        assert tuple(found) == expected and type(found.lower) is type(found.upper) is Fraction
        assert found.unreliability == (1 - found.upper, 1 - found.lower)
    lowers, uppers = [0], [1]
    for sets, weights, flip in ((case.paths(), p, 0), (case.cuts(), {i: 1 - p[i] for i in p}, 1)):
        partial = 0
        for k in range(1, depth + 1):
            unions = (frozenset().union(*c) for c in itertools.combinations(sets, k))
            partial -= (-1) ** k * sum(products(unions, weights))
            (uppers if k % 2 != flip else lowers).append(1 - partial if flip else partial)
        if depth >= max(2, len(sets)):  # nothing was cut off
            lowers = uppers = [case.reliability(p)]
            break
    found = case.system.bounds(p, method="inclusion-exclusion", depth=depth)
    assert tuple(found) == (max(lowers), min(uppers))


@pytest.mark.parametrize("q", [1e-3, 0.2, 0.3, 0.7, 0.9, Fraction(1, 4)])
def test_esary_proschan_over_very_many_sets(q):
    found = br.k_out_of_n(30, range(60)).bounds(q=q, method="esary-proschan")
    no_cut = math.comb(60, 31) * math.log1p(-(q**31))
    no_path = math.comb(60, 30) * math.log1p(-((1 - q) ** 30))
    assert (found.lower, found.upper) == pytest.approx(
        (math.exp(no_cut), -math.expm1(no_path)), rel=1e-9, abs=0
    )
    assert found.unreliability[1] == pytest.approx(-math.expm1(no_cut), rel=1e-9, abs=0)


def test_a_batch_gives_arrays():
    system, p = br.from_paths(BRIDGE_PATHS), np.linspace(0, 1, 12).reshape(3, 4, 1)
    found = pickle.loads(pickle.dumps(system.bounds(p)))
    exact = system.reliability(p)
    assert found.lower.shape == found.unreliability[1].shape == (3, 4)
    assert (found.lower <= exact).all() and (exact <= found.upper).all()
    assert "(3, 4)" in repr(found) and "Bounds by best" in found._repr_html_()


def test_deeper_rounds_use_the_family_that_is_small_and_say_so():
    system = br.series([br.parallel((i, 0), (i, 1)) for i in range(30)])
    found = system.bounds(q=0.01, method="inclusion-exclusion", depth=3)
    assert found.method.endswith("depth 1 on paths and 3 on cuts")
    second = 30e-4 - math.comb(30, 2) * 1e-8
    assert found.unreliability == pytest.approx((second, second + math.comb(30, 3) * 1e-12), 1e-11)
    with pytest.raises(br.LimitError, match="lower the depth"):
        br.k_out_of_n(20, range(40)).bounds(0.9, method="inclusion-exclusion", depth=2)


@pytest.mark.parametrize("method", METHODS)
def test_a_system_that_is_not_monotone_is_refused(method):
    with pytest.raises(br.ModelError, match="monotone"):
        br.parse("a ^ b").bounds(0.5, method=method)


def test_trivial_systems_and_bad_arguments():
    always = br.parse("a | ~a")
    assert tuple(always.bounds(0.5)) == (1, 1) and (~always).bounds(0.5).unreliability == (1, 1)
    for arguments, words in [
        ({"method": "series-parallel"}, "trivial"),
        ({"method": "minmax"}, "did you mean 'min-max'"),
        ({"method": "sum", "depth": 2}, "depth belongs"),
        ({"method": "inclusion-exclusion", "depth": 0}, "1 or more"),
    ]:
        with pytest.raises(br.ModelError, match=words):
            always.bounds(0.5, **arguments)


@needs_data
@pytest.mark.parametrize("method", ["sum", "esary-proschan", "min-max", "best"])
def test_billions_of_cut_sets_are_never_listed(method):
    with (DATA / "aralia" / "expected.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if row["tree"] == "das9209")
    lower, upper = br.load(DATA / "aralia" / "das9209.xml").bounds(method=method).unreliability
    assert lower <= float(row["unreliability"]) <= upper
    assert method == "min-max" or upper < 2 * float(row["unreliability"])
    assert method != "best" or upper < 2 * lower


@given(cases(monotone=True), chances)
def test_the_bound_by_likelier_branches_holds(case, values):
    q = dict(zip(case.names, values, strict=False))
    fails = 1 - case.reliability({name: 1 - Fraction(value) for name, value in q.items()})
    lower, upper = case.system.bounds(q=q, depth=1).unreliability
    assert lower <= fails <= upper
    likeliest = max(products(case.cuts(), q), default=0)
    assert (
        lower >= likeliest * (1 - 1e-9)
        and upper <= sum(products(case.cuts(), q)) * (1 + 1e-9) + 1e-300
    )


def test_best_is_tight_where_a_second_round_is_out_of_reach():
    trains = br.parallel(br.series([(i, j) for j in range(10)]) for i in range(8))
    lower, upper = trains.bounds(q=1e-3).unreliability
    assert 0.9 * upper < lower <= (1 - 0.999**10) ** 8 <= upper


def test_anytime_bounds_answer_however_short_the_time():
    exact, widths = np.array([0.9 * 0.97848, 0.25]), []
    for ticks in (1, 10, 100, 100_000):
        system = br.series(br.from_paths(BRIDGE_PATHS), "valve")
        with ticking(1), br.options(time_limit=ticks):
            found = system.bounds(np.array([[0.9], [0.5]]), method="anytime")
        assert (found.lower <= exact).all() and (exact <= found.upper).all()
        widths.append((found.upper - found.lower).max())
    assert widths[0] == 1 and widths[-1] < 1e-12


@pytest.mark.parametrize("method", [*METHODS, "anytime"])
@pytest.mark.parametrize("q", [1e-200, 3e-162, 1e-107])
def test_no_bound_is_on_the_wrong_side_where_products_underflow(method, q):
    for system, fails in (
        (br.parallel("a", "b"), Fraction(q) ** 2),
        (br.k_out_of_n(2, range(4)), 4 * Fraction(q) ** 3 - 3 * Fraction(q) ** 4),
    ):
        found, dual = system.bounds(q=q, method=method), system.dual().bounds(q, method=method)
        for rare, usual in ((found.unreliability, tuple(found)), (tuple(dual), dual.unreliability)):
            assert rare[0] <= fails <= rare[1] and usual[0] <= 1 - fails <= usual[1]
            assert rare[1] < 1e-100
