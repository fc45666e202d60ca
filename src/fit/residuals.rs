//! What the spline leaves of each sample, and which samples each function reaches.

use super::cloud::{Cloud, Layout, length};
use super::grid::Taps;
use super::profile::Profile;
use super::schedule::Schedule;
use crate::Result;
use crate::base::runtime::Progress;
use crate::spline::Refinable;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A number that threads share. A [`Schedule`] lets only one at a time change it.
pub(super) struct Shared(AtomicU64);

impl Shared {
    pub fn all(values: &[f64]) -> Vec<Self> {
        values.iter().map(|value| Self(value.to_bits().into())).collect()
    }

    #[inline]
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    #[inline]
    pub fn add(&self, amount: f64) {
        self.0.store((self.get() + amount).to_bits(), Relaxed);
    }
}

pub(super) struct Residuals<'a> {
    pub cloud: &'a Cloud<'a>,
    /// `[sample][component]`: the sample less the spline.
    pub values: Vec<Shared>,
    /// Per axis and window.
    pub profiles: [Vec<Profile>; 3],
    taps: [Vec<Taps>; 3],
    /// All functions, in about the order of the samples in memory.
    pub order: Vec<u32>,
}

/// A scattered sample within a support.
pub(super) struct Touch {
    sample: u32,
    bins: [u8; 3],
    weight: f64,
}

/// The samples within the support of one function.
pub(super) enum Reach<'a> {
    Block { taps: [&'a Taps; 3], counts: [usize; 3] },
    List(&'a [Touch]),
}

impl Reach<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Block { taps, .. } => taps.iter().map(|axis| axis.taps.len()).product(),
            Self::List(touches) => touches.len(),
        }
    }

    /// Calls `visit` with the number of each sample, the function's value there, and its bins.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(usize, f64, [u8; 3])) {
        match *self {
            Self::Block { taps: [x, y, z], counts: [nx, ny, _] } => {
                for (k, w) in (z.first..).zip(&z.taps) {
                    for (j, v) in (y.first..).zip(&y.taps) {
                        let (row, across) = ((k * ny + j) * nx + x.first, w.weight * v.weight);
                        for (sample, u) in (row..).zip(&x.taps) {
                            visit(sample, across * u.weight, [u.bin, v.bin, w.bin]);
                        }
                    }
                }
            }
            Self::List(touches) => {
                touches
                    .iter()
                    .for_each(|touch| visit(touch.sample as usize, touch.weight, touch.bins));
            }
        }
    }
}

impl<'a> Residuals<'a> {
    pub fn new(cloud: &'a Cloud, spline: &Refinable, progress: &Progress) -> Result<Self> {
        let values = Shared::all(&cloud.values);
        let mut this = Self {
            cloud,
            values,
            profiles: Default::default(),
            taps: Default::default(),
            order: Vec::new(),
        };
        this.follow(spline);
        let n = cloud.components;
        Schedule::new(spline, this.order.clone()).run(&|functions| {
            let mut room = Vec::new();
            for &function in functions {
                progress.advance(0)?;
                let reach = this.reach(spline.functions[function as usize], &mut room);
                for (component, &value) in
                    spline.coefficients[function as usize * n..][..n].iter().enumerate()
                {
                    this.take(&reach, component, value);
                }
            }
            Ok(0)
        })?;
        Ok(this)
    }

    /// Catches up with a refinement, which leaves the residuals as they are.
    pub fn follow(&mut self, spline: &Refinable) {
        for axis in 0..3 {
            let (known, profiles) = (self.profiles[axis].len(), &mut self.profiles[axis]);
            let ids = (known as u32..spline.window_count(axis) as u32).into_par_iter();
            profiles.par_extend(ids.map(|id| Profile::new(spline, axis, id)));
            if let Layout::Grid(grid) = &self.cloud.layout {
                self.taps[axis].par_extend(
                    profiles[known..].par_iter().map(|profile| grid.taps(axis, profile)),
                );
            }
        }
        let key = |(function, ids): (usize, &[u32; 3])| {
            let start =
                |axis: usize| u128::from(spline.window(axis, ids[axis])[0]) << (32 * axis + 32);
            start(0) | start(1) | start(2) | function as u128
        };
        let mut keys: Vec<u128> = spline.functions.par_iter().enumerate().map(key).collect();
        keys.par_sort_unstable();
        self.order = keys.into_iter().map(|key| key as u32).collect();
    }

    #[inline]
    pub fn profiles(&self, windows: [u32; 3]) -> [&Profile; 3] {
        from_fn(|axis| &self.profiles[axis][windows[axis] as usize])
    }

    /// The greatest value of a function.
    #[inline]
    pub fn peak(&self, windows: [u32; 3]) -> f64 {
        self.profiles(windows).iter().map(|profile| profile.peak).product()
    }

    #[inline]
    pub fn reach<'b>(&'b self, windows: [u32; 3], room: &'b mut Vec<Touch>) -> Reach<'b> {
        let tree = match &self.cloud.layout {
            Layout::Grid(grid) => {
                let taps = from_fn(|axis| &self.taps[axis][windows[axis] as usize]);
                return Reach::Block { taps, counts: grid.counts() };
            }
            Layout::Tree(tree) => tree,
        };
        let profiles = self.profiles(windows);
        room.clear();
        tree.within(&profiles.map(|profile| profile.extent), &mut |sample, point| {
            let [u, v, w] = from_fn(|axis| profiles[axis].at(point[axis]));
            room.push(Touch {
                sample: sample as u32,
                bins: [u.bin, v.bin, w.bin],
                weight: u.weight * v.weight * w.weight,
            });
        });
        Reach::List(room)
    }

    /// Subtracts `amount` times a function from one component.
    #[inline]
    pub fn take(&self, reach: &Reach, component: usize, amount: f64) {
        let (values, n) = (&self.values[component..], self.cloud.components);
        reach.each(|sample, weight, _| values[sample * n].add(-amount * weight));
    }

    /// NaN for a gap.
    #[inline]
    pub fn error(&self, sample: usize) -> f64 {
        match self.cloud.components {
            1 => self.values[sample].get().abs(),
            n => length(self.values[sample * n..][..n].iter().map(Shared::get)),
        }
    }
}
