//! Pathlines: one particle per seed, and all the way that it has come.

use super::leg::Leg;
use crate::base::runtime;
use crate::plan::trace::LineBuilder;
use crate::{Ending, Lines, Result};
use glam::DVec3;

struct Particle {
    position: DVec3,
    /// Those of its line so far.
    length: f64,
    points: usize,
    /// [`Ending::Time`] while it goes on.
    ending: Ending,
}

pub(super) struct Trails {
    particles: Vec<Particle>,
    /// Per leg a line for each particle that was under way, which are the same or fewer each time.
    legs: Vec<(Vec<usize>, Lines)>,
}

impl Trails {
    pub fn new(seeds: &[[f64; 3]]) -> Self {
        let particle = |&seed: &[f64; 3]| Particle {
            position: seed.into(),
            length: 0.0,
            points: 0,
            ending: Ending::Time,
        };
        Self { particles: seeds.iter().map(particle).collect(), legs: Vec::new() }
    }

    pub fn have_ended(&self) -> bool {
        !self.legs.is_empty() && self.particles.iter().all(|one| one.ending != Ending::Time)
    }

    pub fn advance(&mut self, leg: &Leg) -> Result<()> {
        let (plan, all, is_first) = (&leg.plan, &self.particles, self.legs.is_empty());
        let running: Vec<_> = (0..all.len()).filter(|&i| all[i].ending == Ending::Time).collect();
        let mut halves = leg.device.solve(plan, running.len(), |index| {
            let Particle { position, length, points, .. } = all[running[index]];
            let line = LineBuilder::from_start(plan, plan.start(position, 0.0), leg.sign);
            line.after(length, points.saturating_sub(1))
        })?;
        let mut moved = Vec::with_capacity(halves.len());
        for (half, &index) in halves.iter_mut().zip(&running) {
            half.points.iter_mut().for_each(|point| point.w += leg.from);
            if let (Ending::Time, Some(last)) = (half.ending, half.points.last_mut()) {
                last.w = leg.to;
            }
            let position = half.points.last().map_or(DVec3::NAN, |point| point.truncate());
            // A later leg starts with the point that the last one ended with, unless the domain has shrunk.
            match half.ending {
                _ if is_first => {}
                Ending::SeedOutside => half.ending = Ending::Boundary,
                _ => drop(half.points.drain(..1)),
            }
            let points = all[index].points + half.points.len();
            moved.push(Particle { position, length: half.length, points, ending: half.ending });
        }
        let mut lines = runtime::run(|_| Lines::joined(plan, halves))?;
        leg.describe(&mut lines)?;
        lines.drop_points_outside();
        running.iter().zip(moved).for_each(|(&index, now)| self.particles[index] = now);
        self.legs.push((running, lines));
        Ok(())
    }

    pub fn lines(&self) -> Lines {
        let mut all = self.legs.first().map(|(_, lines)| lines.emptied()).unwrap_or_default();
        all.reserve(self.legs.iter().map(|(_, lines)| lines.points.len()).sum());
        for (seed, particle) in self.particles.iter().enumerate() {
            for (running, lines) in &self.legs {
                let Ok(line) = running.binary_search(&seed) else { break };
                all.extend(lines, lines.offsets[line]..lines.offsets[line + 1]);
            }
            all.end_line(particle.ending);
        }
        all
    }
}
