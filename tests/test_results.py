"""What is returned is in `bddrel.results`, and nothing private shows."""

import doctest
import inspect
import pickle
import re
import subprocess
import sys
from collections.abc import Mapping

import pytest
import sympy

import bddrel as br
from tests.support import ROOT

PRIVATE = re.compile(r"bddrel\._|\b_[a-z_]+\.[a-zA-Z]| object at 0x")
CLASSES = {name: getattr(br.results, name) for name in br.results.__all__}
CLASSES |= {name: kind for name in br.__all__ if inspect.isclass(kind := getattr(br, name))}
LAWS = ("Exponential", "ProofTested", "Repairable", "Weibull")  # users call no method of these
TREE = br.gate("top", "or", br.gate("both", "and", "a", "b"), "c").with_data(q=0.1)
FIRE = br.event_tree("fire", {"alarm": TREE}, {"loss": {"alarm": 0}}, frequency=0.01)
P = sympy.Symbol("p")

# Every method that needs no argument is called too.
CALLS = {
    "compare": lambda: br.compare(TREE, TREE.condition({"a": 0})),
    "check_formula": lambda: TREE.check_formula(lambda a, b, c: c),
    "incoherent": lambda: br.parse("a & ~b").coherence(),
    "symbolic bounds": lambda: TREE.bounds(P),
    "symbolic importance": lambda: TREE.importance(P),
    "sampled": lambda: TREE.crosscheck(samples=100),
    "event tree": lambda: FIRE,
    "risk": lambda: [risk := br.risk([FIRE]), risk.importance(), risk.most_probable(2)],
    "draw": lambda: TREE.draw("blocks"),
    "uncertainty": lambda: br.load(EXPRESSIONS).uncertainty(samples=20, seed=0, t=1),
    "barlow_proschan": lambda: TREE.with_data(lifetimes=br.Exponential(1)).barlow_proschan(),
    "mttf": lambda: TREE.with_data(lifetimes=br.Exponential(1)).mttf(),
}
EXPRESSIONS = __file__.replace("test_results.py", "formats/samples/expressions.xml")


def members(kind):
    return [(name, x) for name, x in inspect.getmembers(kind) if not name.startswith("_")]


def takes_nothing(method):
    parameters = list(inspect.signature(method).parameters.values())[1:]
    return all(parameter.default is not parameter.empty for parameter in parameters)


for _name, _member in members(br.System):
    if not callable(_member):
        CALLS.setdefault(_name, lambda name=_name: getattr(TREE, name))
    elif takes_nothing(_member):
        CALLS.setdefault(_name, lambda name=_name: getattr(TREE, name)())


def ours(value, depth=3):
    """Yield the objects of bddrel's own classes in a result and its attributes."""
    inside = value.values() if isinstance(value, Mapping) else ()
    if isinstance(value, list | tuple):
        inside = value
    if type(value).__module__.startswith("bddrel"):
        yield value
        names = (name for name in dir(value) if not name.startswith("_"))
        inside = (
            () if isinstance(value, br.System) else [*inside, *(getattr(value, n) for n in names)]
        )
    for item in inside if depth else ():
        yield from ours(item, depth - 1)


@pytest.mark.parametrize("call", CALLS)
def test_what_is_returned_is_public(call):
    for result in ours(CALLS[call]()):
        assert CLASSES.get(type(result).__name__) is type(result)
        assert not PRIVATE.search(repr(result))
        if "symbolic" not in call:  # SymPy 1.14 cannot pickle its own polynomial rings
            assert type(pickle.loads(pickle.dumps(result))) is type(result)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_prints_under_its_public_name(name):
    assert repr(CLASSES[name]) in (f"<class 'bddrel.results.{name}'>", f"<class 'bddrel.{name}'>")


@pytest.mark.parametrize("name", CLASSES)
def test_the_examples_in_a_class_run(name):
    """pytest finds a class's examples in the module that the class claims, and so misses these."""
    kind, runner = CLASSES[name], doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for key, member in [(name, kind), *vars(kind).items()]:
        text = getattr(getattr(member, "__func__", member), "__doc__", None) or ""
        if ">>> import bddrel" in text:
            runner.run(doctest.DocTestParser().get_doctest(text, {}, key, None, 0))
    assert runner.failures == 0


def functions():
    yield from ((name, x) for name in br.__all__ if inspect.isfunction(x := getattr(br, name)))
    for title, kind in CLASSES.items():
        for name, member in () if title in LAWS else members(kind):
            if inspect.isfunction(member) and member.__module__.startswith("bddrel"):
                yield f"{title}.{name}", member


def test_signatures_name_nothing_private():
    mixins = {base.__name__ for kind in CLASSES.values() for base in kind.__mro__[1:]}
    mixins = mixins - {*CLASSES, "Mapping", "Set", "Sequence", "Iterable", "Collection", "object"}
    hidden = re.compile(rf"bddrel\._|\b({'|'.join(mixins - {'tuple', 'dict'})}|Model|Analysable)\b")
    signatures = {name: str(inspect.signature(function)) for name, function in functions()}
    assert {name: text for name, text in signatures.items() if hidden.search(text)} == {}


def test_a_wrong_argument_is_blamed_on_a_public_name():
    blamed = set()
    for _, function in functions():
        if not any(
            p.kind is p.VAR_KEYWORD for p in inspect.signature(function).parameters.values()
        ):
            with pytest.raises(TypeError, match="misspelt") as caught:
                function(misspelt=1)
            blamed.add(str(caught.value).partition("(")[0].partition(".")[0])
    assert blamed <= {*CLASSES, *br.__all__, "to_pandas"}


def test_errors_print_under_public_names():
    with pytest.raises(KeyError) as unknown:
        TREE.gates["nowhere"]
    with pytest.raises(br.LimitError) as memory, br.options(memory_limit=1000):
        br.k_out_of_n(5000, range(10_000)).reliability(0.5)
    for caught in (unknown, memory):
        assert "._" not in repr(caught.type)
        assert type(pickle.loads(pickle.dumps(caught.value))) is caught.type


def test_no_module_needs_the_public_names_to_be_loaded():
    """A dataclass looks up the module that its body claims, and users seldom import this one."""
    script = """
import importlib, pkgutil, sys, bddrel
for module in pkgutil.walk_packages(bddrel.__path__, "bddrel."):
    if module.name.startswith("bddrel._") and "__main__" not in module.name:
        importlib.import_module(module.name)
assert "bddrel.results" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)
