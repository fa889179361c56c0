"""Whatever has labels is matched by them, in every method that takes states or probabilities."""

import collections
import itertools
import pickle
import warnings
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bddrel as br
from tests.support import BRIDGE_PATHS

SYSTEM = br.parse("a & (b | c)")
P = {"c": 0.7, "b": 0.8, "a": 0.9}
H = 0.9 * (1 - 0.2 * 0.3)
Row = collections.namedtuple("Row", "c b a")


def close(value):
    return pytest.approx(value, rel=1e-14, abs=0)


def forms(values):
    """Yield one vector in each labelled form, with the shape of its batch."""
    series = pd.Series(values)
    yield from [(values, ()), (series, ()), (Row(**values), ())]
    yield from [([values], (1,)), ((series, series[::-1]), (2,)), ([[series], [values]], (2, 1))]
    yield from [(pd.DataFrame([values] * 2), (2,)), ([pd.DataFrame([values])] * 2, (2, 1))]
    yield np.array([values, values]), (2,)


def test_states():
    for state in itertools.product((0, 1), repeat=3):
        c, b, a = state
        for given, shape in forms(dict(zip("cba", state, strict=True))):
            assert np.array_equal(SYSTEM.evaluate(given), np.full(shape, a & (b | c)))


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        (SYSTEM.reliability, H),
        (lambda p: SYSTEM.reliability(q=p), 0.1 * (1 - 0.8 * 0.7)),
        (lambda p: SYSTEM.reliability(p, method="enumeration"), H),
        (lambda p: SYSTEM.with_data(p).reliability(), H),
        (lambda p: SYSTEM.importance(p).birnbaum["b"], 0.9 * 0.3),
        (lambda p: SYSTEM.joint_importance("a", "b", p), 0.3),
        (lambda p: SYSTEM.bounds(p, method="min-max").upper, 0.9),
    ],
)
def test_probabilities(measure, expected):
    for given, shape in forms(P):
        assert np.shape(found := measure(given)) == shape
        assert np.ravel(found) == close([expected] * np.size(found))


def test_rows_keep_fractions_and_lie_over_the_data():
    rows = [{"a": Fraction(1, 3)}, {"a": Fraction(1)}]
    found = SYSTEM.with_data(Fraction(1, 2)).reliability(rows)
    assert found.tolist() == [Fraction(1, 4), Fraction(3, 4)]


def test_series_in_a_mapping_follow_the_first():
    a, b = pd.Series({"may": 0.5, "june": 1.0}), pd.Series({"june": 0.25, "may": 0.5})
    assert SYSTEM.reliability({"a": a, "b": b, "c": 0}).tolist() == [0.25, 0.25]
    states = {"a": pd.Series({"x": 1, "y": 0}), "b": pd.Series({"y": 0, "x": 1}), "c": 0}
    assert SYSTEM.evaluate(states).tolist() == [1, 0]
    ageing = SYSTEM.with_data(lifetimes=br.Exponential(1))
    found = ageing.reliability({"a": a, "c": 0}, t=pd.Series({"june": 0.0, "may": 1.0}))
    assert found == close([0.5 * np.exp(-1), 1])


def test_series_of_separate_calls_must_be_in_step():
    a, b = pd.Series({"may": 0.5, "june": 1.0}), pd.Series({"june": 0.25, "may": 0.5})
    stored = SYSTEM.with_data({"a": a, "c": 0})
    joined = br.component("a").with_data({"a": a}) & br.component("b").with_data({"b": b})
    for mixed in (
        lambda: stored.reliability({"b": b}),
        stored.with_data({"b": b}).importance,
        joined.unreliability,
    ):
        with pytest.raises(br.ModelError, match=r"'b' have the index 'june', 'may'.*'a'"):
            mixed()
    assert stored.reliability({"b": b[::-1]}).tolist() == [0.25, 0.25]
    assert stored.reliability({"b": b, "a": a}).tolist() == [0.25, 0.25]
    ageing = stored.with_data(lifetimes={"b": br.Exponential(1)})
    found = ageing.reliability(t=pd.Series({"june": 0.0, "may": 1.0}))
    assert found == close([0.5 * np.exp(-1), 1])


