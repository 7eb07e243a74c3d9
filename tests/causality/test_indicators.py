import pickle
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from helpers import ROOT, assert_close, sine
from ssakit import causality, datasets, grid_search, leading_indicators
from ssakit.errors import InputError, InputTypeError, TooLargeError
from studies.causality_rates import pair

FRAME = datasets.employment_us().iloc[-100:, :3]
QUICK = {"horizons": (1, 3), "test_size": 12, "windows": (4, 9, 13)}


@pytest.mark.parametrize(
    ("layout", "leads", "holdout"),
    [("horizontal", (0, -12), 0), ("horizontal", (2, 0), 10), ("vertical", (0, -1), 10)],
)
def test_each_row_is_the_best_of_separate_searches(layout, leads, holdout):
    study = leading_indicators(FRAME, leads=leads, layout=layout, holdout=holdout, **QUICK)
    rows = study.to_frame().set_index(["target", "method", "horizon"])
    every = study.candidates.to_frame().set_index(
        ["target", "method", "horizon", "partner", "lead"]
    )
    assert (len(rows), len(every)) == (12, 48)
    for target, method in product(FRAME, ("recurrent", "vector")):
        y = FRAME[target].iloc[: len(FRAME) - max(leads)]
        options = QUICK | {"method": method, "holdout": holdout}
        grids = {
            (partner, lead): grid_search(
                y, support=FRAME[partner], lead=lead, layout=layout, **options
            )
            for partner, lead in product(FRAME.columns.drop(target), leads)
        }
        for horizon in QUICK["horizons"]:
            row = rows.loc[target, method, horizon]
            losses = {key: grid.best(horizon).loss for key, grid in grids.items()}
            found = [every.loc[(target, method, horizon, *key), "mssa_rmse"] for key in losses]
            assert_close(found, list(losses.values()))
            winner = min(losses, key=losses.get)
            joint, alone = grids[winner].best(horizon), grid_search(y, **options).best(horizon)
            assert tuple(row[["partner", "lead"]]) == winner
            assert tuple(row[["window", "rank"]]) == (joint.window, joint.rank)
            assert tuple(row[["ssa_window", "ssa_rank"]]) == (alone.window, alone.rank)
            assert row["ssa_rmse"] == pytest.approx(alone.loss)
            assert row["rrmse"] == pytest.approx(joint.loss / alone.loss)
            if holdout:
                assert row["holdout"] == pytest.approx(joint.holdout_loss / alone.holdout_loss)


def test_default_windows_are_those_of_the_search():
    short, options = FRAME.iloc[-50:, :2], {"horizons": 1, "test_size": 8}
    study = leading_indicators(short, leads=-12, methods="recurrent", **options)
    grid = grid_search(short["food"], support=short["chemicals"], lead=-12, **options)
    assert study["mssa_rmse"][0] == pytest.approx(grid.best().loss)


def test_one_pair_agrees_with_the_causality_test():
    options = {"test_size": 12, "windows": (4, 13), "placebos": 19, "layout": "vertical", "seed": 3}
    test = causality(FRAME["food"], FRAME["chemicals"], horizon=3, **options)
    study = leading_indicators(
        FRAME.iloc[:, :2], horizons=3, leads=0, methods="recurrent", standardize=True, **options
    )
    assert study["pvalue"].tolist() == [test.forecast_pvalue, test.reverse.forecast_pvalue]
    assert study["dm_statistic"][0] == pytest.approx(test.accuracy_test.statistic)
    assert np.isnan([study["dm_pvalue"][0], study["kspa_pvalue"][0]]).all()  # 10 errors at h = 3
    assert study["placebo_rrmse"][0] == pytest.approx(np.sqrt(test.placebo_ratios).mean())
    assert study["placebo_wins"][0] == np.mean(test.placebo_ratios < 1)


