"""Tests that a sample is normal. All of them treat its values as independent."""

import math
import warnings
from typing import Any

import numpy as np

from ssakit._base.messages import advising
from ssakit._base.optional import require
from ssakit._base.samples import standardized
from ssakit._base.warn import own_filters
from ssakit._inputs import Array, align, read_many, read_one
from ssakit._results.hypothesis import HypothesisTest
from ssakit.errors import InputError

_FEWEST = 8
# Royston fitted his approximations on samples up to this size.
_LARGEST_FITTED = 5000


def _sample(y: Any, name: str) -> Array:
    return standardized(read_one(y)[0], _FEWEST, "y", f"the {name} test")


def _result(name: str, statistic: float, pvalue: float, n: int, note: str = "") -> HypothesisTest:
    return HypothesisTest(
        name=name,
        null="the sample is normal",
        statistic=float(statistic),
        pvalue=float(pvalue),
        n=n,
        note=note,
    )


def _extrapolation_note(n: int) -> str:
    return f"the p-value is approximate above {_LARGEST_FITTED} points" * (n > _LARGEST_FITTED)


def shapiro_wilk(y: Any) -> HypothesisTest:
    """Test whether a sample is normal, by Shapiro and Wilk's W.

    The test treats the values as independent. Those of a time series seldom are, and then it
    rejects too often: pass residuals, or changes that do not overlap. SciPy computes it, and its
    p-value is approximate above 5,000 points.

    Parameters
    ----------
    y
        The sample: at least 8 values that are not all equal.

    Returns
    -------
    HypothesisTest
        `statistic` is W, which is near 1 for a normal sample. A small `pvalue` rejects normality.

    References
    ----------
    S. S. Shapiro and M. B. Wilk (1965), "An analysis of variance test for normality (complete
    samples)", Biometrika 52, 591-611.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> sample = np.random.default_rng(0).normal(size=200)
    >>> round(diagnostics.shapiro_wilk(sample).pvalue, 2)
    0.13
    >>> diagnostics.shapiro_wilk(np.exp(sample)).pvalue < 0.01
    True
    """
    from scipy import stats

    sample = _sample(y, "Shapiro-Wilk")
    with own_filters():
        warnings.filterwarnings("ignore", ".*N > 5000")
        statistic, pvalue = stats.shapiro(sample)
    return _result("Shapiro-Wilk", statistic, pvalue, len(sample), _extrapolation_note(len(sample)))


def anderson_darling(y: Any) -> HypothesisTest:
    """Test whether a sample is normal, by the Anderson-Darling statistic.

    The mean and variance are estimated from the sample. The statistic gives the tails more weight
    than that of `kolmogorov_smirnov` does. It needs statsmodels, from the `stats` extra.

    The test treats the values as independent. Those of a time series seldom are, and then it
    rejects too often: pass residuals, or changes that do not overlap.

    Parameters
    ----------
    y
        The sample: at least 8 values that are not all equal.

    Returns
    -------
    HypothesisTest
        `statistic` is A^2, and a small `pvalue` rejects normality. An extreme outlier makes the
        statistic infinite, and `note` says so.

    References
    ----------
    M. A. Stephens (1974), "EDF statistics for goodness of fit and some comparisons", Journal of the
    American Statistical Association 69, 730-737.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> sample = np.random.default_rng(0).normal(size=200)
    >>> round(diagnostics.anderson_darling(sample).pvalue, 2)
    0.53
    >>> diagnostics.anderson_darling(np.exp(sample)).pvalue < 0.01
    True
    """
    tests = require("statsmodels.stats.diagnostic", "anderson_darling", "stats")
    sample = _sample(y, "Anderson-Darling")
    with np.errstate(divide="ignore"):
        statistic, pvalue = tests.normal_ad(sample)
    note = "a value lies too far out for a finite statistic" if math.isinf(statistic) else ""
    return _result("Anderson-Darling", statistic, pvalue, len(sample), note)


def kolmogorov_smirnov(y: Any) -> HypothesisTest:
    """Test whether a sample is normal, by the Kolmogorov-Smirnov distance.

    The p-value is Lilliefors', which allows for the estimated mean and variance. It needs
    statsmodels, from the `stats` extra.

    The test treats the values as independent. Those of a time series seldom are, and then it
    rejects too often: pass residuals, or changes that do not overlap.

    Parameters
    ----------
    y
        The sample: at least 8 values that are not all equal.

    Returns
    -------
    HypothesisTest
        `statistic` is the largest gap between the sample's distribution function and the normal
        one. The table of p-values ends at 0.001; at that floor, `note` says so.

    References
    ----------
    H. W. Lilliefors (1967), "On the Kolmogorov-Smirnov test for normality with mean and variance
    unknown", Journal of the American Statistical Association 62, 399-402.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> sample = np.random.default_rng(0).normal(size=200)
    >>> round(diagnostics.kolmogorov_smirnov(sample).pvalue, 2)
    0.93
    >>> diagnostics.kolmogorov_smirnov(np.exp(sample)).pvalue < 0.01
    True
    """
    tests = require("statsmodels.stats.diagnostic", "kolmogorov_smirnov", "stats")
    sample = _sample(y, "Kolmogorov-Smirnov")
    statistic, pvalue = tests.lilliefors(sample)
    note = "the p-value is at most this: its table ends here" if pvalue <= 0.001 else ""
    return _result("Kolmogorov-Smirnov", statistic, pvalue, len(sample), note)


