//! A fit of SSA or MSSA. Values of several series cross as lists, forecasts as (steps, series).

use std::sync::Arc;

use faer::{MatRef, c64};
use numpy::ndarray::{ArrayView2, ShapeBuilder};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use ssakit_core::decomposition::{
    Bootstrap, Decomposition, Embedding, Method, Mixture, MonteCarlo, Options, Request, Separation,
    Settings, Triples,
};
use ssakit_core::{Job, Result};

use crate::arrays::{
    Column, Matrix, Table, Vector, from_mat, from_vecs, table, to_mat, to_vec, to_vecs,
};
use crate::errors::{parse, to_python};
use crate::run::{self, BRIEF_OPERATIONS, BRIEF_SECONDS};

/// The weights of the steps, and how many of them were estimated.
type Weights<'py> = Option<(Table<'py>, usize)>;
/// The bootstrap's mean, lower and upper values, and its failed replicates.
type Bands<'py> = Option<(Table<'py>, Table<'py>, Table<'py>, usize)>;
/// The trend, the harmonics with their periods, and the noise.
type Groups = (Vec<usize>, Vec<(f64, Vec<usize>)>, Vec<usize>);
/// Each component's frequency, trend flag, noise, ratio and p-value; the coefficients; the critical
/// ratio.
type Significance = (Vec<(f64, bool, f64, f64, f64)>, Vec<f64>, f64);

/// Each part's frequency, components and series; and the last move, unless it settled.
type Separated<'py> = (Vec<(Option<f64>, Vec<usize>, Vec<Column<'py>>)>, Option<f64>);

/// The window, layout, standardising, number of components, solver, kind and centring.
#[derive(FromPyObject)]
struct FitArguments(usize, String, bool, Option<usize>, String, String, String);

/// The replicates, level, interval, noise and seed.
#[derive(FromPyObject)]
struct BootstrapArguments(usize, f64, String, String, u64);

/// The noise, surrogates, seed, trend period and starts.
#[derive(FromPyObject)]
struct TestArguments(String, usize, u64, f64, Vec<usize>);

impl TestArguments {
    fn parsed(self) -> PyResult<MonteCarlo> {
        let Self(noise, surrogates, seed, trend_period, starts) = self;
        Ok(MonteCarlo { color: parse(&noise)?, surrogates, seed, trend_period, starts })
    }
}

#[derive(FromPyObject)]
enum Selection {
    Rank(usize),
    Components(Vec<usize>),
}

#[derive(FromPyObject)]
enum MixtureArguments {
    Groups(Vec<Vec<usize>>),
    /// With the trend period.
    Components(Selection, f64),
}

fn embed(series: &[Vector<'_>], arguments: FitArguments) -> PyResult<Embedding> {
    let FitArguments(window, layout, standardize, components, solver, kind, center) = arguments;
    let (solver, kind, center) = (parse(&solver)?, parse(&kind)?, parse(&center)?);
    let options = Options { components, solver, kind, center };
    let settings = Settings { window, layout: parse(&layout)?, standardize, options };
    Embedding::new(&to_vecs(series), settings).map_err(to_python)
}

#[pyclass(frozen, module = "ssakit._core")]
pub struct Fit(Arc<Decomposition>);

impl Fit {
    fn select(&self, selection: Selection) -> PyResult<Vec<usize>> {
        match selection {
            Selection::Rank(rank) => self.0.leading(rank).map_err(to_python),
            Selection::Components(components) => Ok(components),
        }
    }

    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        operations: f64,
        threads: usize,
        work: impl FnOnce(&Decomposition, &Job) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let fit = Arc::clone(&self.0);
        if operations <= BRIEF_OPERATIONS {
            return run::brief(py, move |job| work(&fit, job));
        }
        run::long(py, threads, None, move |job| work(&fit, job))
    }

    /// Runs `work` on chosen components, when it costs about as much as reconstructing them.
    fn run_on<T: Send + 'static>(
        &self,
        py: Python<'_>,
        selection: Selection,
        threads: usize,
        work: impl FnOnce(&Decomposition, &[usize], &Job) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let components = self.select(selection)?;
        let operations = self.0.reconstruct_operations(components.len());
        self.run(py, operations, threads, move |fit, job| work(fit, &components, job))
    }

    /// A read-only array over the fit's own memory, which on a long series is hundreds of MB.
    fn view<'py>(
        owner: &Bound<'py, Self>,
        pick: fn(&Decomposition) -> MatRef<'_, f64>,
    ) -> Table<'py> {
        let matrix = pick(&owner.get().0);
        let strides = (matrix.row_stride() as usize, matrix.col_stride() as usize);
        // SAFETY: the shape and the positive strides are those of an owned matrix. The array keeps
        // `owner` alive, and a fit neither changes nor moves its matrices.
        let array = unsafe {
            let view = ArrayView2::from_shape_ptr(matrix.shape().strides(strides), matrix.as_ptr());
            PyArray2::borrow_from_array(&view, owner.clone().into_any())
        };
        array.readwrite().make_nonwriteable();
        array
    }
}

