//! Every number that steers AutoSSA, by stage. A stored fit reads none of them: what its forecasts
//! need is copied into its `State`. A pair is the least and the most.
//!
//! The first word of each description says where the value came from.
//! - Fact: mathematics fixes it.
//! - Guard: it keeps rounding error, or a division by zero, out of a result.
//! - Cost: it limits time or memory.
//! - Judged: a choice of design. Nothing records that another value was scored.
//! - Tuned: set by hand against the scores of the even-numbered series of M3, Tourism and
//!   industrial production, and of a few simulated series. No script here fits these values.
//!   `benches/studies/accuracy.py --half even` scores the real series, and
//!   `tests/auto/test_accuracy.py` has simulated ones. The values for waves and recurrences were
//!   also set against the sets of `benches/studies/frequencies.py --half even`, and the priors of
//!   the recurrences are rounded from a coordinate search over all these. A reason given with such
//!   a value explains it, and does not derive it.
//!
//! The distribution of the errors, which turns a spread into an interval, is chosen in the Python
//! package's `_auto/intervals.py`.

// Finding the period. The accuracy study gives every period, so it does not score these.

/// Cost: the longest period looked for.
pub const LONGEST_PERIOD: usize = 400;
/// Cost: how many of the latest points the search for a period sees.
pub const PERIOD_POINTS: usize = 5_000;
/// Judged: fewer observed points than this have no period.
pub const FEWEST_PERIOD_POINTS: usize = 8;
/// Judged: how often a period must repeat to be found.
pub const FEWEST_REPEATS: usize = 3;
/// Judged: the level of the F tests, all periods together.
pub const FALSE_ALARMS: f64 = 0.002;
/// Judged: a multiple of a period replaces it if it explains this share of what the period leaves.
pub const WORTH_A_MULTIPLE: f64 = 0.05;
/// Judged: the quantile of the deviations from the median that counts as large but ordinary.
pub const ORDINARY_QUANTILE: f64 = 0.95;
/// Judged: deviations are clipped at this many times that quantile.
pub const PERIOD_CLIP: f64 = 3.0;
/// Guard: no period explains more than all but this share of the sum of squares.
pub const LEAST_UNEXPLAINED: f64 = 1e-12;
/// Guard: a series whose mean square about its trend is below this has only rounding left.
pub const NEGLIGIBLE_SQUARE: f64 = 1e-24;

// The effects of regressors. Here "tuned" is against the even-numbered series of Australian retail,
// and US births before their test spans.

/// Cost: how many of the latest points the effects are estimated from. Three years of hours fit.
pub const MOST_REGRESSION_POINTS: usize = 27_000;
/// Judged: how often a season must repeat to be filtered out. A rarer one gets harmonics.
pub const FILTERED_REPEATS: f64 = 2.0;
/// Judged: the most harmonics of such a season, or of a fractional one.
pub const MOST_HARMONICS: usize = 10;
/// Judged: the points that each harmonic needs.
pub const POINTS_PER_HARMONIC: usize = 4;
/// Judged: the gains tried for the seasons.
pub const SEASON_GAINS: [f64; 4] = [0.0, 0.15, 0.4, 1.0];
/// Judged: the gains tried for the level.
pub const LEVEL_GAINS: [f64; 5] = [0.0, 0.05, 0.2, 0.5, 1.0];
/// Judged: the most lags of the autoregression, which hold two oscillations.
pub const MOST_LAGS: usize = 4;
/// Judged: the points that each lag needs.
pub const POINTS_PER_LAG: usize = 15;
/// Judged: the quantile of the errors' magnitudes that counts as large but ordinary.
pub const ORDINARY_ERROR_QUANTILE: f64 = 0.9;
/// Judged: the autoregression sees errors clipped at this many times that quantile.
pub const AUTOREGRESSION_CLIP: f64 = 2.0;
/// Judged: an error of this many times that quantile has half the weight.
pub const HALF_WEIGHT_ERROR: f64 = 1.5;
/// Judged: a point this many times that quantile of the changes from its neighbours is left out.
pub const SPIKE_SIZE: f64 = 5.0;
/// Cost: the regressions on differences, each weighted by the errors of the one before.
pub const STARTING_REWEIGHTS: usize = 5;
/// Cost: those through each later filter.
pub const REWEIGHTS: usize = 2;
/// Judged: the gain in log-likelihood that makes the effects multiplicative.
pub const LOG_EFFECTS_EVIDENCE: f64 = 2.0;
/// Guard: additive effects that leave no more than this, on data of size 1, are exact.
pub const EXACT_LOSS: f64 = 1e-11;
/// Cost: the most times that the filter is chosen.
pub const MOST_FILTERS: usize = 6;
/// Cost: it is chosen again while each choice leaves at most this share of the loss before.
pub const WORTH_A_FILTER: f64 = 0.7;
/// Judged: the chance of a closure's zeros by luck must be below this, all regressors together.
pub const CLOSURE_CHANCE: f64 = 1e-3;
/// Judged: with fewer other points than this, no zeros count as closures.
pub const FEWEST_OPEN_POINTS: usize = 12;
/// Judged: the quantile of a calendar's recurrences that stands for them all. It is about a year.
pub const RECURRENCE_QUANTILE: f64 = 0.75;
/// Tuned: with a calendar, a point this many recurrences old counts 1/e.
pub const MEMORY_RECURRENCES: f64 = 7.0;
/// Tuned: the quantile of a calendar's prior variances that stands for them all.
pub const POOLED_QUANTILE: f64 = 0.85;
/// Tuned: what that counts in the prior of each, in degrees of freedom.
pub const CALENDAR_POOLING: f64 = 0.5;
/// Tuned: with this many rows for each of its columns, a calendar is shrunk twice as strictly.
pub const ROWS_PER_CALENDAR_COLUMN: f64 = 3.0;
/// Judged: the degrees of freedom that the filter's gains count for.
pub const RESERVED_FREEDOMS: f64 = 2.0;
/// Guard: the fewest degrees of freedom behind the noise's variance.
pub const LEAST_FREEDOM: f64 = 0.1;
/// Cost: how often the priors are updated.
pub const SHRINKAGE_ROUNDS: usize = 15;
/// Judged: the ridge that they start from, on columns of length 1.
pub const FIRST_RIDGE: f64 = 0.1;
/// Guard: a ridge that keeps collinear columns solvable.
pub const LEAST_RIDGE: f64 = 1e-12;
/// Cost: a column with a larger ridge has next to no effect, and is dropped.
pub const MOST_RIDGE: f64 = 100.0;
/// Guard: a column is collinear if the others leave less than this share of its square.
pub const LEAST_OWN_SHARE: f64 = 1e-9;

