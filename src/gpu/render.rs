//! Sets up and runs `shaders/render/`.

use super::constants::{MAX_CLIPS, MAX_SECTION_SLOTS};
use super::dispatch::{Band, Resumption};
use super::layout::{Matrix, shared_structs};
use super::pass::Pass;
use super::records::Triangle;
use super::saved::{SavedCurved, SavedStraight};
use super::table::Table;
use super::targets::Role;
use super::{Gpu, Targets};
use crate::base::runtime::Progress;
use crate::limits::MAX_SURFACES;
use crate::plan::{BEND_TERMS, Channels, FramePlan, Path, PixelLinear, Plan, Section, Terrain};
use crate::{Frame, Result, Sampling};
use bytemuck::Zeroable;
use glam::{DVec3, DVec4};

/// Transfer functions of up to this many sections go into the uniforms, in a few sizes so that
/// editing one rarely needs another shader.
const SECTION_SLOTS: [usize; 3] = [4, 8, MAX_SECTION_SLOTS];
/// Pixels per dispatch.
const BAND_PIXELS: usize = 1 << 17;
/// Rays that can be paused at once. The others are put off until these are done.
const PLACES: usize = 1 << 18;

shared_structs! {
    struct Uniforms as Uniforms in "render/" {
        origin: Matrix,
        direction: Matrix,
        gradients: Matrix,
        offset: [f32; 3],
        padding_after_offset: u32,
        anchor: [i32; 3],
        padding_after_anchor: u32,
        trim_offset: [f32; 3],
        trim_scale: f32,
        edge_colour: [f32; 3],
        edge_width: f32,
        visible_starts: [f32; 4],
        visible_ends: [f32; 4],
        first_look: [f32; 4],
        terrain_span: [f32; 2],
        pyramid_shares: [f32; 2],
        size: [u32; 2],
        rows: [u32; 2],
        near: f32,
        depth_at_zero: f32,
        depth_rate: f32,
        cutoff: f32,
        density: f32,
        least_step: f32,
        step: f32,
        tolerance: f32,
        supersampling: u32,
        section_count: u32,
        isosurface_count: u32,
        slice_count: u32,
        clip_count: u32,
        seam_count: u32,
        trim_outside: u32,
        skipping: u32,
        filled_boundary: u32,
        column_stride: u32,
        window_columns: u32,
        noise: f32,
        turn: f32,
        terrain_noise: f32,
        pyramid_side: u32,
        pyramid_stride: u32,
        first_side: u32,
        face_opacity: f32,
        first_row: u32,
        padding: u32,
        slices: [[f32; 4]; MAX_SURFACES],
        clips: [[f32; 4]; MAX_CLIPS],
        levels: [[f32; 4]; MAX_SURFACES],
        looks: [[f32; 4]; MAX_SURFACES],
        sections: [Section; MAX_SECTION_SLOTS],
    }
}

pub(super) fn padded(vector: DVec3) -> [f32; 4] {
    vector.extend(0.0).as_vec4().into()
}

pub(super) fn columns(linear: &PixelLinear) -> Matrix {
    [linear.centre, linear.right, linear.down].map(padded)
}

fn list<const N: usize>(items: impl Iterator<Item = DVec4>) -> [[f32; 4]; N] {
    let mut all = [[0.0; 4]; N];
    all.iter_mut().zip(items).for_each(|(slot, item)| *slot = item.as_vec4().into());
    all
}

impl Uniforms {
    fn new(plan: &Plan, sections: &[Section]) -> Self {
        let (rays, ramp) = (&plan.rays, &plan.ramp);
        let mut uniforms = Self {
            origin: columns(&rays.origin),
            direction: columns(&rays.direction),
            edge_colour: plan.edge_colour.as_vec3().into(),
            edge_width: plan.edge_width as f32,
            visible_starts: ramp.visible[0],
            visible_ends: ramp.visible[1],
            first_look: ramp.sections[0].base,
            size: rays.size,
            near: rays.near as f32,
            depth_at_zero: rays.depth_at_zero as f32,
            depth_rate: rays.depth_rate as f32,
            cutoff: plan.cutoff as f32,
            density: plan.density as f32,
            least_step: ramp.least_step.min(1.0) as f32,
            step: plan.step as f32,
            supersampling: plan.supersampling,
            section_count: ramp.sections.len() as u32,
            isosurface_count: plan.isosurfaces.len() as u32,
            slice_count: plan.slices.len() as u32,
            clip_count: plan.clips.len() as u32,
            seam_count: plan.seam_count as u32,
            window_columns: plan.windows.columns as u32,
            noise: plan.noise as f32,
            face_opacity: plan.face_opacity,
            skipping: plan.skipping.into(),
            filled_boundary: plan.boundary.into(),
            slices: list(plan.slices.iter().copied()),
            clips: list(plan.clips.iter().copied()),
            levels: list(plan.isosurfaces.iter().map(|(level, _)| DVec4::splat(*level))),
            looks: list(plan.isosurfaces.iter().map(|(_, look)| *look)),
            sections: std::array::from_fn(|i| sections.get(i).copied().unwrap_or(Section::UNUSED)),
            ..Self::zeroed()
        };
        match plan.path {
            Path::Straight { anchor, offset, from_space } => {
                uniforms.gradients = [0, 1, 2].map(|axis| padded(from_space.row(axis)));
                (uniforms.offset, uniforms.anchor) = (offset.as_vec3().into(), anchor);
            }
            Path::Curved { tolerance, turn } => {
                (uniforms.tolerance, uniforms.turn) = (tolerance as f32, turn as f32)
            }
        }
        if let Some(terrain @ Terrain { from_space, pyramid, .. }) = &plan.terrain {
            uniforms.gradients = [0, 1, 2].map(|axis| padded(from_space.matrix3.row(axis)));
            uniforms.offset = from_space.translation.as_vec3().into();
            (uniforms.terrain_span, uniforms.terrain_noise) = (terrain.span(), terrain.noise());
            uniforms.pyramid_stride = pyramid.stride as u32;
            uniforms.pyramid_shares = pyramid.shares.as_vec2().into();
            (uniforms.pyramid_side, uniforms.first_side) =
                (pyramid.side as u32, terrain.first_side() as u32);
        }
        if let Some(placed) = &plan.trim {
            uniforms.trim_offset = placed.offset.as_vec3().into();
            uniforms.trim_scale = placed.scale as f32;
            uniforms.trim_outside = placed.trim.outside.into();
        }
        uniforms
    }
}

