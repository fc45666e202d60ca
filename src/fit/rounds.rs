//! The rounds of fitting and refining, first on thinned samples and then on all.

use super::anchors::anchored;
use super::cloud::{Cloud, length};
use super::cuts::{Boldness, Chooser};
use super::misses::Misses;
use super::relax::{Effort, Relaxation};
use super::residuals::{Residuals, Shared};
use crate::Result;
use crate::base::runtime::Progress;
use crate::spline::{Cut, Refinable};
use std::array::from_fn;

/// On thinned samples, a function is refined only while its elements have about so many each.
const SAMPLES_PER_ELEMENT: usize = 12;
/// How often swings between scattered samples are taken out, each time before a last stage.
const CALMINGS: usize = 2;
/// The units of progress per sample.
const UNITS: usize = 16;

pub(super) struct Goal {
    pub degree: [usize; 3],
    pub tolerance: f64,
    /// The most functions.
    pub most: usize,
    /// Whether those are expected to run out, so that the greatest errors must come first.
    pub is_thrifty: bool,
}

pub(super) struct Outcome {
    pub spline: Refinable,
    /// `[sample][component]`.
    pub residuals: Vec<f64>,
    /// Whether the functions ran out.
    pub is_full: bool,
}

struct Fitter<'a> {
    all: &'a Cloud<'a>,
    extremes: &'a [[f64; 2]],
    goal: &'a Goal,
    /// The tolerance, less what another evaluation of the spline may differ by.
    target: f64,
    progress: &'a Progress,
    spline: Refinable,
    is_full: bool,
}

pub(super) fn fit(
    all: &Cloud,
    extremes: &[[f64; 2]],
    goal: &Goal,
    progress: &Progress,
) -> Result<Outcome> {
    let middle: Vec<f64> = extremes.iter().map(|[low, high]| low.midpoint(*high)).collect();
    let spline =
        Refinable::new(goal.degree, from_fn(|axis| all.ruler(axis, goal.degree[axis])), &middle);
    let (least_reach, mut thinned) =
        (SAMPLES_PER_ELEMENT * spline.functions.len(), Vec::<Cloud>::new());
    while thinned.last().unwrap_or(all).len() > 16 * least_reach {
        thinned.push(thinned.last().unwrap_or(all).thinned());
    }
    progress.expect(UNITS * thinned.iter().chain([all]).map(Cloud::len).sum::<usize>());
    let rounding = 256.0 * f64::EPSILON * length(extremes.iter().map(|[low, high]| high.max(-low)));
    let target = (goal.tolerance * (1.0 - 1e-6) - rounding).max(rounding);
    let mut fitter = Fitter { all, extremes, goal, target, progress, spline, is_full: false };
    fitter.try_polynomial(thinned.last().unwrap_or(all))?;
    for cloud in thinned.into_iter().rev() {
        fitter.stage(&cloud, Some(least_reach))?;
    }
    let mut residuals = fitter.stage(all, None)?;
    for _ in 0..CALMINGS {
        if fitter.is_full || !fitter.calm(&residuals)? {
            break;
        }
        residuals = fitter.stage(all, None)?;
    }
    let residuals = residuals.values.iter().map(Shared::get).collect();
    Ok(Outcome { spline: fitter.spline, residuals, is_full: fitter.is_full })
}

