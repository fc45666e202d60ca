//! The arithmetic that the ray caster is written in: a SIMD packet of f32, or one f64.
//!
//! Everything here must be inlined into a function that was compiled for the SIMD level.

pub(crate) use super::vectors::{Triple, Vec3, each};
use fearless_simd::{Simd, prelude::*};
use glam::DVec3;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Shr, Sub};

/// The floating-point type of a kernel.
pub(crate) trait Real:
    bytemuck::Pod + Send + Sync + PartialOrd + Into<f64> + From<f32>
{
    /// The spacing of numbers near one.
    const EPSILON: f32;
    fn from_f64(value: f64) -> Self;
    /// Holds `key` exactly, though not as a number.
    fn from_key(key: u32) -> Self;
    fn key(self) -> i32;
    fn from_i32(value: i32) -> Self;
}

impl Real for f32 {
    const EPSILON: f32 = f32::EPSILON;
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as f32
    }
    fn from_key(key: u32) -> Self {
        f32::from_bits(key)
    }
    #[inline(always)]
    fn key(self) -> i32 {
        self.to_bits() as i32
    }
    #[inline(always)]
    fn from_i32(value: i32) -> Self {
        value as f32
    }
}

impl Real for f64 {
    const EPSILON: f32 = f64::EPSILON as f32;
    fn from_f64(value: f64) -> Self {
        value
    }
    fn from_key(key: u32) -> Self {
        key.into()
    }
    fn key(self) -> i32 {
        self as i32
    }
    fn from_i32(value: i32) -> Self {
        value.into()
    }
}

/// A truth value per lane.
pub(crate) trait Mask:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    fn bits(self) -> u64;

    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }

    /// The first lane that is true.
    #[inline(always)]
    fn first(self) -> usize {
        self.bits().trailing_zeros() as usize
    }
}

/// A key or a word of a look-up per lane.
pub(crate) trait Words:
    Copy + Add<Output = Self> + Mul<u32, Output = Self> + Shr<u32, Output = Self>
{
}

impl<T: Copy + Add<Output = T> + Mul<u32, Output = T> + Shr<u32, Output = T>> Words for T {}

/// A number per lane. Methods that make a new value take `self` only as proof of the SIMD level.
pub(crate) trait Lanes:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
{
    type Real: Real;
    type Mask: Mask;
    type Words: Words;
    const COUNT: usize;

    fn splat(self, value: Self::Real) -> Self;
    fn per_lane(self, value: impl FnMut(usize) -> Self::Real) -> Self;
    fn mask(self, bits: u64) -> Self::Mask;
    fn lane(self, index: usize) -> Self::Real;
    fn least(self) -> Self::Real;
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn eq(self, other: Self) -> Self::Mask;
    /// `self` where `mask` holds, else `other`.
    fn or_else(self, mask: Self::Mask, other: Self) -> Self;
    /// `(1 - self)` to the power `thickness`, for `self` below one.
    fn transparency(self, thickness: Self) -> Self;
    /// Rounded down, plus `anchor`, and kept below `extent`.
    fn to_keys(self, anchor: i32, extent: u32) -> Self::Words;
    fn word(words: &Self::Words, index: usize) -> u32;
    fn words_equal(words: Self::Words, word: u32) -> Self::Mask;
    /// The lanes from `low` up to, but without, `high`.
    fn keys_within(keys: Self::Words, low: i32, high: i32) -> Self::Mask;
    /// Keys as [`Real::from_key`] holds them, less `anchor`, as numbers.
    fn keys_from(self, anchor: i32) -> Self;
    /// The entries of `table`.
    fn look_up(table: &[u32], indices: Self::Words) -> Self::Words;
    /// Runs `work` as a function of its own, compiled for the SIMD level.
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        self.splat(value.into())
    }

    #[inline(always)]
    fn rounded(self, value: f64) -> Self {
        self.splat(Real::from_f64(value))
    }

    #[inline(always)]
    fn vector(self, value: DVec3) -> Vec3<Self> {
        Vec3::new(self.rounded(value.x), self.rounded(value.y), self.rounded(value.z))
    }

    #[inline(always)]
    fn stored(self, [x, y, z]: [f32; 3]) -> Vec3<Self> {
        Vec3::new(self.constant(x), self.constant(y), self.constant(z))
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    #[inline(always)]
    fn clamp(self, low: f32, high: f32) -> Self {
        self.max(self.constant(low)).min(self.constant(high))
    }

    #[inline(always)]
    fn is_negative(self) -> Self::Mask {
        self.lt(self.constant(0.0))
    }

    #[inline(always)]
    fn set(&mut self, mask: Self::Mask, value: Self) {
        *self = value.or_else(mask, *self);
    }

    /// The least of the lanes in `mask`.
    #[inline(always)]
    fn least_of(self, mask: Self::Mask) -> Self::Real {
        self.or_else(mask, self.constant(f32::INFINITY)).least()
    }
}

