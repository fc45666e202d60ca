//! Runs a compute shader to its end, in dispatches that are each short. The shader's half is
//! `shaders/budget.wgsl`.
//!
//! The work is cut into bands. A round submits every band that is not finished, each on its own so
//! that no watchdog sees a long job, and then waits once. Most work needs one round.

use super::Gpu;
use super::layout::{Shared, shared_structs};
use super::pass::Pass;
use super::pipelines::{Parts, Pipeline};
use crate::Result;
use crate::base::runtime::Progress;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A dispatch that is cut off even with this budget cannot be helped.
const LEAST_BUDGET: i32 = 50;
/// No ray or line needs this many rounds.
const MAX_ROUNDS: usize = 1_000_000;
/// What a round should take at most. Watchdogs allow one dispatch about two seconds.
const ROUND_TIME: Duration = Duration::from_millis(400);
/// The budget stays between these shares of the device's. The next frame may be far heavier than the last.
const PACES: [f64; 2] = [1.0 / 16.0, 4.0];

shared_structs! {
    struct Budget as Budget in "budget" {
        /// The loop iterations that an invocation may spend.
        iterations: i32,
        /// A 2 that the shader's compiler cannot see.
        two: u32,
    }

    /// Each is 1 if it holds for any invocation.
    struct Flags as Flags in "budget" {
        paused: u32,
        put_off: u32,
        cut_off: u32,
    }
}

/// The budget that has suited a shader, or 0 before it has run.
#[derive(Default)]
pub(super) struct Pace(AtomicI32);

/// The budget after a round with `budget` that took `time`. `usual` is the device's.
fn paced(budget: i32, usual: i32, time: Duration, is_unfinished: bool) -> i32 {
    let room = ROUND_TIME.as_secs_f64() / time.as_secs_f64().max(1e-6);
    let grows = room > 4.0 && (is_unfinished || budget < usual);
    let factor = if grows { 2.0 } else { room.min(1.0) };
    let [least, greatest] = PACES.map(|share| share * f64::from(usual));
    (f64::from(budget) * factor).clamp(least, greatest) as i32
}

/// One dispatch of a round.
pub(super) struct Band {
    pub pass: Pass,
    pub groups: [usize; 2],
}

/// Buffers of a shader whose invocations can pause.
#[derive(Default)]
pub(super) struct Resumption {
    /// Cleared before the first round.
    pub stages: Option<wgpu::Buffer>,
    /// Cleared whenever no invocation is paused.
    pub places_taken: Option<wgpu::Buffer>,
}

fn compute_pipeline(Parts { device, label, module, layout, cache }: Parts) -> Pipeline {
    let described = wgpu::ComputePipelineDescriptor {
        label,
        layout,
        module,
        entry_point: Some("main"),
        compilation_options: Default::default(),
        cache,
    };
    Pipeline::Compute(device.create_compute_pipeline(&described), Pace::default())
}

impl Gpu {
    /// [`Self::run_bands`] of one band that never pauses.
    pub(super) fn run<T>(
        &self,
        pass: Pass,
        groups: [usize; 2],
        progress: &Progress,
        download: &dyn Fn() -> T,
    ) -> Result<T> {
        self.run_bands(vec![Band { pass, groups }], Resumption::default(), progress, download)
    }

