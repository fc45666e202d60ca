//! A shader with its constants and resources.

use super::layout::Shared;
use super::pipelines::{Parts, Pipeline, Recipe};
use super::table::{BvhTables, Storage, Table};
use super::{Gpu, constants, shader};
use crate::Result;
use crate::base::runtime::Progress;
use std::fmt::Write;
use std::sync::Arc;
use wgpu::{BindingResource, BindingType, BufferBindingType, TextureSampleType};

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
}

impl Pass {
    pub fn new(file: &'static str) -> Self {
        Self { file, constants: Vec::new(), declarations: String::new(), bindings: Vec::new() }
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

    pub fn bind_storage(&mut self, name: &str, wgsl: &str, buffer: &wgpu::Buffer) -> &mut Self {
        let kind = BufferBindingType::Storage { read_only: false };
        self.bind_buffer(format!("var<storage, read_write> {name}: {wgsl};"), kind, buffer)
    }

    /// `buffer` holds an array of `T`.
    pub fn storage<T: Shared>(&mut self, name: &str, buffer: &wgpu::Buffer) -> &mut Self {
        self.bind_storage(name, &format!("array<{}>", T::wgsl()), buffer)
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
        create: fn(Parts) -> Pipeline,
        progress: &Progress,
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
        let recipe =
            || Recipe { name: pass.file, source: pass.source(), resources: layout.clone(), create };
        let pipeline = self.pipeline(pass.preamble(), recipe, progress)?;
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
                label: Some(pass.file),
                layout: &layout,
                entries: &entries,
            }),
        ))
    }
}
