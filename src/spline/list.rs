//! The splines of many patches, at no cost per patch where they come from extraction operators.

use super::Spline;
use std::sync::Arc;

/// Per patch the splines whose components make one function. Clones are cheap.
#[derive(Clone, Debug, Default)]
pub(crate) struct SplineList(Arc<Vec<Series>>);

/// Patches on one basis, whose control values follow one another in the same arrays.
#[derive(Clone, Debug)]
struct Series {
    start: usize,
    count: usize,
    /// The splines of the patch at `start`.
    first: Vec<Spline>,
}

impl Series {
    /// Whether `parts` are the splines of the patch that lies `steps` after the first.
    fn leads_to(&self, parts: &[Spline], steps: usize) -> bool {
        parts.len() == self.first.len()
            && parts.iter().zip(&self.first).all(|(part, first)| part.is_shifted(first, steps))
    }
}

impl SplineList {
    /// Appends a patch with the splines `first`, and those after it in their arrays: `count` in all.
    pub fn push(&mut self, first: &[Spline], count: usize) {
        let (start, all) = (self.len(), Arc::make_mut(&mut self.0));
        match all.last_mut().filter(|last| last.leads_to(first, last.count)) {
            Some(last) => last.count += count,
            None => all.push(Series { start, count, first: first.to_vec() }),
        }
    }

    pub fn append(&mut self, other: &Self) {
        other.0.iter().for_each(|series| self.push(&series.first, series.count));
    }

    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |last| last.start + last.count)
    }

    fn series(&self, patch: usize) -> &Series {
        &self.0[self.0.partition_point(|series| series.start <= patch) - 1]
    }

    /// The splines of one patch.
    pub fn parts(&self, patch: usize) -> impl ExactSizeIterator<Item = Spline> {
        let series = self.series(patch);
        series.first.iter().map(move |first| first.shifted(patch - series.start))
    }

    /// Splines that differ from those of `patch` only in control values and weights.
    pub fn like(&self, patch: usize) -> &[Spline] {
        &self.series(patch).first
    }

    /// Splines with their patches, such that every other is [like](Self::like) one before it.
    pub fn examples(&self) -> impl Iterator<Item = (usize, &Spline)> {
        self.0.iter().flat_map(|series| series.first.iter().map(|part| (series.start, part)))
    }

    /// The elements of all splines.
    pub fn element_count(&self) -> usize {
        let of_series = |series: &Series| {
            series.count * series.first.iter().map(|part| part.basis.element_count()).sum::<usize>()
        };
        self.0.iter().map(of_series).sum()
    }

    /// Whether both hold clones of the same splines.
    pub fn is(&self, other: &Self) -> bool {
        let same = |(a, b): (&Series, &Series)| a.count == b.count && a.leads_to(&b.first, 0);
        self.0.len() == other.0.len() && self.0.iter().zip(&*other.0).all(same)
    }
}

impl<'a> FromIterator<&'a [Spline]> for SplineList {
    fn from_iter<I: IntoIterator<Item = &'a [Spline]>>(patches: I) -> Self {
        let mut list = Self::default();
        patches.into_iter().for_each(|parts| list.push(parts, 1));
        list
    }
}

impl From<Vec<Spline>> for SplineList {
    fn from(patches: Vec<Spline>) -> Self {
        patches.chunks(1).collect()
    }
}
