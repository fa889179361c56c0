import math
import pickle
from fractions import Fraction as F

import numpy as np
import pytest

import bddrel as br
from bddrel._distributions.computed import Computed
from bddrel._formats.law_expressions import as_expression
from bddrel._model.data import event_laws

PAIR = br.parallel("a", "b")
LINKED = PAIR.with_common_cause(["a", "b"], beta=F(1, 10))
TOTAL, ANSWER = F(1, 10), F(18019, 10**6)


def test_a_total_counts_however_it_is_given():
    before = PAIR.with_data(q=TOTAL).with_common_cause({"b", "a"}, beta=F(1, 10))
    assert before.unreliability() == LINKED.with_data(q=TOTAL).unreliability() == ANSWER
    assert LINKED.unreliability(q=TOTAL) == LINKED.unreliability(1 - TOTAL) == ANSWER
    assert LINKED.with_data(q={"a": TOTAL}).unreliability(q={"b": TOTAL}) == ANSWER
    assert LINKED.with_data(q=0.7).unreliability(q={"a": TOTAL, "b": TOTAL}) == ANSWER
    assert LINKED.unreliability(q=[[0.1], [0]]) == pytest.approx([0.018019, 0])
    assert LINKED.with_data(q={"a": 0.1}).unreliability({"b": 0.9}) == pytest.approx(0.018019)
    ageing = LINKED.with_data(lifetimes=br.Exponential(-math.log(0.9)))
    assert pickle.loads(pickle.dumps(ageing)).unreliability(t=1) == pytest.approx(0.018019)


def test_values_for_every_event_stand_as_they_are():
    values = [F(1, 100), F(9, 100), F(9, 100)]
    assert LINKED.components == ("CCF[a, b]", "a", "b")
    assert LINKED.unreliability(q=values) == LINKED.with_data(q=values).unreliability() == ANSWER
    assert LINKED.unreliability(q=dict(zip(LINKED.components, values, strict=True))) == ANSWER


def test_alpha_factors_are_non_staggered():
    system = PAIR.with_common_cause(["a", "b"], alpha=(0.9, 0.1))
    assert system.unreliability(q=0.1) == pytest.approx(0.02475432, abs=5e-9)


@pytest.mark.parametrize(
    ("factors", "parts"),
    [
        ({"beta": F(1, 5)}, (F(4, 5), 0, F(1, 5))),
        ({"mgl": (F(1, 5), F(1, 4))}, (F(4, 5), F(3, 40), F(1, 20))),
        ({"mgl": (F(1, 5), 0)}, (F(4, 5), F(1, 10), 0)),
        ({"alpha": (F(7, 10), F(2, 10), F(1, 10))}, (F(1, 2), F(1, 7), F(3, 14))),
        ({"phi": (F(7, 10), F(2, 10), F(1, 10))}, (F(7, 10), F(2, 10), F(1, 10))),
    ],
)
def test_two_out_of_three(factors, parts):
    one, two, three = (TOTAL * part for part in parts)
    system = br.k_out_of_n(2, 1, 2, 3).with_common_cause([1, 2, 3], **factors).with_data(q=TOTAL)
    assert system.reliability() == (1 - three) * (1 - two) ** 3 * (1 - one) ** 2 * (1 + 2 * one)
    for law in event_laws(system._model).values():
        assert Computed(as_expression(law)).at(None) == pytest.approx(law.at(None))


def test_groups_survive_building():
    system, q = LINKED.with_data(q=TOTAL), 1 - F(99, 100) * F(91, 100)
    assert (system & br.component("c")).reliability({"c": F(1, 2)}) == (1 - ANSWER) / 2
    assert (system & br.component("a")).unreliability() == q
    assert br.component("x").substitute({"x": system}).unreliability() == ANSWER
    only_a, only_b = system.condition({"b": 0}), system.condition({"a": 0})
    assert only_a.unreliability() == q
    assert (
        (only_a | only_b).unreliability() == (only_a | br.component("b")).unreliability() == ANSWER
    )
    common = system.condition({"a": 1, "b": 1})
    assert (common.unreliability(), common.unreliability(q=F(1, 2))) == (F(1, 100), F(1, 20))
    assert system.condition({"CCF[a, b]": 1}).unreliability() == F(9, 100) ** 2
    assert system.dual().dual().unreliability() == ANSWER


def test_lifetimes_in_a_group():
    system, t = LINKED.with_data(lifetimes=br.Exponential(1)), np.array([0.1, 2])
    slope = (system.unreliability(t=t + 1e-6) - system.unreliability(t=t - 1e-6)) / 2e-6
    np.testing.assert_allclose(system.hazard(t), slope / system.reliability(t=t), rtol=1e-7)
    with pytest.raises(br.ModelError, match="common-cause group of 'a', 'b'"):
        system.mttf()


