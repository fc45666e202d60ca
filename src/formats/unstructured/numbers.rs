//! VTK's types of number, and ours.

use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NumberType {
    /// Eight to a byte, the highest first.
    Bit,
    /// A byte, which text gives as a fraction of 255.
    Colour,
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,
}

/// What an array is read as.
pub(super) trait Target: bytemuck::Pod + Send + Into<f64> {
    /// The values that it holds, for a message.
    const RANGE: &str;

    fn nearest(value: f64) -> Self;

    #[inline(always)]
    fn holds(value: f64) -> bool {
        Self::nearest(value).into() == value
    }

    fn exactly(value: f64) -> Result<Self> {
        ensure!(Self::holds(value), Malformed, "{value} is not {}", Self::RANGE);
        Ok(Self::nearest(value))
    }
}

impl Target for f64 {
    const RANGE: &str = "a number";

    fn nearest(value: f64) -> Self {
        value
    }

    fn holds(_: f64) -> bool {
        true
    }
}

impl Target for u32 {
    const RANGE: &str = "a whole number from 0 to 2^32 - 1";

    fn nearest(value: f64) -> Self {
        value as Self
    }
}

impl Target for u8 {
    const RANGE: &str = "a whole number from 0 to 255";

    fn nearest(value: f64) -> Self {
        value as Self
    }
}

impl NumberType {
    /// By its name in XML or in a legacy file.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_lowercase();
        Some(match name.strip_prefix("vtktype").unwrap_or(&name) {
            "bit" => Self::Bit,
            "int8" | "char" | "signed_char" => Self::Int8,
            "uint8" | "unsigned_char" => Self::UInt8,
            "int16" | "short" => Self::Int16,
            "uint16" | "unsigned_short" => Self::UInt16,
            "int32" | "int" | "vtkidtype" => Self::Int32,
            "uint32" | "unsigned_int" => Self::UInt32,
            "int64" | "long" => Self::Int64,
            "uint64" | "unsigned_long" => Self::UInt64,
            "float32" | "float" => Self::Float32,
            "float64" | "double" => Self::Float64,
            _ => return None,
        })
    }

    /// The bytes that `count` numbers take.
    pub fn size_of(self, count: usize) -> usize {
        count.saturating_mul(match self {
            Self::Bit => return count.div_ceil(8),
            Self::Colour | Self::Int8 | Self::UInt8 => 1,
            Self::Int16 | Self::UInt16 => 2,
            Self::Int32 | Self::UInt32 | Self::Float32 => 4,
            Self::Int64 | Self::UInt64 | Self::Float64 => 8,
        })
    }

    /// What an array of this type holds for a number in text.
    #[inline]
    pub fn stored(self, value: f64) -> f64 {
        match self {
            Self::Colour => (255.0 * value).round(),
            Self::Float32 => f64::from(value as f32),
            _ => value,
        }
    }

    /// Fills `out` from as many `bytes` as it needs.
    pub fn decode<T: Target>(self, bytes: &[u8], is_big_endian: bool, out: &mut [T]) -> Result<()> {
        macro_rules! all {
            ($type:ty) => {{
                let items = bytes.as_chunks().0.iter();
                match is_big_endian {
                    true => fill(out, items.map(|&item| <$type>::from_be_bytes(item) as f64)),
                    false => fill(out, items.map(|&item| <$type>::from_le_bytes(item) as f64)),
                }
            }};
        }
        match self {
            Self::Bit => {
                let bit = |index: usize| f64::from(bytes[index / 8] >> (7 - index % 8) & 1);
                fill(out, (0..8 * bytes.len()).map(bit))
            }
            Self::Int8 => all!(i8),
            Self::UInt8 | Self::Colour => all!(u8),
            Self::Int16 => all!(i16),
            Self::UInt16 => all!(u16),
            Self::Int32 => all!(i32),
            Self::UInt32 => all!(u32),
            Self::Int64 => all!(i64),
            Self::UInt64 => all!(u64),
            Self::Float32 => all!(f32),
            Self::Float64 => all!(f64),
        }
    }
}

fn fill<T: Target>(out: &mut [T], mut values: impl Iterator<Item = f64> + Clone) -> Result<()> {
    // A loop with no way out is the faster one.
    let mut holds_all = true;
    for (out, value) in out.iter_mut().zip(values.clone()) {
        *out = T::nearest(value);
        holds_all &= T::holds(value);
    }
    if holds_all { Ok(()) } else { values.try_for_each(|value| T::exactly(value).map(drop)) }
}
