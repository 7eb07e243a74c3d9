//! What to decompose, and how.

use std::str::FromStr;

use crate::runtime::Error;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Options {
    /// How many leading components; `None` is all of them, unless that would take long.
    pub components: Option<usize>,
    pub solver: Solver,
    pub kind: Kind,
    pub center: Center,
}

impl Options {
    /// Basic SSA, cut to the leading `count` components.
    pub fn leading(count: usize) -> Self {
        Self { components: Some(count), ..Self::default() }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Solver {
    /// Whichever the cost model expects to finish first.
    #[default]
    Auto,
    Dense,
    Lanczos,
}

impl Solver {
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Dense => "dense",
            Self::Lanczos => "lanczos",
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    /// The SVD of X.
    #[default]
    Basic,
    /// The left vectors are the eigenvectors of the Toeplitz matrix of lagged products.
    Toeplitz,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Center {
    #[default]
    None,
    /// Component 0 is the matrix of row means.
    Single,
    /// And component 1 is the matrix of the column means of the rest.
    Double,
}

impl Center {
    /// How many components the centring itself contributes.
    pub fn components(self) -> usize {
        self as usize
    }
}

fn unknown(argument: &str, name: &str, valid: &str) -> Error {
    Error::Invalid(format!("{argument}='{name}' is unknown: use {valid}"))
}

impl FromStr for Solver {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        [Self::Auto, Self::Dense, Self::Lanczos]
            .into_iter()
            .find(|solver| solver.name() == name)
            .ok_or_else(|| unknown("solver", name, "'auto', 'dense' or 'lanczos'"))
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "basic" => Ok(Self::Basic),
            "toeplitz" => Ok(Self::Toeplitz),
            _ => Err(unknown("kind", name, "'basic' or 'toeplitz'")),
        }
    }
}

impl FromStr for Center {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "none" => Ok(Self::None),
            "single" => Ok(Self::Single),
            "double" => Ok(Self::Double),
            _ => Err(unknown("center", name, "None, 'single' or 'double'")),
        }
    }
}
