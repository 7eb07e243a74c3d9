import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import reference
from ssakit import evaluate
from ssakit.errors import InputError, InputTypeError, SSAWarning

CASE = reference("methods")["accuracy_tests"][0]
A, B = np.array(CASE["errors_a"], float), np.array(CASE["errors_b"], float)


@pytest.mark.parametrize("scale", [1, 1e-150, 1e150])
@pytest.mark.parametrize("expected", CASE["diebold_mariano"])
def test_diebold_mariano_matches_r(expected, scale):
    test = evaluate.diebold_mariano(A * scale, B * scale, horizon=expected["horizon"])
    assert test.statistic == pytest.approx(expected["statistic"], rel=1e-12)
    assert test.pvalue == pytest.approx(expected["pvalue"], rel=1e-12)


def test_one_sided_absolute_loss_matches_r():
    r = reference("statistics")
    test = evaluate.diebold_mariano(r["x"], r["y"], horizon=4, loss="absolute", alternative="less")
    assert [test.statistic, test.pvalue] == pytest.approx(r["dm_absolute_less"], rel=1e-10)


def test_a_negative_variance_falls_back_on_bartlett_weights_and_says_so():
    a, b = np.tile([2.0, 0.5], 10), np.ones(20)
    with pytest.warns(SSAWarning, match="Bartlett"):
        test = evaluate.diebold_mariano(a, b, horizon=2)
    d = a**2 - b**2
    c = d - d.mean()
    variance = (c @ c + c[1:] @ c[:-1]) / 20**2
    assert test.statistic == pytest.approx(d.mean() / variance**0.5 * (17.1 / 20) ** 0.5)
    assert "Bartlett" in test.note


@pytest.mark.parametrize("run", [evaluate.diebold_mariano, evaluate.encompassing, evaluate.kspa])
@pytest.mark.parametrize("errors", [A, np.zeros(9)])
def test_identical_forecasts_do_not_differ(run, errors):
    test = run(errors, errors)
    assert (test.statistic, test.pvalue) == (0, 1)


def test_a_constant_loss_difference_is_certain():
    test = evaluate.diebold_mariano(np.full(10, 0.1), np.full(10, 0.3))
    assert (test.statistic, test.pvalue) == (-np.inf, 0)
    assert "constant" in repr(test)


def test_encompassing_is_a_t_test_at_one_step():
    expected = stats.ttest_1samp(A * (A - B), 0, alternative="greater")
    test = evaluate.encompassing(A, B)
    assert (test.statistic, test.pvalue) == pytest.approx(tuple(expected))


def test_only_the_noisier_forecast_is_encompassed():
    good, noise = np.random.default_rng(0).normal(size=(2, 200))
    assert evaluate.encompassing(good, good + noise).pvalue > 0.05
    assert evaluate.encompassing(good + noise, good).pvalue < 1e-6


def test_kspa_sides():
    small, large = -np.arange(1.0, 6), np.arange(6.0, 11)
    # Of the 252 orders of two samples of five, one puts all of the first below the second.
    assert evaluate.kspa(small, large, alternative="less").pvalue == pytest.approx(1 / 252)
    assert evaluate.kspa(small, large).pvalue == pytest.approx(2 / 252)
    assert evaluate.kspa(small, large, alternative="greater").pvalue == 1


def test_direction_is_judged_from_the_last_known_value():
    actual, forecast, last = [2, 1, 5, 3], [9, 3, 4, 3], [1, 2, 4, 3]
    assert evaluate.direction_hits(actual, forecast, last=last).tolist() == [1, 0, 0, 1]
    assert evaluate.direction_hits(actual, forecast).tolist() == [0, 1, 1]
    test = evaluate.direction_of_change(np.ones(16), [1] * 12 + [-1] * 4, last=np.zeros(16))
    assert (test.share, test.statistic) == (0.75, 2)
    assert test.pvalue == pytest.approx(stats.norm.sf(2))
    assert test.to_frame()["share"].item() == 0.75


def hits(both, only_a, only_b, neither):
    counts = [both, only_a, only_b, neither]
    return np.repeat([True, True, False, False], counts), np.repeat([1, 0, 1, 0], counts)


def test_paired_directions():
    a, b = hits(10, 12, 3, 5)
    test = evaluate.compare_directions(a, b)
    assert test.statistic == pytest.approx(8 / (15 - 81 / 30) ** 0.5)
    assert test.pvalue == pytest.approx(2 * stats.norm.sf(test.statistic))
    assert evaluate.compare_directions(b, a).statistic == -test.statistic
    assert evaluate.compare_directions(*hits(10, 8, 1, 5)).pvalue == pytest.approx(20 / 512)
    assert evaluate.compare_directions(*hits(0, 12, 0, 0)).pvalue == pytest.approx(2 / 4096)
    assert evaluate.compare_directions(a, a).pvalue == 1


def dated(values, start):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: evaluate.diebold_mariano(A[:6], B[:6], horizon=6), "at least 7 errors"),
        (lambda: evaluate.diebold_mariano(A, B[:-1]), "40 values and errors_b has 39"),
        (lambda: evaluate.diebold_mariano(dated(A, "2000"), dated(B, "2001")), "same dates"),
        (lambda: evaluate.diebold_mariano([1, np.nan], [1, 2]), "position 1"),
        (lambda: evaluate.diebold_mariano(A, B, loss="cubic"), "'squared', 'absolute'"),
        (lambda: evaluate.encompassing(A, B, horizon=1.5), "pass an integer"),
        (lambda: evaluate.kspa([1], [2]), "at least 2"),
        (lambda: evaluate.direction_of_change([1], [2]), "last="),
        (lambda: evaluate.compare_directions([1, 2], [0, 1]), "position 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((InputError, InputTypeError), match=message):
        call()
