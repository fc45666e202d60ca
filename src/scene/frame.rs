//! Pictures, before and after they are laid over a background.

use crate::Result;

/// What a back end draws. Rows run from the top down.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// Red, green and blue, already multiplied by the opacity, which follows them.
    pub colour: Vec<[f32; 4]>,
    /// How far the first surface is from the eye along the camera's axis; infinite without one.
    pub depth: Vec<f32>,
}

/// A picture of 8 bits per channel. Rows run from the top down.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// Red, green, blue and opacity, not multiplied.
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// The background of the command line and the C API: a dark grey.
    pub const DEFAULT_BACKGROUND: [f64; 3] = [0.07, 0.08, 0.1];
}

impl Frame {
    pub(crate) fn clear(size: [u32; 2]) -> Result<Self> {
        let pixels = size[0] as usize * size[1] as usize;
        let mut depth = crate::base::try_zeroed(pixels, "the picture")?;
        depth.fill(f32::INFINITY);
        Ok(Self { size, colour: crate::base::try_zeroed(pixels, "the picture")?, depth })
    }

    /// Makes this, the mean of `count` frames, the mean of those and `other`. The nearest depth stays.
    pub(crate) fn average_with(&mut self, count: usize, other: &Self) {
        let share = 1.0 / (count + 1) as f32;
        for (mean, value) in
            self.colour.as_flattened_mut().iter_mut().zip(other.colour.as_flattened())
        {
            *mean += share * (value - *mean);
        }
        self.depth
            .iter_mut()
            .zip(&other.depth)
            .for_each(|(nearest, depth)| *nearest = nearest.min(*depth));
    }

    /// The frame over a `background` of red, green and blue from 0 to 1, or over nothing.
    pub fn to_picture(&self, background: Option<[f64; 3]>) -> Picture {
        let byte = |x: f32| (255.0 * x + 0.5) as u8;
        let pixel = |&[r, g, b, a]: &[f32; 4]| match background
            .map(|rgb| rgb.map(|c| c as f32 * (1.0 - a)))
        {
            Some([x, y, z]) => [r + x, g + y, b + z, 1.0].map(byte),
            None => [r / a, g / a, b / a, a].map(byte),
        };
        Picture { size: self.size, pixels: self.colour.iter().map(pixel).collect() }
    }
}
