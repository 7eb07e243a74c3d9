//! Eight numbers that move together: one register with AVX-512, two with AVX2.
//!
//! A lane is a component, a root or a rank, and arithmetic never mixes lanes. So the kernels read
//! like scalar code, and a rank that overflows touches no other.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

pub const LANES: usize = 8;

/// An instruction set, and the registers in which it holds eight numbers.
pub trait Isa: Simd {
    type Registers: bytemuck::Pod + Send + Sync + AsRef<[Self::f64s]> + AsMut<[Self::f64s]>;
    /// How many `Lanes` fit in the register file.
    const CAPACITY: usize;

    #[inline(always)]
    fn splat(self, value: f64) -> Lanes<Self> {
        let mut lanes = Lanes { registers: bytemuck::Zeroable::zeroed(), isa: self };
        for register in Self::Registers::as_mut(&mut lanes.registers) {
            *register = self.splat_f64s(value);
        }
        lanes
    }

    #[inline(always)]
    fn lanes(self, values: [f64; LANES]) -> Lanes<Self> {
        Lanes { registers: bytemuck::cast(values), isa: self }
    }

    /// A vector of `count` lanes of zeros.
    fn zeros(self, count: usize) -> Vec<Lanes<Self>> {
        vec![self.lanes([0.0; LANES]); count]
    }

    /// The eight values from `first` on.
    #[inline(always)]
    fn load(self, values: &[f64], first: usize) -> Lanes<Self> {
        self.lanes(values[first..].as_chunks().0[0])
    }
}

impl Isa for pulp::Scalar {
    type Registers = [f64; LANES];
    const CAPACITY: usize = 4;
}

#[cfg(target_arch = "x86_64")]
impl Isa for pulp::x86::V3 {
    type Registers = [pulp::f64x4; 2];
    const CAPACITY: usize = 8;
}

#[cfg(target_arch = "x86_64")]
impl Isa for pulp::x86::V4 {
    type Registers = [pulp::f64x8; 1];
    const CAPACITY: usize = 32;
}

#[cfg(target_arch = "aarch64")]
impl Isa for pulp::aarch64::Neon {
    type Registers = [pulp::f64x2; 4];
    const CAPACITY: usize = 8;
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Lanes<S: Isa> {
    registers: S::Registers,
    isa: S,
}

/// Applies one of pulp's operations to each register of the operands.
macro_rules! each_register {
    ($first:ident $(, $other:ident)* => $operation:ident) => {{
        let mut result = $first;
        for (k, register) in result.registers.as_mut().iter_mut().enumerate() {
            let _ = k;
            *register = $first.isa.$operation(*register $(, $other.registers.as_ref()[k])*);
        }
        result
    }};
}

macro_rules! operator {
    ($name:ident, $method:ident, $operation:ident) => {
        impl<S: Isa> $name for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_register!(self, other => $operation)
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Isa> Lanes<S> {
    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        each_register!(self, factor, term => mul_add_e_f64s)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        each_register!(self => abs_f64s)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        each_register!(self => sqrt_f64s)
    }

    /// `then` where `self < bound`, and `otherwise` elsewhere, NaN included.
    #[inline(always)]
    pub fn if_below(self, bound: Self, then: Self, mut otherwise: Self) -> Self {
        for (k, register) in otherwise.registers.as_mut().iter_mut().enumerate() {
            let below =
                self.isa.less_than_f64s(self.registers.as_ref()[k], bound.registers.as_ref()[k]);
            *register = self.isa.select_f64s(below, then.registers.as_ref()[k], *register);
        }
        otherwise
    }

    /// Zero in place of what is about to turn subnormal, which is a hundred times slower.
    #[inline(always)]
    pub fn flushed(self) -> Self {
        self.abs().if_below(self.isa.splat(1e-280), self.isa.splat(0.0), self)
    }

    #[inline(always)]
    pub fn flush(values: &mut [Self]) {
        for value in values {
            *value = value.flushed();
        }
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.to_array();
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    pub fn to_array(self) -> [f64; LANES] {
        bytemuck::cast(self.registers)
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], first: usize) {
        values[first..].as_chunks_mut().0[0] = self.to_array();
    }
}

/// One number, or one in each lane: what lets a routine serve a single fit and a search alike.
pub trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// `value` in the form of `self`.
    fn constant(self, value: f64) -> Self;
    /// NaN where `self` is not positive.
    fn reciprocal_if_positive(self) -> Self;
}

impl Real for f64 {
    fn constant(self, value: f64) -> Self {
        value
    }

    fn reciprocal_if_positive(self) -> Self {
        if self > 0.0 { self.recip() } else { f64::NAN }
    }
}

impl<S: Isa> Real for Lanes<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        self.isa.splat(value)
    }

    #[inline(always)]
    fn reciprocal_if_positive(self) -> Self {
        self.constant(0.0).if_below(self, self.constant(1.0) / self, self.constant(f64::NAN))
    }
}

#[inline(always)]
pub fn scalars<S: Isa>(lanes: &[Lanes<S>]) -> &[f64] {
    const { assert!(size_of::<Lanes<S>>() == size_of::<[f64; LANES]>() && size_of::<S>() == 0) };
    // SAFETY: a `Lanes` is eight plain numbers and nothing else, as asserted above.
    unsafe { std::slice::from_raw_parts(lanes.as_ptr().cast(), lanes.len() * LANES) }
}

#[inline(always)]
pub fn scalars_mut<S: Isa>(lanes: &mut [Lanes<S>]) -> &mut [f64] {
    let length = scalars(lanes).len();
    // SAFETY: as in `scalars`.
    unsafe { std::slice::from_raw_parts_mut(lanes.as_mut_ptr().cast(), length) }
}
