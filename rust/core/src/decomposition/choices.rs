//! The options that a caller picks by name.

use crate::runtime::Error;

/// An enum that parses from the words given. Its first variant is the default.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $argument:literal,
     { $($(#[$meta:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        pub enum $name {
            #[default]
            $($(#[$meta])* $variant,)+
        }

        impl std::str::FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                match word {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(Error::Invalid(format!(
                        "{}='{word}' is unknown: use one of '{}'",
                        $argument,
                        [$($word),+].join("', '")
                    ))),
                }
            }
        }
    };
}

choice! {
    /// How the chosen components become an estimate of the signal.
    Estimator, "estimator", {
        LeastSquares = "least-squares",
        MinimumVariance = "minimum-variance",
        Perturbation = "perturbation",
    }
}

choice! {
    /// How a forecast moves on from the end of the data.
    Method, "method", {
        Recurrent = "recurrent",
        Vector = "vector",
        /// Recurrent, with each step scaled by what it missed at earlier origins.
        Weighted = "weighted",
    }
}

choice! {
    /// The series that a forecast continues.
    Base, "base", {
        Reconstructed = "reconstructed",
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
        Resampled = "resampled",
        Gaussian = "gaussian",
    }
}

choice! {
    /// What makes two components belong together.
    Grouping, "method", {
        Frequency = "frequency",
        Correlation = "wcorr",
    }
}
