// Isosurfaces by root finding along the ray. Twin: src/cpu/render/isosurface.rs.

struct Root {
    s: f32,
    hit: bool,
    level: f32,
    // A value on the far side of the level.
    beyond: f32,
}

// The scalar as a quotient: for each part its value, its slope and a bound on its second derivative.
fn quotient(s: f32) -> mat2x3f {
    var above = vec3f(0.0);
    var below = vec3f(1.0, 0.0, 0.0);
#unroll channel values_channels if values_small
    let jet = channel_at(channel, s);
    let bound = bounds[channel];
#if MAGNITUDE
    let curve = vec3f(jet.y * jet.y, 2.0 * jet.y * jet.x, 2.0 * (bound.y * bound.y + bound.x * bound.z));
#else
    let curve = vec3f(jet.y, jet.x, bound.z);
#endif
    above += select(vec3f(0.0), curve, channel < values_components);
    below = select(curve, below, channel < values_components);
#end
    return mat2x3f(above, below);
}

fn in_quotient(value: vec2f) -> vec2f {
    return select(value, value * abs(value), MAGNITUDE != 0);
}

fn set_band(value: f32) {
    ray.band = vec2f(-BAND_LIMIT, BAND_LIMIT);
    work += i32(u.isosurface_count);
    for (var i = 0u; i < u.isosurface_count; i++) {
        let level = given.levels[i].x;
        ray.band = select(vec2f(ray.band.x, min(ray.band.y, level)), vec2f(level, ray.band.y), level <= value);
    }
}

// Both ends of the band are handled at once, as the two parts of a vector.
fn next_root(start: f32) -> Root {
    if ray.band.y < ray.band.x {
        set_band(value_at(start));
    }
    let outwards = vec2f(-1.0, 1.0);
    let noise = max(abs(crossing.range.x), abs(crossing.range.y)) * (2.0 * EPSILON) + 1e-30;
    let passed = in_quotient(ray.band + noise * outwards);
    let aim = in_quotient(ray.band + 2.0 * noise * outwards);
    var s = start;
    var beyond: vec2<bool>;
    loop {
        work += 1 + values_loops;
        let parts = quotient(s);
        let above = parts[0];
        let below = parts[1];
        beyond = (above.x - passed * below.x) * outwards > vec2f(0.0);
        if any(beyond) || s >= 1.0 {
            break;
        }
        let gap = max((aim * below.x - above.x) * outwards, vec2f(0.0));
        let closing = (above.y - aim * below.y) * outwards;
        let bend = above.z + abs(aim) * below.z;
        let root = sqrt(closing * closing + 2.0 * bend * gap);
        let safe = select(2.0 * gap / (root + closing), (root - closing) / (bend + 1e-30), closing <= vec2f(0.0));
        s = min(s + max(min(safe.x, safe.y), 8.0 * EPSILON), 1.0);
    }
    let value = value_at(s);
    let far_side = select(min(value, ray.band.x - noise), max(value, ray.band.y + noise), beyond.y);
    return Root(s, any(beyond), select(ray.band.x, ray.band.y, beyond.y), far_side);
}

fn draw_isosurface(root: Root) {
    set_band(root.beyond);
    var look = vec4f(0.0);
    for (var i = 0u; i < u.isosurface_count; i++) {
        look = select(look, given.looks[i], given.levels[i].x == root.level);
    }
    if look.a > 0.0 {
        ray.surface = min(ray.surface, crossing.middle_t + root.s * crossing.half_t);
    }
    composite(look.rgb * shade(normal_at(root.s)), 1.0 - look.a);
}
