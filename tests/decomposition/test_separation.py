"""`separate`, the w-correlations of groups, and total-least-squares ESPRIT."""

import pickle
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from hard_cases import hard_case
from helpers import assert_close, reference, sine
from oracle import trajectory
from ssakit import MSSA, SSA, datasets
from ssakit.errors import (
    ConvergenceWarning,
    InputError,
    InputTypeError,
    NoRecurrenceError,
    SSAWarning,
)

METHODS = ["esprit", "derivative", "iterative"]
T = np.arange(120)
PAIRS = {"a": [0, 1], "b": [2, 3]}
each_method = pytest.mark.parametrize("method", METHODS)
each_reference = pytest.mark.parametrize(
    "case", reference("separation")["cases"], ids=lambda case: case["name"]
)


def noise(n, seed=0):
    return 0.1 * np.random.default_rng(seed).normal(size=n)


def fit_of(case, **options):
    series = [np.array(y) for y in case["series"]]
    groups = {str(place): group for place, group in enumerate(case["groups"])}
    return MSSA(series, case["window"], **options), groups


def end_to_end(parts):
    return np.array([np.concatenate(parts[name]) for name in parts.components])


def assert_same_parts(found, expected):
    """In any order."""
    nearest = [np.abs(found - part).max(axis=1).argmin() for part in np.array(expected)]
    assert sorted(nearest) == list(range(len(found)))
    assert_close(found[nearest], expected, 1e-7)


@each_reference
def test_the_separations_are_rssas(case, solver):
    rank = 2 * len(case["groups"])
    fit, groups = fit_of(case, solver=solver, n_components=rank)
    assert_close(
        end_to_end(fit.separate(groups=groups, method="iterative")), case["iterative"], 1e-7
    )
    for method in {"derivative", "esprit"} & set(case):
        assert_same_parts(end_to_end(fit.separate(rank, method=method)), case[method])
        assert_same_parts(end_to_end(fit.separate(groups=groups, method=method)), case[method])


@each_reference
def test_wcorr_of_groups_and_total_least_squares_are_rssas(case):
    fit, groups = fit_of(case)
    assert_close(fit.wcorr(groups=groups), case["wcorr"])
    roots = np.array(case["tls_real"]) + 1j * np.array(case["tls_imag"])
    found = fit.esprit(len(roots), method="total-least-squares").roots
    assert np.abs(np.sort_complex(found) - np.sort_complex(roots)).max() < 1e-8
    assert np.abs(found - fit.esprit(len(roots)).roots).max() > 1e-7


EXACT = [
    {"trend": 3 + 0.05 * T, "period 12": sine(120, 12)},
    {"period 12": sine(120, 12), "period 13": sine(120, 13)},
    {"period 12": sine(120, 12), "period 12.1": sine(120, 12.1)},
    {"trend": 0.02 * T, "period 120": sine(120, 120)},
    {"trend": (T / 50) ** 3, "period 12": T / 80 * sine(120, 12), "period 5": sine(120, 5)},
    {"trend": 1.03**T, "period 7": 0.98**T * sine(120, 7), "period 2": (-1.0) ** T},
]


@pytest.mark.parametrize("window", [30, 60, 90])
@pytest.mark.parametrize("truth", EXACT, ids=" + ".join)
def test_esprit_recovers_and_names_exact_parts(truth, window):
    parts = SSA(sum(truth.values()), window).separate(12)
    assert set(parts) == {*truth, "residual"}
    for name, values in truth.items():
        assert_close(parts[name], values, 1e-7)


def test_seeded_exact_parts_in_every_layout():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        periods = 1 / np.cumsum(rng.uniform(0.01, 0.12, size=rng.integers(1, 4)))
        lengths = rng.integers(70, 130, size=rng.integers(1, 4))
        truth = [
            [rng.normal() + rng.normal() * T[:n] / 50 for n in lengths],
            *([np.sin(2 * np.pi * T[:n] / p + rng.normal()) for n in lengths] for p in periods),
        ]
        series = [sum(parts) for parts in zip(*truth, strict=True)]
        fit = MSSA(series, rng.integers(25, 45), layout=["horizontal", "vertical"][seed % 2])
        found = end_to_end(fit.separate(2 * len(truth), trend_period=200))
        assert_same_parts(found, [np.concatenate(part) for part in truth])


