//! The one number of a field that a picture shows, and the layer that it is taken from.

use super::gradient::OfGradient;
use super::{Field, Layer, Patch, range};
use crate::Result;
use crate::base::lanes::Double;
use crate::base::runtime;
use crate::limits::MAX_COMPONENTS;
use crate::spline::Blocks;
use crate::spline::tensor::{DEVIATOR, PRINCIPAL_RATE, Rank, TRACE, principal};
use glam::DVec3;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::Arc;

/// Values that differ by less than this share of their size differ by rounding.
pub(crate) const ROUNDING: f64 = 1e-13;
/// A magnitude that varies by less than this share of itself would drown in the rounding of f32.
const NEARLY_CONSTANT: f64 = 5e-4;

/// The one number of a field that a picture shows.
///
/// A *tensor* has six components in the order xx, yy, zz, xy, yz, xz, as in IFEM and VTK, or nine,
/// row by row. Of nine, the symmetric part counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scalar {
    /// The value of a scalar field, or the magnitude of any other.
    #[default]
    Magnitude,
    /// One component, from 0.
    Component(usize),
    /// The size of the field's element: the cube root of its volume in space, or the root of its area.
    ElementSize,
    /// The von Mises value of a tensor.
    VonMises,
    /// The trace of a tensor.
    Trace,
    /// The greatest principal value of a tensor.
    GreatestPrincipal,
    /// The middle principal value of a tensor.
    MiddlePrincipal,
    /// The least principal value of a tensor.
    LeastPrincipal,
    /// The magnitude of the curl of a velocity.
    Vorticity,
    /// The divergence of a velocity.
    Divergence,
    /// Half the squared size of a velocity's spin, less that of its rate of strain.
    QCriterion,
}

impl Scalar {
    /// Whether it may jump between the elements of a field that does not.
    pub(crate) fn is_broken(self) -> bool {
        matches!(self, Self::ElementSize | Self::Vorticity | Self::Divergence | Self::QCriterion)
    }
}

/// How the components of a layer give one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Channels {
    /// One component.
    One(usize),
    /// The magnitude of all components.
    All,
    /// A principal value, of a mean followed by a deviator.
    Principal(Rank),
}

/// The layers that are derived from a field's values, as keys of its cache. Shapes' ids are keys
/// there too, and count up from 1.
#[derive(Clone, Copy)]
enum Derived {
    Deviator,
    Trace,
    MeanAndDeviator,
    Magnitude,
    InSpace,
}

impl Derived {
    fn key(self) -> u64 {
        u64::MAX - self as u64
    }
}

impl Channels {
    /// Tells them apart in caches, within 16 bits.
    pub fn key(self) -> u64 {
        match self {
            Self::All => 0,
            Self::One(component) => component as u64 + 1,
            Self::Principal(rank) => MAX_COMPONENTS as u64 + 1 + rank as u64,
        }
    }

    /// The number at `point`, in parameters, of an element.
    pub fn value_at(self, blocks: &Blocks, element: usize, point: DVec3) -> f64 {
        let mut jets = vec![[0.0; 4]; blocks.components + 1];
        blocks.evaluate_one(element, point, &mut jets);
        self.value(&jets[..blocks.components].iter().map(|jet| jet[0]).collect::<Vec<_>>())
    }

    /// The number that `components` give.
    pub fn value(self, components: &[f64]) -> f64 {
        match self {
            Self::One(component) => components[component],
            Self::All => components.iter().map(|x| x * x).sum::<f64>().sqrt(),
            Self::Principal(rank) => {
                components[0] + principal(from_fn(|i| Double(components[i + 1])), rank).0.0
            }
        }
    }

