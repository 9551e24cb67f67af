"""Optimal low-thrust transfers, with no initial guess.

>>> result = lotraj.solve(lotraj.load("mission.yaml"))
>>> result.summary["final_mass_kg"], result.trajectory["x_km"]

Only the names in `__all__` are public.
"""

from typing import TYPE_CHECKING, Any

from lotraj.errors import InputError, LotrajError, NoSolutionError
from lotraj.version import VERSION as __version__

if TYPE_CHECKING:
    from lotraj.api import Result, load, solve

__all__ = ["InputError", "LotrajError", "NoSolutionError", "Result", "__version__", "load", "solve"]


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `lotraj --help` need not wait for NumPy.
    if name in __all__:
        from lotraj import api

        return getattr(api, name)
    raise AttributeError(f"module 'lotraj' has no attribute {name!r}")
