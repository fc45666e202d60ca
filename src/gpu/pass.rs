//! A shader with its constants and resources, compiled on first use and run to its end.

use super::layout::{Shared, shared_structs};
use super::table::{BvhTables, Storage, Table};
use super::{Gpu, constants, shader};
use crate::Result;
use crate::base::runtime::Progress;
use std::fmt::Write;
use std::sync::Arc;
use wgpu::{BindingResource, BindingType, BufferBindingType, TextureSampleType};

/// A dispatch that is cut off even with this budget cannot be helped.
const LEAST_BUDGET: i32 = 50;
/// No ray or line needs this many dispatches.
const MAX_DISPATCHES: usize = 1_000_000;

shared_structs! {
    struct Budget as Budget in "budget" {
        /// The loop iterations that an invocation may spend.
        iterations: i32,
        /// A 2 that the shader's compiler cannot see.
        two: u32,
    }

    /// Each is 1 if it holds for any invocation.
    struct Flags as Flags in "budget" {
        unfinished: u32,
        cut_off: u32,
    }
}

pub(super) enum Pipeline {
    Compute(wgpu::ComputePipeline),
    Render(wgpu::RenderPipeline),
}

#[derive(Clone)]
enum Resource {
    Buffer(wgpu::Buffer),
    View(wgpu::TextureView),
}

/// The declarations of the resources are written here, so that they cannot disagree with the layout.
#[derive(Clone)]
pub(super) struct Pass {
    file: &'static str,
    constants: Vec<(String, i32)>,
    declarations: String,
    bindings: Vec<(BindingType, Resource)>,
    /// Cleared before the first dispatch of a run.
    zeroed: Vec<wgpu::Buffer>,
}

impl Pass {
    pub fn new(file: &'static str) -> Self {
        Self {
            file,
            constants: Vec::new(),
            declarations: String::new(),
            bindings: Vec::new(),
            zeroed: Vec::new(),
        }
    }

    /// Sets a constant for the directives and for the WGSL.
    pub fn define(&mut self, name: impl Into<String>, value: impl TryInto<i32>) -> &mut Self {
        let name = name.into();
        self.constants.retain(|(known, _)| *known != name);
        self.constants.push((name, value.try_into().unwrap_or(i32::MAX)));
        self
    }

    fn bind(&mut self, declaration: String, kind: BindingType, resource: Resource) -> &mut Self {
        let _ = writeln!(
            self.declarations,
            "@group(0) @binding({}) {declaration}",
            self.bindings.len()
        );
        self.bindings.push((kind, resource));
        self
    }

    fn bind_buffer(
        &mut self,
        declaration: String,
        ty: BufferBindingType,
        buffer: &wgpu::Buffer,
    ) -> &mut Self {
        let kind = BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        self.bind(declaration, kind, Resource::Buffer(buffer.clone()))
    }

    fn bind_texture(
        &mut self,
        declaration: String,
        sample_type: TextureSampleType,
        view: wgpu::TextureView,
    ) -> &mut Self {
        let kind = BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        self.bind(declaration, kind, Resource::View(view))
    }

    /// `buffer` holds a `T`.
    pub fn uniform<T: Shared>(&mut self, name: &str, buffer: &wgpu::Buffer) -> &mut Self {
        let declaration = format!("var<uniform> {name}: {};", T::wgsl());
        self.bind_buffer(declaration, BufferBindingType::Uniform, buffer)
    }

    fn bind_storage(&mut self, name: &str, wgsl: &str, buffer: &wgpu::Buffer) -> &mut Self {
        let kind = BufferBindingType::Storage { read_only: false };
        self.bind_buffer(format!("var<storage, read_write> {name}: {wgsl};"), kind, buffer)
    }

    /// `buffer` holds an array of `T`.
    pub fn storage<T: Shared>(&mut self, name: &str, buffer: &wgpu::Buffer) -> &mut Self {
        self.bind_storage(name, &format!("array<{}>", T::wgsl()), buffer)
    }

    /// [`Self::storage`] that holds zeros at the start of each run.
    pub fn zeroed_storage<T: Shared>(&mut self, name: &str, buffer: &wgpu::Buffer) -> &mut Self {
        self.zeroed.push(buffer.clone());
        self.storage::<T>(name, buffer)
    }

    pub fn table(&mut self, name: &str, table: &Table) -> &mut Self {
        let declaration = table.declaration(name);
        match &table.storage {
            Storage::Buffer(buffer) => self.bind_buffer(
                declaration,
                BufferBindingType::Storage { read_only: true },
                buffer,
            ),
            Storage::Texture(view) => {
                self.bind_texture(declaration, TextureSampleType::Uint, view.clone())
            }
        }
    }

    pub fn bvh(&mut self, name: &str, bvh: &BvhTables) -> &mut Self {
        self.table(&format!("{name}_nodes"), &bvh.nodes).table(&format!("{name}_items"), &bvh.items)
    }

    pub fn input_image(&mut self, name: &str, texture: &wgpu::Texture) -> &mut Self {
        let (kind, view) = (
            TextureSampleType::Float { filterable: false },
            texture.create_view(&Default::default()),
        );
        self.bind_texture(format!("var {name}: texture_2d<f32>;"), kind, view)
    }