@pytest.mark.parametrize("method", [SYSTEM.reliability, SYSTEM.evaluate, SYSTEM.with_data])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        (pd.Series([1, 1, 1, 0], [*"abca"]), "'a' is given twice"),
        (pd.DataFrame([[1, 1, 1, 0]], columns=[*"abca"]), "'a' is given twice"),
        (pd.Series([1, 1, 0]), "no component 0"),
        (pd.DataFrame({"p": {"a": 1, "b": 1, "c": 0}}), "in its rows"),
        ({"a": pd.Series([1, 0]), "b": pd.Series([1, 0], [1, 2]), "c": 1}, "does not match"),
        ({"a": pd.Series([1, 0], [1, 1]), "b": pd.Series([1, 0], [1, 2]), "c": 1}, "not match"),
        ({"a": {"x": 1}, "b": 1, "c": 1}, "must be a number, an array or a Series"),
        ([{"a": 1, "b": 1, "c": 0}, [1, 1, 0]], "some have none"),
        ([{"a": 1, "b": 1, "c": 0}, {"a": 1, "b": 1}], "only some rows .* 'c'"),
        (pd.Series({"a": 1, "b": pd.NA, "c": 0}), "component 'b'"),
    ],
)
def test_what_cannot_be_matched_is_refused(method, given, message):
    with pytest.raises(br.ModelError, match=message):
        method(given)


def test_other_tables_of_components():
    lives = {"c": br.Exponential(3), "b": br.Exponential(2), "a": br.Exponential(1)}
    for given in (pd.Series(lives), Row(**lives)):
        assert SYSTEM.with_data(lifetimes=given).mttf() == pytest.approx(5 / 12, rel=1e-9, abs=0)
    assert SYSTEM.condition(pd.Series({"c": 0, "a": 1})).equivalent(br.component("b"))
    assert SYSTEM.substitute(pd.Series({"c": "z"})).components == ("a", "b", "z")
    with pytest.raises(br.ModelError, match="given twice"):
        SYSTEM.with_data(lifetimes=pd.Series(list(lives.values()), [*"aab"]))


@pytest.mark.parametrize(
    "states",
    [
        [1, 1, 1, 1, 1],
        (1, 0, 0, 1, 0),
        np.ones(5, int),
        [True] * 5,
        pd.Series(1, range(1, 6)),
        dict.fromkeys(range(1, 6), 0),
        pd.DataFrame([[0] * 5], columns=range(1, 6)),
    ],
)
def test_works_points_to_evaluate_for_states(states):
    with pytest.raises(br.ModelError, match="use evaluate"):
        br.from_paths(BRIDGE_PATHS).works(states)


def test_works_still_takes_any_collection_of_names():
    assert br.series(0, 1).works([1, 0]) and br.parallel(1, 2).works([1])
    assert SYSTEM.works(pd.Series(["a", "c"])) and SYSTEM.works(iter("aab"))


@pytest.mark.parametrize("sets", [[[1, 0, 1], [0, 1, 1]], np.eye(3, dtype=int), [{"a": 1, "b": 0}]])
def test_path_vectors_are_not_taken_for_sets(sets):
    with pytest.warns(UserWarning, match="looks like states"):
        br.from_paths(sets)


def test_a_vote_that_was_not_meant_gets_a_warning():
    for k in (1, 2, 3):
        with pytest.warns(UserWarning, match=rf"k_out_of_n\({k}, range\(3\)\)") as caught:
            br.k_out_of_n(k, 3)
        assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="2 out of 1 part can never work"):
        br.k_out_of_n(2, "abc")
    with warnings.catch_warnings(action="error"):
        br.k_out_of_n(1, [3]), br.k_out_of_n(2, range(3)), br.k_out_of_n(1, 1)


def test_the_fields_of_a_structured_array_are_labels():
    system = br.parse("a & (b | c)")
    rows = np.array([(0.7, 0.8, 0.9), (1, 1, 0)], dtype=[(name, float) for name in "cba"])
    assert system.reliability(rows) == pytest.approx([0.846, 0], rel=1e-12)
    assert system.reliability(rows[0]) == pytest.approx(0.846, rel=1e-12)
    assert system.evaluate(rows[1]) == 0


