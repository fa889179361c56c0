"""`bddrel analyze`: the report on every top."""

from argparse import Namespace
from collections.abc import Mapping, Sequence

from .._base.errors import ModelError
from .._model import data
from .._report.results import Request, Result
from .._report.schedule import gather
from .._report.sections import needs_data
from .._system.system import System
from . import console, inputs, status
from .values import SECTIONS

_DEFAULT_SECTIONS = ("probability", "coherence", "cuts", "importance")
_TERMINAL_ROWS, _PAGE_ROWS = 10, 25


def analyze(args: Namespace) -> int:
    """Print the report, and write it as a web page if asked."""
    if args.seed is not None and args.samples is None:
        raise ModelError("--seed is for --samples")
    if args.html is not None:
        inputs.check_output(args.html, args)
    systems = inputs.all_systems(args)
    if args.html is not None:
        from . import provenance

        # Taken now, since the files may be edited during a long analysis.
        origin = [*provenance.sources(args)], provenance.settings(args)
    request = _request(args, systems)
    results = gather(systems, request)
    if args.json:
        from .._report.json_text import json_report

        console.show(json_report(results))
    else:
        from .._report.text import text_report

        rows = _TERMINAL_ROWS if args.most_probable is None else request.listed
        console.show(text_report(results, rows, console.width()))
    if args.html is not None:
        from .._base.files import write_atomically
        from .._report.page import html_report

        write_atomically(args.html, html_report(results, request.listed, *origin))
    return status.LIMIT_REACHED if told_of_limits(results) else status.DONE


def told_of_limits(results: Sequence[Result]) -> bool:
    """If a limit left any section unfinished, say so in one line, and return true."""
    stopped = [result for result in results if result.unfinished]
    if stopped:
        reason = next(iter(stopped[0].unfinished.values()))
        tops = f" for {len(stopped)} of {len(results)} tops" if len(results) > 1 else ""
        console.complain(f"limit reached{tops}: {reason}")
    return bool(stopped)


def _request(args: Namespace, systems: Mapping[str, System]) -> Request:
    chosen = {*(args.only or _DEFAULT_SECTIONS)}
    if "fussell-vesely" in chosen:
        chosen.add("importance")
    sections = [section for section in SECTIONS if section in chosen]
    models = [system._model for system in systems.values()]
    if args.samples is not None:
        sections.append("uncertainty")
        if not any(law.uncertain for model in models for law in data.event_laws(model).values()):
            console.complain("warning: no probability is uncertain, so all samples are the same")
    demanded = needs_data(args.only or ()) or (args.samples, args.most_probable) != (None, None)
    # Data with gaps is an error, unless nothing that was asked for needs it.
    partly_given = needs_data(sections) and any(model.laws for model in models)
    complete = (inputs.has_probabilities(system, args.time) for system in systems.values())
    with_data = demanded or partly_given or all(complete)
    listed = _TERMINAL_ROWS
    if args.html is not None:
        sections += ["curve", "diagram"]
        listed = _PAGE_ROWS
    given = {"listed": args.most_probable, "samples": args.samples, "seed": args.seed}
    settings = {"listed": listed} | {key: x for key, x in given.items() if x is not None}
    return Request(sections, with_data, args.time, max_order=args.max_order, **settings)