def ryan_joiner(y: Any) -> HypothesisTest:
    """Test whether a sample is normal, by its correlation with normal scores.

    The square of that correlation is the Shapiro-Francia statistic, so the p-value is Royston's for
    that. It is approximate above 5,000 points.

    The test treats the values as independent. Those of a time series seldom are, and then it
    rejects too often: pass residuals, or changes that do not overlap.

    Parameters
    ----------
    y
        The sample: at least 8 values that are not all equal.

    Returns
    -------
    HypothesisTest
        `statistic` is the correlation of the sorted sample with normal scores, which is near 1 for
        a normal sample. A small `pvalue` rejects normality.

    References
    ----------
    T. A. Ryan and B. L. Joiner (1976), "Normal probability plots and tests for normality",
    technical report, Pennsylvania State University.

    P. Royston (1993), "A pocket-calculator algorithm for the Shapiro-Francia test for
    non-normality: an application to medicine", Statistics in Medicine 12, 181-184.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> sample = np.random.default_rng(0).normal(size=200)
    >>> round(diagnostics.ryan_joiner(sample).pvalue, 2)
    0.25
    >>> diagnostics.ryan_joiner(np.exp(sample)).pvalue < 0.01
    True
    """
    from scipy import stats

    sample = np.sort(_sample(y, "Ryan-Joiner"))
    n = len(sample)
    scores = stats.norm.ppf((np.arange(1, n + 1) - 3 / 8) / (n + 1 / 4))
    correlation = float(np.corrcoef(sample, scores)[0, 1])
    u, v = math.log(n), math.log(math.log(n))
    mean, sd = -1.2725 + 1.0521 * (v - u), 1.0308 - 0.26758 * (v + 2 / u)
    pvalue = stats.norm.sf(math.log(max(1 - correlation**2, 1e-300)), mean, sd)
    return _result("Ryan-Joiner", correlation, pvalue, n, _extrapolation_note(n))


def _normal_skewness(skewness: Array, n: int) -> Array:
    """D'Agostino's transformation of the sample skewness to a standard normal."""
    beta = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega2 = math.sqrt(2 * (beta - 1)) - 1
    scaled = skewness * math.sqrt((omega2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    return np.arcsinh(scaled) / math.sqrt(math.log(omega2) / 2)


def _normal_kurtosis(skewness: Array, kurtosis: Array, n: int) -> Array:
    """The kurtosis, which given the skewness is near a gamma variable, as a standard normal."""
    delta = (n - 3) * (n + 1) * (n**2 + 15 * n - 4)
    a = (n - 2) * (n + 5) * (n + 7) * (n**2 + 27 * n - 70) / (6 * delta)
    c = (n - 7) * (n + 5) * (n + 7) * (n**2 + 2 * n - 5) / (6 * delta)
    k = (n + 5) * (n + 7) * (n**3 + 37 * n**2 + 11 * n - 313) / (12 * delta)
    alpha = a + c * skewness**2
    chi = 2 * k * (kurtosis - 1 - skewness**2)
    normal: Array = (np.cbrt(chi / (2 * alpha)) - 1 + 1 / (9 * alpha)) * np.sqrt(9 * alpha)
    return normal


def doornik_hansen(data: Any) -> HypothesisTest:
    """Test whether one series, or several jointly, are normal, by skewness and kurtosis.

    The test treats the values as independent. Those of a time series seldom are, and then it
    rejects too often: pass residuals, or changes that do not overlap.

    Parameters
    ----------
    data
        One series, or a frame, list or mapping of several. They are cut to the span that they
        share, which must have at least 8 points. None may be a linear combination of the others.

    Returns
    -------
    HypothesisTest
        Under normality, `statistic` is chi-squared with two degrees of freedom for each series.

    References
    ----------
    J. A. Doornik and H. Hansen (1994), "An omnibus test for univariate and multivariate normality",
    discussion paper, Nuffield College, Oxford.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> sample = np.random.default_rng(0).normal(size=(200, 2))
    >>> round(diagnostics.doornik_hansen(sample).pvalue, 2)
    0.35
    >>> diagnostics.doornik_hansen(np.exp(sample)).pvalue < 0.01
    True
    """
    from scipy import stats

    series, labels = align(*read_many(data))
    n = min(map(len, series))
    least, purpose = max(_FEWEST, len(series) + 2), "the Doornik-Hansen test"
    named = zip(labels.titles, series, strict=True)
    sample = np.column_stack([standardized(y[:n], least, title, purpose) for title, y in named])
    left, singular_values, right = np.linalg.svd(sample, full_matrices=False)
    if singular_values[-1] < 1e-8 * singular_values[0]:
        cause = f"one series is a linear combination of the others, so {purpose} is undefined"
        raise InputError(advising(cause, "leave it out"))
    # The sample times the inverse square root of its correlation matrix.
    uncorrelated = math.sqrt(n) * left @ right
    skewness, kurtosis = (uncorrelated**3).mean(axis=0), (uncorrelated**4).mean(axis=0)
    normals = np.r_[_normal_skewness(skewness, n), _normal_kurtosis(skewness, kurtosis, n)]
    statistic = float(normals @ normals)
    return _result("Doornik-Hansen", statistic, stats.chi2.sf(statistic, len(normals)), n)