// Choosing among the seasons that the dates propose.

/// Judged: the level of the F test of a proposed season. Rolling errors judge it again.
pub const PROPOSAL_LEVEL: f64 = 0.05;
/// Judged: a long first season is also tested on means over blocks, of which it has at least so many.
pub const FEWEST_BLOCKS: usize = 12;
/// Judged: a period that was not proposed must explain this share of what the proposals leave.
pub const WORTH_A_SEASON: f64 = 0.3;
/// Judged: a period within this share of a proposed one is that one.
pub const SAME_PERIOD: f64 = 0.05;
/// Judged: a period this long may hold a shorter season, as the hours of a week hold a day.
pub const SHORTEST_NESTING_PERIOD: usize = 28;
/// Judged: that season must explain this share of what the longer one does.
pub const NESTED_SHARE: f64 = 0.5;

// Seasons as sums of harmonics.

/// Judged: how many periods such a season remembers.
pub const WAVE_PERIODS: usize = 12;
/// Judged: the fewest periods from which it is estimated.
pub const FEWEST_WAVE_PERIODS: f64 = 1.25;
/// Fact: the harmonics of a year of days, which bound the cost of any longer period.
pub const WAVE_HARMONICS: usize = 182;
/// Fact: the harmonics of a year of weeks, which a season has until it has repeated once.
pub const FEWEST_WAVE_HARMONICS: usize = 26;
/// Tuned: each further repeat adds this many, since single days need several years to tell.
pub const HARMONICS_PER_REPEAT: f64 = 80.0;
/// Cost: the least and the most rounds of backfitting.
pub const WAVE_ROUNDS: (usize, usize) = (2, 40);
/// Cost: they go on while each leaves less than this share of the misfit, as on an exact series.
pub const WAVE_PROGRESS: f64 = 0.9;
/// Judged: changes are clipped this many times further out than elsewhere, to spare holidays.
pub const WAVE_CLIP: f64 = 2.0;
/// Judged: a harmonic's noise is pooled with its neighbours' until it rests on so many repeats.
pub const NOISE_REPEATS: f64 = 3.0;
/// Tuned: a harmonic with less than this many times the power of its noise is left out.
pub const WAVE_SHRINKAGE: f64 = 1.5;
/// Judged: the level of the F tests of a proposed season of this kind.
pub const WAVE_LEVEL: f64 = 1e-3;
/// Judged: over fewer than two periods, values a period apart must instead differ by under this
/// share of their distance from the mean, rising to twice that as the overlap grows.
pub const CLOSE_REPEAT: f64 = 0.3;

