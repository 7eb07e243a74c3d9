//! SSA, or horizontal MSSA, that takes in one point at a time and keeps only the latest ones.

use faer::{Mat, MatRef};

use super::predictor::Predictor;
use super::track::Track;
use super::{require_affordable, require_forget, require_headroom, require_rank};
use crate::decomposition::recurrence::Recurrence;
use crate::runtime::{Error, Job, Result, budget, require_range};
use crate::svd::{GrowingSvd, cost};
use crate::trajectory::{Block, PerSeries, averaging};

/// What a stream fits.
#[derive(Debug, Clone, Copy)]
pub struct StreamSettings {
    /// L.
    pub window: usize,
    /// The leading components that forecast, from 1 to L - 1.
    pub rank: usize,
    /// The weight that a lag vector's square keeps from one point to the next: above 0, up to 1.
    pub forget: f64,
    /// Whether a value with a rare error is replaced by its forecast.
    pub robust: bool,
}

/// All that a stream needs to go on with the same bits.
#[derive(Debug, Clone)]
pub struct StreamState {
    /// The lag vectors that it has learnt from.
    pub columns: usize,
    /// All L singular values.
    pub values: Vec<f64>,
    /// All L left vectors, end to end.
    pub vectors: Vec<f64>,
    /// One for each series.
    pub tracks: Vec<Track>,
}

/// A model that is kept up to date, at a cost that does not grow with the history.
#[derive(Clone)]
pub struct Stream {
    settings: StreamSettings,
    svd: GrowingSvd,
    tracks: Vec<Track>,
}

impl StreamSettings {
    /// Checks the settings, and that so many series fit in memory.
    pub fn check(&self, series: usize) -> Result<()> {
        let Self { window, rank, forget, .. } = *self;
        require_rank(rank, window)?;
        require_forget(forget)?;
        require_affordable(window, 1)?;
        let what = || format!("a stream of {series} series");
        budget::require_memory(series as f64 * (8.0 * window as f64 + 300.0), what, "pass fewer")
    }
}

impl Stream {
    /// A stream of so many series, which has seen nothing.
    pub fn new(settings: StreamSettings, series: usize) -> Result<Self> {
        settings.check(series)?;
        require_range("series", series, 1..=usize::MAX, String::new)?;
        let tracks = vec![Track::default(); series];
        Ok(Self { settings, svd: GrowingSvd::new(settings.window), tracks })
    }

    /// The stream whose `state` this is.
    pub fn resume(settings: StreamSettings, state: StreamState) -> Result<Self> {
        let (StreamState { columns, values, vectors, tracks }, size) = (state, settings.window);
        settings.check(tracks.len())?;
        let sound = (values.len(), vectors.len()) == (size, size * size)
            && values.iter().all(|value| (0.0..f64::INFINITY).contains(value))
            && vectors.iter().all(|entry| entry.abs() < 2.0)
            && !tracks.is_empty()
            && tracks.iter().all(|track| track.is_sound(size));
        if !sound {
            return Err(Error::Invalid("the stored stream is damaged: start a new one".into()));
        }
        let vectors = MatRef::from_column_major_slice(&vectors, size, size).to_owned();
        Ok(Self { settings, svd: GrowingSvd::resume(values, vectors, columns), tracks })
    }

    /// A copy of all that it holds.
    pub fn state(&self) -> StreamState {
        let vectors = self.svd.vectors(self.settings.window);
        StreamState {
            columns: self.svd.columns(),
            values: self.svd.values().to_vec(),
            vectors: vectors.col_iter().flat_map(|column| column.iter().copied()).collect(),
            tracks: self.tracks.clone(),
        }
    }

    /// The latest part of each series.
    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// In descending order, and as many as a single fit to the same points has.
    pub fn singular_values(&self) -> &[f64] {
        &self.svd.values()[..self.settings.window.min(self.svd.columns())]
    }

    /// U: a column for each singular value, with its largest entry positive.
    pub fn left(&self) -> Mat<f64> {
        self.svd.signed_vectors(self.singular_values().len())
    }

