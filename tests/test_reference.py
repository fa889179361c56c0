"""The reference has every public name with its true arguments, and the manual an example of it."""

import doctest
import inspect
import re

import pytest

import bddrel as br
from tests.support import ROOT

DOCS = ROOT / "docs"
REFERENCE = (DOCS / "api.md").read_text(encoding="utf-8")
OWNERS = {
    "system": br.System,
    "family": br.SetFamily,
    "tree": br.results.EventTree,
    "risk": br.results.Risk,
}
CALL = rf"(br|{'|'.join(OWNERS)})\."


def public_names():
    for name in {*br.__all__} - {"__version__", *br.results.__all__}:
        yield f"br.{name}", getattr(br, name)
    for name in br.plot.__all__:
        yield f"br.plot.{name}", getattr(br.plot, name)
    for owner, kind in OWNERS.items():
        for name, member in inspect.getmembers(kind):
            if not name.startswith("_") and name != "isdisjoint":  # which any set has
                yield f"{owner}.{name}", member


def call_of(name, thing):
    """Return a name with its arguments, as the reference writes it."""
    is_plain_class = inspect.isclass(thing) and issubclass(thing, (Exception, br.System))
    if is_plain_class or not callable(thing):
        return name
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.name != "self"
    ]
    return name + str(inspect.Signature(parameters)).replace("'", '"').replace("Ellipsis", "...")


def members_of(result):
    """Return the public attributes of a result, but for those of any tuple, mapping or set."""
    inherited = {
        name
        for base in type(result).__mro__
        if not base.__module__.startswith("bddrel")
        for name in dir(base)
    }
    own = set(vars(type(result))) - {"get", "items", "values"}
    return [n for n in dir(result) if not n.startswith("_") and (n in own or n not in inherited)]


def code_of(text):
    blocks = re.findall(r"^```pycon\n(.*?)^```", text, re.M | re.S)
    return "".join(e.source for b in blocks for e in doctest.DocTestParser().get_examples(b))


def uses(code, name):
    owner, _, rest = name.partition(".")
    start = "(?<!br)(?<!plot)" if owner in OWNERS else owner
    return re.search(rf"{start}\.{re.escape(rest)}\b", code)


def rows(start):
    lines = (line for line in REFERENCE.splitlines() if re.match(rf"\| `{start}", line))
    return [[cell.strip(" `") for cell in line[1:-1].split(" | ")] for line in lines]


def test_the_top_level_has_no_stray_names():
    public = {name for name in [*dir(br), *vars(br)] if not name.startswith("_")}
    assert public == {*br.__all__, "plot", "results"} - {"__version__"}


def test_every_name_has_a_row_with_its_arguments():
    listed = sorted(row[0] for row in rows(CALL))
    assert listed == sorted(call_of(name, thing) for name, thing in public_names())


def test_every_row_links_to_an_example_of_its_name():
    lacking = []
    for call, _, link in rows(CALL):
        page = re.fullmatch(r"\[.*\]\(([^#]*).*\)", link)[1] or "api.md"
        if not uses(code_of((DOCS / page).read_text(encoding="utf-8")), call.partition("(")[0]):
            lacking.append(call)
    assert lacking == []


@pytest.mark.parametrize("name", br.results.__all__)
def test_every_result_has_its_members_and_an_example(name):
    [(_, _, members, example)] = rows(f"{name}`")
    names = {}
    exec(code_of(REFERENCE.partition("## More examples")[0]), names)
    result = eval(example, names)
    assert type(result) is getattr(br.results, name)
    if type(result) not in OWNERS.values():  # whose members have rows of their own
        assert re.findall(r"\w+", members) == members_of(result)
    code = "".join(code_of(page.read_text(encoding="utf-8")) for page in DOCS.glob("*.md"))
    assert [member for member in members_of(result) if not uses(code, f"system.{member}")] == []


def test_docstrings_have_an_example_and_point_to_names_that_exist():
    known = {name.rpartition(".")[2] for name, _ in public_names()} | {*br.results.__all__, "plot"}
    faults = []
    for name, thing in public_names():
        text = inspect.getdoc(thing)
        related = re.search(r"^See Also\n-+\n(.*?)\n\n", text, re.M | re.S)
        if ">>>" not in text or (callable(thing) and not related):
            faults.append(name)
        for listed in re.findall(r"^\w[^:\n]*", related[1] if related else "", re.M):
            faults += [(name, x) for x in re.findall(r"(\w+)(?=,| *$)", listed) if x not in known]
    assert faults == []


def test_the_readme_and_the_site_list_every_page_in_one_order():
    site = re.findall(r"- (\S+\.md)", (ROOT / "mkdocs.yml").read_text(encoding="utf-8"))
    table = (ROOT / "README.md").read_text(encoding="utf-8").partition("## Manual")[2]
    assert re.findall(r"\(docs/(\S+\.md)\)", table) == site
    assert sorted(site) == sorted(page.name for page in DOCS.glob("*.md"))
