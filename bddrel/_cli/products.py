"""`bddrel explain`, `bddrel draw` and `bddrel convert`: a derivation, a picture or a file."""

import unicodedata
from argparse import Namespace

from .._base.display import printable
from .._base.errors import ModelError
from .._base.provenance import warn
from .._report.planning import has_probabilities, mission_time
from .._system.system import System
from . import console, inputs, outputs, status

_PICTURE_ENDINGS = (".svg", ".png", ".pdf")
_PLAIN_SIGNS = {"−": "-", "∐": "|", "·": "*", "×": "*", "…": "...", "²": "^2", "ᴰ": "D"}
_PLAIN_SIGNS |= {"φ": "phi", "δ": "delta", "Π": "prod", "≤": "<=", "≥": ">=", "∩": "&", "∪": "|"}


def explain(args: Namespace) -> int:
    """Print the derivation of one top's reliability, or its truth table."""
    name, system = inputs.one_system(args)
    text = _truth_table(system, args) if args.truth_table else _derivation(name, system, args)
    console.show("\n".join(printable("".join(map(_legible, line))) for line in text.split("\n")))
    return status.DONE


def _derivation(name: str, system: System, args: Namespace) -> str:
    pivots = [inputs.component_named(word, [system], "--pivot") for word in args.pivot]
    model, time = system._model, None
    if inputs.gives_data(args) or has_probabilities(model, mission_time(model, None)):
        time = inputs.time_for_figures(name, system, args)
    else:
        system = system._with_model(model.without_data())
    method = args.method or "factoring"
    derivation = system.explain(method=method, t=time, pivot=pivots or None, sets=args.sets)
    return derivation.latex() if args.latex else str(derivation)


def _truth_table(system: System, args: Namespace) -> str:
    if others := [key for key in ("method", "sets", "pivot", "latex") if getattr(args, key)]:
        raise ModelError(f"--{others[0]} is for a derivation, and not for --truth-table")
    if inputs.gives_data(args):
        warn("probabilities and --time have no effect on a truth table")
    return str(system.truth_table())


def _legible(letter: str) -> str:
    """Return a letter, or a plain form of a mathematical sign that the terminal lacks."""
    if letter.isascii() or console.can_show(letter):
        return letter
    if unicodedata.decomposition(letter).startswith("<sub>"):
        return unicodedata.normalize("NFKC", letter)
    return _PLAIN_SIGNS.get(letter, letter)


def draw(args: Namespace) -> int:
    """Save a picture of one top, or print it as SVG."""
    if args.output is None and args.files and args.files[-1].lower().endswith(_PICTURE_ENDINGS):
        args.output = args.files.pop()
    if args.output is not None:
        outputs.check_output(args.output, args)
    name, system = inputs.one_system(args)
    figures = args.probabilities or inputs.gives_data(args)
    time = inputs.time_for_figures(name, system, args) if figures else None
    picture = system.draw(
        args.kind, t=time, probabilities=figures, limit=args.limit, depth=args.depth
    )
    if args.output is None:
        console.show(picture.svg.encode("ascii", "xmlcharrefreplace").decode().rstrip())
    else:
        picture.save(args.output)
    return status.DONE


def convert(args: Namespace) -> int:
    """Save one top in the format that the output's name stands for."""
    if args.output is None:
        if len(args.files) + len(args.expr) < 2 or not args.files:
            raise ModelError("name the file to write, as in: bddrel convert plant.dft plant.json")
        args.output = args.files.pop()
    outputs.check_output(args.output, args)
    _, system = inputs.one_system(args)
    inputs.tell_notes()
    system.save(args.output)
    return status.DONE
