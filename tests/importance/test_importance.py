import itertools
import math
import pickle
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bddrel as br
from tests.importance.test_intervals import by_definition
from tests.probability.wide import chance, tangled
from tests.support import BRIDGE_PATHS, cases, subsets, unequal

any_case = st.one_of(cases(8), cases(8, monotone=True))


def spread_out(names):
    """Failure probabilities from 1e-39 up, so that careless differences lose every digit."""
    return {n: q / 10 ** (13 * i % 40) for i, (n, q) in enumerate(unequal(names).items())}


def test_rival_definitions():
    table = br.parse("(a | b) & c").importance(q={"a": 0.1, "b": 0.2, "c": 0.3})
    found = table.fussell_vesely["a"], table.diagnostic["a"], table.criticality["a"]
    assert found == pytest.approx((0.063694, 0.140127, 0.044586), abs=5e-7)


@settings(max_examples=200)
@given(any_case, st.booleans())
def test_fussell_vesely(case, extreme):
    q = spread_out(case.names) if extreme else unequal(case.names)
    total, cuts = 1 - case.reliability({name: 1 - q[name] for name in q}), case.cuts()
    chance = {s: math.prod(q[i] if i in s else 1 - q[i] for i in q) for s in subsets(q)}
    exact = case.system.importance(q=q).fussell_vesely
    rounded = case.system.importance(q=np.tile([float(x) for x in q.values()], (5, 1)))
    for name in case.names:
        union = sum(x for s, x in chance.items() if any(name in c and c <= s for c in cuts))
        if total:
            assert exact[name] == union / total
            np.testing.assert_allclose(rounded.fussell_vesely[name], float(union / total), 1e-12)
        else:
            assert math.isnan(exact[name])


def test_fussell_vesely_of_many_modules():
    table = br.series([br.parallel((i, 0), (i, 1)) for i in range(1000)]).importance(q=1e-3)
    total = -math.expm1(1000 * math.log1p(-1e-6))
    np.testing.assert_allclose(list(table.fussell_vesely.values()), 1e-6 / total, rtol=1e-10)


def test_joint_importance_of_the_bridge():
    bridge = br.from_paths(BRIDGE_PATHS)
    assert bridge.joint_importance(1, 2, 0.9) == pytest.approx(-0.972)
    assert bridge.joint_importance(1, 4, F(9, 10)) == F(28, 1000)
    assert bridge.joint_importance(1, 1, 0.9) == 0
    with pytest.raises(br.ModelError, match="no component 6"):
        bridge.joint_importance(1, 6, 0.9)


@given(any_case, st.booleans())
def test_joint_importance_keeps_its_digits(case, extreme):
    rounded = {n: float(x) for n, x in (spread_out if extreme else unequal)(case.names).items()}
    q = {name: F(value) for name, value in rounded.items()}
    p = {name: 1 - q[name] for name in q}
    for i, j in itertools.pairwise(case.names[:4]):
        corners = itertools.product((0, 1), repeat=2)
        expected = sum((-1) ** (a + b) * case.reliability(p | {i: a, j: b}) for a, b in corners)
        assert case.system.joint_importance(i, j, q=q) == expected
        found = case.system.joint_importance(i, j, q=rounded)
        assert found == pytest.approx(float(expected), rel=1e-10, abs=0)


def test_importance_over_time():
    system = br.parse("a & (b | c)").with_data(lifetimes=br.Exponential(1))
    t = np.array([0.1, 1, 3])
    p, table = np.exp(-t), system.importance(t=t)
    np.testing.assert_allclose(table.birnbaum["b"], p * (1 - p))
    np.testing.assert_allclose(table.fussell_vesely["b"], (1 - p) ** 2 / (1 - 2 * p**2 + p**3))
    np.testing.assert_allclose(system.joint_importance("b", "c", t=t), -p)


def test_data_frames():
    pytest.importorskip("pandas")
    system = br.series(("u", "v"), br.parallel("b", 3))
    frame = system.importance(0.5).to_pandas()
    assert frame.index.tolist() == [3, "b", ("u", "v")]
    assert frame["fussell_vesely"].tolist() == [0.4, 0.4, 0.8]
    batch = system.importance([[0.5], [0.9]]).to_pandas()
    assert batch.loc[0].equals(frame)
    assert batch.loc[(1, "b"), "birnbaum"] == pytest.approx(0.09)
    assert "fussell_vesely" not in system.importance(0.5).to_pandas(fussell_vesely=False)


def test_display_is_brief_escaped_and_lazy():
    system = br.series("<b>", br.k_out_of_n(15, range(30)))
    table = system.importance(0.9)
    assert repr(table).splitlines()[2].startswith("<b> ")
    assert len(repr(table).splitlines()) == 12
    assert "&lt;b&gt;" in table._repr_html_() and "<b>" not in table._repr_html_()
    assert "on demand" in repr(table.fussell_vesely) and 0 in table.fussell_vesely
    assert system._structure._cuts.value is None


def test_tables_pickle_and_suggest_names():
    table = br.parse("pump & (b | c)").importance(0.5)
    assert pickle.loads(pickle.dumps(table)).fussell_vesely["pump"] == 0.8
    assert table.fussell_vesely["b"] == pickle.loads(pickle.dumps(table)).fussell_vesely["b"] == 0.4
    with pytest.raises(KeyError, match="did you mean 'pump'"):
        table.raw["pomp"]


def test_fussell_vesely_of_all_components_at_once(monkeypatch):
    monkeypatch.setattr("bddrel._importance.fussell_vesely._WORTH_THREADS", 1)
    for seed in range(6):
        system, works, q = tangled(seed)
        if chance(~works, q):
            expected = {i: measures["fussell_vesely"] for i, measures in by_definition(works, q)}
            assert dict(system.importance(q=q).fussell_vesely.items()) == pytest.approx(expected)