#[pymethods]
impl Fit {
    /// The fit, and the name of the solver that made it.
    #[staticmethod]
    fn decompose(
        py: Python<'_>,
        series: Vec<Vector<'_>>,
        arguments: FitArguments,
        threads: usize,
    ) -> PyResult<(Self, &'static str)> {
        let embedding = embed(&series, arguments)?;
        let (fit, solver) = if embedding.seconds().map_err(to_python)? <= BRIEF_SECONDS {
            run::brief(py, |job| embedding.decompose(job))?
        } else {
            run::long(py, threads, None, |job| embedding.decompose(job))?
        };
        Ok((Self(Arc::new(fit)), solver.name()))
    }

    #[staticmethod]
    fn restore(
        series: Vec<Vector<'_>>,
        arguments: FitArguments,
        values: Vector<'_>,
        left: Matrix<'_>,
        right: Matrix<'_>,
    ) -> PyResult<Self> {
        let triples =
            Triples { values: to_vec(&values), left: to_mat(&left), right: to_mat(&right) };
        Ok(Self(Arc::new(embed(&series, arguments)?.with_triples(triples).map_err(to_python)?)))
    }

    fn windows(&self) -> Vec<usize> {
        self.0.windows()
    }

    fn computed(&self) -> usize {
        self.0.computed()
    }

