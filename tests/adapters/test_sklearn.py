"""`SSATransformer` is a loop of `SSA`, and behaves as scikit-learn expects."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import ssakit
from helpers import assert_close, sine
from ssakit.adapters import SSATransformer
from ssakit.errors import InputError

EPOCHS = sine(64, 9) + np.random.default_rng(0).normal(size=(50, 3, 64))


def by_loop(X, window, rank):
    return np.apply_along_axis(lambda y: ssakit.SSA(y, window).reconstruct(rank), -1, X)


@pytest.mark.parametrize("estimator", [SSATransformer(), SSATransformer(2, 1, n_jobs=1)], ids=repr)
def test_the_estimator_checks(estimator):
    outcomes = check_estimator(estimator, on_skip=None)
    assert sum(outcome["status"] == "passed" for outcome in outcomes) > 40


@pytest.mark.parametrize(("window", "rank"), [(2, 1), (20, 3), (20, 20), (32, 11), (60, 2)])
@pytest.mark.parametrize("X", [EPOCHS, EPOCHS[:, 0], np.asfortranarray(EPOCHS)[:, :, ::-1]])
def test_it_equals_a_loop(X, window, rank):
    assert_close(SSATransformer(window, rank).fit_transform(X), by_loop(X, window, rank), 1e-11)


@pytest.mark.parametrize("level", [0, 10, 1e2, 1e3, 1e4, 1e7])
def test_a_large_level_costs_the_variation_no_digits(level):
    X = EPOCHS + level
    found = SSATransformer(20, 4).fit_transform(X)
    assert np.abs(found - by_loop(X, 20, 4)).max() < 1e-8 + 1e-12 * level


def test_exact_tied_and_extreme_epochs():
    X = np.array([np.zeros(47), np.ones(47), sine(47, 6), 1e200 * EPOCHS[0, 0, :47]])
    for found, expected in zip(
        SSATransformer(12, 3).fit_transform(X), by_loop(X, 12, 3), strict=True
    ):
        assert_close(found, expected, 1e-11)


def test_an_old_scikit_learn_is_named(monkeypatch):
    monkeypatch.delattr("sklearn.utils.validation.validate_data")
    with pytest.raises(ImportError, match=r"scikit-learn 1\.6"):
        SSATransformer().fit(EPOCHS)


def test_a_long_window():
    X = EPOCHS.reshape(4, -1)
    assert_close(SSATransformer(rank=2).fit_transform(X), by_loop(X, 1200, 2))


def test_threads_and_the_other_samples_change_no_bit():
    one, two = (SSATransformer(20, 3, n_jobs=n).fit(EPOCHS) for n in (1, 2))
    np.testing.assert_array_equal(one.transform(EPOCHS)[7:9], two.transform(EPOCHS[7:9]))
    np.testing.assert_array_equal(one.transform(EPOCHS), two.transform(EPOCHS))


def test_it_is_tuned_inside_a_pipeline():
    labels = np.arange(50) % 2
    X = EPOCHS[:, 0] + labels[:, None] * 2 * sine(64, 16)
    pipeline = make_pipeline(SSATransformer(window=20), LogisticRegression())
    assert GridSearchCV(pipeline, {"ssatransformer__rank": [2, 4]}).fit(X, labels).best_score_ > 0.9


def test_it_clones_pickles_and_keeps_names():
    frame = pd.DataFrame(EPOCHS[:, 0]).add_prefix("t")
    fitted = SSATransformer(20, 3).set_output(transform="pandas").fit(frame)
    assert clone(fitted).get_params() == {"window": 20, "rank": 3, "n_jobs": None}
    with pytest.raises(NotFittedError):
        clone(fitted).transform(frame)
    assert list(fitted.transform(frame)) == list(frame)
    for copy in pickle.loads(pickle.dumps(fitted)), ssakit.from_json(ssakit.to_json(fitted)):
        pd.testing.assert_frame_equal(copy.transform(frame), fitted.transform(frame))


@pytest.mark.parametrize(
    ("settings", "X", "words"),
    [
        ({"window": 65}, EPOCHS, "window=65 .* series of 64 points"),
        ({"window": 60, "rank": 6}, EPOCHS, "rank=6 .* from 1 to 5"),
        ({}, EPOCHS[None], "shape"),
        ({}, np.ma.masked_greater(EPOCHS, 3), "masked values"),
    ],
)
def test_bad_settings_and_shapes_are_named(settings, X, words):
    with pytest.raises(InputError, match=words):
        SSATransformer(**settings).fit(X)
