"""A field that is the sum of others, each evaluated at a node of its own."""

from lotraj.numerics.abi import Terms
from lotraj.numerics.native.machine import Doubles, Words, at, call, doubles_at

_, COUNT, LENGTH, NODES, SCRATCH, FIELDS = map(int, Terms)


def sum_of_terms(context: Words, x: Doubles, y: Doubles, p: Doubles, out: Doubles) -> None:
    inputs, nodes = doubles_at(context[SCRATCH]), doubles_at(context[NODES])
    part = at(inputs, 8)
    for i in range(context[LENGTH]):
        out[i] = 0.0
    for term in range(context[COUNT]):
        inputs[0], inputs[1], inputs[2] = x[0], nodes[2 * term], nodes[2 * term + 1]
        call(context[FIELDS + term], inputs, y, p, part)
        for i in range(context[LENGTH]):
            out[i] += part[i]
            part[i] = 0.0  # A term may give fewer outputs than the first.
