"""`bddrel sequences`: the probability and the frequency of every sequence, ranked."""

import os
from argparse import Namespace
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial

from .._base import provenance
from .._base.errors import LimitError, ModelError, command_message
from .._base.limits import report
from .._base.names import brief_list, suggestion
from .._base.options import current_options, options
from .._base.processes import in_processes
from .._base.remote import distribute
from .._report import documents
from .._report import sequences as reporting
from .._report.accuracy import accuracy_notes
from .._report.sequences import Failure, Study
from .._report.text import plain_text
from . import console, inputs, outputs, status
from .tree_jobs import Job, Reply, attempt, read_trees, solve

_TERMINAL_ROWS, _PAGE_ROWS = 25, 50
# Less work than this is done before another process could start.
_BYTES_TO_SHARE, _GATES_TO_SHARE = 1 << 20, 3000


def sequences(args: Namespace) -> int:
    """Print the ranked sequences, and write them as a web page and a workbook if asked."""
    if not args.files:
        raise ModelError("give a FILE; see bddrel sequences --help")
    files = outputs.report_files(args)
    study = _study(args)
    if study.trees or args.each:
        origin = outputs.origin(args)
        with outputs.past_the_limit():
            _print(study, args)
            dated = origin._replace(date=documents.now())
            for kind, path in files.items():
                reporting.write_study(path, kind, study, dated, _rows(args, _PAGE_ROWS))
    if not all(failure.is_limit for failure in study.failures):
        return status.BAD_INPUT
    return status.LIMIT_REACHED if study.failures else status.DONE


def _rows(args: Namespace, default: int) -> int:
    return default if args.most_probable is None else int(args.most_probable)


def _print(study: Study, args: Namespace) -> None:
    if args.json:
        from .._report.json_text import json_document

        console.show(json_document(reporting.json_body(study), outputs.origin(args)))
        return
    inputs.tell_notes()
    if args.csv:
        from .._formats.sheet_writer import csv_text

        for time in {x.about.time for x in study.trees if x.about.time_is_default}:
            inputs.warn_of_default_time(time)
        for note in accuracy_notes("the probabilities are", study.proved_error):
            console.complain(f"note: {note}")
        console.show(csv_text(reporting.csv_rows(study, args.most_probable)).removesuffix("\n"))
    else:
        chapter = reporting.overview(study, _rows(args, _TERMINAL_ROWS))
        console.show(plain_text([chapter], console.width()))


def _study(args: Namespace) -> Study:
    places: Mapping[str, str] = {}
    given, unit = dict[str, float](), ""
    if args.frequencies is not None:
        from .._formats.frequencies import read_frequencies

        table, unit = read_frequencies(args.frequencies)
        given = {name: row.value for name, row in table.items()}
        places = {name: row.place for name, row in table.items()}
    failures: list[Failure] = []
    jobs = _jobs(args, given, failures)
    if not args.each:
        for problem in _unknown(places, [job.tree.name for job in jobs if job.tree]):
            raise ModelError(problem)
    replies = _replies(jobs)
    for reply in replies:
        failures += reply.failures
        provenance.repeat(reply.said)
    study = Study([x for reply in replies for x in reply.trees], failures, args.end_state, unit)
    _tell_failures(failures)
    if not any(failure.is_limit for failure in failures):
        for problem in _unknown(places, [name for reply in replies for name in reply.names]):
            provenance.warn(problem)
    _check_options(study, args, given, [state for reply in replies for state in reply.ends])
    return study


def _unknown(places: Mapping[str, str], names: Sequence[str]) -> Iterator[str]:
    for name in (name for name in places if name not in names):
        yield f"{places[name]}: there is no initiating event {name!r}{suggestion(name, names)}"


def _tell_failures(failures: Sequence[Failure]) -> None:
    stopped = [failure.reason for failure in failures if failure.is_limit]
    for failure in failures:
        if not failure.is_limit:
            console.complain(f"error: {failure.reason}")
    if stopped:
        others = f" (and {len(stopped) - 1:,} more)" * (len(stopped) > 1)
        console.complain(f"limit reached{others}: {stopped[0]}")


def _check_options(
    study: Study, args: Namespace, given: Mapping[str, float], ends: Sequence[str]
) -> None:
    """Refuse an end state that no sequence has, and warn of what cannot have been meant."""
    if not study.trees and not study.failures:
        known = brief_list(dict.fromkeys(ends)) or "none"
        hint = suggestion(args.end_state, ends) or f"; the end states are {known}"
        raise ModelError(f"--end-state: no sequence has the end state {args.end_state!r}{hint}")
    if args.time is not None and study.trees and all(x.about.time is None for x in study.trees):
        provenance.warn("--time has no effect, since no probability depends on time")
    others = [tree for tree in study.trees if given and tree.about.name not in given]
    if lacking := {tree.about.name: None for tree in others if tree.frequency is None}:
        provenance.warn(
            f"{args.frequencies} has no frequency for {brief_list(lacking)}, so there is no total"
        )
    if study.unit and (own := [x.about.name for x in others if x.frequency is not None]):
        raise ModelError(
            f"{args.frequencies}: its frequencies are {study.unit}, but that of {brief_list(own)} "
            "is the model's, and may be in another unit; give every frequency in the table"
        )


def _jobs(args: Namespace, given: Mapping[str, float], failures: list[Failure]) -> list[Job]:
    """Return a job for each file or, if this process has to read them, for each tree."""
    files = [*{os.path.realpath(file): file for file in args.files}.values()]
    if len(files) < len(args.files):
        provenance.warn("a file is given twice, and counts once")
    if not args.each:
        return [Job(", ".join(files), tree, args, given) for tree in read_trees(files, args)]
    if current_options().executor is None:
        return [Job(file, None, args, given) for file in files]
    jobs = []  # an executor's machines may not have the files
    for done, file in enumerate(files):
        report(f"{done:,} of {len(files):,} files read")
        trees = attempt(partial(read_trees, [file], args), file, failures)
        jobs += [Job(file, tree, args, given) for tree in trees or ()]
    return jobs


def _replies(jobs: Sequence[Job]) -> list[Reply]:
    """Return a reply for each job, even if a limit is reached."""
    found: dict[int, Reply] = {}
    listener = current_options().progress

    def progress(detail: str) -> None:
        done = f"{len(found):,} of {len(jobs):,} {'event trees' if jobs[0].tree else 'files'}"
        if callable(listener):
            listener("; ".join(filter(None, [done * (len(jobs) > 1), detail])))

    try:
        with options(progress=listener and progress), closing(_finished(jobs)) as finished:
            for number, reply in finished:
                found[number] = reply
                report("")
    except LimitError as error:
        for number, job in enumerate(jobs):
            name = f"{job.file}: event tree {job.tree.name!r}" if job.tree else job.file
            failure = Failure(job.file, f"{name}: {command_message(error)}", True)
            found.setdefault(number, Reply([], [failure], [], []))
    return [found[number] for number in range(len(jobs))]


def _finished(jobs: Sequence[Job]) -> Generator[tuple[int, Reply], None, None]:
    if len(jobs) == 1:  # its sequences go to the executor, if there is one
        yield 0, solve(jobs[0])
    elif current_options().executor is None and sum(map(_weight, jobs)) >= 1:
        yield from in_processes(solve, jobs)
    else:
        yield from enumerate(distribute(solve, jobs))


def _weight(job: Job) -> float:
    if job.tree:
        return len(job.tree._tree.model.logic.gates) / _GATES_TO_SHARE
    return os.path.getsize(job.file) / _BYTES_TO_SHARE if os.path.isfile(job.file) else 0
