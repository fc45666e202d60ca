// A ray as shading sees it: its line, and the light that it has gathered.
// Twin: src/cpu/render/shading/pixel.rs.

// The points `origin + t * direction`.
struct Line {
    origin: vec3f,
    // The length of `direction`.
    speed: f32,
    direction: vec3f,
    // How far `origin` was moved along the line since the plan placed it.
    moved: f32,
}

// Matches `Pixel` in src/gpu/saved.rs.
struct Pixel {
    // Already multiplied by the opacity.
    colour: vec3f,
    // The share of light that still gets through.
    light: f32,
    // The isovalues next below and above the field; the wrong way round while the field is unknown.
    bracket: vec2f,
    // The `t` of the first surface.
    surface: f32,
}

var<private> line: Line;
var<private> pixel: Pixel;

fn new_pixel() -> Pixel {
    return Pixel(vec3f(0.0), 1.0, vec2f(FAR, -FAR), FAR);
}

// The brightness of a surface with `normal`, of any length, lit from the eye.
fn brightness(normal: vec3f) -> f32 {
    return clamp(abs(dot(normal, line.direction)) / (length(normal) * line.speed + TINY), AMBIENT, 1.0);
}

// After a gap in the ray, no isosurface lies between the last value and the next.
fn forget_field() {
    pixel.bracket.x = FAR;
}

// Adds a layer that lets the share `transparency` through.
fn composite(look: vec3f, transparency: f32) {
    let left = pixel.light * transparency;
    pixel.colour += look * (pixel.light - left);
    pixel.light = left;
}

// Whether enough light still gets through to go on.
fn is_translucent() -> bool {
    return pixel.light >= u.cutoff && pixel.light > 0.0;
}

// Colour and opacity. A ray that was stopped early would have gone on with much the same colour.
fn pixel_result() -> vec4f {
    return vec4f(pixel.colour, 1.0 - pixel.light) / select(1.0, 1.0 - pixel.light, pixel.light < u.cutoff);
}
