"""The commands, their options and their help."""

import argparse
import os
from collections.abc import Sequence
from typing import Any, NoReturn

from .._base.errors import ModelError
from .._base.names import suggestion
from .._base.options import ENGINES
from .._base.version import __version__
from . import values

_KINDS = ("blocks", "tree", "network", "bdd", "paths", "cuts", "derivation")
_METHODS = ("factoring", "enumeration", "multiplication", "inclusion-exclusion")
_FORMATS = ("open-psa", "galileo", "json", "formula", "paths", "cuts", "network", "tree-table")
_SYSTEM_OPTIONS = ("format", "terminals", "failing", "terminals_fail", "directed")
_EPILOG = """\
examples:
  bddrel analyze --expr "a & (b | c)" --p 0.9
  bddrel analyze plant.xml --html report.html
  bddrel cuts --help

exit status: 0 done, 1 a check said no, 2 bad input, 3 a limit was reached,
130 interrupted"""


class _Once(argparse.Action):
    """Stores an option's value, and refuses a second one that would replace it."""

    _given = False

    def __call__(self, _: Any, args: argparse.Namespace, value: Any, option: Any = None) -> None:
        if option and self._given and getattr(args, self.dest) != value:
            raise ModelError(f"{option} is given twice, with different values; give it once")
        self._given = True
        setattr(args, self.dest, value)


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=_formatter, allow_abbrev=False, **settings)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        raise ModelError(message.removeprefix("argument "))

    def read(self, argv: Sequence[str]) -> argparse.Namespace:
        """Parse `argv`, in which files may stand among the options."""
        args, unknown = self.parse_known_intermixed_args(argv)
        if unknown:
            option = next((word for word in unknown if word.startswith("-")), unknown[0])
            hint = suggestion(option.partition("=")[0], self._option_string_actions)
            self.error(f"{self.prog} has no option {option}{hint or '; see --help'}")
        if args.terminals and not (args.files or args.expr) and os.path.isfile(args.terminals[-1]):
            args.files = [args.terminals.pop()]
        if args.terminals and len(args.terminals) == 1:  # one terminal alone is never meant
            args.terminals = [word.strip() for word in args.terminals[0].split(",")]
        stray = (
            x for x in args.files if x.replace(".", "", 1).isdecimal() and not os.path.exists(x)
        )
        if args.times and (word := next(stray, None)):
            self.error(f"there is no file {word}; for a further time, write --time {word}")
        args.times = [*dict.fromkeys(args.times)]
        if len(args.times) > 1 and args.command != "analyze":
            self.error(f"{self.prog} takes one --time; analyze takes several")
        args.time = args.times[0] if args.times else None
        return args


def _formatter(prog: str) -> argparse.HelpFormatter:
    return argparse.RawDescriptionHelpFormatter(prog, max_help_position=28)


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """Return the options. `run` names the command's function, as "module:function"."""
    if argv and argv[0] in _COMMANDS:
        return _command_parser(argv[0]).read(argv[1:])
    _overview().parse_known_args(["--help"] if [*argv] == ["help"] else argv)
    if not argv or argv[0].startswith("-"):
        raise ModelError(f"begin with a command: {', '.join(_COMMANDS)}; see bddrel --help")
    hint = f"; try bddrel analyze {argv[0]}" if "." in argv[0] else suggestion(argv[0], _COMMANDS)
    raise ModelError(f"there is no command {argv[0]!r}{hint or '; see bddrel --help'}")


def _overview() -> _Parser:
    listing = "\n".join(f"  {name:<9} {summary}" for name, (summary, *_) in _COMMANDS.items())
    parser = _Parser(
        prog="bddrel",
        usage="bddrel COMMAND FILE... [options]",
        description=f"Exact reliability analysis with binary decision diagrams.\n\n"
        f"commands:\n{listing}",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"bddrel {__version__}")
    return parser


def _command_parser(name: str) -> _Parser:
    summary, run, usage, add_options, examples = _COMMANDS[name]
    parser = _Parser(
        prog=f"bddrel {name}",
        usage=f"bddrel {name} {usage} [options]",
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="examples:\n" + "\n".join(f"  bddrel {name} {example}" for example in examples),
    )
    parser.set_defaults(command=name, run=run, p=None, q=None, data=None, times=[], tolerance=None)
    if name == "sequences":
        parser.set_defaults(top=[], **dict.fromkeys(_SYSTEM_OPTIONS))
    else:
        _model_options(parser)
    add_options(parser)
    _limit_options(parser)
    return parser


