//! What a fit chose and why, for people to read. Forecasts need none of it.

use std::fmt;
use std::str::FromStr;

use super::transform::Transform;
use crate::runtime::Error;
use crate::search::Method;

/// The cells of a fit, how they were scored, and every fallback taken.
#[derive(Debug, Clone, Default)]
pub struct Summary {
    /// The period in use: 1 if the series is too short for the one given.
    pub period: usize,
    /// The seasons in use, shortest first; none if there is no season.
    pub periods: Vec<f64>,
    /// The anchors and the grid cells that have weight, heaviest first.
    pub cells: Vec<CellSummary>,
    /// In the order in which they were taken.
    pub fallbacks: Vec<Fallback>,
    /// The number of origins behind each loss.
    pub test_size: usize,
    /// How many steps from each origin were scored.
    pub horizon: usize,
    /// How many cells of the grid were scored.
    pub cells_tried: usize,
    /// How many of them were explosive, or lacked a recurrence at some origin.
    pub cells_dropped: usize,
}

/// A cell of the grid, or an anchor, which counts as one cell on the levels of its scale.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CellSummary {
    /// What it decomposes.
    pub transform: Transform,
    /// How it forecasts.
    pub method: Kind,
    /// For an anchor, the window for the level that has the most weight.
    pub window: usize,
    /// 1 for an anchor.
    pub rank: usize,
    /// Its share of the forecast.
    pub weight: f64,
    /// The weighted mean absolute rolling error, in the data's units.
    pub loss: f64,
}

/// The kinds of cell. Each displays as the name of its method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The unit-root cells of one scale.
    Anchor,
    /// A cell of the grid of windows and ranks.
    Grid(Method),
    /// A mean and a season, to which a recurrence with few lags leads back.
    Stationary,
    /// SSA of the whole history, at a window that holds its longest cycle.
    LongWindow,
    /// The steady rate of an intermittent series.
    Rate,
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let kinds = [Self::Anchor, Self::Stationary, Self::LongWindow, Self::Rate];
        let named = kinds.into_iter().find(|kind| kind.to_string() == name);
        named.map_or_else(|| name.parse().map(Self::Grid), Ok)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Anchor => "unit-root",
            Self::Grid(method) => method.name(),
            Self::Stationary => "stationary",
            Self::LongWindow => "long-window",
            Self::Rate => "rate",
        })
    }
}

/// A way in which the data kept a fit from its usual course. It displays as "kind: detail".
// It is no failure: `thiserror` serves to keep each text beside its variant.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Fallback {
    /// Only this many of the latest points are used.
    #[error("long series: only the last {0} points are used")]
    LongSeries(usize),
    /// This many values are missing before the first observed one.
    #[error("gaps: {0} missing at the start, left out")]
    GapsAtStart(usize),
    /// This many are missing between observed ones.
    #[error("gaps: {0} missing inside, bridged and not scored")]
    GapsInside(usize),
    /// This many are missing after the last observed one.
    #[error("gaps: {0} missing at the end, forecast and stepped over")]
    GapsAtEnd(usize),
    /// This many abnormal values are bridged, of which the latest run lies so far from the end.
    #[error("outliers: {count} abnormal, bridged; the last is {age} before the end")]
    Outliers {
        /// How many values are abnormal.
        count: usize,
        /// How many values follow the last of them.
        age: usize,
    },
    /// An update could not keep the cells.
    #[error("fitted again: the new values do not suit the cells, or make them explode")]
    FittedAgain,
    /// The series is not positive, so it has one scale.
    #[error("no logarithm: the series has zeros or negative values")]
    NoLogarithm,
    /// The series is too short for its period.
    #[error("no season: period {period} needs {needed} observed points, not {observed}")]
    NoSeason {
        /// The period given.
        period: usize,
        /// The observed points that it needs.
        needed: usize,
        /// Those that the series has.
        observed: usize,
    },
    /// A series of this many points is too short for the grid.
    #[error("unit-root cells only: {0} points are too few to score the grid's windows")]
    TooShortForGrid(usize),
    /// Every cell of the grid was dropped.
    #[error("unit-root cells only: no cell of the grid has a stable forecast")]
    GridExplodes,
    /// The caller's windows above this one are left out.
    #[error("windows: those above {0} are too long, and left out")]
    WindowsTooLong(usize),
    /// The regressor of this name does not vary.
    #[error("regressors: {0} is constant, so it gets no effect")]
    ConstantRegressor(String),
    /// The effect of the regressor of this name cannot be told from others.
    #[error(
        "regressors: {0} is collinear with the trend, the season or earlier columns, so it gets \
         no effect of its own"
    )]
    CollinearRegressor(String),
    /// A regressor makes the series 0 at this many points.
    #[error("regressors: {0} zeros are closed times, and count as gaps")]
    ClosedTimes(usize),
}
