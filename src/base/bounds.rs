//! Axis-parallel boxes.

use glam::DVec3;

/// An axis-parallel box, in parameters or in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The lower corner.
    pub low: [f64; 3],
    /// The upper corner.
    pub high: [f64; 3],
}

impl Bounds {
    pub(crate) const UNIT: Self = Self::new(DVec3::ZERO, DVec3::ONE);
    pub(crate) const EMPTY: Self = Self::new(DVec3::INFINITY, DVec3::NEG_INFINITY);

    pub(crate) const fn new(low: DVec3, high: DVec3) -> Self {
        let (low, high) = (low.to_array(), high.to_array());
        Self { low, high }
    }

    pub(crate) fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        let single = points.into_iter().map(|point| Self::new(point, point));
        single.fold(Self::EMPTY, Self::union)
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self::new(self.min().min(other.min()), self.max().max(other.max()))
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        Self::new(self.min().max(other.min()), self.max().min(other.max()))
    }

    /// Whether the interiors meet.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.min().cmplt(other.max()).all() && other.min().cmplt(self.max()).all()
    }

    /// Whether `point` is inside or on a lower face.
    #[inline(always)]
    pub(crate) fn holds(&self, point: DVec3) -> bool {
        point.cmpge(self.min()).all() & point.cmplt(self.max()).all()
    }

    pub(crate) fn padded(self, margin: DVec3) -> Self {
        Self::new(self.min() - margin, self.max() + margin)
    }

    pub(crate) fn min(&self) -> DVec3 {
        self.low.into()
    }

    pub(crate) fn max(&self) -> DVec3 {
        self.high.into()
    }

    pub(crate) fn size(&self) -> DVec3 {
        self.max() - self.min()
    }

    pub(crate) fn centre(&self) -> DVec3 {
        self.min() + 0.5 * self.size()
    }

    /// The point at `fraction` of the way from the lower to the upper corner; exact at both.
    pub(crate) fn at(&self, fraction: DVec3) -> DVec3 {
        let from_low = self.min() + fraction * self.size();
        DVec3::select(fraction.cmpeq(DVec3::ONE), self.max(), from_low)
    }

    /// The inverse of [`Self::at`].
    pub(crate) fn fraction(&self, point: DVec3) -> DVec3 {
        (point - self.min()) / self.size()
    }

    /// `part` in fractions of this box.
    #[inline(always)]
    pub(crate) fn fractions(&self, part: &Self) -> Self {
        Self::new(self.fraction(part.min()), self.fraction(part.max()))
    }

    /// The eight corners, the first axis fastest.
    pub(crate) fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|i| self.at(DVec3::from([0, 1, 2].map(|axis| (i >> axis & 1) as f64))))
    }

    /// The length of the diagonal.
    pub fn diagonal(&self) -> f64 {
        self.size().length()
    }
}
