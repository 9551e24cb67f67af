"""The rules of a custom system: its sizes, its names, the domain of its formulas, and its controllability."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lotraj.astro.rotations import Array
from lotraj.mission.findings import Findings, Key
from lotraj.mission.formula_fields import check_names
from lotraj.mission.limits import MAX_STEERING_STATES
from lotraj.mission.steering.keys import MODEL_KEYS, Days, SteeringKeys
from lotraj.mission.steering.model import Custom
from lotraj.numerics.formula import Formula, parse

UNCONTROLLABLE_REMEDY = "Check A and B. The method steers by these alone, so move the linear terms of F into A."
_OWN_KEYS = [(name,) for name in MODEL_KEYS["custom"].split()]


def resolve_custom(keys: SteeringKeys, findings: Findings) -> Custom | None:
    """None if it finds a fault."""
    if isinstance(keys.duration, Days):
        findings.add(("duration",), "a custom system has its own unit of time. Write the duration without a unit.")
    if not findings.trusts(*_OWN_KEYS) or not _sizes_agree(keys, findings):
        return None
    assert keys.a and keys.b and keys.initial_state and keys.target_state
    system = Custom(
        names=tuple(keys.states or (f"x{index + 1}" for index in range(len(keys.a)))),
        controls=tuple(keys.controls or (f"u{index + 1}" for index in range(len(keys.b[0])))),
        parameters=tuple(sorted((keys.parameters or {}).items())),
        a=tuple(map(tuple, keys.a)),
        b=tuple(map(tuple, keys.b)),
        f=tuple(keys.f or [parse("0")] * len(keys.a)),
        initial_state=tuple(keys.initial_state),
        target_state=tuple(keys.target_state),
    )
    _check_names(system, findings)
    if keys.duration and findings.trusts(*_OWN_KEYS, ("duration",)):
        _check_values(system, keys.duration, findings)
    return system


def custom_document(system: Custom) -> dict[str, Any]:
    return {
        "states": list(system.names),
        "controls": list(system.controls),
        "parameters": dict(system.parameters),
        "a": [list(map(_written, row)) for row in system.a],
        "b": [list(map(_written, row)) for row in system.b],
        "f": list(map(_written, system.f)),
        "initial_state": list(system.initial_state),
        "target_state": list(system.target_state),
    }


def first_undefined(system: Custom, times: Array, states: Array | None) -> tuple[Key, float] | None:
    """A formula that is not finite at one of `times`, and that time: of F at these states, or else of A and B."""
    values: dict[str, Any] = {"t": times, **dict(system.parameters)}
    values |= {} if states is None else dict(zip(system.names, states.T, strict=True))
    with np.errstate(all="ignore"):
        for key, formula in _formulas(system):
            if (key[0] == "f") == (states is not None):
                is_finite = np.broadcast_to(np.isfinite(formula.evaluate(values, np)), times.shape)
                if not is_finite.all():
                    return key, float(times[~is_finite][0])
    return None


def varies_in_time(system: Custom) -> bool:
    """Whether A or B does."""
    return any("t" in formula.names for key, formula in _formulas(system) if key[0] != "f")


def _written(formula: Formula) -> float | str:
    try:
        return formula.text if formula.names else float(formula.text)
    except ValueError:
        return formula.text


def _formulas(system: Custom) -> Iterator[tuple[Key, Formula]]:
    for name, rows in (("a", system.a), ("b", system.b)):
        for i, row in enumerate(rows):
            yield from (((name, str(i), str(j)), formula) for j, formula in enumerate(row))
    yield from ((("f", str(i)), formula) for i, formula in enumerate(system.f))


def _sizes_agree(keys: SteeringKeys, findings: Findings) -> bool:
    a, b = keys.a or [], keys.b or []
    size, inputs = len(a), len(b[0]) if b else 0
    for name, count, what in (("a", size, "rows, one for each state"), ("b", inputs, "columns, one for each control")):
        if not 1 <= count <= MAX_STEERING_STATES:
            findings.add((name,), f"has {count} {what}. Give 1 to {MAX_STEERING_STATES}.")
            return False
    for name in ("b", "f", "states", "initial_state", "target_state"):
        if (items := getattr(keys, name)) is not None and len(items) != size:
            hint = " Inside [ ], put quotes around a formula that has a comma." * (name == "f")
            findings.add((name,), f"has {len(items)} items, but A has {size} rows. Give one for each state.{hint}")
    for name, rows, width in (("a", a, size), ("b", b, inputs)):
        for index, row in enumerate(rows):
            if len(row) != width:
                findings.add((name, str(index)), f"this row has {len(row)} entries. Give it {width}.")
    if keys.controls is not None and len(keys.controls) != inputs:
        findings.add(("controls",), f"has {len(keys.controls)} names, but B has {inputs} columns. Give one for each.")
    return findings.trusts(*_OWN_KEYS)


def _check_names(system: Custom, findings: Findings) -> None:
    parameters = [name for name, _ in system.parameters]
    taken = ["t"]
    for section, names in (("states", system.names), ("controls", system.controls), ("parameters", parameters)):
        for name in names:
            if name in taken:
                findings.add((section,), f"{name} is already the name of the time, a state or a control. Rename it.")
            taken.append(name)
    for key, formula in _formulas(system):
        if ("call", "sign") in formula.steps and set(formula.names) & set(system.names):
            remedy = "If one is crossed, the result reaches the target but is not optimal: write tanh(k*x) for sign(x)."
            findings.warn(key, f"the costates take no account of a jump of sign(). {remedy}")
        if key[0] != "f" and set(formula.names) & set(system.names):
            findings.add(key, "A and B cannot depend on the states. Write the terms that do in F.")
        else:
            check_names(formula, ["t", *(system.names if key[0] == "f" else ()), *parameters], key, findings)


def _check_values(system: Custom, duration: float, findings: Findings) -> None:
    times = np.linspace(0, duration, 241)
    if fault := first_undefined(system, times, None):
        findings.add(fault[0], f"is not a finite number at t = {fault[1]:.6g}. Correct the formula.")
    elif fault := first_undefined(system, times[[0, -1]], np.array([system.start, system.end])):
        end = "target_state" if fault[1] else "initial_state"
        findings.add(fault[0], f"is not a finite number at {end}. Correct the formula, or move that end.")
    elif not varies_in_time(system):
        values = dict(system.parameters)
        a, b = (np.array([[entry.evaluate(values) for entry in row] for row in rows]) for rows in (system.a, system.b))
        if (rank := _kalman_rank(a, b)) < len(a):
            cause = f"the system is uncontrollable: the controls reach {rank} of the state's {len(a)} dimensions."
            findings.add(("b",), f"{cause} {UNCONTROLLABLE_REMEDY}")


def _kalman_rank(a: Array, b: Array) -> int:
    """Of [B, AB, A²B, …], with each vector made orthogonal to the earlier ones before A acts on it."""
    a = a / (np.abs(a).max() or 1.0)
    basis = np.empty((0, len(a)))
    waiting = [(column / np.abs(column).max(), np.abs(column) / np.abs(column).max()) for column in b.T if column.any()]
    while waiting and len(basis) < len(a):
        vector, terms = waiting.pop(0)
        # Each component is held against the terms that made it, so that the states' units hardly matter.
        rounding = 1e-12 * (terms + np.abs(basis.T) @ (np.abs(basis) @ terms))
        for _ in range(2):
            vector = vector - basis.T @ (basis @ vector)
        if (np.abs(vector) > rounding).any():
            vector = np.where(np.abs(vector) > 1e-3 * rounding, vector, 0.0) / np.abs(vector).max()
            basis = np.vstack([basis, vector / np.linalg.norm(vector)])
            waiting.append((a @ basis[-1], np.abs(a) @ np.abs(basis[-1])))
    return len(basis)
