"""Every method's derivation is true line by line, as text and as LaTeX."""

import itertools
import random
import shutil
import subprocess
from fractions import Fraction

import networkx as nx
import pytest

import bddrel as br
from tests.support import BRIDGE_PATHS, Case, random_case, unequal
from tests.verification.marking import Marker, statements

WAYS = [
    {"method": "factoring"},
    {"method": "enumeration"},
    *(
        {"method": method, "sets": sets}
        for method in ("multiplication", "inclusion-exclusion")
        for sets in ("paths", "cuts")
    ),
]
METHODS = ["factoring", "enumeration", "multiplication", "inclusion-exclusion"]
each_way = pytest.mark.parametrize("way", WAYS, ids=lambda way: "-".join(way.values()))


def case_of(paths):
    paths = [{f"x{i}" for i in path} for path in paths]
    return Case(br.from_paths(paths), set().union(*paths), lambda s: any(p <= s for p in paths))


def random_cases(count):
    """Yield circuits, which are often simple, and systems of random paths, which seldom are."""
    rng = random.Random(5)
    for number in range(count):
        yield random_case(rng, 5, monotone=number % 2)
        yield case_of(rng.sample(range(5), rng.randint(2, 3)) for _ in range(rng.randint(2, 5)))


def assert_true(case, p, **way):
    derivation = case.system.explain(p, **way)
    exact = {name: Fraction(str(value)) for name, value in p.items()}
    counts = [Marker(case, exact).mark(statements(derivation, latex)) for latex in (False, True)]
    assert counts[0] == counts[1] > 0
    assert derivation.value == pytest.approx(case.reliability(exact), rel=1e-14, abs=0)
    return derivation


@each_way
@pytest.mark.parametrize("count", [12, pytest.param(500, marks=pytest.mark.slow)])
def test_every_equation_is_true(way, count):
    for case in random_cases(count):
        p = unequal(case.names)
        assert assert_true(case, p, **way).value == case.reliability(p)


@each_way
def test_in_floats_without_numbers_and_for_constants(way):
    bridge = case_of(BRIDGE_PATHS)
    assert_true(bridge, dict(zip(bridge.names, [0.9, 1e-12, 0.123, 1e-9, 0.5], strict=True)), **way)
    bare = bridge.system.explain(**way)
    assert bare.value is None
    assert Marker(bridge, unequal(bridge.names)).mark(statements(bare)) > 5
    for text, value in (("x1 | ~x1", True), ("x1 & ~x1", False)):
        assert_true(Case(br.parse(text), ["x1"], lambda _, v=value: v), {"x1": 0.25}, **way)
    assert (br.series().explain(0.5, **way).value, br.parallel().explain(0.5, **way).value) == (
        1,
        0,
    )


@pytest.mark.parametrize(
    ("old", "new"), [("− 2x", "− 3x"), ("F₂ (1 − x_x1", "F₁ (1 − x_x1"), ("0.97848", "0.97849")]
)
def test_the_marker_sees_a_slip(old, new):
    bridge = case_of(BRIDGE_PATHS)
    text = str(bridge.system.explain(0.9, "multiplication"))
    assert old in text
    with pytest.raises(AssertionError):
        p = dict.fromkeys(bridge.names, Fraction(9, 10))
        Marker(bridge, p).mark(statements(text.replace(old, new)))


@pytest.mark.parametrize("way", WAYS[1:3] + WAYS[4:5], ids=lambda way: way["method"])
def test_a_long_derivation_is_shortened_and_still_true(way):
    case = case_of([*({i, (i + 1) % 8} for i in range(8)), {0, 3, 5}])
    assert "Shortened" in str(assert_true(case, unequal(case.names), **way))


def test_enumeration_takes_the_fewer_states():
    for k, verb in ((2, "fails"), (6, "works")):
        case = case_of(itertools.combinations(range(7), k))
        text = str(assert_true(case, unequal(case.names), method="enumeration"))
        assert f"of 128 states, only the 8 in which it {verb}" in text


def test_squares_bounds_and_cancelling_are_shown():
    assert "x₁²x₂x₃" in str(br.parse("1 & (2 | 3)").explain(method="multiplication"))
    chain = br.from_paths([{1, 2}, {2, 3}, {3, 4}])
    text = str(chain.explain(0.5, "inclusion-exclusion"))
    assert "h ≤ S₁ = 0.75" in text
    assert "h ≥ S₁ − S₂ = 0.4375" in text
    assert "δ({1, 2, 3, 4}) = 1 − 1 = 0, so it cancels" in text


@each_way
def test_a_tiny_unreliability_keeps_its_digits(way):
    text = str(br.from_paths(BRIDGE_PATHS).explain(q=1e-20, **way))
    assert text.endswith("= 1 - 2e-40")


def test_the_cuts_are_taken_where_the_paths_are_many():
    pairs = br.series([br.parallel(i, -i) for i in range(1, 9)])
    derivation = pairs.explain(Fraction(1, 2), "multiplication")
    assert "8 minimal cuts" in str(derivation)
    assert derivation.value == Fraction(3, 4) ** 8


def test_refusals_give_the_size():
    with pytest.raises(br.LimitError, match="131,072 states"):
        br.series(range(17)).explain(method="enumeration")
    for method in METHODS[2:]:
        with pytest.raises(br.LimitError, match="252 minimal paths and 210 minimal cuts"):
            br.k_out_of_n(5, range(10)).explain(method=method)
        with pytest.raises(br.LimitError, match="16,384 terms"):
            br.parallel(range(15)).explain(method=method, sets="paths")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "enumerate"}, "did you mean 'enumeration'"),
        ({"p": "enumeration"}, "write method="),
        ({"method": "enumeration", "pivot": 1}, "for factoring"),
        ({"sets": "cuts"}, "not for factoring"),
        ({"method": "multiplication", "sets": "cut"}, "'paths' or 'cuts'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(br.ModelError, match=message):
        br.series(1, 2).explain(**arguments)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_and_fits_the_page(tmp_path):
    odd = ["50%", "a_b $x", r"\input{z}", ("u", 1), "泵", "kjøl-é", "λΩ", "#&~^{", "a\nb", "ð"]
    systems = [
        br.from_paths(BRIDGE_PATHS),
        br.parse("1 ^ 2 | 3"),
        br.k_out_of_n(2, range(6)),
        *(br.parallel(br.series(a, b), 1) for a, b in zip(odd[::2], odd[1::2], strict=True)),
    ]
    derivations = [system.explain(q=1e-3, **way) for system in systems for way in WAYS]
    derivations += [
        br.series(range(1000)).explain(q=1e-30),
        br.from_network(nx.cycle_graph(4)).explain(),
    ]
    (tmp_path / "all.tex").write_text(
        "\\documentclass{article}\\usepackage{amsmath}\\setlength\\textwidth{17cm}\n"
        "\\allowdisplaybreaks\\begin{document}\n"
        + "\n\n".join(derivation.latex() for derivation in derivations)
        + "\n\\end{document}\n",
        encoding="utf-8",
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-draftmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert "Overfull \\hbox" not in log
