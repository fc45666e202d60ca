//! Runs `shaders/trace/` again and again, and hands its steps to the lines.

use super::Gpu;
use super::constants::LONGEST_STEP;
use super::layout::{Matrix, shared_structs};
use super::pass::Pass;
use super::render::padded;
use crate::base::runtime::Progress;
use crate::model::Motion;
use crate::plan::Channels;
use crate::plan::trace::{Blend, LineBuilder, Step, TracePlan, speed_scale};
use crate::scene::MAX_STAGES;
use crate::{Ending, Precision, Result};
use glam::{DMat3, DVec4, Vec4};
use rayon::prelude::*;

/// Steps that one dispatch has room for, over all its lines.
const ROOM: usize = 1 << 19;
/// Invocations per workgroup.
const WORKGROUP: usize = 32;
/// The bits of a key that are scaled in f32.
const LOW_KEY_BITS: u32 = 15;
/// What [`State::ending`] stands for.
const ENDINGS: [Option<Ending>; 4] =
    [None, Some(Ending::Boundary), Some(Ending::Time), Some(Ending::Stagnation)];

shared_structs! {
    struct Uniforms as Uniforms in "trace/" {
        from_velocity: Matrix,
        gradients: Matrix,
        /// From scene units to those of the next time step.
        next_offset: [f32; 3],
        next_scale: f32,
        /// In a box, the next step's keys per key are `key_ratios`. For the upper bits of a key, that is
        /// these whole numbers plus `key_parts`.
        key_wholes: [i32; 3],
        /// As in [`Blend`].
        share: f32,
        key_parts: [f32; 3],
        rate: f32,
        key_ratios: [f32; 3],
        padding: u32,
        /// Per stage seven weights and its share of the step; then the weights of the error.
        rows: [[f32; 4]; 16],
        max_time: [f32; 2],
        /// From the normalised values of each time step to flows.
        gains: [f32; 2],
        fixed_step: f32,
        element_factor: f32,
        tolerance: f32,
        exponent: f32,
        min_speed: f32,
        least_length: f32,
        least_gap: f32,
        slack: i32,
        controls_error: u32,
        stages: u32,
        capacity: u32,
        zero: u32,
    }

    /// A line between dispatches.
    struct State as State in "trace/" {
        /// Its position and time are the sum of these two.
        high: [f32; 4],
        low: [f32; 4],
        /// The direction of time.
        sign: f32,
        /// The longest step that error control allows.
        proposed: f32,
        ending: u32,
        /// The steps that the last dispatch took.
        count: u32,
    }

    struct GpuStep as Step in "trace/" {
        /// Position and time, as in [`State`].
        high: [f32; 4],
        low: [f32; 4],
        velocity: [f32; 4],
    }
}

fn split(value: DVec4) -> [[f32; 4]; 2] {
    [value.as_vec4().into(), (value - value.as_vec4().as_dvec4()).as_vec4().into()]
}

impl Uniforms {
    fn new(plan: &TracePlan) -> Result<Self> {
        let (mut rows, error_weights) =
            ([[0.0f32; 8]; MAX_STAGES + 1], plan.tableau.error_weights());
        for (index, weights) in
            (1..).zip(plan.tableau.rows.iter().copied()).chain([(MAX_STAGES, &error_weights[..])])
        {
            rows[index].iter_mut().zip(weights).for_each(|(slot, &weight)| *slot = weight as f32);
        }
        for (row, node) in rows[1..].iter_mut().zip(plan.tableau.nodes()) {
            row[MAX_STAGES] = node as f32;
        }
        let fractions =
            plan.field.values.patches[0].lookup.keys.fraction_per_key * f64::from(1 << 30);
        let gradients = DMat3::from_diagonal(fractions) * plan.from_velocity;
        // How finely a position is known.
        let fine = plan.is_box && plan.options.precision != Precision::Single;
        let mut uniforms = Self {
            from_velocity: [0, 1, 2].map(|axis| padded(plan.from_velocity.col(axis))),
            gradients: [0, 1, 2].map(|axis| padded(gradients.row(axis))),
            rows: bytemuck::cast(rows),
            max_time: split(DVec4::splat(plan.max_time)).map(|part| part[0]),
            fixed_step: plan.fixed_step as f32,
            element_factor: plan.element_factor as f32,
            tolerance: plan.options.tolerance.max(1e-13) as f32,
            exponent: 1.0 / plan.tableau.order as f32,
            min_speed: plan.min_speed as f32,
            least_length: if fine { 1e-10 } else { 3e-7 },
            least_gap: if fine { 1e-9 } else { 2e-7 },
            slack: if fine { 2 } else { 64 },
            controls_error: plan.controls_error.into(),
            stages: plan.tableau.rows.len() as u32,
            gains: [(speed_scale(plan.field)? / plan.speed_unit) as f32, 0.0],
            ..bytemuck::Zeroable::zeroed()
        };
        if let Some(blend) = &plan.blend {
            uniforms.add(plan, blend)?;
        }
        Ok(uniforms)
    }

