"""An earlier release in a process of its own, to be timed in turns with this one.

Install it in another environment, and name that environment's Python in SSAKIT_RELEASE.
"""

import contextlib
import os
import pickle
import subprocess
from collections.abc import Callable, Iterator
from typing import Any

PYTHON = os.environ.get("SSAKIT_RELEASE")

_SERVER = """
import pickle, sys
requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
import ssakit
while requests.peek(1):
    expression, names = pickle.load(requests)
    pickle.dump(eval(expression, {"ssakit": ssakit, **names}), answers)
    answers.flush()
"""


@contextlib.contextmanager
def running() -> Iterator[Callable[..., Any]]:
    """Yield `evaluate(expression, **names)`, which has the release work out the expression.

    The process stays, so a call costs only the pickling of the names and the value, which should be
    plain: numbers, lists, dicts and arrays.
    """
    assert PYTHON, "SSAKIT_RELEASE is not set"
    # Isolated, or PYTHONPATH could hand it this tree's package.
    command = [PYTHON, "-I", "-c", _SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def evaluate(expression: str, **names: Any) -> Any:
            pickle.dump((expression, names), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)

        try:
            evaluate("None")  # The imports are not to be timed.
            yield evaluate
        finally:
            process.kill()
