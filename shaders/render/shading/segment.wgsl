// From a segment of a ray within one element to light. Twin: src/cpu/render/shading/mod.rs.
//
// The files of this folder read a `Segment` or a `Spot`, `line`, `pixel`, the loaded block and the
// uniforms. They know nothing of how a segment was found, so every traversal can share them.
#import budget
#import render/shading/pixel
#import render/shading/block
#import render/shading/profile
#import render/shading/transfer
#if VOLUME
#import render/shading/volume
#endif
#if ISOSURFACES
#import render/shading/isosurface
#endif
#if SURFACES
#import render/shading/surface
#endif

// How the fractions of the parameter box change with the position in space, along a ray.
// Matches `Gradients` in src/gpu/saved.rs.
struct Gradients {
    // That of each fraction, at `t = start`.
    at_start: mat3x3f,
    // Their change with `t`, which only a curved path has.
    rates: mat3x3f,
    start: f32,
}

fn gradients_at(gradients: Gradients, t: f32) -> mat3x3f {
#if CURVED
    return gradients.at_start + gradients.rates * (t - gradients.start);
#else
    return gradients.at_start;
#endif
}

// The part of a ray within an element: `middle + s * half + s^2 * bend` in its centred coordinates,
// and `middle_t + s * half_t` along the ray, with `s` from -1 to 1.
struct Segment {
    middle: vec3f,
    half: vec3f,
    bend: vec3f,
    middle_t: f32,
    half_t: f32,
    // The least and the greatest value on the element.
    range: vec2f,
    // Centred coordinates per fraction of the parameter box.
    scale: vec3f,
    gradients: Gradients,
}

// No value on the segment is larger.
fn size_on(segment: Segment) -> f32 {
    return max(abs(segment.range.x), abs(segment.range.y));
}

// The gradient of the scalar in space at `s`, up to a positive factor.
fn normal_at(segment: Segment, s: f32) -> vec3f {
    let gradient = scalar_at(segment.middle + s * (segment.half + s * segment.bend)).xyz;
    let gradients = gradients_at(segment.gradients, segment.middle_t + s * segment.half_t);
    return gradients * (gradient * segment.scale);
}

// Adds the volume and the isosurfaces along `segment` of the loaded block to the pixel, front to back.
// Returns the `s` that it came to, which is less than 1 if the budget or the light ran out.
fn shade(segment: Segment) -> f32 {
    restrict_block(segment.middle, segment.half, segment.bend);
#if ISOSURFACES
    var s = -1.0;
    loop {
        let root = next_root(segment, s);
#if VOLUME
        s = integrate(segment, s, root.s);
        if s < root.s {
            break;
        }
#endif
        s = root.s;
        if !root.hit {
            break;
        }
        draw_isosurface(segment, root);
        if !is_translucent() {
            break;
        }
    }
    return s;
#else
#if VOLUME
    return integrate(segment, -1.0, 1.0);
#else
    return 1.0;
#endif
#endif
}
