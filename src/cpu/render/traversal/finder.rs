//! Finding the element of each lane. Neighbouring rays are in few distinct elements, and each of those
//! is found once.

use super::chord::{Corners, Heading};
use crate::base::lanes::{Lanes, Mask, Simd, Vec3, Words, each};
use crate::base::memory::prefetch;
use crate::cpu::render::canvas::MOST_LANES;
use crate::cpu::render::shading::Block;
use crate::lookup::Lookup;
use crate::model::Layer;
use crate::plan::{FAR, HEADER, Header, Packed, Path, Plan};

/// In numbers of f32.
const CACHE_LINE: usize = 16;

/// Which elements are worth their coefficients.
#[derive(Clone, Copy)]
pub(super) enum Wanted<V> {
    All,
    /// Those on which the transfer function shows, and those with values outside the bracket.
    Visible {
        bracket: Option<[V; 2]>,
    },
}

/// The elements that the rays are in.
pub(super) struct Visit<'a, V: Lanes> {
    pub corners: Corners<V>,
    /// Those whose element is wanted, and the least and the greatest value on those elements.
    pub lanes: V::Mask,
    pub range: [f32; 2],
    elements: &'a [(&'a [V::Real], V::Mask)],
}

impl<V: Lanes> Visit<'_, V> {
    /// Puts the coefficients of the wanted elements, of which there must be one, into `block`.
    #[inline(always)]
    pub fn load(&self, block: &mut Block<V>) {
        block.load(self.elements);
    }
}

pub(super) struct Finder<'a, V: Lanes> {
    plan: &'a Plan,
    layer: &'a Layer,
    values: &'a Packed<V::Real>,
    /// The key that chords are relative to.
    anchor: Vec3<i32>,
    /// Room for the wanted elements of one visit, each with its lanes.
    elements: Vec<(&'a [V::Real], V::Mask)>,
}

impl<'a, V: Lanes> Finder<'a, V> {
    #[inline(always)]
    pub fn new(plan: &'a Plan, layer: &'a Layer, values: &'a Packed<V::Real>) -> Self {
        let anchor = match plan.path {
            Path::Straight { anchor, .. } => anchor,
            Path::Curved { .. } => [0; 3],
        };
        Self {
            plan,
            layer,
            values,
            anchor: Vec3::of(anchor),
            elements: Vec::with_capacity(V::COUNT),
        }
    }

    /// Finds the elements that the lanes of `pending` go on in from `heading`.
    #[inline(always)]
    pub fn visit(
        &mut self,
        mut pending: V::Mask,
        patches: V,
        heading: Heading<V>,
        wanted: Wanted<V>,
    ) -> Visit<'_, V> {
        let (layer, anchor, simd) = (self.layer, self.anchor, patches.simd());
        let point = heading.pushed();
        let mut corners = Corners { low: simd.splat3([0.0; 3]), high: simd.splat3([1.0; 3]) };
        let (mut lanes, mut range) = (simd.no_lanes(), [f32::INFINITY, f32::NEG_INFINITY]);
        self.elements.clear();
        while pending.any() {
            let (patch, on_patch) = match layer.patches.len() {
                1 => (0, pending),
                _ => first_alike(pending, patches),
            };
            pending = pending & !on_patch;
            let (lookup, records) = (&layer.patches[patch].lookup, self.values.records(patch));
            let keys = self.keys_of(lookup, point);
            // The words of all lanes are read at once, so that no cache miss waits for another.
            let words = lookup.block(keys.to_array()).gather(&lookup.words);
            // These four lanes lie in different corners of the packet. Their elements are most of those
            // that the loop below will read, so fetching them now lets the waits overlap.
            for lane in [0, V::COUNT / 5, V::COUNT * 3 / 4, V::COUNT - 1] {
                records.prefetch(Lookup::leaf(words.word(lane)).unwrap_or(0));
            }
            let (mut low_keys, mut high_keys, mut unplaced) = (keys, keys, on_patch);
            while unplaced.any() {
                let leader = unplaced.first();
                let word = words.word(leader);
                let (record, members) = if let Some(element) = Lookup::leaf(word) {
                    (records.get(element), unplaced & words.equals(word))
                } else {
                    let record =
                        records.get(lookup.element_at(each!(keys => keys.word(leader)).to_array()));
                    let (low, high) = (Vec3::of(record.header.low), Vec3::of(record.header.high));
                    let within = each!(keys, low, high => keys.within(low, high));
                    (record, unplaced & within.x & within.y & within.z | simd.only_lane(leader))
                };
                unplaced = unplaced & !members;
                set_keys::<V>(&mut low_keys, members, record.header.low);
                set_keys::<V>(&mut high_keys, members, record.header.high);
                if self.is_wanted(simd, record.header, members, wanted) {
                    let Header { least, greatest, .. } = *record.header;
                    range = [
                        if least < range[0] { least } else { range[0] },
                        if greatest > range[1] { greatest } else { range[1] },
                    ];
                    lanes = lanes | members;
                    self.elements.push((record.coefficients, members));
                }
            }
            let per_key = simd.splat3_f64(lookup.keys.fraction_per_key);
            corners.low.set(on_patch, each!(low_keys, anchor => low_keys.past(anchor)) * per_key);
            corners
                .high
                .set(on_patch, each!(high_keys, anchor => high_keys.past(anchor)) * per_key);
        }
        Visit { corners, lanes, range, elements: &self.elements }
    }

    #[inline(always)]
    fn keys_of(&self, lookup: &Lookup, point: Vec3<V>) -> Vec3<V::Words> {
        let (extent, anchor) = (Vec3::of(lookup.keys.extent), self.anchor);
        each!(point, extent, anchor => V::Words::keys_of(point * point.simd().splat_f64(extent.into()), anchor, extent))
    }

    #[inline(always)]
    fn is_wanted(
        &self,
        simd: Simd<V>,
        header: &Header,
        members: V::Mask,
        wanted: Wanted<V>,
    ) -> bool {
        let (Wanted::Visible { bracket }, plan) = (wanted, self.plan) else { return true };
        let shows = plan.volume && plan.ramp.shows(header.least, header.greatest);
        let Some([below, above]) = bracket else { return shows };
        shows | (members & (simd.splat(header.least).lt(below) | above.lt(header.greatest))).any()
    }
}

