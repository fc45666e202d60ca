// A velocity as a solver sees it: one time step, or a blend of two. Twin: src/cpu/flow.rs.
#import trace/read
#if BLEND
#import trace/read next_
#endif
#if CURVED
#import trace/locate
#endif
#if TWO_SHAPES
#import trace/locate next_
#endif

// In a box, a position of one is this many keys.
const KEYS_PER_UNIT = f32(1u << KEY_BITS);
// A position is clamped to these, which are outside every box and whose keys still fit an i32.
const LEAST_POSITION = -1.0;
const GREATEST_POSITION = 1.5;

// The flow of one time step, and the element that it is from.
struct Reading {
    flow: vec3f,
    // The centred coordinates, and the size in fractions.
    local: vec3f,
    size: vec3f,
    slant: vec3f,
    gradients: mat3x3f,
    fastest: f32,
}

struct Sample {
    inside: bool,
    velocity: vec3f,
    // The greatest component of its change with time.
    acceleration: f32,
    speed: f32,
    // The time that the tangent takes to a face, to cross the element, and to pass its shortest side.
    times: vec3f,
    // The time in which the acceleration alone would take a line over the element; no step is longer.
    rise: f32,
}

fn times_in(reading: Reading, flow: vec3f) -> vec3f {
    let speed = length(flow);
    let rates = flow * reading.gradients;
    let ahead = 0.5 * reading.size * (1.0 - select(reading.local, -reading.local, rates < vec3f(0.0)));
    let slowness = 1.0 / (abs(rates) + LEAST_RATE);
    var to_face = least(max(ahead, vec3f(u.least_gap)) * slowness);
#if HAS_SLANTS
    let depth = max(1.0 - 0.5 * dot(reading.slant, reading.local + 1.0), u.least_gap);
    to_face = min(to_face, depth / max(dot(reading.slant, rates), LEAST_RATE));
#endif
    let side = clamp(least(reading.size / column_lengths(reading.gradients)), SHORTEST_SIDE, LONGEST_SIDE);
    return vec3f(
        to_face,
        max(least(reading.size * slowness), LEAST_CROSSING / (speed + LEAST_RATE)),
        side / max(max(speed, SLOWEST_SHARE * reading.fastest), LEAST_RATE),
    );
}

#if TWO_SHAPES
// Seeks a position of the solver's scene units in the next geometry.
fn locate_in_next(position: vec3f, site: ptr<function, Site>) -> bool {
    let inside = next_locate(position * u.next_scale + u.next_offset);
    *site = next_found;
    (*site).gradients *= u.next_scale;
    return inside;
}
#endif

#if MOVING
// The last position in space that the first geometry held.
var<private> first_found: Site;

// Twin: `Moved` in src/plan/trace/blend.rs.
struct Moved {
    sites: array<Site, 2>,
    // The flow of the geometry itself, and the map from the rest to the solver's space.
    drift: vec3f,
    to_first: mat3x3f,
}

// What has become of `found` after `share` of the way.
fn follow(share: f32) -> Moved {
    let own = found;
    let geometry = next_maps_patch(own.patch_index);
    let end = next_map_at(next_load_map(geometry, next_element_at(geometry, own.fraction)), own.fraction);
    let way = (end.value - u.next_offset) / u.next_scale - (own.position - own.height);
    let before = inverse_rows(own.gradients);
    let after = end.jacobian * (1.0 / u.next_scale);
    var jacobian = before + (after - before) * share;
#if SURFACE
    jacobian[2] = normalize(cross(jacobian[0], jacobian[1]) + TINY);
#endif
    let gradients = scale_columns(inverse_rows(jacobian), vec3f(1.0, 1.0, f32(1 - SURFACE)));
    var moved = Moved(array(own, own), way * u.rate, before * transpose(gradients));
    moved.sites[1].gradients = inverse_rows(after);
#if OVERLAPS
    found = first_found;
    var next: Site;
    if locate(own.position + share * way) && locate_in_next(own.position + share * way, &next) {
        moved.sites = array(found, next);
    }
    first_found = found;
    found = own;
#endif
    return moved;
}
#endif

// `share` is that of the next time step.
fn sample(position: mat2x4f, sign: f32, share: f32) -> Sample {
    let gains = sign * u.gains;
#if CURVED
    var inside = locate(position[0].xyz);
    var site = found;
    var next_site = found;
#if MOVING
    let moved = follow(share);
    site = moved.sites[0];
    next_site = moved.sites[1];
#else
#if TWO_SHAPES
    inside = inside && locate_in_next(position[0].xyz, &next_site);
#endif
#endif
    let first = read_at(site, gains.x);
#if BLEND
    let next = next_read_at(next_site, gains.y);
#endif
#else
    let site = values_patch(0u);
    let keys = clamp(position[0].xyz, vec3f(LEAST_POSITION), vec3f(GREATEST_POSITION)) * KEYS_PER_UNIT;
    // Fast arithmetic could add the low part first, and lose it.
    let excess = opaque(vec4f(keys - floor(keys), 0.0)).xyz + position[1].xyz * KEYS_PER_UNIT;
    let key = vec3i(floor(keys)) + vec3i(floor(excess));
    let rest = excess - floor(excess);
    let inside = all(key >= vec3i(-u.slack)) && all(key <= site.extent + u.slack);
    let first = read_at_key(site, key, rest, u.gradients, gains.x);
#if BLEND
    // The upper bits of the key are scaled in integers, since f32 cannot hold them all.
    let upper = key >> vec3u(LOW_KEY_BITS);
    let lower = vec3f(upper) * u.key_parts + (vec3f(key - (upper << vec3u(LOW_KEY_BITS))) + rest) * u.key_ratios;
    let next = next_read_at_key(next_values_patch(0u), upper * u.key_wholes + vec3i(lower), lower - vec3f(vec3i(lower)), u.gradients, gains.y);
#endif
#endif

#if BLEND
    let change = (next.flow - first.flow) * u.rate;
    var flow = mix(first.flow, next.flow, share);
#else
    var flow = first.flow;
#endif
#if MOVING
    let kept = moved.to_first * (flow - moved.drift);
    flow = select(flow, kept, dot(kept, kept) > dot(flow, flow));
#else
#if SURFACE
    flow -= across_surface(flow, found.gradients);
#endif
    let kept = flow;
#endif
    var result = Sample(inside, u.from_velocity * kept, 0.0, length(flow), times_in(first, flow), FAR);
#if BLEND
    result.acceleration = greatest(abs(u.from_velocity * change));
    result.times = min(result.times, times_in(next, flow));
    result.rise = sqrt(min(times_in(first, change).y, times_in(next, change).y));
#endif
#if MOVING
    result.rise = min(result.rise, LONGEST_MOVE / u.rate);
#endif
    return result;
}
