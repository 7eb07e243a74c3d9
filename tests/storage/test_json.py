"""Whatever pickles comes back whole from JSON."""

import datetime
import decimal
import json
import pickle
import uuid
import zoneinfo

import cftime
import numpy as np
import pandas as pd
import polars as pl
import pytest

import ssakit
from helpers import ROOT
from public_calls import CALLS, Y, call
from ssakit import from_json, to_json
from ssakit._base.frozen import Stored
from ssakit.errors import InputTypeError

PICKLES = [
    path
    for folder in ("compatibility", "inputs")
    for path in sorted((ROOT / "tests" / folder).rglob("*.pickle"))
    if path.stem != "sktime"
]


def assert_same(found, expected):
    """Equal in type and in every bit, by another route than the one under test."""
    assert type(found) is type(expected) or isinstance(expected, str)
    if isinstance(expected, Stored):
        assert_same(*(dict(sorted(x.__getstate__()["fields"].items())) for x in (found, expected)))
    elif isinstance(expected, dict):
        assert_same(list(found.items()), list(expected.items()))
    elif isinstance(expected, tuple | list):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, np.ndarray):
        assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
        if expected.dtype == object:
            assert_same(found.tolist(), expected.tolist())
        else:
            assert found.tobytes() == expected.tobytes()
    else:
        assert repr(found) == repr(expected)


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def round_trip(thing):
    text = to_json(thing)
    json.loads(text, parse_constant=refuse)
    loaded = from_json(text)
    assert_same(loaded, thing)
    assert repr(loaded) == repr(thing)
    return loaded


def stored_within(thing):
    if isinstance(thing, dict | list | tuple):
        for item in thing.values() if isinstance(thing, dict) else thing:
            yield from stored_within(item)
    elif isinstance(thing, Stored):
        yield thing


@pytest.mark.parametrize("name", CALLS)
def test_the_result_of_every_call(name):
    result = call(name)
    if not isinstance(result, Stored):
        with pytest.raises(InputTypeError, match="pass one of ssakit's results"):
            to_json(result)
    elif hasattr(loaded := round_trip(result), "to_frame"):
        pd.testing.assert_frame_equal(loaded.to_frame(), result.to_frame(), check_exact=True)


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_kept_pickle(path):
    assert list(map(round_trip, stored_within(pickle.loads(path.read_bytes()))))


def test_a_fit_gives_the_same_forecast_on_the_same_dates():
    days = pd.bdate_range("2024", periods=48, freq="C", holidays=["2024-03-11"], tz="Asia/Tokyo")
    fit = ssakit.AutoSSA().fit(pd.Series(Y, days))
    found, expected = (own.forecast(9, level=0.8).to_frame() for own in (round_trip(fit), fit))
    pd.testing.assert_frame_equal(found, expected, check_exact=True)
    frame = pl.DataFrame({"day": days.date, "y": Y})
    assert round_trip(ssakit.SSA(frame["y"], 8)).reconstruct(2).name == "y"


@pytest.mark.parametrize(
    "name",
    [
        *(7, 2**70, 0.1, float("inf"), True, ("a", 1), "é\ud800", b"\xff", np.int32(3)),
        *(np.datetime64("2020-01"), datetime.date(2020, 1, 2), datetime.datetime(2020, 1, 2, 3)),
        *(datetime.timedelta(1, 2, 3), datetime.time(9), decimal.Decimal("1.10"), uuid.UUID(int=5)),
        *(pd.Timestamp("2020-01-02 03:04:05.000000006"), pd.Timedelta(5), pd.Period("2020Q3")),
        *(pd.Interval(0, 5), pd.NaT, cftime.DatetimeNoLeap(2000, 2, 28, 6)),
        pd.Timestamp("2020-10-25 01:30", tz="UTC").tz_convert("Europe/Paris"),
        datetime.datetime(2020, 7, 1, tzinfo=zoneinfo.ZoneInfo("Asia/Tokyo")),
    ],
    ids=ascii,
)
def test_a_series_may_have_any_usual_name(name):
    round_trip(ssakit.MSSA({name: Y, "other": Y**2}, 8))


def test_spacing_and_the_order_of_keys_may_change():
    result = call("SSA:reconstruct_groups")
    tidied = json.dumps(json.loads(to_json(result)), indent=2, sort_keys=True)
    assert_same(from_json(tidied.encode()), result)


class Mine(ssakit.baselines.Naive):
    pass


@pytest.mark.parametrize(
    "thing",
    [Mine(), Mine().fit(Y), ssakit.MSSA({range(3): Y}, 8)],
    ids=["a subclass", "its fit", "a name"],
)
def test_what_would_need_foreign_code_is_refused_when_it_is_saved(thing):
    with pytest.raises(InputTypeError, match="use pickle"):
        to_json(thing)
