"""`bddrel cuts` and `bddrel paths`: one set a line, printed as they are found."""

import csv
import io
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence

from .._base.figures import number_text, probability_text
from .._base.names import Name
from .._base.provenance import warn
from .._report import listing
from .._report.json_text import dumps, set_entry
from .._report.results import Listed
from .._report.spelling import cell_text, name_keys, name_text, names_text
from . import console, inputs, status

_CSV_DIGITS = 15


def list_sets(args: Namespace) -> int:
    """Print the minimal cuts or paths of one top."""
    name, system = inputs.one_system(args)
    kind = args.command
    rated = args.most_probable is not None or (args.table and bool(system._model.laws))
    needs_data = rated or args.cut_off is not None
    time = inputs.time_for_figures(name, system, args) if needs_data else None
    if not needs_data and inputs.gives_data(args):
        warn(
            "probabilities and --time have no effect without --most-probable, --cut-off or --table"
        )
    family = listing.minimal_sets(system, kind, args.max_order, args.cut_off, time)
    sets: Iterable[Listed] = listing.smallest(system, family)
    if args.most_probable is not None:
        sets = listing.most_probable(system, family, kind, args.most_probable, time)
    elif rated:
        sets = listing.with_chances(system, sets, kind, time)
    if args.table:
        console.stream(_table(sets, rated))
    else:
        write = _json if args.json else _csv if args.csv else _text
        console.stream(write(sets, system.components))
    return status.DONE


def _text(sets: Iterable[Listed], components: Sequence[Name]) -> Iterator[str]:
    words = {name: name_text(name) for name in components}
    for members, chance in sets:
        line = " ".join(map(words.__getitem__, members)) or "{}"
        yield f"{probability_text(*chance):<12}  {line}\n" if chance else f"{line}\n"


def _csv(sets: Iterable[Listed], components: Sequence[Name]) -> Iterator[str]:
    cells = {name: _quoted(key) for name, key in name_keys(components).items()}
    for members, chance in sets:
        first = [probability_text(*chance, digits=_CSV_DIGITS)] if chance else []
        yield ",".join([*first, *map(cells.__getitem__, members)]) + "\n"


def _table(sets: Iterable[Listed], rated: bool) -> Iterator[str]:
    header = "order,probability,components\n" if rated else "order,components\n"
    for members, chance in sets:
        # A spreadsheet cannot read "1 - 1e-40", so a probability is a plain number.
        figure = [number_text(chance.value, _CSV_DIGITS)] if chance else []
        cells = [str(len(members)), *figure, _quoted(names_text(members) or "{}")]
        yield f"{header}{','.join(cells)}\n"
        header = ""
    yield header


def _quoted(text: str) -> str:
    csv.writer(cell := io.StringIO(), lineterminator="").writerow([cell_text(text)])
    return cell.getvalue()


def _json(sets: Iterable[Listed], components: Sequence[Name]) -> Iterator[str]:
    keys, before = name_keys(components), "["
    for listed in sets:
        yield f"{before}\n  {dumps(set_entry(listed, keys), '  ')}"
        before = ","
    yield "[]\n" if before == "[" else "\n]\n"
