import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from helpers import assert_close, sine
from oracle import Oracle
from ssakit import causality, datasets, diagnostics, evaluate, from_json, to_json
from ssakit.errors import InputError, InputTypeError, SSAWarning, TooLargeError
from studies.causality_rates import KINDS, pair

X, Y = pair("seasonal", True, 0, 90)
QUICK = {"test_size": 16, "windows": (3, 6, 13), "placebos": 19, "period": 12}


def textbook_errors(x, y, *, cells, horizon, lead, test_size, layout, method):
    """The errors of the best of `cells`, each fitted anew at every origin."""
    first = len(x) - test_size
    if y is not None:
        past = y[: first + min(lead, 0)]
        y = x[:first].mean() + (y - past.mean()) / past.std() * x[:first].std()

    def errors(window, rank):
        fits = (
            Oracle([x[:t]] if y is None else [x[:t], y[: t + lead]], window, layout)
            for t in range(first, len(x) - horizon + 1)
        )
        return x[first + horizon - 1 :] - [f.forecast(horizon, rank, method)[-1, 0] for f in fits]

    return min((errors(*cell) for cell in cells), key=lambda e: np.nan_to_num(e @ e, nan=np.inf))


@pytest.mark.parametrize(
    ("layout", "method", "horizon", "lead"),
    [
        ("vertical", "recurrent", 1, 0),
        ("vertical", "vector", 3, 2),
        ("horizontal", "vector", 2, -3),
    ],
)
def test_the_criteria_follow_their_definitions_both_ways(layout, method, horizon, lead):
    shared = {"horizon": horizon, "lead": lead, "test_size": 12, "layout": layout, "method": method}
    forward = causality(X, Y, windows=(5, 13), max_rank=3, placebos=1, **shared)
    cells = [(window, rank) for window in (5, 13) for rank in (1, 2, 3)]
    for test, target, y in ((forward, X, Y), (forward.reverse, Y, X)):
        x = target[: len(target) - max(lead, 0)]
        alone, joint = (textbook_errors(x, other, cells=cells, **shared) for other in (None, y))
        assert_close(test.ssa_errors, alone)
        assert_close(test.mssa_errors, joint)
        assert test.f_ratio == pytest.approx(joint @ joint / (alone @ alone))
        moves = (x[horizon:] - x[:-horizon])[-len(alone) :]
        right = [moves * (moves - errors) > 0 for errors in (joint, alone)]
        assert test.d_ratio == pytest.approx(right[1].mean() / right[0].mean())
        assert test.direction_test.pvalue == evaluate.compare_directions(*right).pvalue
        expected = evaluate.diebold_mariano(joint, alone, horizon=horizon)
        assert test.accuracy_test.statistic == pytest.approx(expected.statistic)


def test_the_forecast_pvalue_ranks_the_support_among_its_placebos():
    test = causality(*pair("random walks", False, 0, 48), windows=4, test_size=6, placebos=40)
    assert test.placebos == len(set(test.placebo_ratios)) == 40
    assert test.forecast_pvalue == (1 + np.sum(test.placebo_ratios <= test.f_ratio)) / 41


def test_a_fixed_cell_is_used_alone_and_together():
    shared = {"horizon": 1, "lead": 0, "test_size": 12, "layout": "vertical", "method": "recurrent"}
    test = causality(X, Y, windows=(3, 13), rank=5, placebos=1, **shared)
    assert (test.ssa_cell, test.mssa_cell, test.windows) == ((13, 5), (13, 5), (13,))
    assert_close(test.mssa_errors, textbook_errors(X, Y, cells=[(13, 5)], **shared))


def test_only_a_search_is_called_tuned():
    fixed, tuned = (causality(X, Y, windows=w, rank=5, placebos=1) for w in (13, (8, 13)))
    assert "Window 13 and rank 5 were fixed" in " ".join(str(fixed).split())
    assert "ratios were tuned" in " ".join(str(tuned).split())


