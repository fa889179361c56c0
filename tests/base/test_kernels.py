"""Machine code must do what its Python source does, whatever state its cache is in."""

import importlib.util
import itertools
import math
import os
import random
import re
import subprocess
import sys
import threading

import numpy as np
import pytest

from bddrel._base import kernels
from bddrel._base.kernels import Kernel, inlined
from bddrel._base.native.kinds import UnsupportedError
from tests.support import ROOT

BY_NUMBA = kernels._by_numba  # the fixture of every test takes it away
INTEGERS = [0, 1, -1, 2, -3, 7, 63, 64, 70, -(2**31), 2**31 - 1]
FLOATS = [0.0, -0.0, 0.5, -2.5, 3.0, 1e300, math.inf, math.nan]
WEIGHTS = (3.0, 0.5, -2.0)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))


def assert_same(function, cases):
    kernel = Kernel(function)
    for case in cases:
        plain, compiled = ([np.copy(x) if np.ndim(x) else x for x in case] for _ in range(2))
        with np.errstate(all="ignore"):
            expected = function(*plain)
        np.testing.assert_equal([kernel.compiled(*compiled), compiled], [expected, plain], case)


def on_integers(a, b, out):
    out[0], out[1], out[2], out[3] = a + b, a - b, a * b, -a
    out[4], out[5], out[6], out[7] = a & b, a | b, a ^ b, ~a
    out[8], out[9], out[10] = min(a, b, 5), max(a, b), abs(a)
    out[11], out[12], out[13] = a and b, a or b or 9, not a
    out[14], out[15], out[16] = -1 < a <= b != 7, a == b, (a > b) + (a >= b)
    if b:
        out[17], out[18], out[19] = a // b, a % b, int(a / b)
    if b >= 0:
        out[20] = a >> b
    if 0 <= b < 30:
        out[21] = a << b
    out[22], out[23] = (a > 0) & (b > 0), (a, b, 4)[b % 3 - 1]


def test_integers():
    pairs = itertools.product(INTEGERS, repeat=2)
    assert_same(on_integers, [(a, b, np.zeros(24, np.int64)) for a, b in pairs])


def on_words(words, signed, out):
    a, b = words[0], words[1]
    out[0], out[1], out[2], out[3] = a + b, a - b, a * b, ~a
    out[4], out[5], out[6], out[7] = a >> b, a << b, a // b, a % b
    out[8], out[9], out[10], out[11] = a < b, max(a, b), a > signed, a == signed
    out[12], out[13], out[14] = a >> 3, a & 0xF000000000000001, np.uint8(a & 255)
    return float(a)


def test_unsigned_words_wrap_around():
    pairs = itertools.product([0, 1, 5, 63, 64, 2**63, 2**64 - 1], repeat=2)
    cases = itertools.product(pairs, (-1, 5))
    assert_same(on_words, [(np.array(w, np.uint64), s, np.zeros(15, np.uint64)) for w, s in cases])


def on_floats(pair, out):
    a, b = pair[0], pair[1]
    out[0], out[1], out[2], out[3], out[4] = a + b, a - b, a * b + 1, a / b, -a
    out[5], out[6], out[7], out[8] = min(a, b), max(a, b), abs(a), np.rint(a)
    out[9], out[10], out[11], out[12], out[13] = a < b, a >= b, a == b, a != b, bool(a)
    if 0 < abs(a) < 10:
        out[14], out[15], out[16] = int(a), math.floor(a), math.ceil(a)
        out[17], out[18], out[19] = math.exp(a), math.log(abs(a)), math.sqrt(abs(a))
        out[20], out[21], out[22] = math.log2(abs(a)), math.expm1(a), 2**a
    return a < math.inf


def test_floats():
    pairs = itertools.product(FLOATS, repeat=2)
    assert_same(on_floats, [(np.array(pair), np.zeros(23)) for pair in pairs])


def every_function(x, n, out):
    """A docstring is no statement."""
    out[0], out[1], out[2], out[3] = np.exp(x), np.expm1(x), np.fabs(-x), math.fabs(-x)
    out[4], out[5], out[6], out[7] = np.log(x), np.log1p(x), np.log2(x), np.log10(x)
    out[8], out[9], out[10], out[11] = math.log1p(x), math.log10(x), np.sqrt(x), x**-1.5
    out[12], out[13], out[14], out[15] = np.floor(-x), np.ceil(-x), math.sqrt(abs(n)), float(n)
    out[16], out[17], out[18] = np.int8(np.int64(n)), np.int16(np.int64(n)), np.int32(np.int64(n))
    out[19], out[20], out[21] = np.uint16(np.int64(n)), np.uint32(np.int64(n)), np.uint64(x)
    out[22], out[23], out[24] = np.int64(-x), abs(n > 0) - (x > 1), -(n > 0)


