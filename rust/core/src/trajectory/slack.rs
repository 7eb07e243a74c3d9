//! When a subspace has a recurrence.

/// No forecast exists when 1 - v^2, the slack of the subspace's last coordinate, is below this.
pub const VERTICALITY_TOLERANCE: f64 = 1e-8;
