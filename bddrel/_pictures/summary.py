"""The few words in which a system displays itself. Nothing here compiles or takes long."""

import html

from .._base.errors import ModelError
from .._base.figures import counted
from .._base.names import Name, brief_list
from .._model.combine import Combination, Part, combined
from .._model.formula import TRUE, Formula, Op
from .._model.model import Model
from .._model.network import Network

_MAX_WRITTEN_OUT = 25_000
_LONGEST_FORMULA = 80
_LONGEST_NAMES = 160
_SIGNS = {Op.AND: " & ", Op.OR: " | ", Op.XOR: " ^ "}


def summary_text(source: Part) -> str:
    """Return one line, for `repr`."""
    headline, facts = _summary(source)
    return f"<{headline}: {facts[0][1]}>" if facts else f"<{headline}>"


def summary_html(source: Part) -> str:
    """Return a small table, for a notebook."""
    headline, facts = _summary(source)
    rows = "".join(
        f'<tr><th>{key}</th><td style="text-align:left">{html.escape(value)}</td></tr>'
        for key, value in facts
    )
    return f"<div><b>{html.escape(headline)}</b><table>{rows}</table></div>"


def _summary(source: Part) -> tuple[str, list[tuple[str, str]]]:
    if not isinstance(source, Model):
        if _is_large(source):
            return f"System of more than {_MAX_WRITTEN_OUT:,} parts and gates", []
        try:
            source = combined(source)
        except ModelError as error:
            return "System that cannot be used", [("Fault", str(error))]
    name = "" if source.name is None else f" {_shortened(repr(source.name), _LONGEST_FORMULA)}"
    facts = [("Structure", _formula_text(source) or _size_text(source))]
    if source.components:
        facts.append(("Components", _shortened(brief_list(source.components, 8), _LONGEST_NAMES)))
    if source.laws:
        facts.append(("Data", f"for {counted(len(source.laws), 'component')}"))
    return f"System{name} of {counted(len(source.components), 'component')}", facts


def _is_large(combination: Part) -> bool:
    seen: set[Part] = set()
    pending: list[Part] = [combination]
    size = 0
    while pending and size <= _MAX_WRITTEN_OUT:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            if isinstance(part, Model):
                size += len(part.components) + len(part.formula.gates)
            else:
                size += 1
                pending += part.parts if isinstance(part, Combination) else ()
    return size > _MAX_WRITTEN_OUT


def _formula_text(model: Model) -> str | None:
    """Return the formula, if it is short."""
    formula = model.formula
    if formula.n + len(formula.gates) > _LONGEST_FORMULA // 2:
        return None
    if not any(arg <= TRUE for gate in formula.gates for arg in gate.args):
        return _spelt(formula, model.components)
    from .simplest import simplified

    texts = (_spelt(simpler, model.components) for simpler in simplified(formula))
    return min(filter(None, texts), key=len, default=None)


def _spelt(formula: Formula, components: tuple[Name, ...]) -> str | None:
    if formula.top <= TRUE:
        return "always works" if formula.top else "never works"
    names = (n if isinstance(n, str) and n.isidentifier() else repr(n) for n in components)
    texts: list[tuple[str, Op | None]] = [("", None), *((name, None) for name in names)]

    def operand(literal: int, under: Op | None) -> str:
        text, op = texts[literal >> 1]
        bracketed = op is not None and (literal & 1 or under not in (None, op))
        return "~" * (literal & 1) + (f"({text})" if bracketed else text)

    for gate in formula.gates:
        if gate.block is not None or not 0 < len(gate.args) <= _LONGEST_FORMULA:
            return None
        if gate.op is Op.ATLEAST:
            texts.append(
                (f"atleast({gate.k}, {', '.join(operand(a, None) for a in gate.args)})", None)
            )
        else:
            texts.append((_SIGNS[gate.op].join(operand(a, gate.op) for a in gate.args), gate.op))
        if len(texts[-1][0]) > _LONGEST_FORMULA:
            return None
    return _shortened(operand(formula.top, None), _LONGEST_FORMULA + 3)


def _size_text(model: Model) -> str:
    gates = model.formula.gates
    if len(gates) == 1 and isinstance(network := gates[0].block, Network):
        sizes = counted(len(network.nodes), "node"), counted(len(network.edges), "edge")
        return f"a network of {' and '.join(sizes)}"
    return counted(len(gates), "gate")


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}…"
