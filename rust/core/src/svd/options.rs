//! What to decompose, and how.

use crate::runtime::choice;

/// Which components to compute, and by which solver. The default is all those of basic SSA.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Options {
    /// How many leading components; `None` is all of them, unless that would take long.
    pub components: Option<usize>,
    /// The solver to ask for.
    pub solver: Solver,
    /// Where the left vectors come from.
    pub kind: Kind,
    /// Which means are taken out first.
    pub center: Center,
}

impl Options {
    /// Basic SSA, cut to the leading `count` components.
    pub fn leading(count: usize) -> Self {
        Self { components: Some(count), ..Self::default() }
    }
}

choice! {
    /// How the components are computed.
    Solver, "solver", {
        /// Whichever the cost model expects to finish first; the dense one if Lanczos stalls.
        Auto = "auto",
        /// The whole SVD, from the triangular factor of X.
        Dense = "dense",
        /// The leading components alone, from products with X.
        Lanczos = "lanczos",
    }
}

choice! {
    /// The kind of decomposition.
    Kind, "kind", {
        /// The SVD of X.
        Basic = "basic",
        /// The left vectors are the eigenvectors of the Toeplitz matrix of lagged products.
        Toeplitz = "toeplitz",
    }
}

choice! {
    /// The means that are taken from X, to become its first components.
    Center, "center", {
        /// X is decomposed as it is.
        None = "none",
        /// Component 0 is the matrix of row means.
        Single = "single",
        /// And component 1 is the matrix of the column means of the rest.
        Double = "double",
    }
}

impl Center {
    /// How many components the centring itself contributes.
    pub(crate) fn components(self) -> usize {
        self as usize
    }
}