    pub fn output_image(&mut self, name: &str, texture: &wgpu::Texture) -> &mut Self {
        let (format, access) = (texture.format(), wgpu::StorageTextureAccess::WriteOnly);
        let declaration = format!(
            "var {name}: texture_storage_2d<{}, write>;",
            format!("{format:?}").to_lowercase()
        );
        let kind = BindingType::StorageTexture {
            access,
            format,
            view_dimension: wgpu::TextureViewDimension::D2,
        };
        self.bind(declaration, kind, Resource::View(texture.create_view(&Default::default())))
    }

    /// Everything that makes this variant of the shader what it is.
    fn preamble(&self) -> String {
        let mut text = format!("// {}\n{}", self.file, self.declarations);
        for (name, value) in &self.constants {
            let _ = writeln!(text, "const {name} = {value};");
        }
        text
    }

    pub fn source(&self) -> String {
        // Directives such as `enable` must come first, and WGSL does not mind the order of the rest.
        shader::assemble(self.file, &self.constants) + &self.preamble() + &constants::declarations()
    }
}

impl Gpu {
    /// The pipeline of `pass`, made by `create` if it is new, and the resources bound for it.
    pub(super) fn prepare(
        &self,
        pass: &Pass,
        visibility: wgpu::ShaderStages,
        create: impl FnOnce(&wgpu::ShaderModule, &wgpu::PipelineLayout) -> Pipeline,
    ) -> Result<(Arc<Pipeline>, wgpu::BindGroup)> {
        let numbered = || pass.bindings.iter().zip(0..);
        let entries: Vec<_> = numbered()
            .map(|((ty, _), binding)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility,
                ty: *ty,
                count: None,
            })
            .collect();
        let layout = self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &entries,
        });
        let (key, label) = (pass.preamble(), Some(pass.file));
        let known = self.pipelines.lock().get(&key).cloned();
        let pipeline = match known {
            Some(pipeline) => pipeline,
            None => {
                let source = wgpu::ShaderSource::Wgsl(pass.source().into());
                let module = self
                    .device
                    .create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
                let descriptor = wgpu::PipelineLayoutDescriptor {
                    label,
                    bind_group_layouts: &[Some(&layout)],
                    immediate_size: 0,
                };
                let pipeline =
                    Arc::new(create(&module, &self.device.create_pipeline_layout(&descriptor)));
                self.check()?;
                self.pipelines.lock().insert(key, pipeline.clone());
                pipeline
            }
        };
        let entries: Vec<_> = numbered()
            .map(|((_, resource), binding)| wgpu::BindGroupEntry {
                binding,
                resource: match resource {
                    Resource::Buffer(buffer) => buffer.as_entire_binding(),
                    Resource::View(view) => BindingResource::TextureView(view),
                },
            })
            .collect();
        Ok((
            pipeline,
            self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label,
                layout: &layout,
                entries: &entries,
            }),
        ))
    }

    /// Dispatches until the shader reports nothing unfinished. If the driver cut its loops short,
    /// it has stored nothing, and tries again with less work. See `shaders/budget.wgsl`.
    pub(super) fn run_to_end(
        &self,
        mut pass: Pass,
        groups: [usize; 2],
        progress: &Progress,
    ) -> Result<()> {
        let mut allowed = Budget { iterations: self.budget, two: 2 };
        let (budget, flags) = (self.uniform(&allowed), self.storage(size_of::<Flags>()));
        pass.uniform::<Budget>("budget", &budget).bind_storage("flags", &Flags::wgsl(), &flags);
        let (pipeline, resources) =
            self.prepare(&pass, wgpu::ShaderStages::COMPUTE, |module, layout| {
                Pipeline::Compute(self.device.create_compute_pipeline(
                    &wgpu::ComputePipelineDescriptor {
                        label: Some(pass.file),
                        layout: Some(layout),
                        module,
                        entry_point: Some("main"),
                        compilation_options: Default::default(),
                        cache: None,
                    },
                ))
            })?;
        let Pipeline::Compute(pipeline) = &*pipeline else {
            unreachable!("a shader has one kind of pipeline")
        };
        for _ in 0..MAX_DISPATCHES {
            self.queue.write_buffer(&budget, 0, bytemuck::bytes_of(&allowed));
            // One submission, with the read-back: wgpu keeps an encoder for good for each that has
            // ever been under way at once.
            let dispatch = |encoder: &mut wgpu::CommandEncoder, staging: &wgpu::Buffer| {
                for buffer in pass.zeroed.drain(..).chain([flags.clone()]) {
                    encoder.clear_buffer(&buffer, 0, None);
                }
                let mut compute = encoder.begin_compute_pass(&Default::default());
                compute.set_pipeline(pipeline);
                compute.set_bind_group(0, &resources, &[]);
                compute.dispatch_workgroups(groups[0] as u32, groups[1] as u32, 1);
                drop(compute);
                encoder.copy_buffer_to_buffer(&flags, 0, staging, 0, flags.size());
            };
            match self.download(
                flags.size() as usize,
                dispatch,
                bytemuck::pod_read_unaligned::<Flags>,
            )? {
                Flags { unfinished: 0, cut_off: 0 } => return Ok(()),
                Flags { cut_off: 0, .. } => {}
                _ if allowed.iterations > LEAST_BUDGET => allowed.iterations /= 3,
                _ => {
                    return Err(error!(
                        Device,
                        "the driver of {} cuts loops too short for this field; use the CPU",
                        self.name()
                    ));
                }
            }
            progress.advance(0)?;
        }
        Err(error!(Device, "the shader {} does not come to an end", pass.file))
    }
}