    /// Bounds on the number within `block`. Those of a single coefficient are its value.
    pub fn hull(self, blocks: &Blocks, block: &[f64]) -> [f64; 2] {
        match self {
            Self::One(component) => blocks.hull(block, component),
            Self::All => blocks.magnitude_hull(block),
            Self::Principal(_) => {
                // By Weyl's inequality, round the value of the mean of the control tensors.
                let tensors = block.chunks_exact(blocks.channels());
                let tensors =
                    tensors.map(|c| from_fn::<_, 6, _>(|i| c[i] / c.get(6).unwrap_or(&1.0)));
                let count = tensors.len() as f64;
                let centre =
                    tensors.clone().fold([0.0; 6], |sum, t| from_fn(|i| sum[i] + t[i] / count));
                let value = self.value(&centre);
                let bounds = tensors.map(|tensor| {
                    let change: [f64; 6] = from_fn(|i| tensor[i] - centre[i]);
                    let spread = PRINCIPAL_RATE * Self::All.value(&change[1..]);
                    [value + change[0] - spread, value + change[0] + spread]
                });
                bounds.fold(range::EMPTY, range::join)
            }
        }
    }
}

struct Hull([f64; 2]);
struct DeviatorSize(f64);

impl Layer {
    /// Bounds on the number that `channels` give, over all elements.
    pub fn hull(&self, channels: Channels) -> Result<[f64; 2]> {
        let find = || {
            let hulls = self.patches.par_iter().flat_map(|patch| {
                let blocks = &patch.blocks;
                (0..blocks.mesh.len())
                    .into_par_iter()
                    .map(|i| channels.hull(blocks, blocks.block(i)))
            });
            Ok(Hull(hulls.reduce(|| range::EMPTY, range::join)))
        };
        Ok(self.cache.get(channels.key(), find)?.0)
    }

    /// Differences in the number below this are rounding, in f64 or in the kernels.
    pub fn resolution(&self, channels: Channels) -> Result<f64> {
        let [low, high] = self.hull(channels)?;
        let mut resolution = ROUNDING * low.abs().max(high.abs());
        if let Channels::Principal(_) = channels {
            let size = self.cache.get(0, || {
                let numbers = self.patches.iter().flat_map(|Patch { blocks, .. }| {
                    let points = blocks.coefficients.chunks_exact(blocks.channels());
                    points.map(|c| Channels::All.value(&c[1..6]) / c.get(6).unwrap_or(&1.0))
                });
                Ok(DeviatorSize(numbers.fold(0.0, f64::max)))
            })?;
            // The deviator is held in f32, with no offset.
            resolution = resolution.max(1e-6 * size.0);
        }
        Ok(resolution)
    }

    fn derived(
        self: &Arc<Self>,
        what: Derived,
        of_blocks: impl Fn(&Blocks) -> Blocks + Sync,
    ) -> Result<Arc<Self>> {
        self.cache.get(what.key(), || {
            let blocks = self.patches.par_iter().map(|patch| of_blocks(&patch.blocks));
            Self::new(blocks.collect(), self.patches[0].lookup.kind, &[self])
        })
    }

    /// The layer and the channels that give the magnitude of this one.
    fn magnitude(self: Arc<Self>) -> Result<(Arc<Self>, Channels)> {
        let [low, high] = self.hull(Channels::All)?;
        let is_subtle = (ROUNDING * high..NEARLY_CONSTANT * high).contains(&(high - low));
        if !(is_subtle && self.patches.iter().all(|patch| patch.blocks.can_be_squared())) {
            return Ok((self, Channels::All));
        }
        let near = |blocks: &Blocks| blocks.magnitude_near(low.midpoint(high));
        Ok((self.derived(Derived::Magnitude, near)?, Channels::One(0)))
    }
}

impl Field {
    /// The least and greatest value of `scalar`, to a thousandth of their difference.
    pub fn range(&self, scalar: Scalar) -> Result<[f64; 2]> {
        runtime::run(|_| {
            let (layer, channels) = self.select(scalar)?;
            Ok(layer.cache.get(channels.key(), || Ok(range::find(&layer, channels)))?.0)
        })
    }

