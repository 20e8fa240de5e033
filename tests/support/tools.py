"""The programs that the system tests run. `make system-test` installs those from tools.txt."""

import os
import subprocess

from tests.support.service import ROOT

SPECIFICATION = ROOT / "openapi" / "openapi.json"
_PATH = os.pathsep.join([str(ROOT / ".venv" / "tools" / "bin"), os.environ["PATH"]])


def tool(*command, cwd=ROOT, fails=False):
    """Run a program, and return what it printed."""
    environment = os.environ | {"PATH": _PATH, "PYTHONWARNINGS": "", "PYTHONPATH": str(cwd)}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert bool(done.returncode) == fails, done.stdout[-20_000:] + done.stderr[-5000:]
    return done.stdout
