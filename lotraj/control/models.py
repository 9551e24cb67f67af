"""The compiled equations of motion, full and averaged, ready for the integrator."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from lotraj.astro.forces.surroundings import Surroundings
from lotraj.control.layout import Law, Param, Seen, Y
from lotraj.numerics.abi import LANES
from lotraj.numerics.fields import Array, Field, added, gauss_nodes, over_arcs, summed, uniform_nodes
from lotraj.numerics.library import load_library
from lotraj.numerics.ode import System

POWER_LIMITED_NODES = 8
"""The power-limited integrand is a trigonometric polynomial, which this many nodes average exactly."""


@dataclass(frozen=True)
class Model:
    law: Law
    averaged: bool = False
    nodes: int = 48
    """Of the averaged engine's quadrature: per revolution, or per arc where the engine switches."""
    forces: Surroundings | None = None
    tesserals: bool = False
    """The averaged model never has them: with the Earth held still for a revolution, they would cause a false drift."""
    force_nodes: int = 32

    def refined(self) -> "Model":
        """With enough nodes for the averaged forces to be an answer, and not only a guess."""
        return replace(self, force_nodes=max(64, 2 * self.forces.forces.degree + 8)) if self.forces else self

    def system(self) -> System:
        if not self.averaged:
            rates = self._full(f"full_{self._engine}", LANES)
            if self.law is Law.SWITCHED:
                return System(rates, LANES, self._full("full_switching", LANES), 1, Param.ON)
            return System(rates, LANES)
        rates = self._averaged_engine()
        if self.forces:
            node = self.forces.around(kernel("averaged_forces", True), kernel("locate_node", True), LANES, False, 3)
            rates = added(rates, node, uniform_nodes(self.force_nodes), len(Y) * (1 + LANES))
        return System(rates, LANES)

    def rates(self, x: Array, y: Array, p: Array) -> Array:
        """The rates of the rows of `y`, per unit of the independent variable `x`."""
        y, p = (np.pad(a[..., None], ((0, 0), (0, 0), (0, LANES))).reshape(len(a), -1) for a in (y, p))
        return self.system().rates(x[:, None], y, p, len(Y) * (1 + LANES))[:, :: 1 + LANES]

    def observe(self, longitudes: Array, y: Array, p: Array) -> Array:
        """`layout.Seen` of the full model at each longitude. `y` and `p` are one for all, or have a row for each."""
        return self._full(f"observe_{self._engine}", 0)(longitudes[:, None], y, p, len(Seen))

    def hamiltonian(self, longitude: Array, y: Array, p: Array) -> Array:
        """H of the full model. Arguments and result are dual: a value, then any number of derivatives, in each row."""
        duals = np.vstack([y, p])
        duals[len(Y) + Param.ARC_START] = longitude
        if self.law is Law.SWITCHED:
            duals[len(Y) + Param.ON, 0] = self.observe(longitude[:1], y[:, 0], p[:, 0])[0, Seen.SWITCHING] > 0
        field, out = self._full(f"hamiltonian_{self._engine}", LANES), np.empty(len(longitude))
        for first in range(1, len(out), LANES):
            part = duals[:, first : first + LANES]
            lanes = np.hstack([duals[:, :1], part, np.zeros((len(duals), LANES - part.shape[1]))])
            found = field(longitude[:1], lanes[: len(Y)].ravel(), lanes[len(Y) :].ravel(), 1 + LANES)
            out[0], out[first : first + LANES] = found[0], found[1 : 1 + part.shape[1]]
        return out

    def _full(self, name: str, lanes: int) -> Field:
        if self.forces is None:
            return kernel(name)
        locator = kernel("locate" if lanes else "locate_plain", True)
        return self.forces.around(kernel(name, True), locator, lanes, self.tesserals)

    def _averaged_engine(self) -> Field:
        code = _address(f"averaged_{self._engine}", False)
        if self.law is Law.SWITCHED:
            integrand = summed(code, gauss_nodes(self.nodes))
            return over_arcs(integrand, kernel("averaged_switching"), len(Y), LANES, Param.ON, Param.ARC_START)
        return summed(code, uniform_nodes(POWER_LIMITED_NODES if self.law is Law.POWER_LIMITED else self.nodes))

    @property
    def _engine(self) -> str:
        return (Law.SWITCHED if self.law is Law.ALWAYS_ON else self.law).value


def turn(axes: Array, elements: Array, costates: Array) -> tuple[Array, Array]:
    """Rows of p, ex, ey, ix, iy, L and of their costates, in the axes that are the rows of `axes`."""
    both = kernel("turn")(axes.ravel(), elements, costates, 12)
    return both[..., :6], both[..., 6:]


@functools.cache
def kernel(name: str, perturbed: bool = False) -> Field:
    return Field(_address(name, perturbed))


@functools.cache
def _address(name: str, perturbed: bool) -> int:
    return load_library("lotraj.control.symbolic." + ("perturbed" if perturbed else "kernels")).address(name)
