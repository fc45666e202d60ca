//! A transfer function as a table, with the errors that each rule of integration makes on it.

use super::ramp::extinction;
use super::{Channels, GAUSS_POINT, Packed, Plan, Section};
use crate::base::lanes::Rows;
use glam::{DVec4, Vec4};

/// Entries of the table.
pub(crate) const ENTRIES: usize = 1024;
/// Errors are known for each run of this many equal parts of the table.
pub(crate) const PARTS: usize = 64;
pub(crate) const PART: usize = ENTRIES / PARTS;

pub(crate) struct Table {
    /// Red, green and blue times the extinction per unit of length, and then that extinction.
    pub entries: Box<Rows>,
    /// The normalised value of the first entry, and entries per unit of value. Beyond the ends the
    /// entries stay the same.
    pub start: f32,
    pub rate: f32,
    /// A [`Roughness`] per run of parts, at `first * PARTS + last`.
    pub roughness: Box<Rows>,
}

/// Bounds on the entries over a range of values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Roughness<T> {
    /// The extinction per unit of length.
    pub density: T,
    /// The change of an entry per unit of value.
    pub slope: T,
    /// How far the midpoint rule and the Gauss rule miss the mean of the entries, as the value runs
    /// evenly through any part of the range.
    pub midpoint_error: T,
    pub gauss_error: T,
}

impl<T> From<[T; 4]> for Roughness<T> {
    #[inline(always)]
    fn from([density, slope, midpoint_error, gauss_error]: [T; 4]) -> Self {
        Self { density, slope, midpoint_error, gauss_error }
    }
}

impl Table {
    /// Whether a table can serve: bounds on the variation are known for polynomials and their magnitudes.
    pub fn applies(plan: &Plan, values: &Packed<f32>) -> bool {
        plan.volume && !values.rational && !matches!(plan.channels, Channels::Principal(_))
    }

    /// For values within `range`.
    pub fn new(plan: &Plan, range: [f32; 2]) -> Self {
        let sections = &plan.ramp.sections;
        let changes =
            |s: &&Section| s.change[3] != 0.0 || (s.base[3] > 0.0 && s.change != [0.0; 4]);
        let first = sections.iter().find(changes).map_or(range[0], |s| s.start.max(range[0]));
        let last = sections.iter().rfind(changes).map_or(range[1], |s| s.end.min(range[1]));
        // More than a part to spare at each end stands for the values beyond. Entries are no closer than
        // f32 can tell their values apart.
        let width = (last - first).max(4e-3 * first.abs()).max(1e-12) / (PARTS - 3) as f32;
        let (start, rate, mut section) = (first - 1.5 * width, PART as f32 / width, 0);
        let entry = |index: usize| {
            let value = start + index as f32 / rate;
            section +=
                sections[section..sections.len() - 1].iter().take_while(|s| s.end < value).count();
            entry_at(&sections[section], value, plan.density)
        };
        let entries: Vec<Vec4> = (0..=ENTRIES).map(entry).collect();
        let roughness = roughness(&entries, &steepness(plan, start, width));
        Self { entries: Rows::new(&entries), start, rate, roughness: Rows::new(&roughness) }
    }
}

fn entry_at(section: &Section, value: f32, density: f64) -> Vec4 {
    let share = ((value - section.start) * section.rate).clamp(0.0, 1.0);
    let look = Vec4::from(section.base) + share * Vec4::from(section.change);
    look.with_w(1.0) * (density * extinction(look.w.max(0.0).into())) as f32
}

/// The density and the slope of each part. They come from the sections, so that a spike between two
/// entries is not missed.
fn steepness(plan: &Plan, start: f32, width: f32) -> [[f32; 2]; PARTS] {
    let part = |value: f32| (((value - start) / width) as usize).min(PARTS - 1);
    let mut parts = [[0f32; 2]; PARTS];
    for section in &plan.ramp.sections {
        let colour_rate = Vec4::from(section.change).truncate().abs().max_element() * section.rate;
        for index in part(section.start)..=part(section.end) {
            let ends = [index, index + 1]
                .map(|at| (start + at as f32 * width).clamp(section.start, section.end));
            let [from, to] = ends.map(|value| entry_at(section, value, plan.density).w);
            let slope = (to - from).abs() / (ends[1] - ends[0]).max(f32::MIN_POSITIVE)
                + from.max(to) * colour_rate;
            parts[index] = [parts[index][0].max(from).max(to), parts[index][1].max(slope)];
        }
    }
    parts
}

/// The [`Roughness`] of each run of parts: that of the two runs one part shorter, and its own errors.
fn roughness(entries: &[Vec4], steepness: &[[f32; 2]; PARTS]) -> Vec<Vec4> {
    let trapezia = entries.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]).as_dvec4());
    let sums = trapezia.scan(DVec4::ZERO, |sum, area| {
        *sum += area;
        Some(*sum)
    });
    let integrals: Vec<DVec4> = [DVec4::ZERO].into_iter().chain(sums).collect();
    let errors = |from: usize, to: usize| {
        let at = |share: f32| {
            let place = from as f32 + share * (to - from) as f32;
            entries[place as usize]
                .lerp(entries[place as usize + 1], place - (place as usize) as f32)
        };
        let mean = ((integrals[to] - integrals[from]) / (to - from) as f64).as_vec4();
        let rules = [at(0.5), at(GAUSS_POINT).midpoint(at(1.0 - GAUSS_POINT))];
        let [midpoint, gauss] = rules.map(|rule| (rule - mean).abs().max_element());
        Vec4::new(0.0, 0.0, midpoint, gauss)
    };
    let mut all = vec![Vec4::ZERO; PARTS * PARTS];
    for first in (0..PARTS).rev() {
        // Within one part, halves and the middle half put any kink near the worst place of a rule.
        let within = [[0, 4], [0, 2], [1, 3], [2, 4]]
            .map(|[a, b]| errors(first * PART + a * PART / 4, first * PART + b * PART / 4));
        let [density, slope] = steepness[first];
        all[first * PARTS + first] =
            within.into_iter().fold(Vec4::new(density, slope, 0.0, 0.0), Vec4::max);
        for last in first + 1..PARTS {
            let shorter = all[first * PARTS + last - 1].max(all[(first + 1) * PARTS + last]);
            all[first * PARTS + last] = shorter.max(errors(first * PART, (last + 1) * PART));
        }
    }
    all
}
