// Isosurfaces by root finding along the ray.
// Twin, with the method: src/cpu/render/shading/isosurface.rs.

// Where the field first leaves its bracket, or else where the segment or the budget ends.
struct Root {
    s: f32,
    hit: bool,
    // The isovalue that it passes, or FAR if it started on it.
    level: f32,
    // A value on the far side of the level.
    beyond: f32,
}

// The bracket round `value`. It has no width if an isovalue is within `margin`.
fn set_bracket(value: f32, margin: f32) {
    pixel.bracket = vec2f(-BRACKET_LIMIT, BRACKET_LIMIT);
    work += i32(u.isosurface_count);
    for (var i = 0u; i < u.isosurface_count; i++) {
        let level = given.levels[i].x;
        let moves = vec2(level <= value, value < level) | vec2(abs(value - level) <= margin);
        pixel.bracket = select(pixel.bracket, vec2f(min(level, pixel.bracket.y)), moves);
    }
}

// Where a search ended, and whether the field leaves its bracket there by the lower or the upper end.
struct Exit {
    s: f32,
    beyond: vec2<bool>,
}

// The direction out of a bracket at each of its ends.
const OUTWARDS = vec2f(-1.0, 1.0);
// No distance is within this margin.
const NO_MARGIN = -1.0;

// The first root after `start`.
fn next_root(segment: Segment, start: f32) -> Root {
    let size = size_on(segment);
    let rounding = size * (2.0 * EPSILON) + u.noise;
    let margin = WALL_MARGIN * rounding;
    if pixel.bracket.y < pixel.bracket.x {
        set_bracket(value_at(start), margin);
    }
    let starts_on_wall = pixel.bracket.x == pixel.bracket.y;
    let ends_on_wall = any(abs(value_at(1.0) - pixel.bracket) <= vec2f(margin));
    // The margin decides whether there is a root. A second search then places it without.
    var noise = select(rounding, margin, starts_on_wall || ends_on_wall);
    // A search may pause from here on, where the ray's `t` has certainly moved.
    let pause = start + RESOLUTION * EPSILON * (1.0 + abs(segment.middle_t) / max(segment.half_t, TINY));
    var exit: Exit;
    loop {
#if PRINCIPAL
        exit = march(start, pause, size, pixel.bracket + noise * OUTWARDS);
#else
        exit = approach(start, pause, noise);
#endif
        if !any(exit.beyond) || noise <= rounding || starts_on_wall {
            break;
        }
        noise = rounding;
    }
    let value = value_at(exit.s);
    let far_side = select(min(value, pixel.bracket.x - noise), max(value, pixel.bracket.y + noise), exit.beyond.y);
    let level = select(pixel.bracket.x, pixel.bracket.y, exit.beyond.y);
    return Root(exit.s, any(exit.beyond), select(level, FAR, starts_on_wall), far_side);
}

// Steps that a bound on the second derivative proves safe, until the field is `noise` past the bracket.
// Both ends of the bracket are handled at once, as the two parts of a vector.
fn approach(start: f32, pause: f32, noise: f32) -> Exit {
    let passed = in_quotient(pixel.bracket + noise * OUTWARDS);
    let aim = in_quotient(pixel.bracket + 2.0 * noise * OUTWARDS);
    var s = start;
    var beyond: vec2<bool>;
    loop {
        work += 1 + values_loops;
        let parts = quotient(s);
        let above = parts[0];
        let below = parts[1];
        beyond = (above.x - passed * below.x) * OUTWARDS > vec2f(0.0);
        if any(beyond) || s >= 1.0 || (s > pause && !has_budget()) {
            break;
        }
        let gap = max((aim * below.x - above.x) * OUTWARDS, vec2f(0.0));
        let closing = (above.y - aim * below.y) * OUTWARDS;
        let bend = above.z + abs(aim) * below.z;
        let safe = min(safe_step(gap.x, closing.x, bend.x), safe_step(gap.y, closing.y, bend.y));
        s = min(s + max(safe, RESOLUTION * EPSILON), 1.0);
    }
    return Exit(s, beyond);
}

// For a scalar with kinks, of at most `size`: steps from a bound on its slope, then bisection.
fn march(start: f32, pause: f32, size: f32, limits: vec2f) -> Exit {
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
        if !any(exit.beyond) && s > pause && !has_budget() {
            exit.s = s;
        }
        if select(inside, inside + RESOLUTION * EPSILON, any(exit.beyond)) >= exit.s {
            break;
        }
        let ahead = min(s + max(min(gaps.x, gaps.y) * per_value, MARCHING_STEP), 1.0);
        s = select(ahead, 0.5 * (inside + exit.s), any(exit.beyond));
    }
    return exit;
}

fn draw_isosurface(segment: Segment, root: Root) {
    set_bracket(root.beyond, NO_MARGIN);
    var look = vec4f(0.0);
    for (var i = 0u; i < u.isosurface_count; i++) {
        look = select(look, given.looks[i], given.levels[i].x == root.level);
    }
    if look.a > 0.0 {
        pixel.surface = min(pixel.surface, segment.middle_t + root.s * segment.half_t);
    }
    composite(look.rgb * brightness(normal_at(segment, root.s)), 1.0 - look.a);
}
