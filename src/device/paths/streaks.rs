//! Streaklines: all the particles that have left a seed, in the order of their release.
//!
//! Where two neighbours end a leg too far apart, a particle between them goes that leg too. It is released
//! at the seed if that was within the leg. Else it starts on the cubic through its neighbours, which were
//! still close then.

use super::leg::Leg;
use crate::base::runtime;
use crate::plan::trace::{LineBuilder, Start};
use crate::{Ending, Lines, Result};
use glam::DVec3;
use rayon::prelude::*;

/// How often the way between two particles is halved in one leg.
const MAX_HALVINGS: usize = 16;
/// The most particles that a seed releases in one leg before any are added.
const MAX_RELEASES: f64 = 256.0;
/// The greatest turn at a particle, in radians,
const MAX_TURN: f64 = 0.15;
/// unless its neighbours are within this share of the spacing. So near, too, a streak comes to where it ends.
const FINEST: f64 = 1.0 / 32.0;

#[derive(Clone, Copy)]
struct Particle {
    /// The model's time at which it left the seed.
    release: f64,
    /// For the leg under way; `None` if it is outside.
    start: Option<Start>,
    position: DVec3,
    /// `None` until it has gone the leg, and [`Ending::Time`] if it came through.
    ending: Option<Ending>,
    /// Why the particles after it are gone, if they are.
    gap: Option<Ending>,
}

impl Particle {
    fn new(release: f64, start: Option<Start>) -> Self {
        Self { release, start, position: DVec3::NAN, ending: None, gap: None }
    }

    fn is_alive(&self) -> bool {
        self.ending == Some(Ending::Time)
    }
}

pub(super) struct Streaks {
    seeds: Vec<DVec3>,
    /// Per seed, from the oldest.
    particles: Vec<Vec<Particle>>,
    /// Those with their values; `None` before the first leg.
    lines: Option<Lines>,
    has_warned: bool,
}

impl Streaks {
    pub fn new(seeds: &[[f64; 3]]) -> Self {
        let particles = vec![Vec::new(); seeds.len()];
        let seeds = seeds.iter().copied().map(DVec3::from).collect();
        Self { seeds, particles, lines: None, has_warned: false }
    }

    pub fn lines(&self) -> Lines {
        self.lines.clone().unwrap_or_default()
    }

    /// No particles are added to a streak of `most`.
    pub fn advance(&mut self, leg: &Leg, most: usize) -> Result<()> {
        let mut streaks: Vec<Vec<Particle>> = runtime::run(|_| {
            let all = self.particles.par_iter().zip(&self.seeds);
            Ok(all.map(|(old, &seed)| released(leg, old, seed, self.lines.is_none())).collect())
        })?;
        travel(leg, &mut streaks)?;
        for _ in 0..MAX_HALVINGS {
            runtime::run(|_| {
                let all = streaks.par_iter_mut().zip(&self.seeds);
                all.filter(|(streak, _)| streak.len() < most)
                    .for_each(|(streak, &seed)| *streak = refined(leg, streak, seed, most));
                Ok(())
            })?;
            if travel(leg, &mut streaks)? == 0 {
                break;
            }
        }
        if !self.has_warned && streaks.iter().any(|streak| streak.len() >= most) {
            log::warn!("a streakline has {most} particles, and is not refined any further");
            self.has_warned = true;
        }
        streaks.iter_mut().for_each(drop_ended);
        self.lines = Some(lines_of(leg, &streaks)?);
        self.particles = streaks;
        Ok(())
    }
}

/// The `old` particles at the start of `leg`, and those that leave the seed during it.
fn released(leg: &Leg, old: &[Particle], seed: DVec3, is_first: bool) -> Vec<Particle> {
    let plan = &leg.plan;
    let again = |one: &Particle| Particle {
        gap: one.gap,
        ..Particle::new(one.release, plan.start(one.position, 0.0))
    };
    // The solver's time is the way of the fastest particle, in diagonals.
    let count = (plan.max_time / plan.options.streak_spacing).ceil().min(MAX_RELEASES) as usize;
    let fresh = (usize::from(!is_first)..=count).map(|index| {
        let share = index as f64 / count as f64;
        at_seed(
            leg,
            seed,
            if index == count { leg.to } else { leg.from + share * (leg.to - leg.from) },
        )
    });
    old.iter().map(again).chain(fresh).collect()
}

fn at_seed(leg: &Leg, seed: DVec3, release: f64) -> Particle {
    Particle::new(release, leg.plan.start(seed, leg.solver_time(release)))
}

/// Traces the particles that have not gone the leg yet, and counts them.
fn travel(leg: &Leg, streaks: &mut [Vec<Particle>]) -> Result<usize> {
    /// Their ways are not kept, so only so many are held at once.
    const AT_ONCE: usize = 1 << 14;
    let mut waiting: Vec<_> =
        streaks.iter_mut().flatten().filter(|one| one.ending.is_none()).collect();
    for some in waiting.chunks_mut(AT_ONCE) {
        let begin = |index: usize| LineBuilder::from_start(&leg.plan, some[index].start, leg.sign);
        let halves = leg.device.solve(&leg.plan, some.len(), begin)?;
        for (particle, half) in some.iter_mut().zip(halves) {
            particle.position = half.points.last().map_or(DVec3::NAN, |end| end.truncate());
            particle.ending = Some(half.ending);
        }
    }
    Ok(waiting.len())
}

