//! One pass through the elements from front to back, for the rays of a tile that run in one octant.

use super::chord::Corners;
use super::footprint::{Frustum, Rectangle};
use super::tile::Tile;
use crate::base::lanes::{Lanes, Mask, Simd, Triple, Vec3, Words, each};
use crate::cpu::render::Tables;
use crate::cpu::render::shading::{
    Beam, Block, BundleShader, Element, Gradients, Segment, Shader, dither, is_without_surface,
    may_hold_isovalue, sample_counts,
};
use crate::lookup::Keys;
use crate::lookup::order::{Branch, CLUSTER, Cluster};
use crate::plan::{Leaves, Ordered, Packed, Plan, Record, Table};
use glam::DMat3;

/// Further from the anchor than this many of its own sizes, rounding may take a sample well out of an
/// element, so that each segment must be clamped.
const FURTHEST_UNCLAMPED: f32 = 1e4;

/// Where the rays of a sweep go.
pub(super) struct Course<'a> {
    pub frustum: &'a Frustum,
    pub octant: usize,
    /// No ray goes further than this per fraction of the parameter box, along each axis.
    pub lengths: [f32; 3],
}

pub(super) struct Sweeper<'a, V: Lanes> {
    simd: Simd<V>,
    plan: &'a Plan,
    values: &'a Packed<f32>,
    ordered: &'a Ordered,
    keys: &'a Keys,
    anchor: [i32; 3],
    pub gradients: Gradients<V>,
    /// For equal steps, where the transfer function has a table.
    bundles: Option<BundleShader<'a, V>>,
    /// For all other segments.
    block: Block<'a, V>,
    shader: Shader<'a, V>,
    /// The nodes that are still to come, the next one last.
    pending: Vec<usize>,
    /// How many were shaded; counted only for the log.
    pub segments: Option<u64>,
}

impl<'a, V: Lanes<Real = f32>> Sweeper<'a, V> {
    #[inline(always)]
    pub fn new(
        simd: Simd<V>,
        tables: &'a Tables<f32>,
        ordered: &'a Ordered,
        table: Option<&'a Table>,
        anchor: [i32; 3],
        from_space: &DMat3,
    ) -> Self {
        let (plan, values, gradients) =
            (tables.plan, &*tables.values, Triple::rows_of(simd, from_space));
        let mut bundles = None;
        if let Some(table) = table {
            bundles =
                Some(BundleShader::new(simd, table, values, plan.lighting.then_some(gradients)));
        }
        Self {
            simd,
            plan,
            values,
            ordered,
            keys: &plan.layer.patches[0].lookup.keys,
            anchor,
            gradients: Gradients { at_start: gradients, start: simd.zero(), rates: None },
            bundles,
            block: Block::new(simd, values, plan.channels),
            shader: Shader::new(simd, plan, values),
            pending: Vec::new(),
            segments: log::log_enabled!(log::Level::Debug).then_some(0),
        }
    }

    #[inline(always)]
    pub fn least_light(&self) -> V {
        self.shader.least_light
    }

    /// Goes through the tree from front to back, past all that is clear, hidden or outside the tile.
    #[inline(always)]
    pub fn sweep(&mut self, tile: &mut Tile<V>, course: &Course) {
        let (plan, ordered, &Course { frustum, octant, .. }) = (self.plan, self.ordered, course);
        self.pending.push(0);
        while let Some(index) = self.pending.pop() {
            let (node, summary) = (&ordered.tree.0[index], &ordered.summaries[index]);
            let shows = self.has_volume(summary.range);
            if !shows && plan.isosurfaces.is_empty() {
                continue;
            }
            let keys = [node.cell.low, node.cell.high].map(|corner| corner.map(u32::cast_signed));
            let corners = Corners::of_keys(self.simd, keys, self.anchor, self.keys);
            let footprints = frustum.footprints(corners);
            if !footprints.lanes.any() || !tile.is_open(footprints.of_lane(0)) {
                continue;
            }
            if !shows && !may_hold_isovalue(self.plan, summary.range) {
                let count = tile.meet(&facing(corners, octant), footprints.of_lane(0));
                if is_without_surface(
                    self.plan,
                    summary.range,
                    &tile.crossings[..count],
                    &mut tile.beams,
                ) {
                    continue;
                }
            }
            match (&node.branch, &summary.leaves) {
                (&Branch::Split { axis, skip }, _) if octant >> axis & 1 == 0 => {
                    self.pending.extend([index + skip, index + 1])
                }
                (&Branch::Split { skip, .. }, _) => self.pending.extend([index + 1, index + skip]),
                (Branch::Cluster(cluster), Some(leaves)) => {
                    self.visit(tile, cluster, leaves, footprints.of_lane(0), course)
                }
                (Branch::Cluster(_), None) => {}
            }
        }
    }

