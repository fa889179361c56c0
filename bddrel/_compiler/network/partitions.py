"""The kernel that carries undirected states across a level; `states.py` gives their form.

It works on all the fields of a word at once, and takes each step for many states before the next
step. Those loops have no branches, so they become vector instructions.
"""

from ..._base.kernels import Array, Kernel, inlined
from .states import (
    CLEAR,
    DEAD,
    FAIL,
    FAILURE,
    FOLLOWS,
    JOIN,
    LEAST_BITS,
    MARK,
    MARKED,
    OPEN,
    SUCCESS,
    TESTED,
    WORD_BITS,
)

_NO_SLOT = -FOLLOWS - 1  # it is in no word, and no field follows it


@inlined
def _field(word: int, place: int, bits: int) -> int:
    """Return a field, or 0 if the word has no such place."""
    return (word >> place * bits) & ((1 << bits) - 1) if 0 <= place < WORD_BITS // bits else 0


@inlined
def _placed(value: int, place: int, bits: int) -> int:
    return value << place * bits if 0 <= place < WORD_BITS // bits else 0


@inlined
def _holding(word: int, value: int, bits: int, ones: int) -> int:
    """Return a word with 1 in each field that holds `value`. `ones` has 1 in every field."""
    differences, low_bits = word ^ value * ones, (ones << bits - 1) - ones
    unequal = (((differences & low_bits) + low_bits) | differences) >> bits - 1
    return ones & ~unequal if 0 <= value < 1 << bits else 0


@inlined
def _count(flags: int, bits: int) -> int:
    """Add up fields of 0 or 1. There are at most 15, of at least 4 bits."""
    for fields in (8, 4, 2, 1):
        flags += flags >> min(fields * bits, WORD_BITS)
    return flags & ((1 << bits) - 1)


@inlined
def _find_classes(tile: Array, step: Array, bits: int, kept: Array, merged: Array) -> None:
    """Write the lowest slots of the two classes that a link joins, if it does."""
    per_word, tail, head, guard = WORD_BITS // bits, int(step[1]), int(step[2]), int(step[3])
    holder = guard if guard >= 0 else tail
    tails, heads, guards = tile[tail // per_word], tile[head // per_word], tile[holder // per_word]
    for child in range(len(kept)):
        near = _field(int(tails[child]), tail % per_word, bits)
        far = _field(int(heads[child]), head % per_word, bits)
        guarded = _field(int(guards[child]), holder % per_word, bits)
        broken = (near == DEAD) | (far == DEAD) | (guarded == DEAD)
        near = near - FOLLOWS if near >= FOLLOWS else tail
        far = far - FOLLOWS if far >= FOLLOWS else head
        kept[child] = min(near, far)
        merged[child] = _NO_SLOT if broken | (near == far) else max(near, far)


@inlined
def _unite(tile: Array, bits: int, ones: int, kept: Array, merged: Array, marks: Array) -> None:
    for child in range(len(kept)):
        marks[child] = 0
    for word in range(len(tile) - 1, -1, -1):  # a mark moves to a lower slot
        words, first = tile[word], word * (WORD_BITS // bits)
        for child in range(len(kept)):
            state, lower, higher = int(words[child]), int(kept[child]), int(merged[child])
            own = _field(state, higher - first, bits)
            mark = int(marks[child]) | own
            state -= _holding(state, FOLLOWS + higher, bits, ones) * (higher - lower)
            state ^= _placed(own ^ (FOLLOWS + lower), higher - first, bits)
            words[child], marks[child] = state | _placed(mark, lower - first, bits), mark


@inlined
def _note_success(
    tile: Array, bits: int, ones: int, merged: Array, marked: Array, outcomes: Array
) -> None:
    """End each state in which a merger has left one class with terminals."""
    for child in range(len(outcomes)):
        marked[child] = 0
    for words in tile:
        for child in range(len(outcomes)):
            marked[child] += _count(_holding(int(words[child]), MARKED, bits, ones), bits)
    for child in range(len(outcomes)):
        outcome = outcomes[child]
        joined = (marked[child] == 1) & (merged[child] != _NO_SLOT)
        outcomes[child] = SUCCESS if joined & (outcome == OPEN) else outcome


@inlined
def _clear(
    tile: Array, slot: int, bits: int, ones: int, values: Array, heirs: Array, outcomes: Array
) -> None:
    """Empty a slot, whose first follower takes its place. With none, a terminal may be cut off."""
    per_word = WORD_BITS // bits
    words, place = tile[slot // per_word], slot % per_word
    for child in range(len(outcomes)):
        value = _field(int(words[child]), place, bits)
        words[child] ^= _placed(value, place, bits)
        values[child], heirs[child] = value, _NO_SLOT
    for word in range(slot // per_word, len(tile)):
        words = tile[word]
        for child in range(len(outcomes)):
            state, heir = int(words[child]), int(heirs[child])
            followers = _holding(state, FOLLOWS + slot, bits, ones)
            first = followers & -followers if heir == _NO_SLOT else 0
            heir = word * per_word + _count((first - 1) & ones, bits) if first else heir
            state += (followers - first) * (heir - slot)
            words[child] = state - first * (FOLLOWS + slot - int(values[child]))
            heirs[child] = heir
    for child in range(len(outcomes)):
        outcome = outcomes[child]
        cut_off = (values[child] == MARKED) & (heirs[child] == _NO_SLOT)
        outcomes[child] = FAILURE if cut_off & (outcome == OPEN) else outcome


@inlined
def _enter(tile: Array, slot: int, bits: int, value: int) -> None:
    words, place = tile[slot // (WORD_BITS // bits)], slot % (WORD_BITS // bits)
    for child in range(len(words)):
        words[child] |= _placed(value, place, bits)


@inlined
def _take_steps(
    tile: Array, steps: Array, bits: int, works: int, notes: Array, outcomes: Array
) -> None:
    """Carry states across a level whose literal has the value `works`."""
    ones = ((1 << WORD_BITS // bits * bits) - 1) // ((1 << bits) - 1)
    one, two, three = notes[0], notes[1], notes[2]
    for step in steps:
        op, slot = step[0], int(step[1])
        if op == JOIN and (works or step[3] != TESTED):
            _find_classes(tile, step, bits, one, two)
            _unite(tile, bits, ones, one, two, three)
            if not step[4]:
                _note_success(tile, bits, ones, two, three, outcomes)
        elif op == CLEAR:
            _clear(tile, slot, bits, ones, one, two, outcomes)
        elif op == MARK or (op == FAIL and not works):
            _enter(tile, slot, bits, MARKED if op == MARK else DEAD)


@Kernel
def advance_undirected(
    states: Array, steps: Array, bits: int, notes: Array, children: Array, outcomes: Array
) -> None:
    """Do as `advance_directed`, but write the children as columns.

    `notes` has three rows, whose length says how many states to take at once.
    """
    for first in range(0, len(states), notes.shape[1]):
        parents = states[first : first + notes.shape[1]]
        count = len(parents)
        for works in range(2):
            start = works * len(states) + first
            tile, ends = children[:, start : start + count], outcomes[start : start + count]
            for word in range(len(tile)):
                for child in range(count):
                    tile[word, child] = parents[child, word] if word < states.shape[1] else 0
            for child in range(count):
                ends[child] = OPEN
            if bits == LEAST_BITS:  # as a constant, it makes the commonest case far quicker
                _take_steps(tile[:1], steps, LEAST_BITS, works, notes[:, :count], ends)
            else:
                _take_steps(tile, steps, bits, works, notes[:, :count], ends)
