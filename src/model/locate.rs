//! From a position in space to a patch and its parameters.

use super::Shape;
use crate::lookup::Bvh;
use crate::{Bounds, Result};
use fearless_simd::Simd;
use glam::{DAffine3, DMat3, DVec3, Vec3};
use rayon::prelude::*;
use std::sync::Arc;

/// How far outside a position may be and still count as on the boundary, relative to the diagonal.
const BOUNDARY_TOLERANCE: f64 = 1e-10;
const MAX_ITERATIONS: usize = 40;
/// If a map stretches one axis this many times more than another, a gradient in f32 has lost three of
/// its seven digits, and no longer meets the accuracy that is promised.
const GREATEST_F32_STRETCH: f64 = 3e3;
/// Near the middle of a patch but not on it, since symmetric shapes often have a knot there.
const OFF_CENTRE: f64 = 0.47;

/// Where Newton's method starts for positions within one hull, and how far it may step.
/// Both are fractions of the parameter box. Matches `shaders/trace/locate.wgsl`.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Seed {
    pub start: [f32; 3],
    pub patch: u32,
    pub reach: [f32; 3],
    pub padding: u32,
}

/// A point of a patch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    /// The index in the layers.
    pub patch: usize,
    /// The fraction of the parameter box along each axis.
    pub fraction: DVec3,
    /// The derivative of that fraction by position.
    pub from_space: DMat3,
}

/// The inverse of a shape's maps.
pub(crate) struct Locator<'a> {
    shape: &'a Shape,
    search: Search,
    /// The rounding noise of a position.
    noise: f64,
    tolerance: f64,
}

enum Search {
    Box { map: DAffine3, from_space: DMat3, slack: DVec3 },
    Hulls(Arc<Bvh<Seed>>),
}

impl Site {
    /// Whether the map is so near to singular here that f32 cannot work with it.
    pub fn is_nearly_singular(&self) -> bool {
        let steepness = DVec3::from([0, 1, 2].map(|axis| self.from_space.row(axis).length()));
        steepness.is_nan()
            || steepness.max_element() > GREATEST_F32_STRETCH * steepness.min_element()
    }
}

impl Shape {
    /// The position a little way from `site` towards the middle of its patch, where the map is regular.
    pub fn beside(&self, site: &Site, share: f64) -> DVec3 {
        self.evaluate_one(site.patch, site.fraction.lerp(DVec3::splat(OFF_CENTRE), share)).0
    }

    /// A hierarchy over the hulls of the parts, in scene units.
    pub fn seeds(&self) -> Result<Arc<Bvh<Seed>>> {
        self.cache.get(0, || {
            let seeds = self.parts().map(|part| {
                let (domain, hull) =
                    (self.map.patches[part.patch].blocks.mesh.domain(), part.hull());
                let start = domain.fraction(part.span.centre()).as_vec3().into();
                let reach = (part.span.size() / domain.size()).as_vec3().into();
                let hull =
                    Bounds::new(self.to_scene_units(hull.min()), self.to_scene_units(hull.max()));
                (Seed { start, patch: part.patch as u32, reach, padding: 0 }, hull)
            });
            let Bvh { nodes, items } = Bvh::new(&seeds.collect::<Vec<_>>(), 1, |(_, hull)| *hull);
            Ok(Bvh { nodes, items: items.into_iter().map(|(seed, _)| seed).collect() })
        })
    }

    /// Builds the hierarchy on the thread pool if it is needed and missing.
    pub fn locator(&self) -> Result<Locator<'_>> {
        let far = self.bounds.min().abs().max(self.bounds.max().abs());
        let noise = 2.0 * f64::EPSILON * far.length();
        let search = match self.as_single_box() {
            Some(map) => {
                let from_space = map.matrix3.inverse();
                let slack = from_space.abs() * (2e-14 * far) + BOUNDARY_TOLERANCE;
                Search::Box { map, from_space, slack }
            }
            None => Search::Hulls(match self.cache.peek(0) {
                Some(seeds) => seeds,
                None => crate::base::runtime::run(|_| self.seeds())?,
            }),
        };
        let tolerance = BOUNDARY_TOLERANCE * self.bounds.diagonal() + 30.0 * noise;
        Ok(Locator { shape: self, search, noise, tolerance })
    }
}