    #[inline(always)]
    fn has_volume(&self, [least, greatest]: [f32; 2]) -> bool {
        self.plan.volume && (!self.plan.skipping || self.plan.ramp.shows(least, greatest))
    }

    /// Shades the leaves of a cluster in order. All that can be is worked out for them together first.
    #[inline(always)]
    fn visit(
        &mut self,
        tile: &mut Tile<V>,
        cluster: &Cluster,
        leaves: &Leaves,
        area: Rectangle,
        course: &Course,
    ) {
        let (simd, plan, anchor, records) =
            (self.simd, self.plan, Vec3::of(self.anchor), self.values.records(0));
        let (per_key, light) =
            (simd.splat3_f64(self.keys.fraction_per_key), tile.greatest_light(area));
        let (mut wanted, mut counts, mut faces) = (0u64, [0.0; CLUSTER], [[[0.0; CLUSTER]; 3]; 2]);
        let mut footprints = [None; CLUSTER / 4];
        for first in (0..cluster.count.min(CLUSTER)).step_by(V::COUNT) {
            let (low, high) = (Vec3::of(cluster.low.each_ref()), Vec3::of(cluster.high.each_ref()));
            let corners = Corners {
                low: each!(low, anchor => V::Words::load(simd, &low[first..]).past(anchor))
                    * per_key,
                high: each!(high, anchor => V::Words::load(simd, &high[first..]).past(anchor))
                    * per_key,
            };
            let mut lanes =
                footprints[first / V::COUNT].insert(course.frustum.footprints(corners)).lanes;
            if plan.skipping && plan.isosurfaces.is_empty() {
                lanes = lanes
                    & plan.ramp.shows_each(
                        V::load(simd, &leaves.least[first..]),
                        V::load(simd, &leaves.greatest[first..]),
                    );
            }
            wanted |= lanes.bits() << first;
            let Corners { low, high } = facing(corners, course.octant);
            for axis in 0..3 {
                low.to_array()[axis].store(&mut faces[0][axis][first..]);
                high.to_array()[axis].store(&mut faces[1][axis][first..]);
            }
            if let Some(bundles) = &self.bundles {
                let length = ((corners.high - corners.low) * simd.splat3(course.lengths)).least();
                sample_counts(plan, bundles.table, leaves, first, length, light)
                    .store(&mut counts[first..]);
            }
        }
        let (mut order, mut total) = ([0; CLUSTER + 1], 0);
        for place in 0..cluster.count {
            order[total] = (cluster.orders[course.octant] >> (4 * place)) as usize % CLUSTER;
            records.prefetch(cluster.elements[order[total]] as usize);
            total += (wanted >> order[total] & 1) as usize;
        }
        for leaf in order[..total].iter().map(|leaf| leaf % CLUSTER) {
            let Some(footprints) = &footprints[leaf / V::COUNT] else { continue };
            let (low, high) = (Vec3::of(faces[0].each_ref()), Vec3::of(faces[1].each_ref()));
            let faces = Corners {
                low: each!(low => simd.splat(low[leaf])),
                high: each!(high => simd.splat(high[leaf])),
            };
            let count = tile.meet(&faces, footprints.of_lane(leaf % V::COUNT));
            if count > 0 {
                let number = cluster.elements[leaf];
                self.shade(tile, records.get(number as usize), number, counts[leaf] as u8, count);
            }
        }
        self.flush(tile);
    }

