"""What every decomposition promises, whatever its class, options and solver."""

import copy
import pickle
import pickletools

import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import assert_close, sine
from ssakit import MSSA, SSA, sequential_ssa
from ssakit.errors import InputError, InputTypeError

DATA = 5 + sine(80, 8)[:, None] * [1, 2] + 0.2 * np.random.default_rng(1).normal(size=(80, 2))
DATES = pd.date_range("2001-01-01", periods=83, freq="MS")
MODELS = {
    "ssa": (SSA, {}),
    "toeplitz": (SSA, {"kind": "toeplitz"}),
    "single": (SSA, {"center": "single"}),
    "double": (SSA, {"center": "double"}),
    "horizontal": (MSSA, {}),
    "vertical": (MSSA, {"layout": "vertical"}),
    "standardized": (MSSA, {"layout": "vertical", "standardize": True}),
    "centred": (MSSA, {"center": "double"}),
}


@pytest.fixture(params=MODELS)
def model(request, solver):
    """The data as an array, and a function that fits any container of it."""
    kind, options = MODELS[request.param]
    options = {"window": 16, "solver": solver, **options}
    data = DATA[:, 0].copy() if kind is SSA else DATA.copy()
    return data, lambda data, **more: kind(data, **options | more)


@pytest.fixture
def fit(model):
    return model[1](model[0])


def results(fit):
    forecast = fit.forecast(3, rank=4, replicates=4)
    arrays = [fit.singular_values, fit.eigenvectors, fit.factor_vectors, fit.reconstruct(rank=4)]
    return [*arrays, fit.wcorr(rank=4), fit.esprit(rank=4).moduli, forecast.mean, forecast.upper]


def assert_same(first, second):
    for a, b in zip(first, second, strict=True):
        np.testing.assert_array_equal(a, b)


def test_all_components_add_up_to_the_data(model, fit):
    assert_close(fit.reconstruct(rank=fit.n_components), model[0], 1e-12)
    assert fit.contributions.sum() == pytest.approx(1, abs=1e-12)
    assert_close(np.linalg.norm(fit.eigenvectors, axis=0), np.ones(fit.n_components))


def test_groups_and_the_residual_add_up_to_the_data(model, fit):
    parts = fit.reconstruct_groups({"level": 0, "wave": range(1, 3)})
    assert list(parts) == ["level", "wave", "residual"]
    assert parts.components == {"level": [0], "wave": [1, 2]}
    assert_close(sum(parts.values()), model[0], 1e-14)
    assert_close(parts["wave"], fit.reconstruct(components=[2, 1]), 1e-14)
    overlapping = fit.reconstruct_groups({"a": [0, 1], "b": [1, 2]})
    assert_close(overlapping.residual, parts.residual, 1e-12)
    assert_close(fit.reconstruct_groups({}).residual, model[0], 0)


def test_nothing_changes_a_fit(model, fit):
    before = copy.deepcopy(results(fit))
    model[0][:] = 0
    for result in [*results(fit), fit.series]:
        if result.flags.writeable:
            result[...] = 0
    with pytest.raises(ValueError, match="WRITEABLE"):
        fit.eigenvectors.flags.writeable = True
    with pytest.raises(AttributeError, match="cannot be changed"):
        fit.window = 3
    with pytest.raises(AttributeError, match="cannot be changed"):
        del fit._fit
    assert_same(results(fit), before)


def test_the_vectors_outlive_the_fit(model):
    vectors = model[1](model[0]).eigenvectors
    others = [model[1](-model[0][::-1]) for _ in range(3)]
    assert not np.array_equal(vectors, others[0].eigenvectors)
    np.testing.assert_array_equal(vectors, model[1](model[0]).eigenvectors)


def test_threads_change_no_bit(model):
    data, make = model
    assert_same(results(make(data, n_jobs=1)), results(make(data, n_jobs=3)))


def test_pickles_hold_plain_contents(model):
    data, make = model
    fit = make(pd.DataFrame(data, index=DATES[:80]))
    stored = pickle.dumps(fit)
    words = [word for _, word, _ in pickletools.genops(stored) if isinstance(word, str)]
    assert not [word for word in words if word.startswith(("pandas.", "ssakit._core"))]
    restored = pickle.loads(stored)
    assert_same(results(restored), results(fit))
    assert repr(restored) == repr(fit)
    groups = fit.reconstruct_groups({"trend": [0]})
    for result in [fit, groups, fit.esprit(rank=3), fit.forecast(2, rank=4, replicates=3)]:
        restored = pickle.loads(pickle.dumps(result))
        assert repr(restored) == repr(result)
        pd.testing.assert_frame_equal(restored.to_frame(), result.to_frame())


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda state: state.update(version=99), "upgrade ssakit"),
        (lambda state: state["fields"].update(eigenvectors=np.eye(3)), "do not fit"),
    ],
)
def test_a_newer_or_damaged_pickle_is_refused(fit, damage, message):
    state = fit.__getstate__()
    damage(state)
    with pytest.raises(InputError, match=message):
        object.__new__(type(fit)).__setstate__(state)


