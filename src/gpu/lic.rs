//! Runs `shaders/lic.wgsl`.

use super::Gpu;
use super::layout::shared_structs;
use super::pass::Pass;
use super::targets::{COLOUR_FORMAT, DEPTH_FORMAT, USAGE};
use crate::Result;
use crate::base::runtime::Progress;
use crate::plan::lic::Convolution;

/// The side of a workgroup.
const TILE: usize = 8;

shared_structs! {
    struct Uniforms as LicUniforms in "lic" {
        margin: u32,
        samples: u32,
        step: f32,
    }
}

impl Gpu {
    /// What `convolve` in `src/cpu/lic.rs` gives.
    pub fn convolve(&self, job: &Convolution, progress: &Progress) -> Result<Vec<f32>> {
        let inner = job.size.map(|side| side - 2 * job.margin);
        let [outer, size] = [job.size, inner].map(|size| size.map(|side| side as u32));
        self.check_size(outer)?;
        let texels = self.texture(outer, COLOUR_FORMAT, wgpu::TextureUsages::empty());
        self.write_texture(&texels, bytemuck::cast_slice(&job.texels))?;
        let (image, mut pass) = (self.texture(size, DEPTH_FORMAT, USAGE), Pass::new("lic"));
        let uniforms = Uniforms { margin: job.margin as u32, samples: job.samples, step: job.step };
        pass.define("TILE", TILE).uniform::<Uniforms>("given", &self.uniform(&uniforms));
        pass.input_image("texels", &texels).output_image("shades", &image);
        let groups = inner.map(|side| side.div_ceil(TILE));
        let download = self.run(pass, groups, progress, &|| self.download_texture(&image))?;
        let mut shades = crate::base::try_zeroed(inner[0] * inner[1], "the texture")?;
        download.copy_to(&mut shades).map(|()| shades)
    }
}