// Preparing the series.

/// Judged: the fewest observed points that are forecast.
pub const FEWEST_POINTS: usize = 4;
/// Judged: a season needs one and a half periods, and at least this many points beyond one.
pub const SEASON_MARGIN: usize = 4;
/// Cost: how many of the latest points are used, unless `MOST_PERIODS` has more.
pub const MOST_POINTS: usize = 50_000;
/// Cost: likewise for the unit-root anchors and the grid.
pub const NEAR_POINTS: usize = 1500;
/// Cost: how many of the latest periods are used. The longest of `PATTERNS` fits in them.
pub const MOST_PERIODS: usize = 15;
/// Cost: how often gaps are bridged and the season is estimated from the result.
pub const BRIDGING_ROUNDS: usize = 30;
/// Judged: how many periods on each side say what change is usual for a phase.
pub const OUTLIER_NEIGHBOURS: usize = 3;
/// Judged: a change this many standard deviations from the usual is an outlier.
pub const OUTLIER_DEVIATIONS: f64 = 4.0;
/// Judged: no change is clipped in a series of fewer periods than this.
pub const FEWEST_CLIPPED_PERIODS: usize = 4;
/// Judged: nor in one of fewer points than this.
pub const FEWEST_CLIPPED_POINTS: usize = 12;
/// Fact: the standard deviation of a normal variable over its median magnitude.
pub const NORMAL_SPREAD: f64 = 1.4826;
/// Guard: a limit for outliers that is this small beside the values is rounding, and clips nothing.
pub const NEGLIGIBLE_LIMIT: f64 = 1e-9;

// Scoring by rolling forecasts.

/// Judged: the shortest period that serves as the cycle.
pub const SHORTEST_CYCLE: usize = 4;
/// Judged: the cycle of a series with a shorter period, or none.
pub const DEFAULT_CYCLE: usize = 6;
/// Judged: the horizon is this many cycles.
pub const HORIZON_CYCLES: f64 = 1.5;
/// Judged: the least and the most steps of the horizon.
pub const HORIZONS: (usize, usize) = (8, 36);
/// Judged: anchors are first scored after two periods, or earlier to have this many origins.
pub const WANTED_ORIGINS: usize = 8;
/// Judged: origins cover this many periods for an anchor, and cycles for the grid, within limits.
pub const ORIGIN_CYCLES: usize = 3;
/// Cost: the limits of an anchor's origins, where the series has so many.
pub const ANCHOR_ORIGINS: (usize, usize) = (240, 750);
/// Cost: the limits of the grid's origins, each of which costs far more.
pub const GRID_ORIGINS: (usize, usize) = (24, 48);
/// Judged: at most one point in this many is an origin of the grid.
pub const POINTS_PER_GRID_ORIGIN: usize = 3;
/// Judged: with fewer origins than this, the grid is not searched.
pub const FEWEST_GRID_ORIGINS: usize = 3;
/// Judged: an error this many cycles old counts 1/e.
pub const MEMORY_CYCLES: f64 = 6.0;
/// Judged: an error h steps ahead counts h^(-this), since far errors are larger and overlap.
pub const STEP_DISCOUNT: f64 = 1.0;
/// Guard: what an origin on a bridged point counts. It has seen the next value, but may be all
/// that there is.
pub const BRIDGED_ORIGIN_WEIGHT: f64 = 1e-3;
/// Guard: errors count as shares of the local level, taken as at least this on data of size 1.
pub const LOWEST_LOCAL_LEVEL: f64 = 1e-3;
/// Judged: a sharpness holds for this many errors, and grows with the root of their number.
pub const USUAL_ERRORS: f64 = 30.0;
/// Guard: on data of size 1, losses below this differ only by rounding.
pub const NEGLIGIBLE_LOSS: f64 = 1e-11;

// The unit-root cells of an anchor.

/// Judged: the windows over which the level is smoothed.
pub const LEVEL_WINDOWS: [usize; 8] = [1, 2, 3, 5, 8, 14, 28, 80];
/// Judged: how many periods each seasonal pattern remembers, and whether its harmonics get
/// minimum-variance weights. The first is no season at all.
pub const PATTERNS: [(usize, bool); 8] =
    [(0, false), (2, true), (4, true), (7, true), (14, true), (2, false), (4, false), (10, false)];
