"""`bddrel explain`, `bddrel draw` and `bddrel convert`: a derivation, a picture or a file."""

import unicodedata
from argparse import Namespace

from .._base.display import printable
from .._base.errors import ModelError
from .._report.sections import require_data
from . import console, inputs, status

_PICTURE_ENDINGS = (".svg", ".png", ".pdf")
_PLAIN_SIGNS = {"−": "-", "∐": "|", "·": "*", "×": "*", "…": "..."}


def explain(args: Namespace) -> int:
    """Print the derivation of one top's reliability."""
    name, system = inputs.one_system(args)
    pivots = [inputs.component_named(word, [system], "--pivot") for word in args.pivot]
    if inputs.gives_data(args):
        require_data(name, system)
    elif not inputs.has_probabilities(system, None):
        system = system._with_model(system._model.without_data())
    derivation = system.explain(t=args.time, pivot=pivots or None)
    text = derivation.latex() if args.latex else str(derivation)
    console.show("\n".join(printable("".join(map(_legible, line))) for line in text.split("\n")))
    return status.DONE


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
        inputs.check_output(args.output, args)
    name, system = inputs.one_system(args)
    if figures := args.probabilities or inputs.gives_data(args):
        require_data(name, system)
    picture = system.draw(
        args.kind, t=args.time, probabilities=figures, limit=args.limit, depth=args.depth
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
    inputs.check_output(args.output, args)
    _, system = inputs.one_system(args)
    system.save(args.output)
    return status.DONE
