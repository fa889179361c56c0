"""Input that bears on a figure is either applied, or named in a warning."""

import math

import pytest

from tests.cli.support import fault_tree, run, write
from tests.formats.open_psa_text import number, tag

FIT_200 = -math.expm1(-200e-9 * 1000)
EDGE = 'graph [ node [id 0 label "A"] node [id 1 label "B"] edge [source 0 target 1 {}] ]'
LAW = '<exponential><parameter name="rate"/><system-mission-time/></exponential>'


def analyzed(*words):
    return run("analyze", "--json", "--quiet", "--only", "probability", *words)


def with_table(folder, text, time=1000):
    return analyzed("--expr", "a", "--data", write(folder / "d.csv", text), "--time", time)


@pytest.mark.parametrize("heading", ["FIT rate", "fit_rate", "FIT (-)"])
def test_a_heading_that_is_a_unit(tmp_path, heading):
    ran = with_table(tmp_path, f"component,{heading}\na,200")
    assert (ran.system["unreliability"], ran.err) == (pytest.approx(FIT_200), "")


def test_a_heading_with_two_units_is_refused(tmp_path):
    assert "in 'FIT' and in '1/h'" in with_table(tmp_path, "component,FIT (1/h)\na,200").err


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("component,rate,notes\na,5,FIT", "line 2: 'FIT' under 'notes' was not applied"),
        ("component,mttf,source\na,5,vendor; in years", "'in years' under 'source'"),
        ("component,q,remark\na,0.5,%", "'%' under 'remark'"),
        ("Rates per 10^6 h\ncomponent,rate\na,5", "'per 10^6 h' above the header"),
        ("Rates x 1E-6\ncomponent,rate\na,5", "'x 1E-6' above the header"),
        (",years\ncomponent,mttf\na,5", "'years' above the header"),
        ("component,rate\n# all in FIT\na,5", "'FIT' in a comment"),
        ("component,rate,T\na,1e-3,24", "'T' was left out"),
        ("component,q (1/h)\na,1e-6", "q cannot be in '1/h'"),
        ("component,mttf (1/h)\na,1e-3", "mttf cannot be in '1/h'"),
        ("component,q,unit\na,1e-6,per hour", "though its unit is 'per hour'"),
    ],
)
def test_what_a_table_does_not_apply(tmp_path, text, said):
    assert said in with_table(tmp_path, text).err


@pytest.mark.parametrize(
    "text",
    [
        "component,rate,notes\na,2e-7,beside FIT-101; per hour",
        "Rates in FIT\ncomponent,rate (FIT),notes\na,200,tested once per year",
        "component,rate,notes\na,200 FIT,FIT from the vendor",
    ],
)
def test_remarks_that_change_nothing(tmp_path, text):
    ran = with_table(tmp_path, text)
    assert (ran.system["unreliability"], ran.err) == (pytest.approx(FIT_200), "")


def test_a_bare_time_beside_yearly_rates(tmp_path):
    table = "component,rate (1/year)\na,0.1"
    assert "--time 10 is in hours" in with_table(tmp_path, table, 10).err
    for time, years in (("10y", 10), ("10h", 10 / 8760), (8760, 1)):
        ran = with_table(tmp_path, table, time)
        assert ran.system["unreliability"] == pytest.approx(-math.expm1(-0.1 * years))
        assert not ran.err
        assert "a mission time with no unit is in hours" in " ".join(ran.json["notes"])


@pytest.mark.parametrize(
    ("columns", "a", "b", "said"),
    [
        ("state", "true", "", "'state' of 'a' was left out"),
        ("k", "2", "", "'k' of 'a' was left out"),
        ("ccf group,ccf beta", "X,0.1", "x,0.1", "'X' and 'x' differ only in case"),
        ("ccf group,ccf beta", ",\na,basic,T,,X,0.1", ",", "ccf group of 'a' in its first row"),
    ],
)
def test_what_a_tree_table_does_not_apply(tmp_path, columns, a, b, said):
    text = f"name,type,parent,q,{columns}\nT,and\na,basic,T,0.1,{a}\nb,basic,T,0.2,{b}"
    assert said in analyzed(write(tmp_path / "t.csv", text)).err