/// Judged: how many periods the estimate of a harmonic's noise remembers.
pub const NOISE_PERIODS: f64 = 6.0;
/// Tuned: how far each harmonic's ratio of power to noise is drawn towards the mean of all.
pub const POOLING: f64 = 0.5;
/// Judged: above this period, that pooling falls in proportion.
pub const LONGEST_POOLED_PERIOD: f64 = 12.0;
/// Judged: harmonic j is pooled with j / this neighbours on each side, within the next two limits.
pub const HARMONICS_PER_NEIGHBOUR: usize = 4;
/// Judged: a harmonic has at most one neighbour a side for this many points of the period.
pub const POINTS_PER_NEIGHBOUR: usize = 24;
/// Cost: the most neighbours on each side of a harmonic.
pub const MOST_NEIGHBOURS: usize = 16;
/// Cost: a long season barely moves from point to point, so it is estimated this often a period.
pub const ESTIMATES_PER_PERIOD: usize = 16;
/// Guard: keeps the ratio of power to noise finite for a season without noise.
pub const NEGLIGIBLE_NOISE: f64 = 1e-100;
/// Judged: the drifts that last are these shares of the long-run drift.
pub const LASTING_DRIFTS: [f64; 3] = [0.0, 0.5, 1.0];
/// Judged: the drifts that fade are smoothed over this many cycles.
pub const FADING_DRIFTS: [f64; 3] = [0.5, 2.0, 6.0];
/// Tuned: the logarithm of the prior weight of each lasting drift, then of each fading one.
pub const DRIFT_PRIORS: [f64; 6] = [0.0, 1.0, 0.5, 0.0, 0.0, 0.0];
/// Tuned: what is left of a fading drift after one cycle.
pub const DAMPING: f64 = 0.5;
/// Judged: the sharpness of the loss one step ahead.
pub const NEAR_SHARPNESS: f64 = 15.0;
/// Tuned: the sharpness of the loss half a cycle ahead.
pub const FAR_SHARPNESS: f64 = 2.0;
/// Judged: the fewest steps that stand for half a cycle there.
pub const NEAREST_FAR_STEP: usize = 4;

// The cells of the grid.

/// Judged: the default windows are these multiples of a base.
pub const WINDOW_MULTIPLES: &[usize] = &[2, 3];
/// Judged: the multiples when one cell must serve alone.
pub const BEST_WINDOW_MULTIPLES: &[usize] = &[1, 2, 3, 4];
/// Judged: the base is as many whole cycles as fit in this many points, and at least one.
pub const WINDOW_BASE: usize = 12;
/// Judged: the base if no window holds two cycles, which leaves the season to the anchor.
pub const LONG_CYCLE_WINDOW_BASE: usize = 14;
/// Judged: the longest default window, as a share of the points at the first origin.
pub const WINDOW_SHARE: f64 = 0.5;
/// Cost: the longest default window.
pub const LONGEST_WINDOW: usize = 120;
/// Cost: the longest window for the vector method, unless one cell must serve alone.
pub const LONGEST_VECTOR_WINDOW: usize = 24;
/// Judged: the ranks beyond those of the season, for the trend and other oscillations.
pub const EXTRA_RANKS: usize = 4;
/// Cost: the highest default rank.
pub const MOST_RANKS: usize = 24;
/// Judged: a remainder with fewer points at the first origin gets no default window.
pub const SHORTEST_REMAINDER: usize = 60;
/// Judged: the longest default window on a remainder.
pub const LONGEST_REMAINDER_WINDOW: usize = 56;
/// Judged: the highest default rank on a remainder.
pub const REMAINDER_RANKS: usize = 8;
/// Judged: levels are lifted by this many times their range, so that their first component is
/// their level.
pub const LEVELS_OFFSET: f64 = 2.0;
/// Guard: a component this much weaker than the first is rounding error, and its rank is no cell.
/// `rounding_level` is too low here: it would make cells of the rounding in a sampled sine.
pub const NEGLIGIBLE_COMPONENT: f64 = 1e-12;
/// Cost: the most cells in a family.
pub const FAMILY_SIZE: usize = 8;
/// Tuned: the sharpness among the cells of a family.
pub const CELL_SHARPNESS: f64 = 5.0;

// Holding grid cells to their anchor.

/// Tuned: a cell's tolerance is this share of its anchor's worst error, if their losses are equal.
pub const TOLERANCE: f64 = 0.3;
/// Tuned: it grows with this power of the anchor's loss over the cell's, so exact cells run free.
pub const TOLERANCE_POWER: i32 = 2;
/// Judged: beyond the horizon it grows with this power of the step, as a random walk's error does.
pub const TOLERANCE_GROWTH: f64 = 0.5;
/// Judged: a cell that has strayed by this many tolerances has faded wholly into its anchor.
pub const FADED_AT: f64 = 2.0;

// Weighing anchors and families against each other.

