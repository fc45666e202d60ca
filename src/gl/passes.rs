//! The OpenGL side of a frame: taking the host's depth, and laying colour and depth over it.
//!
//! Every `unsafe` block here relies on the context being current, with its state saved.

use super::DepthRange;
use super::image::{Image, failure};
use super::state::{Target, Writing};
use crate::Result;
use glow::HasContext;

/// Our images have their top row first, so `place` runs downwards.
/// `window` is the left, top, right and bottom of the image, as fractions of the viewport.
const VERTEX: &str = "uniform vec4 window; out vec2 place;
    void main() {
        place = vec2(gl_VertexID & 1, gl_VertexID >> 1);
        gl_Position = vec4((2.0 * mix(window.xy, window.zw, place) - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
    }";
pub(super) const WHOLE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];
const FRAGMENT: &str =
    "uniform sampler2D image; uniform vec4 range; in vec2 place; out vec4 result;";
const PUT_COLOUR: &str = "void main() { result = texture(image, place); }";
/// The factor keeps the host's own depth, which the image also holds, from being written back.
const PUT_DEPTH: &str = "void main() {
        float depth = texture(image, place).x * 1.00001;
        if (depth > 1e37) discard;
        gl_FragDepth = (range.x - depth * range.z) / (depth * range.w - range.y);
    }";
const TAKE_DEPTH: &str = "void main() {
        float stored = texture(image, place).x;
        result = vec4(stored < 1.0 ? (range.x + range.y * stored) / (range.z + range.w * stored) : 3e38);
    }";

pub(super) struct Passes {
    put_colour: glow::Program,
    put_depth: glow::Program,
    take_depth: glow::Program,
    vertices: glow::VertexArray,
    framebuffer: glow::Framebuffer,
    host_depth: Image,
}

fn link(gl: &glow::Context, main: &str) -> Result<glow::Program> {
    unsafe {
        let program = gl.create_program().map_err(failure)?;
        for (kind, source) in [
            (glow::VERTEX_SHADER, VERTEX.to_owned()),
            (glow::FRAGMENT_SHADER, format!("{FRAGMENT}\n{main}")),
        ] {
            let shader = gl.create_shader(kind).map_err(failure)?;
            gl.shader_source(shader, &format!("#version 150\n{source}"));
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
            gl.delete_shader(shader);
        }
        gl.link_program(program);
        if gl.get_program_link_status(program) {
            Ok(program)
        } else {
            Err(failure(gl.get_program_info_log(program)))
        }
    }
}

