//! The OpenGL state that drawing touches: saved, set to known values, and put back.

use glow::HasContext;
use std::num::NonZeroU32;

/// Switched off while we draw.
const CAPABILITIES: [u32; 15] = [
    glow::DEPTH_TEST,
    glow::STENCIL_TEST,
    glow::CULL_FACE,
    glow::SCISSOR_TEST,
    glow::DITHER,
    glow::FRAMEBUFFER_SRGB,
    glow::RASTERIZER_DISCARD,
    glow::SAMPLE_ALPHA_TO_COVERAGE,
    glow::COLOR_LOGIC_OP,
    glow::CLIP_DISTANCE0,
    glow::CLIP_DISTANCE1,
    glow::CLIP_DISTANCE2,
    glow::CLIP_DISTANCE3,
    glow::CLIP_DISTANCE4,
    glow::CLIP_DISTANCE5,
];
/// With the values that we need.
const PIXEL_STORES: [(u32, i32); 10] = [
    (glow::PACK_ALIGNMENT, 4),
    (glow::PACK_ROW_LENGTH, 0),
    (glow::PACK_SKIP_ROWS, 0),
    (glow::PACK_SKIP_PIXELS, 0),
    (glow::PACK_SWAP_BYTES, 0),
    (glow::UNPACK_ALIGNMENT, 4),
    (glow::UNPACK_ROW_LENGTH, 0),
    (glow::UNPACK_SKIP_ROWS, 0),
    (glow::UNPACK_SKIP_PIXELS, 0),
    (glow::UNPACK_SWAP_BYTES, 0),
];
const BUFFERS: [(u32, u32); 2] = [
    (glow::PIXEL_PACK_BUFFER, glow::PIXEL_PACK_BUFFER_BINDING),
    (glow::PIXEL_UNPACK_BUFFER, glow::PIXEL_UNPACK_BUFFER_BINDING),
];

/// Whether window coordinates start at the lower left, which only `glClipControl` changes.
pub(super) fn has_usual_origin(gl: &glow::Context) -> bool {
    let can_change =
        is_at_least(gl, (4, 5)) || gl.supported_extensions().contains("GL_ARB_clip_control");
    // SAFETY: the context is current, and knows the name.
    !can_change || unsafe { gl.get_parameter_i32(glow::CLIP_ORIGIN) } as u32 == glow::LOWER_LEFT
}

fn is_at_least(gl: &glow::Context, version: (u32, u32)) -> bool {
    (gl.version().major, gl.version().minor) >= version
}

/// How draw buffer 0 is written. That is the only one we draw into, and the others keep their settings.
#[derive(Clone, Copy)]
pub(super) struct Writing {
    pub mask: [bool; 4],
    pub blends: bool,
    /// The source and destination factors of colour and of alpha, then the two equations.
    pub blending: [u32; 6],
}

impl Writing {
    pub const REPLACE: Self = Self { blends: false, ..Self::OVER };
    pub const NOTHING: Self = Self { mask: [false; 4], ..Self::REPLACE };
    /// For colours that are multiplied by their opacity.
    pub const OVER: Self = Self {
        mask: [true; 4],
        blends: true,
        blending: [
            glow::ONE,
            glow::ONE_MINUS_SRC_ALPHA,
            glow::ONE,
            glow::ONE_MINUS_SRC_ALPHA,
            glow::FUNC_ADD,
            glow::FUNC_ADD,
        ],
    };

    pub fn apply(self, gl: &glow::Context) {
        let [red, green, blue, alpha] = self.mask;
        let [from, to, from_alpha, to_alpha, equation, equation_alpha] = self.blending;
        // SAFETY: the context is current. Before OpenGL 4.0 all buffers blend alike.
        unsafe {
            gl.color_mask_draw_buffer(0, red, green, blue, alpha);
            match self.blends {
                true => gl.enable_draw_buffer(glow::BLEND, 0),
                false => gl.disable_draw_buffer(glow::BLEND, 0),
            }
            if is_at_least(gl, (4, 0)) {
                gl.blend_func_separate_draw_buffer(0, from, to, from_alpha, to_alpha);
                gl.blend_equation_separate_draw_buffer(0, equation, equation_alpha);
            } else {
                gl.blend_func_separate(from, to, from_alpha, to_alpha);
                gl.blend_equation_separate(equation, equation_alpha);
            }
        }
    }
}

/// Where the host draws.
pub(super) struct Target {
    pub framebuffer: Option<glow::Framebuffer>,
    pub viewport: [i32; 4],
    pub scissored: bool,
}

/// Puts the state back when it is dropped. In between, texture unit 0 is active.
pub(super) struct SavedState<'a> {
    gl: &'a glow::Context,
    enabled: [bool; CAPABILITIES.len()],
    pixel_stores: [i32; PIXEL_STORES.len()],
    buffers: [Option<NonZeroU32>; 2],
    framebuffers: [Option<NonZeroU32>; 2],
    program: Option<NonZeroU32>,
    vertex_array: Option<NonZeroU32>,
    active_texture: u32,
    texture: Option<NonZeroU32>,
    /// The outer `None` is for OpenGL 3.2, which has no samplers.
    sampler: Option<Option<NonZeroU32>>,
    viewport: [i32; 4],
    polygon_mode: [i32; 2],
    writing: Writing,
    depth_mask: bool,
    depth_function: u32,
}

