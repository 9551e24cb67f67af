"""The switches inside a Hamiltonian, each written once for the exact and the smoothed model alike."""

import casadi as ca

from lotraj.control.layout import VARIABLES, Param
from lotraj.control.terms import FIRST_EXTRA


class Gates:
    """Collects the switching functions. Each gets a mode, a parameter that the integrator sets by its sign."""

    def __init__(self, p: ca.SX, smooth: bool) -> None:
        self.p, self.smooth = p, smooth
        self.functions: list[ca.SX] = []

    def mode(self, s: ca.SX) -> ca.SX:
        """1 where `s` is positive, else 0."""
        self.functions.append(self.settled(s))
        return self.p[Param.ON + len(self.functions) - 1]

    def gate(self, s: ca.SX) -> tuple[ca.SX, ca.SX]:
        """max(s, 0), and the share of the time for which the gate is open."""
        if not self.smooth:
            mode = self.mode(s)
            return mode * s, mode
        root = ca.sqrt(s**2 + self.p[Param.SMOOTHING] ** 2)
        return (s + root) / 2, (1 + s / root) / 2

    def settled(self, expression: ca.SX) -> ca.SX:
        """With each mode so far replaced by the sign of its function."""
        for j, s in enumerate(self.functions):
            expression = ca.substitute(expression, self.p[Param.ON + j], s > 0)
        return expression

    def by_last(self, expression: ca.SX) -> ca.SX:
        """With the last mode in the place of the first, and the others settled."""
        *others, last = (self.p[Param.ON + j] for j in range(len(self.functions)))
        signs = (s > 0 for s in self.functions[:-1])
        return ca.substitute(expression, ca.vertcat(*others, last), ca.vertcat(*signs, self.p[Param.ON]))


def extra(p: ca.SX, variable: int, count: int = 1) -> ca.SX:
    """The parameters that copy variables of `Extra`."""
    first = FIRST_EXTRA + variable - VARIABLES
    return p[first : first + count]
