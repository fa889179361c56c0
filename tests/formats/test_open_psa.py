import csv
import itertools

import pytest

import bddrel as br
from bddrel._formats.sizes import MAX_NESTING
from tests.formats.open_psa_text import Q, event, gate, model, number, ref, tag
from tests.support import DATA, needs_data

A, B, C, D = map(ref, Q)
YES, NO = (tag("constant", value=value) for value in ("true", "false"))

CONNECTIVES = [
    (tag("and", A, B, C), lambda a, b, c, d: a and b and c),
    (tag("or", A, A), lambda a, b, c, d: a),
    (tag("not", A), lambda a, b, c, d: not a),
    (tag("nand", A, B, C), lambda a, b, c, d: not (a and b and c)),
    (tag("nor", A, B), lambda a, b, c, d: not (a or b)),
    (tag("xor", A, B), lambda a, b, c, d: a != b),
    (tag("xor", A, B, C, A, D), lambda a, b, c, d: b ^ c ^ d),
    (tag("iff", A, B), lambda a, b, c, d: a == b),
    (tag("iff", A, B, C), lambda a, b, c, d: (a == b) == c),
    (tag("imply", A, tag("imply", B, C)), lambda a, b, c, d: a <= (b <= c)),
    (tag("atleast", A, B, C, D, min=2), lambda *x: sum(x) >= 2),
    (tag("atleast", A, A, B, min=2), lambda a, b, c, d: a),
    (tag("atleast", A, B, C, min=0), lambda *x: True),
    (tag("atleast", A, B, C, min=9), lambda *x: False),
    (tag("cardinality", A, B, C, D, min=1, max=2), lambda *x: 1 <= sum(x) <= 2),
    (tag("cardinality", A, B, C, D, min=0, max=7), lambda *x: True),
    (tag("or", tag("and", YES, A), tag("and", NO, B)), lambda a, b, c, d: a),
    (A, lambda a, b, c, d: a),
    (YES, lambda *x: True),
]


@pytest.mark.parametrize(("formula", "fails"), CONNECTIVES)
@pytest.mark.parametrize("negated", [False, True])
def test_connectives(write, formula, fails, negated):
    system = br.load(
        write("m.xml", model(gate("top", tag("not", formula) if negated else formula)))
    )
    for failed in itertools.product((False, True), repeat=4):
        working = {name for name, down in zip(Q, failed, strict=True) if not down}
        assert system.works(working & set(system.components)) == (fails(*failed) == negated)


@pytest.mark.parametrize(("value", "expected"), [(YES, 0.28), (NO, 0.2), ("", 0.2)])
def test_house_events_are_no_components(write, value, expected):
    top = gate("top", tag("or", tag("and", tag("house-event", name="h"), A), B))
    system = br.load(write("m.xml", model(top, tag("define-house-event", value, name="h"))))
    assert system.components == ("a", "b")
    assert system.unreliability() == pytest.approx(expected)


def test_private_names_and_paths(write):
    def part(name, q):
        inner = gate("g", tag("or", ref("x"), A)), event("x", number(q))
        return tag("define-component", *inner, name=name, role="private")

    top = gate("TOP", tag("and", ref("L.g"), ref("FT.R.x"), ref("x"), ref("FT.b")), role="private")
    system = br.load(
        write("m.xml", model(top, part("L", 0.5), part("R", 0.25), event("x", number(1)))),
        top="FT.TOP",
    )
    assert (system.name, system.components) == ("FT.TOP", ("FT.L.x", "FT.R.x", "a", "b", "x"))
    assert system.unreliability() == pytest.approx(0.55 * 0.25 * 0.2)


def test_several_files_and_several_tops(write):
    gates = gate("one", ref("inner")), gate("two", tag("or", C, D)), gate("inner", tag("and", A, B))
    data = tag("model-data", *(event(name, number(q)) for name, q in Q.items()))
    paths = write("tree.xml", model(*gates, events={})), write("data.XML", tag("opsa-mef", data))
    answers = {name: system.unreliability() for name, system in br.load_all(*paths).items()}
    assert answers == pytest.approx({"one": 0.02, "two": 0.58})
    assert br.load(*paths, top="inner").components == ("a", "b")
    with pytest.raises(br.ModelError, match=r"2 tops.*'one', 'two'"):
        br.load(*paths)
    with pytest.raises(br.ModelError, match="did you mean 'inner'"):
        br.load(*paths, top="iner")


def test_labels_and_events_without_data(write):
    top = gate("top", tag("label", "No\n  flow") + ref("x"))
    system = br.load(write("m.xml", model(top, event("x", tag("label", "A &amp; B")))))
    assert system._model.labels == {"x": "A & B"}
    assert system._model.formula.gates[-1].label == "No flow"
    with pytest.raises(br.ModelError, match="'x'"):
        system.reliability()


