"""Each standard worked answer can be had, with its working, in five lines after the import."""

import pytest

import bddrel as br

BRIDGE = "s = br.from_paths([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}])\n"
FOUR = "s = br.from_paths([{1, 2}, {1, 3}, {2, 3, 4}])\n"
SEVEN = 's = br.parse("1 & 2 & (3 | 4) | 5 & (6 | 7)")\n'
P = "from sympy.abc import p\n"

# Each program, with what it must print: the working first, and then the answer.
ANSWERS = {
    "bridge: sets": (
        BRIDGE + "print(s.truth_table(), s.minimal_paths(), s.minimal_cuts(), s.reduce())",
        ["0  0  1  1  1  0  minimal cut", "{1, 2}, {4, 5}, {1, 3, 5}, {2, 3, 4}", "0 reductions"],
    ),
    "bridge: pivot": (
        BRIDGE + "print(s.explain(0.9))",
        ["Pivot on 3", "h = p₃ (p₁ ∐ p₂)(p₄ ∐ p₅) + (1 − p₃)(p₁p₄ ∐ p₂p₅) = 0.97848"],
    ),
    "bridge: common p": (
        P + BRIDGE + "print(s.explain(p))",
        ["R₁ = p₁ ∐ p₂ = -p**2 + 2*p", "2*p**5 - 5*p**4 + 2*p**3 + 2*p**2"],
    ),
    "bridge: unequal p": (
        "from fractions import Fraction\n"
        + BRIDGE
        + "print(s.explain([Fraction(k, 10) for k in (9, 8, 7, 6, 5)]))",
        ["R₁ = p₁ ∐ p₂ = 49/50", "= 383/500"],
    ),
    "bridge: domination": (
        BRIDGE + 'print(s.explain(method="inclusion-exclusion"))',
        ["δ({1, 4}) = 1 − 0 = 1", "δ({1, 2, 3, 4}) = 0 − 1 = −1", "4, 5}) = 4 − 2 = 2"],
    ),
    "bridge: Birnbaum and structural importance": (
        P
        + BRIDGE
        + "for i in (3, 1):\n"
        + "    slope = s.importance(p).birnbaum[i]\n"
        + "    print(s.pivot(i), slope, slope.subs(p, 0.9).round(9), s.structural_importance()[i])",
        ["(1 | 2) & (4 | 5)", "2*p**4 - 4*p**3 + 2*p**2 0.0162", "1/8", "0.1062", "3/8"],
    ),
    "bridge: joint importance": (
        P
        + BRIDGE
        + "for j in (2, 4):\n"
        + "    print(s.joint_importance(1, j, p), round(s.joint_importance(1, j, 0.9), 9))",
        ["2*p**3 - 3*p**2 -0.972", "2*p**3 - 3*p**2 + 1 0.028"],
    ),
    "bridge: bounds": (
        P
        + BRIDGE
        + 'for method in ("sum", "esary-proschan"):\n'
        + "    print(*s.bounds(p, method=method))\n"
        + "    print(*(round(x, 10) for x in s.bounds(0.9, method=method)))",
        ["Min(1, 2*p**3 + 2*p**2)", "0.978 1.0", "(1 - p**2)**2", "0.9781407801 0.9973487799"],
    ),
    "bridge: Barlow-Proschan": (
        P
        + BRIDGE
        + "for i in (3, 1):\n"
        + "    slope = s.importance(p).birnbaum[i]\n"
        + "    print(slope, slope.integrate((p, 0, 1)), s.barlow_proschan()[i])",
        ["2*p**2 1/15 1/15", "7/30 7/30"],
    ),
    "bridge: signature": (
        BRIDGE + "print(*s.survival_signature(dict.fromkeys(s.components, 0)).values())\n"
        "print(*s.signature())",
        ["0 0 1/5 4/5 1 1", "0 1/5 3/5 1/5 0"],
    ),
    "bridge: mean time to failure": (
        "import sympy\n"
        + BRIDGE
        + 'h = s.reliability(sympy.exp(-(t := sympy.Symbol("t"))))\n'
        + "print(h, h.integrate((t, 0, sympy.oo)))",
        ["2*exp(-2*t) + 2*exp(-3*t) - 5*exp(-4*t) + 2*exp(-5*t)", "49/60"],
    ),
    "four: cuts and h": (
        FOUR + 'print(s.minimal_cuts(), s.explain(method="multiplication"))',
        ["{1, 2}, {1, 3}, {1, 4}, {2, 3}", "x₁²x₂x₃", "p₁p₂ + p₁p₃ − p₁p₂p₃ + p₂p₃p₄ − p₁p₂p₃p₄"],
    ),
    "four: pivots": (
        FOUR + "for side in (*s.pivot(1), *s.pivot(4)):\n    print(side, side.coherence())",
        [
            ": 2 | 3> The system is not coherent",
            "1 irrelevant component: 4",
            ": 2 & 3 & 4>",
            ": (1 & 2) | (1 & 3) | (2 & 3)> The system is coherent",
            ": 1 & (2 | 3)> The system is coherent",
        ],
    ),
    "four: formations": (
        FOUR + 'print(s.explain(method="inclusion-exclusion"))',
        ["P(E₁ ∩ E₃) = p₁p₂p₃p₄", "δ({1, 2, 3, 4}) = 1 − 2 = −1"],
    ),
    "seven": (
        SEVEN + "print(s.reduce(), s.is_series_parallel(), s.in_series(5, 6))",
        ["3 and 4 in parallel", "6 and 7 in parallel", "1 and 2 in series", "True False"],
    ),
    "2-out-of-3": (
        P + "s = br.k_out_of_n(2, 1, 2, 3)\n"
        'print(s.explain(p, "multiplication"), s.dual(), s.reduce(), s.is_series_parallel())',
        [
            "p₁p₂ + p₁p₃ + p₂p₃ − 2p₁p₂p₃ = -2*p**3 + 3*p**2",
            "atleast(2, 1, 2, 3)> 0 reductions",
            "False",
        ],
    ),
    "3-out-of-4": (
        P + 'print(br.k_out_of_n(3, 1, 2, 3, 4).explain(p, "inclusion-exclusion"))',
        ["p₁p₂p₃ + p₁p₂p₄ + p₁p₃p₄ + p₂p₃p₄ − 3p₁p₂p₃p₄ = -3*p**4 + 4*p**3"],
    ),
    "parallel pair": (
        "for p in ([0.5, 0.7], [0.9, 0.1]):\n    print(br.parallel(1, 2).explain(p))",
        ["p₁ ∐ p₂ = 0.85", "p₁ ∐ p₂ = 0.91"],
    ),
    "one and a pair, and its dual": (
        P + 's = br.parse("1 & (2 | 3)")\n'
        'print(s.explain(p, "inclusion-exclusion"), s.dual().explain(p))',
        ["δ({1, 2, 3}) = 0 − 1 = −1", "-p**3 + 2*p**2", "p₁ ∐ p₂p₃ = -p**3 + p**2 + p"],
    ),
    "path vectors": (
        'print(br.parse("(1 | 2) & 3").truth_table())',
        ["0  1  1  1  minimal path", "1  0  1  1  minimal path", "1  1  1  1  path"],
    ),
    "nested": (
        'print(br.parse("(1 & 2 | 3) & 4").explain())',
        ["Reduce 1 and 2, which are in series", "h = (p₁p₂ ∐ p₃) p₄"],
    ),
    "counting": (
        "print(*(s.minimal_paths() for s in br.coherent_systems(3)))\n"
        "print([len(br.coherent_systems(n)) for n in range(1, 6)])",
        ["{1, 2}, {1, 3}, {2, 3}", "[1, 2, 5, 20, 180]"],
    ),
}


@pytest.mark.parametrize("answer", ANSWERS)
def test_the_answer_comes_with_its_working(answer, capsys):
    program, expected = ANSWERS[answer]
    assert len(program.splitlines()) <= 5
    exec(program, {"br": br})
    printed = capsys.readouterr().out
    for text in expected:
        assert text in printed
        printed = printed.partition(text)[2]
