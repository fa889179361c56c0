import os
from decimal import Decimal

import pytest

import bddrel as br
from bddrel._base.files import write_atomically
from bddrel._formats.sizes import MAX_FILE_BYTES
from bddrel._formats.tables.finding import find_tables, read_sheets
from bddrel._formats.tables.headings import Layout
from bddrel._formats.text import parse_number, read_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, end):
    assert read_text(write("a.txt", f"pompe à eau{end}泵{end}".encode(encoding))) == (
        "pompe à eau\n泵\n"
    )


def test_a_western_code_page_is_read_with_a_warning(write):
    with pytest.warns(UserWarning, match="line 2.*Windows-1252"):
        assert read_text(write("a.txt", "a\ngröße €".encode("cp1252"))) == "a\ngröße €"


def test_a_declared_encoding_is_followed(write):
    text = '<?xml version="1.0" encoding="windows-1251"?><a>насос</a>'
    assert read_text(write("a.xml", text.encode("cp1251"))) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a\nнасос".encode("cp1251"), "line 2: not valid UTF-8"),
        ("abc".encode("utf-16")[:-1], "not valid UTF-16"),
        (b"PK\3\4...", "workbook"),
        (b"\0\0\0\0", "not a text file"),
        (b"name,p\npump\0,0.9\n", "line 2: a NUL"),
        (b'<?xml version="1.0" encoding="hex"?>', "unknown encoding"),
    ],
)
def test_what_cannot_be_decoded(write, data, message):
    with pytest.raises(br.ModelError, match=message):
        read_text(write("a.txt", data))


def test_a_file_past_the_limit_is_not_read(write):
    path = write("huge.xml", "")
    os.truncate(path, MAX_FILE_BYTES + 1)
    with pytest.raises(br.LimitError, match="256 MiB"):
        br.load(path)


def test_numbers():
    for word in ("0.9", "0,9", ".9", "+9E-1", "90%", " 90,0\u00a0% "):
        assert parse_number(word) == Decimal("0.9")
    for word in ("", "nan", "inf", "1_0", "1.000,5", "0.9x", "%", "1e9999999"):
        assert parse_number(word) is None


COLUMNS = {"name": ["component"], "p": ["reliability"], "rate": ["failure rate"]}
LAYOUT = Layout(COLUMNS, lambda known: "name" in known, {"p": "share", "rate": "rate"})


def rows_of(path):
    (table,) = find_tables(read_sheets(path), LAYOUT)
    return table.rows


@pytest.mark.parametrize(
    "text",
    [
        "name,p\na b,0.9\nc,0.25\n",
        "Reliability;Component\n0,9;a b\n0,25;c",
        "Plant data, 2020\n\n NAME \t P\n\t\na b \t 90%\n\n c\t25 %\n",
        'sep=,\nname,p,\n"a b", "0,9",\n# spare\nc,.25,\n',
        "name,p (%),note\na b,90\nname,p (%),note\nc,25,new\n",
    ],
)
def test_tables_as_people_save_them(write, text):
    rows = rows_of(write("t.csv", text))
    assert [(row.text("name"), row.probability("p", "it").p) for row in rows] == [
        ("a b", 0.9),
        ("c", 0.25),
    ]


def test_a_table_keeps_the_digits_of_the_complement(write):
    (row,) = rows_of(write("t.csv", "name,p\na,0.999999999999999999"))
    assert row.probability("p", "a").q == 1e-18


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,p\na,0,9\n", "line 2: .*more cells.*decimal comma"),
        ("name,p,reliability\n", "line 1: 'p' and 'reliability' both"),
        ("name,p\n\na,high\n", "line 3: p is 'high'"),
        ("name,p\na,90\n", "line 2: .*outside"),
        ("name;rate\na;1,500\n", "line 2: .*ambiguous"),
        ("name;rate\na;1.500\nb;0,5", "line 2: .*ambiguous"),
        ("name,rate (per km)\na,3\n", "rate cannot be in 'per km'"),
        ('name,p\n"a,0.9\nb,0.8\n', "line 2: a quote"),
        ('name,p\n"a,0.9\nb,0.8', "line 2: a quote"),
    ],
)
def test_what_a_table_leaves_in_doubt(write, text, message):
    with pytest.raises(br.ModelError, match=message):
        for row in rows_of(write("t.csv", text)):
            row.probability("p", "it") if row.has_value("p") else row.number("rate")


def test_an_interrupted_write_leaves_the_old_file(write, monkeypatch):
    path = write("model.json", "old")

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(path, "new")
    assert [(file, file.read_text()) for file in path.parent.iterdir()] == [(path, "old")]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")
def test_a_write_keeps_links_and_permissions(write, tmp_path):
    path = write("model.json", "old")
    path.chmod(0o640)
    (link := tmp_path / "link.json").symlink_to(path)
    write_atomically(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


def test_a_write_into_a_missing_folder(tmp_path):
    with pytest.raises(br.ModelError, match="cannot write"):
        write_atomically(tmp_path / "absent" / "model.json", "new")
