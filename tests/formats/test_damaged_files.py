"""A damaged file gives a result, or a `ModelError` or `LimitError` of one line, and nothing else.

For a longer run: `BDDREL_MUTATION_SECONDS=600 pytest tests/formats/test_damaged_files.py -m slow`.
"""

import csv
import io
import itertools
import os
import random
import re
import time
import zipfile
from collections import Counter
from pathlib import Path

import pytest

import bddrel as br
from bddrel._formats.sheet_writer import write_workbook
from tests.formats.open_psa_text import event, gate, model, ref, tag
from tests.formats.test_stochastic import EXPRESSIONS, HISTOGRAM, define, group, use
from tests.support import ROOT

TREE = b"""name,type,inputs,label,q,rate (FIT),test interval,ccf group,beta,state
T,or,"g, v, n",Top\ng,and,a b h\nv,2/3,a;c;7\nn,not,c\nh,house,,,,,,,,true
a,basic,,Pump,,200,6 months,P,10%\nb,basic,,,,200,6 months,P,0.1\nc,basic,,,0.5\n7,,,,1e-3
"""
DATA = b"""component,law,q,t,rate,unit,mttr,shape,scale (years),interval,first,coverage
a,fixed,0.1
b,repairable,0.25,inf,24,per day,0.333333333
c,,,,,,,2,1.5\n7,,,,5,FIT,0,,,100,50,90%
"""
EVENT_TREE = b"""<opsa-mef><define-initiating-event name="I" event-tree="E"/>
<define-event-tree name="E"><define-functional-event name="F"/><define-functional-event name="H"/>
<define-sequence name="safe"/><define-sequence name="loss"><rule name="R"/></define-sequence>
<define-sequence name="on"><event-tree name="L"/></define-sequence>
<define-branch name="B"><fork functional-event="H">
<path state="yes"><collect-formula><not><basic-event name="c"/></not></collect-formula>
<sequence name="on"/></path>
<path state="no"><collect-formula><basic-event name="c"/></collect-formula>
<sequence name="loss"/></path></fork></define-branch>
<initial-state><fork functional-event="F">
<path state="yes"><collect-formula><not><gate name="G"/></not></collect-formula>
<sequence name="safe"/></path>
<path state="no"><if><test-initiating-event name="I"/><block>
<set-house-event name="h"><constant value="true"/></set-house-event></block></if>
<collect-formula><gate name="G"/></collect-formula><branch name="B"/></path>
</fork></initial-state></define-event-tree>
<define-event-tree name="L"><define-sequence name="late"/><initial-state>
<collect-expression><float value="0.5"/></collect-expression><sequence name="late"/>
</initial-state></define-event-tree>
<define-rule name="R"><collect-formula><basic-event name="b"/></collect-formula></define-rule>
<define-alignment name="A"><define-phase name="P" time-fraction="1">
<set-house-event name="h"><constant value="false"/></set-house-event></define-phase>
</define-alignment>
<define-substitution name="X"><hypothesis><and><basic-event name="a"/><basic-event name="c"/></and>
</hypothesis><target><constant value="false"/></target></define-substitution>
<define-fault-tree name="T"><define-gate name="G"><or><basic-event name="a"/>
<and><basic-event name="b"/><house-event name="h"/></and></or></define-gate></define-fault-tree>
<model-data><define-house-event name="h"><constant value="false"/></define-house-event>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
<define-basic-event name="c"><float value="0.3"/></define-basic-event></model-data></opsa-mef>"""
SAVED = Path(__file__).with_name("samples")
WORKBOOKS = {"tree.xlsx": TREE, "data.xlsx": DATA}
SAMPLES = {
    **{
        name: (ROOT / "docs" / "examples" / name).read_bytes()
        for name in ("cooling.xml", "bridge.paths", "brakes.dft", "server.formula")
    },
    "version_1.json": (SAVED / "version_1" / "whole.json").read_bytes(),
    "version_2.json": (SAVED / "version_2" / "laws.json").read_bytes(),
    "groups.json": (SAVED / "version_2" / "tree.json").read_bytes(),
    "events.xml": EVENT_TREE,
    "events.json": (SAVED / "version_2" / "events.json").read_bytes(),
    "links.csv": b'Links\nfrom;to;p\nA;B;0,9\n"B";C;90%\nC;A;0,8\n',
    "lives.csv": b"Site A,Site B,MTBF (days),mttr,one way,name\nA,B,10,2.5,no,x\nB,C,1e3,4,yes,y\n",
    "bare.edges": b"# A ring\n1 2 {'p': 0.5}\n2 3 {}\n3 1 {'rate': 2}\n",
    "tree.csv": TREE,
    "parents.csv": b"id;type;parent;q (%)\nT;or\ng;2oo3;T\na;basic;g T;1,5\nb;;g;2\nc;;g;3\n",
    "data.csv": DATA,
    "more.dft": b"""toplevel T; T or g F; g hsp a b; F fdep c a; a lambda=0.1 phases=2;
        b mean=1 stddev=0.5; c shape=2 rate=10;""",
    "including.xml": b"""<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
        <xi:include href="part.xml" xpointer="xpointer(/opsa-mef/*[1])"/></opsa-mef>""",
    "ring.graphml": b"""<graphml><key id="k" for="edge" attr.name="availability">
        <default>0.5</default></key><key id="r" attr.name="rate (FIT)"/><key id="y"/>
        <graph edgedefault="directed"><node id="a"><data key="y"><y:NodeLabel>A</y:NodeLabel>
        <y:Geometry x="1" y="2"/></data></node><node id="b"/><edge source="a" target="b" id="1"/>
        <edge source="b" target="a" directed="false"><data key="r">7</data></edge>
        </graph></graphml>""",
    "ring.gml": b"""graph [ directed 0 node [ id 1 label "a" q 0.1 ] node [ id 2 label "b" ]
        edge [ source 1 target 2 mttf 100 mttr 2 label "x" ] edge [ source 2 target 1 p 0.5 ] ]""",
    "ring.json": b"""{"multigraph": true, "nodes": [{"id": "a", "pos": [0, 1]}, {"id": [1, 2]}],
        "links": [{"source": "a", "target": [1, 2], "key": 0, "name": "x", "rate": 0.5}]}""",
    "sets.txt": b'cuts\n{a, "b c"} {1}\nmain pump, d\n',
    "stochastic.xml": model(
        gate(
            "top", tag("cardinality", *map(ref, ["e0", "e9", "e14", "x", "y", "r"]), min=1, max=3)
        ),
        group("MGL", "xyz", [(2, 0.2), (3, 0.3)], use("p")),
        define("p", EXPRESSIONS[5], unit="float"),
        event("r", use("p")),
        *(event(f"e{i}", EXPRESSIONS[i]) for i in (0, 9)),
        event("e14", HISTOGRAM),
        events={},
    ).encode(),
}
WITHOUT_DATA = ("bridge.paths", "server.formula", "bare.edges", "sets.txt")
_PIECE = re.compile(rb'<[^<>]*>|"[^"\n]*"|\[[^\[\]]*\]|[\w.-]+|.', re.DOTALL)
_WORD = re.compile(rb"[\w.-]+|.", re.DOTALL)
_ODD = [b"-1", b"0", b"1", b"2", b"1e999", b"1e-999", b"9" * 30, b"9" * 5000, b"nan", b"null"]
_ODD += [b"true", b"[]", b"{}", b'""', b'"inf"', b"\xff", b"\0", b"\n", b"&#10;", "²".encode()]


