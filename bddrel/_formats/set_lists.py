"""Reading path sets or cut sets, one set a line."""

import re
import sys
from collections.abc import Iterator

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, natural_order
from .._base.provenance import warn
from .._model.builder import Builder
from .._model.formula import Op
from .._model.model import Model
from .words import NO_NAME, OPENING_QUOTES, QUOTED, bare_name, unquoted

_HEADER = re.compile(
    r"""(?P<comment>\s*+\#[#\s]*+)?\s*+(?:min(?:imal)?[ _-]*+)?(?P<kind>path|cut)(?:s|[ _-]?sets?)
    (?(comment)|(?:[ ](?:of|for)[ ].*+)?)[ \t]*+:?[ \t,;]*+$""",
    re.IGNORECASE | re.VERBOSE,
)
_WORD = r"[^\s,;{}]++"
_TOKEN = re.compile(
    rf"#.*|{QUOTED}|[,;{{}}]|(?P<words>{_WORD}(?:\s++(?![#{OPENING_QUOTES}]){_WORD})*+)"
)
_ESCAPE = re.compile(r"\\\\|\\x(?!0[aA])[0-9a-f]{2}|\\u[0-9a-f]{4}|\\U[0-9a-f]{8}")
_HEADING = re.compile(
    r"(?i)(?:order|total|size) [0-9]+|end|(?:min(?:imal)? )?(?:cut|path)(?:s| ?sets?)"
    r"|(?:no|id|rank|order|prob|probability)(?: (?:order|prob|probability))* "
    r"(?:(?:basic )?events?|components?|(?:cut|path) ?sets?)"
)
# A negation, a sum or a probability.
_NOT_JUST_A_NAME = re.compile(r"(?<!\S)(?:[-/\\!¬]\w\S*|(?i:not) \S+|\w+\+\w\S*|[0-9.]+%|\.[0-9]+)")
_OPERATOR = re.compile(r"[&|~^*∐()\[\]]")


def declared_kind(text: str) -> tuple[str, int] | None:
    """Return "paths" or "cuts", and the line that says so, if one does before the first set."""
    for number, line in enumerate(text.split("\n", 1000)[:1000], 1):
        if header := _HEADER.match(line):
            return header["kind"].lower() + "s", number
        if line.strip()[:1] not in ("", "#"):
            break
    return None


def read_sets(text: str, source: str, kind: str) -> Model:
    """Return the model of a file of sets, where `kind` is "paths" or "cuts"."""
    declared, header = declared_kind(text) or (kind, 0)
    if declared != kind:
        raise ModelError(f"{source}, line {header}: this says {declared}, but {kind} were expected")
    text = _unescaped(text, source)
    lines, listed = [], set[str]()
    for number, line in enumerate(text.split("\n")[header:], header + 1):
        checkpoint()
        tokens = [token for token in _TOKEN.finditer(line) if token[0][0] != "#"]
        lines.append((f"{source}, line {number}", tokens))
        if _has_commas(tokens):  # and then a name may hold spaces
            listed.update(token[0] for token in tokens)
    outer, inner = (Op.OR, Op.AND) if kind == "paths" else (Op.AND, Op.OR)
    builder = Builder()
    terms = [
        builder.gate(inner, map(builder.component, natural_order(members)))
        for place, tokens in lines
        for members in _sets(tokens, listed, place)
    ]
    if not terms:
        raise ModelError(f"{source}: the file holds no sets")
    _warn_of_other_layouts(lines, source)
    for number, line in enumerate(text.split("\n")[header:], header + 1):
        if (later := _HEADER.match(line)) and f"{later['kind'].lower()}s" != kind:
            warn(f"{source}, line {number}: all sets are read as {kind}, in spite of this line")
    return builder.model(builder.gate(outer, terms))


