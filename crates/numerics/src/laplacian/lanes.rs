//! SIMD rows, by which several vectors are worked on at once.
//!
//! A batch of vectors is stored with one row for each vertex. A row fills one cache line, and has a lane for each
//! vector. A sparse product or solve is bound by memory, so it takes about as long for the batch as for one vector.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

use serde::{Deserialize, Serialize};

/// Runs `kernel` compiled for the best instruction set that this CPU has. Only code inlined into it benefits.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// One row of a batch of vectors. Its arithmetic works lane by lane.
pub trait Lanes:
    Copy + Default + Send + Sync + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + AddAssign + SubAssign
{
    /// The number in one lane.
    type Real: Copy + Send + Sync + Into<f64>;
    /// The number of lanes.
    const COUNT: usize;
    /// The machine epsilon of `Real`.
    const EPSILON: f64;

    /// Rounds a double to the lanes' precision.
    fn real(number: f64) -> Self::Real;
    /// Builds a row from a function of the lane's index.
    fn from_fn(lane: impl FnMut(usize) -> f64) -> Self;
    /// Builds a row with −1 in each lane whose bit is set, and 1 in the others.
    fn signs(bits: u32) -> Self;
    /// Returns the number in one lane.
    fn lane(self, lane: usize) -> f64;
    /// Multiplies every lane by `factor`.
    fn times(self, factor: Self::Real) -> Self;
    /// Adds up the lanes, in an order that is the same on every CPU.
    fn sum(self) -> f64;

    /// Divides lane by lane. A lane gets 0 if its divisor is not positive or its quotient is not finite.
    fn div_or_zero(self, divisor: Self) -> Self {
        let quotient = |lane: usize| self.lane(lane) / divisor.lane(lane).max(0.0);
        Self::from_fn(|lane| if quotient(lane).is_finite() { quotient(lane) } else { 0.0 })
    }
}

macro_rules! lanes {
($(#[$doc:meta])* $name:ident, $real:ty, $count:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
        #[repr(align(64))]
        pub struct $name(pub [$real; $count]);

        lanes!(@operator $name, $count, Add, add, +);
        lanes!(@operator $name, $count, Sub, sub, -);
        lanes!(@operator $name, $count, Mul, mul, *);

        impl AddAssign for $name {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl SubAssign for $name {
            #[inline(always)]
            fn sub_assign(&mut self, other: Self) {
                *self = *self - other;
            }
        }

        impl Lanes for $name {
            type Real = $real;
            const COUNT: usize = $count;
            const EPSILON: f64 = <$real>::EPSILON as f64;

            #[inline(always)]
            fn real(number: f64) -> $real {
                number as $real
            }

            #[inline(always)]
            fn from_fn(mut lane: impl FnMut(usize) -> f64) -> Self {
                Self(std::array::from_fn(|index| lane(index) as $real))
            }

            #[inline(always)]
            fn signs(bits: u32) -> Self {
                let mut signs = [0.0; $count];
                for lane in 0..$count {
                    signs[lane] = if bits & 1 << lane == 0 { 1.0 } else { -1.0 };
                }
                Self(signs)
            }

            #[inline(always)]
            fn lane(self, lane: usize) -> f64 {
                self.0[lane].into()
            }

            #[inline(always)]
            fn times(self, factor: $real) -> Self {
                self * Self([factor; $count])
            }

            #[inline(always)]
            fn sum(self) -> f64 {
                let mut sums = [0.0; 4];
                for terms in self.0.as_chunks::<4>().0 {
                    for lane in 0..4 {
                        sums[lane] += terms[lane];
                    }
                }
                ((sums[0] + sums[2]) + (sums[1] + sums[3])).into()
            }
        }
    };
    (@operator $name:ident, $count:literal, $trait:ident, $method:ident, $sign:tt) => {
        impl $trait for $name {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let mut result = self.0;
                for lane in 0..$count {
                    result[lane] = self.0[lane] $sign other.0[lane];
                }
                Self(result)
            }
        }
    };
}

lanes!(
    /// Sixteen lanes of single precision, for the search.
    Single, f32, 16
);
lanes!(
    /// Eight lanes of double precision, for the verifier.
    Double, f64, 8
);