def damaged(data, rng):
    """Cut a file off, or drop, repeat or replace a few of its pieces."""
    if rng.random() < 0.05:
        return data[: rng.randrange(len(data))]
    pieces = rng.choice((_PIECE, _WORD)).findall(data)
    words = [place for place, piece in enumerate(pieces) if len(piece) > 1 or piece.isalnum()]
    for _ in range(rng.choice((1, 1, 2, 3))):
        place = rng.choice(words) if rng.random() < 0.8 else rng.randrange(len(pieces))
        other = pieces[rng.choice(words)]
        pieces[place] = rng.choice((b"", other, other, pieces[place] + other, rng.choice(_ODD)))
    return b"".join(pieces)


def workbook(rows, path):
    """Return the parts of a workbook with these rows, in which numbers are stored as numbers."""
    cells = csv.reader(rows.decode().splitlines())
    number = re.compile(r"[0-9.]+(e-[0-9])?")
    write_workbook(
        path, {"S": [[float(c) if number.fullmatch(c) else c for c in r] for r in cells]}
    )
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}


def packed(parts, rng=None):
    """Return a workbook's bytes, with damage to one part or to the archive if there is an `rng`."""
    names = [*parts, *["xl/worksheets/sheet1.xml"] * 12, None]
    chosen, stream = rng and rng.choice(names), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(
                zipfile.ZipInfo(name), damaged(content, rng) if name == chosen else content
            )
    return damaged(stream.getvalue(), rng) if rng and chosen is None else stream.getvalue()


def systems(path):
    if path.stem == "data":
        return [br.parse("a & b | c & 7").with_data(table=path)]
    if path.stem == "events":
        trees = br.load_event_trees(path).values()
        for tree in trees:
            assert all(value >= 0 for value in tree.probabilities(t=10).values())
            tree.save(path.with_name("again.json"))
        return [system for tree in trees for system in tree.sequences.values()]
    return br.load_all(path).values()


def gives_a_result(path):
    try:
        for system in systems(path):
            assert 0 <= system.reliability(0.5) <= 1
            system.save(path.with_name("again.json"))
            if path.name not in WITHOUT_DATA:
                assert 0 <= system.unreliability(t=10) <= 1
    except (br.ModelError, br.LimitError) as error:
        assert "\n" not in str(error)
        return False
    return True


def mutations(write, name, seed):
    """Yield without end the path of a newly damaged sample, after checking the whole one."""
    write("part.xml", model(gate("T", ref("a"))))
    whole, rng = WORKBOOKS.get(name) or SAMPLES[name], random.Random(seed)
    parts = workbook(whole, write(name, b"")) if name in WORKBOOKS else None
    assert gives_a_result(write(name, packed(parts) if parts else whole))
    while True:
        yield write(name, packed(parts, rng) if parts else damaged(whole, rng))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", [*SAMPLES, *WORKBOOKS])
def test_damaged_files(write, name):
    paths = itertools.islice(mutations(write, name, 0), 30 if name in WORKBOOKS else 100)
    assert Counter(map(gives_a_result, paths))[False] > 0


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", [*SAMPLES, *WORKBOOKS])
def test_damaged_files_at_length(write, name):
    seconds = float(os.environ.get("BDDREL_MUTATION_SECONDS", 60)) / (len(SAMPLES) + len(WORKBOOKS))
    end, outcomes = time.monotonic() + seconds, Counter()
    for path in mutations(write, name, os.environ.get("BDDREL_MUTATION_SEED", "1")):
        outcomes[gives_a_result(path)] += 1
        if time.monotonic() > end:
            break
    print(f"{name}: {outcomes[True]} results, {outcomes[False]} refusals")
