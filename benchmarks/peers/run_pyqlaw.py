"""pyqlaw's feedback law with unit weights, by RK4 in steps of 5°. Takes the problem as JSON, in units with μ = 1."""

import json
import sys

import numpy as np
import pyqlaw  # type: ignore[import-not-found]


def transfer(problem: dict) -> dict:
    start, target = (pyqlaw.kep2mee_with_a(np.array(problem[end])) for end in ("start", "target"))
    law = pyqlaw.QLaw(rpmin=problem["surface"], verbosity=0, use_sundman=True)
    law.set_problem(start, target[:5], 1.0, problem["thrust"], problem["flow"], tf_max=1e4, t_step=np.radians(5))
    law.solve()
    if law.exitcode not in (1, 2):
        sys.exit(f"pyqlaw ended with code {law.exitcode}")
    return {"time": law.times[-1], "e": float(np.hypot(*law.states[-1][1:3]))}


if __name__ == "__main__":
    print(json.dumps(transfer(json.loads(sys.argv[1]))))
