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

// The band round `value`. It has no width if an isovalue is within `margin`.
fn set_band(value: f32, margin: f32) {
    ray.band = vec2f(-BRACKET_LIMIT, BRACKET_LIMIT);
    work += i32(u.isosurface_count);
    for (var i = 0u; i < u.isosurface_count; i++) {
        let level = given.levels[i].x;
        let moves = vec2(level <= value, value < level) | vec2(abs(value - level) <= margin);
        ray.band = select(ray.band, vec2f(min(level, ray.band.y)), moves);
    }
}

// Where a search ended, and whether the field leaves its band there by the lower or the upper end.
struct Exit {
    s: f32,
    beyond: vec2<bool>,
}

const OUTWARDS = vec2f(-1.0, 1.0);

fn next_root(start: f32) -> Root {
    let size = max(abs(crossing.range.x), abs(crossing.range.y));
    let rounding = size * (2.0 * EPSILON) + u.noise;
    let margin = WALL_MARGIN * rounding;
    if ray.band.y < ray.band.x {
        set_band(value_at(start), margin);
    }
    let starts_on_wall = ray.band.x == ray.band.y;
    let ends_on_wall = any(abs(value_at(1.0) - ray.band) <= vec2f(margin));
    // The margin decides whether there is a root. A second search then places it without.
    var noise = select(rounding, margin, starts_on_wall || ends_on_wall);
    var exit: Exit;
    loop {
#if PRINCIPAL
        exit = march(start, size, ray.band + noise * OUTWARDS);
#else
        exit = approach(start, noise);
#endif
        if !any(exit.beyond) || noise <= rounding || starts_on_wall {
            break;
        }
        noise = rounding;
    }
    let value = value_at(exit.s);
    let far_side = select(min(value, ray.band.x - noise), max(value, ray.band.y + noise), exit.beyond.y);
    let level = select(ray.band.x, ray.band.y, exit.beyond.y);
    return Root(exit.s, any(exit.beyond), select(level, FAR, starts_on_wall), far_side);
}

// Both ends of the band are handled at once, as the two parts of a vector.
fn approach(start: f32, noise: f32) -> Exit {
    let passed = in_quotient(ray.band + noise * OUTWARDS);
    let aim = in_quotient(ray.band + 2.0 * noise * OUTWARDS);
    var s = start;
    var beyond: vec2<bool>;
    loop {
        work += 1 + values_loops;
        let parts = quotient(s);
        let above = parts[0];
        let below = parts[1];
        beyond = (above.x - passed * below.x) * OUTWARDS > vec2f(0.0);
        if any(beyond) || s >= 1.0 {
            break;
        }
        let gap = max((aim * below.x - above.x) * OUTWARDS, vec2f(0.0));
        let closing = (above.y - aim * below.y) * OUTWARDS;
        let bend = above.z + abs(aim) * below.z;
        let root = sqrt(closing * closing + 2.0 * bend * gap);
        let safe = select(2.0 * gap / (root + closing), (root - closing) / (bend + 1e-30), closing <= vec2f(0.0));
        s = min(s + max(min(safe.x, safe.y), 8.0 * EPSILON), 1.0);
    }
    return Exit(s, beyond);
}

// For a scalar with kinks, of at most `size`: steps from a bound on its slope, then bisection.
fn march(start: f32, size: f32, limits: vec2f) -> Exit {
    let per_value = 1.0 / slope_bound(size);
    var inside = start;
    var exit = Exit(1.0, vec2(false));
    var s = start;
    loop {
        work += 1 + values_loops;
        let gaps = (limits - value_at(s)) * OUTWARDS;
        let beyond = gaps < vec2f(0.0);
        if any(beyond) {
            exit = Exit(s, beyond);
        } else {
            inside = s;
        }
        if select(inside, inside + 8.0 * EPSILON, any(exit.beyond)) >= exit.s {
            break;
        }
        let ahead = min(s + max(min(gaps.x, gaps.y) * per_value, MARCHING_STEP), 1.0);
        s = select(ahead, 0.5 * (inside + exit.s), any(exit.beyond));
    }
    return exit;
}

fn draw_isosurface(root: Root) {
    set_band(root.beyond, -1.0);
    var look = vec4f(0.0);
    for (var i = 0u; i < u.isosurface_count; i++) {
        look = select(look, given.looks[i], given.levels[i].x == root.level);
    }
    if look.a > 0.0 {
        ray.surface = min(ray.surface, crossing.middle_t + root.s * crossing.half_t);
    }
    composite(look.rgb * shade(normal_at(root.s)), 1.0 - look.a);
}
