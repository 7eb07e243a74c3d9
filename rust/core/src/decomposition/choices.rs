//! The options that a caller picks by name.

use crate::runtime::choice;

choice! {
    /// How the chosen components become an estimate of the signal.
    Estimator, "estimator", {
        /// The components as they are.
        LeastSquares = "least-squares",
        /// Each component shrunk by the share of it that is noise.
        MinimumVariance = "minimum-variance",
        /// The low-rank part of the reconstruction's own trajectory matrix, to second order.
        Perturbation = "perturbation",
    }
}

choice! {
    /// How a forecast moves on from the end of the data.
    Method, "method", {
        /// A linear recurrence continues the series.
        Recurrent = "recurrent",
        /// Whole lag vectors are continued in the subspace, and then averaged.
        Vector = "vector",
        /// Recurrent, with each step scaled by what it missed at earlier origins.
        Weighted = "weighted",
    }
}

choice! {
    /// The series that a forecast continues.
    Base, "base", {
        /// The estimate of the signal.
        Reconstructed = "reconstructed",
        /// The data.
        Original = "original",
    }
}

choice! {
    /// What an interval covers.
    Interval, "interval", {
        /// The future observations.
        Prediction = "prediction",
        /// The signal alone.
        Confidence = "confidence",
    }
}

choice! {
    /// Where the bootstrap's noise comes from.
    Noise, "noise", {
        /// The residuals, drawn with replacement.
        Resampled = "resampled",
        /// A normal law with the residuals' variance.
        Gaussian = "gaussian",
    }
}

choice! {
    /// What makes two components belong together.
    Grouping, "method", {
        /// Their periodograms peak at one frequency.
        Frequency = "frequency",
        /// Their weighted correlation is high.
        Correlation = "wcorr",
    }
}

choice! {
    /// The noise that components are tested against.
    Color, "noise", {
        /// AR(1), with a coefficient of either sign.
        Red = "red",
        /// Uncorrelated.
        White = "white",
    }
}

choice! {
    /// How mixed components are split anew.
    Separator, "method", {
        /// By the roots of the signal.
        Esprit = "esprit",
        /// By the size of each part's differences.
        Derivative = "derivative",
        /// By making each part as near to its own low rank as it gets.
        Iterative = "iterative",
    }
}

choice! {
    /// How ESPRIT fits the shift from a basis without its last row to the same without its first.
    Regression, "method", {
        /// The errors are in the later rows alone.
        LeastSquares = "least-squares",
        /// They are in both.
        TotalLeastSquares = "total-least-squares",
    }
}
