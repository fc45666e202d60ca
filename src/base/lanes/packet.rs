//! Lanes of f32, as many as the processor's vectors hold.

use super::{Lanes, Mask, Operand, Rows, Simd, Words};
use fearless_simd::{Simd as Level, prelude::*};
use std::ops::{Add, Mul, Neg, Not, Shr, Sub};

#[derive(Clone, Copy)]
pub(crate) struct Packet<S: Level>(S::f32s);

#[derive(Clone, Copy)]
pub(crate) struct PacketMask<S: Level>(S::mask32s);

#[derive(Clone, Copy)]
pub(crate) struct PacketWords<S: Level>(S::u32s);

impl<S: Level> Packet<S> {
    #[inline(always)]
    pub fn on(level: S) -> Simd<Self> {
        Simd(level)
    }

    #[inline(always)]
    fn operand(self, other: impl Operand<Self>) -> S::f32s {
        other.lanes(self.simd()).0
    }
}

operators!([S: Level] Packet<S>: Add add, Sub sub, Mul mul, Div div);
operators!([S: Level] PacketMask<S>: BitAnd bitand, BitOr bitor, BitXor bitxor);
operators!([S: Level] PacketWords<S>: Add add);

macro_rules! constant_operators {
    ($type:ident with $constant:ty: $($trait:ident $method:ident),*) => {$(
        impl<S: Level> $trait<$constant> for $type<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: $constant) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}
constant_operators!(Packet with f32: Add add, Sub sub, Mul mul);
constant_operators!(PacketWords with u32: Mul mul, Shr shr);

impl<S: Level> Neg for Packet<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Level> Not for PacketMask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl<S: Level> Mask<Packet<S>> for PacketMask<S> {
    #[inline(always)]
    fn from_bits(simd: Simd<Packet<S>>, bits: u64) -> Self {
        Self(S::mask32s::from_bitmask(simd.0, bits))
    }
    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.to_bitmask()
    }
    #[inline(always)]
    fn select(
        self,
        if_true: impl Operand<Packet<S>>,
        if_false: impl Operand<Packet<S>>,
    ) -> Packet<S> {
        let simd = Simd(self.0.token());
        Packet(self.0.select(if_true.lanes(simd).0, if_false.lanes(simd).0))
    }
}

impl<S: Level> Words<Packet<S>> for PacketWords<S> {
    #[inline(always)]
    fn load(simd: Simd<Packet<S>>, words: &[u32]) -> Self {
        Self(S::u32s::from_slice(simd.0, &words[..S::u32s::LEN]))
    }
    #[inline(always)]
    fn gather_rows(&self, table: &Rows) -> [Packet<S>; 4] {
        Packet::transposed(
            Simd(self.0.token()),
            #[inline(always)]
            |lane| table.at(self.0.as_slice()[lane]),
        )
    }
    #[inline(always)]
    fn truncate(value: Packet<S>) -> Self {
        Self(value.0.to_int::<S::i32s>().bitcast())
    }
    #[inline(always)]
    fn splat_word(simd: Simd<Packet<S>>, word: u32) -> Self {
        Self(S::u32s::splat(simd.0, word))
    }
    #[inline(always)]
    fn word(&self, lane: usize) -> u32 {
        self.0.as_slice()[lane % S::u32s::LEN]
    }
    #[inline(always)]
    fn set_word(&mut self, lanes: PacketMask<S>, word: u32) {
        self.0 = lanes.0.select(S::u32s::splat(self.0.token(), word), self.0);
    }
    #[inline(always)]
    fn equals(self, word: u32) -> PacketMask<S> {
        PacketMask(self.0.simd_eq(word))
    }
    #[inline(always)]
    fn within(self, low: i32, high: i32) -> PacketMask<S> {
        let keys: S::i32s = self.0.bitcast();
        PacketMask(keys.simd_ge(low) & keys.simd_lt(high))
    }
    #[inline(always)]
    fn gather(self, table: &[u32]) -> Self {
        Self(S::u32s::from_fn(
            self.0.token(),
            #[inline(always)]
            |lane| table[self.0.as_slice()[lane] as usize],
        ))
    }
    #[inline(always)]
    fn keys_of(value: Packet<S>, anchor: i32, extent: u32) -> Self {
        // More than the rounding of a key to f32, so that the integers do the exact clamping.
        const SLACK: f32 = 256.0;
        let near = value.clamp(-anchor as f32 - SLACK, (extent as i32 - anchor) as f32 + SLACK);
        let keys = near.0.floor().to_int::<S::i32s>() + anchor;
        Self(keys.max(0).min(extent as i32 - 1).bitcast())
    }
    #[inline(always)]
    fn past(self, anchor: i32) -> Packet<S> {
        Packet((self.0.bitcast::<S::i32s>() - anchor).to_float())
    }
}

impl<S: Level> Lanes for Packet<S> {
    type Token = S;
    type Real = f32;
    type Mask = PacketMask<S>;
    type Words = PacketWords<S>;
    const COUNT: usize = S::f32s::LEN;

