"""The decision diagram beside its derivation: each node is one step of factoring."""

from .._base.errors import Advice, LimitError
from .._base.figures import counted
from .._model.formula import FALSE, TRUE, variable
from .._verification.textbook.terms import Terms
from .._verification.worked.by_factoring import Factoring
from .._verification.worked.notation import Text
from .._verification.worked.sheet import Sheet, figure
from .canvas import BLUE, GREY, LINE_HEIGHT, Line, Style, wrapped
from .decisions import LEGEND, laid_out, terminals
from .layout import Node
from .picture import Picture
from .subject import Subject

_INDENT, _COLUMNS = 18, 76


def draw_derivation(subject: Subject) -> Picture:
    """Draw each node with its pivot and its reliability, and `explain`'s steps for those pivots."""
    whole, model = subject.structure.diagram, subject.model
    diagram = subject.structure.flat if whole.size - 2 <= subject.limit else whole
    if diagram.size - 2 > subject.limit:
        raise LimitError(
            f"the diagram has at least {counted(diagram.size - 2, 'node')}, and a derivation is "
            f"drawn for at most {subject.limit:,}",
            Advice("raise limit, or draw 'bdd'", "raise --limit, or use --kind bdd"),
        )
    terms, literals = Terms(diagram.n), [FALSE, TRUE]
    for test, first, end in diagram.layers():
        for low, high in zip(diagram.low[first:end], diagram.high[first:end], strict=True):
            literals.append(terms.choice(variable(test), literals[high], literals[low]))
    steps = Factoring(terms, literals[diagram.root], subject.given)
    sheet = Sheet(Text(), model.components)
    symbols = steps.write(sheet)

    nodes = {}
    for node in range(diagram.size - 1, 1, -1):
        test, literal = int(diagram.tests[diagram.level[node]]), literals[node]
        caption = symbols[literal]
        if (chance := steps.chance) is not None:
            caption += f" = {figure(sheet.say, chance[literal], chance[literal ^ 1])}"
        lines = [*subject.name(test), Line(caption, 11, GREY)]
        nodes[node] = Node(lines, Style(BLUE), subject.hint(test), is_round=True)
    canvas = laid_out(diagram, nodes | terminals(diagram, set(nodes)), set(nodes))

    left, y, width, _ = map(float, canvas.frame)
    y += 16
    for depth, text in sheet.lines:
        for number, line in enumerate(wrapped(text, _COLUMNS, 1 + len(text) // 20)):
            canvas.text_from((left + width + _INDENT * (1 + depth + 2 * bool(number)), y), line)
            y += 1.25 * LINE_HEIGHT * line.size
    pivots = [model.components[test] for test in diagram.tests[::-1]]
    notes = [
        "Each node names its pivot, and gives h for the system that is left there.",
        LEGEND,
        f"The steps are those of explain(pivot={pivots!r}).",
    ]
    return Picture(canvas, subject.title("Derivation"), notes)
