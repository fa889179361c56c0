"""Attributes of nodes and edges, such as `availability` or `mttr`, read as columns would be."""

import re
from collections.abc import Mapping, Set
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import brief_list
from ..._base.provenance import warn
from ..._model.graphs import Edge, Graph
from ..law_columns import DATA, KINDS, LAW_COLUMNS, filled_columns, read_law
from ..tables.finding import name_columns
from ..tables.headings import PERCENT, Layout, plain
from ..tables.rows import Row, Table
from ..tables.sheets import Sheet, cell_text
from ..units import find_unit

_LAYOUT = Layout({key: LAW_COLUMNS[key] for key in DATA}, bool, KINDS)
_SIDE_UNKNOWN = ("probability", "prob")
_LIKE_DATA = re.compile(
    "(?i)mt[tb][fr]|repair|lambda|fail|interval|avail|reliab|^law$|distribution"
)
_OFTEN_DRAWING = {"shape", "scale", "shift", "first"}


@lru_cache(maxsize=1024)
def _column(attribute: object) -> str | None:
    if not isinstance(attribute, str):
        return None
    return "?" if plain(attribute) in _SIDE_UNKNOWN else _LAYOUT.meaning(attribute)[0]


def _states_a_unit(attribute: object, value: object) -> bool:
    """Whether an attribute such as `unit` or `mttr_unit` speaks of data, and not of a length."""
    if not (isinstance(attribute, str) and isinstance(value, str) and "unit" in attribute.lower()):
        return False
    stem = plain(attribute).removesuffix("s").removesuffix("unit")
    if stem in ("", "time"):
        return value in PERCENT or find_unit(value) is not None
    return _column(stem) is not None


def is_probability(attribute: str) -> bool:
    """Return whether an attribute gives p or q, under any of their names."""
    return _column(attribute) in ("p", "q")


def with_attribute_laws(graph: Graph, source: str) -> Graph:
    """Return the graph with a `lifetime` for each element whose attributes amount to a law.

    A graph may well use a word such as `rate` for something else, so what fits no law gets only a
    warning.
    """
    reader = _Reader(source)
    nodes = {node: reader.read(own, "node", node) for node, own in graph.nodes.items()}
    for edge in graph.edges:
        said = (key for key in ("directed", "oneway") if key in edge.attributes)
        if not edge.directed and (key := next((k for k in said if _is_yes(edge, k)), None)):
            warn(f"{source}: edge {edge[:2]!r} is read as two-way, in spite of its {key!r}")
            break
    edges = [e._replace(attributes=reader.read(e.attributes, "edge", e[:2])) for e in graph.edges]
    for table in reader.tables.values():
        table.finish(None)
    return Graph(nodes, edges)


def _is_yes(edge: Edge, key: str) -> bool:
    return str(edge.attributes[key]).lower() in ("1", "true", "yes")


@dataclass(eq=False)
class _Attributes(Sheet):
    def place(self, line: int, column: int | None = None) -> str:
        return self.source


class _Reader:
    def __init__(self, source: str) -> None:
        self._sheet = _Attributes(source)
        self.tables: dict[tuple[str, ...], Table] = {}
        self._refused: set[tuple[str, ...]] = set()

    def read(self, attributes: Mapping[str, Any], kind: str, name: object) -> Mapping[str, Any]:
        checkpoint()
        keys = tuple(key for key in attributes if key not in ("p", "q") and _column(key))
        if not {"shape", "scale"} <= set(map(_column, keys)):
            keys = tuple(key for key in keys if key not in _OFTEN_DRAWING)
        units = tuple(key for key in attributes if _states_a_unit(key, attributes[key]))
        if keys or not attributes.keys().isdisjoint("pq"):
            self._warn_of_others(attributes, {*keys, *units}, f"{kind} {name!r}")
            keys += units if keys else tuple(k for k in units if attributes[k] in PERCENT)
        if not keys:
            return attributes
        try:
            return {**attributes, **self._law(attributes, keys, f"{kind} {name!r}")}
        except ModelError as error:
            if keys not in self._refused:
                self._refused.add(keys)
                warn(f"{error}; so the attribute {brief_list(keys)} was left out")
            return attributes

    def _warn_of_others(self, attributes: Mapping[str, Any], used: Set[str], owner: str) -> None:
        """Most attributes are for drawing, or for other tools. Name those that seem to be data."""
        for key in attributes:
            if key not in used and (key,) not in self._refused and _LIKE_DATA.search(str(key)):
                self._refused.add((key,))
                warn(f"{self._sheet.source}: the attribute {key!r} of {owner} was left out")

    def _law(
        self, attributes: Mapping[str, Any], keys: tuple[str, ...], owner: str
    ) -> dict[str, Any]:
        source = self._sheet.source
        for side in ("p", "q", "lifetime"):
            if attributes.get(side) is not None:
                raise ModelError(f"{source}: {owner} has {side}")
        if "?" in map(_column, keys):
            raise ModelError(f"{source}: name a probability p, of working, or q, of having failed")
        if keys not in self.tables:
            table = Table(self._sheet, _LAYOUT, 0, list(keys))
            name_columns(table)
            self.tables[keys] = table
        row = Row(self.tables[keys], 0, [cell_text(attributes[key]) for key in keys])
        filled = probability_first(row, filled_columns(row))
        return {"lifetime": read_law(row, owner, filled)} if filled else {}


def probability_first(row: Row, filled: list[str]) -> list[str]:
    """Return the columns that count. Networks often list an availability beside its sources."""
    sides = [column for column in filled if column in ("p", "q")]
    if sides and (others := [row.table.heading(key) for key in filled if key not in sides]):
        used = row.table.heading(sides[0])
        row.warn_once("both", f"where there is {used!r}, {brief_list(others)} is left out")
    return sides or filled
