"""Marking a derivation as a teacher would: every equation is read back, and evaluated."""

import itertools
import math
import re
from fractions import Fraction

import numpy as np

from tests.support import subsets

_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉−", "0123456789-")
_LATEX = {
    r"\\mathrm\{(\w+)\}": r"\1",
    r"([pqxy])_\{(\w+)\}": r"\1_\2",
    r"([EFRS])_\{(\d+)\}": r"\1\2",
    r" \\times 10\^\{(-?\d+)\}": r"e\1",
    r"\\text\{([^}]*)\}": r"\1",
    r"\\([{}])": r"\1",
    r"\^2": "²",
    r"\^D": "ᴰ",
    **{
        rf"\\{word}": sign
        for word, sign in zip(
            ["varphi", "delta", "le", "ge", "cap", "amalg", "dots"], "φδ≤≥∩∐…", strict=True
        )
    },
}
_TOKEN = re.compile(r"[pqxy]_x\d+|[FRS]\d+|P\(.*?\)|[\d./]+(?:e[-+]?\d+)?|\S")


def statements(derivation, latex=False):
    """Return the lines of a derivation in plain signs, with the continued ones joined."""
    if not latex:
        return re.sub(r"\n +(?=[=+-] )", " ", str(derivation).translate(_PLAIN)).splitlines()
    lines, indent = [], 0
    for row in derivation.latex().splitlines()[1:-1]:
        depth = row.count(r"\quad ")
        row = row[1:].removesuffix(r" \\").replace(r"\quad ", "")
        for pattern, plain in _LATEX.items():
            row = re.sub(pattern, plain, row)
        if row[:2] in ("= ", "+ ", "- "):
            lines[-1] += f" {row}"
        elif depth >= indent + 2 and not row.startswith("(Shortened"):
            lines[-1] += row
        else:
            lines.append(row)
            indent = depth
    return lines


class Marker:
    """Knows a system by brute force. A formula in x and y is worked out in every state at once."""

    def __init__(self, case, p):
        self.case, self.checked, self.events = case, 0, {}
        self.states = subsets(case.names)
        self.weights = {
            s: math.prod(p[i] if i in s else 1 - p[i] for i in case.names) for s in self.states
        }
        self.symbols = {"h": case.reliability(p), "φ": self._where(case.working.__contains__)}
        for i in case.names:
            x = self._where(lambda state, i=i: i in state)
            self.symbols |= {f"p_{i}": p[i], f"q_{i}": 1 - p[i], f"x_{i}": x, f"y_{i}": 1 - x}

    def mark(self, lines):
        for line in map(str.strip, lines):
            if found := re.fullmatch(r"E(\d+): (.*)", line):
                self._define_event(int(found[1]), found[2])
            elif found := re.fullmatch(r"x = \((.*)\): φ\(x\) = (\d), P\(x\) = (.*)", line):
                bits = zip(self.case.names, re.findall(r"\d", found[1]), strict=True)
                state = frozenset(name for name, bit in bits if bit == "1")
                assert (state in self.case.working) == int(found[2]), line
                self._check(self.weights[state], f"= {found[3]}", line)
            elif found := re.fullmatch(r"(δᴰ?|c)\((.*)\) (= .*?)(, so it cancels)?", line):
                self._check_coefficient(*found.groups(), line)
            elif found := re.fullmatch(r"(?:.*: )?(\S+|1 - φ|P\(.*\)) ([=≤≥] .*)", line):
                left, rest = found.groups()
                if left[0] in "FRr" and left not in self.symbols:
                    self.symbols[left] = self.value(rest.split("= ")[1])
                self._check(self.value(left), rest, line)
            else:
                assert "=" not in line or re.match("Write|A state|Multiply|Add up|Take away", line)
        assert lines[-1].strip().startswith("h = ")
        return self.checked

    def value(self, formula):
        """Read a formula: powers and products first, then ∐, then + and -."""
        tokens = [*_TOKEN.findall(formula), "end"][::-1]

        def atom():
            if (token := tokens.pop()) == "(":
                inside = total()
                assert tokens.pop() == ")"
            else:
                inside = self._meaning(token)
            return inside**2 if tokens[-1] == "²" and tokens.pop() else inside

        def product():
            return atom() * (1 if tokens[-1] in (")", "∐", "+", "-", "end") else product())

        def coproduct():
            first = product()
            return (
                1 - (1 - first) * (1 - coproduct()) if tokens[-1] == "∐" and tokens.pop() else first
            )

        def total():
            value = 0 if tokens[-1] == "-" else coproduct()
            while tokens[-1] in "+-":
                value = value + (coproduct() if tokens.pop() == "+" else -coproduct())
            return value

        result = total()
        assert tokens == ["end"], formula
        return result

    def _where(self, holds):
        return np.array([int(holds(state)) for state in self.states])

    def _meaning(self, token):
        if token[0].isdigit():
            return int(token) if token.isdigit() else Fraction(token)
        if token[0] == "P":
            events = [self.events[int(number)] for number in re.findall(r"\d+", token)]
            return sum(self.weights[state] for state in set.intersection(*events))
        if token[0] == "S":  # a state in j of the events is in C(j, k) of their k-fold overlaps
            within = {s: sum(s in event for event in self.events.values()) for s in self.states}
            return sum(math.comb(j, int(token[1:])) * self.weights[s] for s, j in within.items())
        return self.symbols[token]

    def _define_event(self, number, words):
        needs = {
            name: "failed" not in clause
            for clause in words.split(";")
            for name in re.findall(r"x\d+", clause)
        }
        self.events[number] = {
            s for s in self.states if all((name in s) == up for name, up in needs.items())
        }

    def _check(self, left, rest, line):
        if found := re.search(r"S2 ([+-]) … [+-] S(\d+)", rest):
            signs = itertools.cycle("+-" if found[1] == "+" else "-+")
            middle = " ".join(f"{next(signs)} S{k}" for k in range(3, int(found[2])))
            rest = rest.replace(f"{found[1]} …", middle)
        for relation, formula in re.findall(r"([=≤≥]) ([^=]+)", rest):
            right = self.value(formula)
            if relation != "=":
                assert left <= right if relation == "≤" else left >= right, line
            elif re.search(r"\d[.e]", formula) or "r" in formula:  # rounded to eight digits
                slack = max(abs(right), abs(self.symbols["r"]) if "r" in formula else 0)
                assert abs(left - right) <= slack * Fraction(1, 10**7), line
            else:
                assert np.all(left == right), line
            left = right
            self.checked += 1

    def _check_coefficient(self, symbol, of, rest, cancels, line):
        members, everything = frozenset(re.findall(r"x\d+", of)), frozenset(self.case.names)
        works = self.case.working.__contains__
        phi = works if symbol == "δ" else lambda state: not works(everything - state)
        true = sum((-1) ** len(members - s) * phi(s) for s in subsets(members))
        if symbol == "c":
            true = self.value(rest.split("= ")[1])
        self._check(true, rest, line)
        assert (true == 0) == bool(cancels), line
