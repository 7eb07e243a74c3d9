//! How long a search will take.

use super::grid::Search;
use crate::runtime::budget::seconds;

impl Search<'_> {
    /// About how long `run` takes, for a search that passes `validate`.
    pub fn seconds(&self, threads: usize) -> f64 {
        // A window stays on one thread, so the costliest sets a floor.
        let alone = self.windows.chunks(1).map(|windows| Search { windows, ..*self }.operations());
        seconds(self.operations(), threads).max(seconds(alone.fold(0.0, f64::max), 1))
    }
}
