"""The form of frontier states, and the kernel that carries directed ones across a level.

A state is a row of fields, packed into words: one field for each slot, and 0 for a slot not in
use. A failed node, or a shared literal that is false, is `DEAD`.

Undirected, a state is a partition. The lowest slot of each class holds `MARKED` if the class has a
terminal and 0 if not, and each other slot holds `FOLLOWS` plus the lowest.

Directed, a slot holds `REACHED` if the source reaches it, and else the set of slots that do. More
fields follow, one for each terminal not yet reached: the set of slots that reach it.
"""

from ..._base.kernels import Array, Kernel, inlined, mix

WORD_BITS = 62  # so that plain Python and compiled code agree on every sum
LEAST_BITS = 4  # of an undirected field. Those hold 14 slots, which fit one word.
DEAD, MARKED, FOLLOWS = 1, 2, 3
REACHED, FIRST_SLOT = 2, 4

# A step is (operation, slot, other slot, guard, terminals still to come).
STEP_FIELDS = 5
FAIL = 0  # the slot dies if the level's literal is false
MARK = 1  # a terminal has entered the slot
SOURCE = 2  # the source has
JOIN = 3  # a link from the slot to the other, if the guard holds
SEAL = 4  # no more links lead into the slot
CLEAR = 5  # no more links lead out of it
ALWAYS, TESTED = -1, -2  # any other guard is a slot, which must not be dead

FAILURE, SUCCESS, OPEN = 0, 1, 2


@inlined
def _unpack(packed: Array, row: int, bits: int, fields: Array) -> None:
    word, shift = 0, 0
    for place in range(len(fields)):
        value = int(packed[row, word]) if word < packed.shape[1] else 0
        fields[place] = (value >> shift) & ((1 << bits) - 1)
        shift += bits
        if shift + bits > WORD_BITS:
            word, shift = word + 1, 0


@inlined
def _pack(fields: Array, bits: int, packed: Array, row: int) -> None:
    word, shift, value = 0, 0, 0
    for place in range(len(fields)):
        if shift + bits > WORD_BITS:
            packed[row, word] = value
            word, shift, value = word + 1, 0, 0
        value |= int(fields[place]) << shift
        shift += bits
    packed[row, word] = value


@inlined
def _is_there(fields: Array, tail: int, head: int, guard: int, works: int) -> bool:
    if (guard == TESTED and not works) or (guard >= 0 and fields[guard] == DEAD):
        return False
    return bool(fields[tail] != DEAD and fields[head] != DEAD)


@inlined
def _add_arc(fields: Array, slots: int, tail: int, head: int) -> bool:
    """Let all that reaches `tail` reach all that `head` does. Return whether no terminal waits."""
    gained = REACHED if fields[tail] == REACHED else fields[tail] | FIRST_SLOT << tail
    done = True
    for place in range(len(fields)):
        if fields[place] & FIRST_SLOT << head or (place == head and fields[head] != REACHED):
            if gained == REACHED:
                fields[place] = REACHED if place < slots else 0
            elif place < slots:
                fields[place] |= gained & ~(FIRST_SLOT << place)
            else:
                fields[place] |= gained
        if place >= slots and fields[place]:
            done = False
    return done


@inlined
def _seal(fields: Array, slots: int, slot: int) -> bool:
    """Drop a slot from every set. Return whether that cut a terminal off."""
    for place in range(len(fields)):
        if place >= slots and fields[place] == FIRST_SLOT << slot:
            return True
        fields[place] &= ~(FIRST_SLOT << slot)
    return False


@inlined
def _clear(fields: Array, slots: int, slot: int) -> bool:
    """Empty a slot. Return whether that cut the source off."""
    cut_off = bool(fields[slot] == REACHED)
    fields[slot] = 0
    for other in range(slots):
        cut_off = cut_off and bool(fields[other] != REACHED)
    return cut_off


@inlined
def _tidy_waiting(fields: Array, slots: int) -> None:
    """Drop each terminal that another one's success would reach too, and sort the rest."""
    for place in range(slots, len(fields)):
        for other in range(slots, len(fields)):
            if other != place and fields[other] and not fields[other] & ~fields[place]:
                fields[place] = 0
    for place in range(slots + 1, len(fields)):
        hole = place
        while hole > slots and fields[hole - 1] < fields[hole]:
            fields[hole - 1], fields[hole] = fields[hole], fields[hole - 1]
            hole -= 1


@Kernel
def advance_directed(
    slots: int,
    states: Array,
    steps: Array,
    bits: int,
    fields: Array,
    children: Array,
    outcomes: Array,
) -> None:
    """Write each state's outcome and next state: first for a false literal, then for a true one.

    `fields` needs a spare place for each `MARK` in `steps`.
    """
    for child in range(len(outcomes)):
        works = int(child >= len(states))
        _unpack(states, child - works * len(states), bits, fields)
        outcome, spare = OPEN, len(fields)
        for step in range(len(steps)):
            op, slot, other = steps[step, 0], steps[step, 1], steps[step, 2]
            if op == JOIN:
                there = _is_there(fields, slot, other, steps[step, 3], works)
                if there and _add_arc(fields, slots, slot, other) and not steps[step, 4]:
                    outcome = SUCCESS
                    break
            elif op >= SEAL:
                if _seal(fields, slots, slot) if op == SEAL else _clear(fields, slots, slot):
                    outcome = FAILURE
                    break
            elif op == MARK:
                spare -= 1
                fields[spare] = FIRST_SLOT << slot
            elif op == SOURCE:
                fields[slot] = REACHED
            elif not works:
                fields[slot] = DEAD
        _tidy_waiting(fields, slots)
        outcomes[child] = outcome
        _pack(fields, bits, children, child)


@Kernel
def number_rows(rows: Array, numbers: Array, table: Array, distinct: Array, count: int) -> int:
    """Replace each `OPEN` in `numbers` by 2 plus its row's place among the `distinct` rows.

    `count` of those are known, and indexed by `table`. Returns the new count.
    """
    mask, words = len(table) - 1, rows.shape[1]
    for row in range(len(numbers)):
        if numbers[row] != OPEN:
            continue
        code = 0
        for word in range(words):
            value = int(rows[row, word])
            code = mix(value & 0x7FFFFFFF, value >> 31, code & 0x7FFFFFFF)
        slot = code & mask
        while table[slot]:
            word = 0
            while word < words and distinct[table[slot] - 2, word] == rows[row, word]:
                word += 1
            if word == words:
                break
            slot = (slot + 1) & mask
        if not table[slot]:
            for word in range(words):
                distinct[count, word] = rows[row, word]
            table[slot] = count + 2
            count += 1
        numbers[row] = table[slot]
    return count
