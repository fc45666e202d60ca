// A point of a patch, and how it is sought. Twin: src/model/locate.rs.

struct Site {
    position: vec3f,
    fraction: vec3f,
    gradients: mat3x3f,
    patch_index: u32,
    known: bool,
    // From the foot on a surface to the position.
    height: vec3f,
}

// A position is found once the miss is no more than the rounding of the map.
const LOCATE_NOISE = 4.0 * EPSILON;
// The longest Newton step from the last site, as a share of the parameter box: the position is near.
const NEARBY_REACH = 0.1;
// A step that leaves more than this share of the best miss so far is a setback.
const LEAST_GAIN = 0.9;
// After this many setbacks, the position is taken to be outside the patch.
const MAX_SETBACKS = 6;
// A surface is sought at least and at most this far from a position, as in src/model/locate.rs.
const HEIGHTS = vec2f(1e-6, 1e-3);
// A position may be this far past the edge of a surface: more than BOUNDARY_STEP, since over a ridge it has no foot.
const EDGE_SLACK = 3e-6;
const ANY_ELEMENT = 0xffffffffu;

// The part of `vector` along the normal of a surface.
fn across_surface(vector: vec3f, gradients: mat3x3f) -> vec3f {
    return gradients[2] * (dot(vector, gradients[2]) / (dot(gradients[2], gradients[2]) + TINY));
}
