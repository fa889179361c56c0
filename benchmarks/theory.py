"""Verdicts, formulas and bounds on large systems. Run as `python -m benchmarks.theory`."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path

import bddrel as br
from benchmarks.measuring import timed
from tests.support import DATA

Row = tuple[str, str, str, bool]

SECONDS = 10


def coherence_row(folder: Path, trees: list[str]) -> Row:
    compiling = checking = 0.0
    for tree in trees:
        system = br.load(folder / f"{tree}.xml")
        compiling += timed(system.stats)[1]
        checking += timed(system.coherence)[1]
    ratio = (compiling + checking) / compiling
    result = f"{compiling:.2f} s to compile and {checking:.2f} s more: {ratio:.2f} times"
    return f"`coherence()` of {len(trees)} Aralia trees", result, "twice compilation", ratio <= 2


def formula_rows(folder: Path, expected: dict[str, float]) -> Iterator[Row]:
    target = f"right, within {SECONDS} s"
    h, seconds = timed(lambda: br.load(folder / "baobab1.xml").polynomial())
    right = math.isclose(1 - h(0.99), expected["baobab1"], rel_tol=1e-9)
    yield "`polynomial()` of baobab1", f"{seconds:.2f} s", target, right and seconds <= SECONDS

    h, seconds = timed(br.k_out_of_n(500, range(1000)).polynomial)
    right = h.coefficients[500:] == tuple(
        (-1) ** j * math.comb(j - 1, 499) * math.comb(1000, j) for j in range(500, 1001)
    )
    met = right and seconds <= SECONDS
    yield "`polynomial()` of 500-out-of-1000", f"{seconds:.2f} s", target, met

    value, seconds = timed(br.k_out_of_n(50, range(100)).signed_domination)
    met = value == math.comb(99, 49) and seconds <= SECONDS
    yield "`signed_domination()` of 50-out-of-100", f"{seconds:.2f} s", target, met


def bound_rows(folder: Path, exact: float) -> Iterator[Row]:
    for method in ("sum", "esary-proschan", "min-max", "best"):
        system = br.load(folder / "das9209.xml")
        found, seconds = timed(lambda s=system, m=method: s.bounds(method=m))
        lower, upper = found.unreliability
        result = f"[{lower:.6e}, {upper:.6e}] in {seconds:.2f} s"
        yield f"{method} bounds of das9209", result, f"holds {exact:.6e}", lower <= exact <= upper


def main() -> None:
    folder = DATA / "aralia"
    if not folder.is_dir():
        raise SystemExit(f"the Aralia trees are not in {folder}")
    with (folder / "expected.csv").open(newline="") as file:
        expected = {row["tree"]: float(row["unreliability"]) for row in csv.DictReader(file)}

    # Load the compiled kernels, so that no row pays for that.
    warm = br.k_out_of_n(150, range(300)) & ~br.component("x")
    warm.coherence()
    warm.polynomial()

    rows = [
        coherence_row(folder, list(expected)),
        *formula_rows(folder, expected),
        *bound_rows(folder, expected["das9209"]),
    ]
    print("\n| Measure | Result | Target | Met |\n|---|---|---|---|")
    for *cells, met in rows:
        print(f"| {' | '.join(cells)} | {'yes' if met else 'no'} |")


if __name__ == "__main__":
    main()