def test_pandas_keeps_names_and_dates(model, fit):
    data, make = model
    frame = pd.DataFrame(DATA, index=DATES[:80], columns=["a", "b"])
    dated = make(frame["a"] if data.ndim == 1 else frame)
    assert dated.names == ("a", "b")[: data.ndim]
    assert dated.reconstruct(rank=4).index.equals(DATES[:80])
    forecast = dated.forecast(3, rank=4, level=0.8, replicates=4)
    assert forecast.lower.index.equals(DATES[80:])
    assert list(pd.DataFrame(forecast.mean)) == list(dated.names)
    assert list(forecast.to_frame()) == ["mean", "lower", "upper", "bootstrap_mean"]
    assert "80% prediction interval" in repr(forecast)
    assert "2007-09" in repr(forecast)
    assert_close(forecast.mean, fit.forecast(3, rank=4).mean, 0)


def test_polars_comes_back_as_polars(model, fit):
    data, make = model
    given = pl.Series("a", data) if data.ndim == 1 else pl.DataFrame(data, schema=["a", "b"])
    found = make(given).forecast(3, rank=4).mean
    assert type(found) is type(given)
    assert_close(found.to_numpy(), fit.forecast(3, rank=4).mean, 0)


def test_lists_and_dicts_of_any_lengths_come_back_as_such():
    series = {"long": DATA[:, 0], "short": DATA[:70, 1]}
    mssa = MSSA(series, window=16, layout="vertical")
    assert (mssa.windows, mssa.names) == ((26, 16), ("long", "short"))
    assert {k: len(y) for k, y in mssa.reconstruct(rank=3).items()} == {"long": 80, "short": 70}
    assert [len(y) for y in MSSA(list(series.values()), 16).reconstruct(rank=3)] == [80, 70]


def test_a_point_forecast_has_no_interval(fit):
    forecast = fit.forecast(2, rank=4)
    absent = [forecast.lower, forecast.upper, forecast.bootstrap_mean, forecast.weights]
    assert [*absent, forecast.level, forecast.interval] == [None] * 6


BAD = [None, "3", 2.5, True, -1, 0, 10**30, [3], object()]


# Arguments are checked before the options or the solver matter.
one_of_each_class = pytest.mark.parametrize(
    ("model", "solver"), [("ssa", "auto"), ("vertical", "auto")], indirect=["model"]
)


@one_of_each_class
@pytest.mark.parametrize("value", BAD, ids=lambda value: type(value).__name__)
def test_a_bad_count_is_named(model, fit, value):
    data, make = model
    calls = [
        ("window", lambda: make(data, window=value)),
        ("steps", lambda: fit.forecast(value, rank=2)),
        ("rank", lambda: fit.forecast(1, rank=value)),
        *[("rank", lambda m=m: m(rank=value)) for m in (fit.reconstruct, fit.lrr, fit.esprit)],
        ("rank", lambda: fit.lrr_roots(rank=value)),
    ]
    if value is not None:
        calls += [
            ("n_components", lambda: make(data, n_components=value)),
            ("replicates", lambda: fit.forecast(1, rank=2, replicates=value)),
            ("level", lambda: fit.forecast(1, rank=2, level=value)),
            ("rank", lambda: fit.wcorr(rank=value)),
            ("rank", lambda: fit.auto_groups(rank=value)),
            ("trend_window", lambda: sequential_ssa(DATA[:, 0], trend_window=value, window=8)),
        ]
    for name, call in calls:
        with pytest.raises((InputError, InputTypeError), match=name):
            call()


@one_of_each_class
@pytest.mark.parametrize("value", ["other", 3, ["auto"]], ids=str)
def test_a_bad_word_is_named(model, fit, value):
    for name in ["solver", "kind", "center"]:
        with pytest.raises(InputError, match=f"{name}=.* is unknown"):
            model[1](model[0], **{name: value})
    for name in ["method", "estimator", "base", "interval", "noise"]:
        with pytest.raises(InputError, match=f"{name}=.* is unknown"):
            fit.forecast(1, rank=2, **{name: value})


@one_of_each_class
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.reconstruct(rank=2, components=[0]), "only one"),
        (lambda fit: fit.reconstruct(components=[]), "empty"),
        (lambda fit: fit.reconstruct(components=[-1]), "at least 0"),
        (lambda fit: fit.forecast(1, components=[0, 99]), "component=99.*from 0 to"),
        (lambda fit: fit.forecast(1, components=[99], level=0.9), "component=99"),
        (lambda fit: fit.wcorr(components=[99]), "component=99"),
        (lambda fit: fit.reconstruct_groups({"a": [99]}), "component=99"),
        (lambda fit: fit.reconstruct_groups([[0], [1]]), "not a mapping"),
        (lambda fit: fit.reconstruct_groups({"residual": [0]}), "choose another"),
        (lambda fit: fit.auto_groups(trend_period=1), "trend_period"),
        (lambda fit: fit.forecast(1, rank=2, level=95), "such as 0.95"),
        (lambda fit: fit.forecast(1, rank=2, seed=-1), "seed"),
        (lambda fit: fit.forecast(1, rank=2, n_jobs=0), "n_jobs"),
    ],
)
def test_a_bad_choice_of_components_is_explained(fit, call, message):
    with pytest.raises((InputError, InputTypeError), match=message):
        call(fit)