/// As many f32 as the processor's vectors hold.
#[derive(Clone, Copy)]
pub(crate) struct Packet<S: Simd>(S::f32s);

#[derive(Clone, Copy)]
pub(crate) struct PacketMask<S: Simd>(S::mask32s);

impl<S: Simd> Packet<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(S::f32s::splat(simd, 0.0))
    }
}

/// One f64, for views that f32 cannot resolve.
#[derive(Clone, Copy)]
pub(crate) struct Double(pub f64);

macro_rules! operators {
    ([$($generics:tt)*] $type:ty: $($trait:ident $method:ident),*) => {
        operators!(@each [$($generics)*] $type: $($trait $method),*);
    };
    (@each $generics:tt $type:ty: $($trait:ident $method:ident),*) => {
        $(operators!(@one $generics $type: $trait $method);)*
    };
    (@one [$($generics:tt)*] $type:ty: $trait:ident $method:ident) => {
        impl<$($generics)*> $trait for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    };
}
operators!([S: Simd] Packet<S>: Add add, Sub sub, Mul mul, Div div);
operators!([S: Simd] PacketMask<S>: BitAnd bitand, BitOr bitor, BitXor bitxor);
operators!([] Double: Add add, Sub sub, Mul mul, Div div);

macro_rules! constant_operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd> $trait<f32> for Packet<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                Self(self.0.$method(other))
            }
        }
        impl $trait<f32> for Double {
            type Output = Self;
            fn $method(self, other: f32) -> Self {
                Self(self.0.$method(f64::from(other)))
            }
        }
    )*};
}
constant_operators!(Add add, Sub sub, Mul mul);

impl<S: Simd> Neg for Packet<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Neg for Double {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Not for PacketMask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl<S: Simd> Mask for PacketMask<S> {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.to_bitmask()
    }
}

impl Mask for bool {
    fn bits(self) -> u64 {
        self.into()
    }
}

impl<S: Simd> Lanes for Packet<S> {
    type Real = f32;
    type Mask = PacketMask<S>;
    type Words = S::u32s;
    const COUNT: usize = S::f32s::LEN;