def first_row(data, seed=0):
    options = {"horizons": 1, "leads": 0, "methods": "recurrent", "windows": (3, 5), "period": 1}
    study = leading_indicators(
        data, targets=0, layout="vertical", standardize=True, placebos=19, seed=seed, **options
    )
    return study["partner"][0], study["pvalue"][0]


def test_placebos_allow_for_the_choice_of_partner():
    walks = np.random.default_rng(0).normal(size=(60, 100, 6)).cumsum(axis=1)
    pvalues = np.array([first_row(data, seed)[1] for seed, data in enumerate(walks)])
    for level in (0.05, 0.5):
        assert stats.binomtest(int(np.sum(pvalues <= level)), 60, level).pvalue > 0.01
    x, y = pair("random walks", True, 0, 100)
    assert first_row(np.c_[x, walks[0], y]) == ("series 7", 0.05)


def test_the_default_output_shows_a_lagged_link():
    x, y = pair("random walks", True, 0, 100)
    other = np.random.default_rng(0).normal(size=100).cumsum()
    study = leading_indicators({"x": x, "y": y, "other": other}, windows=(4, 9))
    links = study.links.to_frame()
    assert links.query("qvalue <= 0.05")[["target", "support", "lag"]].values.tolist() == [
        ["x", "y", 2]
    ]
    assert "1 of 6 pairs linked" in repr(study)
    assert ["help from y" in note for note in study["note"]] == (study["target"] == "x").tolist()


def test_the_tests_of_tuned_forecasts_allow_for_the_choice_or_are_withheld():
    options = {"horizons": 1, "methods": "recurrent", "windows": (3, 5), "layout": "vertical"}
    x, y = pair("random walks", True, 0, 100)
    one, three = (leading_indicators([x, *[y] * k], targets=0, leads=0, **options) for k in (1, 3))
    assert three["dm_pvalue"] == pytest.approx(3 * one["dm_pvalue"])
    assert np.isnan(one["encompassing_pvalue"][0])
    assert "no encompassing test" in one["note"][0]


def test_the_holdout_has_no_say_in_the_search():
    changed = FRAME.copy()
    changed.iloc[-10:] *= [1.1, 0.8, 1.3]
    studies = [leading_indicators(d, holdout=10, placebos=3, **QUICK) for d in (FRAME, changed)]
    pd.testing.assert_frame_equal(*(study.links.to_frame() for study in studies))
    before, after = (study.to_frame() for study in studies)
    tuned = [name for name in before if not name.startswith(("holdout", "note"))]
    pd.testing.assert_frame_equal(before[tuned], after[tuned], check_exact=True)
    assert (before["holdout"] != after["holdout"]).all()


def test_one_partner_for_all_horizons_has_the_least_mean_loss():
    study = leading_indicators(FRAME, same_partner=True, **QUICK)
    every = study.candidates.to_frame()
    least = every.groupby(["target", "partner", "horizon", "method"])["mssa_rmse"].min()
    means = least.groupby(["target", "partner"]).mean()
    for row in study.to_frame().itertuples():
        assert row.partner == means[row.target].idxmin()
        assert row.mssa_rmse == pytest.approx(
            least[row.target, row.partner, row.horizon, row.method]
        )


def test_threads_executors_and_chosen_targets_give_the_same_rows():
    def run(**options):
        return leading_indicators(FRAME, placebos=2, **QUICK, **options).to_frame()

    expected = run(n_jobs=1)
    pd.testing.assert_frame_equal(run(n_jobs=3), expected, check_exact=True)
    with ThreadPoolExecutor(2) as executor:
        pd.testing.assert_frame_equal(run(executor=executor), expected, check_exact=True)
        with pytest.raises(InputError, match="window=99"):
            leading_indicators(FRAME, windows=99, executor=executor)
    chosen = expected.set_index("target").loc[["basic_metals", "food"]].reset_index()
    pd.testing.assert_frame_equal(run(targets=["basic_metals", 0]), chosen)


