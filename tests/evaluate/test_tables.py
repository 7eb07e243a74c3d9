import pickle

import numpy as np
import pytest

from ssakit import datasets, evaluate
from ssakit.errors import InputError, InputTypeError


@pytest.mark.parametrize("scale", [1, 1e-170, 1e170])
def test_measures(scale):
    errors = np.array([1.0, -7.0]) * scale
    assert evaluate.rmse(errors) / scale == pytest.approx(5)
    assert evaluate.mae(errors) / scale == pytest.approx(4)
    assert evaluate.rrmse(errors, 2 * errors) == 0.5
    history = np.array([0.0, 8, 2, 10, 4]) * scale
    assert evaluate.mase(errors, history, period=2) == pytest.approx(2)
    assert evaluate.mase(errors, history) == pytest.approx(4 / 7)


def test_division_by_zero_is_defined_or_explained():
    assert evaluate.rrmse([0, 0], [0, 0]) == 1
    assert evaluate.rrmse([1, 0], [0, 0]) == np.inf
    with pytest.raises(InputError, match="repeats exactly"):
        evaluate.mase([1], [1, 2, 1, 2], period=2)


def test_error_summary():
    row = evaluate.error_summary({"a": [1, -3, 5], "b": [2]}).to_frame().iloc[0]
    assert row[["n", "mean", "sd", "min", "median", "max", "mae"]].tolist() == [
        3,
        1,
        4,
        -3,
        1,
        5,
        3,
    ]
    assert evaluate.error_summary([1, -3, 5], absolute=True)["median"].tolist() == [3]


def test_error_distribution():
    distribution = evaluate.error_distribution([1, -2, 2, 4])
    assert [distribution(v) for v in (0.5, 1, 2, 3, 4)] == [0, 0.25, 0.75, 0.75, 1]
    assert distribution.to_frame()["error"].tolist() == [1, 2, 4]
    assert "50% up to 2" in repr(distribution)
    assert evaluate.error_distribution([1, -2], absolute=False)(0) == 0.5


def test_scores_give_no_win_for_a_tie():
    table = evaluate.scores({"a": [1, 2, 3, 1], "b": [2, 2, 1, 5]})
    assert table["wins"].tolist() == [2, 1]
    assert table["share"].tolist() == [0.5, 0.25]


def test_compare_holds_the_tests_and_marks_them():
    small, large = np.random.default_rng(1).normal(size=(2, 60)) * [[1], [3]]
    errors = {"large": {1: large, 3: large[:3]}, "small": {1: small, 3: small[:3]}}
    comparison = pickle.loads(pickle.dumps(evaluate.compare(errors)))
    frame = comparison.to_frame().set_index(["model", "horizon"])
    row = frame.loc["small", 1]
    assert row["rrmse"] == evaluate.rrmse(small, large)
    assert row["dm_pvalue"] == evaluate.diebold_mariano(small, large).pvalue
    assert row["kspa_pvalue"] == evaluate.kspa(small, large).pvalue
    assert row["encompassing_pvalue"] == evaluate.encompassing(large, small).pvalue
    assert f"{row['rrmse']:.3f}***+" in repr(comparison)
    assert "too few" in frame.loc[("small", 3), "note"]
    assert "too few" in repr(comparison)
    assert comparison.averages["significant_wins"].tolist() == [0, 1, 0, 0]
    assert comparison.scores["wins"].tolist() == [0, 2]


@pytest.mark.parametrize(
    ("errors", "options", "message"),
    [
        ([1, 2], {}, "pass a backtest"),
        ({}, {}, "at least 2"),
        ({"a": [1, 2]}, {}, "at least 2"),
        ({"a": [1, 2], "b": [1, 3]}, {"reference": "c"}, "'a', 'b'"),
        ({"a": {1: [1, 2]}, "b": {2: [1, 3]}}, {}, "same horizons"),
        ({"a": [1, 2], "b": [1]}, {}, "same points"),
    ],
)
def test_bad_comparisons(errors, options, message):
    with pytest.raises((InputError, InputTypeError), match=message):
        evaluate.compare(errors, **options)


def test_mase_finds_the_season_with_or_without_dates():
    history = datasets.employment_us()["utilities"].iloc[:-32]
    seasonal = evaluate.mase([1.0], history, period=12)
    assert evaluate.mase([1.0], history) == seasonal
    assert evaluate.mase([1.0], history.to_numpy()) == seasonal
    assert evaluate.mase([1.0], history, period=1) > 1.5 * seasonal
