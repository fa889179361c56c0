import itertools
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bddrel as br
from bddrel._formats import formula_text

formulas = st.recursive(
    st.sampled_from("abcd"),
    lambda inner: (
        st.tuples(inner, st.sampled_from("&|^"), inner).map(" ".join)
        | inner.map("({})".format)
        | inner.map("~{}".format)
        | st.builds("atleast({}, {}, {}, {})".format, st.integers(0, 4), inner, inner, inner)
    ),
    max_leaves=10,
)


@given(formulas)
def test_operators_bind_as_in_python(text):
    system = br.parse(text)
    vote = {"atleast": lambda k, *args: int(sum(arg & 1 for arg in args) >= k)}
    for state in itertools.product((0, 1), repeat=len(system.components)):
        values = dict(zip(system.components, state, strict=True))
        assert system.evaluate(state) == eval(text, vote, values) & 1


@pytest.mark.parametrize(
    "text",
    [
        "a and (b or not c)",
        "a AND (b Or NOT c)",
        "a*(b∐~c)",
        "a && (b || !c)",
        "a ∧ (b ∨ ¬c)",
        "series(a, parallel(b, ~~~c))",
        "a  # the supply\n & (b |\n ~c)",
    ],
)
def test_other_spellings(text):
    assert br.parse(text).reliability([0.5, 0.25, 0.125]) == 0.5 * (1 - 0.75 * 0.125)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("12", 12),
        ("012", "012"),
        ('"12"', "12"),
        ("pump-1.a", "pump-1.a"),
        ("TRUE", "TRUE"),
        ("atleast", "atleast"),
        ("android", "android"),
        ("'and'", "and"),
        (r'"say \"#\" \\"', 'say "#" \\'),
        ("“main valve”", "main valve"),
        ("पानी", "पानी"),
        ("x₁", "x₁"),
    ],
)
def test_names(text, name):
    assert br.parse(text).components == (name,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "empty"),
        ("a &", "column 4: the formula ends"),
        ("a b", "column 3: expected an operator"),
        ("a & (b | c", "column 5: this '.' is never closed"),
        ("a)", "column 2: this '.' closes nothing"),
        ("a + b", "column 3.*write | for parallel"),
        ("1-a", "column 2: unexpected '-'"),
        ("a→b", "column 2: unexpected '→'"),
        ("0.9", "column 2"),
        ("a & or", "column 5: expected a name"),
        ('a & "b', "column 5: this quote"),
        ("atleast(a, b)", "column 9: expected a whole number"),
        ("atleast(2)", "column 10"),
        ("a(b | c)", "operator missing"),
        ("(a | b)(c | d)", "column 8.*write & for series"),
        ("(a, b)", "column 3"),
        ("a &\n& b", "line 2, column 1"),
        (None, "must be a string"),
    ],
)
def test_errors_say_where(text, message):
    with pytest.raises(br.ModelError, match=message):
        br.parse(text)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("product", ["x2x3", "x₂x₃x₄", "x_2x_3"])
def test_a_product_without_its_sign_gets_a_warning(product):
    with pytest.warns(UserWarning, match="column 6.*read as one component"):
        br.parse(f"x1 ∐ {product}")
    assert len(br.parse(f'x1 ∐ "{product}" ∐ x1y2').components) == 3


def test_depth_needs_no_recursion():
    text = "".join(f"x{i} & (" for i in range(5000)) + "y" + ")" * 5000
    system = pickle.loads(pickle.dumps(br.parse(text)))
    assert system.reliability(0.9999) == pytest.approx(0.9999**5001)


def test_nesting_has_a_limit(monkeypatch):
    monkeypatch.setattr(formula_text, "MAX_NESTING", 100)
    with pytest.raises(br.LimitError, match="nested"):
        br.parse("(" * 101)
