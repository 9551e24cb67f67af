"""The library of the shooting core's kernels."""

from lotraj.control.layout import Law
from lotraj.control.symbolic.averaging import averaged_kernels
from lotraj.control.symbolic.dynamics import full_kernels
from lotraj.control.symbolic.ends import end_kernels, turning_kernel
from lotraj.numerics.native.emit import compile_kernels

CONTENTS = "the equations of optimal motion"


def build() -> bytes:
    kernels = [*end_kernels(), turning_kernel()]
    for law in Law:
        kernels += [*full_kernels(law), *averaged_kernels(law)]
    return compile_kernels(kernels)