impl<'a> SavedState<'a> {
    pub fn take(gl: &'a glow::Context) -> Self {
        // SAFETY: the context is current, and each query gets room for its answer.
        unsafe {
            let number = |name| gl.get_parameter_i32(name) as u32;
            let object = |name| NonZeroU32::new(number(name));
            let four = |name| {
                let mut values = [0; 4];
                gl.get_parameter_i32_slice(name, &mut values);
                values
            };
            let active_texture = number(glow::ACTIVE_TEXTURE);
            gl.active_texture(glow::TEXTURE0);
            let has_samplers = is_at_least(gl, (3, 3));
            let [front, back, ..] = four(glow::POLYGON_MODE);
            let saved = Self {
                gl,
                enabled: CAPABILITIES.map(|name| gl.is_enabled(name)),
                pixel_stores: PIXEL_STORES.map(|(name, _)| gl.get_parameter_i32(name)),
                buffers: BUFFERS.map(|(_, binding)| object(binding)),
                framebuffers: [glow::DRAW_FRAMEBUFFER_BINDING, glow::READ_FRAMEBUFFER_BINDING]
                    .map(object),
                program: object(glow::CURRENT_PROGRAM),
                vertex_array: object(glow::VERTEX_ARRAY_BINDING),
                active_texture,
                texture: object(glow::TEXTURE_BINDING_2D),
                sampler: has_samplers.then(|| object(glow::SAMPLER_BINDING)),
                viewport: four(glow::VIEWPORT),
                polygon_mode: [front, back],
                writing: Writing {
                    mask: four(glow::COLOR_WRITEMASK).map(|on| on != 0),
                    blends: gl.is_enabled(glow::BLEND),
                    blending: [
                        glow::BLEND_SRC_RGB,
                        glow::BLEND_DST_RGB,
                        glow::BLEND_SRC_ALPHA,
                        glow::BLEND_DST_ALPHA,
                        glow::BLEND_EQUATION_RGB,
                        glow::BLEND_EQUATION_ALPHA,
                    ]
                    .map(number),
                },
                depth_mask: number(glow::DEPTH_WRITEMASK) != 0,
                depth_function: number(glow::DEPTH_FUNC),
            };
            CAPABILITIES.into_iter().for_each(|name| gl.disable(name));
            PIXEL_STORES.into_iter().for_each(|(name, value)| gl.pixel_store_i32(name, value));
            BUFFERS.into_iter().for_each(|(target, _)| gl.bind_buffer(target, None));
            gl.polygon_mode(glow::FRONT_AND_BACK, glow::FILL);
            if has_samplers {
                gl.bind_sampler(0, None);
            }
            saved
        }
    }

    pub fn target(&self) -> Target {
        let scissored = CAPABILITIES
            .iter()
            .zip(self.enabled)
            .any(|(&name, on)| on && name == glow::SCISSOR_TEST);
        Target {
            framebuffer: self.framebuffers[0].map(glow::NativeFramebuffer),
            viewport: self.viewport,
            scissored,
        }
    }
}

impl Drop for SavedState<'_> {
    fn drop(&mut self) {
        let gl = self.gl;
        // SAFETY: the context is current, and every value came from it.
        unsafe {
            for (name, on) in CAPABILITIES.into_iter().zip(self.enabled) {
                if on { gl.enable(name) } else { gl.disable(name) }
            }
            PIXEL_STORES
                .into_iter()
                .zip(self.pixel_stores)
                .for_each(|((name, _), value)| gl.pixel_store_i32(name, value));
            BUFFERS.into_iter().zip(self.buffers).for_each(|((target, _), name)| {
                gl.bind_buffer(target, name.map(glow::NativeBuffer))
            });
            for (target, name) in
                [glow::DRAW_FRAMEBUFFER, glow::READ_FRAMEBUFFER].into_iter().zip(self.framebuffers)
            {
                gl.bind_framebuffer(target, name.map(glow::NativeFramebuffer));
            }
            gl.use_program(self.program.map(glow::NativeProgram));
            gl.bind_vertex_array(self.vertex_array.map(glow::NativeVertexArray));
            gl.bind_texture(glow::TEXTURE_2D, self.texture.map(glow::NativeTexture));
            if let Some(sampler) = self.sampler {
                gl.bind_sampler(0, sampler.map(glow::NativeSampler));
            }
            gl.active_texture(self.active_texture);
            let [x, y, width, height] = self.viewport;
            gl.viewport(x, y, width, height);
            match self.polygon_mode.map(|mode| mode as u32) {
                [front, back] if back == front || back == 0 => {
                    gl.polygon_mode(glow::FRONT_AND_BACK, front)
                }
                modes => [glow::FRONT, glow::BACK]
                    .into_iter()
                    .zip(modes)
                    .for_each(|(face, mode)| gl.polygon_mode(face, mode)),
            }
            self.writing.apply(gl);
            gl.depth_mask(self.depth_mask);
            gl.depth_func(self.depth_function);
        }
    }
}
