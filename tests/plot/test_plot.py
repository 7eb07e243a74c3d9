"""Each plot draws the numbers of its result, on the caller's axes, and renders."""

import datetime
import sys

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import ssakit
from helpers import assert_close, sine
from ssakit import baselines, datasets, plot
from ssakit.errors import InputError, InputTypeError, MissingDependencyError

matplotlib.use("agg")
# As a formula this fails to render, and a legend would drop it for its underscore.
ODD = r"_$\frac$"
JOBS = datasets.employment_us().iloc[-120:, :3].rename(columns={"food": ODD})
Y = JOBS[ODD]


@pytest.fixture(autouse=True)
def render_and_close():
    yield
    try:
        for number in plt.get_fignums():
            plt.figure(number).draw_without_rendering()
    finally:
        plt.close("all")


@pytest.fixture(scope="module")
def ssa():
    return ssakit.SSA(Y, 48)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_cross_correlations():
    y, noise = np.random.default_rng(0).normal(size=(2, 100))
    found = ssakit.diagnostics.cross_correlations(np.roll(y, 3) + noise, y, max_lag=5)
    ax = plot.cross_correlations(found)
    tips = np.array(ax.collections[0].get_segments())[:, 1]
    assert_close(tips, np.c_[np.arange(-5, 6), found.correlations])
    assert_close(ax.lines[-1].get_xydata(), [[3, found.correlations.max()]])
    assert ax.patches[0].get_window_extent().height == pytest.approx(
        np.ptp(ax.transData.transform([(0, -0.196), (0, 0.196)])[:, 1]), rel=1e-3
    )


def test_spectrum(ssa):
    _, given = plt.subplots()
    assert plot.spectrum(ssa, rank=9, ax=given) is given
    assert_close(given.lines[0].get_ydata(), ssa.singular_values[:9])
    assert len(plt.get_fignums()) == 1


def test_eigenvectors_and_pairs(ssa):
    _, given = plt.subplots(1, 3)
    axes = plot.eigenvectors(ssa, components=[4, 1], ax=given)
    assert list(axes) == list(given[:2])
    assert_close(axes[0].lines[0].get_ydata(), ssa.eigenvectors[:, 4])
    assert_close(
        plot.paired_vectors(ssa, rank=3)[1].lines[0].get_xydata(), ssa.eigenvectors[:, 1:3]
    )


def test_factor_vectors_stand_at_the_start_of_their_windows(ssa):
    line = plot.factor_vectors(ssa, components=[4, 1])[1].lines[0]
    windows = np.lib.stride_tricks.sliding_window_view(Y.to_numpy(), 48)
    assert_close(line.get_ydata(), windows @ ssa.eigenvectors[:, 1] / ssa.singular_values[1])
    assert list(line.get_xdata()) == list(Y.index[:73])
    pair = plot.paired_vectors(ssa, rank=3, vectors="factor")[1].lines[0]
    assert_close(pair.get_xydata(), ssa.factor_vectors[:, 1:3])


def test_factor_vectors_of_several_series():
    data = {ODD: Y, "short": JOBS["chemicals"].iloc[:-20]}
    mssa = ssakit.MSSA(data, 24)
    (ax,) = plot.factor_vectors(mssa, components=[2])
    for line, y in zip(ax.lines, data.values(), strict=False):
        windows = np.lib.stride_tricks.sliding_window_view(y.to_numpy(), 24)
        assert_close(line.get_ydata(), windows @ mssa.eigenvectors[:, 2] / mssa.singular_values[2])
    assert legend(ax) == list(data)
    vertical = ssakit.MSSA(data, 24, layout="vertical")
    (ax,) = plot.factor_vectors(vertical, rank=1)
    assert_close(ax.lines[0].get_ydata(), vertical.factor_vectors[:, 0])


def test_wcorr(ssa):
    assert_close(plot.wcorr(ssa, rank=6).images[0].get_array(), np.abs(ssa.wcorr(6)))


def test_periodograms_peak_at_the_wave():
    wave = sine(120, 8) + 0.3 * np.arange(120)
    frequency, share = plot.periodogram({ODD: wave}).lines[0].get_data()
    assert frequency[share.argmax()] == 1 / 8
    assert share.max() > 0.95
    ridges = plot.periodogram(ssakit.SSA(sine(119, 12), 60), rank=2).collections
    for ridge in ridges[:2]:
        outline = ridge.get_paths()[0].vertices
        assert outline[outline[:, 1].argmin(), 0] == pytest.approx(1 / 12)


def test_significance_puts_the_cycles_above_the_band(ssa):
    test = ssa.significance()
    noise, others, cycles = (line.get_xydata().T for line in plot.significance(test).lines)
    assert_close(cycles[0], np.sort(test.frequencies[test.pvalues <= 0.05]))
    assert (cycles[1] > test.critical_ratio * np.interp(cycles[0], *noise)).all()
    assert (others[1] <= test.critical_ratio * np.interp(others[0], *noise)).all()


