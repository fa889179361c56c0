"""Telling formats apart, and files of formulas and sets."""

import gc

import networkx as nx
import pytest

import bddrel as br
from tests.formats.open_psa_text import gate, model, ref
from tests.support import BRIDGE_PATHS

BRIDGE_CUTS = "1 2\n4 5\n1 3 5\n2 3 4\n"


@pytest.mark.parametrize(
    ("name", "text", "keywords"),
    [
        ("b.paths", "1 4\n2\t5\n\n1 3 5  # through the middle\n2 3 4", {}),
        ("b.PATHS", "{1, 4}, {2, 5}\n{1,3,5} {2;3;4}", {}),
        ("b.txt", "# The bridge\n# Minimal path sets:\n1,4,\n2, 5\n1 3 5\n2;3;4\n1,2,4", {}),
        ("b.cuts", BRIDGE_CUTS, {}),
        ("b.txt", "Cuts\n" + BRIDGE_CUTS, {}),
        ("b.csv", BRIDGE_CUTS.replace(" ", ","), {"format": "cuts"}),
        ("b.txt", "# The bridge\n1&4 | 2&5 |\n1&3&5 | 2&3&4\n", {}),
        ("b.formula", "(1|2) & (4|5) & (1|3|5) & (2|3|4)", {}),
    ],
)
def test_ways_to_write_the_bridge(write, name, text, keywords):
    systems = br.load_all(write(name, text), **keywords)
    assert list(systems) == ["b"]
    assert set(systems["b"].minimal_paths()) == set(map(frozenset, BRIDGE_PATHS))


@pytest.mark.filterwarnings("ignore:.*differ only in case")
def test_names_in_sets(write):
    system = br.load(write("s.cuts", 'main pump, valve-1\n"a, b" "7" 7\nmain pump\n'))
    assert set(system.components) == {"main pump", "valve-1", "a, b", "7", 7}


def test_names_that_look_alike_are_one_component(write):
    text = "pompe à eau, a\npompe\u00a0a\u0300\u00a0eau, a\u200b\n"
    assert br.load(write("s.cuts", text)).components == ("a", "pompe à eau")
    assert len(br.load(write("s.csv", f"from,to\n{text}"))._model.formula.gates[0].block.nodes) == 2


def test_the_empty_set(write):
    assert br.load(write("s.cuts", "{}\na")).reliability(0.5) == 0


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.txt", BRIDGE_CUTS, "path sets or cut sets"),
        ("s.paths", "# cuts\n" + BRIDGE_CUTS, "line 1: this says cuts"),
        ("s.paths", "# nothing\n", "no sets"),
        ("s.paths", "a, b\nc d\n", "line 2: 'c d' may be one name or several"),
        ("s.paths", "main pump\tvalve\n", "line 1: .*one name or several"),
        ("s.paths", "a & b\n", "line 1: .*not a list of names"),
        ("s.paths", "{a, b}\n{c\n", "line 2: a brace"),
        ("s.paths", 'a "b\n', "line 1: a quote"),
        ("s.txt", "a & b\nc | d\n", "line 2, column 1"),
        ("s.txt", "", "empty"),
        ("s.xml", "", "empty"),
        ("s.xml", "<html/>", "root element is <html>"),
        ("s.dft", "a prob=0.1;", "no toplevel"),
    ],
)
def test_what_is_in_doubt_gets_a_message(write, name, text, message):
    with pytest.raises(br.ModelError, match=message):
        br.load(write(name, text))


@pytest.mark.parametrize("text", [model(gate("T", ref("a"))), "// Tree\ntoplevel a;\na prob=0.1;"])
def test_content_decides_where_the_extension_does_not(write, text):
    assert br.load(write("model.txt", text)).unreliability() == 0.1


def test_a_network_file_takes_its_keywords(write):
    path = write("links.csv", "from,to,p\nA,B,0.9\nB,C,0.9\nC,A,0.9\n")
    assert br.load(path).reliability() == pytest.approx(0.972)
    assert br.load(path, terminals=["A", "B"]).reliability() == pytest.approx(0.981)
    assert br.load(path, terminals=["A", "C"], directed=True).reliability() == pytest.approx(0.81)


def test_graphml_in_an_xml_file(tmp_path):
    nx.write_graphml(nx.cycle_graph(3), tmp_path / "ring.xml")
    assert br.load(tmp_path / "ring.xml").reliability(0.9) == pytest.approx(0.972)


def test_the_garbage_collector_runs_again_after_an_error(tmp_path):
    with pytest.raises(br.ModelError):
        br.load(tmp_path / "absent.xml")
    assert gc.isenabled()