impl Locator<'_> {
    /// The same, but taking positions as inside that are up to `slack` diagonals out of a curved shape.
    pub fn with_slack(self, slack: f64) -> Self {
        Self { tolerance: self.tolerance.max(slack * self.shape.bounds.diagonal()), ..self }
    }

    /// The site of `position`, or `None` outside. `near` is a site close by with its position, from
    /// which the search is much shorter.
    #[inline(always)]
    pub fn locate<S: Simd>(
        &self,
        simd: S,
        position: DVec3,
        near: Option<&(DVec3, Site)>,
    ) -> Option<Site> {
        match &self.search {
            Search::Box { map, from_space, slack } => {
                let fraction = *from_space * (position - map.translation);
                let inside = (fraction - 0.5).abs().cmple(*slack + 0.5).all();
                let fraction = fraction.max(DVec3::ZERO).min(DVec3::ONE);
                inside.then_some(Site { patch: 0, fraction, from_space: *from_space })
            }
            Search::Hulls(seeds) => self.search_hulls(simd, seeds, position, near),
        }
    }

    /// [`Self::locate`] outside of a SIMD loop.
    pub fn locate_one(&self, position: DVec3) -> Option<Site> {
        with_simd!(simd => self.locate(simd, position, None))
    }

    /// `position`, which counts as inside, moved onto the boundary if it is beyond it.
    pub fn nearest_on_boundary(&self, position: DVec3) -> DVec3 {
        match self.locate_one(position) {
            Some(_) if self.shape.is_parameter_box && self.shape.affine.len() == 1 => {
                position.clamp(self.shape.bounds.min(), self.shape.bounds.max())
            }
            Some(site) => self.shape.evaluate_one(site.patch, site.fraction).0,
            None => position,
        }
    }

    fn search_hulls<S: Simd>(
        &self,
        simd: S,
        seeds: &Bvh<Seed>,
        position: DVec3,
        near: Option<&(DVec3, Site)>,
    ) -> Option<Site> {
        if let Some((from, site)) = near {
            let step = site.from_space * (position - *from);
            let start = (site.fraction + step).clamp(DVec3::ZERO, DVec3::ONE);
            let found = self.newton(simd, position, site.patch, start, DVec3::splat(0.1));
            if found.is_some() {
                return found;
            }
        }
        let point = self.shape.to_scene_units(position);
        seeds.search(
            |low, high| point.cmpge(low).all() && point.cmple(high).all(),
            |seed| {
                let [start, reach] = [seed.start, seed.reach].map(|v| Vec3::from(v).as_dvec3());
                self.newton(simd, position, seed.patch as usize, start, reach)
            },
        )
    }

    /// Newton's method, kept within the patch and to steps of `reach`, and shortening a step that
    /// makes matters worse.
    #[inline(never)]
    fn newton<S: Simd>(
        &self,
        simd: S,
        target: DVec3,
        patch: usize,
        start: DVec3,
        reach: DVec3,
    ) -> Option<Site> {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut best = (f64::INFINITY, start);
                let (mut fraction, mut from_space) = (start, None);
                let mut setbacks = 0;
                for _ in 0..MAX_ITERATIONS {
                    let (position, jacobian) = self.shape.evaluate(simd, patch, fraction);
                    let (miss, inverse) = (target - position, invert(&jacobian));
                    let distance = miss.length();
                    let improves = distance < 0.9 * best.0;
                    if improves {
                        (best, from_space) = ((distance, fraction), inverse);
                    }
                    setbacks += u32::from(!improves);
                    if best.0 <= self.noise
                        || !improves && (best.0 <= self.tolerance || setbacks > 6)
                    {
                        break;
                    }
                    let next = match inverse {
                        _ if distance > 2.0 * best.0 => fraction.midpoint(best.1),
                        Some(inverse) => fraction + (inverse * miss).clamp(-reach, reach),
                        // Step off the singularity by about the distance that is left.
                        None => fraction.lerp(
                            DVec3::splat(0.5),
                            (distance / self.shape.bounds.diagonal()).clamp(1e-9, 0.01),
                        ),
                    };
                    let next = next.max(DVec3::ZERO).min(DVec3::ONE);
                    if next == fraction {
                        break;
                    }
                    fraction = next;
                }
                let (distance, fraction) = best;
                (distance <= self.tolerance).then(|| Site {
                    patch,
                    fraction,
                    from_space: from_space.unwrap_or(DMat3::NAN),
                })
            },
        )
    }
}

/// `None` where the map is degenerate.
#[inline(always)]
fn invert(jacobian: &DMat3) -> Option<DMat3> {
    let lengths =
        DVec3::new(jacobian.x_axis.length(), jacobian.y_axis.length(), jacobian.z_axis.length());
    let regular = lengths.min_element() > 1e-12 * lengths.max_element()
        && jacobian.determinant().abs() > 1e-12 * lengths.element_product();
    regular.then(|| jacobian.inverse())
}
