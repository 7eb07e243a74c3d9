//! The exhaustive search: the loss of every window, rank and horizon over rolling origins.
//!
//! With `test_size` n, the model is refitted on the first t points for t = N - n, ..., N - 1, so
//! horizon h has n - h + 1 errors.

mod loss;
mod search;
mod table;

pub use loss::Loss;
pub use search::{Search, default_windows};
pub use table::{Cell, Choice, Table, WindowLosses};
