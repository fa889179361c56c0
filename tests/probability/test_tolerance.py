"""Probabilities from bounds that win the race."""

import csv
import tarfile
from fractions import Fraction

import numpy as np
import pytest

import bddrel as br
from bddrel._base.proofs import compounded, proved_errors
from tests.probability.wide import N, chance, no_diagram, tangled
from tests.support import DATA, needs_data


@pytest.mark.parametrize("tolerance", [3, 0.05, 1e-4, None])
def test_a_probability_is_within_its_proved_error(tolerance):
    inexact = 0
    for seed in range(18):
        system, works, q = tangled(seed)
        exact = chance(~works, q), chance(works, q)
        with no_diagram(), br.options(tolerance=tolerance):
            found = system.unreliability(q=q), system.reliability(q=q)
            error = system.stats()["proved_error"]
            bounds = system.bounds(q=q, method="anytime")
        assert error <= (tolerance or 1e-10)
        assert found == pytest.approx(exact, rel=error + 1e-13, abs=0), seed
        for (lower, upper), value in zip((bounds.unreliability, bounds), exact, strict=True):
            assert lower <= value <= upper <= lower * (1 + (tolerance or 1e-10)) + 1e-13, seed
        inexact += error > 1e-9
    assert inexact >= (4 if tolerance else 0)


def test_a_loose_answer_is_not_reused_for_a_tight_one():
    system, works, q = tangled(0)
    exact = chance(~works, q)
    with no_diagram():
        with br.options(tolerance=1):
            loose = system.unreliability(q=q)
            assert loose == tangled(0)[0].unreliability(q=q) != pytest.approx(exact, rel=1e-6)
        assert system.unreliability(q=q) == pytest.approx(exact, rel=1e-10, abs=0)
        with br.options(tolerance=0):
            assert system.unreliability(q=q / 2) == pytest.approx(chance(~works, q / 2), 1e-13, 0)
        assert system.stats()["proved_error"] == 0 and system.stats()["engine"] != "bounds"


@pytest.mark.parametrize("tolerance", [0.3, 1e-3])
def test_errors_of_independent_gates_do_not_add_up_past_the_tolerance(tolerance):
    system, works, q = tangled(0)
    exact, copies = chance(~works, q), range(12)
    trains = [
        br.gate(f"G{k}", "or", system.substitute({i: br.component(f"{k}.{i}") for i in range(N)}))
        for k in copies
    ]
    tree = br.gate("all", "and", *trains).with_data(
        q={f"{k}.{i}": q[i] for k in copies for i in range(N)}
    )
    with no_diagram(), br.options(tolerance=tolerance), proved_errors() as errors:
        found = tree.gate_probabilities()
    assert 0 < compounded(errors) <= tolerance
    expected = {f"G{k}": exact for k in copies} | {"all": exact ** len(copies)}
    assert dict(found) == pytest.approx(expected, rel=compounded(errors), abs=0)


def test_fractions_are_exact_whatever_the_tolerance():
    system, works, _ = tangled(1)
    with no_diagram(), br.options(tolerance=0.5):
        assert system.reliability(Fraction(1, 2)) == Fraction(int(works.sum()), len(works))


def test_a_batch_has_each_vector_within_the_tolerance():
    system, works, q = tangled(3)
    batch = q * np.array([0, 1e-3, 1, 5])[:, None]
    with no_diagram(), br.options(tolerance=1e-3):
        found = system.unreliability(q=batch.reshape(2, 2, -1))
    assert found.ravel() == pytest.approx([chance(~works, row) for row in batch], rel=1e-3, abs=0)


@pytest.mark.parametrize("wrong", [-1e-6, float("nan"), float("inf"), "1e-6", True])
def test_a_bad_tolerance(wrong):
    with pytest.raises(br.ModelError, match="tolerance"), br.options(tolerance=wrong):
        pass


@needs_data
@pytest.mark.parametrize("tree", ["rare-300", pytest.param("likely-1000", marks=pytest.mark.slow)])
def test_the_bounds_overtake_the_diagram_of_a_wide_tree(tree, tmp_path):
    rows = csv.DictReader((DATA / "wide.csv").read_text().splitlines())
    (row,) = (row for row in rows if row["tree"] == tree)
    with tarfile.open(DATA / "wide.tar.xz") as archive:
        (tmp_path / "tree.xml").write_bytes(archive.extractfile(f"wide/{tree}.xml").read())
    system = br.load(tmp_path / "tree.xml")
    found = system.unreliability()
    assert float(row["lower"]) * (1 - 1e-10) <= found <= float(row["upper"]) * (1 + 1e-10)
    assert system.stats()["engine"] == "bounds" and 0 < system.stats()["proved_error"] <= 1e-10
    ((cut, _),) = system.minimal_cuts().most_probable(1)
    working = set(system.components) - cut
    assert not system.works(working) and all(system.works(working | {name}) for name in cut)


def test_each_sequence_is_within_the_tolerance():
    (first, x, q), (second, y, _) = tangled(0), tangled(3)
    ways = {"safe": {"a": 1}, "saved": {"a": 0, "b": 1}, "lost": {"a": 0, "b": 0}}
    tree = br.event_tree("leak", {"a": first, "b": second}, ways)
    with no_diagram(), br.options(tolerance=0.05), proved_errors() as errors:
        found = tree.probabilities(q=dict(enumerate(q)))
    assert 0 < compounded(errors) <= 0.05
    expected = {"safe": chance(x, q), "saved": chance(~x & y, q), "lost": chance(~x & ~y, q)}
    assert dict(found) == pytest.approx(expected, rel=compounded(errors), abs=0)
