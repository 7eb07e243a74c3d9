//! Point forecasts from chosen components.

use faer::{Col, Mat};

use super::choices::{Base, Estimator, Method};
use super::estimate::Estimate;
use super::fit::Decomposition;
use super::recurrence::Recurrence;
use crate::runtime::{Error, Job, Result, budget};
use crate::trajectory::PerSeries;

/// What to forecast, and how.
#[derive(Debug, Clone)]
pub struct Request {
    /// The indices of the components that make up the signal.
    pub components: Vec<usize>,
    /// How far ahead.
    pub steps: usize,
    /// How the signal is continued.
    pub method: Method,
    /// How the signal is estimated.
    pub estimator: Estimator,
    /// Whether the signal or the data is continued.
    pub base: Base,
}

impl Request {
    /// The recurrent forecast of the least-squares reconstruction.
    pub fn new(components: Vec<usize>, steps: usize) -> Self {
        let (method, estimator, base) = Default::default();
        Self { components, steps, method, estimator, base }
    }
}

/// Values by series, then by step.
#[derive(Debug, Clone)]
pub struct Forecast {
    /// The point forecasts.
    pub mean: PerSeries,
    /// Only a weighted forecast has them.
    pub weights: Option<Weights>,
}

/// The factors by which a weighted forecast scales its steps.
#[derive(Debug, Clone)]
pub struct Weights {
    /// By series, then by step.
    pub values: PerSeries,
    /// How many steps had an origin to learn from. The later ones have weight 1.
    pub estimated: usize,
}

impl Decomposition {
    /// Continues each series from its own end. Fails with [`Error::NoRecurrence`] if the components
    /// span a vertical subspace.
    pub fn forecast(&self, request: &Request, job: &Job) -> Result<Forecast> {
        self.require_affordable(request)?;
        let mut weights = None;
        if request.method == Method::Weighted {
            // Fail before the refits if the whole series has no recurrence.
            self.recurrence(&request.components, request.estimator, job)?;
            weights = Some(self.step_weights(request, job)?);
        }
        let mean = self.forecast_with(request, weights.as_ref(), job)?;
        Ok(Forecast { mean, weights })
    }

    /// The recurrence's coefficients, oldest lag first: one row, or one per series if stacked.
    pub fn lrr(&self, components: &[usize], job: &Job) -> Result<Mat<f64>> {
        Ok(self.recurrence(components, Estimator::LeastSquares, job)?.1.coefficients())
    }

    /// About how many operations the forecast takes, without any refits.
    pub fn forecast_operations(&self, request: &Request) -> f64 {
        let (rank, rows) = (request.components.len() as f64, self.trajectory.rows() as f64);
        let step = if request.method == Method::Vector { rank * rank } else { rows };
        let steps = request.steps as f64 * self.series().len() as f64;
        self.reconstruct_operations(request.components.len()) + 2.0 * steps * (step + 50.0)
    }

    /// An upper estimate of the operations for a reconstruction or a basis of `count` components.
    pub fn reconstruct_operations(&self, count: usize) -> f64 {
        let per_point = 200 + 8 * count + 4 * self.trajectory.stack().len();
        self.points() as f64 * count as f64 * per_point as f64
    }

    pub(super) fn forecast_with(
        &self,
        request: &Request,
        weights: Option<&Weights>,
        job: &Job,
    ) -> Result<PerSeries> {
        Ok(self.to_data_units(self.scaled_forecast(request, weights, job)?, &request.components))
    }

    pub(super) fn scaled_forecast(
        &self,
        request: &Request,
        weights: Option<&Weights>,
        job: &Job,
    ) -> Result<PerSeries> {
        let (signal, recurrence) = self.recurrence(&request.components, request.estimator, job)?;
        if request.method == Method::Vector {
            let starts = self.last_vectors(&signal, request.base);
            recurrence.extend_vectors(signal.basis(), &starts, request.steps, job)
        } else {
            let tails = self.tails(&signal, &recurrence, request.base, job)?;
            recurrence.extend(&tails, request.steps, weights.map(|w| &w.values), job)
        }
    }

    pub(super) fn recurrence(
        &self,
        components: &[usize],
        estimator: Estimator,
        job: &Job,
    ) -> Result<(Estimate<'_>, Recurrence)> {
        self.require(components)?;
        self.require_recurrence(components.len())?;
        let signal = self.signal(components, estimator, job)?;
        let recurrence = Recurrence::new(signal.basis(), self.trajectory.stack())?;
        Ok((signal, recurrence))
    }

    /// Checks that a subspace of this rank can have a recurrence, and that it fits in memory.
    pub(super) fn require_recurrence(&self, rank: usize) -> Result<()> {
        let (count, rows) = (self.trajectory.stack().len(), self.trajectory.rows());
        if rank > rows - count {
            let rule = match count {
                1 => "the window must exceed the rank",
                _ => "the windows together must exceed the rank by the number of series",
            };
            return Err(Error::NoRecurrence(format!(
                "`rank={rank}` is too high for `window={}`: {rule}, so use a rank from 1 to {} or \
                 a longer window",
                self.settings.window,
                rows - count
            )));
        }
        budget::require_memory(
            4.0 * rows as f64 * count as f64,
            || format!("the joint recurrence of {count} series"),
            "use `layout='horizontal'` or fewer series",
        )
    }

    /// The values from which a recurrent forecast starts.
    pub(super) fn tails(
        &self,
        signal: &Estimate<'_>,
        recurrence: &Recurrence,
        base: Base,
        job: &Job,
    ) -> Result<PerSeries> {
        Ok(match base {
            Base::Original => recurrence.tails(self.series()),
            Base::Reconstructed => {
                recurrence.tails(&signal.last_values(self.trajectory.blocks(), job)?)
            }
        })
    }

    /// The columns from which a vector forecast starts.
    fn last_vectors(&self, signal: &Estimate<'_>, base: Base) -> Vec<Col<f64>> {
        let (blocks, stacked) = (self.trajectory.blocks(), self.trajectory.stack().len());
        let last = blocks.chunks(stacked).zip(self.series().chunks(stacked));
        last.map(|(blocks, series)| match base {
            Base::Reconstructed => signal.column(blocks[0].columns.end - 1),
            Base::Original => {
                let first = blocks[0].columns.len() - 1;
                series.iter().flat_map(|values| &values[first..]).copied().collect()
            }
        })
        .collect()
    }

    fn require_affordable(&self, request: &Request) -> Result<()> {
        let what = || format!("a forecast of {} steps", request.steps);
        let values = request.steps as f64 * self.series().len() as f64;
        budget::require_memory(5.0 * values, what, "lower `steps`")?;
        budget::require_time(self.forecast_operations(request), 1, what, "lower `steps`")
    }
}