/// The words of a terrain's pyramid.
struct PyramidTable(Table);

/// The state of the rays between rounds.
struct RayBuffers {
    stages: wgpu::Buffer,
    places_taken: wgpu::Buffer,
    saved: wgpu::Buffer,
}

impl Gpu {
    pub fn render(
        &self,
        plan: &FramePlan,
        depth: Option<&[f32]>,
        progress: &Progress,
    ) -> Result<Frame> {
        let (targets, behind) =
            (self.targets(plan.size, Role::Result)?, self.backdrop(plan.size, depth)?);
        let download = || {
            let depth = plan.has_surfaces().then(|| self.download_texture(&targets.depth));
            (self.download_texture(&targets.colour), depth)
        };
        let (colour, drawn_depth) = self.draw(plan, &behind, &targets, progress, &download)?;
        let mut frame = Frame::clear(plan.size)?;
        colour.copy_to(&mut frame.colour)?;
        if let Some(drawn) = drawn_depth {
            drawn.copy_to(&mut frame.depth)?;
            frame
                .depth
                .iter_mut()
                .filter(|depth| **depth == f32::MAX)
                .for_each(|depth| *depth = f32::INFINITY);
        } else if let Some(given) = depth {
            frame.depth.copy_from_slice(given);
        }
        Ok(frame)
    }

    /// Draws a frame that is not empty over `behind` into `targets`. What `download` orders has arrived
    /// when this returns.
    pub(super) fn draw<T>(
        &self,
        plan: &FramePlan,
        behind: &Targets,
        targets: &Targets,
        progress: &Progress,
        download: &dyn Fn() -> T,
    ) -> Result<T> {
        match (&plan.tubes, &plan.field) {
            (None, Some(field)) => self.cast(field, behind, targets, progress, download),
            (Some(tubes), Some(field)) => {
                let between = self.targets(plan.size, Role::Behind)?;
                self.draw_tubes(tubes, behind, &between, progress)?;
                self.cast(field, &between, targets, progress, download)
            }
            (tubes, None) => {
                tubes
                    .iter()
                    .try_for_each(|tubes| self.draw_tubes(tubes, behind, targets, progress))?;
                let results = download();
                self.wait().map(|()| results)
            }
        }
    }

