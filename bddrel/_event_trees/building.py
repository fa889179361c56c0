"""An event tree from a user's barriers and sequences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.errors import LimitError, ModelError
from .._base.limits import checkpoint
from .._base.names import brief_list, suggestion
from .._base.provenance import warn
from .._distributions.laws import as_number
from .._model.combine import Combination, Part, combined
from .._model.event_tree import MAX_PATHS, Path, Tree
from .._model.expansion import expanded
from .._model.formula import Formula, Gate, Op, variable
from .._probability.structure_function import StructureFunction

_STATES = ("fails", "works")


def tree_of(
    name: str, barriers: Mapping[str, Part], sequences: Any, frequency: Any, end_states: Any
) -> Tree:
    """Check what the user gave, and return the tree."""
    if not isinstance(sequences, Mapping) or not sequences:
        raise ModelError("sequences must map each sequence's name to the states of its barriers")
    columns = {barrier: column for column, barrier in enumerate(barriers)}
    paths: list[Path] = []
    for sequence, ways in sequences.items():
        if not isinstance(sequence, str):
            raise ModelError(f"the name of a sequence must be a string, not {sequence!r}")
        listed = ways if isinstance(ways, list | tuple) and ways else [ways]
        paths += dict.fromkeys(Path(sequence, _states(sequence, way, columns)) for way in listed)
        if len(paths) > MAX_PATHS:
            raise LimitError(f"an event tree may have at most {MAX_PATHS:,} paths")
    used = {column for path in paths for column, _ in path.states}
    if unused := [barrier for barrier, column in columns.items() if column not in used]:
        warn(f"event tree {name!r}: no sequence uses the barrier {brief_list(unused)}")
    sides = [
        {"fails": part, "works": Combination(Op.AND, (part,), negated=True)}
        for part in barriers.values()
    ]
    roots = [
        Combination(Op.OR, tuple(sides[column][state] for column, state in path.states))
        for path in paths
    ]
    for first, second in _not_plainly_apart(paths):
        both = combined(Combination(Op.OR, (roots[first], roots[second])))
        if (
            paths[first].states == paths[second].states
            or StructureFunction(both.formula).diagram.root != 1
        ):
            raise ModelError(
                f"the sequences {paths[first].sequence!r} and {paths[second].sequence!r} can both "
                "occur",
                "give some barrier a different state in each",
            )
    model = combined(Combination(Op.AND, tuple(roots)))
    ends = _end_states(end_states, sequences)
    return Tree(name, model, tuple(barriers), tuple(paths), checked_frequency(frequency), ends)


def warn_of_overlaps(tree: Tree) -> None:
    """Check again the sequences that only their barriers' logic kept apart, after a change."""
    if any(x.factor or any(s not in _STATES for _, s in x.states) for x in tree.paths):
        return  # a file's forks keep its paths apart
    model = tree.model
    for first, second in _not_plainly_apart(tree.paths):
        pair = tree.roots[first], tree.roots[second]
        formula, roots = expanded(
            model.logic, model.places, model.leaves, model.groups, model.excluded, pair
        )
        gates = (*formula.gates, Gate(Op.OR, tuple(roots)))
        both = Formula(formula.n, gates, variable(formula.n + len(formula.gates)))
        if StructureFunction(both).diagram.root != 1:
            warn(
                f"event tree {tree.name!r}: the sequences {tree.paths[first].sequence!r} and "
                f"{tree.paths[second].sequence!r} can now both occur, so their sum counts twice"
            )
            break


def checked_frequency(value: Any) -> Any:
    """Return a frequency as a float or an exact number, or None."""
    if value is None:
        return None
    number = as_number(value, "the frequency")
    if isinstance(value, bool) or not 0 <= number < np.inf:
        raise ModelError(f"the frequency must be a finite number, 0 or more, not {value!r}")
    return number if hasattr(number, "denominator") else float(number)


def _states(sequence: str, way: Any, columns: Mapping[str, int]) -> tuple[tuple[int, str], ...]:
    if not hasattr(way, "items"):
        raise ModelError(f"sequence {sequence!r} must map barriers to 0 or 1, not be {way!r}")
    states = {}
    for barrier, state in way.items():
        if barrier not in columns:
            hint = suggestion(barrier, columns)
            raise ModelError(f"sequence {sequence!r}: there is no barrier {barrier!r}{hint}")
        if np.ndim(state) or state not in (0, 1) or columns[barrier] in states:
            raise ModelError(
                f"sequence {sequence!r}: barrier {barrier!r} needs one state, 1 if it works or 0 "
                f"if it fails, not {state!r}"
            )
        states[columns[barrier]] = _STATES[int(state)]
    return tuple(sorted(states.items()))


def _not_plainly_apart(paths: Sequence[Path]) -> Iterator[tuple[int, int]]:
    """Yield the pairs of paths to different sequences that differ in no barrier's state."""
    taking: dict[tuple[int, str], int] = {}  # the paths that take each state, as bits
    for number, path in enumerate(paths):
        for step in path.states:
            taking[step] = taking.get(step, 0) | 1 << number
    for number, path in enumerate(paths):
        checkpoint()
        earlier = (1 << number) - 1
        for column, state in path.states:
            earlier &= ~taking.get((column, _STATES[state == "fails"]), 0)
        while earlier:
            earlier ^= 1 << (other := earlier.bit_length() - 1)
            if paths[other].sequence != path.sequence:
                yield other, number


def _end_states(given: Any, sequences: Iterable[str]) -> dict[str, tuple[str, ...]]:
    if not isinstance(given, Mapping | None):
        raise ModelError(f"end_states must map sequences to their end states, not be {given!r}")
    found = {}
    for sequence, states in (given or {}).items():
        if sequence not in sequences:
            hint = suggestion(sequence, sequences)
            raise ModelError(f"end_states: there is no sequence {sequence!r}{hint}")
        found[sequence] = tuple(states) if isinstance(states, list | tuple) else (states,)
        if not all(isinstance(state, str) for state in found[sequence]):
            raise ModelError(f"the end state of {sequence!r} must be a string, not {states!r}")
    return found