    fn singular_values<'py>(&self, py: Python<'py>) -> Column<'py> {
        self.0.singular_values().into_pyarray(py)
    }

    fn left<'py>(this: &Bound<'py, Self>) -> Table<'py> {
        Self::view(this, Decomposition::left)
    }

    fn right<'py>(this: &Bound<'py, Self>) -> Table<'py> {
        Self::view(this, Decomposition::right)
    }

    fn contributions<'py>(&self, py: Python<'py>) -> Column<'py> {
        self.0.contributions().into_pyarray(py)
    }

    fn numerical_rank(&self) -> usize {
        self.0.numerical_rank()
    }

    fn suggest_rank(&self, py: Python<'_>) -> PyResult<usize> {
        run::brief(py, |_| Ok(self.0.suggest_rank()))
    }

    fn reconstruct<'py>(
        &self,
        py: Python<'py>,
        selection: Selection,
        estimator: &str,
        threads: usize,
    ) -> PyResult<Vec<Column<'py>>> {
        let estimator = parse(estimator)?;
        let series = self.run_on(py, selection, threads, move |fit, components, job| {
            fit.reconstruct(components, estimator, job)
        })?;
        Ok(from_vecs(py, series))
    }

    fn reconstruct_groups<'py>(
        &self,
        py: Python<'py>,
        groups: Vec<Vec<usize>>,
        threads: usize,
    ) -> PyResult<Vec<Vec<Column<'py>>>> {
        let operations = groups.iter().map(|g| self.0.reconstruct_operations(g.len())).sum();
        let parts = self
            .run(py, operations, threads, move |fit, job| fit.reconstruct_groups(&groups, job))?;
        Ok(parts.into_iter().map(|series| from_vecs(py, series)).collect())
    }

    fn wcorr<'py>(
        &self,
        py: Python<'py>,
        selection: Selection,
        threads: usize,
    ) -> PyResult<Table<'py>> {
        Ok(from_mat(py, self.run_on(py, selection, threads, Decomposition::wcorr)?.as_ref()))
    }

    fn wcorr_of_parts<'py>(
        &self,
        py: Python<'py>,
        parts: Vec<(Vec<Vector<'py>>, bool)>,
    ) -> PyResult<Table<'py>> {
        let parts: Vec<_> = parts.iter().map(|(series, mean)| (to_vecs(series), *mean)).collect();
        let operations = self.0.reconstruct_operations(parts.len());
        let wcorr = self.run(py, operations, 1, move |fit, job| fit.wcorr_of_parts(&parts, job))?;
        Ok(from_mat(py, wcorr.as_ref()))
    }

    /// `stop` is the tolerance and the most rounds.
    fn separate<'py>(
        &self,
        py: Python<'py>,
        mixture: MixtureArguments,
        method: &str,
        stop: (f64, usize),
        threads: usize,
    ) -> PyResult<Separated<'py>> {
        let mixture = match mixture {
            MixtureArguments::Groups(groups) => Mixture::Groups(groups),
            MixtureArguments::Components(selection, trend_period) => {
                Mixture::Components { components: self.select(selection)?, trend_period }
            }
        };
        let (method, (tolerance, most_rounds)) = (parse(method)?, stop);
        let request = Separation { mixture, method, tolerance, most_rounds };
        let operations = self.0.separate_operations(&request);
        let found =
            self.run(py, operations, threads, move |fit, job| fit.separate(&request, job))?;
        let parts =
            found.parts.into_iter().map(|p| (p.frequency, p.components, from_vecs(py, p.series)));
        Ok((parts.collect(), found.unsettled))
    }

    fn lrr<'py>(&self, py: Python<'py>, selection: Selection) -> PyResult<Table<'py>> {
        Ok(from_mat(py, self.run_on(py, selection, 1, Decomposition::lrr)?.as_ref()))
    }

    fn esprit<'py>(
        &self,
        py: Python<'py>,
        selection: Selection,
        method: &str,
    ) -> PyResult<Bound<'py, PyArray1<c64>>> {
        let method = parse(method)?;
        let roots = self.run_on(py, selection, 1, move |fit, components, job| {
            fit.esprit(components, method, job)
        })?;
        Ok(roots.into_pyarray(py))
    }

    fn lrr_roots<'py>(
        &self,
        py: Python<'py>,
        selection: Selection,
    ) -> PyResult<Bound<'py, PyArray1<c64>>> {
        let components = self.select(selection)?;
        let operations = 20.0 * (self.0.left().nrows() as f64).powi(3);
        let roots = self.run(py, operations, 1, move |fit, job| fit.lrr_roots(&components, job))?;
        Ok(roots.into_pyarray(py))
    }

    fn auto_groups(
        &self,
        py: Python<'_>,
        rank: usize,
        method: &str,
        trend_period: f64,
        test: Option<TestArguments>,
        threads: usize,
    ) -> PyResult<Groups> {
        let (grouping, test) = (parse(method)?, test.map(TestArguments::parsed).transpose()?);
        let operations = 4.0 * self.0.reconstruct_operations(rank)
            + test.as_ref().map_or(0.0, |test| self.0.surrogate_operations(test.surrogates));
        let groups = self.run(py, operations, threads, move |fit, job| {
            fit.auto_groups(rank, grouping, trend_period, test.as_ref(), job)
        })?;
        Ok((groups.trend, groups.harmonics, groups.noise))
    }

    fn significance(
        &self,
        py: Python<'_>,
        test: TestArguments,
        threads: usize,
        progress: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Significance> {
        let (fit, test) = (Arc::clone(&self.0), test.parsed()?);
        let found = run::long(py, threads, progress, move |job| fit.significance(&test, job))?;
        let rows =
            found.verdicts.iter().map(|v| (v.frequency, v.trend, v.noise, v.ratio, v.pvalue));
        Ok((rows.collect(), found.coefficients, found.critical_ratio))
    }

    /// `recipe` is the method, the estimator and the base.
    fn forecast<'py>(
        this: &Bound<'py, Self>,
        selection: Selection,
        steps: usize,
        recipe: (String, String, String),
        bootstrap: Option<BootstrapArguments>,
        threads: usize,
        progress: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Table<'py>, Weights<'py>, Bands<'py>)> {
        let (py, this) = (this.py(), this.get());
        let (method, estimator, base) = (parse(&recipe.0)?, parse(&recipe.1)?, parse(&recipe.2)?);
        let components = this.select(selection)?;
        let request = Request { components, steps, method, estimator, base };
        let bootstrap = match bootstrap {
            Some(BootstrapArguments(replicates, level, interval, noise, seed)) => {
                let (interval, noise) = (parse(&interval)?, parse(&noise)?);
                Some(Bootstrap { replicates, level, interval, noise, seed })
            }
            None => None,
        };
        let refits = bootstrap.is_some() || method == Method::Weighted;
        let brief = !refits && this.0.forecast_operations(&request) <= BRIEF_OPERATIONS;
        let fit = Arc::clone(&this.0);
        let work = move |job: &Job| match bootstrap {
            Some(bootstrap) => fit.bootstrap(&request, &bootstrap, job).map(|(f, b)| (f, Some(b))),
            None => Ok((fit.forecast(&request, job)?, None)),
        };
        let (forecast, bands) =
            if brief { run::brief(py, work)? } else { run::long(py, threads, progress, work)? };
        Ok((
            table(py, &forecast.mean),
            forecast.weights.map(|weights| (table(py, &weights.values), weights.estimated)),
            bands.map(|b| (table(py, &b.mean), table(py, &b.lower), table(py, &b.upper), b.failed)),
        ))
    }
}
