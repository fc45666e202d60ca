// The parts of a geometry, in the tables `parts_nodes` and `parts_items`.

// Matches `Part` in src/model/parts.rs, which says what the fields mean.
struct Part {
    first_axis: vec4f,
    second_axis: vec4f,
    third_axis: vec4f,
    cut: vec4f,
    centre: vec3f,
    rank: u32,
    low: vec3f,
    patch_index: u32,
    high: vec3f,
    element: u32,
}

// The gradients of the coordinates of its box.
fn axes_of(part: Part) -> mat3x3f {
    return mat3x3f(part.first_axis.xyz, part.second_axis.xyz, part.third_axis.xyz);
}

// Fractions per coordinate.
fn gains_of(part: Part) -> vec3f {
    return vec3f(part.first_axis.w, part.second_axis.w, part.third_axis.w);
}

// About the fraction of `position`.
fn guess(part: Part, position: vec3f) -> vec3f {
    return 0.5 * (part.low + part.high) + ((position - part.centre) * axes_of(part)) * gains_of(part);
}

// How far `position` is beyond the plane that cuts the box.
fn beyond_cut(part: Part, position: vec3f) -> f32 {
    return dot(part.cut, vec4f(position - part.centre, 1.0));
}

fn is_singular(part: Part) -> bool {
    return part.rank >= u32(SINGULAR_RANK);
}
