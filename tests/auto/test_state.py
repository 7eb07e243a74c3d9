"""What a stored fit holds, and how a damaged one is refused."""

import pickle
import pickletools

import numpy as np
import pytest

from helpers import ROOT, assert_close, sine
from ssakit import AutoSSA, AutoSSAFit, adapters
from ssakit._auto import intervals
from ssakit.errors import InputError

FITS = ROOT / "tests" / "compatibility" / "fits"
Y = 30 + 3 * sine(96, 12) + sine(96, 7.3) + np.random.default_rng(0).normal(0, 0.5, 96).cumsum()
FIT = AutoSSA(12).fit(Y)
JUNK = [None, "text", (), {}, -1, 0, 10**30, np.nan, np.inf, np.zeros(0), np.full(50, np.nan)]


class Unopened:
    def __setstate__(self, state):
        self.state = state


class StateReader(pickle.Unpickler):
    def find_class(self, module, name):
        return Unopened if name == "AutoSSAFit" else super().find_class(module, name)


def stored_state(version, name="gaps"):
    with (FITS / f"format{version}" / f"{name}.pickle").open("rb") as file:
        return StateReader(file).load().state


def opened(state):
    fit = object.__new__(AutoSSAFit)
    fit.__setstate__(state)
    return fit


def parts(thing, path=()):
    """Everything inside nested dicts and tuples, by its path."""
    if isinstance(thing, dict | tuple):
        for key, part in thing.items() if isinstance(thing, dict) else enumerate(thing):
            yield (*path, key), part
            yield from parts(part, (*path, key))


def replaced(thing, path, value):
    if not path:
        return value
    inner = replaced(thing[path[0]], path[1:], value)
    if isinstance(thing, dict):
        return thing | {path[0]: inner}
    return (*thing[: path[0]], inner, *thing[path[0] + 1 :])


def test_the_state_has_named_plain_contents_and_the_observed_series():
    holed = np.r_[Y[:40], np.nan, Y[41:], np.nan]
    state = AutoSSA(12).fit(holed).__getstate__()["fields"]["_state"]
    np.testing.assert_array_equal(state["series"], holed)
    for _, part in parts(state):
        assert type(part) in {dict, tuple, np.ndarray, float, int, bool, str}
        assert not isinstance(part, tuple) or all(isinstance(item, dict) for item in part)


def test_a_migrated_state_has_the_fields_of_a_new_one():
    def shape(fit):
        return {(path[-1], type(v)) for path, v in parts(fit._state) if isinstance(path[-1], str)}

    assert shape(opened(stored_state(1))) == shape(FIT)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("floor",), 40.0),
        (("unit",), 16.0),
        (("restraint", "horizon"), 2),
        (("restraint", "growth"), 1.0),
        (("restraint", "faded_at"), 4.0),
        (("spread", "lowest_level"), 5.0),
        (("scales", 0, "families", 0, "series", "offset"), 2.1),
    ],
)
def test_a_forecast_follows_the_stored_value(path, value):
    state = stored_state(2)
    changed = replaced(state, ("fields", "_state", *path), value)
    before, after = (opened(own).forecast(100, level=0.9).upper for own in (state, changed))
    assert np.abs(after - before).max() > 1e-4


def test_a_stored_fit_keeps_its_distribution(monkeypatch):
    stored = pickle.dumps(adapters.StatsForecastAutoSSA(12).fit(Y))
    expected = FIT.forecast(3, level=0.9).upper
    monkeypatch.setitem(intervals.HALF_WIDTHS, "uniform", lambda level: 2 * level)
    monkeypatch.setattr(intervals, "DISTRIBUTION", "uniform")
    assert (AutoSSA(12).fit(Y).forecast(3, level=0.9).upper < expected).all()
    assert_close(pickle.loads(stored).model_.forecast(3, level=0.9).upper, expected, 1e-13)
    assert_close(pickle.loads(stored).predict(3, level=[90])["hi-90"], expected, 1e-13)


def test_the_size_of_a_fit_does_not_grow_with_unused_points():
    y = 20 + sine(200_000, 7) + np.random.default_rng(1).normal(size=200_000)
    used, whole = (len(pickle.dumps(AutoSSA(7).fit(own))) for own in (y[-50_000:], y))
    assert whole < used + 1000 < 8 * 50_000 + 50_000


@pytest.mark.filterwarnings("ignore::ssakit.errors.ExplosiveForecastWarning")
@pytest.mark.parametrize(("version", "name"), [(1, "gaps"), (2, "gaps"), (3, "wave")])
# An old NumPy warns of this damage, where a new one raises.
@pytest.mark.filterwarnings("ignore:The truth value of an empty array")
def test_any_damage_gives_an_input_error_or_a_finite_forecast(version, name):
    state, refused = stored_state(version, name), 0
    # The cells are all alike, and in format 1 they are the fourth part of the model.
    paths = [path for path, _ in parts(state["fields"], ("fields",))]
    for path in (path for path in paths if path[2:3] != (3,) or path[3:4] <= (0,)):
        for junk in JUNK:
            try:
                forecast = opened(replaced(state, path, junk)).forecast(3, level=0.9)
            except InputError:
                refused += 1
            else:
                assert np.isfinite([forecast.mean, forecast.lower, forecast.upper]).all(), path
    assert refused > 200


@pytest.mark.parametrize(
    ("path", "value", "named"),
    [
        (("_state",), {}, "'series'"),
        (("_state", "scales"), (), "'weight'"),
        (("_state", "scales", 0, "anchor", "season"), np.zeros(0), "'anchor'"),
        (("_state", "scales", 0, "families", 0, "series", "input"), "sums", "'input'"),
        (("_state", "scales", 0, "families", 0, "cells", 0, "rank"), 500, "'cells'"),
        (("_distribution",), "cauchy", "'cauchy'"),
        (("_summary",), None, "'_summary'"),
    ],
)
def test_damage_is_named_when_the_fit_is_opened(path, value, named):
    with pytest.raises(InputError, match=f"damaged.*{named}.*fit it again"):
        opened(replaced(stored_state(2), ("fields", *path), value))


@pytest.mark.parametrize("name", ["sktime", "statsforecast"])
def test_the_adapters_pickle_under_their_public_module(name):
    def modules(version):
        stored = (FITS / f"format{version}" / f"{name}.pickle").read_bytes()
        return {text for _, text, _ in pickletools.genops(stored) if "adapters" in str(text)}

    assert (modules(1), modules(2)) == ({f"ssakit.adapters._{name}"}, {"ssakit.adapters"})
