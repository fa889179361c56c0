"""The report as one web page, with no script and nothing to fetch."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources

from .._base.display import printable
from .._base.version import __version__
from .charts import bar_chart, line_chart, order_chart
from .outline import (
    Part,
    Table,
    heading,
    introduction,
    measure_text,
    outcome_words,
    parts,
    ranking,
    summary,
)
from .results import Curve, Diagram, Result, Source
from .spelling import name_text

_MOST_BARS = 12
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_TERMS = {
    "q": "the probability that a component has failed.",
    "Minimal cut set": "a set of components whose failure fails the system, with none to spare. "
    "Its order is its size.",
    "Share": "the probability that a cut set has failed, given that the system has. "
    "Cut sets overlap, so shares can add up to more than 100%.",
    "Birnbaum": "the unreliability with the component failed, less that with it working.",
    "Criticality": "the part of the unreliability that a perfect component would remove.",
    "F-V": "Fussell-Vesely, the probability that a cut set with the component has failed, "
    "divided by the unreliability.",
    "RAW": "risk achievement worth, the factor by which its failure raises the unreliability.",
    "RRW": "risk reduction worth, the factor by which its perfection lowers the unreliability.",
}


def html_report(
    results: Sequence[Result], listed: int, sources: Sequence[Source], settings: str
) -> str:
    """Return the page. `settings` holds the command's options that bear on the results."""
    style = resources.files(__package__).joinpath("page.css").read_text("utf-8")
    subject = results[0].name if len(results) == 1 else sources[0].name
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Reliability report: {_safe(subject)}</title>",
        f"<style>\n{style}</style>\n</head>\n<body>",
        "<header><h1>Reliability report</h1>",
        *map(_source, sources),
        f"<p>Made by bddrel {__version__}",
        f"with <code>{_safe(settings)}</code></p></header>" if settings else "</p></header>",
    ]
    if len(results) > 1:
        table = _table(summary(results), linked=True)
        lines.append(f'<article class="summary"><h2>Summary</h2>{table}</article>')
    for number, result in enumerate(results):
        lines += _article(result, number, listed)
    terms = "".join(f"<p><b>{term}</b>: {meaning}</p>" for term, meaning in _TERMS.items())
    lines.append(f'<footer><h2>Terms</h2><div class="glossary">{terms}</div></footer>')
    return "\n".join([*lines, "</body>\n</html>\n"])


def _safe(text: str) -> str:
    return escape(printable(text))


def _source(source: Source) -> str:
    digest = source.sha256 or "unknown, since this is not a regular file"
    return f"<p>{_safe(source.name)}<br><code>SHA-256 {digest}</code></p>"


def _article(result: Result, number: int, listed: int) -> Iterator[str]:
    yield f'<article id="system-{number}" class="{"bounded" if result.bounds else "exact"}">'
    yield f"<h2>{escape(heading(result))}</h2>"
    for sentence in introduction(result):
        yield f'<p class="assumption">{escape(sentence)}</p>'
    for part in parts(result, listed):
        yield f'<section class="{part.section}"><h3>{escape(part.title)}</h3>'
        for block in part.blocks:
            yield f"<p>{escape(block)}</p>" if isinstance(block, str) else _table(block)
        yield f"{_chart(result, part)}</section>"
    if result.curve:
        yield _curve(result, result.curve)
    if result.diagram:
        yield f"<section><h3>Diagram</h3>{_diagram(result.diagram)}</section>"
    yield "</article>"


def _table(table: Table, linked: bool = False) -> str:
    """Return a table. If `linked`, each row's first cell leads to the system of that number."""

    def cell(tag: str, column: int, content: str) -> str:
        style = ' class="number"' if table.align[column] == ">" else ""
        return f"<{tag}{style}>{content}</{tag}>"

    head = "".join(cell("th", *pair) for pair in enumerate(map(escape, table.header or ())))
    body = []
    for number, row in enumerate(table.rows):
        first, *rest = map(escape, row)
        first = f'<a href="#system-{number}">{first}</a>' if linked else first
        cells = [
            cell("td" if head else "th", 0, first),
            *(cell("td", *p) for p in enumerate(rest, 1)),
        ]
        body.append(f"<tr>{''.join(cells)}</tr>\n")
    head = head and f"<thead><tr>{head}</tr></thead>"
    return f'<div class="scroll"><table>{head}<tbody>\n{"".join(body)}</tbody></table></div>'


def _chart(result: Result, part: Part) -> str:
    sets = {"cuts": result.cuts or result.low_order_cuts, "paths": result.paths}.get(part.section)
    if sets and len(sets.by_order) > 1:
        title = f"Minimal {part.section[:-1]} sets by order"
        return order_chart(title, sorted(sets.by_order.items()))
    if part.section != "importance":
        return ""
    measure, places = ranking(result)
    names = [name_text(result.components[place]) for place in places[:_MOST_BARS]]
    values = [result.importance[measure][place] for place in places[:_MOST_BARS]]
    return bar_chart(f"The leading components, by {measure_text(measure)}", names, values)


def _curve(result: Result, curve: Curve) -> str:
    works, fails = outcome_words(result)
    if curve.over_time:
        title, across, up = f"{fails} over time", "Time", fails
        caption = "Exact values at evenly spaced times, joined by straight lines"
    else:
        title, across, up = f"{works} for a common p", "p", works
        caption = "h(p): the probability that the system works if every component does with p"
    return f"<section><h3>{title}</h3>{line_chart(caption, curve.x, curve.y, across, up)}</section>"


def _diagram(diagram: Diagram) -> str:
    caption = _safe(diagram.caption)
    if diagram.svg is None:
        return f"<p>{caption}</p>"
    return f'<figure class="diagram">{diagram.svg}<figcaption>{caption}</figcaption></figure>'
