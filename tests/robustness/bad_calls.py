"""Replaces each argument of each public call by bad values, and prints what goes wrong.

It runs as a program, so that it can cap its own memory and an abort shows as a failure.
"""

import inspect
import resource
import signal
import sys
import warnings

import numpy as np

from public_calls import CALLS, PLOTS, call, function
from ssakit.errors import SSAError, SSAWarning

MEMORY_CAP = 6 * 2**30
CPU_SECONDS_CAP = 20
BAD_VALUES = {
    **{repr(v): v for v in (None, "text", b"bytes", True, -1, 0, 2.5, 1j, np.nan, np.inf)},
    **{repr(v): v for v in (10**9, 10**12, 2**63, -(2**63), 10**30, 1e308)},
    **{repr(v): v for v in ([], {}, [1.0], [None, None], [10**11], [[1, 2], [3]], {"a": "b"})},
    "an object": object(),
    "a long range": range(10**11),
    "a cube": np.ones((3, 3, 3)),
    "a constant": np.ones(48),
    "huge values": 1.7e308 * np.cos(np.arange(48.0) ** 2),
    "tiny values": 5e-324 * np.arange(48.0),
    "all missing": np.full(48, np.nan),
    "an endless view": np.broadcast_to(1.0, 10**12),
}


class Hang(BaseException):
    pass


def stop(*_):
    raise Hang


def fault(name, argument, value):
    """What is wrong with the outcome: anything but a result or an error of our own class."""
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS_CAP)
    try:
        result = call(name, **{argument: value})
        if name in PLOTS:
            return sys.modules["matplotlib.pyplot"].close("all")
        repr(result)
        values = getattr(result, "mean", result) if hasattr(result, "to_frame") else result
        if name == "rolling_reconstruct":  # It promises NaN for the first window.
            values = np.asarray(result)[9:]
        if isinstance(values, float | np.ndarray) and np.isnan(values).any():
            return "a silent NaN"
    except (SSAError, SSAWarning):
        pass
    except BaseException as error:
        return repr(error)[:200]
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return None


def main(names):
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    signal.signal(signal.SIGPROF, stop)
    warnings.simplefilter("error")
    for name in names:
        print(f"calling {name}", file=sys.stderr, flush=True)
        call(name)
        for argument in inspect.signature(function(name)).parameters:
            for label, value in BAD_VALUES.items():
                if found := fault(name, argument, value):
                    print(f"{name}({argument}={label}): {found}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CALLS | PLOTS)
