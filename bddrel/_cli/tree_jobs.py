"""The work of `bddrel sequences`, in pieces that another process can do."""

from argparse import Namespace
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple, TypeVar

from .._base import provenance
from .._base.errors import BddrelError, LimitError, command_message, prefixed
from .._base.proofs import compounded, proved_errors
from .._event_trees.sequences import initiating_frequency
from .._model import data
from .._report import planning
from .._report.results import Diagram, Result
from .._report.sequences import Failure, Outcome, Solved
from .._system.event_tree_sources import load_event_trees
from .._system.event_trees import EventTree
from .._system.system import System
from . import inputs

_T = TypeVar("_T")
_PATHS_DRAWN = 64


class Job(NamedTuple):
    """A tree to solve or, without one, every tree of the file."""

    file: str
    tree: EventTree | None
    args: Namespace
    frequencies: Mapping[str, float]


class Reply(NamedTuple):
    """What came of a job. `names` and `ends` have all initiating events and end states seen."""

    trees: list[Solved]
    failures: list[Failure]
    names: list[str]
    ends: list[str]
    said: provenance.Provenance = ()


def read_trees(files: list[str], args: Namespace) -> list[EventTree]:
    """Return the trees of one model, with the options' data."""
    trees = load_event_trees(*files, phase=args.phase)
    systems = inputs.with_data({name: System(x._tree.model) for name, x in trees.items()}, args)
    return [tree._with(systems[name]._model) for name, tree in trees.items()]


def attempt(work: Callable[[], _T], file: str, failures: list[Failure]) -> _T | None:
    """Return what `work` does, or else add its error to `failures`."""
    try:
        return work()
    except BddrelError as error:
        message = command_message(error)
        reason = message if message.startswith(file) else f"{file}: {message}"
        failures.append(Failure(file, reason, isinstance(error, LimitError)))
        return None


def solve(job: Job) -> Reply:
    """Do a job. Its errors and warnings are returned, for the command to tell."""
    reply = Reply([], [], [], [])
    with provenance.held_back() as entries:
        if job.tree is None:
            trees = attempt(lambda: read_trees([job.file], job.args), job.file, reply.failures)
        else:
            trees = [job.tree]
        for tree in trees or ():
            reply.names.append(tree.name)
            reply.ends.extend(state for ends in tree.end_states.values() for state in ends)
            if solved := attempt(partial(_named, tree, job), job.file, reply.failures):
                reply.trees.append(solved)
    return reply._replace(said=provenance.merged(entries))


def _named(tree: EventTree, job: Job) -> Solved | None:
    planning.require_data(f"event tree {tree.name!r}", System(tree._tree.model))
    try:
        return _solved(tree, job)
    except BddrelError as error:
        raise prefixed(error, f"event tree {tree.name!r}: ") from None


def _solved(tree: EventTree, job: Job) -> Solved | None:
    args = job.args
    if tree.name in job.frequencies:
        tree = tree.with_frequency(job.frequencies[tree.name])
    own, model = tree._tree, tree._tree.model
    ends = {name: own.end_states.get(name, ()) for name in own.sequences}
    if not (chosen := [name for name in ends if args.end_state in (None, name, *ends[name])]):
        return None
    time = planning.mission_time(model, args.time)
    about = Result(tree.name, own.labels.get(tree.name), model.components, {}, (), file=job.file)
    if data.timing(model).timed or _has_timed_weights(tree):
        about.time, about.time_is_default = time, args.time is None and time is not None
    about.tested = planning.has_tests(model)
    with proved_errors() as errors:
        chances = {name: float(x) for name, x in tree.probabilities(t=time).items()}
        start = initiating_frequency(own, time)
    about.proved_error = compounded(errors)
    start = None if start is None else float(start)
    often = {} if start is None else {name: start * x for name, x in chances.items()}
    if args.html or args.xlsx:
        from .._report.given import listed_inputs

        about.inputs = [*listed_inputs(model, time, True)]
    if args.html:
        from .._pictures.event_tree import draw_event_tree

        figures = {"probability": chances} | ({"frequency": often} if often else {})
        picture = draw_event_tree(own, figures, _PATHS_DRAWN)
        about.diagram = Diagram(picture.svg, picture.title)
    outcomes = [Outcome(x, chances[x], often.get(x), ends[x], own.labels.get(x)) for x in chosen]
    return Solved(job.file, about, start, outcomes)


def _has_timed_weights(tree: EventTree) -> bool:
    weights = [tree._tree.frequency, *(path.factor for path in tree._tree.paths)]
    return any(getattr(weight, "timed", False) for weight in weights)
