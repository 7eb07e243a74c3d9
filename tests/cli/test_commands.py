"""Each command gives what the library gives on the same data."""

import io
import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import ssakit
from helpers import ROOT, assert_close, shared_data, sine
from ssakit import baselines, diagnostics


def table(outcome):
    return pd.read_csv(io.StringIO(outcome.out))


def test_forecast_uses_autossa(run, jobs):
    outcome = run("forecast jobs.csv --column chem --horizon 5 --output out.csv")
    expected = ssakit.AutoSSA().fit(jobs["chemicals"]).forecast(5, level=0.9).to_frame()
    written = pd.read_csv("out.csv", index_col="date", parse_dates=True)
    assert list(written.index) == list(expected.index)
    assert list(written) == list(expected)
    assert_close(written, expected, 1e-14)
    assert "AutoSSA" in outcome.out
    assert "2020-02-01" in outcome.out
    assert outcome.err == ""


def test_forecast_with_a_window_and_rank(run, jobs):
    found = table(run("forecast food.csv --window 24 --rank 5 --method vector --format csv"))
    expected = ssakit.SSA(jobs["food"], 24).forecast(12, rank=5, method="vector")
    assert_close(found["mean"], expected.mean, 1e-14)


def test_anomalies_scores_every_series_across_its_gaps(run, jobs):
    jobs.iloc[100, 0] += 300
    jobs.iloc[70, 0] = np.nan
    jobs.to_csv("jobs.csv")
    outcome = run("anomalies jobs.csv --level 0.9999 --output out.csv --plot out.png")
    written = pd.read_csv("out.csv").set_index(["series", "date"])
    for name, y in jobs.items():
        assert_close(written.loc[name, "score"], ssakit.anomalies(y).scores, 1e-12)
    assert written.loc[("food", str(jobs.index[100].date())), "anomaly"]
    assert f"{jobs.index[100]:%Y-%m}" in outcome.out
    assert "1 missing were bridged" in outcome.out
    assert "'food': --window 60 is out of range" in run("anomalies food.csv --window 60", 1).err


def test_forecast_stacks_several_series(run, jobs):
    records = json.loads(run("forecast jobs.csv --horizon 2 --format json").out)["forecast"]
    assert [(row["series"], row["date"]) for row in records] == [
        (name, date) for name in jobs for date in ("2019-10-01", "2019-11-01")
    ]


def test_a_file_without_dates_is_forecast_by_position(run, tmp_path):
    (tmp_path / "line.csv").write_text("y\n" + "\n".join(str(2 * i + 5) for i in range(20)))
    found = table(run("forecast line.csv --window 5 --rank 2 --horizon 2 --format csv"))
    assert found["time"].tolist() == [20, 21]
    assert_close(found["mean"], [45, 47])


def test_times_with_an_offset_stay_in_utc(run, tmp_path):
    rows = (f"2024-01-01T{hour:02}:00+01:00,{hour % 3}" for hour in range(1, 21))
    (tmp_path / "hours.csv").write_text("\n".join(["time,y", *rows]))
    outcome = run("forecast hours.csv --format csv")
    assert table(outcome)["date"][0] == "2024-01-01T20:00:00"
    assert "in UTC" in outcome.err


def test_decompose_finds_trend_and_season(run):
    trend, season = 100 + 0.2 * np.arange(240), 5 * sine(240, 12) + 2 * sine(240, 4)
    y = trend + season + np.random.default_rng(0).normal(0, 0.2, 240)
    pd.Series(y, pd.date_range("2000", periods=240, freq="MS"), name="y").to_csv("y.csv")
    found = table(run("decompose y.csv --format csv"))
    assert list(found) == ["date", "trend", "seasonal", "residual"]
    assert_close(found["trend"], trend, 0.003)
    assert_close(found["seasonal"], season, 0.05)
    assert "period 4" in table(run("decompose y.csv --rank 6 --format csv"))


@pytest.mark.parametrize("flags", ["--rank 5", "--period 1"])
def test_decompose_separates_close_periods(run, flags):
    y = 10 + sine(120, 12) + sine(120, 13)
    pd.Series(y, name="y").to_csv("y.csv", index=False)
    found = table(run(f"decompose y.csv --window 60 {flags} --separate esprit --format csv"))
    assert_close(found["period 13"], sine(120, 13), 1e-6)


@pytest.mark.parametrize(("method", "name"), [("esprit", "seasonal"), ("iterative", "period 12")])
def test_decompose_separates_trend_and_season(run, method, name):
    trend, season = 100 + 0.2 * np.arange(50), 5 * sine(50, 12)
    pd.Series(trend + season, name="y").to_csv("y.csv", index=False)
    plain, found = (
        table(run(f"decompose y.csv --period 12 --format csv {flag}"))
        for flag in ("", f"--separate {method}")
    )
    assert np.std(found[name] - season) < np.std(plain["seasonal"] - season) / 2


def test_decompose_finds_no_cycle_in_noise(run):
    y = np.random.default_rng(1).normal(size=240)
    pd.Series(y, name="y").to_csv("y.csv", index=False)
    found = table(run("decompose y.csv --format csv --plot parts.png"))
    assert list(found)[1:] == ["residual"]
    assert_close(found["residual"], y)


def test_start_and_end_take_whole_periods(run, jobs):
    found = table(run("decompose food.csv --start 2011 --end 2016-Q2 --format csv"))
    assert found["date"].iloc[[0, -1]].tolist() == ["2011-01-01", "2016-06-01"]
    assert_close(found.iloc[:, 1:].sum(axis=1), jobs["food"]["2011":"2016-06"])


