"""The exceptions and warnings that ssakit raises.

Each exception is an `SSAError` and also the built-in exception of its kind, so either catches it.
Each warning is an `SSAWarning`, so one filter can silence them all or make them errors.

Examples
--------
>>> import ssakit
>>> try:
...     ssakit.SSA([1.0, 3.0, 2.0, 4.0], window=10)
... except ssakit.errors.InputError as error:
...     print(isinstance(error, ValueError))
True
"""

__all__ = [
    "ConvergenceError",
    "ConvergenceWarning",
    "ExplosiveForecastWarning",
    "InputError",
    "InputTypeError",
    "MissingDependencyError",
    "NoRecurrenceError",
    "SSAError",
    "SSAWarning",
    "SlowSearchWarning",
    "TooLargeError",
]


class SSAError(Exception):
    """The base of every exception of ssakit's own."""


class InputError(SSAError, ValueError):
    """A `ValueError` for a value that cannot be used. The message gives the cause and the fix."""


class InputTypeError(SSAError, TypeError):
    """A `TypeError` for an argument of the wrong type."""


class NoRecurrenceError(InputError):
    """An `InputError` for components that define no linear recurrence, and so no forecast."""


class TooLargeError(InputError):
    """An `InputError` for a request that cannot fit in memory or would run for days."""


class ConvergenceError(SSAError, ValueError):
    """A `ValueError` for a solver that did not reach its tolerance on this input."""


class MissingDependencyError(SSAError, ImportError):
    """An `ImportError` for an optional package that is absent. The message says what to install."""


class SSAWarning(UserWarning):
    """A `UserWarning` about a doubtful result or request, and the base of the other warnings."""


class ExplosiveForecastWarning(SSAWarning):
    """A forecast runs far outside the range of the data."""


class ConvergenceWarning(SSAWarning):
    """An iteration stopped at its limit, before it met its tolerance."""


class SlowSearchWarning(SSAWarning):
    """A search that is about to start will take over a minute. The message says how to cut that."""