    /// Shades the first `count` crossings, with `samples` each if that is not 0.
    #[inline(always)]
    fn shade(
        &mut self,
        tile: &mut Tile<V>,
        record: Record<'a, f32>,
        number: u32,
        mut samples: u8,
        count: usize,
    ) {
        let range = [record.header.least, record.header.greatest];
        if !self.plan.isosurfaces.is_empty() {
            if may_hold_isovalue(self.plan, range)
                || !is_without_surface(self.plan, range, &tile.crossings[..count], &mut tile.beams)
            {
                samples = 0;
            } else if !self.has_volume(range) {
                return;
            }
        }
        if let Some(segments) = &mut self.segments {
            for crossing in &tile.crossings[..count] {
                *segments += u64::from(crossing.length.gt(0.0).bits().count_ones());
            }
        }
        if let Some(bundles) = self.bundles.as_mut().filter(|_| samples > 0)
            && let Some(element) = element_of(record, number, self.anchor, self.keys)
        {
            return bundles.shade(&element, samples, &tile.crossings[..count], &mut tile.beams);
        }
        self.flush(tile);
        self.simd.outlined(
            #[inline(always)]
            || self.shade_each(tile, record, count),
        );
    }

    #[inline(always)]
    fn flush(&mut self, tile: &mut Tile<V>) {
        if let Some(bundles) = &mut self.bundles {
            bundles.flush(&mut tile.beams);
        }
    }

    /// Shades the first `count` crossings one at a time, as the ray walk does.
    #[inline(always)]
    fn shade_each(&mut self, tile: &mut Tile<V>, record: Record<'a, f32>, count: usize) {
        let (simd, header) = (self.simd, record.header);
        let corners = Corners::of_keys(simd, [header.low, header.high], self.anchor, self.keys);
        self.block.load(&[(record.coefficients, !simd.no_lanes())]);
        for crossing in &tile.crossings[..count] {
            let Beam { origin, direction, pixel, line, .. } = &mut tile.beams[crossing.beam];
            let lanes = crossing.length.gt(0.0) & self.shader.is_translucent(pixel);
            let (start, per_length) = (lanes.select(crossing.start, 0.0), line.speed.recip());
            let first = corners.centred(origin.along(*direction, start));
            let half = (corners.centred(origin.along(*direction, start + crossing.length)) - first)
                * simd.splat(0.5);
            let half_t = crossing.length * per_length * 0.5;
            let segment = Segment {
                lanes,
                middle: first + half,
                half,
                bend: None,
                middle_t: start.mul_add(per_length, half_t),
                half_t,
                range: [header.least, header.greatest],
                scale: corners.scale(),
                gradients: &self.gradients,
                block: &self.block,
                line,
            };
            self.shader.shade(&segment, pixel);
        }
    }
}

/// `None` if its samples would need clamping.
#[inline(always)]
fn element_of<'a>(
    record: Record<'a, f32>,
    number: u32,
    anchor: [i32; 3],
    keys: &Keys,
) -> Option<Element<'a>> {
    let [low, high, anchor] =
        [record.header.low, record.header.high, anchor].map(glam::IVec3::from);
    let per_size = glam::Vec3A::from((high - low).as_vec3()).recip();
    let shift = -glam::Vec3A::from((low - anchor).as_vec3()) * per_size * 2.0 - 1.0;
    let scale =
        per_size * 2.0 * glam::Vec3A::from(glam::UVec3::from(keys.extent).as_ivec3().as_vec3());
    let element = Element {
        coefficients: record.coefficients,
        scale: scale.into(),
        shift: shift.into(),
        dither: dither(number),
    };
    (shift.abs().max_element() < FURTHEST_UNCLAMPED).then_some(element)
}

/// The faces by which the rays of `octant` enter a box as `low`, and those by which they leave as `high`.
#[inline(always)]
fn facing<V: Lanes>(Corners { low, high }: Corners<V>, octant: usize) -> Corners<V> {
    let bit = Vec3::new(1, 2, 4);
    Corners {
        low: each!(low, high, bit => if octant & bit != 0 { high } else { low }),
        high: each!(low, high, bit => if octant & bit != 0 { low } else { high }),
    }
}
