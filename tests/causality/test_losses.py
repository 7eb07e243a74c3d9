"""`leading_indicators` under other losses than the RMSE."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from oracle import Oracle
from ssakit import datasets, evaluate, leading_indicators

FRAME = datasets.employment_us().iloc[-70:, :3]
QUICK = {"horizons": (1, 3), "test_size": 12, "windows": (4, 13), "max_rank": 3}
LOSSES = {
    "mae": lambda actual, forecast: np.mean(np.abs(actual - forecast)),
    "mape": lambda actual, forecast: 100 * np.mean(np.abs(1 - forecast / actual)),
    "worst": lambda actual, forecast: np.max(np.abs(actual - forecast)),
}


def textbook(partner, lead, window, rank, ends):
    """The actual values of food and its forecasts two steps after each of `ends`."""
    y = FRAME["food"].to_numpy()
    others = [] if partner is None else [FRAME[partner].to_numpy()]
    fits = (Oracle([y[:t], *(x[: t + lead] for x in others)], window, "horizontal") for t in ends)
    return y[np.add(ends, 1)], np.array([f.forecast(2, rank, "recurrent")[-1, 0] for f in fits])


@pytest.mark.parametrize("name", LOSSES)
def test_the_choices_and_columns_are_those_of_a_plain_loop(name):
    score, options = LOSSES[name], {"horizons": 2, "leads": (0, -2), "methods": "recurrent"}
    loss = score if name == "worst" else name
    study = leading_indicators(FRAME, loss=loss, holdout=10, **QUICK | options)
    row, tuned, later = study.to_frame().iloc[0], range(48, 59), range(60, 69)
    cells = list(product((4, 13), (1, 2, 3)))
    pairs = list(product(FRAME.columns[1:], (0, -2)))
    joint, alone = (
        min(((*p, *c) for p in ps for c in cells), key=lambda k: score(*textbook(*k, tuned)))
        for ps in (pairs, [(None, 0)])
    )
    assert tuple(row[["partner", "lead", "window", "rank"]]) == joint
    assert tuple(row[["ssa_window", "ssa_rank"]]) == alone[2:]
    for prefix, ends in (("", tuned), ("holdout_", later)):
        for model, choice in (("mssa", joint), ("ssa", alone)):
            actual, forecast = textbook(*choice, ends)
            assert row[f"{prefix}{model}_loss"] == pytest.approx(score(actual, forecast))
            assert row[f"{prefix}{model}_rmse"] == pytest.approx(evaluate.rmse(actual - forecast))
        assert row[f"{prefix}loss_ratio"] == row[f"{prefix}mssa_loss"] / row[f"{prefix}ssa_loss"]
    (actual, mssa), (_, ssa) = textbook(*joint, tuned), textbook(*alone, tuned)
    scale, terms = actual if name == "mape" else 1, "squared" if name == "worst" else "absolute"
    errors = (actual - mssa) / scale, (actual - ssa) / scale
    expected = evaluate.diebold_mariano(*errors, horizon=2, loss=terms)
    assert row["dm_statistic"] == pytest.approx(expected.statistic)
    for each in study.candidates.to_frame().query("target == 'food'").itertuples():
        runs = [textbook(each.partner, each.lead, *cell, tuned) for cell in cells]
        actual, forecast = min(runs, key=lambda run: score(*run))
        assert each.loss_ratio == pytest.approx(score(actual, forecast) / row["ssa_loss"])
        assert each.mssa_rmse == pytest.approx(evaluate.rmse(actual - forecast))


@pytest.mark.parametrize(
    "options", [{}, {"same_partner": True, "standardize": True, "layout": "vertical"}]
)
def test_a_function_gives_what_its_name_does_with_placebos_too(options):
    options = QUICK | options | {"leads": (0, 1), "placebos": 3}
    with ThreadPoolExecutor(2) as executor:
        own = leading_indicators(FRAME, loss=LOSSES["mae"], executor=executor, **options)
    named = leading_indicators(FRAME, loss="mae", **options)
    assert (own.loss_name, named.loss_name) == ("<lambda>", "mae")
    tests = ["dm_statistic", "dm_pvalue", "mark", "kspa_pvalue", "note"]
    pd.testing.assert_frame_equal(*(s.to_frame().drop(columns=tests) for s in (own, named)))
    plain = leading_indicators(FRAME, **options).to_frame()
    root = leading_indicators(FRAME, loss=evaluate.rmse, **options).to_frame()
    pd.testing.assert_frame_equal(root[plain.columns], plain)
    assert_close(root["placebo_loss_ratio"], plain["placebo_rrmse"])


def test_wins_and_the_printed_table_go_by_the_loss():
    study = leading_indicators(FRAME, loss=LOSSES["worst"], methods="vector", **QUICK)
    wins = np.sum(study["loss_ratio"] < 1)
    assert wins != np.sum(study["rrmse"] < 1)
    assert study.scores["wins"][0] == wins == round(3 * study.averages["wins"].sum())
    assert f"in {wins} of 6 rows; the mean ratio is {study['loss_ratio'].mean():.3f}" in str(study)


@pytest.mark.parametrize("loss", ["mae", "mape", LOSSES["worst"]])
def test_exact_forecasts_tie(loss):
    waves = {"a": 3 + sine(60, 12), "b": 5 + np.roll(sine(60, 12), 2)}
    study = leading_indicators(waves, loss=loss, leads=0, placebos=2, **QUICK)
    assert set(study["ssa_loss"]) == {0}
    assert {*study["loss_ratio"], *study["pvalue"], *study.candidates["loss_ratio"]} == {1}
