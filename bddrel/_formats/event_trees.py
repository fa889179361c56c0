"""Reading and writing event trees, as Open-PSA or as JSON."""

import os
from collections.abc import Sequence

from .._base.errors import Advice, ModelError, naming
from .._model.event_tree import Tree
from .._model.phases import houses_in
from .open_psa.lowering import Compiler
from .reading import format_by_extension, xml_documents
from .text import FilePath, read_text, shown

_TABLES = (".xlsx", ".csv", ".tsv")


def read_event_trees(paths: Sequence[FilePath], phase: str | None) -> list[Tree]:
    """Return the trees of some files. All Open-PSA files make one model."""
    if tables := [path for path in paths if shown(path).lower().endswith(_TABLES)]:
        raise ModelError(
            f"{shown(tables[0])}: an event tree cannot be read from a table",
            "give Open-PSA XML, or make the tree with event_tree in Python and save it",
        )
    saved = [path for path in paths if format_by_extension(path) == "json"]
    trees = list(map(_saved_tree, saved))
    source = ", ".join(map(shown, paths))
    if len(saved) < len(paths):
        from .open_psa.event_trees import read_open_psa_trees

        documents = xml_documents([path for path in paths if path not in saved])
        trees = read_open_psa_trees(documents, phase) + trees
    else:
        houses_in((), phase, source)
    names = [tree.name for tree in trees]
    if len(set(names)) < len(names):
        twice = max(names, key=names.count)
        advice = Advice("load the files one at a time", "use --each")
        raise ModelError(f"{source}: the initiating event {twice!r} is defined twice", advice)
    return trees


def _saved_tree(path: FilePath) -> Tree:
    from .own.event_tree import tree_from_json
    from .own.values import Value, parse_json

    document = parse_json(read_text(path), shown(path))
    if not isinstance(document, dict) or "event_tree" not in document:
        advice = Advice("for a system, use load", "use bddrel analyze")
        raise ModelError(f"{shown(path)}: this is no saved event tree", advice)
    return tree_from_json(Value(document, shown(path)))


def write_event_tree(tree: Tree, path: FilePath, compiler: Compiler) -> None:
    """Save a tree, and warn of anything that the format does not keep."""
    from .open_psa.tree_writer import event_tree_text
    from .own.event_tree import tree_text
    from .writing import write_text

    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    with naming(shown(path)):
        if (kind := format_by_extension(path)) not in ("json", "open-psa"):
            raise ModelError("the name must end in .json, or in .xml for Open-PSA")
        text, losses = (tree_text(tree), []) if kind == "json" else event_tree_text(tree, compiler)
    write_text(path, text, losses)
