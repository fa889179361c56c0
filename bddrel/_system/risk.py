"""The risk of a plant: the frequencies of its sequences, added up."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._base.display import Table
from .._base.errors import LimitError, ModelError, naming
from .._base.figures import counted, number_text
from .._base.limits import Once, limited, report
from .._base.names import Name, brief_list, natural_order, suggestion
from .._base.provenance import warn
from .._cut_sets.family import MAX_RANKED, whole_number
from .._distributions.laws import Law
from .._event_trees import sequences as solving
from .._event_trees.addends import Contribution, Weighted, addends, weighted
from .._event_trees.cuts import RankedCut, most_frequent
from .._event_trees.importance import RiskImportance
from .._event_trees.shared_data import check_agreement, laid_over
from .._model import data
from .._model.event_tree import Tree
from .._model.formula import FALSE, Formula
from .._model.model import Model
from .._model.symbols import has_symbols
from .._probability.structure_function import StructureFunction
from .event_trees import EventTree

if TYPE_CHECKING:
    from .._probability.uncertainty import Uncertainty


class Risk:
    """The sum of the frequencies of some sequences. Make one with `risk`.

    Examples
    --------
    >>> import bddrel as br
    >>> br.risk(br.event_tree("leak", {"pump": br.event("motor")}, {"loss": {"pump": 0}}))
    <Risk: 1 sequence of 1 event tree>
    """

    __module__ = "bddrel.results"

    def __init__(self, trees: Sequence[EventTree], end_state: str | None) -> None:
        self._all, self._end_state = tuple(trees), end_state
        chosen = [(tree._tree, _ending_in(tree._tree, end_state)) for tree in trees]
        self._trees = [tree for tree, names in chosen if names]
        self._sequences = [names for _, names in chosen if names]
        self._compiled = Once[list[Contribution]]()

    @cached_property
    def components(self) -> tuple[Name, ...]:
        """The components of all trees, in the order that vectors follow.

        Examples
        --------
        >>> import bddrel as br
        >>> pumps = {"pumps": br.event("a", 0.5) | br.event("b", 0.25)}
        >>> plant = br.risk(br.event_tree("leak", pumps, {"loss": {"pumps": 0}}, frequency=2))
        >>> plant.components
        ('a', 'b')
        """
        orders = {tree.components for tree in self._all}
        return orders.pop() if len(orders) == 1 else natural_order(set().union(*orders))

    @limited
    def frequency(self, p: Any = None, *, q: Any = None, t: Any = None) -> Any:
        """Return the total frequency. The arguments are those of `System.reliability`.

        Raises
        ------
        ModelError
            If a tree has no frequency, or a component no data.

        See Also
        --------
        to_pandas, EventTree.frequencies

        Examples
        --------
        >>> import bddrel as br
        >>> pumps = {"pumps": br.event("a", 0.5) | br.event("b", 0.25)}
        >>> plant = br.risk(br.event_tree("leak", pumps, {"loss": {"pumps": 0}}, frequency=2))
        >>> plant.frequency(), plant.frequency(q={"a": 1.0})
        (0.25, 0.5)
        """
        values = [row[-1] for row in self._rows(p, q, t)]
        try:
            return solving.plain(sum(values))
        except ValueError:
            raise ModelError("the trees have batches of data of different shapes") from None

    @limited
    def importance(self, p: Any = None, *, q: Any = None, t: Any = None) -> RiskImportance:
        """Return the measures of `System.importance`, for the total frequency.

        Raises
        ------
        ModelError
            If a tree has no frequency, or a component no data.

        See Also
        --------
        most_probable, System.importance

        Examples
        --------
        >>> import bddrel as br
        >>> pumps = {"pumps": br.event("a", 0.5) | br.event("b", 0.25)}
        >>> plant = br.risk(br.event_tree("leak", pumps, {"loss": {"pumps": 0}}, frequency=2))
        >>> plant.importance().raw
        {'a': 2.0, 'b': 4.0}
        """
        parts = list(weighted(self._contributions(self._models(p, q)), t, "the importance"))
        return RiskImportance(self.components, parts, self._q_outside(parts, p, q, t))

    @limited
    def most_probable(
        self, k: int, p: Any = None, *, q: Any = None, t: Any = None
    ) -> list[RankedCut]:
        """Return the `k` most frequent minimal cuts of all sequences, best first.

        Each is (initiating event, sequence, cut, frequency). As for a system, a cut's figure is
        that of all its members having failed: it takes no account of what must work.

        Raises
        ------
        ModelError
            If a tree has no frequency, or a component no data.

        See Also
        --------
        importance, System.minimal_cuts

        Examples
        --------
        >>> import bddrel as br
        >>> pumps = {"pumps": br.event("a", 0.5) | br.event("b", 0.25)}
        >>> plant = br.risk(br.event_tree("leak", pumps, {"loss": {"pumps": 0}}, frequency=2))
        >>> [(x.sequence, sorted(x.cut), x.frequency) for x in plant.most_probable(3)]
        [('loss', ['a', 'b'], 0.25)]
        """
        if (k := whole_number(k, "the number of sets")) > MAX_RANKED:
            raise LimitError(f"most_probable ranks at most {MAX_RANKED:,} sets; ask for fewer")
        return most_frequent(weighted(self._contributions(self._models(p, q)), t, "the ranking"), k)

    @limited
    def uncertainty(
        self,
        q: Any = None,
        *,
        samples: int = 10_000,
        seed: Any = None,
        t: Any = None,
        clip: bool = False,
    ) -> Uncertainty:
        """Sample the total frequency. The arguments are those of `System.uncertainty`.

        Raises
        ------
        ModelError
            If a tree has no frequency, or a component no data.

        See Also
        --------
        frequency, System.uncertainty

        Examples
        --------
        >>> import bddrel as br
        >>> from scipy import stats
        >>> pumps = {"pumps": br.event("a", 0.5) | br.event("b", 0.25)}
        >>> plant = br.risk(br.event_tree("leak", pumps, {"loss": {"pumps": 0}}, frequency=2))
        >>> round(plant.uncertainty({"a": stats.uniform(0, 1)}, seed=1).mean, 3)
        0.25
        """
        from .._event_trees.sampling import TotalFrequency
        from .._probability.uncertainty import laws_to_draw, sampled

        models = self._laid_over(laws_to_draw(self._union, q))
        total = TotalFrequency(self._contributions(models))
        return sampled(total, total.laws, samples, seed, t, clip, "frequency")

    @limited
    def to_pandas(self, p: Any = None, *, q: Any = None, t: Any = None) -> Any:
        """Return a DataFrame with a row for each sequence, the most frequent first.

        Raises
        ------
        ModelError
            If a tree has no frequency, or a component no data.

        See Also
        --------
        frequency

        Examples
        --------
        >>> import bddrel as br
        >>> pumps = {"pumps": br.event("a", 0.5) | br.event("b", 0.25)}
        >>> plant = br.risk(br.event_tree("leak", pumps, {"loss": {"pumps": 0}}, frequency=2))
        >>> plant.to_pandas()[["sequence", "frequency"]].values.tolist()
        [['loss', 0.25]]
        """
        return self._table(p, q, t).frame()

    @limited
    def _table(self, p: Any = None, q: Any = None, t: Any = None) -> Table:
        rows = [(tree, name, solving.plain(x)) for tree, name, x in self._rows(p, q, t)]
        if any(hasattr(x, "shape") for *_, x in rows):
            raise ModelError("a table needs one time and one value for each component, not a batch")
        if has_symbols([x for *_, x in rows]):
            raise ModelError("sequences are ranked by numbers, not SymPy expressions")
        total = sum(x for *_, x in rows)
        ranked = [
            (
                tree.name,
                name,
                ", ".join(tree.end_states.get(name, ())),
                x,
                x / total if total else 0,
            )
            for tree, name, x in sorted(rows, key=lambda row: -row[2])
        ]
        header = "initiating_event", "sequence", "end_state", "frequency", "share"
        return Table(f"{self._title}: total frequency {number_text(total)}", header, ranked, keys=0)

    @property
    def _title(self) -> str:
        return "Risk" if self._end_state is None else f"Risk of {self._end_state!r}"

    def __repr__(self) -> str:
        count = counted(sum(map(len, self._sequences)), "sequence")
        return f"<{self._title}: {count} of {counted(len(self._trees), 'event tree')}>"

    def _repr_html_(self) -> str | None:
        try:
            return self._table().html()
        except ModelError:  # such as missing data, which is no reason for a notebook to fail
            return None

    def __reduce__(self) -> tuple[Any, ...]:
        return Risk, (self._all, self._end_state)

    def _rows(self, p: Any, q: Any, t: Any) -> list[tuple[Tree, str, Any]]:
        rows, models = [], self._models(p, q)
        t = data.times_in_step(t, *models)
        trees = zip(self._trees, self._sequences, models, strict=True)
        for done, (tree, names, model) in enumerate(trees):
            report(f"{done:,} of {len(self._trees):,} event trees")
            with naming(f"event tree {tree.name!r}"):
                given = data.probabilities(model, t=t, symbols=True)
            rows += [(tree, *pair) for pair in solving.frequencies(tree, given, t, names).items()]
        return rows

    @cached_property
    def _union(self) -> Model:
        """A model with every component and no data, against which the user's data are checked."""
        aliases = {k: x for tree in self._all for k, x in tree._tree.model.aliases.items()}
        return Model(self.components, Formula(len(self.components), (), FALSE), aliases=aliases)

    def _models(self, p: Any, q: Any) -> list[Model]:
        return self._laid_over(data.laws_given(self._union, p, q))

    def _laid_over(self, laws: Law | Mapping[Name, Law]) -> list[Model]:
        """Return each tree's model with the user's laws."""
        return laid_over([tree.model for tree in self._trees], laws)

    def _q_outside(self, parts: Sequence[Weighted], p: Any, q: Any, t: Any) -> dict[Name, Any]:
        """Return q for the components of the trees that add nothing, if those have their data."""
        inside = {name for model in {x.tree.model for x in parts} for name in model.components}
        found: dict[Name, Any] = {}
        if len(inside) == len(self.components):
            return found
        models = [tree._tree.model for tree in self._all]
        for model in laid_over(models, data.laws_given(self._union, p, q)):
            with suppress(ModelError):
                if not inside.issuperset(model.components):
                    own = data.probabilities(model, t=t).q
                    found.update(zip(model.components, own, strict=True) if own.ndim == 1 else ())
        return found

    def _contributions(self, models: Sequence[Model]) -> list[Contribution]:
        for tree in self._trees:
            solving.Weights.at(tree, 0).frequency()  # a missing one is told before the long work
        found = self._compiled.get(self._split)
        return [part.with_model(model) for part, model in zip(found, models, strict=True)]

    def _split(self) -> list[Contribution]:
        pairs = zip(self._trees, self._sequences, strict=True)
        found = [Contribution(tree, addends(tree, names)) for tree, names in pairs]
        StructureFunction.link(x.structure for part in found for x in part.addends)
        return found


