"""Series and parallel pairs, and the choice of a pivot, in a list of paths or cuts."""

from collections import Counter, defaultdict
from collections.abc import Hashable

from .covers import Cover, Product, given
from .effort import Effort
from .terms import Terms

_MAX_TRIED = 16


def series_parallel_reduced(terms: Terms, cover: Cover, effort: Effort) -> Cover:
    """Merge series and parallel groups into single literals, until there is none."""
    while True:
        effort.spend(10 + 2 * sum(map(len, cover)))
        holders: defaultdict[int, list[Product]] = defaultdict(list)
        for product in cover:
            for literal in product:
                holders[literal].append(product)
        one_way = [literal for literal in sorted(holders) if literal ^ 1 not in holders]
        # Literals in series lie in the same products; those in parallel have the same partners.
        if groups := _alike({x: tuple(holders[x]) for x in one_way}):
            merge = terms.all_of
        else:
            effort.spend(sum(len(product) ** 2 for product in cover) // 16)
            groups = _alike({x: frozenset([rest - {x} for rest in holders[x]]) for x in one_way})
            merge = terms.any_of
        if not groups:
            return cover
        merged: dict[int, int] = {}
        for group in groups:
            merged |= dict.fromkeys(group, merge(group))
        cover = frozenset([frozenset([merged.get(x, x) for x in product]) for product in cover])


def commonest_pivot(cover: Cover) -> int:
    """Return the part that is in the most products."""
    uses = Counter([literal & ~1 for product in cover for literal in product])
    return min(uses, key=lambda part: (-uses[part], part))


def best_pivot(terms: Terms, cover: Cover, effort: Effort) -> int:
    """Return the pivot that leaves the least to do after reduction.

    Of equals, the one that meets the most others is taken, such as the middle of a bridge.
    """
    meetings: Counter[int] = Counter()
    for product in cover:
        meetings.update({literal & ~1: len(product) for literal in product})

    def left_after(pivot: int) -> int:
        branches = (given(cover, frozenset({pivot ^ sign}), effort) for sign in (0, 1))
        reduced = [series_parallel_reduced(terms, branch, effort) for branch in branches]
        return sum(max(1, len(frozenset().union(*branch))) for branch in reduced)

    return min(sorted(meetings, key=lambda x: (-meetings[x], x))[:_MAX_TRIED], key=left_after)


def _alike(keys: dict[int, Hashable]) -> list[list[int]]:
    groups: defaultdict[Hashable, list[int]] = defaultdict(list)
    for literal, key in keys.items():
        groups[key].append(literal)
    return [group for group in groups.values() if len(group) > 1]