def _model_options(parser: _Parser) -> None:
    group = parser.add_argument_group("the model")
    add = group.add_argument
    add("files", nargs="*", metavar="FILE", help="a fault tree, network, formula or list of sets")
    add(
        "--expr",
        action="append",
        default=[],
        metavar="FORMULA",
        help="a formula in place of a file, true when it works",
    )
    add(
        "--top",
        action="append",
        default=[],
        metavar="NAME",
        help="the gate to take as the top event",
    )
    _phase_option(group)
    add(
        "--format",
        choices=_FORMATS,
        metavar="FORMAT",
        help="the input's format, if its name does not tell",
    )
    add(
        "--terminals",
        nargs="+",
        action="extend",
        metavar="A",
        help="the nodes to keep connected (default: all)",
    )
    add(
        "--failing",
        choices=("edges", "nodes", "both"),
        metavar="WHAT",
        help="edges (default), nodes or both",
    )
    add("--terminals-fail", action="store_true", default=None, help="let the terminals fail too")
    way = group.add_mutually_exclusive_group().add_argument
    way("--directed", action="store_true", default=None, help="read the links as one-way")
    way("--undirected", action="store_false", default=None, dest="directed", help="or as two-way")


def _phase_option(parser: Any) -> None:
    parser.add_argument("--phase", metavar="NAME", help="one phase of an Open-PSA alignment")


def _data_options(parser: _Parser, timed: bool = True) -> None:
    group = parser.add_argument_group("component data, in place of the model's")
    one = group.add_mutually_exclusive_group().add_argument
    one(
        "--p",
        type=values.probabilities,
        action="extend",
        help="probability of working: 0.9, or a=0.9,b=0.8",
    )
    one(
        "--q",
        type=values.probabilities,
        action="extend",
        help="probability of having failed, likewise",
    )
    one("--data", metavar="TABLE", help="a CSV or .xlsx table of probabilities or lifetimes")
    if timed:
        group.add_argument(
            "--time",
            type=values.mission_time,
            action="append",
            dest="times",
            metavar="T",
            help="the mission time: 8760, 1y, or inf (steady state)",
        )


def _limit_options(parser: _Parser) -> None:
    add = parser.add_argument_group("running").add_argument
    add("--time-limit", type=values.seconds, metavar="S", help="seconds for the whole command")
    add("--memory-limit", type=values.size, metavar="SIZE", help="such as 500M or 4G")
    add(
        "--engine", choices=ENGINES, default="auto", metavar="E", help="auto (default), dd or oxidd"
    )
    add("--quiet", action="store_true", help="show no progress")


def _tolerance_option(parser: _Parser) -> None:
    parser.add_argument(
        "--tolerance",
        type=values.tolerance,
        metavar="E",
        help="the relative error allowed (default: 1e-10; 0: exact)",
    )


def _json_option(parser: Any) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def _file_options(parser: _Parser) -> None:
    parser.add_argument("--html", metavar="FILE", help="also write the report as one web page")
    parser.add_argument("--xlsx", metavar="FILE", help="also write the report as a workbook")


def _set_options(parser: _Parser, most_probable: str) -> None:
    add, count = parser.add_argument, values.whole_number(0)
    add("--max-order", type=count, metavar="K", help="only sets of at most K components")
    add("--cut-off", type=values.cut_off, metavar="P", help="only sets at least this probable")
    add("--most-probable", type=count, metavar="N", help=most_probable)


def _analyze_options(parser: _Parser) -> None:
    add = parser.add_argument
    add(
        "--only",
        type=values.sections,
        action="extend",
        metavar="SECTION,...",
        help=", ".join(values.SECTIONS),
    )
    _json_option(parser)
    _file_options(parser)
    add("--gates", action="store_true", help="add the probability of each gate")
    add(
        "--what-if",
        type=values.change,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="try a change: failed, working, a q, true or false",
    )
    add("--mean", action="store_true", help="add the mean unavailability up to --time: PFDavg")
    _set_options(parser, "how many sets and components to show (default: 10)")
    add(
        "--samples",
        type=values.whole_number(2),
        metavar="N",
        help="sample the model's uncertain data N times",
    )
    add("--seed", type=values.whole_number(0), help="the seed for --samples (default: 0)")
    _tolerance_option(parser)
    _data_options(parser)


def _listing_options(parser: _Parser) -> None:
    _set_options(parser, "only the N most probable, with probabilities")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--csv", action="store_true", help="print CSV, one component a cell")
    form.add_argument(
        "--table", action="store_true", help="print CSV with a header, and probabilities"
    )
    _json_option(form)
    _data_options(parser)


