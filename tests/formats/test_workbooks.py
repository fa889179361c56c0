import datetime
import math
import shutil
import subprocess
import sys
import zipfile

import openpyxl
import pytest

import bddrel as br
from bddrel._base.provenance import recording
from bddrel._formats.sizes import MAX_WORKBOOK_BYTES

pytestmark = pytest.mark.filterwarnings("error")
OFFICE = shutil.which("soffice") or shutil.which("libreoffice")


@pytest.fixture
def book(tmp_path):
    """Save sheets of rows, in which a pair is a value with its format."""

    def save(merged=(), hidden=(), **sheets):
        made = openpyxl.Workbook()
        made.remove(made.active)
        for title, rows in sheets.items():
            sheet = made.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for line, row in enumerate(rows, 1):
                for column, given in enumerate(row, 1):
                    value, style = given if isinstance(given, tuple) else (given, "General")
                    sheet.cell(line, column, value).number_format = style
        for cells in merged:
            sheet.merge_cells(cells)
        made.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def applied(text, path):
    return br.parse(text).with_data(table=path)


def edited(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_a_workbook_as_people_lay_it_out(book):
    path = book(
        Cover=[["Plant data"], ["Issued", datetime.date(2024, 5, 1)]],
        Valves=[[], [None, "Valves"], [], [None, "Tag", "q (%)"], [None, "a", (0.5, "0.0%")], []],
        Others=[["Tag", "q (%)", "Notes"], [7, 25, "#REF!"], [], ["b", (12.5, '0.0"%"')]],
    )
    with recording() as entries:
        assert applied("a | 7 | b", path).unreliability() == 0.5 * 0.25 * 0.125
    assert "sheet 'Cover': left out" in entries[-1].text


def test_units_in_a_second_row_in_a_format_and_as_a_time(book):
    rows = [
        ["Component", "MTTF", "MTTR"],
        [None, "days", "h"],
        ["a", 1.125, 9],
        ["b", (0.5, '0.0" weeks"')],
        ["c", 1, (datetime.time(8), "h:mm")],
    ]
    system = applied("a & b & c", book(["A1:A2", "C3:C4"], Data=rows))
    expected = 27 / 36 * 84 / 93 * 24 / 32
    assert system.reliability(t=math.inf) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_hidden_sheet_is_left_out_with_a_warning(book):
    path = book(hidden=["Old"], New=[["name", "q"], ["a", 0.5]], Old=[["name", "q"], ["a", 0.1]])
    with pytest.warns(UserWarning, match="sheet 'Old': left out, since it is hidden"):
        assert applied("a", path).unreliability() == 0.5


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (1.5, "outside"),
        ("high", "not a number"),
        ("#DIV/0!", "#DIV/0!"),
        ("=1/4", "a formula whose value was not kept"),
        ((datetime.date(2024, 2, 3), "d/m"), "the date 2024-02-03"),
    ],
)
def test_an_error_names_the_sheet_and_cell(book, value, message):
    path = book(Data=[["Title"], ["name", "rate", "q"], ["a", None, value]])
    with pytest.raises(br.ModelError, match=rf"book\.xlsx, sheet 'Data', cell C3: .*{message}"):
        applied("a", path)


def test_a_formula_counts_by_its_kept_value_unless_that_is_a_placeholder(book):
    def with_value(value):
        path = book(Data=[["name", "q"], ["a", "=1/4"]])
        return edited(path, "xl/worksheets/sheet1.xml", b"<v />", b"<v>%s</v>" % value)

    assert applied("a", with_value(b"0.25")).unreliability() == 0.25
    with pytest.raises(br.ModelError, match="not kept"):
        applied("a", with_value(b"0"))


def test_rows_past_the_stated_dimensions_are_read(book):
    path = book(Links=[["from", "to", "q"], [1, 2, 0.5], [1, 2, 0.25]])
    assert (
        br.load(edited(path, "xl/worksheets/sheet1.xml", b"A1:C3", b"A1:C2")).unreliability()
        == 0.125
    )


