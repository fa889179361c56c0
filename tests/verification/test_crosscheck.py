"""The cross-check, and that it notices each method when that is made wrong."""

import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings

import bddrel as br
from bddrel._base.options import current_options
from bddrel._verification import crosscheck, sampling
from bddrel._verification.textbook import METHODS
from tests.support import BRIDGE_PATHS, cases, unequal


@pytest.fixture
def bridge():
    return br.from_paths(BRIDGE_PATHS)


@settings(max_examples=20)
@given(cases())
def test_every_method_gives_the_brute_force_answer(case):
    p = unequal(case.names)
    check = case.system.crosscheck(p, samples=2000)
    assert check.agree
    assert set(check.reliability) >= {"bdd", "bdd on oxidd", *METHODS}
    assert set(check.reliability.values()) == {case.reliability(p)}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("outcome", [0, 1])
def test_notices_a_textbook_method_made_wrong(bridge, monkeypatch, method, outcome):
    right = crosscheck.textbook_outcomes

    def wrong(model, given, name):
        both = right(model, given, name).copy()
        both[outcome] *= 1 - 1e-7 * (name == method)
        return both

    monkeypatch.setattr(crosscheck, "textbook_outcomes", wrong)
    check = bridge.crosscheck(q=1e-6, samples=100)
    assert (check.agree, bool(check), check.outliers) == (False, False, (method,))
    assert f"DISAGREE. Out of line: {method}." in str(check)


def test_notices_an_engine_made_wrong(bridge, monkeypatch):
    right, other = crosscheck.compile_formula, br.k_out_of_n(3, range(1, 6))._model.formula

    def wrong(formula):
        return right(other if current_options().engine == "oxidd" else formula)

    monkeypatch.setattr(crosscheck, "compile_formula", wrong)
    assert bridge.crosscheck(0.9, samples=100).outliers == ("bdd on oxidd",)


def test_notices_that_simulation_disagrees(bridge, monkeypatch):
    monkeypatch.setattr(sampling, "simulate", lambda formula, states: states[:, 0])
    assert bridge.crosscheck(0.9).outliers == ("monte-carlo",)


def test_skips_an_engine_that_is_missing(bridge, monkeypatch):
    monkeypatch.setattr("bddrel._compiler.engines.cudd.is_available", lambda: False)
    check = bridge.crosscheck(0.9, samples=100)
    assert check.agree
    assert list(check.skipped) == ["bdd on dd"]
    assert "CUDD" in check.skipped["bdd on dd"]


def test_a_large_system_skips_with_reasons_and_is_simulated():
    check = br.series([br.parallel(i, -i) for i in range(1, 51)]).crosscheck(0.9)
    assert check.agree
    assert set(check.skipped) - {"bdd on dd"} == {"enumeration", "multiplication"}
    assert "Skipped enumeration: too large" in str(check)
    assert 0.59 < check.monte_carlo.lower < 0.99**50 < check.monte_carlo.upper < 0.62


def test_the_seed_fixes_the_simulation(bridge):
    first, again, other = (bridge.crosscheck(0.5, seed=seed).monte_carlo for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("p", [0, 1, 1e-30, Fraction(1, 3)])
def test_extremes_agree_and_results_travel(bridge, p):
    check = pickle.loads(pickle.dumps(bridge.crosscheck(p, samples=100)))
    assert check.agree
    assert "<td>factoring</td>" in check._repr_html_()


def test_bad_input_and_limits(bridge):
    with pytest.raises(br.ModelError, match="not a batch"):
        bridge.crosscheck([[0.5], [0.6]])
    with pytest.raises(br.ModelError, match="samples"):
        bridge.crosscheck(0.5, samples=0)
    with br.options(time_limit=0.02), pytest.raises(br.LimitError, match="time limit"):
        br.k_out_of_n(50, range(100)).crosscheck(0.5, samples=10)
