//! The decomposition module.