def test_gaps_are_filled_only_on_request(run, jobs):
    jobs["food"].mask(jobs.index == "2015-03").to_csv("gap.csv")
    assert re.search("2015-03.*--fill", run("decompose gap.csv", status=1).err)
    outcome = run("decompose gap.csv --fill --format csv")
    assert "warning" in outcome.err
    total = table(outcome).set_index("date").sum(axis=1)
    assert total["2015-03-01"] == pytest.approx(jobs["food"]["2015-02-01"])


def test_search(run, jobs):
    line = "search jobs.csv --column food --support 1 --windows 12:24:6 --horizons 1,3 --holdout 6"
    found = json.loads(run(f"{line} --test-size 10 --format json").out)
    options = {"windows": [12, 18, 24], "horizons": [1, 3], "holdout": 6, "test_size": 10}
    grid = ssakit.grid_search(jobs["food"], support=jobs["chemicals"], **options)
    assert found["choices"] == grid.to_frame().reset_index().to_dict("records")
    assert [row["mean"] for row in found["forecast"]] == grid.forecast(3).mean.tolist()


def test_the_example_search_needs_no_extra_and_equals_the_script():
    blocked = "pandas", "polars", "matplotlib", "statsmodels", "openpyxl"
    start = f"import runpy, sys; sys.modules.update(dict.fromkeys({blocked})); "
    choices = []
    for code in (
        "sys.argv[1:] = ['search', '--example']; runpy.run_module('ssakit', run_name='__main__')",
        f"runpy.run_path({str(ROOT / 'examples' / 'search.py')!r}, run_name='__main__')",
    ):
        done = subprocess.run([sys.executable, "-c", start + code], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        assert "2020-09" in done.stdout
        choices += re.findall(r"window L = \d+, rank r = \d+", done.stdout)
    assert len(choices) == 2
    assert choices[0] == choices[1]


def test_backtest(run, jobs):
    line = "backtest food.csv --window 24 --rank 5 --models naive --horizons 1 2 --test-size 8"
    models = {"ssa": ssakit.SSAModel(window=24, rank=5), "naive": baselines.Naive()}
    expected = ssakit.backtest(jobs["food"], models, horizons=(1, 2), test_size=8)
    found = table(run(f"{line} --format csv"))
    assert_close(found["rrmse"], expected.compare(reference="naive")["rrmse"])


@pytest.mark.parametrize(
    "series",
    [
        "jobs.csv --column food --support chemicals",
        "jobs.csv --column food --column chemicals",
        "food.csv chemicals.csv",
    ],
)
def test_causality(run, jobs, series):
    jobs["chemicals"].to_csv("chemicals.csv")
    found = table(run(f"causality {series} --windows 12 --placebos 19 --format csv"))
    test = ssakit.causality(jobs["food"], jobs["chemicals"], test_size=30, windows=12, placebos=19)
    assert found["target"].tolist() == ["food", "chemicals"]
    assert_close(found["f_ratio"], [test.f_ratio, test.reverse.f_ratio])
    assert_close(found["pvalue"], [test.pvalue, test.reverse.pvalue])


def test_causality_given_another_series(run, jobs):
    *pair, third = jobs.columns
    options = f"jobs.csv --given {third} --placebos 19 --format csv"
    expected = ssakit.causality_table(jobs[pair], given=jobs[third], placebos=19)["pvalue"]
    assert_close(table(run(f"causality-table {options}"))["pvalue"], expected)
    found = table(run(f"causality {options} --windows 12 --rank 3"))
    test = ssakit.causality(*map(jobs.get, pair), given=jobs[third], windows=2, placebos=19)
    assert_close(found["pvalue"], [test.pvalue, test.reverse.pvalue])
    assert found["mssa_rank"].tolist() == [3, 3]


def test_indicators(run, jobs):
    options = "--windows 12 --horizons 1 --leads 0 -2 --holdout 0 --test-size 9"
    found = table(run(f"indicators jobs.csv {options} --format csv"))
    study = ssakit.leading_indicators(jobs, windows=12, horizons=1, leads=(0, -2), test_size=9)
    assert found["partner"].tolist() == study["partner"].tolist()
    assert_close(found["rrmse"], study["rrmse"])


def test_describe(run, jobs):
    found = table(run("describe food.csv --format csv"))
    assert_close(found["seasonal_r2"], diagnostics.describe(jobs["food"])["seasonal_r2"])


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("ons_mgsx_unemployment.csv", "2025-08-01"),
        ("insee_010768228_valeurs_mensuelles.csv", "2024-04-01"),
        ("destatis_61111-0002_de.csv", "2024-11-01"),
        ("fred_old_GDPC1.csv", "2023-04-01"),
        ("fred_old_DEXUSUK.csv", "1972-07-14"),
        ("fred_new_DEXUSEU.csv", "2001-07-13"),
    ],
)
def test_downloads_are_forecast_as_they_are(run, name, first):
    found = table(run(f"forecast '{shared_data(f'as-published/{name}')}' --format csv"))
    assert found["date"][0] == first
    assert np.all((found["lower"] < found["mean"]) & (found["mean"] < found["upper"]))


def test_the_mase_of_one_model_uses_the_period_given(run, jobs):
    line = "backtest food.csv --models naive --period 3 --test-size 6 --horizons 1 --format csv"
    errors = jobs["food"].diff().iloc[-6:]
    expected = ssakit.evaluate.mase(errors, jobs["food"].iloc[:-6], period=3)
    assert_close(table(run(line))["mase"], [expected])