@pytest.mark.parametrize("method", ["esprit", "iterative"])
@pytest.mark.parametrize(("level", "unit"), [(1e6, 1), (5, 1e-150), (5, 1e150)])
def test_neither_level_nor_unit_matters(method, level, unit):
    y = unit * (level + 0.1 * T + sine(120, 12) + sine(120, 13))
    assert_close(SSA(y, 60).separate(6, method=method)["period 13"] / unit, sine(120, 13), 1e-6)


@each_method
def test_waves_of_equal_amplitude_come_apart(method):
    waves = sine(150, 12), sine(150, 8)
    fit = SSA(sum(waves) + noise(150), 70)
    parts = fit.separate(4, method=method)

    def miss(series):
        return max(min(np.std(part - wave) for part in series) for wave in waves)

    assert miss(parts.values()) < 0.04 < 0.15 < miss(fit.reconstruct_groups(PAIRS).values())
    for name in parts.components:
        assert np.std(parts[name] - sine(150, round(float(name.split()[1])))) < 0.04


@each_method
@pytest.mark.parametrize(
    "options",
    [{}, {"kind": "toeplitz"}, {"center": "double"}, {"standardize": True}, {"layout": "vertical"}],
    ids=str,
)
def test_the_parts_add_up_to_the_reconstruction(method, options):
    columns = {k: 5 + k + 0.05 * T + sine(120, 12) + noise(120, k) for k in (0, 1)}
    frame = pd.DataFrame(columns, index=pd.date_range("2000", periods=120, freq="MS"))
    fit = MSSA(frame, 36, **options)
    parts = fit.separate(4, method=method)
    assert sorted(np.concatenate([*parts.components.values()])) == [0, 1, 2, 3]
    pd.testing.assert_frame_equal(frame - parts.residual, fit.reconstruct(4), atol=1e-10)
    assert repr(pickle.loads(pickle.dumps(parts))) == repr(parts)


@each_method
def test_groups_keep_their_names(method):
    fit = SSA(20 + 3 * sine(120, 4) + 2 * sine(120, 12) + sine(120, 6) + noise(120), 48)
    groups = {"level": [0], "outer": [1, 2, 3, 4], "middle": [5, 6]}
    parts = fit.separate(groups=groups, method=method)
    assert parts.components == groups
    assert np.std(parts["middle"] - sine(120, 6)) < 0.1


@each_method
def test_half_a_wave_is_noise_and_not_trend(method):
    parts = SSA(10 + 3 * sine(120, 7) + sine(120, 12), 48).separate(4, method=method)
    assert list(parts) == ["trend", "period 7", "noise", "residual"]


def test_components_and_trend_period():
    fit = SSA(50 + 4 * sine(120, 60) + sine(120, 12), 60)
    assert list(fit.separate(components=[3, 4])) == ["period 12", "residual"]
    assert_close(fit.separate(5, trend_period=40)["trend"], 50 + 4 * sine(120, 60))


def test_names_gain_digits_to_stay_apart():
    parts = SSA(sine(3000, 12.01) + sine(3000, 12.04), 1000, n_components=4).separate(4)
    assert set(parts) == {"period 12.01", "period 12.04", "residual"}


@each_method
def test_components_of_rounding_error_count_as_zero(method):
    assert list(SSA(np.zeros(40), 10).separate(3, method=method)) == ["residual"]
    for level in 0, 7:
        parts = SSA(np.full(40, level), 10).separate(groups=PAIRS, method=method)
        assert_close([parts["a"], parts["b"]], [[level] * 40, [0] * 40])
    flat = MSSA([np.full(40, 7)], 10, standardize=True)
    assert_close(flat.separate(2, method=method)["trend"][0], [7] * 40)


@each_method
def test_hard_inputs_give_parts_that_add_up_or_a_clear_error(method):
    answered = 0
    for seed in range(300):
        case = hard_case(seed)
        center = [None, None, "single", "double"][seed % 4]
        fit = MSSA(case.scaled, case.window, layout=case.layout, center=center)
        rank = min(1 + seed % 7, fit.n_components)
        rounds = {"tol": 0, "max_iter": 10} if method == "iterative" else {}
        with suppress(InputError):
            parts = fit.separate(rank, method=method, **rounds)
            for y, rest, plain in zip(
                case.scaled, parts.residual, fit.reconstruct(rank), strict=True
            ):
                size = np.abs(np.concatenate(case.scaled)).max()
                assert np.abs(y - rest - plain).max() <= 1e-7 * size, case
            answered += 1
    assert answered > 200


