//! Sets up and runs `shaders/tubes.wgsl`.

use super::layout::{Matrix, shared_structs};
use super::pass::Pass;
use super::pipelines::{Parts, Pipeline};
use super::render::{columns, padded};
use super::targets::{COLOUR_FORMAT, DEPTH_FORMAT};
use super::{Gpu, Targets};
use crate::Result;
use crate::base::runtime::Progress;
use crate::plan::{PALETTE_SIZE, TubePlan};
use glam::DVec3;

const ORDER_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

shared_structs! {
    struct Uniforms as Uniforms in "tubes" {
        origin: Matrix,
        direction: Matrix,
        to_picture: Matrix,
        /// How far a ball reaches along each axis of `to_picture`.
        reach: [f32; 3],
        radius: f32,
        size: [f32; 2],
        divisor: [f32; 2],
        near: f32,
        depth_at_zero: f32,
        depth_rate: f32,
        t_range: f32,
        palette: [[f32; 4]; PALETTE_SIZE],
    }
}

impl Uniforms {
    fn new(plan: &TubePlan) -> Self {
        let (rays, row_lengths) = (
            &plan.rays,
            DVec3::from([0, 1, 2].map(|row| plan.projector.to_picture.row(row).length())),
        );
        let t_range = (plan.projector.to_picture * rays.origin.centre).z.abs()
            + row_lengths.z * (1.0 + plan.radius);
        Self {
            origin: columns(&rays.origin),
            direction: columns(&rays.direction),
            to_picture: [0, 1, 2].map(|axis| padded(plan.projector.to_picture.col(axis))),
            reach: (row_lengths * plan.radius).as_vec3().into(),
            radius: plan.radius as f32,
            size: rays.size.map(|side| side as f32),
            divisor: plan.projector.divisor.as_vec2().into(),
            near: rays.near as f32,
            depth_at_zero: rays.depth_at_zero as f32,
            depth_rate: rays.depth_rate as f32,
            t_range: t_range as f32,
            palette: plan.palette,
        }
    }
}

impl Gpu {
    /// Fills `targets` with the tubes, and elsewhere with the depth of `behind`.
    pub(super) fn draw_tubes(
        &self,
        plan: &TubePlan,
        behind: &Targets,
        targets: &Targets,
        progress: &Progress,
    ) -> Result<()> {
        let capsules = plan.capsules()?;
        let table =
            plan.tubes.cache.get(plan.key.wrapping_add(self.id), || self.table(&capsules))?;
        let mut pass = Pass::new("tubes");
        pass.uniform::<Uniforms>("u", &self.uniform(&Uniforms::new(plan)))
            .table("capsules", &table)
            .input_image("behind_depth", &behind.depth);
        let (pipeline, resources) =
            self.prepare(&pass, wgpu::ShaderStages::VERTEX_FRAGMENT, tube_pipeline, progress)?;
        let Pipeline::Render(pipeline) = &*pipeline else {
            unreachable!("a shader has one kind of pipeline")
        };

        let order = self.device.create_texture(&wgpu::TextureDescriptor {
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            ..super::table::texture_descriptor(
                plan.rays.size,
                ORDER_FORMAT,
                wgpu::TextureUsages::empty(),
            )
        });
        let [colour, depth, order] = [&targets.colour, &targets.depth, &order]
            .map(|texture| texture.create_view(&Default::default()));
        let attach = |view| {
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })
        };
        let depth_ops = Some(wgpu::Operations {
            load: wgpu::LoadOp::Clear(1.0),
            store: wgpu::StoreOp::Discard,
        });
        self.submit(|encoder| {
            let mut render = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[attach(&colour), attach(&depth)],
                depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                    view: &order,
                    depth_ops,
                    stencil_ops: None,
                }),
                ..Default::default()
            });
            render.set_pipeline(pipeline);
            render.set_bind_group(0, &resources, &[]);
            render.draw(0..4, 0..capsules.len() as u32 + 1);
        });
        self.check()
    }
}

fn tube_pipeline(Parts { device, label, module, layout, cache }: Parts) -> Pipeline {
    let targets = &[Some(COLOUR_FORMAT.into()), Some(DEPTH_FORMAT.into())];
    Pipeline::Render(device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label,
        layout,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some("vertex"),
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some("fragment"),
            compilation_options: Default::default(),
            targets,
        }),
        primitive: wgpu::PrimitiveState {
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            ..Default::default()
        },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: ORDER_FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::LessEqual),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache,
    }))
}