    #[inline(always)]
    fn simd(self) -> Simd<Self> {
        Simd(self.0.token())
    }
    #[inline(always)]
    fn splat(simd: Simd<Self>, value: f32) -> Self {
        Self(S::f32s::splat(simd.0, value))
    }
    #[inline(always)]
    fn from_fn(simd: Simd<Self>, value: impl FnMut(usize) -> f32) -> Self {
        Self(S::f32s::from_fn(simd.0, value))
    }
    #[inline(always)]
    fn transposed(simd: Simd<Self>, row: impl Fn(usize) -> [f32; 4]) -> [Self; 4] {
        let (level, mut columns) = (simd.0, [simd.zero(); 4]);
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = level.level().as_avx2().filter(|_| Self::COUNT >= 8) {
            for first in (0..Self::COUNT).step_by(8) {
                let rows = [
                    row(first),
                    row(first + 1),
                    row(first + 2),
                    row(first + 3),
                    row(first + 4),
                    row(first + 5),
                    row(first + 6),
                    row(first + 7),
                ];
                let found = transpose_by_avx2(avx2, bytemuck::cast(rows));
                for column in 0..4 {
                    let found: [f32; 8] = bytemuck::cast(found[column]);
                    columns[column].0.as_mut_slice()[first..][..8].copy_from_slice(&found);
                }
            }
            return columns;
        }
        for first in (0..Self::COUNT).step_by(4) {
            let rows = [row(first), row(first + 1), row(first + 2), row(first + 3)];
            let found = level.load_four_interleaved_f32x4(&bytemuck::cast(rows));
            for column in 0..4 {
                columns[column].0.as_mut_slice()[first..][..4]
                    .copy_from_slice(found[column].as_slice());
            }
        }
        columns
    }
    #[inline(always)]
    fn load(simd: Simd<Self>, values: &[f32]) -> Self {
        Self(S::f32s::from_slice(simd.0, &values[..Self::COUNT]))
    }
    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        self.0.store_slice(&mut values[..Self::COUNT]);
    }
    #[inline(never)]
    fn outlined<R>(simd: Simd<Self>, work: impl FnOnce() -> R) -> R {
        simd.0.vectorize(work)
    }
    #[inline(always)]
    fn lane(self, index: usize) -> f32 {
        self.0.as_slice()[index % Self::COUNT]
    }
    #[inline(always)]
    fn reduce_min(self) -> f32 {
        self.0.reduce_min()
    }
    #[inline(always)]
    fn reduce_max(self) -> f32 {
        self.0.reduce_max()
    }
    #[inline(always)]
    fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        Self(self.0.mul_add(self.operand(factor), self.operand(term)))
    }
    #[inline(always)]
    fn min(self, other: impl Operand<Self>) -> Self {
        Self(self.0.min(self.operand(other)))
    }
    #[inline(always)]
    fn max(self, other: impl Operand<Self>) -> Self {
        Self(self.0.max(self.operand(other)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn floor(self) -> Self {
        Self(self.0.floor())
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn lt(self, other: impl Operand<Self>) -> PacketMask<S> {
        PacketMask(self.0.simd_lt(self.operand(other)))
    }
    #[inline(always)]
    fn le(self, other: impl Operand<Self>) -> PacketMask<S> {
        PacketMask(self.0.simd_le(self.operand(other)))
    }
    #[inline(always)]
    fn eq(self, other: impl Operand<Self>) -> PacketMask<S> {
        PacketMask(self.0.simd_eq(self.operand(other)))
    }

    /// Good to about 1e-5 of the optical depth, also where that is tiny.
    #[inline(always)]
    fn transparency(self, thickness: Self) -> Self {
        use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
        /// Adding this, 1.5 * 2^23, leaves the nearest integer in the low bits.
        const ROUNDER: f32 = 12_582_912.0;
        const LEAST_POWER: f32 = -60.0;

        // The binary logarithm of `1 - self`: its exponent, plus the series of artanh for the rest.
        let bits: S::i32s = (-self + 1.0).0.bitcast();
        let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
        let mantissa = Self((bits - (exponent << 23)).bitcast());
        let excess = self.lt(0.25).select(-self, mantissa - 1.0);
        let z = excess / (excess + 2.0);
        // 0.41 for the series' 2/5 makes up for the terms that are left out.
        let series = (z * z).mul_add(0.41 * LOG2_E, 2.0 / 3.0 * LOG2_E);
        let series = (z * z).mul_add(series, 2.0 * LOG2_E);
        let power = (z.mul_add(series, Self(exponent.to_float())) * thickness).max(LEAST_POWER);

        let shifted = power + ROUNDER;
        let rest = (power - (shifted - ROUNDER)) * LN_2;
        let mut exponential = self.simd().splat(1.0 / 120.0);
        for factor in [1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
            exponential = exponential.mul_add(rest, factor);
        }
        let (fraction, whole): (S::i32s, S::i32s) = (exponential.0.bitcast(), shifted.0.bitcast());
        Self((fraction + (whole << 23)).bitcast())
    }
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// Eight loads and two transposes side by side, which is several times quicker than AVX2's gathers.
    #[inline(always)]
    fn transpose_by_avx2(
        avx2: Avx2,
        rows: [std::arch::x86_64::__m128; 8],
    ) -> [std::arch::x86_64::__m256; 4] {
        use std::arch::x86_64::*;
        let pair = |lane: usize| _mm256_set_m128(rows[lane + 4], rows[lane]);
        let (a, b, c, d) = (pair(0), pair(1), pair(2), pair(3));
        let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
        let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
        [
            _mm256_shuffle_ps::<0x44>(ab_low, cd_low),
            _mm256_shuffle_ps::<0xee>(ab_low, cd_low),
            _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
            _mm256_shuffle_ps::<0xee>(ab_high, cd_high),
        ]
    }
);