/// Where in the packed numbers the record of each lane starts.
#[derive(Clone, Copy, Default)]
pub(super) struct Places([usize; MOST_LANES]);

/// For elements that are smaller than a pixel, which hardly any two lanes share. They are on the first patch.
impl<V: Lanes<Real = f32>> Finder<'_, V> {
    /// Finds the elements that `lanes` go on in from `heading`, and starts to fetch them.
    #[inline(always)]
    pub fn find_each(&self, lanes: V::Mask, heading: Heading<V>) -> Places {
        let (lookup, mut places) = (&self.layer.patches[0].lookup, Places::default());
        let keys = self.keys_of(lookup, heading.pushed());
        let words = lookup.block(keys.to_array()).gather(&lookup.words);
        for lane in 0..V::COUNT {
            let element = match Lookup::leaf(words.word(lane)) {
                Some(element) => element,
                None if lanes.bits() >> lane & 1 == 0 => 0,
                None => lookup.element_at(each!(keys => keys.word(lane)).to_array()),
            };
            places.0[lane] = element * self.values.stride;
            prefetch(&self.values.numbers, places.0[lane], CACHE_LINE);
        }
        places
    }

    /// The least and the greatest value on those of `lanes`.
    #[inline(always)]
    pub fn range(&self, simd: Simd<V>, lanes: V::Mask, places: &Places) -> [f32; 2] {
        let [least, greatest, ..] = V::transposed(
            simd,
            #[inline(always)]
            |lane| [self.header(places, lane).least, self.header(places, lane).greatest, 0.0, 0.0],
        );
        [lanes.select(least, FAR).reduce_min(), lanes.select(greatest, -FAR).reduce_max()]
    }

    #[inline(always)]
    fn header(&self, places: &Places, lane: usize) -> &Header {
        &bytemuck::cast_slice(&self.values.numbers[places.0[lane]..places.0[lane] + HEADER])[0]
    }

    /// Puts their coefficients into `block`, and returns their corners.
    #[inline(always)]
    pub fn gather(&self, simd: Simd<V>, places: &Places, block: &mut Block<V>) -> Corners<V> {
        block.gather(&self.values.numbers[HEADER..], &places.0);
        let [left, bottom, right, top] = V::transposed(
            simd,
            #[inline(always)]
            |lane| {
                let Header { low, high, .. } = self.header(places, lane);
                [low[0] as f32, low[1] as f32, high[0] as f32, high[1] as f32]
            },
        );
        let per_key =
            simd.splat3_f64(self.layer.patches[0].lookup.keys.fraction_per_key.with_z(1.0));
        Corners {
            low: Vec3::new(left, bottom, simd.zero()) * per_key,
            high: Vec3::new(right, top, simd.splat(1.0)) * per_key,
        }
    }
}

/// The number in the first of `lanes`, and all of them that have it.
#[inline(always)]
pub(super) fn first_alike<V: Lanes>(lanes: V::Mask, numbers: V) -> (usize, V::Mask) {
    let (simd, number) = (numbers.simd(), numbers.lane(lanes.first()));
    (
        number.into() as usize,
        lanes & (numbers.eq(V::splat(simd, number)) | simd.only_lane(lanes.first())),
    )
}

#[inline(always)]
fn set_keys<V: Lanes>(keys: &mut Vec3<V::Words>, lanes: V::Mask, [x, y, z]: [i32; 3]) {
    keys.x.set_word(lanes, x as u32);
    keys.y.set_word(lanes, y as u32);
    keys.z.set_word(lanes, z as u32);
}