    /// Draws the field of `plan` over `behind` into `targets`.
    fn cast<T>(
        &self,
        plan: &Plan,
        behind: &Targets,
        targets: &Targets,
        progress: &Progress,
        download: &dyn Fn() -> T,
    ) -> Result<T> {
        let matters = |section: &&Section| section.base[3] > 0.0 || section.change != [0.0; 4];
        let sections: Vec<Section> = plan.ramp.sections.iter().filter(matters).copied().collect();
        let curved = matches!(plan.path, Path::Curved { .. }) && plan.terrain.is_none();
        let mut pass = self.pass_for(plan, sections.len(), curved)?;

        let [width, height] = plan.rays.size.map(|side| side as usize);
        let tile = if self.as_hardware { 8 } else { 16 };
        let rows = (BAND_PIXELS / width / tile).max(1) * tile;
        let ray_bytes = if curved { size_of::<SavedCurved>() } else { size_of::<SavedStraight>() };
        let limit = self.device.limits().max_storage_buffer_binding_size as usize;
        // The stages of more rows than this are too many for one binding.
        let rows_at_once = (limit / size_of::<u32>() / width / rows).max(1) * rows;
        let pixels = width * height.min(rows_at_once);
        let buffers = self.scratch.get((pixels as u64) << 1 | u64::from(curved), || {
            let buffers = RayBuffers {
                stages: self.storage(size_of::<u32>() * pixels),
                places_taken: self.storage(size_of::<u32>()),
                saved: self.storage(pixels.min(PLACES) * ray_bytes),
            };
            self.check().map(|()| buffers)
        })?;
        pass.define("TILE", tile).table("windows", &self.table(&plan.windows.all)?);
        pass.storage::<u32>("stages", &buffers.stages);
        pass.bind_storage("places_taken", "atomic<u32>", &buffers.places_taken);
        match curved {
            true => pass.storage::<SavedCurved>("saved", &buffers.saved),
            false => pass.storage::<SavedStraight>("saved", &buffers.saved),
        };
        pass.input_image("behind_colour", &behind.colour)
            .input_image("behind_depth", &behind.depth);
        pass.output_image("colour", &targets.colour).output_image("depth", &targets.depth);

        // A software driver gives each thread one run of workgroups. Taking columns a prime number
        // apart spreads the costly ones over all threads.
        let columns = width.div_ceil(tile);
        let column_stride = if self.as_hardware { 1 } else { 1031 };
        let uniforms = Uniforms { column_stride, ..Uniforms::new(plan, &sections) };
        let run = |first_row: usize| {
            let band = |top: usize| {
                let (bottom, mut pass) = ((top + rows).min(height), pass.clone());
                let mut given = uniforms;
                (given.rows, given.first_row) = ([top as u32, bottom as u32], first_row as u32);
                pass.uniform::<Uniforms>("given", &self.uniform(&given));
                Band { pass, groups: [(bottom - top).div_ceil(tile), columns] }
            };
            let resumption = Resumption {
                stages: Some(buffers.stages.clone()),
                places_taken: Some(buffers.places_taken.clone()),
            };
            (
                (first_row..height.min(first_row + rows_at_once)).step_by(rows).map(band).collect(),
                resumption,
            )
        };
        let last = (height - 1) / rows_at_once * rows_at_once;
        for (bands, resumption) in (0..last).step_by(rows_at_once).map(run) {
            self.run_bands(bands, resumption, progress, &|| ())?;
        }
        let (bands, resumption) = run(last);
        self.run_bands(bands, resumption, progress, download)
    }

    /// The shader has code only for what is drawn: a software driver runs both sides of a branch.
    fn pass_for(&self, plan: &Plan, section_count: usize, curved: bool) -> Result<Pass> {
        let (values, shape) = (self.values(&plan.layer, plan.channels)?, &plan.field.shape);
        let slots = SECTION_SLOTS.into_iter().find(|&slots| section_count <= slots);
        let (has_levels, planes) =
            (!plan.isosurfaces.is_empty(), plan.slices.len() + plan.clips.len());
        let isosurfaces = has_levels && !shape.is_surface;
        let [nu, nv, nw] = values.orders;
        let mut pass = Pass::new("render/main");
        let count = nu + nv + nw - 2 + if curved { BEND_TERMS } else { 0 };
        let terms = |degree: usize| (degree * (1 + usize::from(curved)) + 1).min(count);
        pass.layer("values", &values).define("TERMS", count);
        pass.define("ROW_TERMS", terms(nu - 1)).define("LAYER_TERMS", terms(nu + nv - 2));
        pass.define("SECTION_SLOTS", slots.unwrap_or(0));
        for (name, on) in [
            ("STRAIGHT", matches!(plan.path, Path::Straight { .. })),
            ("CURVED", curved),
            ("TERRAIN", plan.terrain.is_some()),
            ("SURFACE", shape.is_surface),
            ("ISOLINES", has_levels && shape.is_surface),
            ("TRIM", plan.trim.is_some()),
            ("VOLUME", plan.volume),
            ("ISOSURFACES", isosurfaces),
            ("WALKS", plan.volume || isosurfaces),
            ("SURFACES", planes > 0 || plan.boundary || plan.edge_width > 0.0),
            ("LIGHTING", plan.lighting),
            ("MAGNITUDE", plan.channels == Channels::All),
            ("PRINCIPAL", matches!(plan.channels, Channels::Principal(_))),
            ("BOUNDED_STEPS", plan.sampling == Sampling::Auto),
            ("ELEMENT_STEPS", plan.sampling == Sampling::ElementSize),
        ] {
            pass.define(name, on);
        }
        if let Channels::Principal(rank) = plan.channels {
            pass.define("RANK", rank as usize);
        }
        if slots.is_none() {
            pass.table("sections", &self.table(&plan.ramp.sections)?);
        }
        if let Some(placed) = &plan.trim {
            let mesh = &placed.trim.mesh;
            pass.bvh(
                "trim",
                &*mesh.cache.get(self.id, || self.bvh_tables(&mesh.triangles, Triangle::new))?,
            );
        }
        if let Some(Terrain { heights, pyramid, .. }) = &plan.terrain {
            let words =
                heights.cache.get(self.id, || self.table(&pyramid.words).map(PyramidTable))?;
            pass.layer("heights", &*self.values(heights, Channels::One(0))?)
                .table("pyramid", &words.0);
        }
        if curved {
            self.bind_shape(&mut pass, "", shape)?;
        }
        Ok(pass)
    }
}
