"""The least weight of late jobs in one scenario with no arcs or releases (Lawler and Moore)."""

from owasched.kernels.general.primitives import compact
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def keep_on_time(
    p: Floats,
    d: Floats,
    w: Floats,
    by_due: Ints,
    states: Floats,
    links: Ints,
    late: Ints,
    least: Floats,
    flag: Ints,
) -> None:
    """For each of the rows, mark in `late` the late jobs of an optimum, and put it in `least`.

    Jobs that can all be on time are so in the order of their due dates, `by_due`. For each prefix
    of it, the choices that none beats in both load and lost weight are listed by rising load, in
    the columns of `states`, with ``2 × parent + late`` in `links`. A row that runs out of room is
    left as it was. O(n × the shorter of the distinct loads and weights).
    """
    compact()
    n = p.shape[1]
    for row in range(len(p)):
        states[0, 0], states[1, 0] = 0.0, 0.0
        begin, end, done = 0, 1, 0
        while done < n and end + 2 * (end - begin) <= len(links) and not stopped(flag):
            j = by_due[row, done]
            skips, takes, fitting, size = begin, begin, begin, end
            while fitting < end and states[0, fitting] + p[row, j] <= d[row, j]:
                fitting += 1
            while skips < end or takes < fitting:
                taken = takes < fitting
                if taken and skips < end:
                    taken = states[0, takes] + p[row, j] < states[0, skips]
                if taken:
                    time, lost, link = states[0, takes] + p[row, j], states[1, takes], 2 * takes
                    takes += 1
                else:
                    time, lost, link = states[0, skips], states[1, skips] + w[row, j], 2 * skips + 1
                    skips += 1
                if size == end or lost < states[1, size - 1]:
                    size -= size > end and time == states[0, size - 1]
                    states[0, size], states[1, size], links[size] = time, lost, link
                    size += 1
            begin, end, done = end, size, done + 1
        if done == n:
            state = end - 1
            least[row] = states[1, state]
            for at in range(n - 1, -1, -1):
                late[row, by_due[row, at]], state = links[state] & 1, links[state] >> 1
