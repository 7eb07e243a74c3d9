//! How the trajectory matrices of several series are put together.

use crate::runtime::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Side by side: one L, and K varies. The series share a subspace.
    Horizontal,
    /// Stacked: one K, so a longer series has a longer window. The series share their values.
    Vertical,
}

impl std::str::FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "horizontal" => Ok(Self::Horizontal),
            "vertical" => Ok(Self::Vertical),
            _ => Err(Error::Invalid(format!(
                "layout='{name}' is unknown: use 'horizontal' or 'vertical'"
            ))),
        }
    }
}
