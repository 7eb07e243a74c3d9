//! Cache lines: zeroed storage that starts on one, so that no vector load straddles two, and a
//! request for one that is needed soon.

use std::ops::{Deref, DerefMut};

const LINE: usize = 64;

/// Asks for the place of `values[index]` to be brought into the cache. It may lie past the end.
/// Only x86 has a stable way to ask.
#[inline(always)]
pub fn prefetch<T>(values: &[T], index: usize) {
    let _start = values.as_ptr().wrapping_add(index).cast::<i8>();
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(LINE) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch reads nothing, and cannot fault at any address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(_start.wrapping_add(offset)) };
    }
}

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
