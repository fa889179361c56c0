import math

import pytest

import bddrel as br

EVENTS = "a prob=0.1; b prob=0.2; c prob=0.3; d prob=0.4;"


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("T and g h; g or a b; h OR a c;", 0.154),
        ("T 2of3 a b c;", 0.098),
        ("T vot2 a b c d;", 1 - 0.3024 - 0.4404),
        ('"T" /* two; of\nthem */ and "a" b; // and; more\n', 0.02),
        ("T prob = 0,5 dorm=0.3 cov=1 repl=1 res=0 repair=0;", 0.5),
    ],
)
def test_gates(write, gates, expected):
    system = br.load(write("t.DFT", f"toplevel T;\n{gates}\n{EVENTS}"))
    assert (system.name, system.unreliability()) == ("T", pytest.approx(expected))


def test_rates_and_odd_names(write):
    text = 'toplevel "a;b"; "a;b" or "and" "x // y" 7; "and" lambda=1e-3 dorm=0;'
    system = br.load(write("t.dft", f'{text} "x // y" prob=0.5; 7 lambda=0;'))
    assert system.components == ("7", "and", "x // y")
    assert system.reliability(t=100) == pytest.approx(0.5 * math.exp(-0.1))


def test_an_unused_gate_is_mentioned_and_can_be_the_top(write):
    path = write("t.dft", f"toplevel T; T or a b; U and c d; {EVENTS}")
    with pytest.warns(UserWarning, match="'U'"):
        assert br.load(path, top="U").unreliability() == pytest.approx(0.12)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *(
            (f"X {kind} a b;", f"'X' is a dynamic {kind}")
            for kind in ("pand", "wsp", "fdep", "seq")
        ),
        ("X pdep=0.2 a b;", "dynamic pdep"),
        ("X nand a b;", "'nand'"),
        ("X 2of3 a b;", "2of3, but has 2 inputs"),
        ("X and;", "0 inputs"),
        ("X or aa;", "'aa' is not defined"),
        ("X or Y; Y or X;", "X -> Y -> X"),
        ("T or a;", "defined twice; also on line 1"),
        ("X lambda=1 repair=0.5;", "repair=0.5 is not supported"),
        ("X lambda=1 cov=0.9;", "cov=0.9"),
        ("X shape=2;", "shape=2"),
        ("X lambda=-1;", "lambda of event 'X'"),
        ("X lambda=1,500;", "not a plain number"),
        ("X prob=1.1;", "outside"),
        ("X prob=0.1 prob=0.2;", "twice"),
        ("X prob=0.1 lambda=2;", "both"),
        ("X or a Y prob=0.1;", "';' missing"),
        ("X prob=0.0", "cut off"),
        ("toplevel a;", "one toplevel"),
        ("/* open", "never closed"),
    ],
)
def test_refusals_name_the_line(write, line, message):
    with pytest.raises(br.ModelError, match=rf"t\.dft, line 2: .*{message}"):
        br.load(write("t.dft", f"toplevel T; T or a b; {EVENTS}\n{line}"))


def test_single_quotes(write):
    path = write("t.dft", "toplevel 'T'; T or 'a b' c'; \"a b\" prob=0.5; c' prob=0.5;")
    assert br.load(path).components == ("a b", "c'")