    /// This field as a vector in space, for use as a `role`. Two components on a surface are x and y.
    pub(crate) fn as_vector(&self, role: &str) -> Result<Self> {
        let (name, count, is_surface) = (self.name(), self.components(), self.is_surface());
        let or = if is_surface { "2 or " } else { "" };
        let fits = count == 3 || count == 2 && is_surface;
        ensure!(fits, Argument, "a {role} has {or}3 components, but {name} has {count}");
        let mut vector = self.clone();
        if count == 2 {
            let rows = [vec![1.0, 0.0], vec![0.0, 1.0], vec![0.0; 2]];
            vector.values = runtime::run(|_| {
                self.values.derived(Derived::InSpace, |blocks| blocks.mixed(&rows))
            })?;
        }
        Ok(vector)
    }

    /// The layer that holds `scalar`, and how to take it from there.
    pub(crate) fn select(&self, scalar: Scalar) -> Result<(Arc<Layer>, Channels)> {
        let count = self.components();
        let principal = |rank| {
            let rows = [&[TRACE.map(|share| share / 3.0)][..], &DEVIATOR].concat();
            Ok((self.of_tensor(Derived::MeanAndDeviator, &rows)?, Channels::Principal(rank)))
        };
        match scalar {
            Scalar::Magnitude if count == 1 => Ok((self.values.clone(), Channels::One(0))),
            Scalar::Magnitude => self.values.clone().magnitude(),
            Scalar::Component(index) => {
                let (name, last) = (self.name(), count - 1);
                ensure!(index < count, Argument, "{name} has components 0 to {last}, not {index}");
                Ok((self.values.clone(), Channels::One(index)))
            }
            Scalar::ElementSize => Ok((self.element_sizes()?, Channels::One(0))),
            Scalar::VonMises => self.of_tensor(Derived::Deviator, &DEVIATOR)?.magnitude(),
            Scalar::Trace => Ok((self.of_tensor(Derived::Trace, &[TRACE])?, Channels::One(0))),
            Scalar::GreatestPrincipal => principal(Rank::Greatest),
            Scalar::MiddlePrincipal => principal(Rank::Middle),
            Scalar::LeastPrincipal => principal(Rank::Least),
            Scalar::Vorticity => self.of_gradient(OfGradient::Curl)?.magnitude(),
            Scalar::Divergence => Ok((self.of_gradient(OfGradient::Divergence)?, Channels::One(0))),
            Scalar::QCriterion => Ok((self.of_gradient(OfGradient::Q)?, Channels::One(0))),
        }
    }

    /// A layer with a component per row, which holds its factors on xx, yy, zz, xy, yz and xz.
    fn of_tensor(&self, what: Derived, rows: &[[f64; 6]]) -> Result<Arc<Layer>> {
        let (name, count) = (self.name(), self.components());
        ensure!(
            matches!(count, 6 | 9),
            Argument,
            "a tensor has 6 or 9 components, but {name} has {count}"
        );
        let spelt_out = |&[xx, yy, zz, xy, yz, xz]: &[f64; 6]| match count {
            6 => vec![xx, yy, zz, xy, yz, xz],
            _ => vec![xx, xy / 2.0, xz / 2.0, xy / 2.0, yy, yz / 2.0, xz / 2.0, yz / 2.0, zz],
        };
        let rows: Vec<Vec<f64>> = rows.iter().map(spelt_out).collect();
        self.values.derived(what, |blocks| blocks.mixed(&rows))
    }

    fn element_sizes(&self) -> Result<Arc<Layer>> {
        self.values.cache.get(self.shape.id, || {
            let sizes = self.values.patches.iter().enumerate().map(|(index, patch)| {
                let (mesh, domain) = (&patch.blocks.mesh, patch.blocks.mesh.domain());
                patch.blocks.derive(mesh, [1; 3], 1, false, |element| {
                    let (bounds, figure) = (mesh.element(element), patch.blocks.figure);
                    let (_, jacobian) =
                        self.shape.evaluate_one(index, domain.fraction(bounds.at(figure.centre())));
                    let share = (bounds.size() / domain.size()).element_product() * figure.volume();
                    vec![match self.is_surface() {
                        true => (jacobian.x_axis.cross(jacobian.y_axis).length() * share).sqrt(),
                        false => (jacobian.determinant().abs() * share).cbrt(),
                    }]
                })
            });
            Layer::new(sizes.collect(), self.values.patches[0].lookup.kind, &[&self.values])
        })
    }
}
