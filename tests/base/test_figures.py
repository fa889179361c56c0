import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bddrel._base.figures import count_text, counted, integer_text, number_text, probability_text


def read(text):
    return 1 - Fraction(text[4:]) if text.startswith("1 - ") else Fraction(text)


@pytest.mark.parametrize(
    ("value", "complement", "text"),
    [
        (0, None, "0"),
        (1, None, "1"),
        (1.0, 0.0, "1"),
        (0.846, 0.154, "0.846"),
        (np.float64(0.97848), None, "0.97848"),
        (1 / 3, None, "0.333333"),
        (9.94453321e-6, None, "9.94453e-06"),
        (0.9999999999999, None, "0.9999999999999"),
        (1.0, 1e-20, "0." + "9" * 20),
        (1.0, 2.5e-300, "1 - 2.5e-300"),
        (Fraction(1, 10**400), None, "1e-400"),
        (1 - Fraction(1, 10**400), None, "1 - 1e-400"),
        (Decimal("0.99999995"), None, "0.99999995"),
        (math.nan, None, "undefined"),
    ],
)
def test_probabilities(value, complement, text):
    assert probability_text(value, complement) == text


@given(st.floats(0, 1, exclude_min=True, exclude_max=True))
def test_nothing_uncertain_reads_as_certain(q):
    for text in probability_text(q), probability_text(1 - q, q), probability_text(1 - q, q, 1):
        assert 0 < read(text) < 1


@given(st.fractions(0, 1), st.integers(1, 8))
def test_directed_rounding_encloses_the_value(value, digits):
    lower, upper = (probability_text(value, None, digits, way) for way in ("down", "up"))
    assert read(lower) <= value <= read(upper)


def test_other_numbers():
    values = [1234567.0, 8760.0, -0.25, -0.0, math.inf, -math.inf]
    assert [*map(number_text, values)] == ["1.23457e+06", "8760", "-0.25", "0", "inf", "-inf"]


def test_integers_of_any_length():
    assert integer_text(10**5000 + 7) == "1" + "0" * 4999 + "7"
    assert count_text(82_000_000_000) == "82,000,000,000"
    assert count_text(3 * 10**5000) == "about 3e+5000"
    assert (counted(1, "set"), counted(1200, "set")) == ("1 set", "1,200 sets")