    #[inline(always)]
    fn splat(self, value: f32) -> Self {
        Self(S::f32s::splat(self.0.token(), value))
    }
    #[inline(always)]
    fn per_lane(self, value: impl FnMut(usize) -> f32) -> Self {
        Self(S::f32s::from_fn(self.0.token(), value))
    }
    #[inline(always)]
    fn mask(self, bits: u64) -> PacketMask<S> {
        PacketMask(S::mask32s::from_bitmask(self.0.token(), bits))
    }
    #[inline(always)]
    fn lane(self, index: usize) -> f32 {
        self.0.as_slice()[index % Self::COUNT]
    }
    #[inline(always)]
    fn least(self) -> f32 {
        self.0.reduce_min()
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn lt(self, other: Self) -> PacketMask<S> {
        PacketMask(self.0.simd_lt(other.0))
    }
    #[inline(always)]
    fn le(self, other: Self) -> PacketMask<S> {
        PacketMask(self.0.simd_le(other.0))
    }
    #[inline(always)]
    fn eq(self, other: Self) -> PacketMask<S> {
        PacketMask(self.0.simd_eq(other.0))
    }
    #[inline(always)]
    fn or_else(self, mask: PacketMask<S>, other: Self) -> Self {
        Self(mask.0.select(self.0, other.0))
    }

    /// Good to about 1e-5 of the optical depth, also where that is tiny.
    #[inline(always)]
    fn transparency(self, thickness: Self) -> Self {
        use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
        let clear = -self + 1.0;
        let bits: S::i32s = clear.0.bitcast();
        let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
        let mantissa = Self((bits - (exponent << 23)).bitcast());
        let excess = (-self).or_else(self.lt(self.constant(0.25)), mantissa - 1.0);
        // The series of artanh.
        let z = excess / (excess + 2.0);
        let series =
            (z * z).mul_add(self.constant(0.41 * LOG2_E), self.constant(2.0 / 3.0 * LOG2_E));
        let series = (z * z).mul_add(series, self.constant(2.0 * LOG2_E));
        let power =
            (z.mul_add(series, Self(exponent.to_float())) * thickness).max(self.constant(-60.0));

        // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
        let shifted = power + 12_582_912.0;
        let rest = (power - (shifted - 12_582_912.0)) * LN_2;
        let mut exponential = self.constant(1.0 / 120.0);
        for factor in [1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
            exponential = exponential.mul_add(rest, self.constant(factor));
        }
        let (fraction, whole): (S::i32s, S::i32s) = (exponential.0.bitcast(), shifted.0.bitcast());
        Self((fraction + (whole << 23)).bitcast())
    }

    #[inline(always)]
    fn to_keys(self, anchor: i32, extent: u32) -> S::u32s {
        let near = self.clamp(-anchor as f32 - 256.0, (extent as i32 - anchor) as f32 + 256.0);
        let keys = near.0.floor().to_int::<S::i32s>() + anchor;
        keys.max(0).min(extent as i32 - 1).bitcast()
    }
    #[inline(always)]
    fn word(words: &S::u32s, index: usize) -> u32 {
        words.as_slice()[index % Self::COUNT]
    }
    #[inline(always)]
    fn words_equal(words: S::u32s, word: u32) -> PacketMask<S> {
        PacketMask(words.simd_eq(word))
    }
    #[inline(always)]
    fn keys_within(keys: S::u32s, low: i32, high: i32) -> PacketMask<S> {
        let keys: S::i32s = keys.bitcast();
        PacketMask(keys.simd_ge(low) & keys.simd_lt(high))
    }
    #[inline(always)]
    fn keys_from(self, anchor: i32) -> Self {
        Self((self.0.bitcast::<S::i32s>() - anchor).to_float())
    }
    #[inline(always)]
    fn look_up(table: &[u32], indices: S::u32s) -> S::u32s {
        S::u32s::from_fn(
            indices.token(),
            #[inline(always)]
            |lane| table[indices.as_slice()[lane] as usize],
        )
    }

    #[inline(never)]
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.token().vectorize(work)
    }
}

impl Lanes for Double {
    type Real = f64;
    type Mask = bool;
    type Words = u32;
    const COUNT: usize = 1;

    fn splat(self, value: f64) -> Self {
        Self(value)
    }
    fn per_lane(self, mut value: impl FnMut(usize) -> f64) -> Self {
        Self(value(0))
    }
    fn mask(self, bits: u64) -> bool {
        bits & 1 != 0
    }
    fn lane(self, _: usize) -> f64 {
        self.0
    }
    fn least(self) -> f64 {
        self.0
    }
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    fn min(self, other: Self) -> Self {
        self.or_else(self.lt(other), other)
    }
    fn max(self, other: Self) -> Self {
        self.or_else(other.lt(self), other)
    }
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    fn lt(self, other: Self) -> bool {
        self.0 < other.0
    }
    fn le(self, other: Self) -> bool {
        self.0 <= other.0
    }
    fn eq(self, other: Self) -> bool {
        self.0 == other.0
    }
    fn or_else(self, mask: bool, other: Self) -> Self {
        if mask { self } else { other }
    }
    fn transparency(self, thickness: Self) -> Self {
        Self((1.0 - self.0).powf(thickness.0))
    }
    fn to_keys(self, anchor: i32, extent: u32) -> u32 {
        ((self.0 + f64::from(anchor)) as u32).min(extent - 1)
    }
    fn word(words: &u32, _: usize) -> u32 {
        *words
    }
    fn words_equal(words: u32, word: u32) -> bool {
        words == word
    }
    fn keys_within(keys: u32, low: i32, high: i32) -> bool {
        (low..high).contains(&(keys as i32))
    }
    fn keys_from(self, anchor: i32) -> Self {
        Self(self.0 - f64::from(anchor))
    }
    fn look_up(table: &[u32], indices: u32) -> u32 {
        table[indices as usize]
    }
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}
