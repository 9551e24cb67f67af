"""Integration of compiled fields with DOP853, with exact switches and exact derivatives of the result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotraj.numerics.abi import BLOCK, DENSE_TERMS, WORK_VECTORS, Job, Status, Step
from lotraj.numerics.fields import Array, Field, address_of, aligned_zeros, loop

_HEAD = len(Step)
_NO_RESULTS = (0,) * (len(Job) - Job.STEPS)


class IntegrationError(ArithmeticError):
    """The integration left the domain of its equations, or took too many steps. `path` is what was traced of it."""

    def __init__(self, reason: str, steps: int = 0, path: "Path | None" = None) -> None:
        super().__init__(reason)
        self.steps, self.path = steps, path


@dataclass(frozen=True)
class System:
    """y′ = rates(x, y, p), where parameter `first_mode + j` is 1 while switching function j is positive, else 0.

    `switching` gives those functions, then their slopes along the flow. There are no more of them than states.
    Where the first changes sign, `jump` gives the new state. It finds x, with dual parts, in parameter `jump_place`.
    """

    rates: Field
    lanes: int = 0
    switching: Field | None = None
    switches: int = 0
    first_mode: int = 0
    jump: Field | None = None
    jump_place: int = 0


@dataclass(frozen=True)
class Accuracy:
    relative: Array | float
    absolute: Array | float
    longest_step: float = np.inf
    max_steps: int = 100_000
    corners: tuple[float, ...] = ()
    """Places at which the rates are not smooth, so that a step should end there."""


@dataclass(frozen=True)
class Path:
    """A whole trajectory, as the interpolants of the integrator's steps. A switch always ends a step."""

    steps: Array

    @classmethod
    def at_rest(cls, x: float, y: Array) -> "Path":
        """A path of no length."""
        return cls(np.concatenate([[x, x, 1.0, 0.0, 0.0], y, np.zeros((DENSE_TERMS - 1) * len(y))])[None])

    @property
    def breaks(self) -> Array:
        return np.append(self.steps[:, Step.START], self.steps[-1, Step.END])

    @property
    def modes(self) -> NDArray[np.int64]:
        """For each step, the modes as the bits of an integer."""
        return self.steps[:, Step.MODES].astype(np.int64)

    def of_first(self, count: int) -> "Path":
        """Without the later states."""
        terms = self.steps[:, _HEAD:].reshape(len(self.steps), DENSE_TERMS, -1)[..., :count]
        return Path(np.hstack([self.steps[:, :_HEAD], terms.reshape(len(terms), -1)]))

    def step_at(self, x: Array) -> NDArray[np.int64]:
        return np.maximum(np.searchsorted(self.steps[:, Step.START], x, side="right") - 1, 0)

    def __call__(self, x: Array, step: NDArray[np.int64] | None = None) -> Array:
        """The states at `x`, one a row. At a break, `step` says which side is meant."""
        x, record = np.array(x, dtype=float), np.require(self.steps, float, ["C", "W"])
        # Indexing checks the steps, which the loop would take on trust.
        steps = self.step_at(x) if step is None else np.arange(len(record))[np.broadcast_to(step, x.shape)]
        out = np.empty((len(x), (record.shape[1] - _HEAD) // DENSE_TERMS))
        job = np.array(out.shape, dtype=np.int64)
        loop("sample_path", 5)(*map(address_of, (job, steps, x, record, out)))
        return out


class Arrival(NamedTuple):
    y: Array
    derivatives: Array
    """Of `y`, a column for each direction given, at a fixed end."""
    rates: Array
    steps: int
    switches: int


def propagate(
    system: System, span: tuple[float, float], y: Array, p: Array, accuracy: Accuracy, directions: Array
) -> Arrival:
    """Integrate with derivatives. Each column of `directions` is a change of y, then of p, then of the start."""
    size, count = len(y), directions.shape[1]
    derivatives, steps = np.empty((size, count)), 0
    for first in range(0, max(count, 1), max(system.lanes, 1)):
        part = directions[:, first : first + system.lanes]
        duals = np.zeros((len(directions), 1 + system.lanes))
        duals[:size, 0], duals[size:-1, 0], duals[:, 1 : 1 + part.shape[1]] = y, p, part
        job, work, _ = _run(system, span, duals[:size], duals[None, size:-1], duals[-1, 1:], accuracy, 0)
        derivatives[:, first : first + part.shape[1]] = duals[:size, 1 : 1 + part.shape[1]]
        steps += int(job[Job.STEPS])
    rates = work[: size * (1 + system.lanes) : 1 + system.lanes]
    return Arrival(duals[:size, 0], derivatives, rates, steps, int(job[Job.SWITCHED]))


def trace(system: System, breaks: Array, y: Array, table: Array, accuracy: Accuracy) -> Path:
    """Integrate and keep the whole path. Each piece between two `breaks` takes its parameters from a row of `table`."""
    # Rows that stay unused are never touched, and so take no memory.
    capacity = 4 * len(breaks) + 1000 + int(10 * (breaks[-1] - breaks[0]) / accuracy.longest_step)
    while True:  # Bounded, as the capacity soon passes the limit on steps.
        duals, parameters = np.zeros((len(y), 1 + system.lanes)), np.zeros((*table.shape, 1 + system.lanes))
        duals[:, 0], parameters[..., 0] = y, table
        job, _, record = _run(system, breaks, duals, parameters, np.zeros(system.lanes), accuracy, capacity)
        if record is not None:
            return Path(record[: job[Job.RECORDED]])
        capacity *= 4


def _run(
    system: System, breaks: ArrayLike, y: Array, table: Array, moved: Array, accuracy: Accuracy, capacity: int
) -> tuple[NDArray[np.int64], Array, Array | None]:
    """Integrate `y` in place. The record that is returned is None if it was too small."""
    breaks = np.array(breaks, dtype=float)
    if not breaks[0] < breaks[-1] < np.inf:
        raise IntegrationError("the interval is empty")
    if accuracy.corners:
        finer = np.union1d(breaks, np.clip(accuracy.corners, breaks[0], breaks[-1]))
        breaks, table = finer, table[np.searchsorted(breaks, finer[:-1], side="right") - 1]
    size, stride = y.shape
    switching, jump = (field.address if field else 0 for field in (system.switching, system.jump))
    sizes = size, stride, table.shape[1], len(table), accuracy.max_steps, capacity
    words = system.rates.address, switching, system.switches, system.first_mode, *sizes, jump, system.jump_place
    job = np.array(words + _NO_RESULTS, dtype=np.int64)
    limits = np.empty(2 * size + stride)
    limits[0], limits[1 + 2 * size :] = accuracy.longest_step, moved
    limits[1 : 1 + size], limits[1 + size : 1 + 2 * size] = accuracy.relative, accuracy.absolute
    work = aligned_zeros(WORK_VECTORS * -(-size * stride // BLOCK) * BLOCK)
    record = np.empty((capacity, _HEAD + DENSE_TERMS * size))
    status = loop("integrate", 7)(*map(address_of, (job, breaks, y, table, limits, work, record)))
    if status == Status.RECORD_FULL:
        return job, work, None
    if status != Status.DONE:
        flown = Path(record[: job[Job.RECORDED]]) if job[Job.RECORDED] else None
        raise IntegrationError(Status(status).name.lower().replace("_", " "), int(job[Job.STEPS]), flown)
    return job, work, record