def test_significance_without_noise():
    wave, constant = (ssakit.SSA(y, 12).significance() for y in (sine(47, 4), np.ones(47)))
    assert legend(plot.significance(wave)) == ["cycles without noise"]
    assert not plot.significance(constant).lines


def test_roots_that_grow_stand_apart():
    y = 1.05 ** np.arange(60) + 0.9 ** np.arange(60)
    inside, outside = plot.roots(ssakit.SSA(y, 20).esprit(2)).collections
    assert_close(inside.get_offsets(), [[0.9, 0]])
    assert_close(outside.get_offsets(), [[1.05, 0]])


def test_the_groups_add_up_to_the_chosen_series():
    groups = ssakit.MSSA(JOBS, 24).reconstruct_groups({ODD: [0], "rest": [1, 2]})
    axes = plot.reconstruction(groups, series="chemicals")
    assert_close(sum(ax.lines[0].get_ydata() for ax in axes), JOBS["chemicals"])
    assert legend(plot.reconstruction(groups)[0]) == list(JOBS)


@pytest.mark.parametrize("steps", [1, 6])
def test_forecast_with_its_interval(ssa, steps):
    result = ssa.forecast(steps, rank=5, level=0.8, replicates=50)
    ax = plot.forecast(result, Y, last=10)
    past, ahead = ax.lines
    assert list(past.get_xdata()) == list(Y.index[-10:])
    assert list(ahead.get_xdata()) == list(result.mean.index)
    assert_close(ahead.get_ydata(), result.mean)
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert_close([band.min(), band.max()], [result.lower.min(), result.upper.max()])
    assert legend(ax) == ["data", "forecast", "80% prediction interval"]
    assert ax.get_title().startswith(ODD)


@pytest.mark.parametrize("steps", [1, 6])
def test_a_forecast_has_a_band_for_each_level(steps):
    result = ssakit.baselines.Naive().fit(Y).forecast(steps, level=(0.5, 0.8, 0.95))
    ax = plot.forecast(result)
    for band, level in zip(ax.collections, (0.95, 0.8, 0.5), strict=True):
        heights, (lower, upper) = band.get_paths()[0].vertices[:, 1], result.interval(level)
        assert_close([heights.min(), heights.max()], [lower.min(), upper.max()])
    assert legend(ax) == ["forecast", "50%, 80% and 95% prediction intervals"]


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2000", periods=40, freq="Q"),
        pd.date_range("2000", periods=40, freq="h", tz="Asia/Tokyo"),
        pd.timedelta_range(0, periods=40, freq=datetime.timedelta(days=1)),
        [f"row {i}" for i in range(40)],
        range(1980, 2020),
    ],
)
def test_a_forecast_follows_its_history_on_any_index(index):
    y = pd.Series(sine(40, 8), index)
    past, ahead = plot.forecast(ssakit.SSA(y, 10).forecast(3, rank=2), y).lines
    assert past.get_xydata()[-1, 0] < ahead.get_xydata()[0, 0]


def test_history_may_run_into_the_forecast():
    past, ahead = plot.forecast(ssakit.SSA(Y[:-4], 24).forecast(6, rank=3), Y).lines
    assert past.get_xdata()[-1] == ahead.get_xdata()[3] == Y.index[-1]


def test_a_loss_map_keeps_its_colours_for_the_good_cells():
    grid = ssakit.grid_search(Y, horizons=(1, 12), test_size=16)
    losses, best = grid.loss[:, :, 1], grid.best(12)
    assert np.nanmax(losses) > 1000 * best.loss
    ax = plot.loss_map(grid, horizon=12)
    low, high = ax.collections[0].get_clim()
    assert low == best.loss
    assert high < 20 * low
    assert ax.lines[0].get_xydata().tolist() == [[best.window, best.rank]]
    cell = ax.collections[0].get_array()[best.rank - 1, list(grid.windows).index(best.window)]
    assert cell == best.loss


def test_a_loss_map_of_one_cell():
    grid = ssakit.grid_search(np.ones(30), horizons=1, test_size=4, windows=2)
    assert plot.loss_map(grid).lines[0].get_xydata().tolist() == [[2, 1]]


def test_error_distribution():
    models = {ODD: baselines.Naive(), "seasonal": baselines.SeasonalNaive()}
    run = ssakit.backtest(Y, models, horizons=(1, 3), test_size=10)
    ax = plot.error_distribution(run, horizon=3)
    assert_close(ax.lines[0].get_xdata()[1:], np.sort(np.abs(run.errors[ODD][3])))
    assert legend(ax) == list(models)
    assert plot.error_distribution({"good": [1, -2], "wild": [1, 1e9]}).get_xlim()[1] < 100


