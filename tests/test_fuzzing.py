"""A short, seeded run of `fuzz.py` on each reader."""

import os
import subprocess
import sys

import pytest
from support import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
@pytest.mark.parametrize(
    ("reader", "count"), [("mission", 300), ("quantity", 500), ("formula", 500), ("catalogue", 300), ("result", 60)]
)
def test_every_input_is_read_or_refused(reader, count):
    command = [sys.executable, ROOT / "tests/fuzz.py", reader, "0", str(count)]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    outcome = subprocess.run(command, env=env, capture_output=True, text=True, timeout=600)
    assert (outcome.returncode, outcome.stdout) == (0, ""), outcome.stderr
