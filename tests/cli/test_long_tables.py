"""The commands on a table with a column of ids, and on local times."""

import io

import numpy as np
import pandas as pd
import pytest

from ssakit import AutoSSA, forecast_many
from ssakit._cli import forecasts


@pytest.fixture
def table(jobs):
    spans = zip(jobs, (slice(None), slice(20, None), slice(90)), strict=True)
    parts = [
        jobs[name][span].rename("y").reset_index().assign(unique_id=name) for name, span in spans
    ]
    table = pd.concat(parts, ignore_index=True).rename(columns={"date": "ds"})
    table.to_csv("long.csv", index=False)
    return table


def rows(outcome):
    return pd.read_csv(
        io.StringIO(outcome.out), converters=dict.fromkeys(("mean", "lower", "upper"), float)
    )


def test_a_long_table_is_one_call_of_forecast_many(run, table, monkeypatch):
    calls = []
    monkeypatch.setattr(
        forecasts, "forecast_many", lambda *a, **k: calls.append(a) or forecast_many(*a, **k)
    )
    found = rows(run("forecast long.csv --horizon 3 --format csv"))
    expected = forecast_many(table, 3, level=0.9).to_frame()
    assert len(calls) == 1
    assert list(found) == ["series", "date", "mean", "lower", "upper"]
    assert found.to_numpy().tolist() == expected.astype({"ds": str}).to_numpy().tolist()


def test_an_id_without_values_does_not_stop_the_others(run, table):
    table.assign(y=table.y.where(table.unique_id != "food")).to_csv("long.csv", index=False)
    outcome = run("forecast long.csv --format csv")
    assert set(rows(outcome).series) == set(table.unique_id) - {"food"}
    assert "'food' has no values" in outcome.err


def test_nor_does_one_with_a_single_row(run, table):
    pd.concat([table, table[:1].assign(unique_id="new")]).to_csv("long.csv", index=False)
    outcome = run("forecast long.csv --format csv")
    assert set(rows(outcome).series) == set(table.unique_id)
    assert "'new' has no forecast" in outcome.err


def test_nor_does_one_that_autossa_refuses(run, table):
    table.assign(y=table.y * np.where(table.unique_id == "food", -1, 1)).to_csv("long.csv")
    outcome = run("forecast long.csv --bounds 0 inf --format csv")
    assert set(rows(outcome).series) == set(table.unique_id) - {"food"}
    assert outcome.err.count("'food'") == 1
    assert "series" in run("forecast long.csv --bounds 1e9 inf", 1).err


def test_each_id_has_its_own_regressor(run, table):
    table["price"] = np.random.default_rng(0).normal(size=len(table))
    table["y"] = (table.y + 30 * table.price).where(table.groupby("unique_id").cumcount(False) >= 2)
    table.to_csv("long.csv", index=False)
    found = rows(run("forecast long.csv --column y --exog price --horizon 2 --format csv"))
    for name, own in table.set_index("ds").groupby("unique_id"):
        fit = AutoSSA().fit(own.y[:-2], exog=own[["price"]][:-2])
        expected = fit.forecast(2, exog=own[["price"]][-2:]).mean
        np.testing.assert_allclose(found["mean"][found.series == name], expected, rtol=1e-12)


@pytest.mark.parametrize("freqs", [("W-SUN", "W-WED"), ("MS", "QS"), ("D", "7D")])
def test_each_id_keeps_its_own_dates(run, freqs):
    dates = {freq: pd.date_range("2020", periods=32, freq=freq) for freq in freqs}
    dates[freqs[0]] = pd.date_range("2020", dates[freqs[1]][-1], freq=freqs[0])
    tables = (
        pd.DataFrame({"id": freq, "ds": own[:-1], "y": np.arange(len(own) - 1) + 0.5})
        for freq, own in dates.items()
    )
    pd.concat(tables).to_csv("long.csv", index=False)
    found = rows(run("forecast long.csv --horizon 1 --format csv"))
    assert list(found.date) == [f"{own[-1]:%Y-%m-%d}" for own in dates.values()]
    np.testing.assert_allclose(found["mean"], [len(own) - 0.5 for own in dates.values()])


def test_a_number_is_an_id_before_it_is_a_position(run, table):
    table.assign(unique_id=table.unique_id.factorize()[0] + 1).to_csv("long.csv", index=False)
    assert run("forecast long.csv --column 1").out.startswith("Forecast of 1\n")


def test_the_flags_for_ids(run, table):
    table.assign(unique_id=table.unique_id.factorize()[0], unit="t").rename(
        columns={"unique_id": "plant"}
    )[["ds", "plant", "unit", "y"]].to_csv("long.csv", index=False)
    assert "pass --id-column 1" in run("forecast long.csv", 1).err
    assert set(rows(run("forecast long.csv --id-column 1 --format csv")).series) == {0, 1, 2}
    assert "--id-column 2 --id-column 1" in run("forecast long.csv --id-column unit", 1).err
    assert "contradict" in run("forecast long.csv --id-column 1 --no-ids", 2).err


@pytest.mark.parametrize("ids", ["A", "AB"])
def test_local_times_are_written_with_their_offsets(run, ids):
    hours = pd.date_range("2023-10-24", periods=122, freq="h")
    tables = (pd.DataFrame({"id": name, "time": hours, "y": hours.hour + 0.5}) for name in ids)
    pd.concat(tables).to_csv("hours.csv", index=False)
    found = rows(run("forecast hours.csv --timezone Europe/Berlin --horizon 2 --format csv"))
    assert list(found.date) == ["2023-10-29T02:00:00+02:00", "2023-10-29T02:00:00+01:00"] * len(ids)
