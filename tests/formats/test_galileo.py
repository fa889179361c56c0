import math

import pytest

import bddrel as br

pytestmark = pytest.mark.filterwarnings("ignore:.*no gate uses event")
EVENTS = "a prob=0.1; b prob=0.2; c prob=0.3; d prob=0.4;"


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("T and g h; g or a b; h OR a c;", 0.154),
        ("T 2of3 a b c;", 0.098),
        ("T hsp a b c;", 0.006),
        ("T and a b; F fdep c a b;", 0.3 + 0.7 * 0.02),
        ("T or g F; g hsp a b; F fdep h b; h and c d;", 0.1 * (1 - 0.8 * 0.88)),
        ("T and a b; F fdep a b; G fdep b a; H fdep c a;", 1 - 0.9 * 0.8 * 0.7),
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
        *((f"X {kind} a b;", f"'X' is a dynamic {kind}") for kind in ("pand", "wsp", "csp", "seq")),
        ("X pdep=0.2 a b;", "dynamic pdep"),
        ("X nand a b;", "'nand'"),
        ("X 2of3 a b;", "2of3, but has 2 inputs"),
        ("X and;", "0 inputs"),
        ("X or aa;", "'aa' is not defined"),
        ("X or Y; Y or X;", "X -> Y -> X"),
        ("T or a;", "defined twice; also on line 1"),
        ("X lambda=1 repair=0.5 phases=2;", "no law has just lambda and repair and phases"),
        ("X lambda=1 phases=1.5;", "whole number"),
        ("X lambda=1 res=2;", "outside its range"),
        ("X 3of2 a b;", "constant"),
        ("X vot0 a b;", "constant"),
        ("X vot3 a b;", "constant"),
        ("X hsp a c; Y hsp b c;", "share 'c'"),
        ("X fdep a b; Y and a X;", "fdep 'X' is no event"),
        ("X fdep Y a; Y lambda=1 repair=1;", "is dynamic"),
        ("X lambda=1 cov=0.9;", "cov=0.9"),
        ("X shape=2;", "no law has just shape"),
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


@pytest.mark.parametrize(
    ("attributes", "q"),
    [
        ("lambda=0.002 repair=0.1", -math.expm1(-51) * 0.002 / 0.102),
        ("lambda=0.002 res=0.25", -math.expm1(-0.75)),
        ("lambda=0.002 phases=2", 1 - 2 / math.e),
        ("shape=2 rate=1000", -math.expm1(-0.25)),
        ("mean=6 stddev=0.5", math.erfc((6 - math.log(500)) / 0.5 / math.sqrt(2)) / 2),
    ],
)
def test_laws(write, attributes, q):
    system = br.load(write("t.dft", f"toplevel T; T and a b; a {attributes}; b prob=0.1;"))
    assert system.unreliability(t=500) == pytest.approx(0.1 * q, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T hsp a b; a lambda=1; b lambda=1 dorm=0;", "dorm of 'b'"),
        ("T or a; a prob=0.1; b prob=0.1;", "no gate uses event 'b'"),
        ("T 2of2 a a; a prob=0.1;", "counts twice"),
    ],
)
def test_warnings(write, text, message):
    with pytest.warns(UserWarning, match=message):
        br.load(write("t.dft", f"toplevel T; {text}"))
