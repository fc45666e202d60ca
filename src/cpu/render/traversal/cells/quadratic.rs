//! A quadratic map from scene units to the centred coordinates of a cell.

use crate::base::lanes::{Lanes, Operand, Simd, Triple, Vec3, each};

/// With `q = frame * (position - centre)`, coordinate `i` is `offset[i] + q[i] + q . upper(bends[i], q)`.
/// The numbers are those of one cell, or of one per lane.
#[derive(Clone, Copy, Default)]
pub(super) struct Quadratic<T> {
    pub centre: [T; 3],
    /// Row by row.
    pub frame: [[T; 3]; 3],
    pub offset: [T; 3],
    /// The factors of xx, xy, xz, yy, yz and zz.
    pub bends: [[T; 6]; 3],
}

#[inline(always)]
fn vector<V: Lanes>(simd: Simd<V>, [x, y, z]: [impl Operand<V>; 3]) -> Vec3<V> {
    Vec3::new(x.lanes(simd), y.lanes(simd), z.lanes(simd))
}

/// The upper triangular matrix of `factors`, times `v`.
#[inline(always)]
pub(super) fn upper<V: Lanes>(factors: &[impl Operand<V>; 6], v: Vec3<V>) -> Vec3<V> {
    let (simd, &[xx, xy, xz, yy, yz, zz]) = (v.x.simd(), factors);
    Vec3::new(
        vector(simd, [xx, xy, xz]).dot(v),
        v.y.mul_add(yy, v.z * yz.lanes(simd)),
        v.z * zz.lanes(simd),
    )
}

impl<T> Quadratic<T> {
    #[inline(always)]
    pub fn rows<V: Lanes>(&self, simd: Simd<V>) -> Triple<V>
    where
        T: Operand<V>,
    {
        Vec3::new(
            vector(simd, self.frame[0]),
            vector(simd, self.frame[1]),
            vector(simd, self.frame[2]),
        )
    }

    #[inline(always)]
    fn in_frame<V: Lanes>(&self, position: Vec3<V>, direction: Vec3<V>) -> [Vec3<V>; 2]
    where
        T: Operand<V>,
    {
        let (simd, rows) = (position.x.simd(), self.rows(position.x.simd()));
        [rows.dots(position - vector(simd, self.centre)), rows.dots(direction)]
    }

    /// The factors of 1, `t` and `t^2` along `position + t * direction`.
    #[inline(always)]
    pub fn along<V: Lanes>(&self, position: Vec3<V>, direction: Vec3<V>) -> [Vec3<V>; 3]
    where
        T: Operand<V>,
    {
        let ([q, d], bends) = (self.in_frame(position, direction), Vec3::of(self.bends.each_ref()));
        let (start, rate) = (vector(q.x.simd(), self.offset) + q, d);
        let terms = each!(bends, start, rate => {
            let (of_q, of_d) = (upper(bends, q), upper(bends, d));
            [q.dot_plus(of_q, start), d.dot_plus(of_q, q.dot_plus(of_d, rate)), d.dot(of_d)]
        });
        [each!(terms => terms[0]), each!(terms => terms[1]), each!(terms => terms[2])]
    }

    /// The gradients of the coordinates at `position`, and their change with `t` along `direction`.
    #[inline(always)]
    pub fn gradients<V: Lanes>(&self, position: Vec3<V>, direction: Vec3<V>) -> [Triple<V>; 2]
    where
        T: Operand<V>,
    {
        let (simd, [q, d]) = (position.x.simd(), self.in_frame(position, direction));
        let (rows, own, bends) = (self.rows(simd), self.rows(simd), Vec3::of(self.bends));
        let hessians = each!(bends => {
                    let [xx, xy, xz, yy, yz, zz] = bends;
                    let factors = Vec3::new(vector(simd, [xx, xy, xz]), vector(simd, [xy, yy, yz]), vector(simd, [xz, yz, zz]));
                    // The diagonal counts twice.
        (factors, vector(simd, [xx, yy, zz]))
                });
        [
            each!(hessians, own => own + rows.blend(hessians.0.dots(q) + hessians.1 * q)),
            each!(hessians => rows.blend(hessians.0.dots(d) + hessians.1 * d)),
        ]
    }

    pub fn map<U>(&self, take: impl Fn(&T) -> U + Copy) -> Quadratic<U> {
        Quadratic {
            centre: self.centre.each_ref().map(take),
            frame: self.frame.each_ref().map(|row| row.each_ref().map(take)),
            offset: self.offset.each_ref().map(take),
            bends: self.bends.each_ref().map(|row| row.each_ref().map(take)),
        }
    }
}
