"""A damaged file gives a result or a one-line `ModelError`, and never another exception."""

import random
import re
from pathlib import Path

import pytest

import bddrel as br
from tests.formats.open_psa_text import event, gate, model, ref, tag
from tests.formats.test_stochastic import EXPRESSIONS, HISTOGRAM, define, group, use
from tests.support import ROOT

SAMPLES = {
    **{
        name: (ROOT / "docs" / "examples" / name).read_bytes()
        for name in ("cooling.xml", "bridge.paths", "brakes.dft", "server.formula")
    },
    "version_1.json": Path(__file__).with_name("version_1.json").read_bytes(),
    "links.csv": b'Links\nfrom;to;p\nA;B;0,9\n"B";C;90%\nC;A;0,8\n',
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


def check(path):
    try:
        for system in br.load_all(path).values():
            assert 0 <= system.reliability(0.5) <= 1
            system.save(path.with_name("again.json"))
            system.unreliability(t=10)
    except br.ModelError as error:
        assert "\n" not in str(error)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("count", [150, pytest.param(5000, marks=pytest.mark.slow)])
def test_damaged_files(write, name, count):
    assert br.load(write(name, SAMPLES[name])).components
    rng = random.Random(count)
    for _ in range(count):
        check(write(name, damaged(SAMPLES[name], rng)))
