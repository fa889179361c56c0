import math
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

import bddrel as br
from bddrel._formats.sheet_writer import Header, csv_text, unguarded, write_workbook


def test_text_stays_text_and_numbers_keep_their_digits(tmp_path):
    texts = ["=1+1", "#N/A", "007", "a\x01b", math.inf, 10**20, ("a", 1)]
    numbers = [0.1 + 0.2, np.float64(1e-300), Fraction(1, 4), 7]
    write_workbook(tmp_path / "a.xlsx", {"a/b": [Header(texts), numbers], "A:B": []})
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["a b", "A B (2)"]
    first, second = book["a b"].rows
    assert {cell.data_type for cell in first} == {"s"}
    expected = ["=1+1", "#N/A", "007", "a_x0001_b", "inf", "1" + "0" * 20, "('a', 1)"]
    assert [cell.value for cell in first] == expected
    assert [cell.value for cell in second[:4]] == numbers


def test_text_too_long_for_a_cell_is_not_cut(tmp_path):
    with pytest.raises(br.LimitError, match="32,767"):
        write_workbook(tmp_path / "a.xlsx", {"a": [["x" * 40_000]]})


def test_csv_holds_no_formula():
    texts = ["=A1", "@x", "-a", "'=b", "'plain"]
    assert csv_text([[*texts, -1.5, None]]) == "'=A1,'@x,'-a,''=b,'plain,-1.5,\n"
    assert list(map(unguarded, csv_text([texts]).strip().split(","))) == texts