def test_every_function():
    kernel = Kernel(every_function)
    for x, n in itertools.product([1e-9, 0.5, 2.5, 300.0], [0, -1, 200, -70_000, 2**33 + 5]):
        plain, compiled = np.zeros((2, 25))
        every_function(x, n, plain)
        kernel.compiled(x, n, compiled)
        assert compiled == pytest.approx(plain, rel=1e-15)


@inlined
def counted(log, value):
    log[0] += 1
    log[log[0]] = value
    return value


def in_order(a, b, log):
    log[counted(log, 30)] = counted(log, a) + counted(log, b)
    log[counted(log, 31)] += (counted(log, a) and counted(log, b)) or counted(log, 7)
    first = second = counted(log, a) < counted(log, b) < counted(log, 2)
    (a, b), log[32 + a] = (b, a), first + second
    last: int = counted(log, 5) if counted(log, a) else counted(log, 6)
    for place in range(counted(log, 1), counted(log, 3)):
        counted(log, place + last)
    if a == b:
        return


def test_effects_happen_once_and_in_order():
    assert_same(in_order, [(a, b, np.zeros(36, np.int64)) for a in range(3) for b in range(3)])


class RandomProgram:
    """Nested statements on three integers, a float and an array, all kept far from overflow."""

    def __init__(self, seed):
        self.pick = random.Random(seed).choice

    def integer(self, depth=3):
        if not depth:
            return self.pick(["a", "b", "c", "a", "b", "c", "2", "(-3)", "0", "len(v)", "True"])
        form = self.pick(
            [
                f"(# {op} #)"
                for op in [
                    "+",
                    "-",
                    "*",
                    "&",
                    "|",
                    "^",
                    "and",
                    "or",
                    "<",
                    "<=",
                    "==",
                    "!=",
                    ">",
                    ">=",
                ]
            ]
            + ["(# // (# or 3))", "(# % (# or -3))", "(# >> (# & 7))", "(# << (# & 3))", "(-#)"]
            + ["(~(# + 0))", "(not #)", "(# if # else #)", "(# < # <= #)", "min(#, #)", "abs(#)"]
            + ["max(#, #, #)", "int(v[# % 12 - 6])", "len(v[# + 0 : # + 0])", "(#, #)[# & 1]"]
            + ["int(x * #)", "(x < #)", "math.floor(# / 4)", "first_multiple(#, 3)[0]"]
        )
        return re.sub("#", lambda _: self.integer(self.pick(range(depth))), form)

    def block(self, depth, in_loop=False):
        forms = ["$ = # % 41 - 20", "$, $ = # % 9, # % 7", "v[# % 6] += # % 5", "$ ^= # & 15"]
        forms += ["x = x / 2 + # % 3", "v[# % 6], $ = $, int(v[-1]) % 9", "if # == 1: return #"]
        forms += ["if #: break", "if #: continue"] * in_loop
        nested = ["if #:", "if #:", "for $ in range(# % 5, # % 7 - 2, # % 5 - 2 or 1):"]
        nested += ["for $ in (# % 4, # % 5):", "while turns and #:\n    turns -= 1"]
        for _ in range(self.pick([2, 3])):
            form = self.pick(forms + nested * 2 * bool(depth))
            line = re.sub(r"\$", lambda _: self.pick("abc"), form)
            yield from re.sub("#", lambda _: self.integer(), line).split("\n")
            if form in nested:
                loops = in_loop or form != "if #:"
                yield from (f"    {inner}" for inner in self.block(depth - 1, loops))
                if form == "if #:":
                    yield "else:"
                    yield from (f"    {inner}" for inner in self.block(depth - 1, in_loop))


def defined(folder, lines):
    """Return the function `f`, from a file, since the translator reads source."""
    path = folder / "written.py"
    head = ["import math, numpy as np", f"from {__name__} import first_multiple"]
    path.write_text("\n".join([*head, *lines, ""]))
    spec = importlib.util.spec_from_file_location("written", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.f


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(s, marks=pytest.mark.slow) for s in range(12, 300))]
)
def test_random_programs(tmp_path, seed):
    body = [
        "turns = 9",
        *RandomProgram(seed).block(3),
        "return a + 50 * b + 2500 * c + int(x * 64)",
    ]
    function = defined(tmp_path, ["def f(a, b, c, x, v):", *(f"    {line}" for line in body)])
    starts = itertools.product([-7, 0, 1, 4], repeat=3)
    assert_same(function, [(*start, 0.75, np.arange(6) - 2) for start in starts])