/// What an anchor or a family weighs before any error is seen, and how fast errors change that.
pub struct Prior {
    pub log_weight: f64,
    pub sharpness: f64,
}

/// Tuned: the standard for the rest. The two anchors differ little, so they share their weight.
pub const ANCHOR_PRIOR: Prior = Prior { log_weight: 0.0, sharpness: 1.0 };
/// Judged: a recurrence on levels misleads if the series wanders, so it must earn its weight.
pub const LEVELS_PRIOR: Prior = Prior { log_weight: -2.0, sharpness: 3.0 };
/// Tuned: differences keep the anchor's unit root, but estimate far more from the same points.
pub const DIFFERENCES_PRIOR: Prior = Prior { log_weight: -1.3, sharpness: 1.0 };
/// Tuned: these cells only correct the anchor and share most of its errors, so a small gain tells.
pub const REMAINDER_PRIOR: Prior = Prior { log_weight: 0.0, sharpness: 10.0 };
/// Tuned: the logarithm of the factor on a family whose windows cannot hold the season.
pub const SHORT_WINDOW_PRIOR: f64 = -6.0;
/// Tuned: the evidence that picking the best of many cells buys by chance. Beyond it, gain is real.
pub const DECISIVE_EVIDENCE: f64 = 0.3;
/// Judged: the further sharpness of the evidence beyond that.
pub const DECISIVE_SHARPNESS: f64 = 10.0;
/// Cost: a lighter cell is not worth the decomposition that its forecast takes.
pub const LEAST_WEIGHT: f64 = 0.002;

// The stationary anchors.

/// Judged: a shift of this many standard deviations gives them a new mean. The largest step in a
/// random walk's mean is about 3 of them.
pub const CLEAR_SHIFT: f64 = 7.0;
/// Judged: how many periods their season remembers.
pub const PATTERN_PERIODS: usize = 40;
/// Judged: the most neighbours on each side with which a harmonic pools its noise.
pub const PATTERN_NEIGHBOURS: usize = 2;
/// Judged: a short season has lags of up to this many periods, as far as `NEAR_LAGS`.
pub const MOST_SEASONAL_LAGS: usize = 4;
/// Judged: see `MOST_SEASONAL_LAGS`.
pub const NEAR_LAGS: usize = 28;
/// Judged: the longest lag, as a share of the points.
pub const LAG_SHARE: f64 = 0.65;
/// Judged: the points that each lag needs.
pub const POINTS_PER_COEFFICIENT: usize = 10;
/// Cost: how many of the latest points the coefficients are fitted to.
pub const MOST_EQUATIONS: usize = 8192;
/// Judged: the ridge, as a share of the sum of the squared changes.
pub const RIDGE: f64 = 1e-3;
/// Judged: errors beyond this many median magnitudes count less; 1.35 deviations, as Huber has it.
pub const HUBER_LIMIT: f64 = 2.0;
/// Judged: a recurrence stays within this many times the largest deviation seen.
pub const REST_LIMIT: f64 = 1.5;

// The long window.

/// Judged: how often a cycle must repeat to be found.
pub const CYCLE_REPEATS: usize = 4;
/// Judged: the magnitude of the autocorrelations that mark a cycle's trough and peak.
pub const MARKED_CORRELATION: f64 = 0.2;
/// Judged: in a short series they must also exceed this many standard errors.
pub const CHANCE_CORRELATION: f64 = 3.0;
/// Tuned: the window holds this many cycles.
pub const CYCLES_PER_WINDOW: f64 = 2.0;
/// Cost: the longest window.
pub const LONGEST_LONG_WINDOW: usize = 1000;
/// Cost: its highest rank.
pub const LONG_WINDOW_RANK: usize = 24;
/// Judged: the forecast is the mean over these shares of the highest rank.
pub const LONG_RANK_SHARES: [f64; 3] = [0.25, 0.5, 1.0];

// Scoring those cells far ahead.

