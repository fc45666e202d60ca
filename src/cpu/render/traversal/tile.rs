//! The rays of one tile, while elements come to them.

use super::chord::Corners;
use super::footprint::Rectangle;
use crate::base::lanes::{Lanes, Mask, Simd, each};
use crate::cpu::render::canvas::packet_size;
use crate::cpu::render::shading::{Beam, Crossing, FAR, Line, Pixel};

/// The side of a tile in pixels. Few elements then lie across two, and its rays fit in the second cache.
pub(in crate::cpu::render) const TILE: usize = 64;

/// Packets go by their numbers, row by row.
pub(super) struct Tile<V: Lanes> {
    pub beams: Vec<Beam<V>>,
    /// Per row, the columns whose packets may still have a ray that goes on.
    pub open: [u32; TILE / 2],
    pub crossings: Vec<Crossing<V>>,
    least_light: V,
}

impl<V: Lanes<Real = f32>> Tile<V> {
    pub const COLUMNS: usize = TILE / packet_size::<V>()[0];
    const PACKETS: usize = TILE * TILE / V::COUNT;

    #[inline(always)]
    pub fn new(simd: Simd<V>, least_light: V) -> Self {
        let (zero, none, mut beams) = (simd.zero(), simd.splat3([0.0; 3]), Vec::new());
        for _ in 0..Self::PACKETS {
            let (pixel, line) = (Pixel::new(simd), Line::new(none, none));
            beams.push(Beam {
                start: zero,
                end: simd.splat(-FAR),
                inverse: none,
                origin: none,
                direction: none,
                pixel,
                line,
            });
        }
        let crossings = vec![Crossing { start: zero, length: zero, beam: 0 }; Self::PACKETS];
        Self { beams, open: [0; TILE / 2], crossings, least_light }
    }

    /// Whether any ray of `area` goes on. Packets that are found to have none are closed.
    #[inline(always)]
    pub fn is_open(&mut self, area: Rectangle) -> bool {
        let columns = (u32::MAX << area.first[0]) & (u32::MAX >> (31 - area.last[0]));
        for row in area.first[1]..area.last[1] + 1 {
            for column in crate::base::simd::members((self.open[row] & columns).into()) {
                let Beam { start, end, pixel, .. } = &self.beams[row * Self::COLUMNS + column];
                if (start.lt(*end) & pixel.light.ge(self.least_light)).any() {
                    return true;
                }
                self.open[row] ^= 1 << column;
            }
        }
        false
    }

    /// The most light that a ray of `area` has left. Rays with too little are ended.
    #[inline(always)]
    pub fn greatest_light(&mut self, area: Rectangle) -> f32 {
        let (beams, mut greatest) =
            (&mut self.beams[..Self::PACKETS], self.least_light.simd().zero());
        for packet in Self::packets(area) {
            let Beam { start, end, pixel, .. } = &mut beams[packet];
            // Not `set`, which would become a masked store, and those are very slow on AMD's processors.
            *end = end.min(pixel.light.lt(self.least_light).select(-FAR, FAR));
            greatest = greatest.max(start.lt(*end).select(pixel.light, 0.0));
        }
        greatest.reduce_max()
    }

    /// Lists the crossings of the rays of `area` with the box that they enter by the faces at `faces.low`,
    /// and leave by those at `faces.high`; returns their number. Two boxes with a common face agree exactly
    /// on where that is.
    #[inline(always)]
    pub fn meet(&mut self, faces: &Corners<V>, area: Rectangle) -> usize {
        let (beams, crossings) =
            (&self.beams[..Self::PACKETS], &mut self.crossings[..Self::PACKETS]);
        let (Corners { low: near, high: far }, mut count) = (*faces, 0);
        for packet in Self::packets(area) {
            let Beam { origin, inverse, start, end, .. } = beams[packet];
            let start =
                each!(near, origin, inverse => (near - origin) * inverse).greatest().max(start);
            let end = each!(far, origin, inverse => (far - origin) * inverse).least().min(end);
            // Without a branch, as hits come at random.
            crossings[count % Self::PACKETS] =
                Crossing { start, length: (end - start).max(0.0), beam: packet };
            count += usize::from(start.lt(end).any());
        }
        count
    }

    /// As one loop with no branch inside: rows are short, and the end of each would be mispredicted.
    #[inline(always)]
    fn packets(area: Rectangle) -> impl Iterator<Item = usize> {
        let (width, height) = (area.last[0] + 1 - area.first[0], area.last[1] + 1 - area.first[1]);
        let (mut next, mut left) = (area.first[1] * Self::COLUMNS + area.first[0], width);
        (0..width * height).map(move |_| {
            let packet = next % Self::PACKETS;
            let new_row = (next + 1 + Self::COLUMNS - width, width);
            (next, left) =
                std::hint::select_unpredictable(left == 1, new_row, (next + 1, left - 1));
            packet
        })
    }
}