@limited
def risk(
    trees: EventTree | Iterable[EventTree] | Mapping[str, EventTree], end_state: str | None = None
) -> Risk:
    """Return the sum of the frequencies of all sequences, or of those with one end state.

    Parameters
    ----------
    trees : iterable or mapping of EventTree
        They may come from different files. One name is one component in all of them.
    end_state : str, optional
        An end state, or the name of a sequence.

    Raises
    ------
    ModelError
        If no sequence has that end state.

    See Also
    --------
    event_tree, load_event_trees

    Examples
    --------
    >>> import bddrel as br
    >>> pump, ways = {"pump": br.event("motor", 0.25)}, {"loss": {"pump": 0}}
    >>> fire, leak = br.event_tree("fire", pump, ways, 1), br.event_tree("leak", pump, ways, 3)
    >>> plant = br.risk([fire, leak])
    >>> plant.frequency(), plant.importance().raw["motor"]
    (1.0, 4.0)
    """
    listed: list[Any] = [trees]
    if isinstance(trees, Iterable):
        listed = list(trees.values() if isinstance(trees, Mapping) else trees)
    for tree in listed or [trees]:
        if not isinstance(tree, EventTree):
            raise ModelError(f"risk needs one or more event trees, not {tree!r}")
    if len(set(map(id, listed))) < len(listed):
        warn("an event tree is given twice, and so counts twice")
    whole = Risk(listed, end_state)
    if not whole._trees:
        known = {x: None for tree in listed for ends in tree.end_states.values() for x in ends}
        hint = (
            suggestion(end_state, known)
            or f"; there {'are' if known else 'is'} {brief_list(known) or 'none'}"
        )
        raise ModelError(f"no sequence has the end state {end_state!r}{hint}")
    ends = [tree.end_states for tree in whole._trees]
    if any(end_state in states for found in ends for states in found.values()) and any(
        end_state not in found.get(str(end_state), [end_state]) for found in ends
    ):
        warn(f"the sequence {end_state!r} counts by its name, though it has another end state")
    check_agreement([tree.model for tree in whole._trees])
    return whole


def _ending_in(tree: Tree, end_state: str | None) -> list[str]:
    ends = tree.end_states
    return [name for name in tree.sequences if end_state in (None, name, *ends.get(name, ()))]
