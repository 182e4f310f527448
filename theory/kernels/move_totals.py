"""Running totals from which the cost of every single move can be read.

``table`` is clients × candidates, and ``nearest`` has a row per client: what it pays at its
nearest centre and at the next. A kernel works on the candidates from ``start`` to ``stop``.
"""

from ..support.arrays import Floats, Indices
from . import kernel


@kernel()
def accumulate_clients(
    table: Floats,
    start: int,
    stop: int,
    clients: Indices,
    signs: Floats,
    owners: Indices,
    nearest: Floats,
    added: Floats,
    closing: Floats,
) -> None:
    """Add each client's part to the totals, or with sign −1 take it out.

    ``added`` is the cost with each candidate opened too, and ``closing`` what closing each centre
    then adds to it. A ``closing`` without rows is not kept.
    """
    totals = added[start:stop]
    for turn in range(len(clients)):
        row, sign = table[clients[turn]][start:stop], signs[turn]
        first, second = nearest[turn, 0], nearest[turn, 1]
        if len(closing) == 0:
            for j in range(len(row)):
                totals[j] += sign * (row[j] if row[j] < first else first)
            continue
        extra = closing[owners[turn]][start:stop]
        for j in range(len(row)):
            stay = row[j] if row[j] < first else first
            totals[j] += sign * stay
            extra[j] += sign * ((row[j] if row[j] < second else second) - stay)