def test_a_tree_table_with_a_type_and_a_logic(tmp_path):
    text = "name,type,logic,inputs,q\nT,Gate,AND,a b,\na,Basic event,,,0.1\nb,basic,-,,0.2"
    ran = analyzed(write(tmp_path / "t.csv", text))
    assert (ran.system["unreliability"], ran.err) == (pytest.approx(0.02), "")
    clash = write(tmp_path / "t.csv", text.replace("Gate", "OR"))
    assert "both 'OR' and 'AND'" in analyzed(clash).err


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ('rate 200 unit "FIT"', FIT_200),
        ('mttf 5 mttf_unit "years"', -math.expm1(-1000 / 5 / 8760)),
        ('rate 2e-7 length 3 unit "km"', FIT_200),
    ],
)
def test_units_among_the_attributes_of_a_graph(tmp_path, attributes, expected):
    ran = analyzed(write(tmp_path / "g.gml", EDGE.format(attributes)), "--time", 1000)
    assert (ran.system["unreliability"], ran.err) == (pytest.approx(expected), "")


@pytest.mark.parametrize(
    ("attributes", "said"),
    [
        ("rate 0.001 repair 0.1", "'repair' of edge ('A', 'B') was left out"),
        ("mttf 1,000", "ambiguous"),
        ("rate 0.001 directed 1", "in spite of its 'directed'"),
        ('q 0.5 unit "%"', "'unit' was left out"),
    ],
)
def test_what_a_graph_does_not_apply(tmp_path, attributes, said):
    assert said in analyzed(write(tmp_path / "g.gml", EDGE.format(attributes)), "--time", 9).err


def test_one_way_edges_and_terminals(tmp_path):
    links = write(tmp_path / "l.csv", "from,to,p,type\nA,B,0.9,simplex\nB,A,0.5,unidirectional")
    assert analyzed(links, "--terminals", "A", "B").system["unreliability"] == pytest.approx(0.1)
    assert "overrules the option" in analyzed(links, "--undirected").err
    assert "only one terminal" in analyzed(links, "--terminals", "A", "A").err


def with_parameter(folder, body, law=LAW, **attributes):
    data = tag("model-data", tag("define-parameter", body, name="rate", **attributes))
    path = fault_tree(folder / "m.xml", {"top": ["a"]}, {"a": law}, extra=data)
    return analyzed(path, "--time", 1000)


def test_what_open_psa_does_not_apply(tmp_path):
    assert "attribute 'units'" in with_parameter(tmp_path, number(200), units="fit").err
    noted = '<attributes><attribute name="unit" value="FIT"/></attributes>' + number(200)
    assert "the unit 'FIT' is not applied" in with_parameter(tmp_path, noted).err
    rate = '<parameter name="rate"/>'
    product = tag("mul", rate, '<system-mission-time unit="years"/>')
    for law, said in ((rate, "used as a probability"), (product, "not in hours")):
        assert said in with_parameter(tmp_path, number(1e-6), law, unit="hours-1").err
    house = '<model-data><define-house-event name="H" value="true"/></model-data>'
    path = fault_tree(tmp_path / "m.xml", {"top": ["a"]}, {"a": 0.1}, extra=house)
    assert "house event 'H': its attribute 'value'" in analyzed(path).err


@pytest.mark.parametrize(("op", "by"), [("mul", 1e-9), ("div", 1e9)])
def test_a_unit_is_not_converted_twice(tmp_path, op, by):
    ran = with_parameter(tmp_path, tag(op, number(200), number(by)), unit="fit")
    assert ran.system["unreliability"] == pytest.approx(FIT_200)
    assert "not converted again" in ran.err


def forked(folder, good, bad):
    paths = (
        tag("path", steps, tag("sequence", name=name), state=name)
        for name, steps in (("good", good), ("bad", bad))
    )
    tree = (
        '<define-initiating-event name="I" event-tree="T"/><define-event-tree name="T">'
        '<define-functional-event name="F"/><define-sequence name="good"/>'
        '<define-sequence name="bad"/><initial-state><fork functional-event="F">'
        f"{''.join(paths)}</fork></initial-state></define-event-tree>"
    )
    law = tag("exponential", number(1e-4), "<system-mission-time/>")
    return fault_tree(folder / "e.xml", {"top": ["a"]}, {"a": law}, extra=tree)


def factor(value):
    return tag("collect-expression", number(value))


def test_sequences_that_come_to_more_than_one(tmp_path):
    assert not run("sequences", forked(tmp_path, factor(0.9), factor(0.1))).err
    said = run("sequences", forked(tmp_path, factor(0.9), factor(0.2))).err
    assert "event tree 'T': the factors of this fork add up to 1.1" in said
    no_success = forked(tmp_path, "", tag("collect-formula", tag("gate", name="top")))
    assert f"probability of {2 - math.exp(-0.876):.6g}" in run("sequences", no_success).err


