//! Sets up and runs `shaders/tubes.wgsl`.

use super::pass::{Pass, Pipeline};
use super::render::{columns, padded};
use super::targets::{COLOUR_FORMAT, DEPTH_FORMAT};
use super::{Gpu, Targets};
use crate::Result;
use crate::plan::{PALETTE_SIZE, TubePlan};
use glam::DVec3;

const ORDER_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// Matches `Uniforms` in `shaders/tubes.wgsl`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Uniforms {
    origin: [[f32; 4]; 3],
    direction: [[f32; 4]; 3],
    to_picture: [[f32; 4]; 3],
    reach_and_radius: [f32; 4],
    size_and_divisor: [f32; 4],
    depths: [f32; 4],
    palette: [[f32; 4]; PALETTE_SIZE],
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
            reach_and_radius: (row_lengths.extend(1.0) * plan.radius).as_vec4().into(),
            size_and_divisor: [
                rays.size[0].into(),
                rays.size[1].into(),
                plan.projector.divisor.x,
                plan.projector.divisor.y,
            ]
            .map(|x| x as f32),
            depths: [rays.near, rays.depth_at_zero, rays.depth_rate, t_range].map(|x| x as f32),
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
    ) -> Result<()> {
        let capsules = plan.capsules()?;
        let table =
            plan.tubes.cache.get(plan.key.wrapping_add(self.id), || self.table(&capsules, 4))?;
        let mut pass = Pass::new("tubes");
        pass.uniform("u: Uniforms", &self.uniform(&Uniforms::new(plan)))
            .table("capsules", &table)
            .input_image("behind_depth", &behind.depth);
        let (pipeline, resources) =
            self.prepare(&pass, wgpu::ShaderStages::VERTEX_FRAGMENT, |module, layout| {
                self.tube_pipeline(module, layout)
            })?;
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

    fn tube_pipeline(
        &self,
        module: &wgpu::ShaderModule,
        layout: &wgpu::PipelineLayout,
    ) -> Pipeline {
        let targets = &[Some(COLOUR_FORMAT.into()), Some(DEPTH_FORMAT.into())];
        Pipeline::Render(self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("tubes"),
            layout: Some(layout),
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
            cache: None,
        }))
    }
}