@pytest.mark.parametrize("options", [{}, {"lead": -2, "method": "vector"}, {"rank": 4}])
def test_several_horizons_are_the_tests_of_each(options):
    test = causality(X, Y, horizon=(3, 1, 8), **QUICK | options)
    each = {h: causality(X, Y, horizon=h, **QUICK | options) for h in (3, 1, 8)}
    assert (test.horizons, test.horizon, test.f_ratio) == ((3, 1, 8), 3, each[3].f_ratio)
    frames = [one.to_frame() for one in each.values()]
    pd.testing.assert_frame_equal(test.to_frame(), pd.concat(frames, ignore_index=True))
    for copy in (pickle.loads(pickle.dumps(test)), from_json(to_json(test))):
        for horizon, one in each.items():
            assert str(copy.at(horizon)) == str(one)
            assert str(copy.reverse.at(horizon)) == str(one.reverse)
            assert_close(copy.at(horizon).placebo_ratios, one.placebo_ratios)
    # A table for each direction, and one of the verdicts.
    printed = [line.split() for line in str(test).splitlines() if line.startswith("8 ")]
    assert [float(row[1]) for row in printed[:2]] == pytest.approx(frames[2]["pvalue"], rel=5e-3)
    assert printed[2][1::2] == [
        each[8].more_supportive or "neither",
        each[8].direction_more_supportive or "neither",
    ]
    with pytest.raises(InputError, match=r"use one of \(3, 1, 8\)"):
        test.at(2)


def test_the_more_supportive_series_by_direction_gives_the_lower_d_ratio():
    found = set()
    for seed in range(30):
        test = causality(*pair("random walks", False, seed, 48), windows=4, test_size=6, placebos=1)
        own, other = test.d_ratio, test.reverse.d_ratio
        expected = "y" if own < other else "x" if other < own else None
        assert test.direction_more_supportive == test.reverse.direction_more_supportive == expected
        found.add((expected, expected == test.more_supportive))
    assert {("x", False), ("y", False), (None, False)} <= found


def pvalues(kind, linked, runs):
    options = {"placebos": 19, "windows": (3, 5, 13), "n_jobs": 1}
    tests = [causality(*pair(kind, linked, k, 120), seed=k, **options) for k in range(runs)]
    return np.array([[test.pvalue, test.forecast_pvalue] for test in tests]).T


@pytest.mark.parametrize("kind", KINDS)
def test_size_and_power(kind):
    for independent in pvalues(kind, False, 40):
        for level in (0.05, 0.5):
            assert stats.binomtest(int(np.sum(independent <= level)), 40, level).pvalue > 0.01
    assert (np.mean(pvalues(kind, True, 10) <= 0.05, axis=1) >= 0.9).all()


def test_the_conclusion_names_the_series_and_the_finding():
    test = causality(pd.Series(X, name="output"), pd.Series(Y, name="orders"), **QUICK)
    assert test.conclusion.startswith("orders helps to forecast output 1 step ahead (placebo p = ")
    assert test.reverse.conclusion.startswith("There is no evidence at the 5% level that output")
    assert test.more_supportive == test.reverse.more_supportive == "orders"
    assert test.feedback == (test.reverse.f_ratio < 1)
    assert test.direction_feedback == (max(test.d_ratio, test.reverse.d_ratio) < 1)
    assert repr(pickle.loads(pickle.dumps(test.reverse)).reverse) == repr(test)
    assert test.to_frame()["pvalue"].tolist() == [0.05, test.reverse.pvalue]
    assert "too few placebos" in causality(X, Y, **QUICK | {"placebos": 5}).conclusion


def test_long_names_keep_the_printed_result_narrow():
    x, y = (pd.Series(v, name=f"{'production index ' * 3}{k}") for k, v in enumerate((X, Y)))
    assert max(map(len, repr(causality(x, y, **QUICK)).splitlines())) <= 88


def test_granger_tests_see_the_same_pair():
    test = causality(X, Y, **QUICK)
    assert test.reverse.granger(lags=3).statistic == diagnostics.granger(Y, X, lags=3).statistic
    expected = diagnostics.nonlinear_granger(X, Y, placebos=1)
    assert test.nonlinear_granger(placebos=1).statistic == expected.statistic