    /// About how long `update` takes for so many values.
    pub fn update_seconds(&self, values: usize) -> f64 {
        values as f64 * cost::update(self.settings.window)
    }

    /// Takes in `rows`, which lie end to end and hold a value of each series. NaN marks a gap.
    ///
    /// It returns each value's one-step error in standard deviations, or NaN where there is none.
    /// Bad values leave the stream as it was; a cancelled job leaves it partly updated.
    pub fn update(&mut self, rows: &[f64], job: &Job) -> Result<Vec<f64>> {
        let StreamSettings { window, rank, forget, robust } = self.settings;
        if !rows.len().is_multiple_of(self.tracks.len()) {
            return Err(Error::Invalid("a row lacks values: pass one for each series".into()));
        }
        require_headroom(rows)?;
        require_affordable(window, rows.len())?;
        job.announce(rows.len() as u64);
        let memory = robust.then_some(self.tracks.len() as f64 / (1.0 - forget));
        let mut scores = Vec::with_capacity(rows.len());
        for row in rows.chunks(self.tracks.len()) {
            let predictor = Predictor::new(&self.svd, Some(rank));
            for (track, &value) in self.tracks.iter_mut().zip(row) {
                scores.push(track.take(value, &predictor, robust).score(value));
            }
            let columns: Vec<_> =
                self.tracks.iter().filter_map(|own| own.column(&predictor, memory)).collect();
            // Nothing fades during a long gap, or the model would be gone by its end.
            if !columns.is_empty() {
                self.svd.scale(forget.sqrt());
            }
            for column in columns {
                job.check()?;
                self.svd.append(&column);
            }
            job.check()?;
            job.advance(row.len() as u64);
        }
        Ok(scores)
    }

    /// An upper estimate of the operations for a forecast.
    pub fn forecast_operations(&self, steps: usize) -> f64 {
        let (window, rank) = (self.settings.window as f64, self.settings.rank as f64);
        let step = 2.0 * (window.max(rank * rank) + 50.0);
        self.tracks.len() as f64 * (6.0 * rank * window * window + steps as f64 * step)
    }

    /// The recurrent forecast of each series' reconstruction, or else its `vector` forecast.
    pub fn forecast(&self, steps: usize, vector: bool, job: &Job) -> Result<PerSeries> {
        let StreamSettings { window, rank, .. } = self.settings;
        self.require_enough()?;
        let what = || format!("a forecast of {steps} steps");
        let values = steps as f64 * self.tracks.len() as f64;
        budget::require_memory(5.0 * values, what, "lower `steps`")?;
        budget::require_time(self.forecast_operations(steps), 1, what, "lower `steps`")?;
        let basis = self.svd.vectors(rank.min(self.svd.numerical_rank()));
        let recurrence =
            Recurrence::new(basis.as_ref(), &[Block { rows: 0..window, columns: 0..0 }])?;
        if vector {
            let last =
                |track: &Track| track.values.iter().rev().take(window).rev().copied().collect();
            let starts: Vec<_> = self.tracks.iter().map(last).collect();
            return recurrence.extend_vectors(basis.as_ref(), &starts, steps, job);
        }
        let tails = self.tracks.iter().map(|track| averaging::project(&track.values, &basis, job));
        recurrence.extend(&tails.collect::<Result<PerSeries>>()?, steps, None, job)
    }

    /// Checks that a single fit to the same points would have this rank.
    fn require_enough(&self) -> Result<()> {
        let StreamSettings { window, rank, .. } = self.settings;
        let shortest = self.tracks.iter().map(|track| track.values.len()).min().unwrap_or(0);
        if shortest > window && self.svd.columns() >= rank {
            return Ok(());
        }
        let least = window - 1 + rank.div_ceil(self.tracks.len()).max(2);
        Err(Error::Invalid(format!(
            "a forecast with `window={window}` and `rank={rank}` needs {least} points of each \
             series, and the shortest has {shortest}: update the stream with more"
        )))
    }
}