def test_a_network_with_a_sheet_for_its_nodes(book):
    path = book(
        Links=[["from", "to", "p"], ["A", "M", 0.9], ["M", "B", 0.9]],
        Nodes=[["node", "q"], ["M", 0.5]],
    )
    system = br.load(path, terminals=["A", "B"], failing="both")
    assert system.unreliability() == pytest.approx(0.595, rel=1e-12, abs=0)
    with pytest.warns(UserWarning, match="node 'M' has data, but never fails"):
        br.load(path, terminals=["A", "B"])


def test_a_tree_with_a_sheet_for_its_data(book):
    tree = [["name", "type", "parent"], ["T", "and"], ["a", "basic", "T"], ["b", "basic"]]
    path = book(["C3:C4"], Data=[["event", "q"], ["a", 0.5], ["b", 0.25]], Tree=tree)
    assert br.load(path).unreliability() == 0.125


def test_two_sheets_are_not_joined_in_silence(book):
    edges, data = [["from", "to"], ["A", "B"]], [["name", "q"], ["a", 0.5]]
    with pytest.raises(br.ModelError, match="'After': a second list of edges"):
        br.load(book(Before=edges, After=edges))
    with pytest.raises(br.ModelError, match=r"'After', row 2: .*already given.*'Before', row 2"):
        applied("a", book(Before=data, After=data))


def test_a_workbook_that_unpacks_past_the_limit(book):
    path = book(Data=[["from", "to"], ["A", "B"]])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/large.xml", "")
        archive.getinfo("xl/large.xml").file_size = MAX_WORKBOOK_BYTES + 1
    with pytest.raises(br.LimitError, match="unpacks to more than 128 MiB"):
        br.load(path)


def test_entities_are_refused(book):
    path = book(Data=[["from", "to"], ["A", "B"]])
    declared = b'<!DOCTYPE w [<!ENTITY e "A">]><worksheet'
    with pytest.raises(br.ModelError, match="entities"):
        br.load(edited(path, "xl/worksheets/sheet1.xml", b"<worksheet", declared))


def test_the_extra_names_itself(book, monkeypatch):
    path = book(Data=[["from", "to"], ["A", "B"]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"bddrel\[excel\]"):
        br.load(path)


@pytest.mark.parametrize("mark", ["hidden", "struck-through"])
def test_a_row_that_looks_removed_counts_with_a_warning(book, mark):
    path = book(Links=[["from", "to", "p"], ["s", "t", 0.5], ["s", "t", 0.75]])
    made = openpyxl.load_workbook(path)
    made.active.row_dimensions[3].hidden = mark == "hidden"
    made.active["A3"].font = openpyxl.styles.Font(strike=mark != "hidden")
    made.save(path)
    with pytest.warns(UserWarning, match=f"sheet 'Links': the {mark} row 3 was read"):
        assert br.load(path, terminals=["s", "t"]).unreliability() == 0.125


@pytest.mark.skipif(not OFFICE, reason="LibreOffice is not installed")
def test_there_and_back_through_libreoffice(book, tmp_path):
    formulas = book(Data=[["name", "q"], ["a", "=1/4"], ["b", ("=B2*2", "0%")], ["c", "=B2*0"]])
    system = br.k_out_of_n(2, ["=1+1", "泵", "007"]).with_data(q=[0.1, 0.2, 0.3])
    system.save(ours := tmp_path / "ours.xlsx")
    profile, saved = (tmp_path / "profile").as_uri(), tmp_path / "saved"
    options = [f"-env:UserInstallation={profile}", "--headless", "--convert-to", "xlsx"]
    subprocess.run([OFFICE, *options, "--outdir", saved, formulas, ours], check=True, timeout=200)
    assert applied("(a | b) & c", saved / "book.xlsx").unreliability() == 0.125
    loaded = br.load(saved / "ours.xlsx")
    assert loaded.components == system.components
    assert loaded.unreliability() == pytest.approx(0.098, rel=1e-12, abs=0)
