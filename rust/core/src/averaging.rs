//! The averaging module.
