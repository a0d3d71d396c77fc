"""Pairing heaps, largest key first, that share one pool of nodes.

A push costs O(1), which matters because most waiting jobs are never popped.
"""

from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats, Ints

CHILD, SIBLING = range(2)  # the columns of `links`; −1 is no node


@inline_kernel
def meld(keys: Floats, links: Ints, a: int, b: int) -> int:
    """Join the heaps with roots a (or −1) and b, and return the root."""
    if a < 0:
        return b
    if keys[b] > keys[a]:
        a, b = b, a
    links[b, SIBLING], links[a, CHILD] = links[a, CHILD], b
    return a


@inline_kernel
def without_root(keys: Floats, links: Ints, root: int) -> int:
    """Return the root of what is left, or −1. O(log n) amortised."""
    node, paired = links[root, CHILD], -1
    while node >= 0:
        partner, rest = links[node, SIBLING], -1
        if partner >= 0:
            rest = links[partner, SIBLING]
            node = meld(keys, links, node, partner)
        links[node, SIBLING], paired, node = paired, node, rest
    root = -1
    while paired >= 0:
        rest = links[paired, SIBLING]
        root, paired = meld(keys, links, root, paired), rest
    return root
