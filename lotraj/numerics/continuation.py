"""Following a solution as its problem changes: predictor, corrector and step control, through folds."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Equations, Point, Stalled, newton

ON_THE_WAY = 2e-2
"""Points on the way need only be near enough to predict the next one."""


def follow(
    equations: Equations,
    z: Array,
    change: Array | None = None,
    enough: float = 1e-5,
    steps: int = 60,
    watch: Callable[[Point, Array], None] | None = None,
) -> Point:
    """Solve at the variables `z + change`, from a solution at `z` or from a mere guess there.

    This follows f(z + s·change) = (1 − s)·f(z) from s = 0 to 1 by pseudo-arclength, in one step if it can.
    Variables beyond the end of `change` stay. `watch` sees each point on the way, with s as its last variable,
    and the tangent there.
    """
    change = np.zeros_like(z) if change is None else np.pad(change, (0, len(z) - len(change)))
    path = _Homotopy(equations)
    basis = np.vstack([equations.basis, np.zeros(equations.basis.shape[1])])
    extended = replace(equations, evaluate=path.evaluate, basis=basis, stepped=path.stepped)
    along = np.append(change, 1.0)[:, None]
    directions = np.hstack([extended.basis, along])

    point = path.evaluate(np.append(z, 0.0), directions)
    heading, length = None, 1.5
    retreat: tuple[Point, Array | None, float] | None = None
    for _ in range(steps):
        tangent = np.append(extended.tangents(point), 1.0)
        tangent /= np.linalg.norm(tangent)
        if heading is not None and tangent @ heading < 0:
            tangent = -tangent
        if watch:
            watch(point, tangent)
        to_end = (1 - point.z[-1]) / tangent[-1]
        last = abs(to_end) <= 1.2 * length and (to_end > 0 or point.z[-1] > 1)
        stride = to_end if last else length
        guess, before = path.stepped(point.z, directions @ tangent * stride), path.evaluations
        try:
            if last:
                end = newton(extended, guess, enough=enough, evaluations=12, radius=max(0.5 * abs(stride), 0.05))
                return end._replace(z=end.z[:-1])
            reached = newton(extended, guess, along, 1.0, ON_THE_WAY * min(1.0, stride), 5, 0.5 * stride)
        except ArithmeticError:
            length = 0.35 * min(abs(stride), length)
            if retreat and length < 0.1 * retreat[2]:
                # The last point may be too rough for steps this short. Mend it, or else give it up.
                try:
                    point = newton(extended, point.z, along, 1.0, ON_THE_WAY * min(1.0, length), 8, 0.2 * retreat[2])
                except ArithmeticError:
                    point, heading, length = retreat[0], retreat[1], 0.35 * retreat[2]
                retreat = None
        else:
            retreat, point = (point, heading, stride), reached
            heading, length = tangent, stride * (2.0, 2.0, 1.5, 1.0, 0.7)[path.evaluations - before - 1]
        if length < 1e-4 or point.z[-1] < -0.5:
            break
    raise Stalled(f"the continuation stalled at {100 * np.clip(point.z[-1], 0, 1):.0f} % of its way")


def converge(equations: Equations, z: Array, enough: float = 1e-5, steps: int = 30) -> Point:
    """Newton's method from a guess, and the homotopy from that guess if it stalls."""
    try:
        return newton(equations, z, enough=enough, evaluations=15)
    except Stalled:
        if not steps:
            raise
        return follow(equations, z, enough=enough, steps=steps)


class _Homotopy:
    """The function with s as one more variable. Its first evaluation fixes the residual that fades."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.fading: Array | None = None
        self.evaluations = 0

    def evaluate(self, z: Array, directions: Array) -> Point:
        self.evaluations += 1
        _, values, jacobian, kinks = self.equations.evaluate(z[:-1], directions[:-1])
        if self.fading is None:
            self.fading = np.zeros_like(values)
            self.fading[self.equations.rows] = values[self.equations.rows]
        return Point(z, values - (1 - z[-1]) * self.fading, jacobian + self.fading[:, None] * directions[-1], kinks)

    def stepped(self, z: Array, step: Array) -> Array:
        return np.append(self.equations.stepped(z[:-1], step[:-1]), z[-1] + step[-1])
