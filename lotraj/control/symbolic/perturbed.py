"""The library of the kernels that have the force model in their Hamiltonian."""

from lotraj.control.layout import Law
from lotraj.control.symbolic.dynamics import force_kernels, full_kernels
from lotraj.numerics.native.emit import compile_kernels

CONTENTS = "the perturbed equations of optimal motion"


def build() -> bytes:
    return compile_kernels([*force_kernels(), *(kernel for law in Law for kernel in full_kernels(law, forces=True))])