def test_only_the_seed_changes_the_placebos():
    def ratios(x=X, y=Y, **options):
        return causality(x, y, **QUICK, **options).placebo_ratios.tolist()

    assert ratios(n_jobs=1) == ratios(n_jobs=3) != ratios(seed=1)
    assert ratios(1e150 * X, 1e-150 * (Y - 70)) == pytest.approx(ratios())


def test_points_of_the_support_beyond_its_lead_are_not_used():
    short, long = (causality(X[:70], y, **QUICK) for y in (Y[:70], Y))
    assert short.placebo_ratios.tolist() == long.placebo_ratios.tolist()


def test_dated_series_are_aligned_and_give_the_period():
    frame = datasets.employment_us().iloc[-100:]
    options = QUICK | {"period": None}
    test = causality(frame["food"], frame["vehicles"].iloc[10:], **options)
    bare = causality(*frame[["food", "vehicles"]].to_numpy()[10:].T, **QUICK)
    assert (test.period, test.f_ratio, test.pvalue) == (12, bare.f_ratio, bare.pvalue)
    assert isinstance(causality(pl.Series(X), pl.Series(Y), **QUICK).to_frame(), pl.DataFrame)


def test_the_period_holds_the_seasons_of_both_series():
    noise = 0.1 * np.random.default_rng(0).normal(size=(2, 120))
    test = causality(sine(120, 3) + noise[0], sine(120, 7) + noise[1], placebos=1)
    assert test.period == 21
    assert {22, 43} <= set(test.windows)


def test_series_without_shocks_give_no_evidence():
    exact = causality(sine(90, 12), Y, **QUICK)
    assert (exact.pvalue, exact.ssa_errors.any()) == (1, False)
    assert "exactly" in exact.conclusion
    assert exact.reverse.pvalue == 1
    both = causality(sine(90, 12), np.arange(90), **QUICK)
    assert (both.f_ratio, both.d_ratio, both.accuracy_test.pvalue) == (1, 1, 1)
    assert both.more_supportive is None
    assert not np.isnan(both.placebo_ratios).any()


def test_too_few_points_warn():
    with pytest.warns(SSAWarning, match="14 points are too few"):
        causality(X[:14], Y[:14], test_size=6, period=4)


DATED = pd.Series(X, pd.date_range("2000-01", periods=90, freq="MS"))


@pytest.mark.parametrize(
    ("x", "y", "options", "message"),
    [
        (X, np.ones(90), {}, "y before the test span is constant"),
        (np.r_[np.zeros(80), X[:10]], Y, {}, "x before the test span is constant"),
        (DATED[:40], DATED[50:], {}, "do not overlap"),
        (X, np.c_[X, Y], {}, "leading_indicators"),
        (X[:30], Y, {}, "share 30 points"),
        (X, Y, {"lead": -(10**9)}, "share 0 points"),
        (X, Y, {"lead": 85}, "share 5 points"),
        (X, Y, {"horizon": 17}, "at least 34"),
        (X, Y, {"horizon": (1, 17)}, "at least 34"),
        (X, Y, {"horizon": ()}, "horizon is empty"),
        (X, Y, {"period": 50}, "at least 101 points"),
        (X, Y, {"placebos": 0}, "placebos=0"),
        (X, Y, {"placebos": 10**9}, "too many"),
        (X, Y, {"rank": 3, "max_rank": 4}, "pass only one"),
        (X, Y, {"rank": 14, "windows": 12}, "needs a window above it"),
        (X, Y, {"given": np.ones(90)}, "'given' is constant"),
        (X, Y, {"given": np.c_[X, Y][:20]}, "2 in `given` need at least 24"),
        (DATED[:40], DATED[:40], {"given": DATED[50:]}, "do not overlap"),
        (X, Y, {"windows": 70}, "window=70"),
        (X, Y, {"method": "weighted"}, "'recurrent', 'vector'"),
        (X * 1e304, Y, {}, "could overflow"),
        (X, "text", {}, "y"),
    ],
)
def test_bad_input(x, y, options, message):
    with pytest.raises((InputError, InputTypeError, TooLargeError), match=message):
        causality(x, y, **options)
