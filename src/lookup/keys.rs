//! Fixed-point coordinates on a parameter box.
//!
//! A key has 30 bits where an f32 has 24, and the difference of two keys is exact. So f32 code can
//! work relative to an element or to the camera, however small the element or far the domain.

use crate::Bounds;
use crate::spline::{Cell, Mesh};
use glam::DVec3;
use std::array::from_fn;

/// No key is greater than two to this power.
pub(super) const KEY_BITS: u32 = 30;

/// The map from parameters to keys. It is linear, and distinct knots get distinct keys.
#[derive(Debug)]
pub(crate) struct Keys {
    /// The key of the upper end of each axis.
    pub extent: [u32; 3],
    /// Per axis the number of spans of the coarsest regular grid that has all knots on it.
    pub regular_spans: [Option<u32>; 3],
    pub fraction_per_key: DVec3,
    pub(super) origin: DVec3,
    pub(super) end: DVec3,
    /// How far outside a point may be, because of the digits with which the domain was stored.
    pub slack: DVec3,
    pub per_parameter: DVec3,
    of_knot: [Vec<u32>; 3],
}

impl Keys {
    pub(super) fn new(mesh: &Mesh) -> Self {
        let regular_spans = mesh.knots.each_ref().map(|knots| regular_spans(knots));
        // A multiple of the regular grid's count makes its knots exact, and its blocks a shift.
        let extent = regular_spans.map(|spans| {
            let spans = spans.unwrap_or(1);
            spans << (KEY_BITS - spans.next_power_of_two().ilog2())
        });
        let domain = mesh.domain();
        let of_knot = from_fn(|a| {
            let steps = regular_spans[a].unwrap_or(extent[a]);
            let key = |knot: &f64| {
                let fraction = (knot - domain.low[a]) / domain.size()[a];
                (fraction * f64::from(steps)).round() as u32 * (extent[a] / steps)
            };
            separated(mesh.knots[a].iter().map(key).collect())
        });
        let per_parameter = DVec3::from(extent.map(f64::from)) / domain.size();
        let (origin, end) = (domain.min(), domain.max());
        let slack = mesh.precision * origin.abs().max(end.abs());
        let fraction_per_key = DVec3::from(extent.map(f64::from)).recip();
        Self { extent, regular_spans, fraction_per_key, origin, end, slack, per_parameter, of_knot }
    }

    /// The fraction of the box per 2^30 keys, which are a solver's unit of length in it.
    pub fn fraction_per_unit(&self) -> DVec3 {
        self.fraction_per_key * f64::from(1 << KEY_BITS)
    }

    pub fn of_cell(&self, cell: &Cell) -> Cell {
        let keys = |corner: [u32; 3]| from_fn(|a| self.of_knot[a][corner[a] as usize]);
        Cell { low: keys(cell.low), high: keys(cell.high) }
    }

    /// The parameters that the corners of a box of keys stand for.
    pub fn parameters(&self, keys: &Cell) -> Bounds {
        let at = |key: [u32; 3]| self.origin + DVec3::from(key.map(f64::from)) / self.per_parameter;
        Bounds::new(at(keys.low), at(keys.high))
    }

    /// `point` if it is in the domain, moved onto the boundary if rounding may have put it outside.
    #[inline(always)]
    pub fn admit(&self, point: DVec3) -> Option<DVec3> {
        let inside = point.max(self.origin).min(self.end);
        (point - inside).abs().cmple(self.slack).all().then_some(inside)
    }

    /// `point` in keys, not rounded.
    #[inline(always)]
    pub fn scaled(&self, point: DVec3) -> DVec3 {
        (point - self.origin) * self.per_parameter
    }

    /// The nearest key that is inside the domain.
    #[inline(always)]
    pub fn nearest(&self, point: DVec3) -> [u32; 3] {
        let (scaled, [u, v, w]) = (self.scaled(point) + 0.5, self.extent);
        [(scaled.x as u32).min(u - 1), (scaled.y as u32).min(v - 1), (scaled.z as u32).min(w - 1)]
    }

    /// The key that is `fraction` of the box from `anchor`, rounded down and kept inside.
    #[inline(always)]
    pub fn at_fraction(&self, fraction: [f64; 3], anchor: [i32; 3]) -> [u32; 3] {
        let mut key = [0; 3];
        for a in 0..3 {
            let exact = fraction[a] * f64::from(self.extent[a]) + f64::from(anchor[a]);
            key[a] = (exact as u32).min(self.extent[a] - 1);
        }
        key
    }

    /// A key between the same knots as `point`, whatever the rounding.
    #[cold]
    pub(super) fn of_span_holding(&self, mesh: &Mesh, point: DVec3) -> [u32; 3] {
        from_fn(|a| {
            let above = mesh.knots[a].partition_point(|&knot| knot <= point[a]);
            self.of_knot[a][above.clamp(1, mesh.knots[a].len() - 1) - 1]
        })
    }
}

/// Moves equal keys apart, keeping both ends.
fn separated(mut keys: Vec<u32>) -> Vec<u32> {
    let last = keys.len() - 1;
    for i in 1..last {
        keys[i] = keys[i].max(keys[i - 1] + 1);
    }
    for i in (1..last).rev() {
        keys[i] = keys[i].min(keys[i + 1] - 1);
    }
    keys
}

fn regular_spans(knots: &[f64]) -> Option<u32> {
    let (low, high) = (knots[0], knots[knots.len() - 1]);
    let size = high - low;
    let least_gap = knots.windows(2).map(|pair| pair[1] - pair[0]).fold(size, f64::min);
    let fits = |spans: f64| {
        // Coarse grids may come from f32 files; fine ones are told from chance only in f64.
        let digits = if spans <= 1024.0 { 2e-7 } else { 0.0 };
        let allowed = spans * (2e-14 * low.abs().max(high.abs()) / size).max(digits);
        let on_grid = |knot: &f64| {
            let position = (knot - low) / size * spans;
            (position - position.round()).abs() <= allowed
        };
        spans <= f64::from(1 << KEY_BITS) && allowed < 0.01 && knots.iter().all(on_grid)
    };
    let candidates = (1..=64).map(|parts| (f64::from(parts) * size / least_gap).round());
    candidates.into_iter().find(|&spans| fits(spans)).map(|spans| spans as u32)
}
