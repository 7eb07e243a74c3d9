"""A DataArray goes in and comes out as a pandas object does."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ssakit
from helpers import sine
from ssakit.baselines import Naive
from ssakit.errors import InputError

MONTHS = pd.date_range("2000", periods=132, freq="MS")
STATIONS = ["north", "east", "south"]


def stations(times=MONTHS):
    values = np.outer([1, 2, 3], 5 + sine(len(times), 12))
    coords = {"station": STATIONS, "time": times, "height": ("station", [5, 50, 500]), "run": 7}
    return xr.DataArray(values, coords, ("station", "time"), "rain")


def assert_same(found, expected):
    xr.testing.assert_allclose(found, expected, atol=1e-8)
    assert (found.name, found.dims) == (expected.name, expected.dims)


def test_one_series():
    y = stations()[1]
    ssa = pickle.loads(pickle.dumps(ssakit.SSA(y[:120], 24)))
    assert_same(ssa.reconstruct(3), y[:120])
    assert_same(ssa.forecast(12, rank=3).mean, y[120:])
    assert list(ssa.forecast(12, rank=3).to_frame().index) == list(MONTHS[120:])
    fit = ssakit.AutoSSA().fit(y[:100][::-1]).update(y[100:120])
    assert_same(fit.forecast(12).mean, y[120:])


@pytest.mark.parametrize("dims", [("x", "station", "time"), ("station", "time", "x")])
def test_further_dimensions_come_back_in_their_shape(dims):
    y = (stations() * xr.DataArray([1, -7], dims="x")).rename("rain").transpose(*dims)
    past, future = y.isel(time=slice(120)), y.isel(time=slice(120, None))
    mssa = ssakit.MSSA(past, 24)
    assert_same(mssa.reconstruct(3), past)
    assert_same(mssa.forecast(12, rank=3).mean, future)
    holed = past.where(past.time != MONTHS[40])
    xr.testing.assert_allclose(ssakit.fill_gaps(holed, window=24, rank=3), past, atol=1e-4)
    key = ("east", 1) if dims[0] == "station" else (1, "east")
    mean = ssakit.forecast_many(past, 12)[key].mean
    np.testing.assert_allclose(mean, future.sel(station="east", x=1), atol=1e-6)
    assert list(mean.indexes["time"]) == list(MONTHS[120:])


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "all_leap", "julian"])
@pytest.mark.parametrize(
    ("freq", "period"), [("MS", 12), ("ME", 12), ("middle", 12), ("YS", 1), ("D", 7), ("6h", 4)]
)
def test_the_calendars_of_climate_models(calendar, freq, period):
    times = xr.date_range("0850", periods=133, freq=freq.replace("middle", "MS"), calendar=calendar)
    times = times[:-1] + (times[1:] - times[:-1]) / 2 if freq == "middle" else times[:-1]
    y = stations(times)
    mssa = pickle.loads(pickle.dumps(ssakit.MSSA(y[:, :120], 24)))
    assert mssa._labels.period == period
    assert_same(mssa.reconstruct(3), y[:, :120])
    assert_same(mssa.forecast(12, rank=3).mean, y[:, 120:])
    many = ssakit.forecast_many(y[:, :120], 12, model=Naive())
    assert list(many.to_frame()["ds"]) == 3 * list(times[120:])
    with pytest.raises(InputError, match=f"no row for {times[50].strftime('%Y-%m')}"):
        ssakit.MSSA(y.drop_isel(time=50), 24)


def test_a_stored_model_of_a_dataarray_still_forecasts():
    """It pins format 3 of the labels and format 2 of their time axis."""
    mssa = pickle.loads(Path(__file__).with_name("stations_format_3.pickle").read_bytes())
    assert_same(mssa.forecast(12, rank=3).mean, stations()[:, 120:])


def test_time_is_found_by_its_coordinate():
    y = stations().rename(time="when").assign_coords(opened=("station", MONTHS[:3]))
    assert ssakit.MSSA(y, 24).forecast(2, rank=3).mean.sizes == {"station": 3, "when": 2}
    aside = stations().drop_vars("time").rename(time="n").assign_coords(day=("n", MONTHS))
    assert ssakit.MSSA(aside, 24).forecast(2, rank=3).mean["day"][0] == np.datetime64("2011-01-01")
    for name, shape in (("time", (3, 2)), ("other", (2, 132))):
        undated = xr.DataArray(stations().values, dims=("station", name))
        assert ssakit.MSSA(undated, 2).forecast(2, rank=1).mean.shape == shape
    with pytest.raises(InputError, match="several time coordinates"):
        ssakit.MSSA(y.assign_coords(station=MONTHS[:3]), 24)


def test_a_dataset_is_a_dict_of_series():
    data = stations().to_dataset("station")
    mssa = ssakit.MSSA(data.isel(time=slice(120)), 24)
    np.testing.assert_allclose(mssa.reconstruct(3)["east"], data["east"][:120])
    np.testing.assert_allclose(
        mssa.forecast(12, rank=3).mean.sel(series="east"), data["east"][120:]
    )


def test_the_figures_are_those_of_pandas():
    noisy = stations() + np.random.default_rng(0).normal(size=(3, 132))
    for call in (
        lambda y, _: ssakit.backtest(y, {"auto": ssakit.AutoSSA()}, test_size=3, horizons=[1]),
        lambda y, x: ssakit.backtest(y, {"a": ssakit.AutoSSA()}, test_size=2, horizons=[1], exog=x),
        lambda y, x: ssakit.grid_search(y, support=x, windows=[12], test_size=6, horizons=[1]),
        lambda y, _: ssakit.change_points(y),
        lambda y, _: ssakit.anomalies(y),
    ):
        found, expected = call(noisy[0], noisy[1]), call(*(noisy[i].to_pandas() for i in (0, 1)))
        pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())


def test_xarray_is_not_imported_for_other_data():
    program = "import sys, ssakit; ssakit.AutoSSA().fit([1, 2] * 9); print('xarray' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
