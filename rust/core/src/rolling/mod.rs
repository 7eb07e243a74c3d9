//! The rolling module.
