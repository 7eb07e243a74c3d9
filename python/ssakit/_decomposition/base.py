"""The methods that SSA and MSSA share."""

from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.progress import progress_bar
from ssakit._base.warn import warn
from ssakit._decomposition import arguments
from ssakit._decomposition.arguments import (
    Base,
    Color,
    Components,
    Estimator,
    Interval,
    Method,
    Noise,
    Regression,
    Selection,
    check_bootstrap,
    check_selection,
)
from ssakit._decomposition.grouping import GroupedFit
from ssakit._decomposition.roots import Roots
from ssakit._decomposition.significance import SURROGATES, Significance, starts
from ssakit._inputs import Array, Rows
from ssakit._results.display import Block
from ssakit._results.forecast import Forecast, make_forecast, warn_if_explosive
from ssakit._results.result import Shown

# A bootstrap that loses more of its replicates than this gives a doubtful interval.
_TOLERATED_FAILURES = 0.01


class Decomposition(GroupedFit, Shown):
    """The components of a trajectory matrix, and what is read from them."""

    def reconstruct(
        self,
        rank: int | None = None,
        *,
        components: Components | None = None,
        estimator: Estimator = "least-squares",
    ) -> Any:
        """The series that the chosen components add up to.

        Each value uses later points too, so features made from it leak the future.
        `rolling_reconstruct` uses the past alone.

        Parameters
        ----------
        rank, components
            How many leading components to take, or else which ones. Pass one of the two.
        estimator
            "least-squares" takes the components as they are. "minimum-variance" shrinks each by its
            share of noise. "perturbation" also corrects the vectors, and needs `kind="basic"`
            without centring.

        Returns
        -------
        array, Series or DataFrame
            In the container of the data, and on its dates.

        References
        ----------
        H. Hassani and D. Thomakos (2010), "A review on singular spectrum analysis for economic and
        financial time series".

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
        >>> SSA(y, window=24).reconstruct(components=[1, 2])[1:4].round(3)
        array([0.5  , 0.866, 1.   ])
        """
        selection = check_selection(rank, components)
        estimator = checks.choice("estimator", estimator, arguments.ESTIMATORS)
        return self._labels.past(self._fit.reconstruct(selection, estimator, self._threads))

    def significance(
        self,
        noise: Color = "red",
        surrogates: int = SURROGATES,
        seed: int = 0,
        *,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Significance:
        """Test which components are cycles that a trend plus noise would not produce.

        This is Monte Carlo SSA. The noise is fitted without the trend and the evident waves. The
        power at each component's frequency is then compared with the most that each surrogate of
        the noise has at any frequency. Cycles longer than one and a half windows count as trend,
        and are not tested. The series needs at least 12 points. One that is smoother than a random
        walk shows false cycles of long periods: test its differences instead.

        Parameters
        ----------
        noise
            "red" is AR(1) noise, with any coefficient up to a random walk's. "white" has no
            memory, so that persistence alone can pass for a slow cycle.
        surrogates
            How many series of noise to draw. The least p-value is 1 / (`surrogates` + 1). Those of
            several series keep their correlation at each date.
        seed
            Fixes the surrogates, whatever `n_jobs` is.
        n_jobs
            Threads; by default those of the decomposition.
        progress
            Whether to draw a progress bar; by default, on long runs that someone watches.

        Returns
        -------
        Significance
            A p-value for each computed component, which allows for their number.

        References
        ----------
        M. R. Allen and L. A. Smith (1996), "Monte Carlo SSA: detecting irregular oscillations in
        the presence of colored noise", Journal of Climate 9.

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> noise = np.random.default_rng(1).normal(size=240)
        >>> y = 10 + np.sin(2 * np.pi * np.arange(240) / 12) + noise
        >>> test = SSA(y, window=60).significance()
        >>> np.flatnonzero(test.pvalues <= 0.05).tolist(), test.periods[1:3].round().tolist()
        ([1, 2], [12.0, 12.0])
        """
        noise = checks.choice("noise", noise, arguments.COLORS)
        surrogates = checks.integer("surrogates", surrogates)
        test = noise, surrogates, checks.seed(seed), self._trend_period(), starts(self._labels)
        threads = self._threads if n_jobs is None else checks.threads(n_jobs)
        with progress_bar("significance", progress) as report:
            verdicts, coefficients, critical_ratio = self._fit.significance(test, threads, report)
        frequencies, trend, spectrum, ratios, pvalues = map(np.array, zip(*verdicts, strict=True))
        return Significance(
            *(pvalues, frequencies, trend, ratios, critical_ratio, np.array(coefficients)),
            *(noise, surrogates, spectrum, self._labels),
        )

    def lrr(self, rank: int | None = None, *, components: Components | None = None) -> Array:
        """The coefficients of the linear recurrence that the chosen components obey.

        Parameters
        ----------
        rank, components
            How many leading components to take, or else which ones. Pass one of the two.

        Returns
        -------
        array
            L - 1 coefficients, oldest lag first. The vertical layout has a row for each series,
            over the lags of one series after another.

        Examples
        --------
        >>> from ssakit import SSA
        >>> SSA([1, 1, 2, 3, 5, 8, 13, 21], window=3).lrr(2).round(6)
        array([1., 1.])
        """
        coefficients = self._fit.lrr(check_selection(rank, components))
        return coefficients if self.layout == "vertical" else coefficients[0]

    def esprit(
        self,
        rank: int | None = None,
        *,
        components: Components | None = None,
        method: Regression = "least-squares",
    ) -> Roots:
        """The periods of the signal and their damping, by ESPRIT.

        Parameters
        ----------
        rank, components
            How many leading components to take, or else which ones. Pass one of the two.
        method
            How the eigenvectors are regressed on their own earlier rows. "least-squares" takes
            those rows as exact, and "total-least-squares" allows for errors in them too.

        Returns
        -------
        Roots
            A root for each component.

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
        >>> SSA(y, window=24).esprit(components=[1, 2]).periods.round(6)
        array([12., 12.])
        """
        method = checks.choice("method", method, arguments.REGRESSIONS)
        return Roots(self._fit.esprit(check_selection(rank, components), method), self._labels)

    def lrr_roots(self, rank: int | None = None, *, components: Components | None = None) -> Roots:
        """All the roots of the recurrence. One outside the unit circle makes a forecast grow.

        Parameters
        ----------
        rank, components
            How many leading components to take, or else which ones. Pass one of the two.

        Returns
        -------
        Roots
            Those of the signal, and the extraneous ones that the length of the recurrence adds.
        """
        return Roots(self._fit.lrr_roots(check_selection(rank, components)), self._labels)

    def forecast(
        self,
        steps: int,
        *,
        rank: int | None = None,
        components: Components | None = None,
        method: Method = "recurrent",
        estimator: Estimator = "least-squares",
        base: Base = "reconstructed",
        level: float | None = None,
        replicates: int | None = None,
        interval: Interval | None = None,
        noise: Noise = "resampled",
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Forecast:
        """Continue each series from its own end.

        Parameters
        ----------
        steps
            How far ahead to go.
        rank, components
            How many leading components to take, or else which ones. Pass one of the two.
        method
            "recurrent" applies the linear recurrence, and "vector" continues the lag vectors within
            the subspace. "weighted" scales each recurrent step by what it missed at the origins in
            the last third of the data.
        estimator
            The estimate of the signal, as in `reconstruct`.
        base
            Continue the "reconstructed" series or the "original" one.
        level
            The coverage of a bootstrap interval, as a fraction. There is a bootstrap only if this,
            `replicates` or `interval` is given; the others then default to 0.95, 1000 and
            "prediction".
        replicates
            How many noisy copies of the signal are decomposed and forecast.
        interval
            A "prediction" interval covers the future values, a "confidence" interval the signal
            alone. Both assume a signal of this rank plus white noise.
        noise
            The bootstrap draws "resampled" residuals or "gaussian" noise.
        seed
            Fixes the bootstrap, whatever `n_jobs` is.
        n_jobs
            Threads; by default those of the decomposition.
        progress
            Whether to draw a progress bar while refitting; by default, on long runs that someone
            watches.

        Returns
        -------
        Forecast
            In the container of the data, and on its future dates.

        Raises
        ------
        NoRecurrenceError
            If the chosen components define no recurrence, as all L of them never do.

        Warns
        -----
        ExplosiveForecastWarning
            If the forecast runs far outside the range of the data.

        References
        ----------
        H. Hassani, S. Heravi and A. Zhigljavsky (2009), "Forecasting European industrial production
        with singular spectrum analysis", International Journal of Forecasting 25.

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
        >>> SSA(y, window=24).forecast(3, rank=3, method="vector").mean.round(3)
        array([ 9.5, 10. , 10.5])
        """
        steps = checks.integer("steps", steps)
        selection = check_selection(rank, components)
        recipe = (
            checks.choice("method", method, arguments.METHODS),
            checks.choice("estimator", estimator, arguments.ESTIMATORS),
            checks.choice("base", base, arguments.BASES),
        )
        bootstrap = check_bootstrap(level, replicates, interval, noise, seed)
        threads = self._threads if n_jobs is None else checks.threads(n_jobs)
        request = selection, steps, recipe, bootstrap, threads
        if bootstrap is None and method != "weighted" and progress is None:
            mean, weighting, bands = self._fit.forecast(*request, None)
        else:
            with progress_bar("forecast", progress) as report:
                mean, weighting, bands = self._fit.forecast(*request, report)
        warn_if_explosive(mean, self._comparable(selection))
        extras: dict[str, Any] = {}
        if weighting is not None:
            extras["weights"] = _checked_weights(*weighting)
        if bootstrap is not None and bands is not None:
            extras["bootstrap_mean"], extras["lower"], extras["upper"], failed = bands
            extras.update(level=bootstrap.level, interval=bootstrap.interval)
            _warn_of_failures(failed, bootstrap.replicates)
        return make_forecast(self._labels, mean, self._describe(selection, *recipe), **extras)

    def _rows(self) -> Rows:
        columns = {
            "component": np.arange(self.n_components),
            "singular_value": self.singular_values,
            "contribution": self.contributions,
            "cumulative": np.cumsum(self.contributions),
        }
        return Rows(columns, self._labels, keys="component")

    def _blocks(self) -> list[Block]:
        lengths = self._labels.lengths
        points = "-".join(map(str, sorted({min(lengths), max(lengths)})))
        several = f"{len(lengths)} series of " if len(lengths) > 1 else ""
        options = [f"{several}{points} points", f"window={self.window}"]
        for name, usual in [("layout", "horizontal"), ("kind", "basic"), ("center", None)]:
            if getattr(self, name) != usual:
                options.append(f"{name}={getattr(self, name)!r}")
        options += ["standardize=True"] * self.standardize
        shares = [f"{100 * share:.3g}%" for share in self.contributions[:6]]
        shares += ["..."] * (self.n_components > len(shares))
        return [
            f"{type(self).__name__}({', '.join(options)}): "
            f"{self.n_components} components contribute {', '.join(shares)}"
        ]

    def _comparable(self, selection: Selection) -> tuple[Array, ...]:
        """The series that a forecast should resemble: without component 0 it has no level."""
        if isinstance(selection, int) or 0 in selection:
            return self._values
        return tuple(y - y.mean() for y in self._values)

    def _describe(self, selection: Selection, method: str, estimator: str, base: str) -> str:
        if isinstance(selection, int):
            text = f"rank {selection}"
        else:
            text = f"components {checks.show(list(selection))}"
        if estimator != "least-squares":
            text += f", {estimator} estimator"
        if base == "original":
            text += ", from the original series"
        return f"{method} {type(self).__name__}, window {self.window}, {text}"


def _checked_weights(weights: Array, estimated: int) -> Array:
    if estimated < len(weights):
        warn(
            f"the last third of the data gives weights for {estimated} of the {len(weights)} "
            "steps, so the later ones have weight 1; forecast fewer steps, or use "
            + marked("`method='recurrent'`")
        )
    return weights


def _warn_of_failures(failed: int, replicates: int) -> None:
    if failed > _TOLERATED_FAILURES * replicates:
        warn(
            f"{failed} of the {replicates} bootstrap replicates had no recurrence or overflowed "
            "and were left out, so the interval is too narrow; lower the rank"
        )