    fn add(&mut self, plan: &TracePlan, &Blend { next, share, rate, .. }: &Blend) -> Result<()> {
        let (from, to) = (plan.field.shape.bounds, &next.shape);
        self.next_offset = to.to_scene_units(from.centre()).as_vec3().into();
        self.next_scale = (from.diagonal() / to.bounds.diagonal()) as f32;
        (self.share, self.rate) = (share as f32, rate as f32);
        self.gains[1] = (speed_scale(next)? / plan.speed_unit) as f32;
        let [own, other] =
            [plan.field, next].map(|field| field.values.patches[0].lookup.keys.fraction_per_key);
        let upper = own / other * f64::from(1 << LOW_KEY_BITS);
        self.key_ratios = (own / other).as_vec3().into();
        self.key_wholes = upper.floor().as_ivec3().into();
        self.key_parts = (upper - upper.floor()).as_vec3().into();
        Ok(())
    }
}

impl Gpu {
    pub fn trace(
        &self,
        plan: &TracePlan,
        lines: &mut [LineBuilder],
        progress: &Progress,
    ) -> Result<()> {
        let (pass, uniforms, total) = (self.trace_pass(plan)?, Uniforms::new(plan)?, lines.len());
        let mut running: Vec<(&mut LineBuilder, State)> = (lines
            .iter_mut()
            .filter(|line| line.ending.is_none()))
        .map(|line| {
            let ([high, low], sign) =
                (split(plan.in_solver_units(line.seed).extend(line.start_time)), line.sign as f32);
            (line, State { high, low, sign, proposed: LONGEST_STEP, ending: 0, count: 0 })
        })
        .collect();
        progress.advance(total - running.len())?;
        while !running.is_empty() {
            let (count, capacity) = (running.len(), (ROOM / running.len()).clamp(8, 512));
            let states: Vec<State> = running.iter().map(|(_, state)| *state).collect();
            let (results, steps) = (
                self.storage(size_of_val(&states[..])),
                self.storage(count * capacity * size_of::<GpuStep>()),
            );
            let mut pass = pass.clone();
            pass.uniform::<Uniforms>(
                "given",
                &self.uniform(&Uniforms { capacity: capacity as u32, ..uniforms }),
            );
            pass.storage::<State>("states", &self.storage_of(&states));
            pass.storage::<State>("results", &results).storage::<GpuStep>("steps", &steps);
            let download = || [&results, &steps].map(|buffer| self.download(buffer));
            let [results, steps] =
                self.run(pass, [count.div_ceil(WORKGROUP), 1], progress, &download)?;
            let (results, steps): (Vec<State>, Vec<GpuStep>) = (results.to_vec()?, steps.to_vec()?);
            running.par_iter_mut().zip(results).zip(steps.par_chunks(capacity)).for_each(
                |(((line, state), result), steps)| {
                    for GpuStep { high, low, velocity } in &steps[..result.count as usize] {
                        let [high, low, velocity] =
                            [high, low, velocity].map(|&part| Vec4::from(part).as_dvec4());
                        line.push(Step {
                            position: (high + low).truncate(),
                            velocity: velocity.truncate(),
                            time: high.w + low.w,
                        });
                    }
                    if let Some(ending) = ENDINGS[result.ending as usize] {
                        line.finish(ending);
                    }
                    *state = result;
                },
            );
            running.retain(|(line, _)| line.ending.is_none());
            progress.advance(count - running.len())?;
        }
        Ok(())
    }

    fn trace_pass(&self, plan: &TracePlan) -> Result<Pass> {
        let (shape, precision) = (&plan.field.shape, plan.options.precision);
        let has_f64 = self.device.features().contains(wgpu::Features::SHADER_F64);
        let mut pass = Pass::new("trace/main");
        pass.layer("values", &*self.values(&plan.field.values, Channels::All)?)
            .define("CURVED", !plan.is_box)
            .define("SURFACE", shape.is_surface);
        pass.define("WORKGROUP", WORKGROUP).define("MAX_STAGES", MAX_STAGES);
        pass.define("WIDE_F64", has_f64 && precision == Precision::Mixed)
            .define("COMPENSATED", precision != Precision::Single);
        if !plan.is_box {
            self.bind_shape(&mut pass, "", shape)?;
        }
        let (blend, moving) = (plan.blend.as_ref(), plan.blend_if(Motion::Moving));
        let other_shape = blend.filter(|blend| blend.motion != Motion::Still);
        let next_has_slants = blend.is_some_and(|blend| blend.next.values.has_slants);
        pass.define("BLEND", blend.is_some())
            .define("TWO_SHAPES", other_shape.is_some())
            .define("MOVING", moving.is_some())
            .define("OVERLAPS", moving.is_some_and(|blend| blend.overlaps))
            .define("HAS_SLANTS", plan.field.values.has_slants || next_has_slants)
            .define("LOW_KEY_BITS", LOW_KEY_BITS);
        if let Some(blend) = blend {
            pass.layer("next_values", &*self.values(&blend.next.values, Channels::All)?);
        }
        if let Some(blend) = other_shape {
            self.bind_shape(&mut pass, "next_", &blend.next.shape)?;
        }
        Ok(pass)
    }
}