/// Judged: a series of fewer points has none of them.
pub const FEWEST_FAR_POINTS: usize = 48;
/// Judged: the horizon is at most this many cycles, or one long cycle.
pub const FAR_CYCLES: usize = 8;
/// Judged: and it has a step for this many points.
pub const POINTS_PER_FAR_STEP: usize = 12;
/// Cost: the longest horizon.
pub const LONGEST_FAR_HORIZON: usize = 400;
/// Judged: the origins span this many horizons.
pub const FAR_SPAN: usize = 10;
/// Judged: and at most this share of the series.
pub const FAR_SHARE: f64 = 0.4;
/// Cost: the most origins.
pub const FAR_ORIGINS: usize = 48;
/// Tuned: the first origin counts e to the power of minus this, beside the last.
pub const FAR_RECENCY: f64 = 2.0;
/// Cost: how often a stationary anchor is estimated over those origins.
pub const FOLDS: usize = 6;
/// Cost: likewise the long window.
pub const LONG_WINDOW_FOLDS: usize = 1;
/// Tuned: an error h steps ahead counts h^(-this), as a share of the unit-root anchors' error.
pub const FAR_DISCOUNT: f64 = 0.5;
/// Tuned: what the grid gains near by through chance. The rest is taken to last.
pub const CHANCE_GAIN: f64 = 0.2;
/// Judged: the next sharpnesses hold for origins that span this many points.
pub const USUAL_SPAN: f64 = 100.0;
/// Tuned: they grow with this power of the span, more slowly than for independent errors.
pub const SPAN_POWER: f64 = 0.3;
/// Tuned: beside all the unit-root anchors and the grid. A random walk can look stationary.
pub const STATIONARY_PRIOR: Prior = Prior { log_weight: -0.75, sharpness: 9.0 };
/// Judged: the series is cut into this many stretches, to see how much its level moves.
pub const STRETCHES: usize = 8;
/// Judged: the share of the variance between them that favours neither side. It is about 0.85 for
/// a random walk, and falls with the length for a stationary series.
pub const NEUTRAL_MOVEMENT: f64 = 0.5;
/// Tuned: what each unit below that adds to the logarithm of a stationary anchor's weight.
pub const STEADINESS: f64 = 4.0;
/// Tuned: these keep a unit root, and serve mostly to vary the mean.
pub const SEASONAL_DIFFERENCES_PRIOR: Prior = Prior { log_weight: -0.5, sharpness: 4.0 };
/// Tuned: it is tried only where there is a cycle, and scored from one early estimate.
pub const LONG_WINDOW_PRIOR: Prior = Prior { log_weight: 1.0, sharpness: 12.0 };
/// Tuned: a series of fewer points lowers those three weights.
pub const AMPLE_POINTS: f64 = 650.0;
/// Tuned: by this power of its share of them.
pub const SHORTNESS: f64 = 1.5;
/// Cost: a lighter cell is not estimated on the whole series.
pub const LEAST_FAR_WEIGHT: f64 = 0.02;

// Updates.

/// Judged: an update's forecast is checked for so many steps.
pub const CHECKED_STEPS: usize = 72;
/// Judged: it may leave the range of the data, the anchors and the old forecast by this share.
pub const UPDATE_MARGIN: f64 = 0.5;

// The spread of the errors.

/// Tuned: the power of the step by which errors are expected to grow. It is a random walk's.
pub const USUAL_GROWTH: f64 = 0.5;
/// Judged: how many errors that expectation counts for beside those seen.
pub const GROWTH_DOUBT: f64 = 10.0;
/// Judged: errors neither shrink with the step nor outgrow those of a wrong slope.
pub const GROWTHS: (f64, f64) = (0.0, 1.0);
/// Judged: where recurrences have this share of the weight, the growth may change at a knee.
pub const SHARE_FOR_A_KNEE: f64 = 0.25;
/// Cost: the logarithm of the ratio from one step that is tried as the knee to the next.
pub const KNEE_SPACING: f64 = 0.35;
/// Judged: what the expected growth beyond the knee counts, beside all the errors seen.
pub const LATE_DOUBT: f64 = 0.1;
/// Tuned: the spread over the mean rolling error, when there are many errors.
pub const CALIBRATION: f64 = 0.84;
/// Tuned: this over the number of errors is added, since the weights were fitted to those errors.
pub const WIDENING_FOR_FEW: f64 = 12.0;
/// Judged: the one-step errors that a correction for their spells and tails needs.
pub const FEWEST_CORRECTED_ERRORS: usize = 200;
/// Judged: the limits of that correction.
pub const CORRECTIONS: (f64, f64) = (0.75, 1.35);
/// Tuned: the present spell is judged by errors of which one this many cycles old counts 1/e.
pub const SPELL_CYCLES: f64 = 2.0;
/// Judged: or this many points old, if that is more.
pub const SHORTEST_SPELL: f64 = 24.0;
/// Judged: the quantile of the errors that shows how heavy their tails are.
pub const TAIL_QUANTILE: f64 = 0.95;
/// Tuned: it is held to this many spreads; to the least from twice `SHARE_FOR_A_KNEE` on.
pub const USUAL_TAILS: (f64, f64) = (2.55, 3.5);
/// Judged: what the likelihood of rolling errors counts, since they are not independent.
pub const LIKELIHOOD_SHARE: f64 = 0.5;
/// Judged: below this share of the recent level, errors stop shrinking with the level.
pub const LOWEST_LEVEL: f64 = 0.1;
/// Fact: the mean magnitude of a normal variable over the squared mean of its magnitude's root.
pub const NORMAL_ROOT_MEAN: f64 = 1.1803;
/// Guard: keeps the logarithm of an error finite.
pub const NEGLIGIBLE_ERROR: f64 = 1e-17;