FIRST, TURNED = pd.Series({"x": 0.1, "y": 0.5}), pd.Series({"y": 0.4, "x": 0.2})


def losing(name, barrier):
    return br.event_tree(name, {"barrier": barrier}, {"loss": {"barrier": 0}}, frequency=1)


def test_series_out_of_step_are_never_paired_by_position(tmp_path):
    a, b = br.event("a", FIRST), br.event("b", TURNED)
    links = nx.MultiGraph([(1, 2, {"q": FIRST}), (1, 2, {"q": TURNED})])
    group = br.parallel("a", "c").with_common_cause(["a", "c"], beta=0.1)
    shared = group.with_data(q={"a": FIRST, "c": FIRST}).condition({"a": 0, "c": 1})
    for analysis in (
        (a | b).unreliability,
        (shared | b).unreliability,
        br.from_network(links).unreliability,
        pickle.loads(pickle.dumps(a | b)).unreliability,
        (a | b).reduce,
        br.risk([losing("fire", a), losing("leak", b)]).frequency,
        lambda: (a | b).mean_unavailability(1),
        lambda: (a | b).save(tmp_path / "pair.json"),
        lambda: br.compare(a, b),
        lambda: br.parallel("a", "b").unreliability(q={"a": [FIRST], "b": [TURNED]}),
        lambda: br.event("a", [FIRST, TURNED]),
    ):
        with pytest.raises(br.ModelError, match="index"):
            analysis()
    with pytest.raises(br.ModelError, match="different data"):
        (a & br.event("a", FIRST.set_axis(["y", "x"]))).unreliability()
    assert (a | br.event("b", TURNED[::-1])).unreliability() == close([0.02, 0.2])


def test_a_series_of_times_follows_the_cases_in_every_measure():
    worn = br.event("b", lifetime=br.Exponential(1))
    pair = pickle.loads(pickle.dumps(br.event("a", FIRST) | worn))
    labelled, t, q = pd.Series({"y": 1.0, "x": 2.0}), np.array([2.0, 1.0]), FIRST.to_numpy()
    failed = -np.expm1(-t)
    for found, expected in (
        (pair.unreliability(t=labelled), q * failed),
        (pair.failure_frequency(labelled), q * (1 - failed)),
        (pair.hazard(labelled), q * (1 - failed) / (1 - q * failed)),
        (pair.mean_failure_frequency(labelled), q * failed / t),
        (pair.mean_unavailability(labelled), q * (1 - failed / t)),
        (br.compare(worn, pair, t=labelled).ratio, q),
        (br.risk([losing("f", worn), losing("g", pair)]).frequency(t=labelled), (1 + q) * failed),
    ):
        assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_fields_of_a_joint_state_are_labels():
    joint = {Row(c=0, b=1, a=1): 0.75, Row(c=1, b=1, a=0): 0.25}
    assert SYSTEM.reliability_dependent(joint) == 0.75


@pytest.mark.parametrize("unit", ["ns", "D"])
def test_a_span_of_time_is_no_number(unit):
    with pytest.raises(br.ModelError, match="plain number"):
        br.ProofTested(1e-3, np.timedelta64(365, unit))


def test_a_lone_tuple_of_parts_gets_a_warning():
    for make in (br.series, br.parallel, partial(br.k_out_of_n, 1), partial(br.gate, "G", "and")):
        with pytest.warns(UserWarning, match="a tuple is the name of one component"):
            make(SYSTEM.components)
        with warnings.catch_warnings(action="error"):
            make([("u", "v")]), make(("u", "v"), ("v", "w"))


def test_a_table_that_is_wholly_replaced_gets_a_warning():
    table = pd.DataFrame({"component": ["a"], "q": [0.25]})
    with pytest.warns(UserWarning, match="replace all of the table"):
        br.parallel("a", "b").with_data(q=0.5, table=table)
    with warnings.catch_warnings(action="error"):
        assert br.parallel("a", "b").with_data(q={"b": 0.5}, table=table).unreliability() == 0.125