def _sequence_options(parser: _Parser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="Open-PSA files, or saved event trees")
    add("--each", action="store_true", help="take every file as a model of its own")
    add("--frequencies", metavar="TABLE", help="a table of initiating_event and frequency")
    add("--end-state", metavar="NAME", help="only the sequences with this end state")
    _phase_option(parser)
    count = values.whole_number(0)
    add("--most-probable", type=count, metavar="N", help="how many sequences to show (default: 25)")
    form = parser.add_mutually_exclusive_group()
    _json_option(form)
    form.add_argument("--csv", action="store_true", help="print CSV")
    _file_options(parser)
    _tolerance_option(parser)
    _data_options(parser)


def _explain_options(parser: _Parser) -> None:
    add = parser.add_argument
    add(
        "--method",
        choices=_METHODS,
        metavar="M",
        help=f"{', '.join(_METHODS)} (default: the first)",
    )
    add("--sets", choices=("paths", "cuts"), help="the minimal sets that a method expands")
    add("--truth-table", action="store_true", help="print the truth table instead")
    add("--latex", action="store_true", help="print LaTeX")
    add("--pivot", action="append", default=[], metavar="NAME", help="a component to pivot on")
    _data_options(parser)


def _output_option(parser: _Parser, meaning: str) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=meaning)


def _draw_options(parser: _Parser) -> None:
    add = parser.add_argument
    _output_option(parser, "a .svg, .png or .pdf file (default: print SVG)")
    kinds = f"{', '.join(_KINDS)} (default: what suits the model)"
    add("--kind", choices=_KINDS, metavar="KIND", help=kinds)
    add("--probabilities", action="store_true", help="show the model's probabilities")
    add("--limit", type=values.whole_number(2), metavar="N", help="fold to about N boxes")
    add("--depth", type=values.whole_number(1), metavar="N", help="open only N levels")
    _data_options(parser)


def _convert_options(parser: _Parser) -> None:
    _output_option(parser, ".json, .xml, .xlsx or .csv (default: the last FILE)")
    _data_options(parser, timed=False)


_COMMANDS = {
    "analyze": (
        "report reliability, coherence, cut sets and importance",
        ".analyze:analyze",
        "FILE...",
        _analyze_options,
        [
            '--expr "a & (b | c)" --p 0.9',
            "plant.xml --html report.html",
            "links.csv --terminals A B",
        ],
    ),
    "sequences": (
        "rank the sequences of event trees",
        ".sequences:sequences",
        "FILE...",
        _sequence_options,
        ["fire.xml --html fire.html", "--each trees/*.xml --frequencies starts.csv --csv"],
    ),
    "cuts": (
        "list the minimal cut sets, smallest first",
        ".sets:list_sets",
        "FILE...",
        _listing_options,
        ["plant.xml --max-order 2", "plant.xml --most-probable 100 --table"],
    ),
    "paths": (
        "list the minimal path sets, smallest first",
        ".sets:list_sets",
        "FILE...",
        _listing_options,
        ["links.csv --terminals A B", '--expr "a & (b | c)"'],
    ),
    "check": (
        "check coherence; exit with 1 if the system is not coherent",
        ".verdicts:check",
        "FILE...",
        _json_option,
        ["plant.xml", '--expr "a | (a & b)"'],
    ),
    "compare": (
        "check that two systems are equivalent; exit with 1 if not",
        ".verdicts:compare",
        "FILE FILE",
        _json_option,
        [
            "old.xml new.xml",
            'bridge.paths --expr "(1 | 2) & (4 | 5)"',
            "a.xml b.xml --top A --top B",
        ],
    ),
    "explain": (
        "derive the reliability step by step",
        ".products:explain",
        "FILE...",
        _explain_options,
        ["bridge.paths --p 0.9 --method inclusion-exclusion", '--expr "a & (b | c)" --latex'],
    ),
    "draw": (
        "draw a block diagram, fault tree, network or decision diagram",
        ".products:draw",
        "FILE...",
        _draw_options,
        ["plant.xml -o tree.svg", "bridge.paths --kind bdd --p 0.9 -o bdd.png"],
    ),
    "convert": (
        "save a model as JSON, Open-PSA or a table",
        ".products:convert",
        "FILE... OUTPUT",
        _convert_options,
        ["plant.dft plant.xml", "links.csv --terminals A B -o links.json"],
    ),
}