// Abnormal episodes. "Tuned" here also takes in M1, the panels of `benches/studies/frequencies.py`
// and the slump of 2020 in production, and its simulated series are those of `episodes.rs`.

/// Judged: fewer observed points than this do not say what is ordinary.
pub const FEWEST_EPISODE_POINTS: usize = 20;
/// Judged: a series that is zero more often than this has no episodes, and may be intermittent.
pub const OFTEN_ZERO: f64 = 0.25;
/// Judged: how many periods on each side give the seasonal term of a point.
pub const EPISODE_NEIGHBOURS: usize = 4;
/// Judged: an episode lasts at most half a period, or the nearer of these numbers of points.
pub const LONGEST_EPISODES: (usize, usize) = (3, 6);
/// Judged: the baseline's median reaches this far beyond the longest episode, on each side.
pub const BASELINE_MARGIN: usize = 2;
/// Fact: three quarters of the magnitudes of a standard normal variable lie below this.
pub const NORMAL_THIRD_QUARTILE: f64 = 1.1503;
/// Judged: the noise is at least this share of the standard deviation of the changes.
pub const NOISE_PER_CHANGE: f64 = 0.5;
/// Tuned: and this share of that of the baseline's changes over the longest episode.
pub const NOISE_PER_WANDERING: f64 = 0.5;
/// Tuned: the least size of an excursion, in standard deviations of the noise.
pub const EXCURSION_DEVIATIONS: f64 = 5.0;
/// Judged: a point below this share of the height of its run is no part of an excursion.
pub const FOOT_SHARE: f64 = 0.15;
/// Judged: an excursion is the peer of another if it is on its side, and over this share of its size.
pub const PEER_SHARE: f64 = 0.5;
/// Tuned: with more peers than this, itself included, an excursion is ordinary.
pub const MOST_PEERS: usize = 3;
/// Tuned: an episode ends within this many periods of the last point. Older ones barely matter.
pub const EPISODE_PERIODS: usize = 6;
/// Judged: or within this many points.
pub const EPISODE_POINTS: usize = 72;
/// Judged: how many points give the level on each side of an excursion.
pub const FLANK: usize = 3;
/// Tuned: the shorter of the way out and the way back is at least this share of the longer.
pub const RETURN_SHARE: f64 = 0.5;
/// Judged: how many points on each side give the local noise.
pub const SURROUNDINGS: usize = 12;
/// Tuned: the least height of an episode, in standard deviations of that noise.
pub const LOCAL_DEVIATIONS: f64 = 4.0;
/// Tuned: its height is at least this many median deviations of the periods around it.
pub const SEASONAL_SWINGS: f64 = 1.5;
/// Tuned: no point of its phase in the periods nearby strays by this share of its height.
pub const PHASE_SHARE: f64 = 0.4;
/// Judged: at the end of the series, a longer excursion than this is a new level.
pub const LONGEST_OPEN_EPISODE: usize = 2;
/// Judged: the least height of an episode there, in standard deviations of the noise.
pub const OPEN_DEVIATIONS: f64 = 6.0;
/// Judged: the changes over this many points show whether a series wanders or shifts.
pub const WANDERING_LAG: usize = 6;
/// Judged: it wanders if they are this many times those over one. Noise gives 1, a random walk 2.4.
pub const WANDERING_RATIO: f64 = 1.6;
/// Judged: it has shifted if its baseline has moved by this share of the excursion's height.
pub const PAST_SHIFT_SHARE: f64 = 0.25;

// Intermittent series. "Tuned" here means on the even-numbered car parts of
// `benches/studies/frequencies.py`, and on the simulated series of `intermittent.rs`.

