"""Importance from bounds, and where floats underflow."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import bddrel as br
from bddrel._importance.measures import MEASURES
from tests.probability.wide import STATES, N, chance, minimal_sets, no_diagram, tangled
from tests.support import DATA, cases, needs_data, reference_rows, unequal


def by_definition(works, q):
    total, cuts = np.float64(chance(~works, q)), minimal_sets(~works)
    for i in range(N):
        down, up = (chance(~works, np.where(np.arange(N) == i, state, q)) for state in (1, 0))
        failed = [~STATES[:, list(cut)].any(axis=1) for cut in cuts if i in cut]
        with np.errstate(divide="ignore"):
            yield (
                i,
                {
                    "birnbaum": down - up,
                    "criticality": (down - up) * q[i] / total,
                    "diagnostic": min(down * q[i] / total, 1),  # rounding here can pass 1
                    "raw": down / total,
                    "rrw": total / up,
                    "improvement": (down - up) * q[i],
                    "fussell_vesely": chance(np.any(failed, axis=0), q) / total if failed else 0,
                },
            )


def test_intervals_enclose_every_measure_however_loose():
    loose = 0
    for seed in range(18):
        system, works, q = tangled(seed)
        if not chance(~works, q):
            continue
        expected = list(by_definition(works, q))
        for tolerance in (5, 0.1, 1e-5):
            with no_diagram(), br.options(tolerance=tolerance):
                table = system.importance(q=q)
            for i, measures in expected:
                for measure, value in measures.items():
                    lower, upper = table.intervals[measure][i]
                    assert lower <= value <= upper, (seed, tolerance, measure, i)
                lower, upper = table.intervals["criticality"][i]
                assert lower <= table.criticality[i] <= upper <= lower + tolerance
            loose += table.proved_error > 1e-3
    assert loose > 10


@settings(max_examples=60)
@given(cases(6), st.sampled_from([1e6, 1, 1e-3]), st.sampled_from([1e-6, 0.1, 1]))
def test_intervals_enclose_the_importance_of_any_circuit(case, tolerance, scale):
    q = {name: scale * float(value) for name, value in unequal(case.names).items()}
    p = {name: 1 - Fraction(value) for name, value in q.items()}
    assume(total := 1 - case.reliability(p))
    with no_diagram(easy_arguments=0), br.options(tolerance=tolerance):
        table = case.system.importance(q=q)
    for name in case.names:
        down, up = (1 - case.reliability(p | {name: state}) for state in (0, 1))
        exact = {"birnbaum": down - up, "criticality": 1 - up / total, "raw": down / total}
        for measure, value in exact.items():
            lower, upper = table.intervals[measure][name]
            assert lower <= value <= upper, (measure, name)
    assert table.proved_error <= tolerance


def test_importance_is_exact_unless_a_tolerance_is_set():
    system, _, q = tangled(0)
    with no_diagram(), pytest.raises(br.LimitError):
        system.importance(q=q)
    with br.options(tolerance=0.1):
        table = system.importance(q=q)
    for measure, intervals in table.intervals.items():
        assert intervals[3] == (getattr(table, measure)[3],) * 2
    assert table.proved_error == 0 and len(table.intervals) == 7


def test_a_table_from_bounds_says_so_and_takes_a_batch():
    system, works, q = tangled(0)
    with no_diagram(), br.options(tolerance=0.1):
        table, batch = system.importance(q=q), system.importance(q=[q, q / 2])
        assert "proved bounds" in repr(table) and list(table.to_pandas()) == list(MEASURES)
    assert list(table.intervals["raw"].to_pandas()) == ["lower", "upper"]
    for i, measures in by_definition(works, q / 2):
        lower, upper = batch.intervals["raw"][i]
        assert lower[1] <= measures["raw"] <= upper[1]


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("tree", [row["tree"] for row in reference_rows("aralia")])
def test_intervals_enclose_the_importance_of_every_aralia_tree(tree):
    exact = br.load(DATA / f"aralia/{tree}.xml").importance()
    for tolerance in (1e3, 0.5, 0.1):
        system = br.load(DATA / f"aralia/{tree}.xml")
        with no_diagram(), br.options(tolerance=tolerance):
            table = system.importance()
        assert 0 < table.proved_error <= tolerance
        for measure in MEASURES:
            for name, value in getattr(exact, measure).items():
                lower, upper = table.intervals[measure][name]
                assert lower <= value <= upper, (tolerance, measure, name)


def test_importance_where_the_unreliability_underflows():
    table = br.parallel("a", "b").importance(q=1e-200)
    for measure in (table.criticality, table.diagnostic, table.fussell_vesely):
        assert measure["a"] == 1
    assert (table.raw["a"], table.birnbaum["a"]) == pytest.approx((1e200, 1e-200), 1e-14, 0)
    assert table.rrw["a"] == math.inf
    many = br.parallel(range(400)).importance(q=[[0.1], [0.5]])
    assert many.criticality[7] == pytest.approx([1, 1]) == many.fussell_vesely[7]
    assert math.isnan(br.parallel(range(400)).importance(q=[0] + [0.1] * 399).criticality[7])


@settings(max_examples=40)
@given(cases(5))
def test_tiny_probabilities_agree_with_fractions(case):
    q = {name: 10.0 ** (-110 - 17 * place) for place, name in enumerate(case.names)}
    p = {name: 1 - Fraction(value) for name, value in q.items()}
    total, table = 1 - case.reliability(p), case.system.importance(q=q)
    for name in case.names if total else ():
        down, up = (1 - case.reliability(p | {name: state}) for state in (0, 1))
        expected = float((down - up) * Fraction(q[name]) / total), float(down / total)
        found = table.criticality[name], table.raw[name]
        assert found == pytest.approx(expected, rel=1e-10, abs=1e-200)


def test_a_share_of_a_tiny_unreliability_does_not_underflow():
    # Given that b, which is irrelevant, has failed, the system is as likely to as before.
    assert br.parse("a & (a | b)").importance(q=1e-200).diagnostic["b"] == 1e-200
    with no_diagram(), br.options(tolerance=0.1):
        table = br.parse("a & (b | c)").importance(q={"a": 1e-150, "b": 1e-200, "c": 1e-200})
    lower, upper = table.intervals["diagnostic"]["b"]
    assert lower <= 1e-200 <= upper
