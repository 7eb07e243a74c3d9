"""Searches that drop cells on the way must choose what the whole table would."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

from helpers import sine
from ssakit import datasets, grid_search, leading_indicators
from ssakit._causality.pairs import METHODS, PairSearch, Trial

SECTORS = list(datasets.employment_us().iloc[-90:, :4].to_numpy(dtype=float).T.copy())
NOISE = np.random.default_rng(0).normal(size=(2, 90))
SPIKES = np.tile([1.0, 0, 0, 0, 0], 18)
PAIRS = {
    "sectors": SECTORS[:2],
    "noise": list(NOISE),
    # Ranks above the series' own repeat its forecasts, so they tie.
    "noise-free": [sine(90, 12) + 3, sine(90, 7)],
    "tied singular values": [SPIKES, np.roll(SPIKES, 2)],
    # Every cell is perfect until the last origin.
    "a late jump": [np.r_[np.ones(89), 5], np.ones(90)],
    # All other errors vanish in the rounding of the last, so most cells tie.
    "a late outlier": [NOISE[0] + 1e20 * (np.arange(90) == 89), NOISE[1]],
    # It leaves most cells, or all, without a recurrence.
    "an early outlier": [NOISE[0] + 1e9 * (np.arange(90) == 78), NOISE[1]],
    "huge": [1e150 * y for y in SECTORS[2:]],
}
SETTINGS = {"test_size": 12, "horizons": (5, 1, 12), "windows": (30, 2, 9, 10, 17, 5, 24)}


def pair_search(series, layout="horizontal", **options):
    fixed = {"methods": METHODS, "period": 12, "standardize": False, "seed": 0, "max_rank": None}
    return PairSearch(series=series, layout=layout, **SETTINGS | fixed | options)


def best_of_table(grid, least_rank=1):
    """(RMSE, window, rank) by horizon. A tie goes to the smaller window, then the smaller rank."""
    windows, ranks = np.meshgrid(grid.windows, grid.ranks, indexing="ij")
    best = []
    for horizon in SETTINGS["horizons"]:
        losses = grid.loss[..., grid.horizons.tolist().index(horizon)]
        usable = np.isfinite(losses) & (ranks >= least_rank)
        cells = zip(losses[usable], windows[usable], ranks[usable], strict=True)
        best.append(min(cells, default=(np.inf, 0, 0)))
    return best


@pytest.mark.parametrize("layout", ["horizontal", "vertical"])
@pytest.mark.parametrize("name", PAIRS)
def test_the_best_cell_has_the_bits_of_the_table(name, layout):
    x, y = PAIRS[name]
    trials = [Trial(0, 90), Trial(0, 90, 1, 0), Trial(0, 90, 1, -3)]
    supports = [{}, *({"support": y, "lead": lead, "layout": layout} for lead in (0, -3))]
    grids = [[grid_search(x, method=m, **SETTINGS, **own) for m in METHODS] for own in supports]
    for least_rank, threads in [(1, 1), (1, 3), (10, 2)]:
        expected = [[best_of_table(grid, least_rank) for grid in own] for own in grids]
        found = pair_search([x, y], layout, least_rank=least_rank).tune(trials, threads, None)
        np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("layout", ["horizontal", "vertical"])
def test_each_series_of_a_mutual_trial_has_its_own_best(layout):
    """The losses differ so much that one series' bound would drop all of the other's cells."""
    search = pair_search([SECTORS[0], SECTORS[1] + 50 * NOISE[0]], layout)
    apart = search.tune([Trial(0, 90, 1), Trial(1, 90, 0)], 1, None)
    for threads in (1, 3):
        both = search.tune([Trial(0, 90, 1, mutual=True)], threads, None)
        np.testing.assert_allclose(both, apart, rtol=1e-7)


def test_a_contest_keeps_its_winner_and_the_first_of_a_tie():
    search = pair_search([*SECTORS, SECTORS[1], SECTORS[2], SECTORS[3]])
    trials = [Trial(0, 90, partner) for partner in range(1, 7)]
    apart = search.tune(trials, 1, None)
    wins = np.arange(6)[:, None, None] == apart[..., 0].argmin(axis=0)
    for threads in (1, 4):
        found = search.tune([trial._replace(rival=True) for trial in trials], threads, None)
        np.testing.assert_array_equal(found, np.where(wins[..., None], apart, [np.inf, 0, 0]))


@pytest.mark.parametrize("same_partner", [False, True])
def test_the_figures_of_placebos_are_those_of_separate_searches(same_partner):
    rounds, partners, leads = range(4), (0, 2, 3), (0, -2)
    trials = [Trial(1, 90, p, lead, k) for k, p, lead in product(rounds, partners, leads)]
    losses = pair_search(SECTORS).tune(trials, 1, None)[..., 0].swapaxes(1, 2)
    by_partner = losses.reshape(len(rounds), len(partners), len(leads), -1).min(axis=2)
    kept = by_partner[rounds, by_partner.mean(axis=2).argmin(axis=1)]
    real, *placebos = kept if same_partner else by_partner.min(axis=1)
    options = {"targets": 1, "leads": leads, "placebos": 3, "period": 12} | SETTINGS
    with ThreadPoolExecutor(2) as executor:
        for how in ({"n_jobs": 1}, {"n_jobs": 3}, {"executor": executor}):
            study = leading_indicators(SECTORS, same_partner=same_partner, **options, **how)
            ratios = placebos / study["ssa_rmse"]
            np.testing.assert_allclose(study["placebo_rrmse"], ratios.mean(axis=0), rtol=1e-14)
            np.testing.assert_array_equal(study["placebo_wins"], (ratios < 1).mean(axis=0))
            np.testing.assert_array_equal(study["pvalue"], (1 + sum(placebos <= real)) / 4)
            assert len(study.candidates["rrmse"]) == by_partner[0].size * len(leads)
