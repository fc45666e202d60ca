//! One lane of f64, for views that f32 cannot resolve.

use super::{Lanes, Mask, Operand, Rows, Simd, Words};
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy)]
pub(crate) struct Double(pub f64);

impl Double {
    pub const SIMD: Simd<Self> = Simd(());
}

fn operand(value: impl Operand<Double>) -> f64 {
    value.lanes(Double::SIMD).0
}

operators!([] Double: Add add, Sub sub, Mul mul, Div div);

macro_rules! constant_operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait<f32> for Double {
            type Output = Self;
            fn $method(self, other: f32) -> Self {
                Self(self.0.$method(f64::from(other)))
            }
        }
    )*};
}
constant_operators!(Add add, Sub sub, Mul mul);

impl Neg for Double {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mask<Double> for bool {
    fn from_bits(_: Simd<Double>, bits: u64) -> Self {
        bits & 1 != 0
    }
    fn bits(self) -> u64 {
        self.into()
    }
    fn select(self, if_true: impl Operand<Double>, if_false: impl Operand<Double>) -> Double {
        Double(if self { operand(if_true) } else { operand(if_false) })
    }
}

impl Words<Double> for u32 {
    fn load(_: Simd<Double>, words: &[u32]) -> Self {
        words[0]
    }
    fn gather_rows(&self, rows: &Rows) -> [Double; 4] {
        rows.at(*self).map(|number| Double(number.into()))
    }
    fn truncate(value: Double) -> Self {
        value.0 as u32
    }
    fn splat_word(_: Simd<Double>, word: u32) -> Self {
        word
    }
    fn word(&self, _: usize) -> u32 {
        *self
    }
    fn set_word(&mut self, lanes: bool, word: u32) {
        *self = if lanes { word } else { *self };
    }
    fn equals(self, word: u32) -> bool {
        self == word
    }
    fn within(self, low: i32, high: i32) -> bool {
        (low..high).contains(&self.cast_signed())
    }
    fn gather(self, table: &[u32]) -> Self {
        table[self as usize]
    }
    fn keys_of(value: Double, anchor: i32, extent: u32) -> Self {
        ((value.0 + f64::from(anchor)) as u32).min(extent - 1)
    }
    fn past(self, anchor: i32) -> Double {
        Double(f64::from(self) - f64::from(anchor))
    }
}

impl Lanes for Double {
    type Token = ();
    type Real = f64;
    type Mask = bool;
    type Words = u32;
    const COUNT: usize = 1;

    fn simd(self) -> Simd<Self> {
        Self::SIMD
    }
    fn splat(_: Simd<Self>, value: f64) -> Self {
        Self(value)
    }
    fn from_fn(_: Simd<Self>, mut value: impl FnMut(usize) -> f64) -> Self {
        Self(value(0))
    }
    fn transposed(_: Simd<Self>, row: impl Fn(usize) -> [f64; 4]) -> [Self; 4] {
        row(0).map(Self)
    }
    fn load(_: Simd<Self>, values: &[f64]) -> Self {
        Self(values[0])
    }
    fn store(self, values: &mut [f64]) {
        values[0] = self.0;
    }
    fn outlined<R>(_: Simd<Self>, work: impl FnOnce() -> R) -> R {
        work()
    }
    fn lane(self, _: usize) -> f64 {
        self.0
    }
    fn reduce_min(self) -> f64 {
        self.0
    }
    fn reduce_max(self) -> f64 {
        self.0
    }
    fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        Self(self.0 * operand(factor) + operand(term))
    }
    fn min(self, other: impl Operand<Self>) -> Self {
        self.lt(other).select(self, other)
    }
    fn max(self, other: impl Operand<Self>) -> Self {
        self.gt(other).select(self, other)
    }
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    fn floor(self) -> Self {
        Self(self.0.floor())
    }
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    fn lt(self, other: impl Operand<Self>) -> bool {
        self.0 < operand(other)
    }
    fn le(self, other: impl Operand<Self>) -> bool {
        self.0 <= operand(other)
    }
    fn eq(self, other: impl Operand<Self>) -> bool {
        self.0 == operand(other)
    }
    fn transparency(self, thickness: Self) -> Self {
        Self((1.0 - self.0).powf(thickness.0))
    }
}
