"""The decision diagram beside its derivation, and the display of a pivot."""

import ast
import random
import re

import pytest
from hypothesis import given, settings

import bddrel as br
from tests.pictures.reading import assert_tidy, hints, needs_graphviz, texts
from tests.support import BRIDGE_PATHS, cases, random_case, subsets, unequal


@needs_graphviz
def test_the_nodes_are_the_steps_of_explain():
    rng = random.Random(3)
    for system in [br.from_paths(BRIDGE_PATHS), *(random_case(rng, 5).system for _ in range(6))]:
        p = unequal(system.components)
        picture = system.draw("derivation", p)
        assert_tidy(picture)
        pivots = ast.literal_eval(re.search(r"\[.*\]", picture.notes[-1])[0])
        steps = str(system.explain(p, pivot=pivots))
        assert " ".join(steps.split()) in " ".join(texts(picture))
        on_nodes = [text for text in texts(picture) if re.fullmatch(r"R\S+ = [\d/]+", text)]
        in_steps = re.findall(r": (R\S+) = .* = (\S+)", steps)
        assert set(on_nodes) >= {f"{name} = {value}" for name, value in in_steps}
        assert len(hints(picture)) == len(hints(system.draw("bdd")))


def test_a_large_diagram_is_refused_with_its_size():
    with pytest.raises(br.LimitError, match="110 nodes"):
        br.k_out_of_n(10, range(20)).draw("derivation")


def formula_of(system):
    return repr(system).partition(": ")[2][:-1]


def test_a_pivot_prints_as_its_simplified_formula():
    def pivots(system, name):
        return tuple(map(formula_of, system.pivot(name)))

    assert pivots(br.parse("a | b"), "a") == ("always works", "b")
    assert pivots(br.from_paths(BRIDGE_PATHS), 3) == ("(1 | 2) & (4 | 5)", "(1 & 4) | (2 & 5)")
    assert pivots(br.from_paths([{1, 2}, {1, 3}, {2, 3, 4}]), 1) == ("2 | 3", "2 & 3 & 4")
    assert pivots(br.k_out_of_n(2, 1, 2, 3, 4), 1) == ("2 | 3 | 4", "atleast(2, 2, 3, 4)")


@settings(max_examples=50)
@given(cases(most=5))
def test_the_printed_pivot_is_the_pivot(case):
    first, *rest = case.names
    for fixed, side in zip(({first}, set()), case.system.pivot(first), strict=True):
        text = formula_of(side)
        if not re.search(r"\d gate", text):
            read = {"always works": br.series(), "never works": br.parallel()}.get(text)
            read = br.parse(text) if read is None else read
            for state in subsets(rest):
                assert read.works(state & set(read.components)) == (state | fixed in case.working)
