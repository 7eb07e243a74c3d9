//! The filters module.
