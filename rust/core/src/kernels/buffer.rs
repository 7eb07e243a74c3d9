//! Zeroed storage that starts on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

const LINE: usize = 64;

#[derive(Debug, Default)]
pub struct Buffer {
    storage: Vec<f64>,
    start: usize,
}

impl Buffer {
    pub fn zeros(length: usize) -> Self {
        let mut storage = vec![0.0; length + LINE / size_of::<f64>()];
        let start = (storage.as_ptr().addr().wrapping_neg() % LINE) / size_of::<f64>();
        storage.truncate(start + length);
        Self { storage, start }
    }
}

impl Deref for Buffer {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..]
    }
}