impl Fitter<'_> {
    /// Takes the best polynomial if that is enough and tame. Else it would be a poor start.
    fn try_polynomial(&mut self, cloud: &Cloud) -> Result<()> {
        let mut trial = self.spline.clone();
        // The second pass mends the rounding of the first.
        for _ in 0..2 {
            trial.coefficients =
                super::polynomial::solved(&Residuals::new(cloud, &trial, self.progress)?, &trial);
        }
        let misses =
            Misses::new(&Residuals::new(cloud, &trial, self.progress)?, self.target, self.target);
        let is_tame = |(value, [low, high]): (&f64, &[f64; 2])| {
            (value - low.midpoint(*high)).abs() <= 4.0 * (high - low)
        };
        if misses.excess == 0.0
            && trial.coefficients.iter().zip(self.extremes.iter().cycle()).all(is_tame)
        {
            self.spline = trial;
        }
        Ok(())
    }

    /// Fits the samples together with anchors between them, if the spline is far from any.
    fn calm(&mut self, residuals: &Residuals) -> Result<bool> {
        let Some(cloud) = anchored(residuals, &self.spline, self.target) else { return Ok(false) };
        let residuals = &Residuals::new(&cloud, &self.spline, self.progress)?;
        let (extremes, threshold, progress) = (self.extremes, self.target, self.progress);
        let swings = Misses::new(residuals, threshold, threshold).greatest > 2.0 * threshold;
        if swings {
            Relaxation { residuals, extremes, threshold, progress }
                .settle(&mut self.spline, Effort::Patient)?;
        }
        Ok(swings)
    }

    /// Fits `cloud`. If that is thinned, it leaves functions below `least_reach` to the next stage.
    fn stage<'c>(&mut self, cloud: &'c Cloud, least_reach: Option<usize>) -> Result<Residuals<'c>> {
        let mut residuals = Residuals::new(cloud, &self.spline, self.progress)?;
        let (mut threshold, mut units) = (f64::INFINITY, UNITS * cloud.len());
        loop {
            self.progress.advance(units / 8)?;
            units -= units / 8;
            threshold = self.next_threshold(&residuals, threshold, least_reach.is_some());
            let relaxation = Relaxation {
                residuals: &residuals,
                extremes: self.extremes,
                threshold,
                progress: self.progress,
            };
            if self.is_full {
                relaxation.settle(&mut self.spline, Effort::Everywhere)?;
                break;
            }
            let (misses, cuts) = self.round(&relaxation, least_reach)?;
            log::debug!(
                "{} samples, {} functions: errors up to {:.3e}, {} cuts",
                cloud.len(),
                self.spline.functions.len(),
                misses.greatest,
                cuts.len()
            );
            let is_stuck =
                misses.excess > 0.0 && (least_reach.is_some() || threshold == self.target);
            if misses.greatest <= self.target || cuts.is_empty() && is_stuck {
                break;
            }
            self.refine(cuts)?;
            residuals.follow(&self.spline);
        }
        self.progress.advance(units)?;
        Ok(residuals)
    }

    /// With few functions to spend, the threshold comes down step by step.
    fn next_threshold(&self, residuals: &Residuals, before: f64, is_thinned: bool) -> f64 {
        if !self.goal.is_thrifty {
            return self.target;
        }
        let greatest = Misses::new(residuals, f64::INFINITY, f64::INFINITY).greatest;
        // What thinned samples cannot mend must not lose its functions to lesser errors.
        let pace = if is_thinned || self.is_full { 1.0 } else { 0.85 };
        (pace * before).min(0.5 * greatest).max(self.target)
    }

    /// Fits the present functions, and chooses the cuts for what they leave.
    fn round(
        &mut self,
        relaxation: &Relaxation,
        least_reach: Option<usize>,
    ) -> Result<(Misses, Vec<(Cut, f64)>)> {
        let &Relaxation { residuals, threshold, .. } = relaxation;
        let mut misses = relaxation.settle(&mut self.spline, Effort::Brief)?;
        let is_last_resort = least_reach.is_none() && threshold == self.target;
        let (grid, least_reach) = (self.all.grid(), least_reach.unwrap_or(2));
        for boldness in [Boldness::Aimed, Boldness::Broad, Boldness::Finer] {
            if boldness != Boldness::Aimed {
                misses = relaxation.settle(&mut self.spline, Effort::Patient)?;
            }
            let cuts = Chooser { residuals, spline: &self.spline, grid, threshold, least_reach }
                .cuts(&misses, boldness);
            if !cuts.is_empty() || !is_last_resort || misses.excess == 0.0 {
                return Ok((misses, cuts));
            }
        }
        Ok((misses, Vec::new()))
    }

    /// Makes the cuts, or those for the greatest errors that the limit on functions has room for.
    fn refine(&mut self, mut cuts: Vec<(Cut, f64)>) -> Result<()> {
        let refined = |cuts: &[(Cut, f64)]| -> Result<Option<Refinable>> {
            let (mut spline, cuts) =
                (self.spline.clone(), cuts.iter().map(|cut| cut.0).collect::<Vec<_>>());
            spline.refine(&cuts, self.progress)?;
            Ok(Some(spline).filter(|spline| spline.functions.len() <= self.goal.most))
        };
        let mut best = refined(&cuts)?;
        if best.is_none() {
            cuts.sort_by(|a, b| b.1.total_cmp(&a.1));
            let (mut fitting, mut too_many) = (0, cuts.len());
            while too_many - fitting > 1 + cuts.len() / 32 {
                let count = fitting.midpoint(too_many);
                match refined(&cuts[..count])? {
                    Some(spline) => (fitting, best) = (count, Some(spline)),
                    None => too_many = count,
                }
            }
            self.is_full = true;
        }
        if let Some(spline) = best {
            self.spline = spline;
        }
        Ok(())
    }
}