def _warn_of_other_layouts(lines: list[tuple[str, list[re.Match[str]]]], source: str) -> None:
    """Other tools list sets with numbers, headings or signs, which all pass for names here."""
    rows = [
        (place, words)
        for place, tokens in lines
        if (words := [word for token in tokens for word in (token["words"] or "").split()])
    ]
    advice = "a line holds only the names of one set; put an odd name in quotes"
    for place, words in rows:
        checkpoint()
        line = " ".join(words)
        if odd := _HEADING.fullmatch(line) or _NOT_JUST_A_NAME.search(line):
            return warn(f"{place}: {odd[0][:40]!r} is read as a name, or as names; {advice}")
        if len(words) > 2 and {*words} <= {"0", "1"}:
            return warn(f"{place}: 0 and 1 are read as names, and not as a matrix; {advice}")
    firsts, others = [words[0] for _, words in rows], (x for _, words in rows for x in words[1:])
    counts = len(rows) > 1 and all(word == str(n) for n, word in enumerate(firsts, 1))
    if counts and all(words[1:] for _, words in rows) and not any(map(str.isdigit, others)):
        warn(f"{source}: the numbers that begin the lines are read as components; {advice}")
    return None


def _unescaped(text: str, source: str) -> str:
    """Restore the letters that the command had to print as escapes."""

    def letter(escape: re.Match[str]) -> str:
        code = int(escape[0][2:] or "0", 16)
        return chr(code) if escape[0] != "\\\\" and code <= sys.maxunicode else escape[0]

    if (restored := _ESCAPE.sub(letter, text)) != text:
        warn(f"{source}: escapes such as \\u00e9 are read as the letters that they stand for")
    return restored


def _has_commas(tokens: list[re.Match[str]]) -> bool:
    marks = "".join(
        "," if token[0] in ",;" else "}" if token[0] in "{}" else "n" for token in tokens
    )
    return re.search("n,+n", marks) is not None


def _sets(tokens: list[re.Match[str]], listed: set[str], place: str) -> Iterator[set[Name]]:
    """Yield the set that a line is, or each set that it has in braces."""
    braced = any(token[0] in "{}" for token in tokens)
    members: set[Name] | None = None if braced else set()
    for token in tokens:
        checkpoint()
        if token[0] in ",;":
            continue
        if (token[0] == "{") != (members is None):
            raise ModelError(f"{place}: unexpected {token[0][:40]!r}; write a set as {{a, b}}")
        if members is None:
            members = set()
        elif token[0] == "}":
            yield members
            members = None
        else:
            members.update(_names(token, listed, place))
    if braced and members is not None:
        raise ModelError(f"{place}: a brace is never closed")
    if members:
        yield members


def _names(token: re.Match[str], listed: set[str], place: str) -> list[Name]:
    text = token[0]
    if not token["words"]:
        return [unquoted(text)]
    if text[0] in OPENING_QUOTES:
        raise ModelError(f"{place}: a quote is never closed")
    words = text.split()
    if _OPERATOR.search(text) or not "".join(words).isprintable():
        raise ModelError(f"{place}: {text[:40]!r} is not a list of names; put odd names in quotes")
    whole = len(words) > 1 and text in listed and not all(map(str.isdigit, words))
    joined = len(words) > 2 and {word.lower() for word in words[1::2]} in ({"and"}, {"or"})
    for word in words[:1] if whole else words:
        if NO_NAME.fullmatch(word) or (joined and not whole and word == words[1]):
            raise ModelError(
                f"{place}: {word[:40]!r} does not look like a name; a line holds only the names "
                "of one set, so leave it out, or put it in quotes"
            )
    if whole:
        return [text]
    mixed = "\t" in text and re.search(r"\S +\S", text)
    if len(words) > 1 and (listed or mixed) and not all(map(str.isdigit, words)):
        raise ModelError(
            f"{place}: {text[:40]!r} may be one name or several; "
            "put it in quotes, or separate the names with commas"
        )
    return list(map(bare_name, words))
