//! Least squares by Gauss-Seidel: each function in turn takes what it can of the residuals.

use super::misses::Misses;
use super::residuals::{Reach, Residuals, Shared};
use super::schedule::Schedule;
use crate::Result;
use crate::base::runtime::Progress;
use crate::spline::Refinable;

/// Errors past this share of the threshold count [`PENALTY`] times more, which evens them out.
const FREE_SHARE: f64 = 0.7;
const PENALTY: f64 = 4.0;
/// Functions work while a sample near them has an error past this share of the threshold.
const WATCHED_SHARE: f64 = 0.8;
/// On a grid, those near a lesser share of such places rest: they are large, and would hardly move.
const LEAST_WATCHED: f64 = 0.02;
/// Holds a function back as much as this share of one sample at its peak would.
const DAMPING: f64 = 0.1;
const OVERSHOOT: f64 = 1.3;
/// Sweeps between two looks at the errors.
const SWEEPS: usize = 2;
const MAX_LOOKS: usize = 200;

/// The least share of its peak that a function has at a sample which it is answerable for. Every place
/// has such a function.
pub(super) fn core_share(degree: [usize; 3]) -> f64 {
    degree.iter().map(|&p| [1.0, 0.45, 0.6][p.min(2)]).product()
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// Stop once refining looks cheaper.
    Brief,
    /// Go on while the errors fall at all.
    Patient,
    /// With all functions, which lowers the mean error too.
    Everywhere,
}

pub(super) struct Relaxation<'a> {
    pub residuals: &'a Residuals<'a>,
    /// The least and the greatest value of each component.
    pub extremes: &'a [[f64; 2]],
    pub threshold: f64,
    pub progress: &'a Progress,
}

impl Relaxation<'_> {
    /// Changes coefficients until all errors are within the threshold, or more sweeps do not pay.
    pub fn settle(&self, spline: &mut Refinable, effort: Effort) -> Result<Misses> {
        let look = || Misses::new(self.residuals, self.threshold, WATCHED_SHARE * self.threshold);
        let (coefficients, mut misses) = (Shared::all(&spline.coefficients), look());
        let least_watched = if self.residuals.cloud.grid().is_some() { LEAST_WATCHED } else { 0.0 };
        for _ in 0..MAX_LOOKS {
            if misses.excess == 0.0 {
                break;
            }
            let functions = match effort {
                Effort::Everywhere => self.residuals.order.clone(),
                _ => misses.active(self.residuals, &spline.functions, least_watched),
            };
            let (schedule, mut visits) =
                (Schedule::new(spline, functions), self.residuals.values.len());
            for _ in 0..SWEEPS {
                visits +=
                    schedule.run(&|functions| self.sweep(spline, &coefficients, functions))?;
            }
            let before = std::mem::replace(&mut misses, look()).excess;
            // The dearer a sweep, the more it must gain.
            let least_gain = if effort == Effort::Brief {
                (visits as f64 * 2e-8).clamp(0.02, 0.5)
            } else {
                0.02
            };
            if misses.excess > (1.0 - least_gain) * before {
                break;
            }
        }
        spline
            .coefficients
            .iter_mut()
            .zip(&coefficients)
            .for_each(|(own, shared)| *own = shared.get());
        Ok(misses)
    }

    /// Gives the number of samples visited.
    fn sweep(
        &self,
        spline: &Refinable,
        coefficients: &[Shared],
        functions: &[u32],
    ) -> Result<usize> {
        let (n, core_share, mut room, mut visits) =
            (spline.components, core_share(spline.degree), Vec::new(), 0);
        for (turn, &function) in functions.iter().enumerate() {
            if turn % 64 == 0 {
                self.progress.advance(0)?;
            }
            let (function, windows) = (function as usize, spline.functions[function as usize]);
            let (reach, peak) =
                (self.residuals.reach(windows, &mut room), self.residuals.peak(windows));
            for (component, coefficient) in coefficients[function * n..][..n].iter().enumerate() {
                let [pull, stiffness, nearest] = self.moments(&reach, component);
                let mut step = OVERSHOOT * pull / (stiffness + DAMPING * peak * peak);
                // At the rim of a hole a function has only its tail to fit with, and could grow without bound.
                if nearest < core_share * peak {
                    let [low, high] = self.extremes[component]
                        .map(|x| x * spline.gammas[function] - coefficient.get());
                    step = step.clamp(low.min(0.0), high.max(0.0));
                }
                if step.abs() > 1e-3 * self.threshold {
                    coefficient.add(step);
                    self.residuals.take(&reach, component, step);
                }
            }
            visits += n * reach.len();
        }
        Ok(visits)
    }

    /// The first and second derivative of the loss by the coefficient, and the greatest weight of a sample.
    #[inline]
    fn moments(&self, reach: &Reach, component: usize) -> [f64; 3] {
        let (values, n) = (&self.residuals.values[component..], self.residuals.cloud.components);
        let free = FREE_SHARE * self.threshold / (n as f64).sqrt();
        let (mut pull, mut stiffness, mut nearest) = (0.0, 0.0, 0.0);
        reach.each(|sample, weight, _| {
            let residual = values[sample * n].get();
            if residual.is_nan() {
                return;
            }
            let within = if residual > free { free } else { residual };
            let beyond = residual - if within < -free { -free } else { within };
            pull += weight * (residual + PENALTY * beyond);
            stiffness += weight * weight * (1.0 + PENALTY * f64::from(u8::from(beyond != 0.0)));
            nearest = if weight > nearest { weight } else { nearest };
        });
        [pull, stiffness, nearest]
    }
}