def test_parts_that_trade_places_are_renamed_or_reported():
    food = datasets.employment_us()["food"]
    fit = SSA(food, 24)
    parts = fit.separate(13, method="iterative")
    assert parts["trend"].mean() == pytest.approx(food.mean(), rel=0.01)
    assert parts["period 12"].std() == pytest.approx(fit.separate(13)["period 12"].std(), rel=0.1)
    with pytest.warns(SSAWarning, match=r"spoilt the groups \['trend', 'period 12'"):
        fit.separate(groups=fit.separate(13).components, method="iterative")
    fit = SSA(food, 120)
    with pytest.warns(SSAWarning, match=r"spoilt the groups \['seasonal'\]"):
        fit.separate(groups=fit.seasonal_groups(), method="iterative")


@pytest.mark.parametrize("sector", ["food", "machinery"])
def test_a_part_by_derivatives_peaks_at_its_name(sector):
    parts = SSA(datasets.employment_us()[sector].to_numpy(), 120).separate(13, method="derivative")
    waves = {float(name.split()[1]): part for name, part in parts.items() if "period" in name}
    assert len(waves) >= 4
    for period, part in waves.items():
        peak = np.abs(np.fft.rfft(part * np.hanning(357) ** 0.5, 8192)).argmax() / 8192
        assert abs(peak - 1 / period) * 357 < 0.6


def test_the_stopping_rule():
    fit = SSA(sine(120, 12) + sine(120, 13) + noise(120), 60)
    with pytest.warns(ConvergenceWarning, match="max_iter=2"):
        early = fit.separate(groups=PAIRS, method="iterative", max_iter=2)
    exact = fit.separate(groups=PAIRS, method="iterative", tol=0, max_iter=2)
    np.testing.assert_array_equal(early["a"], exact["a"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rank": 4, "groups": PAIRS}, "rank=4 has no use beside"),
        ({"groups": PAIRS, "trend_period": 30}, "trend_period=30 has no use"),
        ({"groups": {}}, "is empty"),
        ({"groups": {"a": [0, 1], "b": [1, 2]}}, "component 1 is in two"),
        ({"groups": {"a": [0, 99]}}, "component=99"),
        ({"groups": {"a": [0], "b": [1]}}, "no root of its own"),
        ({"rank": 4, "tol": 1e-3}, "are for method='iterative'"),
        ({"rank": 4, "method": "fossa"}, "use one of 'esprit'"),
    ],
)
def test_bad_requests_name_their_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        SSA(sine(120, 12) + noise(120), 24).separate(**arguments)


def test_a_result_is_not_taken_for_groups():
    fit = SSA(sine(120, 12), 24)
    with pytest.raises(InputTypeError, match=r"pass its \.components"):
        fit.separate(groups=fit.separate(2))


def test_all_components_have_no_roots():
    with pytest.raises(NoRecurrenceError, match="window must exceed the rank"):
        SSA(noise(50), 6).separate(6)


@pytest.mark.parametrize("standardize", [False, True])
def test_wcorr_of_groups_is_the_cosine_of_their_trajectory_matrices(standardize):
    series = [9 + sine(90, 12) + sine(90, 14) + noise(90), 4 * sine(70, 12) + noise(70, 1)]
    fit = MSSA(series, 30, standardize=standardize)
    singles = fit.wcorr(groups={str(i): i for i in range(4)})
    assert_close(singles[:4, :4], fit.wcorr(4))
    if not standardize:
        parts = fit.separate(5)
        flat = [np.hstack([trajectory(y, 30) for y in part]).ravel() for part in parts.values()]
        unit = np.array([matrix / np.linalg.norm(matrix) for matrix in flat])
        assert_close(fit.wcorr(groups=parts), unit @ unit.T)


def test_wcorr_of_an_exact_signal_ignores_its_rounding_error():
    fit = SSA(5 + sine(120, 12), 30)
    assert fit.wcorr(groups={"level": [0], "wave": [1, 2]})[2].tolist() == [0, 0, 1]
    with pytest.raises(InputError, match="other series"):
        fit.wcorr(groups=SSA(sine(50, 12), 20).separate(2))
    with pytest.raises(InputError, match="no use beside"):
        fit.wcorr(3, groups=PAIRS)


@pytest.mark.parametrize("layout", ["horizontal", "vertical"])
def test_total_least_squares_finds_exact_roots(layout):
    series = [0.97 ** T[:n] * sine(n, 9) + k * 1.01 ** T[:n] for k, n in [(1, 100), (-2, 80)]]
    roots = MSSA(series, 30, layout=layout).esprit(5, method="total-least-squares")
    assert_close(roots.moduli, [1.01, 0.97, 0.97])
    assert_close(roots.periods[1:], [9, 9])