def test_sequences_state_their_time_and_units(tmp_path):
    fails = tag("gate", name="top")
    path = forked(tmp_path, *(tag("collect-formula", x) for x in (tag("not", fails), fails)))
    assert "8,760 hours, by default" in run("sequences", path, "--csv").err
    table = write(tmp_path / "f.csv", "initiating_event,frequency\nI,0.02/yr")
    found = run("sequences", path, "--frequencies", table, "--json").json
    assert (found["frequency"], found["unit"]) == (pytest.approx(0.02), "per year")
    assert "are per year" in run("sequences", path, "--frequencies", table, "--csv").err
    data = write(tmp_path / "d.csv", "component,rate (FIT)\na,200")
    assert "converted from FIT" in run("sequences", path, "--data", data, "--time", 1000).err


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1 a b\n2 c d", "numbers that begin the lines"),
        ("order,components\n1,a", "line 1: 'order components'"),
        ("a\nOrder 2\nb c", "line 2: 'Order 2'"),
        ("a /b", "'/b'"),
        ("a not b", "'not b'"),
        ("a+b", "'a+b'"),
        ("a,b,50%", "'50%'"),
        ("1 0 1\n0 1 1", "not as a matrix"),
        ("a b\n# Minimal path sets\na\nb", "line 2: all sets are read as cuts"),
    ],
)
def test_sets_as_other_tools_list_them(tmp_path, text, said):
    assert said in analyzed(write(tmp_path / "m.cuts", text), "--q", 0.1).err


@pytest.mark.parametrize("text", ["1 4\n2 5", 'a "/b"\nc-1 d', "a b\n# cut sets\nc d"])
def test_plain_sets_get_no_warning(tmp_path, text):
    ran = analyzed(write(tmp_path / "m.cuts", text), "--q", 0.1)
    assert (ran.system["unreliability"], ran.err) == (pytest.approx(1 - 0.99**2), "")


def test_an_option_names_an_edge_as_a_table_does(tmp_path):
    links = write(tmp_path / "l.csv", "from,to,p\nA,B,0.9\nB,C,0.8")
    assert analyzed(links, "--q", "A-B=0.5").system["unreliability"] == pytest.approx(0.6)


def workbook(path, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([["All rates are in FIT"]], "'FIT' in another sheet"),
        ([["Mission time (h)", 24]], "'Other': left out"),
        ([["group", "members", "beta"], ["G", "a, b", 0.1]], "'Other': left out"),
        ([["bus", "outage"], [1, 0.5]], "'Other': left out"),
    ],
)
def test_what_another_sheet_says(tmp_path, rows, said):
    workbook(tmp_path / "d.xlsx", Data=[["name", "rate"], ["a", 2], [1, 3]], Other=rows)
    assert said in analyzed("--expr", "a | 1", "--data", tmp_path / "d.xlsx", "--time", 1).err


def test_units_in_the_comment_or_the_format_of_a_cell(tmp_path):
    path = tmp_path / "d.xlsx"
    book = workbook(path, Data=[["name", "mttf"], ["a", 2]])
    assert not analyzed("--expr", "a", "--data", path, "--time", 1).err
    book["Data"]["B1"].comment = pytest.importorskip("openpyxl.comments").Comment("in years", "")
    book["Data"]["B2"].number_format = '0 "khr"'
    book.save(path)
    said = analyzed("--expr", "a", "--data", path, "--time", 1).err
    assert "'in years' in a cell's comment" in said
    assert "'khr' in the format of mttf" in said


def test_a_misspelt_member_of_a_common_cause_group(tmp_path):
    members = tag("members", tag("basic-event", name="A"), tag("basic-event", name="B"))
    parts = members, tag("distribution", number(0.1)), tag("factor", number(0.1))
    group = tag("define-CCF-group", *parts, name="G", model="beta-factor")
    path = fault_tree(tmp_path / "m.xml", {"top": ["ab"]}, {"a": 0.1, "b": 0.1}, extra=group)
    assert "'A' and 'a', 'B' and 'b' differ only in case" in analyzed(path).err


def test_an_include_does_not_pass_over_its_base(tmp_path):
    write(tmp_path / "data.xml", "<opsa-mef/>")
    include = '<xi:include xml:base="other/" href="data.xml"/>'
    path = fault_tree(tmp_path / "m.xml", {"top": ["a"]}, {"a": 0.1}, extra=include)
    assert "xml:base is not supported" in analyzed(path).err