/// `streak` with a new particle between each two that are too far apart.
fn refined(leg: &Leg, streak: &[Particle], seed: DVec3, most: usize) -> Vec<Particle> {
    let spacing = leg.plan.options.streak_spacing * leg.plan.field.shape.bounds.diagonal();
    let chord = |index: usize| {
        let [a, b] = streak.get(index..)?.first_chunk()?;
        (a.gap.is_none() && a.is_alive() && b.is_alive()).then(|| b.position - a.position)
    };
    let is_coarse = |index: usize, [a, b]: [&Particle; 2]| {
        let Some(own) = chord(index) else {
            let is_end = a.gap.is_none() && a.is_alive() != b.is_alive();
            return is_end && a.position.distance(b.position) > FINEST * spacing;
        };
        let others = [index.wrapping_sub(1), index + 1].into_iter().filter_map(chord);
        let mut turns = others.map(|other| own.cross(other).length().atan2(own.dot(other)));
        own.length() > spacing
            || own.length() > FINEST * spacing && turns.any(|turn| turn > MAX_TURN)
    };
    let (mut finer, mut room) = (Vec::with_capacity(streak.len()), most - streak.len());
    for (index, particle) in streak.iter().enumerate() {
        finer.push(*particle);
        let Some(next) = streak.get(index + 1) else { break };
        let release = particle.release.midpoint(next.release);
        let is_new = release != particle.release && release != next.release;
        if room > 0 && is_new && is_coarse(index, [particle, next]) {
            let new = match leg.sign * (release - leg.from) > 0.0 {
                true => at_seed(leg, seed, release),
                false => Particle::new(release, interpolated(leg, streak, index, release)),
            };
            room -= 1;
            finer.extend(new.start.map(|_| new));
        }
    }
    finer
}

/// Where the particle of `release` was at the start of the leg. It follows that at `index`.
fn interpolated(leg: &Leg, streak: &[Particle], index: usize, release: f64) -> Option<Start> {
    let node = |at: usize| {
        let one = streak.get(at).filter(|one| one.gap.is_none() || at == index + 2)?;
        Some((one.release, one.start.filter(|start| start.time == 0.0)?.position))
    };
    let (first, second) = (streak[index].start?, streak[index + 1].start?);
    let inner =
        [(streak[index].release, first.position), (streak[index + 1].release, second.position)];
    let beyond = node(index + 2).filter(|_| streak[index + 1].gap.is_none());
    let nodes: Vec<_> =
        inner.into_iter().chain(node(index.wrapping_sub(1))).chain(beyond).collect();
    let middle = first.position.midpoint(second.position);
    let term = |&(time, position): &(f64, DVec3)| {
        let others = nodes.iter().filter(|other| other.0 != time);
        (position - middle)
            * others.map(|other| (release - other.0) / (time - other.0)).product::<f64>()
    };
    // At a kink the cubic would overshoot.
    let offset = nodes.iter().map(term).sum::<DVec3>();
    let offset = offset.clamp_length_max(0.5 * first.position.distance(second.position));
    leg.plan.start_near(middle + offset, 0.0, Some(&first))
}

fn drop_ended(streak: &mut Vec<Particle>) {
    let mut kept: Vec<Particle> = Vec::with_capacity(streak.len());
    for particle in streak.iter() {
        match kept.last_mut() {
            _ if particle.is_alive() => kept.push(*particle),
            Some(last) => last.gap = last.gap.or(particle.ending),
            None => {}
        }
    }
    *streak = kept;
}

/// A line for each unbroken part, or an empty one for a seed without particles.
fn lines_of(leg: &Leg, streaks: &[Vec<Particle>]) -> Result<Lines> {
    let mut lines =
        Lines { name: leg.plan.field.name().into(), offsets: vec![0], ..Lines::default() };
    for (seed, streak) in streaks.iter().enumerate() {
        for part in streak.split_inclusive(|particle| particle.gap.is_some()) {
            lines.points.extend(part.iter().map(|particle| particle.position.to_array()));
            lines.end_line(match part[part.len() - 1].gap {
                // The geometry has moved away from the seed.
                Some(Ending::SeedOutside) => Ending::Boundary,
                gap => gap.unwrap_or(Ending::Time),
            });
        }
        if streak.is_empty() {
            lines.end_line(Ending::SeedOutside);
        }
        lines.seeds.resize(lines.endings.len(), seed);
    }
    lines.times = vec![leg.to; lines.points.len()];
    leg.describe(&mut lines)?;
    lines.times = streaks.iter().flatten().map(|particle| particle.release).collect();
    lines.drop_points_outside();
    Ok(lines)
}