def test_bad_arguments(write, tmp_path):
    path = write("s.cuts", BRIDGE_CUTS)
    for paths, keywords, message in [
        ([], {}, "at least one file"),
        ([3], {}, "path of a file"),
        ([tmp_path / "absent.xml"], {}, "absent.xml: cannot read"),
        ([tmp_path], {}, "cannot read"),
        ([path], {"terminals": [1, 2]}, "terminals can be given only for a network"),
        ([path], {"format": "yaml"}, "format must be one of"),
        ([path, path], {}, "two of these files have a top 's'"),
    ]:
        with pytest.raises(br.ModelError, match=message):
            br.load(*paths, **keywords)


@pytest.mark.parametrize(
    "line", ["P1: a b", "P1: a, b", "1. a b", "- a b", "a + b", "a and b", "// note", "1e-07,a,b"]
)
def test_what_is_no_name_does_not_become_a_component(write, line):
    with pytest.raises(br.ModelError, match=r"line 2: .* does not look like a name"):
        br.load(write("s.cuts", f"c\n{line}"))


def test_a_title_or_a_hidden_extension_tells_the_kind_of_sets(write):
    titled = write("a.txt", f"Minimal cut sets of the bridge\n{BRIDGE_CUTS}")
    for path in (titled, write("a.cuts.txt", BRIDGE_CUTS)):
        assert br.load(path).equivalent(br.from_paths(BRIDGE_PATHS))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.cuts", '"Pump A"\npumpA'),
        ("a.formula", '"Pump A" & pumpA'),
        ("a.dft", 'toplevel T; T or "Pump A" pumpA; "Pump A"; pumpA;'),
        ("a.csv", "from,to,name\nx,y,Pump A\ny,z,pumpA"),
        ("a.csv", "name,type,parent\nT,or\nPump A,basic,T\npumpA,basic,T"),
    ],
)
def test_names_that_differ_only_in_case_or_spacing(write, name, text):
    with pytest.warns(UserWarning, match="'Pump A' and 'pumpA' differ only"):
        assert br.load(write(name, text)).reliability(0.5) == 0.25


@pytest.mark.parametrize(
    ("one", "other"), [("Bus_1", "Bus 1"), ("7", "007"), ("07", "7"), ("7", "7.0")]
)
def test_other_ways_to_write_one_node(write, one, other):
    path = write("a.csv", f"from,to\ns,{one}\n{other},t\ns,t")
    with pytest.warns(UserWarning, match=f"'{one}' and '{other}' .* different nodes"):
        assert br.load(path, terminals=["s", "t"]).reliability(0.5) == 0.5


@pytest.mark.parametrize(("k", "unreliability"), [(0, 1), (3, 0)])
def test_a_vote_that_is_a_constant(write, k, unreliability):
    vote = f'<atleast min="{k}"><event name="a"/><event name="b"/></atleast>'
    events = '<define-basic-event name="a"/><define-basic-event name="b"/>'
    tree = f'<define-fault-tree name="F"><define-gate name="T">{vote}</define-gate>{events}'
    with pytest.warns(UserWarning, match=f"gate 'T'.* {k} of 2 .* constant"):
        system = br.load(write("a.xml", f"<opsa-mef>{tree}</define-fault-tree></opsa-mef>"))
    assert system.unreliability(0.5) == unreliability
    with pytest.warns(UserWarning, match=f"{k} of 2 is a constant"):
        assert br.parse(f"atleast({k}, a, b)").reliability(0.5) == unreliability


def test_escapes_in_a_listing_of_sets(write):
    with pytest.warns(UserWarning, match="escapes"):
        system = br.load(write("a.cuts", r'\u6cf5 "\xd6l" "a\\xd6"'))
    assert set(system.components) == {"泵", "Öl", r"a\xd6"}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel workbook"),
        ("a.ods", b"PK\3\4mimetypeapplication/vnd.oasis.opendocument.spreadsheet", "OpenDocument"),
        ("a.json", '{"toplevel": "1", "nodes": [{"data": {"id": "1"}}]}', "Storm's JSON"),
        ("a.txt", "?SNDlib native format; type: network; version: 1.0\nNODES (\n)", "SNDlib"),
        (
            "a.xml",
            '<?xml version="1.0"?>\n<network xmlns="http://sndlib.zib.de/network"/>',
            "SNDlib",
        ),
        ("a.gexf", "<gexf/>", "GEXF"),
        ("a.dot", "graph G { a -- b }", "Graphviz"),
        ("a.net", "*Vertices 2\n", "Pajek"),
        ("a.csv", "component,q\na,0.1", "has data, but no header for edges"),
    ],
)
def test_another_format_is_named(write, name, content, message):
    with pytest.raises(br.ModelError, match=message):
        br.load(write(name, content))


@pytest.mark.filterwarnings("error")
def test_a_gap_between_digits_tells_names_apart(write):
    assert br.load(write("a.cuts", "n1_10\nn11_0")).reliability(0.5) == 0.25
    with pytest.warns(UserWarning, match="differ only"):
        br.load(write("b.cuts", '"n1 10"\nn1_10'))
