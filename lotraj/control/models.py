"""The compiled equations of motion, full and averaged, ready for the integrator."""

import functools
import json
from dataclasses import asdict, dataclass, replace

import numpy as np

from lotraj.astro.forces.surroundings import Surroundings
from lotraj.control.layout import Law, Param, Seen
from lotraj.control.terms import PLAIN, Terms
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
    terms: Terms = PLAIN

    def refined(self) -> "Model":
        """With enough nodes for the averaged forces to be an answer, and not only a guess."""
        return replace(self, force_nodes=max(64, 2 * self.forces.forces.degree + 8)) if self.forces else self

    @property
    def is_pulled(self) -> bool:
        """The surroundings may be there for the Sun's light alone."""
        return self.forces is not None and self.forces.forces.pull

    def system(self, steady: bool = False) -> System:
        """A `steady` one is for long flights of the full model. It has H as one more state."""
        if not self.averaged:
            rates = self._full(f"{'steady' if steady else 'full'}_{self.law.value}", LANES)
            switches = self.terms.switches(self.law)
            switching = self._full("full_switching", LANES) if switches else None
            jump = self._full("steady_jump" if steady else "jump", LANES) if self.terms.eclipses else None
            return System(rates, LANES, switching, switches, Param.ON, jump, Param.ARC_START)
        rates, once, length = self._averaged_engine(), uniform_nodes(1), self.terms.size * (1 + LANES)
        if self.terms.floor:
            rates = added(Field(self._code("averaged_floor")), rates, once, length)
        if self.forces and self.terms.eclipses:
            lost = summed(self._code("averaged_shadow"), gauss_nodes(10, panels=1 + self.nodes // 100))
            shadow = over_arcs(
                lost, Field(self._code("averaged_edge")), self.terms.first_knot, LANES, Param.ON, Param.ARC_START
            )
            rates = added(rates, self.forces.around(shadow, kernel("locate_mean", True), LANES, False), once, length)
        if self.forces and self.is_pulled:
            node = self.forces.around(kernel("averaged_forces", True), kernel("locate_node", True), LANES, False, 3)
            rates = added(rates, node, uniform_nodes(self.force_nodes), length)
        return System(rates, LANES)

    def end(self, name: str) -> Field:
        """The kernel "launch" or "arrive"."""
        return kernel(name) if self.terms.motion == "orbit" else Field(self._code(name))

    def rates(self, x: Array, y: Array, p: Array) -> Array:
        """The rates of the rows of `y`, per unit of the independent variable `x`."""
        y, p = (np.pad(a[..., None], ((0, 0), (0, 0), (0, LANES))).reshape(len(a), -1) for a in (y, p))
        return self.system().rates(x[:, None], y, p, self.terms.size * (1 + LANES))[:, :: 1 + LANES]

    def observe(self, longitudes: Array, y: Array, p: Array) -> Array:
        """`layout.Seen` of the full model at each longitude. `y` and `p` are one for all, or have a row for each."""
        return self._full(f"observe_{self.law.value}", 0)(longitudes[:, None], y, p, len(Seen))

    def hamiltonian(self, longitude: Array, y: Array, p: Array) -> Array:
        """H of the full model. Arguments and result are dual: a value, then any number of derivatives, in each row."""
        duals = np.vstack([y, p])
        duals[len(y) + Param.ARC_START] = longitude
        field, out = self._full(f"hamiltonian_{self.law.value}", LANES), np.empty(len(longitude))
        for first in range(1, max(len(out), 2), LANES):
            part = duals[:, first : first + LANES]
            lanes = np.hstack([duals[:, :1], part, np.zeros((len(duals), LANES - part.shape[1]))])
            found = field(longitude[:1], lanes[: len(y)].ravel(), lanes[len(y) :].ravel(), 1 + LANES)
            out[0], out[first : first + LANES] = found[0], found[1 : 1 + part.shape[1]]
        return out

    def _code(self, name: str) -> int:
        is_averaged = name.startswith("averaged")
        pulled = self.is_pulled and not is_averaged
        if not self.terms:
            return _address(name, pulled)
        part = "averaged" if is_averaged else "observe" if name.startswith("observe") else "full"
        return _extended_address(name, part if self.terms.motion == "orbit" else "", self.law, pulled, self.terms)

    def _full(self, name: str, lanes: int) -> Field:
        field = Field(self._code(name))
        if self.forces is None or not (self.is_pulled or self.terms.eclipses):
            return field
        return self.forces.around(field, kernel("locate" if lanes else "locate_plain", True), lanes, self.tesserals)

    def _averaged_engine(self) -> Field:
        terms, own = self.terms, self if self.terms.failures else Model(self.law)
        code = own._code(f"averaged_{self.law.value}")
        if terms.cuts_arcs(self.law):
            integrand, switching = summed(code, gauss_nodes(self.nodes)), Field(own._code("averaged_switching"))
            return over_arcs(integrand, switching, terms.first_knot, LANES, Param.ON, Param.ARC_START)
        is_polynomial = self.law is Law.POWER_LIMITED and not terms.failures
        return summed(code, uniform_nodes(POWER_LIMITED_NODES if is_polynomial else self.nodes))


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


@functools.cache
def _extended_address(name: str, part: str, law: Law, pulled: bool, terms: Terms) -> int:
    options = part, law.value, "forces" if pulled else "", json.dumps(asdict(terms))
    return load_library("lotraj.control.symbolic.extended", *options).address(name)