def test_alpha_factors_count_by_their_proportions():
    with pytest.warns(UserWarning, match=r"add up to 0\.5, not 1"):
        system = PAIR.with_common_cause(["a", "b"], alpha=(0.45, 0.05))
    own, both = 0.1 * 0.9 / 1.1, 0.1 * 0.2 / 1.1
    assert system.unreliability(q=0.1) == pytest.approx(both + (1 - both) * own**2, 1e-12, 0)


def test_a_group_of_fourteen_with_every_level():
    n = 14
    system = br.series(range(n)).with_common_cause(range(n), alpha=[1 / n] * n)
    weight = sum(range(1, n + 1))
    expected = math.prod(
        (1 - 0.1 * k / weight / math.comb(n - 1, k - 1)) ** math.comb(n, k) for k in range(1, n + 1)
    )
    assert system.reliability(q=0.1) == pytest.approx(expected, rel=1e-10, abs=0)


def test_the_size_of_a_group():
    many = br.parallel(range(40))
    with pytest.raises(br.LimitError, match="65,535 events"):
        many.with_common_cause(range(40), mgl=[0.1] * 39)
    assert len(many.with_common_cause(range(40), mgl=[0.1] + [0] * 38).components) == 40 + 780
    cuts = many.with_common_cause(range(40), beta=0.1, name="Fans").minimal_cuts()
    assert next(iter(cuts)) == {"Fans[0, 1, and 38 more]"}


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        ({"alpha": (0, 0)}, "add up to 0,"),
        ({"phi": (0.5, 0.4)}, "add up to 0.9"),
        ({"alpha": (1,)}, "needs 2"),
        ({"beta": 1.5}, "outside"),
        ({"beta": "0.1"}, "must be a number"),
        ({"beta": 0.1, "mgl": [0.1]}, "exactly one"),
        ({}, "exactly one"),
    ],
)
def test_bad_factors_name_the_group(factors, message):
    with pytest.raises(br.ModelError, match=f"group of 'a', 'b'.*{message}"):
        PAIR.with_common_cause(["a", "b"], **factors)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: PAIR.with_common_cause(["a"], beta=0.1), "two or more"),
        (lambda: PAIR.with_common_cause(["a", "bb"], beta=0.1), "did you mean 'b'"),
        (lambda: LINKED.with_common_cause(["a", "b"], beta=0.2), "already in another group"),
        (lambda: (LINKED & PAIR.with_common_cause(["a", "b"], 0.2)).components, "another group"),
        (lambda: LINKED.unreliability(q={"a": 0.1, "b": 0.2}), "'a' and 'b' differ"),
        (lambda: LINKED.unreliability(q={"a": 0.1}), "for component 'b';"),
        (lambda: LINKED.with_data(q={"CCF[a, b]": 0.1}), "follows from its members"),
        (
            lambda: (LINKED.with_data(q=0.1) & LINKED.with_data(q=[0.1] * 3)).components,
            "values for its events",
        ),
        (lambda: LINKED.substitute({"a": PAIR}), "substitute before"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(br.ModelError, match=message):
        action()


def test_a_group_that_is_written_out_has_no_dual():
    pair = br.parallel("a", "b").with_common_cause(["a", "b"], beta=0.1).with_data(q=0.1)
    for written in (pair.cut_representation(), pair.path_representation() & br.component("c")):
        with pytest.raises(br.ModelError, match="take the dual before"):
            written.dual()
    found = pair.dual().cut_representation().unreliability()
    assert found == pytest.approx(1 - 0.99 * 0.91**2, rel=1e-12, abs=0)


def test_a_listing_that_is_read_back_leaves_the_common_events_alone(tmp_path):
    pair = br.parallel("a", "b").with_common_cause(["a", "b"], beta=0.1).with_data(q=0.1)
    alone = pair.with_data(q={"a": 0.2}).condition({"b": 0})
    alone.data().save(tmp_path / "data.csv")
    found = alone.with_data(table=tmp_path / "data.csv").unreliability()
    assert found == pytest.approx(1 - 0.99 * 0.82, rel=1e-12, abs=0)


@pytest.mark.parametrize("factors", [{"beta": 0.1}, {"alpha": [0.9, 0.1]}])
@pytest.mark.parametrize("scale", [1, 2])
def test_a_listing_s_column_of_totals_draws_a_warning(factors, scale, recwarn):
    pair = br.parallel("a", "b").with_common_cause(["a", "b"], **factors).with_data(q=0.1)
    column = scale * pair.data().to_pandas()["q"]
    for q in (column.tolist(), dict(zip(pair.components, column, strict=True))):
        with pytest.warns(UserWarning, match=r"look like totals.*leave out 'CCF\[a, b\]'"):
            pair.unreliability(q=q)
    alone = pair.unreliability(q={"a": 0.09, "b": 0.09, "CCF[a, b]": 0.01})
    assert alone == pytest.approx(0.01 + 0.99 * 0.09**2) and not recwarn