/// Judged: the zeros before the first sale are a launch if this many points follow from it on.
pub const FEWEST_SINCE_LAUNCH: usize = 3;
/// Judged: the share of zeros and the spread come from this many of the latest periods.
pub const RECENT_PERIODS: usize = 3;
/// Judged: or from this many points, if that is more.
pub const RECENT_POINTS: usize = 36;
/// Tuned: with a higher autocorrelation, zeros belong to a season or a cycle.
pub const PREDICTABLE_CORRELATION: f64 = 0.7;
/// Judged: it is sought at the period, and at lags up to this, which take in a day or a month.
pub const LONGEST_SHORT_LAG: usize = 31;
/// Tuned: a harmonic is kept if its power exceeds chance by this many times that of the noise.
pub const HARMONIC_MARGIN: f64 = 2.0;
/// Guard: the least that a point counts in the level, where its seasonal factor is about 0.
pub const LEAST_FACTOR: f64 = 1e-3;
/// Tuned: the memories of the level in points, and the logarithms of their prior weights.
pub const RATE_MEMORIES: [(f64, f64); 6] =
    [(3.0, 0.0), (6.0, -1.0), (12.0, -2.0), (24.0, -3.0), (96.0, -3.0), (384.0, -3.0)];
/// Tuned: the sharpness of their squared errors, for each point. A normal likelihood has 0.5.
pub const RATE_SHARPNESS: f64 = 0.7;
/// Tuned: the least spread over the root mean square of the recent errors.
pub const RATE_SPREAD: f64 = 0.8;
/// Fact: two levels, and the half-widths of their intervals for a spread of 1, rounded down.
pub const HALF_WIDTHS: [(f64, f64); 2] = [(0.8, 1.53), (0.95, 2.77)];

// The pool of a panel. "Tuned" here also takes in the even-numbered series of NN5, Australian
// retail, car parts, M4 Hourly and M4 Weekly.

/// Cost: how many of a series' latest points the pool uses.
pub const POOL_POINTS: usize = 3000;
/// Tuned: the shortest and the longest window. The longest holds a year of days, and some weeks.
pub const POOL_WINDOWS: (usize, usize) = (4, 450);
/// Tuned: a forecast is the mean over this many windows.
pub const POOL_WINDOWS_USED: usize = 3;
/// Cost: the most steps that are pooled.
pub const POOL_STEPS: usize = 400;
/// Judged: nor are more pooled than one for this many points of a typical donor.
pub const POOL_POINTS_A_STEP: usize = 3;
/// Judged: a donor is this many times as long as a lag vector, or its vectors would all be alike.
pub const POOL_ROOM: f64 = 1.25;
/// Cost: the most lag vectors behind a subspace.
pub const POOL_VECTORS: usize = 6000;
/// Judged: the fewest, for each value of a lag vector.
pub const POOL_VECTORS_A_VALUE: usize = 3;
/// Judged: the greatest share of a lag vector that may be missing.
pub const POOL_GAPS: f64 = 0.25;
/// Judged: a window's changes are those over a season, if it has this many.
pub const POOL_FEWEST_CHANGES: usize = 3;
/// Tuned: a scale is raised by these shares of the recent standard deviation, and of the whole one.
pub const POOL_LEAST_SCALES: (f64, f64) = (0.1, 0.001);
/// Judged: how many windows count as recent there.
pub const POOL_RECENT_WINDOWS: usize = 3;
/// Judged: the constant that precedes a normalised lag vector.
pub const POOL_CONSTANT: f64 = 0.5;
/// Tuned: the ranks of the completion, as shares of a lag vector's length.
pub const POOL_RANKS: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
/// Tuned: how often the lag vectors are weighed and decomposed.
pub const POOL_ROUNDS: usize = 3;
/// Judged: this share of the median error is added to the error that weighs a lag vector.
pub const POOL_LEAST_ERROR: f64 = 0.1;
/// Cost: on how many of its own lag vectors a member measures the pool's error.
pub const POOL_OWN_VECTORS: usize = 32;
/// Judged: how many of those the panel's error counts for.
pub const POOL_DOUBT: f64 = 2.0;
/// Cost: the origins of the holdouts.
pub const POOL_ORIGINS: usize = 4;
/// Judged: together they reach back over at most one in this many points of a typical donor.
pub const POOL_POINTS_A_STRIDE: usize = 4;
/// Cost: the most donors that are fitted at each origin, for each class.
pub const POOL_CASES: usize = 96;
/// Judged: a class with fewer held-out forecasts than this is not pooled.
pub const POOL_FEWEST_CASES: usize = 8;
/// Tuned: the odds that are tried, beside 0.
pub const POOL_ODDS: [f64; 7] = [0.0625, 0.125, 0.25, 0.5, 1.0, 2.0, 4.0];
/// Tuned: this times the pool's share is taken off each gain, since small ones seldom last.
pub const POOL_TOLL: f64 = 0.02;
/// Tuned: and so is this share of the gain's standard error.
pub const POOL_CAUTION: f64 = 0.25;
/// Judged: the pool's error on new values, over that on the lag vectors that it learnt from.
pub const POOL_OPTIMISM: f64 = 1.25;