@inlined
def first_multiple(start, of):
    while True:
        if start % of == 0:
            return start, start / 2
        start += 1


def with_loops(first, end, step):
    total = 0  # widens to a float further down
    for place in range(first, end, step):
        if place == 2:
            continue
        for weight in WEIGHTS:
            if weight * place > 14:
                break
            total = 2 * total + weight * place
        place = end = 0  # changes nothing about the range
    multiple, half = first_multiple(first, 4)
    first, multiple = multiple, first
    return total + half + 100 * first - multiple + end


def test_loops_and_helpers():
    assert_same(with_loops, itertools.product([-3, 0, 6], [-4, 0, 7], [-2, -1, 1, 3]))


def on_arrays(table, first, end, out):
    total = table.size + table.shape[-1]
    for row in table:
        for item in row[first:end]:
            total = (3 * total + int(item)) % 1009
    column = table[:, -1] if first < 0 else table[1]
    out[0], out[-1] = column[-2], len(table[first:])
    out[1] += table[-1, 0] > 2
    return total


@pytest.mark.parametrize("dtype", ["?", "i1", "u2", "i4", "u4", "i8", "f4", "f8"])
def test_arrays_of_every_type_and_layout(dtype):
    whole = (np.arange(48).reshape(6, 8) * 37 % 11 - 4).astype("i8").astype(dtype)
    kernel = Kernel(on_arrays)
    for table in (whole, whole.T, whole[::-2, 1::3], np.broadcast_to(whole[0], (3, 8))):
        for first, end in itertools.product([-20, -2, 0, 1, 20], repeat=2):
            plain, compiled = np.ones((2, 3), dtype)
            expected = on_arrays(table, first, end, plain)
            assert kernel.compiled(table, first, end, compiled) == expected
            assert compiled.tolist() == plain.tolist()


def same(value):
    return value


def test_a_number_keeps_its_kind():
    kernel = Kernel(same)
    for value in (3, 0.5, True, np.int32(-4), np.float32(0.25), np.False_, 2**64 - 1, -(2**63)):
        result = kernel.compiled(value)
        assert result == value and type(result) is type(np.array(value).item())


def clear(array):
    array[0] = 0


def signed_or_not(words):
    return words[0] if len(words) > 1 else -1


def total_of(array):
    return array.sum()


@pytest.mark.parametrize(
    ("function", "argument"),
    [
        (clear, np.broadcast_to(1.0, 3)),
        (clear, np.ones(3, complex)),
        (clear, np.ones(3, np.dtype("i4").newbyteorder())),
        (same, 2**64),
        (signed_or_not, np.ones(1, np.uint64)),
        (total_of, np.ones(3)),
    ],
)
def test_what_cannot_be_translated_faithfully_is_refused(function, argument):
    with pytest.raises(UnsupportedError):
        Kernel(function).compiled(argument)


@pytest.mark.parametrize(
    "statement",
    [
        *("n ** 2", "n // 0.5", "n % 0.5", "0.5 & n", "~(n > 0)", "+n", "n @ n", "-1j", "n + ''"),
        *("n is None", "n in (1, 2)", "(n, n) == (1, 2)", "(n,) + (n,)", "(n, n)[:1]", "[n]"),
        *("v + v", "v == 0", "not v", "v[::2]", "v[v]", "v[0.5]", "v[n > 0]", "v[0, 0]", "v.T"),
        *("v[None]", "v[...]", "v[:] = 0", "v += 1", "v[:2] += 1", "a, b = v", "a, *b = n, n"),
        *("a, b = n, n, n", "n = v", "(m := n)", "min(v)", "min(n, 1, key=abs)", "round(0.5)"),
        *("math.log(n, 2)", "int(v)", "np.float32(n)", "np.zeros(n)", "first_multiple(n)"),
        *("first_multiple(n, of=2)", "lambda: n", "sum(i for i in v)", "assert n", "del n"),
        *("raise ValueError", "global g", "import os", "yield n", "return v", "return n, n"),
        *("m = m + 1", "for i in range(0.5): pass", "for i, j in enumerate(v): pass"),
        *("for i in v: pass\n    else: pass", "while n: break\n    else: pass", "if n: return 1"),
        *("try: pass\n    finally: pass", "with v: pass", "match n:\n        case _: pass"),
    ],
)
def test_the_rest_of_python_is_refused(tmp_path, statement):
    function = defined(tmp_path, ["def f(n, v):", f"    {statement}"])
    with pytest.raises(UnsupportedError):
        Kernel(function).compiled(3, np.arange(4))


