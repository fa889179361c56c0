import json
import math
import random
import warnings

import networkx as nx
import pytest

import bddrel as br
from tests.graphs import bridge

BRIDGE, ONE_WAY_BRIDGE = 0.97848, 0.97119
WRITERS = {
    "a.graphml": nx.write_graphml,
    "a.GML": nx.write_gml,
    "edges.json": lambda g, path: path.write_text(json.dumps(nx.node_link_data(g, edges="edges"))),
    "links.json": lambda g, path: path.write_text(json.dumps(nx.node_link_data(g, edges="links"))),
}
EDGE_LIST = "source,target,p\ns,a,0.9\ns,b,0.9\na,b,0.9\na,t,0.9\nb,t,0.9\n"


@pytest.fixture
def read(tmp_path):
    def run(name, text, terminals=None, **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return br.load(tmp_path / name, terminals=terminals, **options)

    return run


@pytest.mark.filterwarnings("ignore:.*(several edges have the name|never fails)")
@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("graph_type", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_files_that_networkx_writes(tmp_path, name, graph_type):
    graph = graph_type()
    for place, (tail, head) in enumerate(["sa", "sb", "ab", "at", "bt", "sa", "ba"]):
        graph.add_edge(tail, head, q=0.05 * (place + 1))
    graph.add_edge("s", "Zürich & <co>", name=7, p=0.5)
    graph.add_edge("Zürich & <co>", "t", name=7, p=0.5)
    nx.set_node_attributes(graph, 0.75, "p")
    WRITERS[name](graph, tmp_path / name)
    system = br.load(tmp_path / name, terminals=["s", "t"], failing="both")
    expected = br.from_network(graph, ["s", "t"], "both")
    assert system.components == expected.components
    assert system.reliability() == pytest.approx(expected.reliability(), rel=1e-14)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("terminals", [["0", "1"], [0, 1]])
def test_terminals_match_as_text_or_as_numbers(tmp_path, name, terminals):
    WRITERS[name](nx.cycle_graph(3), tmp_path / name)
    system = br.load(tmp_path / name, terminals=terminals)
    assert system.reliability(0.9) == pytest.approx(0.981)


def test_json_keeps_the_digits_of_a_probability_near_one(read):
    text = '{"nodes": [{}, {}], "links": [{"source": 0, "target": 1, "p": 0.999999999999}]}'
    assert read("a.json", text).unreliability() == 1e-12


def test_tuple_nodes_in_json(read):
    text = json.dumps(nx.node_link_data(nx.grid_2d_graph(2, 2), edges="edges"))
    system = read("grid.json", text, ["(0,0)", (1, 1)])
    assert ((0, 0), (0, 1)) in system.components
    assert system.reliability(0.5) == 1 - 0.75**2


@pytest.mark.parametrize(
    "text",
    [
        EDGE_LIST,
        EDGE_LIST.replace("source,target,p", "Links\n\nFrom, To, Q").replace("0.9", "10%"),
        EDGE_LIST.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        "\ufeff" + EDGE_LIST.replace(",", "\t"),
    ],
)
def test_edge_lists(read, text):
    system = read("links.csv", text, ["s", "t"])
    assert system.components[:2] == (("s", "a"), ("s", "b"))
    assert system.reliability() == pytest.approx(BRIDGE)


def test_one_way_edges_in_an_edge_list(read):
    with pytest.warns(UserWarning, match="never works.*one-way"):
        assert read("a.csv", EDGE_LIST, ["t", "s"], directed=True).reliability() == 0
    text = "u,v,one way\na,s\nb,s,no\na,b,YES\nt,a\nt,b\n"
    assert read("a.csv", text, ["s", "t"]).reliability(0.9) == pytest.approx(ONE_WAY_BRIDGE)


@pytest.mark.parametrize("name", WRITERS)
def test_directed_overrules_the_file(tmp_path, name):
    WRITERS[name](bridge(nx.DiGraph), tmp_path / name)
    for directed, expected in [(None, ONE_WAY_BRIDGE), (False, BRIDGE)]:
        system = br.load(tmp_path / name, terminals=["s", "t"], directed=directed)
        assert system.reliability(0.9) == pytest.approx(expected)


def test_parallel_rows_are_parallel_edges(read):
    system = read("a.csv", "u,v,q\na,b,1e-20\na,b,1e-20\n")
    assert system.components == (("a", "b", 0), ("a", "b", 1))
    assert system.unreliability() == pytest.approx(1e-40, rel=1e-14, abs=0)
    with pytest.warns(UserWarning, match="line 3: .* other way round"):
        read("a.csv", "u,v\na,b\nb,a\n")


def graphml(body, keys=""):
    nodes = "".join(f'<node id="{node}"/>' for node in "sabt")
    return f'<graphml>{keys}<graph edgedefault="undirected">{nodes}\n{body}</graph></graphml>'


def test_graphml_defaults_and_mixed_edges(read):
    keys = '<key id="k" for="edge" attr.name="p"><default>0.9</default></key><key id="q"/>'
    edges = "".join(f'<edge source="{u}" target="{v}"/>' for u, v in ["as", "sb", "ta"])
    edges += '<edge source="a" target="b" directed="true"/>'
    edges += '<edge source="b" target="t"><data key="q">0.1</data></edge>'
    system = read("a.graphml", graphml(edges, keys), ["s", "t"])
    assert system.reliability() == pytest.approx(ONE_WAY_BRIDGE)


def test_gml_with_repeated_edges_and_labels(read):
    text = 'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] # two sites\n'
    with pytest.warns(UserWarning, match="go by their ids"):
        system = read("a.gml", text + "edge [ source 1 target 2 ] edge [ source 1 target 2 ] ]")
    assert system.reliability(0.5) == 0.75


@pytest.mark.filterwarnings("ignore:.*several edges have the name")
@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "s,a\nt\n", "line 2: found no header row"),
        ("a.csv", "von,nach\ns,a\na,t\n", "line 1: .*may be a header or an edge"),
        ("a.txt", "s New York\nNew York t\n", "line 1: .*not a pair of nodes"),
        ("a.csv", "u,v,rate,mttr\ns,t,1,soon\n", "line 2: mttr is 'soon'"),
        ("a.csv", "u,v\n", "no edges"),
        ("a.csv", "u,v,p\ns,t,0.5\ns,,0.5\n", "line 3: an edge has no target"),
        ("a.csv", "u,v,p\ns,t,1.5\n", r"line 2: p of edge \('s', 't'\) is 1.5"),
        ("a.csv", "u,v,p,q\ns,t,0.5,0.4\n", "line 2: .* q = 0.4, but also p = 0.5"),
        ("a.csv", "u,v,name,p\ns,a,d,0.5\na,t,d,0.4\n", "line 3: .*'d' has p = 0.4"),
        ("a.csv", "u,v,directed\ns,t,maybe\n", "line 2: directed is 'maybe'"),
        ("a.csv", "u,v\ns,tt\n", "a.csv: terminal 't' .* did you mean 'tt'"),
        ("a.graphml", graphml('<edge source="s" target="x"/>'), "line 2: .* 'x' is not a node"),
        ("a.graphml", graphml("<hyperedge/>"), "line 2: <hyperedge>"),
        ("a.graphml", graphml('<node id="n"><graph/></node>'), "line 2: nested"),
        ("a.graphml", graphml('<node id="s"/>'), "line 2: node 's' is declared twice"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY e "s">]>' + graphml("&e;"), "never expanded"),
        ("a.gml", "graph [\nnode [ id 1", "line 2: a bracket is never closed"),
        ("a.gml", "graph [ node [ id 1 p NAN ] ]", "p of node 1 is 'NAN'"),
        ("a.gml", "graph [ ] graph [ ]", "a second graph"),
        ("a.gml", "graph [ " + "x [ " * 50_000 + "] " * 50_001, "no nodes"),
        ("a.json", '{"nodes": [{"id": "s", "p": NaN}], "links": []}', r"nodes\[0\]: p of node"),
        ("a.json", '{"nodes": [{"id": {}}], "links": []}', r"nodes\[0\]: an id"),
        ("a.json", '{"nodes": []}', 'one of "edges" and "links"'),
        ("a.json", "[" * 100_000, "nests too deep"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_files(read, name, text, message):
    with pytest.raises(br.ModelError, match=message):
        read(name, text, ["s", "t"])


@pytest.mark.parametrize("name", ["a.csv", *WRITERS])
def test_damaged_files_give_a_result_or_a_model_error(tmp_path, name):
    path, rng, refused = tmp_path / name, random.Random(name), 0
    graph = bridge(nx.MultiGraph)
    nx.set_edge_attributes(graph, 0.9, "p")
    WRITERS.get(name, lambda _, path: path.write_text(EDGE_LIST))(graph, path)
    whole = path.read_bytes()
    for _ in range(300):
        start, other = rng.randrange(len(whole)), rng.randrange(len(whole))
        patch = rng.choice([b"", rng.randbytes(1), whole[other : other + rng.randint(1, 12)]])
        path.write_bytes(whole[:start] + patch + whole[start + rng.choice([0, 1, 5, 10**6]) :])
        try:
            with warnings.catch_warnings(action="ignore"):
                system = br.load(path)
        except br.ModelError as error:
            refused += 1
            assert name in str(error) and "\n" not in str(error)
        else:
            assert 0 <= system.reliability(0.5) <= 1
    assert 0 < refused < 300


@pytest.mark.parametrize(
    "text",
    [
        "A,B,0.9\nB,C,0.9\nA,C,0.9",
        "s,a\ns,b\na,b\na,t\nb,t",
        "here,there,p\nA,B,0.9\nC,D,0.9",
        "source,target\nsource,x\nsource,target",
    ],
)
def test_an_edge_is_never_taken_for_the_header(write, text):
    with pytest.raises(br.ModelError, match="header"):
        br.load(write("n.csv", text))


@pytest.mark.parametrize(
    ("heading", "one_way", "two_way"),
    [
        ("Type", "Directed", "Undirected"),
        ("direction", "one-way", "both"),
        ("bidirectional", "no", "yes"),
    ],
)
def test_columns_that_give_the_direction(write, heading, one_way, two_way):
    rows = [f"{u},{v},{one_way if u + v == 'ab' else two_way}" for u, v in bridge().edges]
    path = write("n.txt", "\n".join([f"origin,destination,{heading}", *rows]))
    assert br.load(path, terminals=["s", "t"]).reliability(0.9) == pytest.approx(ONE_WAY_BRIDGE)


def test_a_column_that_may_be_data_is_reported(write):
    with pytest.warns(UserWarning, match="column 'risk' is not data"):
        br.load(write("n.csv", "from,to,length,risk\nx,y,12,0.1"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "header",
    [
        *("Site A,Site B,Availability", "from_bus,to_bus,p", "fbus,tbus,p", "Node 1,Node 2,p"),
        *("A End,Z End,p", "SourceID,TargetID,reliability", "i,j,p", "from to p"),
    ],
)
def test_other_words_for_the_ends(read, header):
    text = EDGE_LIST.replace("source,target,p", header)
    text = text if "," in header else text.replace(",", " ")
    assert read("a.csv", text, ["s", "t"]).reliability() == pytest.approx(BRIDGE, rel=1e-12, abs=0)
    one_way = read("a.csv", text, ["s", "t"], directed=True)
    assert one_way.reliability() == pytest.approx(ONE_WAY_BRIDGE, rel=1e-12, abs=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("a.txt", "1 2\n2 3\n1 3\n", {"format": "network"}),
        ("a.txt", "# A ring\n1\t2\n2\t3\n1\t3\n", {"terminals": [1, 2, 3]}),
        ("a.csv", "s,a\na,b\nb,s\n", {"terminals": ["s", "a", "b"]}),
        ("a.csv", "Site A,Site B\nSite B,Site C\nSite C,Site A", {"format": "network"}),
        ("a.csv", "from_bus,to_bus\n1,2\n2,3\n1,3", {}),
        ("a.csv", "Sending end,Receiving end\n1,2\n2,3\n1,3", {}),
        ("a.txt", "from,to\n1,2\n2,3\n1,3", {}),
        ("a.edges", "1 2 {}\n2 3 {'weight': 2}\n1 3 {}\n", {}),
    ],
)
def test_rings_with_and_without_a_header(read, name, text, options):
    assert read(name, text, **options).reliability(0.9) == pytest.approx(0.972, rel=1e-12, abs=0)


def test_a_row_that_looks_commented_out_gets_a_warning(read):
    with pytest.warns(UserWarning, match="line 3: '#s' is read as a node"):
        system = read("a.csv", "from,to,p\ns,t,0.5\n#s,t,0.5\n", ["s", "t"])
    assert system.reliability() == 0.5


def test_a_missing_end_is_named(read):
    with pytest.raises(br.ModelError, match="line 1: the header has no column 'target'"):
        read("a.csv", "from,p\ns,0.5\nt,0.5\n", ["s", "t"])


def test_what_networkx_writes_as_an_edge_list(tmp_path):
    graph = bridge()
    nx.set_edge_attributes(graph, 0.9, "p")
    nx.write_edgelist(graph, tmp_path / "a.txt")
    system = br.load(tmp_path / "a.txt", terminals=["s", "t"])
    assert system.reliability() == pytest.approx(BRIDGE, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\nA,North\nnorth,B\nA,B", "'North' and 'north'"),
        ("from,to,name\nA,B,x\nB,C,x", "line 3: several edges have the name 'x'"),
        ("A B 0.9\nB C 0.9", "line 1: .*first two columns were left out"),
        ("von,nach,p\nA,B,0.9", "'von' and 'nach' are taken for the ends"),
        ("from,to,p,mttr\nA,B,0.9,4", "'mttr' is left out"),
        ("from,to,mttr\nA,B,4", "has only mttr"),
        ("from,to,rate (Gbps)\nA,B,4", "'rate .Gbps.' is not data"),
        ("from,to\nA,C\nB,D", "never works"),
    ],
)
def test_edge_lists_that_get_a_warning(read, text, message):
    with pytest.warns(UserWarning, match=message):
        read("a.csv", text, ["A", "B"])


def test_an_edge_list_takes_the_columns_of_a_data_table(read):
    text = "from,to,MTBF,MTTR,shape,scale (days),label\nA,B,1000,10,,,Main\nB,C,,,2,1000"
    with pytest.warns(UserWarning, match="MTBF is read as"):
        system = read("a.csv", text)
    assert system.reliability(t=24000) == pytest.approx(1000 / 1010 / math.e, rel=1e-12, abs=0)
    assert system._model.labels == {("A", "B"): "Main"}


@pytest.mark.parametrize("name", WRITERS)
def test_data_of_what_never_fails_is_not_dropped_in_silence(tmp_path, name):
    graph = nx.path_graph("AMB")
    nx.set_edge_attributes(graph, 0.9, "p")
    graph.nodes["M"]["q"] = 0.5
    WRITERS[name](graph, path := tmp_path / name)
    for failing, message, q in [("edges", "node 'M'", 0.19), ("nodes", "edge", 0.5)]:
        with pytest.warns(UserWarning, match=f'{message}.*failing="both"'):
            system = br.load(path, terminals=["A", "B"], failing=failing)
        assert system.unreliability() == pytest.approx(q, rel=1e-12, abs=0)
    both = br.load(path, terminals=["A", "B"], failing="both")
    assert both.unreliability() == pytest.approx(0.595, rel=1e-12, abs=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", WRITERS)
def test_attributes_under_other_names(tmp_path, name):
    graph = nx.Graph()
    graph.add_edge("a", "b", Reliability=0.5)
    graph.add_edge("b", "c", availability="25%", shape="curve")
    graph.add_edge("c", "d", mttf_days=1, mttr_h=8)
    WRITERS[name](graph, tmp_path / name)
    for system in (br.load(tmp_path / name), br.from_network(graph)):
        assert system.reliability(t=math.inf) == pytest.approx(0.125 * 0.75, rel=1e-12, abs=0)


def test_an_attribute_that_is_no_law_gets_a_warning():
    with pytest.warns(UserWarning, match="'rate' was left out"):
        system = br.from_network(nx.Graph([("a", "b", {"rate": "10 Gbps"})]))
    assert system.reliability(0.5) == 0.5


@pytest.mark.filterwarnings("ignore:.*go by their ids")
@pytest.mark.parametrize(
    ("name", "frame", "node", "edge"),
    [
        (
            "a.graphml",
            '<graphml><key id="d" attr.name="label"/><graph>{}</graph></graphml>',
            '<node id="{}"><data key="d">{}</data></node>',
            '<edge source="{}" target="{}"/>',
        ),
        ("a.gml", "graph [ {} ]", 'node [ id {} label "{}" ] ', "edge [ source {} target {} ] "),
    ],
)
def test_terminals_by_label(read, name, frame, node, edge):
    nodes = "".join(node.format(*pair) for pair in enumerate(["Oslo", "Bergen", "Hub", "Hub"]))
    text = frame.format(nodes + "".join(edge.format(i, (i + 1) % 4) for i in range(4)))
    assert read(name, text, ["Oslo", "Bergen"]).unreliability(0.5) == 0.5 * 0.875
    with pytest.raises(br.ModelError, match=r"'Hub' is the label of several nodes.*2.*3"):
        read(name, text, ["Oslo", "Hub"])


@pytest.mark.filterwarnings("error")
def test_a_drawing_from_yed(read):
    node = '<node id="n{}"><data key="d"><y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode>'
    nodes = "".join(node.format(*pair) + "</data></node>" for pair in enumerate("AB"))
    text = f"""<graphml xmlns:y="http://www.yworks.com/xml/graphml"><key id="d"/>
    <graph edgedefault="directed">{nodes}<edge source="n0" target="n1"/>
    <edge source="n1" target="n0"/></graph></graphml>"""
    with pytest.warns(UserWarning, match="yEd.*directed=False"):
        assert read("a.graphml", text, ["A", "B"]).reliability(0.5) == 0.5
    assert read("a.graphml", text, ["A", "B"], directed=True).reliability(0.5) == 0.5
