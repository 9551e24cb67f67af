"""The functions of a formula on plain floats, under NumPy's names. A fault gives NaN, never an exception."""

import math
from collections.abc import Callable
from types import SimpleNamespace


def _quiet(function: Callable[..., float]) -> Callable[..., float]:
    def call(*arguments: float) -> float:
        try:
            return math.nan if any(map(math.isnan, arguments)) else float(function(*arguments))
        except (ValueError, OverflowError):
            return math.nan

    return call


_OF_MATH = "sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10 sqrt fabs"

FLOATS = SimpleNamespace(
    **{name: _quiet(getattr(math, name)) for name in _OF_MATH.split()},
    power=_quiet(math.pow),
    fmin=_quiet(min),
    fmax=_quiet(max),
    sign=_quiet(lambda x: int(x > 0) - int(x < 0)),
)