def test_error_distribution_pools_backtests():
    models = {ODD: baselines.Naive(), "seasonal": baselines.SeasonalNaive()}
    runs = {
        name: ssakit.backtest(JOBS[name], models, horizons=(1, 3), test_size=9) for name in JOBS
    }
    ax = plot.error_distribution(runs, horizon=3, models="seasonal")
    errors = JOBS.diff(12).iloc[-7:].abs()
    assert_close(ax.lines[0].get_xdata()[1:], np.sort(errors, axis=None))
    assert legend(ax) == ["seasonal"]
    assert ax.get_title().startswith("3 series")
    for chosen, message in ((["other"], "'seasonal'"), ([], "empty")):
        with pytest.raises(InputError, match=message):
            plot.error_distribution(runs, models=chosen)


def test_the_matrix_of_indicators_frames_the_best_partner():
    options = {"windows": 12, "horizons": (1, 2), "leads": (0, -1), "methods": "recurrent"}
    study = ssakit.leading_indicators(JOBS, test_size=10, **options)
    ax = plot.indicators(study, horizon=2)
    rows = study["horizon"] == 2
    framed = [list(JOBS)[round(frame.get_x() + 0.5)] for frame in ax.patches]
    assert framed == study["partner"][rows].tolist()
    assert {f"{ratio:.2f}" for ratio in study["rrmse"][rows]} <= {t.get_text() for t in ax.texts}
    assert ax.images[0].get_array().mask.tolist() == np.eye(3, dtype=bool).tolist()


def test_placebos():
    test = ssakit.causality(Y, JOBS["chemicals"], windows=12, placebos=19, test_size=10)
    for ax, own in zip(plot.placebos(test), (test, test.reverse), strict=True):
        assert sum(bar.get_height() for bar in ax.patches) == 19
        assert ax.lines[0].get_xdata()[0] == own.f_ratio


def test_causality_table():
    orders, weather, noise = np.random.default_rng(0).normal(size=(3, 120))
    data = {"output": np.roll(orders, 2) + noise, "orders": orders, "weather": weather}
    ax = plot.causality_table(ssakit.causality_table(data))
    assert [(text.get_position(), text.get_text()) for text in ax.texts] == [((1, 0), "2")]
    bands = ax.images[0].get_array()
    assert (bands[0, 1], bands.mask.diagonal().all()) == (0, True)


def test_change_points():
    y = np.r_[sine(150, 12), sine(150, 7)] + 0.05 * np.random.default_rng(0).normal(size=300)
    changes = ssakit.change_points(y)
    top, bottom = plot.change_points(changes)
    assert [line.get_xdata()[0] for line in top.lines[1:]] == [pytest.approx(150, abs=5)]
    assert_close(bottom.lines[0].get_ydata(), changes.curve)


def test_anomalies():
    y = sine(300, 12) + 0.05 * np.random.default_rng(0).normal(size=300) + (np.arange(300) == 200)
    found = ssakit.anomalies(y, level=0.99999)
    top, bottom = plot.anomalies(found)
    assert top.lines[1].get_xydata().tolist() == [[200, y[200]]]
    assert_close(bottom.lines[0].get_ydata(), found.scores)
    assert top.get_title() == "y: 1 anomaly"


def test_joint_change_points_are_drawn_on_one_scale():
    data = np.random.default_rng(0).normal(size=(200, 3)) + 4 * (np.arange(200) >= 120)[:, None]
    top, _ = plot.change_points(ssakit.change_points(data * [1, 1e200, 0]))
    assert_close([np.std(line.get_ydata()) for line in top.lines[:3]], [1, 1, 0])
    assert top.lines[3].get_xdata()[0] == 120
    assert len(top.get_legend().get_texts()) == 3


@pytest.mark.parametrize("name", plot.__all__)
def test_another_kind_of_result_is_refused(name):
    with pytest.raises(InputTypeError):
        getattr(plot, name)(object())
    assert not plt.get_fignums()


def test_bad_arguments(ssa):
    with pytest.raises(InputError, match="rank=49"):
        plot.spectrum(ssa, rank=49)
    with pytest.raises(InputError, match="pass 12"):
        plot.eigenvectors(ssa, ax=plt.subplots()[1])
    with pytest.raises(InputTypeError, match="ax is a Figure"):
        plot.wcorr(ssa, ax=plt.figure())
    with pytest.raises(InputError, match="pass the fitted data"):
        plot.forecast(ssa.forecast(2, rank=2), Y[:50])


def test_without_matplotlib_the_error_says_what_to_install(ssa, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(MissingDependencyError, match="pip install matplotlib"):
        plot.spectrum(ssa)


def test_one_of_many_forecasts_is_drawn_after_its_history():
    frame = ssakit.datasets.employment_us().iloc[-40:, :2]
    forecast = ssakit.forecast_many(frame[:-3], 3, level=0.9)["food"]
    data, ahead = plot.forecast(forecast, frame["food"]).lines
    assert list(data.get_xdata()) == list(frame.index)
    assert list(data.get_ydata()) == list(frame["food"])
    assert list(ahead.get_xdata()) == list(frame.index[-3:])
    for history in (frame["food"][:-4], frame["food"].to_numpy()):
        with pytest.raises(InputError, match="does not lead up to 2019-07"):
            plot.forecast(forecast, history)
