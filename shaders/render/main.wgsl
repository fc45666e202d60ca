// The ray caster: one invocation per pixel, resumable. Twin: src/cpu/render/mod.rs.
#import budget
#import layer values
#import render/shading/segment
#import render/traversal/walk

// Matches `Uniforms` in src/gpu/render.rs.
struct Uniforms {
    // At the centre of the picture, then per pixel to the right and down.
    origin: mat3x3f,
    direction: mat3x3f,
    // Of a straight path: the gradients of the fractions, and their values at the anchor. On terrain the
    // third is the normalised height.
    gradients: mat3x3f,
    offset: vec3f,
    anchor: vec3i,
    trim_offset: vec3f,
    trim_scale: f32,
    edge_colour: vec3f,
    edge_width: f32,
    visible_starts: vec4f,
    visible_ends: vec4f,
    first_look: vec4f,
    terrain_span: vec2f,
    pyramid_shares: vec2f,
    size: vec2u,
    rows: vec2u,
    near: f32,
    depth_at_zero: f32,
    depth_rate: f32,
    cutoff: f32,
    density: f32,
    least_step: f32,
    step: f32,
    tolerance: f32,
    supersampling: u32,
    section_count: u32,
    isosurface_count: u32,
    slice_count: u32,
    clip_count: u32,
    seam_count: u32,
    trim_outside: u32,
    skipping: u32,
    filled_boundary: u32,
    column_stride: u32,
    window_columns: u32,
    noise: f32,
    turn: f32,
    terrain_noise: f32,
    pyramid_side: u32,
    pyramid_stride: u32,
    first_side: u32,
    face_opacity: f32,
    // The row that `stages` begins with.
    first_row: u32,
    slices: array<vec4f, MAX_SURFACES>,
    clips: array<vec4f, MAX_CLIPS>,
    levels: array<vec4f, MAX_SURFACES>,
    looks: array<vec4f, MAX_SURFACES>,
    sections: array<Section, MAX_SECTION_SLOTS>,
}

// A copy of `given`, made first thing: under a branch, lavapipe reads a uniform once per lane.
// Arrays with a varying index are still read from `given`.
var<private> u: Uniforms;

// What is kept of a ray between dispatches. These match their namesakes in src/gpu/saved.rs.
struct SavedStraight {
    pixel: Pixel,
    ray: Ray,
}

#if CURVED
struct SavedCurved {
    pixel: Pixel,
    ray: Ray,
    cursor: Cursor,
    chord: Chord,
}
#endif

// Stands in for an infinite depth, with which a driver need not compute correctly.
const GREATEST_DEPTH = 3e38;

// The stages of a ray. That of a paused one is PAUSED plus its place in `saved`.
const NEW = 0u;
const DONE = 1u;
const PAUSED = 2u;

// Every other bit, from the lowest.
fn even_bits(index: u32) -> u32 {
    return (index & 1u) | ((index >> 1u) & 2u) | ((index >> 2u) & 4u) | ((index >> 3u) & 8u);
}

// A workgroup is a square in Morton order, so that rays which run together are neighbours.
@compute @workgroup_size(TILE * TILE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) index: u32) {
    u = given;
    allowed_work = budget.iterations;
    let tile = vec2u(group.y * u.column_stride % groups.y, group.x);
    let id = tile * u32(TILE) + vec2u(even_bits(index), even_bits(index >> 1u));
    let texel = vec2u(id.x, id.y + u.rows.x);
    let number = (texel.y - u.first_row) * u.size.x + texel.x;
    if texel.x >= u.size.x || texel.y >= u.rows.y || stages[number] == DONE {
        return;
    }
    let stage = stages[number];
    if stage == NEW && atomicLoad(&places_taken) >= arrayLength(&saved) {
        atomicStore(&flags.put_off, 1u);
        return;
    }
    var slot = stage - PAUSED;
    let behind = min(texel, textureDimensions(behind_depth) - 1u);
    let limit = textureLoad(behind_depth, behind, 0).x;
    let place = vec3f(1.0, vec2f(texel) + 0.5 - 0.5 * vec2f(u.size));
    let tile_of_window = texel / u32(WINDOW_TILE) * min(u.window_columns, 1u);
    shown = windows(tile_of_window.y * u.window_columns + tile_of_window.x);
    let far = (min(limit, GREATEST_DEPTH) - u.depth_at_zero) / u.depth_rate;
    start_ray(u.origin * place, u.direction * place, u.near, far);
    if stage != NEW {
        pixel = saved[slot].pixel;
        ray = saved[slot].ray;
#if CURVED
        cursor = saved[slot].cursor;
        chord = saved[slot].chord;
#endif
    }

    cast_ray();

    if !loops_were_whole() {
        return;
    }
    if is_alive() {
        if stage == NEW {
            slot = atomicAdd(&places_taken, 1u);
        }
        if slot >= arrayLength(&saved) {
            atomicStore(&flags.put_off, 1u);
            return;
        }
        saved[slot].pixel = pixel;
        saved[slot].ray = ray;
#if CURVED
        saved[slot].cursor = cursor;
        saved[slot].chord = chord;
#endif
        stages[number] = PAUSED + slot;
        atomicStore(&flags.paused, 1u);
        return;
    }
    stages[number] = DONE;
    let own = pixel_result();
    let under = textureLoad(behind_colour, min(texel, textureDimensions(behind_colour) - 1u), 0);
    textureStore(colour, texel, own + (1.0 - own.a) * under);
    let surface = (pixel.surface + line.moved) * u.depth_rate + u.depth_at_zero;
    textureStore(depth, texel, vec4f(select(limit, min(surface, limit), pixel.surface < FAR)));
}