def test_a_probability_near_one_keeps_its_complement(write):
    path = write("m.xml", model(gate("top", A), events={"a": "0.99999999999999999999"}))
    assert br.load(path).reliability() == 1e-20


def test_event_trees_are_left_out_with_one_warning(write):
    trees = "".join(tag("define-event-tree", name=name) for name in "EF")
    text = model(gate("top", A)).replace("<opsa-mef>", f"<opsa-mef>{trees}")
    with pytest.warns(UserWarning, match="event trees 'E', 'F'") as caught:
        assert br.load(write("m.xml", text)).unreliability() == 0.1
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([gate("top", ref("aa"))], "line 2: gate 'top': event 'aa' is not defined; .*'a'"),
        ([gate("top", A), gate("top", B)], "line 3: gate 'top' is defined twice.*line 2"),
        ([gate("a", B)], "line 3: basic event 'a' is defined twice"),
        ([gate("top", A), gate("g1", ref("g2")), gate("g2", ref("g1"))], "line 3.*g1 -> g2 -> g1"),
        ([gate("top", tag("gate", name="a"))], "basic event 'a' is used as a gate"),
        ([gate("top", A), event("x", number(1.5))], r"line 3: .*'x'.* 1.5, outside \[0, 1\]"),
        ([gate("top", A), event("x", number("NaN"))], "line 3: basic event 'x'.*NaN"),
        ([gate("top", tag("pand", A, B))], "line 2: .*<pand>"),
        ([gate("top", tag("not", A, B))], "<not> has 2 arguments"),
        ([gate("top", tag("or"))], "<or> has 0 arguments"),
        ([gate("top", A + B)], "expected only one"),
        ([gate("top", "")], "no formula"),
        ([gate("top", tag("atleast", A, B))], "needs the attribute 'min'"),
        ([gate("top", tag("atleast", A, B, min=-1))], "not a whole number"),
        ([gate("top", tag("event", name="a", negated="true"))], "'negated'"),
        ([gate("top", tag("or", A, "b"))], "line 2: .*text 'b'"),
        ([gate("top", A, role="secret")], "role"),
        ([tag("define-substitution", name="s")], "line 2: .*substitution"),
        ([tag("define-alignment", name="s")], "line 2: .*alignment"),
        ([tag("define-extern-function", name="f")], "line 2: <define-extern-function>"),
        ([tag("include", file="other.xml")], "line 2: <include>"),
        ([gate("top", "<or>")], "line 2, column .*malformed XML: mismatched tag"),
        ([], "no gate"),
    ],
)
def test_errors_name_the_place_and_the_cause(write, definitions, message):
    with pytest.raises(br.ModelError, match=rf"m\.xml.*{message}") as caught:
        br.load(write("m.xml", model(*definitions)))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY e "a">]', '[<!ENTITY e SYSTEM "other.xml">]', 'SYSTEM "other.xml"']
)
def test_entities_are_refused(write, doctype):
    write("other.xml", "a")
    text = f"<!DOCTYPE opsa-mef {doctype}>" + model(gate("top", ref("a&e;")))
    with pytest.raises(br.ModelError, match="entity 'e'"):
        br.load(write("m.xml", text))


def test_a_plain_doctype_and_a_late_declaration_are_harmless(write):
    prolog = '\n<?xml version="1.0"?><!DOCTYPE opsa-mef><!-- R&D; -->'
    assert br.load(write("m.xml", prolog + model(gate("top", A)))).unreliability() == 0.1


def test_long_chains_and_deep_nests(write):
    events = {f"e{i}": 1e-4 for i in range(5000)}
    chain = [gate(f"g{i}", tag("or", ref(f"e{i}"), ref(f"g{i + 1}"))) for i in range(5000)]
    nest = "".join(f"<or>{ref(name)}" for name in events) + "</or>" * 5000
    for gates in ([*chain, gate("g5000", NO)], [gate("top", nest)]):
        system = br.load(write("m.xml", model(*gates, events=events)))
        assert system.unreliability() == pytest.approx(0.39348450437522, rel=1e-11)


def test_nesting_has_limits(write):
    formula = "<not>" * MAX_NESTING + A + "</not>" * MAX_NESTING
    containers = '<define-component name="c">' * 2000 + "</define-component>" * 2000
    for definition in (gate("top", formula), containers):
        with pytest.raises(br.LimitError, match=r"line 2: .*nested"):
            br.load(write("m.xml", model(definition)))


@needs_data
@pytest.mark.filterwarnings("ignore:.*event tree")
def test_the_tops_of_the_reactor_model():
    with open(DATA / "pwr" / "expected.csv") as table:
        for file, rows in itertools.groupby(csv.DictReader(table), lambda row: row["file"]):
            assert br.load_all(DATA / "pwr" / f"{file}.xml").keys() == {row["top"] for row in rows}
