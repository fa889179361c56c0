"""Rewriting rules on formulas in normal form. A rule with nothing to do returns its input."""

import heapq
import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from .._base.limits import checkpoint
from .._model.formula import FALSE, TRUE, Formula, Op, image_of, mapped
from .normal_form import Writer, use_counts

# Rules whose cost can grow faster than the formula give up beyond these sizes.
_MAX_FACT_BITS = 1 << 29
_MAX_PAIRS = 300_000


def _with_new_args(formula: Formula, changed: Mapping[int, Sequence[int] | None]) -> Formula:
    """Return `formula` with other arguments for some gates, by node. None drops a gate.

    Nodes past the formula's last are new ANDs, which any gate may use.
    """
    if not changed:
        return formula
    writer = Writer(formula.n)
    image = writer.identity()
    image += [-1] * (max(max(changed), formula.n + len(formula.gates)) - formula.n)
    for node, gate in enumerate(formula.gates, formula.n + 1):
        if node not in changed:
            image[node] = writer.copy(gate, mapped(gate.args, image))
            continue
        pending = [] if changed[node] is None else [node]
        while pending:
            args = changed[pending[-1]]
            assert args is not None, "a dropped gate is still in use"
            if unwritten := [a >> 1 for a in args if image[a >> 1] < 0]:
                pending += unwritten
            else:
                image[pending.pop()] = writer.copy(gate, mapped(args, image))
    return writer.finish(image_of(formula.top, image))


def _conjunctions(formula: Formula) -> dict[int, tuple[int, ...]]:
    """Return the arguments of each AND, by its positive literal."""
    gates, conjunction = enumerate(formula.gates, formula.n + 1), Op.AND
    return {2 * node: gate.args for node, gate in gates if gate.op is conjunction}


def merge_nested(formula: Formula) -> Formula:
    """Merge each AND that only another AND uses into it: (a b) c = a b c."""
    ands, counts = _conjunctions(formula), use_counts(formula)
    merged = {a for args in ands.values() for a in args if a in ands and counts[a >> 1] == 1}
    changed: dict[int, list[int] | None] = dict.fromkeys(literal >> 1 for literal in merged)
    for literal, args in ands.items():
        if literal not in merged and not merged.isdisjoint(args):
            flat: list[int] = []
            pending = list(reversed(args))
            while pending:
                if (arg := pending.pop()) in merged:
                    pending += reversed(ands[arg])
                else:
                    flat.append(arg)
            changed[literal >> 1] = flat
    return _with_new_args(formula, changed)


def use_context(formula: Formula) -> Formula:
    """Replace an argument by a constant where every way down to it settles it: a f(a) = a f(1).

    A gate matters only while the other arguments of the ANDs above it are true.
    """
    counts = use_counts(formula)
    shared = [node for node, count in enumerate(counts) if count > 1]
    if not shared or len(shared) * len(counts) > _MAX_FACT_BITS:
        return formula
    bit = [0] * (2 * len(counts))
    for place, node in enumerate(shared):
        bit[2 * node], bit[2 * node + 1] = 1 << 2 * place, 2 << 2 * place
    facts = [-1] * len(counts)
    facts[formula.top >> 1] = 0
    changed: dict[int, list[int]] = {}
    for node in range(len(counts) - 1, formula.n, -1):
        gate, known = formula.gates[node - formula.n - 1], facts[node]
        if known < 0:
            continue
        args = [TRUE if known & bit[a] else FALSE if known & bit[a ^ 1] else a for a in gate.args]
        if gate.op is Op.AND:
            for arg in args:
                known |= bit[arg]
        for arg in args:
            facts[arg >> 1] &= known
        if tuple(args) != gate.args:
            changed[node] = args
    return _with_new_args(formula, changed)


def factor_out(formula: Formula) -> Formula:
    """Take what several alternatives share out of them: a b + a c = a (b + c)."""
    ands, counts = _conjunctions(formula), use_counts(formula)
    changed: dict[int, Sequence[int] | None] = {}
    fresh = itertools.count(len(counts))

    def conjunction(args: list[int]) -> int:
        changed[node := next(fresh)] = args
        return 2 * node

    for literal, args in ands.items():
        terms = {a: ands[a ^ 1] for a in args if a ^ 1 in ands and counts[a >> 1] == 1}
        if len(terms) < 2:
            continue
        checkpoint()
        holders: defaultdict[int, list[int]] = defaultdict(list)
        for term, factors in terms.items():
            for factor in factors:
                holders[factor].append(term)
        factored, taken = [], set[int]()
        for candidates in sorted(holders.values(), key=len, reverse=True):
            group = [term for term in candidates if term not in taken]
            if len(group) > 1:
                taken.update(group)
                common = set(terms[group[0]]).intersection(*map(terms.__getitem__, group))
                rests = [conjunction([a for a in terms[term] if a not in common]) for term in group]
                either = conjunction([rest ^ 1 for rest in rests]) ^ 1
                factored.append(conjunction([*sorted(common), either]) ^ 1)
        if factored:
            changed[literal >> 1] = ands[literal] = (
                *(a for a in args if a not in taken),
                *factored,
            )
            changed.update(dict.fromkeys(term >> 1 for term in taken))
    return _with_new_args(formula, changed)


def share_common_arguments(formula: Formula) -> Formula:
    """Give arguments that several ANDs have in common a gate of their own, commonest first."""
    counts = use_counts(formula)
    members = {literal: dict.fromkeys(args) for literal, args in _conjunctions(formula).items()}
    users: defaultdict[int, set[int]] = defaultdict(set)
    rows = []
    for literal, args in members.items():
        rows.append(sorted([a for a in args if counts[a >> 1] > 1]))
        for arg in rows[-1]:
            users[arg].add(literal)
    if sum(len(row) ** 2 for row in rows) > 2 * _MAX_PAIRS:
        return formula
    pairs = Counter(itertools.chain.from_iterable(itertools.combinations(row, 2) for row in rows))
    queue = [(-count, a, b) for (a, b), count in pairs.items() if count > 1]
    heapq.heapify(queue)
    fresh, touched = 2 * len(counts), set[int]()
    while queue:
        count, a, b = heapq.heappop(queue)
        both = users[a] & users[b]
        if len(both) < -count:
            if len(both) > 1:
                heapq.heappush(queue, (-len(both), a, b))
            continue
        checkpoint()
        common = [arg for arg in members[min(both)] if arg in users and users[arg] >= both]
        members[fresh] = dict.fromkeys(common)
        for arg in common:
            users[arg] -= both
            users[arg].add(fresh)
            for user in both:
                del members[user][arg]
        partners = Counter(arg for user in both for arg in members[user] if arg in users)
        for arg, count in partners.items():
            if count > 1:
                heapq.heappush(queue, (-count, arg, fresh))
        for user in both:
            members[user][fresh] = None
        users[fresh] = both
        touched.update(both, [fresh])
        fresh += 2
    return _with_new_args(formula, {literal >> 1: list(members[literal]) for literal in touched})