@pytest.mark.parametrize("parameters", ["n, m=1", "n, *, m=1", "n, /, m=1", "n, *m", "n, **m"])
def test_parameters_that_a_call_leaves_out_are_refused(tmp_path, parameters):
    function = defined(tmp_path, [f"def f({parameters}):", "    if n: m = 2", "    return m"])
    with pytest.raises(UnsupportedError):
        Kernel(function).compiled(0)


def test_numba_takes_over_where_the_loader_fails(monkeypatch):
    def fail():
        raise OSError("no executable memory")

    monkeypatch.setattr("bddrel._base.native.loading._engine", fail)
    monkeypatch.setattr(kernels, "_by_numba", BY_NUMBA)
    assert Kernel(with_loops).compiled(0, 7, 1) == with_loops(0, 7, 1)


def wait_for_answer(flags, moves):
    flags[0] = 1
    for turn in range(1 << 33):
        flags[moves[turn & 1]] = 0  # for all that LLVM knows, this may change the answer
        if flags[moves[2]]:
            return True
    return False


def test_python_runs_while_a_kernel_does():
    flags = np.zeros(4, np.int64)

    def answer():
        while not flags[0]:
            pass
        flags[1] = 1

    thread = threading.Thread(target=answer, daemon=True)
    thread.start()
    assert Kernel(wait_for_answer).compiled(flags, np.array([2, 3, 1]))


class Project:
    """A kernel whose helper and constants are in another file, run in processes of its own."""

    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache" / "bddrel"
        self.edit()
        (folder / "loop.py").write_text(
            "import sys, helper\n"
            "from bddrel._base.kernels import Kernel\n"
            "from helper import scaled\n"
            "@Kernel\n"
            "def loop(x):\n"
            "    return scaled(x) + helper.OFFSET\n"
            "def main():\n"
            "    value, loaded = loop.compiled(10), sys.modules\n"
            "    how = 'made' if 'bddrel._base.native.translation' in loaded else 'kept'\n"
            "    print(value, 'numba' if 'numba' in loaded else how)\n"
        )

    def edit(self, sign="*", factor=2, offset=1):
        (self.folder / "helper.py").write_text(
            "from bddrel._base.kernels import inlined\n"
            f"FACTOR, OFFSET = {factor}, {offset}\n"
            "@inlined\n"
            "def scaled(x):\n"
            f"    return x {sign} FACTOR\n"
        )

    def start(self, before="pass", **variables):
        command = [sys.executable, "-B", "-c", f"import loop; {before}; loop.main()"]
        environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=environment, **pipes)

    def run(self, before="pass", **variables):
        return self.start(before, **variables).communicate()[0].strip()


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_an_edit_in_another_file_is_noticed(project):
    assert [project.run(), project.run()] == ["21 made", "21 kept"]
    for edit, value in [(("+", 2, 1), 13), (("+", 3, 1), 14), (("+", 3, 5), 18)]:
        project.edit(*edit)
        assert project.run() == f"{value} made"
    assert len(list(project.cache.iterdir())) == 1


def test_a_damaged_file_is_replaced(project):
    project.run()
    (path,) = project.cache.iterdir()
    whole = path.read_bytes()
    for damaged in (b"", whole[:-9], whole[:100] + bytes([whole[100] ^ 1]) + whole[101:]):
        path.write_bytes(damaged)
        assert project.run() == "21 made"
    assert path.read_bytes() == whole


@pytest.mark.parametrize(
    "elsewhere",
    [
        "import llvmlite.binding as b; b.get_host_cpu_name = lambda: 'generic'",
        "import llvmlite; llvmlite.__version__ += '.1'",
    ],
)
def test_code_for_another_machine_is_not_used_even_under_our_name(project, elsewhere):
    project.run(elsewhere)
    (foreign,) = project.cache.iterdir()
    assert project.run() == "21 made"
    (own,) = set(project.cache.iterdir()) - {foreign}
    foreign.replace(own)
    assert project.run() == "21 made"


def test_processes_can_fill_the_cache_at_once(project):
    outputs = [process.communicate()[0] for process in [project.start() for _ in range(3)]]
    assert set(outputs) <= {"21 made\n", "21 kept\n"} and project.run() == "21 kept"


def test_a_folder_that_cannot_be_written_costs_only_time(project):
    assert project.run(NUMBA_CACHE_DIR=str(project.folder / "loop.py")) == "21 made"


def test_an_upgrade_under_a_running_process_changes_nothing(project):
    upgrade = "s = open('helper.py').read(); open('helper.py', 'w').write(s.replace('*', '-'))"
    assert project.run(upgrade) == "21 numba"
    assert project.run() == "9 made"


def test_compiling_can_be_switched_off(project):
    assert project.run(NUMBA_DISABLE_JIT="1") == "21 kept"  # that is, nothing was translated
    assert not project.cache.exists()
