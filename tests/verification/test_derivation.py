"""Derivations by factoring: the textbook's own, and their limits."""

import itertools
import pickle
import re
from fractions import Fraction

import networkx as nx
import pytest
from matplotlib.mathtext import MathTextParser

import bddrel as br
from tests.support import BRIDGE_PATHS

TEXTBOOK = "h = p₃ (p₁ ∐ p₂)(p₄ ∐ p₅) + (1 − p₃)(p₁p₄ ∐ p₂p₅)"


def bridges():
    links = zip(["SA", "SB", "AB", "AT", "BT"], itertools.count(1))
    yield br.from_network(nx.Graph([(*ends, {"name": i}) for ends, i in links]), ["S", "T"])
    yield br.from_paths(BRIDGE_PATHS)
    yield br.from_cuts([{1, 2}, {4, 5}, {1, 3, 5}, {2, 3, 4}])
    yield br.from_function(
        lambda x: any(all(x[i - 1] for i in path) for path in BRIDGE_PATHS), range(1, 6)
    )


def test_the_bridge_however_it_is_given():
    for bridge in bridges():
        text = str(bridge.explain(0.9))
        assert re.findall(r"Pivot on (\w+)", text) == ["3"]
        assert text.endswith(f"{TEXTBOOK} = 0.97848")
        assert bridge._structure.if_compiled is None or bridge._model.formula.gates[0].block


@pytest.mark.parametrize("names", ["mabcd", "abcdm", "dcmba"])
def test_the_middle_is_found_under_any_name(names):
    middle, a, b, c, d = names
    bridge = br.from_paths([{a, c}, {b, d}, {a, middle, d}, {b, middle, c}])
    assert re.findall(r"Pivot on (\w+)", str(bridge.explain())) == [middle]


def test_series_parallel_needs_no_pivot():
    text = str(br.from_paths([{1, 2, 3}, {1, 2, 4}, {5, 6}, {5, 7}]).explain())
    assert "Pivot" not in text
    assert "Reduce 6 and 7, which are in parallel" in text
    assert text.endswith("h = p₁p₂ (p₃ ∐ p₄) ∐ p₅ (p₆ ∐ p₇)")


def test_reductions_come_before_the_pivot():
    text = str(br.from_paths(BRIDGE_PATHS).substitute({1: br.series(6, 7)}).explain())
    assert text.index("Reduce 6 and 7") < text.index("Pivot on 3")


def test_a_chosen_pivot_comes_first():
    derivation = br.from_paths(BRIDGE_PATHS).explain(Fraction(9, 10), pivot=1)
    assert re.findall(r"Pivot on (\w+)", str(derivation)) == ["1"]
    assert derivation.reliability == Fraction(97848, 100000)


def test_uses_the_systems_own_data():
    assert br.series("a", "b").with_data(p=0.5).explain().reliability == 0.25
    assert br.series("a", "b").with_data(p={"a": 0.5}).explain().reliability is None


def test_a_large_vote_is_one_step():
    text = str(br.k_out_of_n(4, range(7)).explain(0.5))
    assert "4-out-of-7" in text
    assert "y^4 to y^7" in text
    assert text.endswith("= 0.5")


def test_latex_keeps_names_as_text():
    system = br.series(br.parallel("50%", "a_b $x"), r"\input{z}", ("u", 1), "R1")
    latex = system.explain(q=1e-30).latex()
    assert r"\input" not in latex
    assert r"\mathrm{50\%}" in latex
    assert r"\mathrm{a\_b\ \$x}" in latex
    assert "RR_{1}" in latex
    for row in latex.splitlines()[1:-1]:
        # Matplotlib lacks \amalg, but reads the rest.
        MathTextParser("path").parse(
            f"${row[1:].removesuffix(chr(92) * 2).replace('amalg', 'cup')}$"
        )


def test_long_derivations_display_briefly():
    system = br.series([br.parallel(i, -i) for i in range(1, 100)])
    derivation = pickle.loads(pickle.dumps(system.explain()))
    assert str(derivation).count("\n") > 100
    for shown in (repr(derivation), derivation._repr_latex_()):
        assert shown.count("\n") < 40
        assert "more lines" in shown


def test_limits():
    with pytest.raises(br.LimitError, match="at most 1,000 components"):
        br.series(range(1001)).explain()
    with pytest.raises(br.LimitError, match="explain"):
        br.from_network(nx.grid_2d_graph(9, 9)).explain()
    with pytest.raises(br.LimitError, match="1,000 reductions and pivots"):
        br.series([br.k_out_of_n(3, range(i, i + 5)) for i in range(0, 1000, 5)]).explain()
    with pytest.raises(br.ModelError, match="not a batch"):
        br.series("a", "b").explain([[0.5], [0.6]])


def test_an_edge_reads_without_quotes_unless_it_needs_them():
    derivation = br.series(("s", 1), ("s", "1")).explain()
    assert str(derivation).endswith("h = p[s, 1] p[('s', '1')]")
    assert r"p_{\mathrm{(s,\ 1)}}" in derivation.latex()