impl Passes {
    pub fn new(gl: &glow::Context) -> Result<Self> {
        let framebuffer = unsafe { gl.create_framebuffer() }.map_err(failure)?;
        // Only its depth is ever read.
        unsafe {
            gl.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(framebuffer));
            gl.read_buffer(glow::NONE);
        }
        Ok(Self {
            put_colour: link(gl, PUT_COLOUR)?,
            put_depth: link(gl, PUT_DEPTH)?,
            take_depth: link(gl, TAKE_DEPTH)?,
            vertices: unsafe { gl.create_vertex_array() }.map_err(failure)?,
            framebuffer,
            host_depth: Image::new(gl)?,
        })
    }

    pub fn delete(&self, gl: &glow::Context) {
        self.host_depth.delete(gl);
        unsafe {
            [self.put_colour, self.put_depth, self.take_depth]
                .into_iter()
                .for_each(|program| gl.delete_program(program));
            gl.delete_vertex_array(self.vertices);
            gl.delete_framebuffer(self.framebuffer);
        }
    }

    /// Binds for reading a framebuffer with the target's depth and one sample per pixel. Returns
    /// `false` if the target has no depth.
    fn bind_depth(&self, gl: &glow::Context, target: &Target) -> bool {
        let [depth, stencil] = match target.framebuffer {
            Some(_) => [glow::DEPTH_ATTACHMENT, glow::STENCIL_ATTACHMENT],
            None => [glow::DEPTH, glow::STENCIL],
        };
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, target.framebuffer);
            let ask = |attachment, name| {
                gl.get_framebuffer_attachment_parameter_i32(
                    glow::READ_FRAMEBUFFER,
                    attachment,
                    name,
                ) as u32
            };
            let has = |attachment| {
                ask(attachment, glow::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) != glow::NONE
            };
            if !has(depth) || gl.get_parameter_i32(glow::SAMPLES) == 0 {
                return has(depth);
            }
            // Resolving samples needs the very same format, and the same place.
            let float = ask(depth, glow::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE) == glow::FLOAT;
            let format =
                match (has(stencil), float, ask(depth, glow::FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE)) {
                    (true, true, _) => [
                        glow::DEPTH32F_STENCIL8,
                        glow::DEPTH_STENCIL,
                        glow::FLOAT_32_UNSIGNED_INT_24_8_REV,
                    ],
                    (true, false, _) => {
                        [glow::DEPTH24_STENCIL8, glow::DEPTH_STENCIL, glow::UNSIGNED_INT_24_8]
                    }
                    (false, true, _) => {
                        [glow::DEPTH_COMPONENT32F, glow::DEPTH_COMPONENT, glow::FLOAT]
                    }
                    (false, false, 16) => {
                        [glow::DEPTH_COMPONENT16, glow::DEPTH_COMPONENT, glow::FLOAT]
                    }
                    (false, false, 24) => {
                        [glow::DEPTH_COMPONENT24, glow::DEPTH_COMPONENT, glow::FLOAT]
                    }
                    (false, false, _) => {
                        [glow::DEPTH_COMPONENT32, glow::DEPTH_COMPONENT, glow::FLOAT]
                    }
                };
            let [x, y, width, height] = target.viewport;
            let (right, top) = (x + width, y + height);
            let Ok(resolved) = Image::new(gl) else { return false };
            resolved.allocate(gl, [right, top], format, None);
            self.draw_into(gl, glow::DEPTH_ATTACHMENT, &resolved);
            if gl.check_framebuffer_status(glow::DRAW_FRAMEBUFFER) != glow::FRAMEBUFFER_COMPLETE {
                log::warn!(
                    "OpenGL cannot resolve its multisampled depth, so nothing hides the field"
                );
                resolved.delete(gl);
                return false;
            }
            gl.blit_framebuffer(
                x,
                y,
                right,
                top,
                x,
                y,
                right,
                top,
                glow::DEPTH_BUFFER_BIT,
                glow::NEAREST,
            );
            // The attachment keeps the texture alive, as long as it is not bound when deleted.
            gl.bind_framebuffer(glow::FRAMEBUFFER, target.framebuffer);
            resolved.delete(gl);
            gl.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(self.framebuffer));
        }
        true
    }

    /// Binds our framebuffer for drawing, with `image` as its only attachment.
    fn draw_into(&self, gl: &glow::Context, attachment: u32, image: &Image) {
        unsafe {
            gl.bind_framebuffer(glow::DRAW_FRAMEBUFFER, Some(self.framebuffer));
            // Before OpenGL 4.1 a framebuffer is incomplete if it names a buffer that it lacks.
            gl.draw_buffer(if attachment == glow::COLOR_ATTACHMENT0 {
                attachment
            } else {
                glow::NONE
            });
            for slot in [glow::COLOR_ATTACHMENT0, glow::DEPTH_ATTACHMENT] {
                gl.framebuffer_texture_2d(
                    glow::DRAW_FRAMEBUFFER,
                    slot,
                    glow::TEXTURE_2D,
                    (slot == attachment).then_some(image.0),
                    0,
                );
            }
        }
    }

    /// The depth buffer under the viewport, bottom row first.
    pub fn read_depth(&self, gl: &glow::Context, target: &Target) -> Option<Vec<f32>> {
        let [x, y, width, height] = target.viewport;
        self.bind_depth(gl, target).then(|| {
            let mut stored = vec![1.0; width as usize * height as usize];
            let data = glow::PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut stored)));
            unsafe {
                gl.read_pixels(x, y, width, height, glow::DEPTH_COMPONENT, glow::FLOAT, data)
            };
            stored
        })
    }

    /// Fills `image` of `size` with the depth from the eye of what the target holds.
    pub fn copy_depth(
        &self,
        gl: &glow::Context,
        target: &Target,
        range: DepthRange,
        image: &Image,
        size: [u32; 2],
    ) {
        let ([x, y, width, height], format) =
            (target.viewport, [glow::DEPTH_COMPONENT32F, glow::DEPTH_COMPONENT, glow::FLOAT]);
        unsafe {
            if self.bind_depth(gl, target) {
                self.host_depth.allocate(gl, [width, height], format, None);
                gl.copy_tex_sub_image_2d(glow::TEXTURE_2D, 0, 0, 0, x, y, width, height);
            } else {
                self.host_depth.allocate(gl, [1, 1], format, Some(&1f32.to_ne_bytes()));
            }
            self.draw_into(gl, glow::COLOR_ATTACHMENT0, image);
            gl.viewport(0, 0, size[0] as i32, size[1] as i32);
            Writing::REPLACE.apply(gl);
            self.cover(gl, self.take_depth, &self.host_depth, WHOLE, range);
            gl.framebuffer_texture_2d(
                glow::DRAW_FRAMEBUFFER,
                glow::COLOR_ATTACHMENT0,
                glow::TEXTURE_2D,
                None,
                0,
            );
        }
    }

    /// Lays `colour` over the target, and writes `depth` where it is nearer than the target's.
    pub fn composite(
        &self,
        gl: &glow::Context,
        target: &Target,
        colour: &Image,
        depth: Option<&Image>,
        window: [f32; 4],
        range: DepthRange,
    ) {
        let [x, y, width, height] = target.viewport;
        unsafe {
            gl.bind_framebuffer(glow::DRAW_FRAMEBUFFER, target.framebuffer);
            gl.viewport(x, y, width, height);
            if target.scissored {
                gl.enable(glow::SCISSOR_TEST);
            }
            Writing::OVER.apply(gl);
            self.cover(gl, self.put_colour, colour, window, range);
            if let Some(depth) = depth {
                Writing::NOTHING.apply(gl);
                gl.enable(glow::DEPTH_TEST);
                gl.depth_func(glow::LESS);
                gl.depth_mask(true);
                self.cover(gl, self.put_depth, depth, window, range);
            }
        }
    }

    /// Runs `program` on every pixel of `window`.
    fn cover(
        &self,
        gl: &glow::Context,
        program: glow::Program,
        image: &Image,
        window: [f32; 4],
        range: DepthRange,
    ) {
        image.bind(gl);
        unsafe {
            gl.use_program(Some(program));
            gl.uniform_4_f32_slice(
                gl.get_uniform_location(program, "range").as_ref(),
                &range.coefficients().map(|x| x as f32),
            );
            gl.uniform_4_f32_slice(gl.get_uniform_location(program, "window").as_ref(), &window);
            gl.bind_vertex_array(Some(self.vertices));
            gl.draw_arrays(glow::TRIANGLE_STRIP, 0, 4);
        }
    }
}
