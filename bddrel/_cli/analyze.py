"""`bddrel analyze`: the report on every top."""

from argparse import Namespace
from collections.abc import Mapping, Sequence

from .._base import provenance
from .._base.errors import ModelError
from .._model import data
from .._model.phases import Phase
from .._report import documents, planning
from .._report.results import Request, Result
from .._report.schedule import gather
from .._system.system import System
from . import console, inputs, outputs, status, what_if


def analyze(args: Namespace) -> int:
    """Print the report, and write it as a web page and a workbook if asked."""
    if args.seed is not None and args.samples is None:
        raise ModelError("--seed is for --samples")
    files = outputs.report_files(args)
    phases: list[Phase] = []
    systems = inputs.all_systems(args, phases)
    request = _request(args, systems, files)
    results = gather(systems, _with_phases(request, systems, phases) if phases else request)
    origin = outputs.origin(args)
    listed, with_inputs = _rows(args), "inputs" in (args.only or ())
    if args.json:
        from .._report.json_text import json_report

        console.show(json_report(results, origin, listed, with_inputs))
    else:
        console.show(documents.terminal_text(results, origin, listed, console.width(), with_inputs))
    dated = origin._replace(date=documents.now())
    for kind, path in files.items():
        with outputs.past_the_limit():
            documents.write_report(path, kind, results, dated, _rows(args, kind))
    return status.LIMIT_REACHED if told_of_limits(results) else status.DONE


def told_of_limits(results: Sequence[Result]) -> bool:
    """If a limit left any section unfinished, say so in one line, and return true."""
    stopped = [result for result in results if result.unfinished]
    if stopped:
        reason = next(iter(stopped[0].unfinished.values()))
        tops = f" for {len(stopped)} of {len(results)} tops" if len(results) > 1 else ""
        console.complain(f"limit reached{tops}: {reason}")
    return bool(stopped)


def _rows(args: Namespace, kind: str = "txt") -> int:
    """Return how many sets and components a kind of report lists."""
    return documents.KINDS[kind][1] if args.most_probable is None else int(args.most_probable)


def _with_phases(request: Request, systems: Mapping[str, System], phases: list[Phase]) -> Request:
    if "probability" not in request.sections or not request.with_data:
        provenance.warn("house events are as defined, and not as in any phase; --phase chooses one")
        return request

    def during(system: System, phase: Phase) -> System:
        houses = {name: x for name, x in phase.houses.items() if name in system.house_events}
        return system.with_house_events(houses) if houses else system

    variants = {top: [(x, during(system, x)) for x in phases] for top, system in systems.items()}
    return request._replace(
        sections=planning.in_order([*request.sections, "phases"]), phases=variants
    )


def _request(args: Namespace, systems: Mapping[str, System], files: Mapping[str, str]) -> Request:
    chosen = {*(args.only or planning.DEFAULT_SECTIONS)}
    for option, value in (("--max-order", args.max_order), ("--cut-off", args.cut_off)):
        if value is not None and not chosen & {"cuts", "paths"}:
            provenance.warn(f"{option} has no effect without the section cuts or paths")
    ranks = chosen & {"cuts", "paths", "importance", "fussell-vesely"}
    if args.most_probable is not None and not ranks:
        provenance.warn("--most-probable has no effect without sets or importance to show")
    added = {"mean": args.mean, "gates": args.gates, "what-if": args.what_if}
    chosen.update(section for section, asked in added.items() if asked)
    if args.samples is not None:
        chosen.add("uncertainty")
        laws = (law for s in systems.values() for law in data.event_laws(s._model).values())
        if not any(law.uncertain for law in laws):
            provenance.warn("no probability is uncertain, so all samples are the same")
    chosen.update(section for kind in files for section in documents.KINDS[kind][0])
    figures = (args.samples, args.most_probable, args.cut_off)
    demanded = planning.needs_data(args.only or ()) or any(x is not None for x in figures)
    request = planning.plan(systems.values(), chosen, args.times, demanded)
    if args.tolerance is not None and not request.with_data:
        provenance.warn("--tolerance has no effect without probabilities")
    given = {key: getattr(args, key) for key in ("samples", "seed", "max_order", "cut_off")}
    return request._replace(
        variants=what_if.variants(systems, args.what_if) if args.what_if else None,
        listed=max(_rows(args, kind) for kind in ("txt", *files)),
        **{key: value for key, value in given.items() if value is not None},
    )
