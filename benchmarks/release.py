"""The release, installed from git into an environment of its own, and code timed in either."""

import json
import subprocess
import sys
import venv
from importlib.metadata import version
from pathlib import Path

COMMIT = "4b39ae7"
ROOT = Path(__file__).parents[1]
# Both sides get the same versions of what does the work.
_LIBRARIES = ("numba", "numpy", "scipy", "pandas", "pyomo", "highspy")

_SERVER = """
import gc, json, sys, time, warnings
import mmopt
warnings.simplefilter("ignore")
for line in sys.stdin:
    setup, work = json.loads(line)
    exec(setup)
    gc.collect()
    started = time.perf_counter()
    value = eval(work)
    print(json.dumps([time.perf_counter() - started, value]), flush=True)
"""


def install(folder):
    """Returns the environment's Python."""
    source, python = folder / "source", folder / "env/bin/python"
    subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, source], check=True)
    subprocess.run(["git", "-C", source, "checkout", "-q", COMMIT], check=True)
    venv.create(folder / "env")
    pins = [f"{name}=={version(name)}" for name in _LIBRARIES]
    pip = [sys.executable, "-m", "pip", "--python", python]
    subprocess.run([*pip, "install", "-q", "--no-compile", source, *pins], check=True)
    return python


class Interpreter:
    """A process that stays warm between runs."""

    def __init__(self, python, folder):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen([python, "-c", _SERVER], cwd=folder, text=True, **pipes)

    def run(self, setup, work):
        """The seconds that the expression `work` takes after the statements `setup`; its value."""
        print(json.dumps([setup, work]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def close(self):
        self._process.communicate()
