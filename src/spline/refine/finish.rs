//! From a refined set of functions to a spline with its elements.

use super::{PLANE_AXES, Refinable};
use crate::Result;
use crate::spline::rectangles::{self, Budget, Rectangle};
use crate::spline::{BSplines, Basis, Mesh, Spline};
use std::array::from_fn;

impl Refinable {
    /// The finished spline, on the elements of the LR mesh.
    pub fn to_spline(&self) -> Result<Spline> {
        let (mesh, list) = rayon::join(|| self.mesh(), || self.b_splines());
        let basis = Basis::on_mesh(mesh?, list?)?.surface_if(self.degree[2] == 0);
        // No knot passes through an element, so saving need not look for one.
        basis.split.get(0, || Ok(None::<Basis>))?;
        let values = self.coefficients.chunks(self.components).zip(&self.gammas);
        let plain = values.flat_map(|(value, gamma)| value.iter().map(move |x| x / gamma));
        Spline::new(basis, self.components, plain.collect())
    }

    fn b_splines(&self) -> Result<BSplines> {
        let mut list = BSplines::new(self.degree)?;
        list.reserve(self.functions.len())?;
        let mut knots: [Vec<f64>; 3] = Default::default();
        for (function, &gamma) in self.functions.iter().zip(&self.gammas) {
            for (axis, knots) in knots.iter_mut().enumerate() {
                let window = self.window(axis, function[axis]);
                knots.clear();
                knots.extend(window.iter().map(|&knot| self.rulers[axis].at(knot)));
            }
            list.push(knots.each_ref().map(Vec::as_slice), gamma)?;
        }
        Ok(list)
    }

    fn mesh(&self) -> Result<Mesh> {
        let used: [Vec<u32>; 3] = from_fn(|axis| {
            let ends = [0, self.rulers[axis].last()];
            let mut knots: Vec<u32> = self.planes[axis].keys().copied().chain(ends).collect();
            knots.sort_unstable();
            knots
        });
        let planes = from_fn(|axis| {
            used[axis].iter().map(|&knot| self.rectangles(axis, knot, &used)).collect()
        });
        let budget = &mut Budget::default();
        let cells = match self.degree[2] {
            0 => rectangles::surface_elements(&planes, budget)?,
            _ => rectangles::elements(planes, budget)?,
        };
        let values = from_fn(|a| used[a].iter().map(|&knot| self.rulers[a].at(knot)).collect());
        Mesh::new(values, cells)
    }

    /// The rectangles of a plane, by positions in `used`. The domain's faces need none.
    fn rectangles(&self, axis: usize, knot: u32, used: &[Vec<u32>; 3]) -> Vec<Rectangle> {
        let Some(plane) = self.planes[axis].get(&knot) else { return Vec::new() };
        let renumber = |sides: [[u32; 2]; 2]| {
            let [low, high] = from_fn(|end| {
                [(axis + 1) % 3, (axis + 2) % 3].map(|a| {
                    let knot = sides[usize::from(a == PLANE_AXES[axis][1])][end];
                    used[a].partition_point(|&other| other < knot) as u32
                })
            });
            Rectangle { low, high }
        };
        plane.rectangles().into_iter().map(renumber).collect()
    }
}
