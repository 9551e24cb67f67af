"""Emitted machine code against CasADi's own evaluation of the same expressions."""

import casadi as ca
import numpy as np
import pytest

from lotraj.control.layout import Law, Param, Y
from lotraj.control.symbolic.averaging import averaged_kernels
from lotraj.control.symbolic.dynamics import full_kernels
from lotraj.numerics.fields import Field, gauss_nodes, summed
from lotraj.numerics.library import Library
from lotraj.numerics.native.emit import Kernel, compile_kernels

X, STATE, PARAMETER = ca.SX.sym("x"), ca.SX.sym("y", 2), ca.SX.sym("p")
A, B = ca.vertsplit(STATE)
EVERY_OPERATION = ca.vertcat(
    *(A + B, A - PARAMETER, A * B, A / B, X / A, 1 / A, -A, 2 * A, A**2, A**2.5, A**B, A**-3),
    *(ca.sqrt(A), ca.sin(A * X), ca.cos(B), ca.exp(A), ca.log(B), ca.atan2(A, -B)),
    *(ca.if_else(A < B, A * B, PARAMETER), A <= B, A == B, A != B, 3.0, X, ca.SX(1, 1)),
)


def by_casadi(kernel, x, y, p, node=()):
    """Rows of a value and its dual parts, from the whole Jacobian rather than from a directional derivative."""
    inputs = ca.vertcat(kernel.y, kernel.p)
    outputs = [kernel.out + kernel.correction, ca.jacobian(kernel.out, inputs)]
    function = ca.Function("f", [kernel.x, kernel.node, inputs], outputs)
    duals = np.vstack([y, p])
    value, jacobian = (out.full() for out in function(x, node, duals[:, 0]))
    parts = jacobian @ duals[:, 1:]
    parts[len(parts) if kernel.differentiated is None else kernel.differentiated :] = 0
    return np.hstack([value, parts])


def check(kernel, x, y, p):
    library, nodes = Library(compile_kernels([kernel])), gauss_nodes(5)
    if kernel.node.numel():
        field = summed(library.address(kernel.name), nodes)
        expected = sum(by_casadi(kernel, x, y, p, node) for node in nodes)
    else:
        field, expected = Field(library.address(kernel.name)), by_casadi(kernel, x, y, p)
    found = field(x, y.ravel(), p.ravel(), expected.size).reshape(expected.shape)
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-12)


@pytest.mark.parametrize("lanes", [0, 1, 3, 8, 16])
@pytest.mark.parametrize("values", [(0.4, 1.7), (1.7, 0.4), (0.9, 0.9)])
def test_every_operation(lanes, values):
    duals = np.random.default_rng(1).uniform(-1, 1, (3, 1 + lanes))
    duals[:2, 0] = values
    check(Kernel("every", X, STATE, PARAMETER, EVERY_OPERATION, lanes), 0.3, duals[:2], duals[2:])


@pytest.mark.parametrize("kernels", [full_kernels, averaged_kernels])
@pytest.mark.parametrize("law", [Law.POWER_LIMITED, Law.SMOOTHED, Law.SWITCHED])
def test_equations_of_optimal_motion(kernels, law):
    random = np.random.default_rng(2)
    for kernel in kernels(law):
        y, p = (random.uniform(0.1, 0.3, (symbols.numel(), 1 + kernel.lanes)) for symbols in (kernel.y, kernel.p))
        y[[Y.P, Y.PSI_SPENT], 0], p[[Param.ON, Param.ARC_END], 0] = (1.1, -0.8), (1.0, 4.0)
        check(kernel, 0.7, y, p)


def test_an_unknown_operation_is_refused_with_the_kernel_name():
    with pytest.raises(NotImplementedError, match="exotic"):
        compile_kernels([Kernel("exotic", X, STATE, PARAMETER, ca.erfinv(A))])