    /// Runs `bands`, which are of one shader. `download` orders the results; they have arrived when this
    /// returns. If the driver cuts loops short, nothing is stored, and the band is tried with less work.
    pub(super) fn run_bands<T>(
        &self,
        bands: Vec<Band>,
        Resumption { mut stages, places_taken }: Resumption,
        progress: &Progress,
        download: &dyn Fn() -> T,
    ) -> Result<T> {
        let (budget, mut unfinished) =
            (self.uniform(&Budget { iterations: 0, two: 2 }), Vec::new());
        for Band { mut pass, groups } in bands {
            let flags = self.storage(size_of::<Flags>());
            pass.uniform::<Budget>("budget", &budget).bind_storage("flags", &Flags::wgsl(), &flags);
            let (pipeline, resources) =
                self.prepare(&pass, wgpu::ShaderStages::COMPUTE, compute_pipeline, progress)?;
            unfinished.push((pipeline, resources, flags, groups.map(|count| count as u32)));
        }
        let shader = unfinished[0].0.clone();
        let Pipeline::Compute(pipeline, Pace(pace)) = &*shader else {
            unreachable!("a shader has one kind of pipeline")
        };
        let known = pace.load(Relaxed);
        let (mut iterations, mut uncut) = (if known > 0 { known } else { self.budget }, i32::MAX);
        let mut any_paused = false;
        for round in 0..MAX_ROUNDS {
            progress.advance(0)?;
            self.queue.write_buffer(&budget, 0, bytemuck::bytes_of(&Budget { iterations, two: 2 }));
            let (start, mut places) =
                (Instant::now(), places_taken.clone().filter(|_| !any_paused));
            let submit =
                |(_, resources, flags, [x, y]): &(_, wgpu::BindGroup, wgpu::Buffer, [u32; 2])| {
                    let dispatch = |encoder: &mut wgpu::CommandEncoder| {
                        for buffer in stages.take().iter().chain(&places.take()).chain([flags]) {
                            encoder.clear_buffer(buffer, 0, None);
                        }
                        let mut compute = encoder.begin_compute_pass(&Default::default());
                        compute.set_pipeline(pipeline);
                        compute.set_bind_group(0, resources, &[]);
                        compute.dispatch_workgroups(*x, *y, 1);
                    };
                    self.download_after(dispatch, flags)
                };
            let reports: Vec<_> = unfinished.iter().map(submit).collect();
            let hoped_for = (round == 0).then(download);
            self.wait()?;

            let reports = reports.iter().map(|report| Ok(report.to_vec::<Flags>()?[0]));
            let reports = reports.collect::<Result<Vec<_>>>()?;
            let mut remains =
                reports.iter().map(|flags| flags.paused | flags.put_off | flags.cut_off != 0);
            unfinished.retain(|_| remains.next() == Some(true));
            if reports.iter().any(|flags| flags.cut_off != 0) {
                let name = self.name();
                ensure!(
                    iterations > LEAST_BUDGET,
                    Device,
                    "the driver of {name} cuts loops too short for this field; use the CPU"
                );
                // An invocation that was cut off may still hold its place.
                (uncut, any_paused) = (iterations / 3, true);
            } else {
                any_paused = reports.iter().any(|flags| flags.paused != 0);
            }
            if self.adapter.kind != super::AdapterKind::Software {
                iterations =
                    paced(iterations, self.budget, start.elapsed(), !unfinished.is_empty());
            }
            iterations = iterations.min(uncut);
            // Only the first round has all the work in it.
            if round == 0 && uncut == i32::MAX {
                pace.store(iterations, Relaxed);
            }
            match hoped_for {
                _ if !unfinished.is_empty() => {}
                Some(results) => return Ok(results),
                None => {
                    let results = download();
                    return self.wait().map(|()| results);
                }
            }
        }
        Err(error!(Device, "a shader does not come to an end"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_follows_the_time_of_a_round() {
        let after = |budget, milliseconds, is_unfinished| {
            paced(budget, 16_000, Duration::from_millis(milliseconds), is_unfinished)
        };
        assert_eq!(after(16_000, 800, true), 8_000);
        assert_eq!(after(16_000, 60_000, false), 1_000);
        assert_eq!(after(16_000, 300, true), 16_000);
        assert_eq!([after(16_000, 5, false), after(16_000, 5, true)], [16_000, 32_000]);
        assert_eq!([after(4_000, 5, false), after(64_000, 5, true)], [8_000, 64_000]);
    }
}
