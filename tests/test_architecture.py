"""Imports run one way, and every public name has an example."""

import ast
import doctest
import inspect
import re
from graphlib import TopologicalSorter

import pytest

import bddrel as br
from tests.support import ROOT

PACKAGE = ROOT / "bddrel"
ARCHITECTURE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `(\w+)(?:/|\.py)` \|", ARCHITECTURE, re.M)


def imports():
    """Yield (importer, imported) as paths below the package, in functions and for types too."""
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = parts[: len(parts) - node.level]
                targets = [node.module] if node.module else [alias.name for alias in node.names]
                yield from ((parts, (*base, *target.split("."))) for target in targets)


def test_the_manual_lists_every_layer():
    found = {path.stem for path in PACKAGE.iterdir() if path.is_dir() or path.suffix == ".py"}
    assert set(LAYERS) == {name for name in found if not name.startswith("__")}


def test_a_layer_imports_only_from_those_before_it():
    rank = {name: place for place, name in enumerate([*LAYERS, "__init__", "__main__"])}
    assert [(a, b) for a, b in imports() if rank[b[0]] > rank[a[0]]] == []


def test_no_modules_import_each_other():
    sorter = TopologicalSorter()
    for importer, imported in imports():
        sorter.add(importer, imported)
    assert len(list(sorter.static_order())) > len(LAYERS)  # a cycle raises


def test_the_textbook_methods_share_no_code_with_the_diagrams():
    used = {b[0] for a, b in imports() if "textbook" in a and "textbook" not in b}
    assert used == {"_model", "_base"}


def public_objects():
    yield from ((name, getattr(br, name)) for name in br.__all__ if name != "__version__")
    yield from ((f"plot.{name}", getattr(br.plot, name)) for name in br.plot.__all__)
    for name, member in inspect.getmembers(br.System):
        if not name.startswith("_"):
            yield f"System.{name}", member


@pytest.mark.parametrize(("name", "thing"), [pytest.param(*x, id=x[0]) for x in public_objects()])
def test_public_names_have_an_example(name, thing):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), {}, name, None, 0)
    assert example.examples
    if inspect.isclass(thing):  # pytest skips those that give the package as their module
        assert doctest.DocTestRunner().run(example).failed == 0