def test_summaries_count_the_rows():
    study = leading_indicators(pl.from_pandas(FRAME.reset_index()), holdout=6, placebos=1, **QUICK)
    study = pickle.loads(pickle.dumps(study))
    assert isinstance(study.to_frame(), pl.DataFrame)
    rows = study.to_frame().to_pandas()
    means = rows.groupby(["method", "horizon"])[["rrmse", "holdout"]].mean()
    assert_close(np.c_[study.averages["rrmse"], study.averages["holdout"]], means)
    wins = study.scores.to_frame().to_pandas().set_index(["model", "rival"])["wins"]
    assert wins["MSSA vector", "SSA vector"] == (rows.query("method == 'vector'").rrmse < 1).sum()
    best = rows.groupby(["target", "horizon"])[["mssa_rmse", "ssa_rmse"]].min()
    assert wins["MSSA", "SSA"] == (best.mssa_rmse < best.ssa_rmse).sum()
    assert "tuned on the points that they score" in repr(study)


def test_every_missing_figure_has_its_reason():
    study = leading_indicators(FRAME, horizons=8, test_size=12, windows=6, holdout=8, leads=1)
    assert np.isnan([study["dm_pvalue"], study["holdout_dm_pvalue"]]).all()
    assert study["note"][0].count("too few") == 2
    assert "The targets end at 2019-08" in repr(study)


def test_exact_forecasts_tie():
    data = {"a": sine(80, 12), "b": np.roll(sine(84, 12), 3)[:80]}
    study = leading_indicators(data, placebos=3, period=12, holdout=4, **QUICK)
    for name in ("rrmse", "holdout", "dm_pvalue", "pvalue", "placebo_rrmse"):
        assert (study[name] == 1).all(), name
    assert (study.candidates["rrmse"] == 1).all()


@pytest.mark.parametrize("only_vector", [False, True])
def test_the_example_runs(monkeypatch, capsys, tmp_path, only_vector):
    datasets.employment_us().iloc[-130:].to_csv(path := tmp_path / "sectors.csv")
    options = ["--end", "2019-06", "--sectors", "2", "--window-step", "13"]
    options += ["--method", "vector", "--placebos", "0"] * only_vector
    monkeypatch.setattr(sys, "argv", ["sector_study.py", str(path), *options])
    runpy.run_path(str(ROOT / "examples" / "sector_study.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert "holdout ratio" in printed
    assert ("placebo ratio" in printed) == ("recurrent" in printed) == (not only_vector)
    assert "NaN" not in printed


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (FRAME["food"], {}, "at least 2"),
        (FRAME.assign(flat=1.0), {}, "'flat' before the test span is constant"),
        ({"a": FRAME["food"][:40], "b": FRAME["food"][50:]}, {}, "do not overlap"),
        (FRAME[:40], {}, "need at least 48"),
        (FRAME, {"leads": 10**9}, "share 100 points"),
        (FRAME, {"holdout": 5}, "at least 12"),
        (FRAME, {"horizons": 40}, "from 1 to 32"),
        (FRAME, {"methods": ()}, "empty"),
        (FRAME, {"targets": "cars"}, "'food', 'chemicals'"),
        (FRAME, {"targets": 3}, "from 0 to 2"),
        (FRAME, {"executor": 4}, "Executor"),
        (FRAME, {"loss": "mse"}, "'rmse', 'mae', 'mape'"),
        (FRAME, {"loss": lambda: 1}, "must take"),
        (FRAME, {"loss": np.mean, **QUICK}, "at least 0"),
        (FRAME, {"loss": lambda errors: np.nan, **QUICK}, "with a finite loss"),
        (FRAME - FRAME.iloc[-2], {"loss": "mape", "holdout": 12}, "'food', which is 0 at position"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises((InputError, InputTypeError), match=message):
        leading_indicators(data, **options)


@pytest.mark.parametrize("shape", [(60, 3000), (20_000, 3)])
def test_a_study_that_is_too_large_is_refused(shape):
    with pytest.raises(TooLargeError, match="pass fewer"):
        leading_indicators(np.random.default_rng(0).normal(size=shape))
