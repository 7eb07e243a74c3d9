"""The exceptions and warnings that ssakit raises."""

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
    "TooLargeError",
]


class SSAError(Exception):
    """The base of every exception of ssakit's own."""


class InputError(SSAError, ValueError):
    """A value that cannot be used. The message gives the valid range and the fix."""


class InputTypeError(SSAError, TypeError):
    """An argument of the wrong type."""


class NoRecurrenceError(InputError):
    """The chosen components define no linear recurrence, so they have no forecast."""


class TooLargeError(InputError):
    """A request that cannot fit in memory or would run for days."""


class ConvergenceError(SSAError, ValueError):
    """A solver did not reach its tolerance on this input."""


class MissingDependencyError(SSAError, ImportError):
    """An optional package is needed. The message says what to install."""


class SSAWarning(UserWarning):
    """The base of every warning about a doubtful result."""


class ExplosiveForecastWarning(SSAWarning):
    """A forecast runs far outside the range of the data."""


class ConvergenceWarning(SSAWarning):
    """An iteration stopped at its limit, before it met its tolerance."""
