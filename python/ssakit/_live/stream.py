"""SSA that is kept up to date."""

import threading
from typing import Any, Literal, NamedTuple

import numpy as np

from ssakit import _core
from ssakit._base import checks
from ssakit._base.frozen import Stored
from ssakit._base.warn import warn
from ssakit._inputs import Array
from ssakit._live.arrivals import count_missing, order_of, read_arrival
from ssakit._live.clock import Clock
from ssakit._results.forecast import Forecast, make_forecast, warn_if_explosive
from ssakit.errors import InputError


class Settings(NamedTuple):
    """In the order in which the core takes them."""

    window: int
    rank: int
    forget: float
    robust: bool


class OnlineSSA(Stored):
    """SSA of one series or several, which `update` keeps up to date as values arrive.

    An update costs the same however long the history is, and only the latest values are kept. With
    the default `forget` and `robust`, the stream equals `SSA` on all its points, or for several
    series `MSSA` in the horizontal layout. How the points were cut into chunks changes no bit.

    It is the one object of ssakit that changes. Threads may share it, and a pickle or a
    `copy.copy` goes on exactly as the original would.

    Parameters
    ----------
    window
        The window length L, at least 2. The time of an update grows as its cube.
    rank
        How many leading components forecast, below `window`.
    forget
        The share of its weight that the past keeps at each new point. 1 keeps all of it, and 0.999
        gives a memory of about 1,000 points. Keep that memory several windows long.
    robust
        Whether to replace a spike by its forecast, as `anomalies` does, so that it spoils neither
        the model nor the scores after it. A spike is a value that scores beyond 3.29.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import OnlineSSA
    >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
    >>> stream = OnlineSSA(window=12, rank=3)
    >>> scores = stream.update(y[:46])
    >>> score = stream.update(y[46])
    >>> stream.forecast(3).mean.round(3)
    array([ 9.5, 10. , 10.5])
    """

    def __init__(
        self, window: int, rank: int, *, forget: float = 1.0, robust: bool = False
    ) -> None:
        self._settings = Settings(
            checks.integer("window", window, 2),
            checks.integer("rank", rank),
            checks.real("forget", forget, 0, 1),
            checks.flag("robust", robust),
        )
        _core.check_stream(self._settings)
        self._stream: _core.Stream | None = None
        self._clock: Clock | None = None
        self._missing = 0
        self._lock = threading.RLock()

    def update(self, values: Any) -> Any:
        """Take in the next point or chunk, and score each value against its forecast.

        A missing value is bridged by that forecast. If the call raises or is interrupted, the
        stream stays as it was.

        Parameters
        ----------
        values
            A number, a series, or several as `MSSA` takes them. The first call fixes how many
            series there are, and the container of the forecasts. After it, one point of several
            series may be a flat row, or a dict by name. Dates must follow those before; values
            without dates take the next ones.

        Returns
        -------
        float, array, Series or DataFrame
            Each value's one-step error in robust standard deviations, in the form of `values`; an
            array for a row. It is NaN for a missing value, for the first 2 L + 15 points, and
            for a window after a gap as long as one.

        Warns
        -----
        SSAWarning
            If a value is missing. `n_missing` counts them.
        """
        with self._lock:
            arrival = read_arrival(values, self._clock.labels if self._clock else None)
            rows = arrival.rows
            if not len(rows):
                return arrival.like(rows)
            clock = self._clock or Clock(arrival.labels)
            order = order_of(arrival, clock.labels)
            missing, clock = count_missing(arrival), clock.after(arrival)
            if missing:
                # Always the same words, so that Python shows them once and remembers them once.
                warn("the stream bridges missing values with its forecasts; n_missing counts them")
            stream = self._stream or _core.Stream.start(self._settings, rows.shape[1])
            scores = stream.update((rows if order is None else rows[:, order]).ravel())
            self._stream, self._clock, self._missing = stream, clock, self._missing + missing
        scores = scores.reshape(rows.shape)
        return arrival.like(scores if order is None else scores[:, np.argsort(order)])

    def forecast(
        self, steps: int, *, method: Literal["recurrent", "vector"] = "recurrent"
    ) -> Forecast:
        """Continue each series from its latest point. The stream stays as it is.

        Parameters
        ----------
        steps
            How far ahead to go.
        method
            "recurrent" applies the linear recurrence to the reconstruction, and "vector" continues
            the lag vectors within the subspace.

        Returns
        -------
        Forecast
            In the container of the first values, and on the dates to come.

        Raises
        ------
        NoRecurrenceError
            If the leading components define no recurrence at present.

        Warns
        -----
        ExplosiveForecastWarning
            If the forecast runs far outside the range of the data.
        """
        steps = checks.integer("steps", steps)
        method = checks.choice("method", method, ("recurrent", "vector"))
        with self._lock:
            if self._stream is None or self._clock is None:
                raise InputError("the stream has no values yet: update it first")
            mean, ranges = self._stream.forecast(steps, method == "vector"), self._stream.ranges()
            clock = self._clock
        warn_if_explosive(mean, ranges, points=clock.seen)
        description = f"{method} OnlineSSA, window {self.window}, rank {self.rank}"
        return make_forecast(clock.ahead(steps), mean, description)

    @property
    def window(self) -> int:
        """The window length L."""
        return self._settings.window

    @property
    def rank(self) -> int:
        """How many leading components forecast."""
        return self._settings.rank

    @property
    def forget(self) -> float:
        """The share of its weight that the past keeps at each new point."""
        return self._settings.forget

    @property
    def robust(self) -> bool:
        """Whether spikes are replaced by their forecasts."""
        return self._settings.robust

    @property
    def n_points(self) -> int:
        """How many points of each series have come, the missing ones included."""
        return self._clock.seen if self._clock else 0

    @property
    def n_missing(self) -> int:
        """How many values were missing, over all the series."""
        return self._missing

    @property
    def singular_values(self) -> Array:
        """The norm of each component at present, in descending order.

        There are `window` of them, and fewer while the stream has fewer lag vectors.
        """
        with self._lock:
            return self._stream.singular_values() if self._stream else np.empty(0)

    @property
    def eigenvectors(self) -> Array:
        """The left vectors U at present, with `window` rows and a column for each singular value.

        Each column has unit length, and its largest entry is positive.
        """
        with self._lock:
            return self._stream.left() if self._stream else np.empty((self.window, 0))

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value}" for name, value in self._settings._asdict().items())
        count = len(self._clock.labels.names) if self._clock else 1
        several = f"{count} series of " * (count > 1)
        missing = f", {self._missing:,} missing" * (self._missing > 0)
        return f"OnlineSSA({settings}): {several}{self.n_points:,} points{missing}"

    def _stored_fields(self) -> dict[str, Any]:
        with self._lock:
            return {
                "settings": self._settings._asdict(),
                "state": self._stream and self._stream.state(),
                "clock": self._clock and self._clock._asdict(),
                "missing": self._missing,
            }

    def _restore_fields(self, fields: dict[str, Any]) -> None:
        OnlineSSA.__init__(self, **fields["settings"])
        if fields["state"] is not None:
            self._stream = _core.Stream.resume(self._settings, fields["state"])
            self._clock, self._missing = Clock(**fields["clock"]), fields["missing"]
