"""`bddrel check` and `bddrel compare`: a yes, or a no with its evidence."""

from argparse import Namespace

from .._base.display import printable
from .._base.errors import ModelError
from .._base.names import natural_order
from .._formats.reading import NotANetworkError, format_by_extension
from .._report.json_text import dumps, json_report
from .._report.outline import state_text, verdict_lines
from .._report.results import Request
from .._report.schedule import gather
from .._report.spelling import name_keys, names_text
from .._system.loading import parse
from .._system.system import System
from . import console, inputs, outputs, status
from .analyze import told_of_limits

_MOST_NAMES = 24


def check(args: Namespace) -> int:
    """Print the verdict on the coherence of every top."""
    results = gather(
        inputs.all_systems(args), Request(["coherence"], with_data=False, persistent=True)
    )
    lines = []
    for result in results:
        said = verdict_lines(result, result.verdict, None) if result.verdict else ["Not finished."]
        text = " ".join(said)
        lines.append(f"{printable(result.name)}: {text[0].lower()}{text[1:]}")
    console.show(json_report(results, outputs.origin(args), 0) if args.json else "\n".join(lines))
    stopped = told_of_limits(results)
    if any(result.verdict and not result.verdict.coherent for result in results):
        return status.SAID_NO
    return status.LIMIT_REACHED if stopped else status.DONE


def compare(args: Namespace) -> int:
    """Say whether two systems work in the same states, or print a state on which they differ."""
    (first_name, first), (second_name, second) = _two_systems(args)
    components = natural_order({*first.components, *second.components})
    found = first.counterexample(second)
    if found is None:
        said = "Equivalent: the two systems work in exactly the same states."
        console.show(dumps({"equivalent": True}) if args.json else said)
        return status.DONE
    working = [name for name in components if name in found]
    first_works = first.works(found.intersection(first._model.places))
    if args.json:
        keys = name_keys(components)
        state = {
            "working": [keys[name] for name in working],
            "failed": [keys[name] for name in components if name not in found],
        }
        outcomes = [first_works, not first_works]
        console.show(dumps({"equivalent": False, **state, "works": outcomes}))
        return status.SAID_NO
    lines = [f"Not equivalent. When {state_text(components, working)}:"]
    for name, works in ((first_name, first_works), (second_name, not first_works)):
        lines.append(f"  {printable(name)} {'works' if works else 'fails'}")
    for name, one, other in ((first_name, first, second), (second_name, second, first)):
        if own := [i for i in one.components if i not in other._model.places]:
            lines.append(f"Only in {printable(name)}: {names_text(own, _MOST_NAMES)}")
    console.show("\n".join(lines))
    return status.SAID_NO


def _two_systems(args: Namespace) -> list[tuple[str, System]]:
    files, tops = args.files, args.top
    if len(files) + len(args.expr) != 2:
        raise ModelError("compare needs two systems, each a FILE or an --expr")
    if not files:
        inputs.refuse_file_options(args)
    if len(tops) > len(files):
        raise ModelError("give --top once for both files, or once for each")
    options = inputs.file_options(args)
    systems = []
    for place, file in enumerate(files):
        top = tops[place : place + 1] or tops
        try:
            found = inputs.read_tops([file], top, options)
        except NotANetworkError:
            # A network may be compared with a file of another kind.
            if not any(format_by_extension(other) == "network" for other in files):
                raise
            found = inputs.read_tops([file], top, {"format": args.format})
        systems.append((f"{file} ({top[0]})" if top else file, inputs.only_top([file], found)[1]))
    return systems + [(formula, parse(formula)) for formula in args.expr]
