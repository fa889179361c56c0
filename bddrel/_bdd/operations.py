"""The kernel that runs a program of diagram operations on a table of nodes.

It can stop after any step and carry on later, which is how limits and growth work.
"""

from .._base.kernels import Array, Kernel, inlined, mix

# An instruction is (operation, x, y, level), with x and y naming registers.
NODE = 0  # the decision node (level, low x, high y)
SET_NODE = 1  # the same, zero-suppressed
AND = 2
OR = 3
XOR = 4
IMPLIES = 5  # 1 if x implies y, else 0
MINUS = 6  # the sets of x that are not in y; in neither may one set contain another
WITHOUT = 7  # the sets of x that contain no set of y; the same condition holds

DONE, PAUSED, FULL = 0, 1, 2
COUNT, NEXT, DEPTH, STEPS = 0, 1, 2, 3  # places in the machine's state

_START, _AFTER_LOW, _AFTER_HIGH, _AFTER_INNER = 0, 1, 2, 3


@inlined
def find_or_add(nodes: Array, table: Array, state: Array, level: int, low: int, high: int) -> int:
    """Return the node (level, low, high), adding it if it is new.

    Most nodes are the first whose newer child is some given node. Such a one is noted in column 3
    of that child, which is still in the processor's cache, and only the others in the hash table.
    """
    newer, node = max(low, high), int(state[COUNT])
    known = int(nodes[newer, 3])
    if known:
        slot = mix(low, high, level) & (len(table) - 1)
        while known:
            if nodes[known, 1] == low and nodes[known, 2] == high and nodes[known, 0] == level:
                return known
            slot = (slot + 1) & (len(table) - 1)
            known = int(table[slot])
        table[slot] = node
    else:
        nodes[newer, 3] = node
    nodes[node, 0], nodes[node, 1], nodes[node, 2] = level, low, high
    state[COUNT] += 1
    return node


@inlined
def at_once(op: int, a: int, b: int) -> int:
    """Return the result where no recursion is needed, else -1."""
    if op == AND:
        return a if a == 0 or b == 1 or a == b else b if b == 0 or a == 1 else -1
    if op == OR:
        return a if a == 1 or b == 0 or a == b else b if b == 1 or a == 0 else -1
    if op == XOR:
        return 0 if a == b else b if a == 0 else a if b == 0 else -1
    if op == IMPLIES:
        return 1 if a == 0 or b == 1 or a == b else 0 if a == 1 or b == 0 else -1
    if a == 0 or a == b or (b == 1 and op == WITHOUT):
        return 0
    return a if b <= 1 or a == 1 else -1


@inlined
def _cache_slot(a: int, b: int, op: int) -> int:
    """Hash a pair. Nodes that were made together are met together, so their slots are kept near."""
    return mix(a >> 4, b >> 4, op) + 16 * (a & 15) + (b & 15)


@inlined
def _push(stack: Array, depth: int, a: int, b: int) -> int:
    stack[depth, 0], stack[depth, 1], stack[depth, 2] = a, b, _START
    return depth + 1


@Kernel
def run_program(
    program: Array,
    registers: Array,
    nodes: Array,
    table: Array,
    cache: Array,
    stack: Array,
    state: Array,
) -> int:
    """Run while the state has steps left. Instruction i writes the ith of the last registers."""
    first_result = len(registers) - len(program)
    cache_mask = len(cache) - 1
    depth, steps = int(state[DEPTH]), int(state[STEPS])
    while state[NEXT] < len(program):
        here = state[NEXT]
        op = int(program[here, 0])
        result = 0
        if depth == 0:
            if steps <= 0 or state[COUNT] + len(stack) >= len(nodes):
                state[DEPTH], state[STEPS] = 0, steps
                return PAUSED if steps <= 0 else FULL
            steps -= 1
            a, b = int(registers[program[here, 1]]), int(registers[program[here, 2]])
            if op > SET_NODE:
                depth = _push(stack, 0, a, b)
            elif b == (a if op == NODE else 0):
                result = a
            else:
                result = find_or_add(nodes, table, state, int(program[here, 3]), a, b)
        on_sets = op >= MINUS
        while depth:
            top = depth - 1
            a, b, phase = int(stack[top, 0]), int(stack[top, 1]), stack[top, 2]
            if phase == _START:
                if steps <= 0 or state[COUNT] + len(stack) >= len(nodes):
                    state[DEPTH], state[STEPS] = depth, steps
                    return PAUSED if steps <= 0 else FULL
                steps -= 1
                while on_sets and a > 1 and nodes[b, 0] > nodes[a, 0]:
                    b = int(nodes[b, 1])
                result = at_once(op, a, b)
                if result < 0:
                    if op <= XOR and a > b:
                        a, b = b, a
                    slot = _cache_slot(a, b, op) & cache_mask
                    if cache[slot, 0] == a and cache[slot, 1] == b and cache[slot, 2] == op:
                        result = int(cache[slot, 3])
                if result >= 0:
                    depth = top
                    continue
                level = max(nodes[a, 0], nodes[b, 0])
                stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3] = a, b, _AFTER_LOW, level
                a_low = int(nodes[a, 1]) if nodes[a, 0] == level else a
                b_low = int(nodes[b, 1]) if nodes[b, 0] == level else b
                depth = _push(stack, depth, a_low, b_low)
                continue
            level = stack[top, 3]
            if phase == _AFTER_LOW and (op != IMPLIES or result):
                stack[top, 4], stack[top, 2] = result, _AFTER_HIGH
                a_high = int(nodes[a, 2]) if nodes[a, 0] == level else a
                b_high = 0 if op == MINUS else b
                if nodes[b, 0] == level:
                    b_high = int(nodes[b, 2])
                    if op == WITHOUT:
                        stack[top, 2] = _AFTER_INNER
                depth = _push(stack, depth, a_high, b_high)
                continue
            if phase == _AFTER_INNER:
                stack[top, 2] = _AFTER_HIGH
                depth = _push(stack, depth, result, int(nodes[b, 1]))
                continue
            if op != IMPLIES:
                low = int(stack[top, 4])
                if result == (0 if on_sets else low):
                    result = low
                else:
                    result = find_or_add(nodes, table, state, int(level), low, result)
            slot = _cache_slot(a, b, op) & cache_mask
            cache[slot, 0], cache[slot, 1], cache[slot, 2], cache[slot, 3] = a, b, op, result
            depth = top
        registers[first_result + here] = result
        state[NEXT] += 1
    state[DEPTH], state[STEPS] = 0, steps
    return DONE


@Kernel
def index_nodes(nodes: Array, table: Array, first: int, end: int) -> None:
    """Enter distinct nodes into the unique table."""
    mask = len(table) - 1
    for node in range(first, end):
        newer = max(nodes[node, 1], nodes[node, 2])
        if nodes[newer, 3] == 0 or nodes[newer, 3] == node:
            nodes[newer, 3] = node
            continue
        slot = (mix(nodes[node, 1], nodes[node, 2], nodes[node, 0]) + 1) & mask
        while table[slot]:
            slot = (slot + 1) & mask
        table[slot] = node
