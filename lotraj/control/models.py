"""The compiled equations of motion, full and averaged, ready for the integrator."""

import functools
from dataclasses import dataclass

import numpy as np

from lotraj.control.layout import Law, Param, Seen, Y
from lotraj.numerics.abi import LANES
from lotraj.numerics.fields import Array, Field, gauss_nodes, over_arcs, summed, uniform_nodes
from lotraj.numerics.library import load_library
from lotraj.numerics.ode import System

POWER_LIMITED_NODES = 8
"""The power-limited integrand is a trigonometric polynomial, which this many nodes average exactly."""


@dataclass(frozen=True)
class Model:
    law: Law
    averaged: bool = False
    nodes: int = 48
    """Of the averaged model's quadrature: per revolution, or per arc where the engine switches."""

    def system(self) -> System:
        if not self.averaged:
            rates = kernel(f"full_{self._engine}")
            if self.law is Law.SWITCHED:
                return System(rates, LANES, kernel("full_switching"), 1, Param.ON)
            return System(rates, LANES)
        code = _address(f"averaged_{self._engine}")
        if self.law is Law.SWITCHED:
            integrand, switching = summed(code, gauss_nodes(self.nodes)), kernel("averaged_switching")
            return System(over_arcs(integrand, switching, len(Y), LANES, Param.ON, Param.ARC_START), LANES)
        nodes = POWER_LIMITED_NODES if self.law is Law.POWER_LIMITED else self.nodes
        return System(summed(code, uniform_nodes(nodes)), LANES)

    def rates(self, x: Array, y: Array, p: Array) -> Array:
        """The rates of the rows of `y`, per unit of the independent variable `x`."""
        duals = [np.pad(a[..., None], [(0, 0)] * a.ndim + [(0, LANES)]).reshape(*a.shape[:-1], -1) for a in (y, p)]
        return self.system().rates(x[:, None], *duals, len(Y) * (1 + LANES))[:, :: 1 + LANES]

    def observe(self, longitudes: Array, y: Array, p: Array) -> Array:
        """`layout.Seen` of the full model at each longitude. `y` and `p` are one for all, or have a row for each."""
        return kernel(f"observe_{self._engine}")(longitudes[:, None], y, p, len(Seen))

    @property
    def _engine(self) -> str:
        return (Law.SWITCHED if self.law is Law.ALWAYS_ON else self.law).value


def turn(axes: Array, elements: Array, costates: Array) -> tuple[Array, Array]:
    """Rows of p, ex, ey, ix, iy, L and of their costates, in the axes that are the rows of `axes`."""
    both = kernel("turn")(axes.ravel(), elements, costates, 12)
    return both[..., :6], both[..., 6:]


@functools.cache
def kernel(name: str) -> Field:
    return Field(_address(name))


@functools.cache
def _address(name: str) -> int:
    return load_library("lotraj.control.symbolic.kernels").address(name)
