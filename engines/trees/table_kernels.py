"""The loops of a table of nodes: Bryant's (1986) apply, and Rauzy's (1993) operations on families of sets.

A row of `nodes` is a level, a high child, a low child, and the next node in its bucket. Children come
before their parents. Nodes 0 and 1 are false and true, or the empty family and that of the empty set.
"""

from typing import Any

AND, OR, XOR, MINUS, WITHOUT, JOIN = range(6)
"""The last three are on families. MINUS drops the second's sets from the first, and WITHOUT their supersets
too. JOIN adds an event to each set of the first, and unites them with the second."""

_HIGH, _HIGH_AGAIN, _LOW = range(3)
_A, _B, _C = 1_500_450_271, 2_038_074_743, 1_190_494_759


def apply(
    operation: int,
    firsts: Any,
    seconds: Any,
    joined_at: int,
    results: Any,
    paused: Any,
    nodes: Any,
    used: int,
    room: int,
    buckets: Any,
    memo: Any,
    stack: Any,
    steps: int,
) -> tuple[int, int]:
    """Pair by pair, until the room or the steps run out. Gives the nodes used, and the steps left.

    `paused` says where to go on: the pairs that are done, the depth of the stack, and the pair in hand.
    """
    bucket_mask, memo_mask = len(buckets) - 1, len(memo) - 1
    done, depth, f, g = paused[0], paused[1], paused[2], paused[3]
    while done < len(firsts):
        if f < 0:
            f, g = firsts[done], seconds[done]
        while True:
            # Down: the answer for f and g is plain or remembered, or else it waits for their children's.
            if steps == 0 or used > room:
                paused[0], paused[1], paused[2], paused[3] = done, depth, f, g
                return used, steps
            steps -= 1
            found = -1
            if operation <= XOR:
                if f > g:
                    f, g = g, f
                if f == g:
                    found = 0 if operation == XOR else f
                elif f == 0:
                    found = 0 if operation == AND else g
                elif f == 1 and operation != XOR:
                    found = g if operation == AND else 1
            elif operation == JOIN:
                stack[0, 2], stack[0, 3], stack[0, 4] = joined_at, _LOW, f
                found, depth = g, 1
            elif f == 0 or f == g or (g == 1 and operation == WITHOUT):
                found = 0
            elif g == 0 or (f == 1 and operation == WITHOUT):
                found = f
            elif nodes[g, 0] < nodes[f, 0]:
                g = nodes[g, 2]
                continue
            if found < 0:
                slot = ((f * _A + g * _B + operation * _C) >> 12) & memo_mask
                if memo[slot, 0] == f and memo[slot, 1] == g and memo[slot, 2] == operation:
                    found = memo[slot, 3]
                else:
                    level = min(nodes[f, 0], nodes[g, 0])
                    stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = f, g, level, _HIGH
                    depth += 1
                    if nodes[f, 0] == level:
                        f = nodes[f, 1]
                    if nodes[g, 0] == level:
                        g = nodes[g, 1]
                    elif operation == MINUS:
                        g = 0
                    continue
            # Up: hand the answer to the pairs that wait, until one needs another.
            while depth:
                at = depth - 1
                f, g, level = stack[at, 0], stack[at, 1], stack[at, 2]
                if stack[at, 3] != _LOW:
                    if operation == WITHOUT and stack[at, 3] == _HIGH and nodes[g, 0] == level:
                        stack[at, 3], f = _HIGH_AGAIN, found
                    else:
                        stack[at, 3], stack[at, 4] = _LOW, found
                        if nodes[f, 0] == level:
                            f = nodes[f, 2]
                    if nodes[g, 0] == level:
                        g = nodes[g, 2]
                    break
                high, low = stack[at, 4], found
                if high != (low if operation <= XOR else 0):
                    slot = ((high * _A + low * _B + level * _C) >> 12) & bucket_mask
                    found = buckets[slot]
                    while found and (
                        nodes[found, 1] != high or nodes[found, 2] != low or nodes[found, 0] != level
                    ):
                        found = nodes[found, 3]
                    if not found:
                        nodes[used, 0], nodes[used, 1], nodes[used, 2] = level, high, low
                        nodes[used, 3], buckets[slot], found = buckets[slot], used, used
                        used += 1
                if operation != JOIN:
                    slot = ((f * _A + g * _B + operation * _C) >> 12) & memo_mask
                    memo[slot, 0], memo[slot, 1], memo[slot, 2], memo[slot, 3] = f, g, operation, found
                depth = at
            if not depth:
                results[done] = found
                break
        done, f = done + 1, -1
    paused[0] = done
    return used, steps


def fill_buckets(nodes: Any, used: int, buckets: Any) -> None:
    mask = len(buckets) - 1
    for node in range(2, used):
        slot = ((nodes[node, 1] * _A + nodes[node, 2] * _B + nodes[node, 0] * _C) >> 12) & mask
        nodes[node, 3], buckets[slot] = buckets[slot], node


def mark_below(nodes: Any, marked: Any) -> None:
    for node in range(len(marked) - 1, 1, -1):
        if marked[node]:
            marked[nodes[node, 1]] = marked[nodes[node, 2]] = True
