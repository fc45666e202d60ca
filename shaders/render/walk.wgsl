// From element to element along a chord. Twin: src/cpu/render/walk.rs.
#import render/polynomial
#import render/transfer
#if VOLUME
#import render/volume
#endif
#if ISOSURFACES
#import render/isosurface
#endif

// An element, with its corners in fractions of the parameter box from the anchor.
struct Visit {
    element: Element,
    low: vec3f,
    high: vec3f,
}

struct Crossing {
    middle: vec3f,
    half: vec3f,
    rates: vec3f,
    middle_t: f32,
    half_t: f32,
    range: vec2f,
}

var<private> crossing: Crossing;

fn unpack(site: Patch, element: Element) -> Visit {
    let low = vec3f(element.low - u.anchor.xyz) * site.fraction_per_key;
    return Visit(element, low, vec3f(element.high - u.anchor.xyz) * site.fraction_per_key);
}

fn visit(site: Patch) -> Visit {
    // The point is pushed ahead by more than its rounding error, so a ray on a face is found beyond it.
    let offset = ray.t * chord.direction;
    let push = (abs(chord.origin) + abs(offset)) * (4.0 * EPSILON) + 1e-15;
    let point = chord.origin + offset + select(push, -push, chord.direction < vec3f(0.0));
    let anchor = vec3f(u.anchor.xyz);
    let keys = clamp(floor(point * vec3f(site.extent)), -anchor - 256.0, vec3f(site.extent) - anchor + 256.0);
    work += 12;
    return unpack(site, values_element(site, values_find(site, vec3i(keys) + u.anchor.xyz)));
}

fn local(visit: Visit, t: f32) -> vec3f {
    let scaled = (chord.origin + t * chord.direction - visit.low) * (2.0 / (visit.high - visit.low));
    return clamp(scaled - 1.0, vec3f(-1.0), vec3f(1.0));
}

fn has_volume(range: vec2f) -> bool {
    let overlaps = (u.visible_starts < vec4f(range.y)) & (vec4f(range.x) < u.visible_ends);
    return VOLUME != 0 && (u.skipping == 0u || any(overlaps));
}

fn walk(site: Patch, end: f32) {
    let inverse = safe_recips(chord.direction);
    while ray.t < end && is_translucent() && has_budget() {
        // Clear elements have a loop of their own: where lanes run in step, the costly part below
        // then runs only for lanes that need it.
        var here: Visit;
        var exit: f32;
        var shows: bool;
        loop {
            here = visit(site);
            exit = least((select(here.high, here.low, inverse < vec3f(0.0)) - chord.origin) * inverse);
            exit = select(end, min(exit, end), ray.t < exit);
            let range = here.element.range;
            shows = has_volume(range) || (ISOSURFACES != 0 && (range.x < ray.band.x || ray.band.y < range.y));
            if shows || exit >= end || !has_budget() {
                break;
            }
            ray.t = exit;
        }
        if !shows {
            ray.t = exit;
            break;
        }
        let first = local(here, ray.t);
        let half = 0.5 * (local(here, exit) - first);
        let half_t = 0.5 * (exit - ray.t);
        crossing = Crossing(first + half, half, 2.0 / (here.high - here.low), ray.t + half_t, half_t, here.element.range);
        values_load(here.element);
        restrict_block();
        let reached = cross_element();
        ray.t = select(exit, max(crossing.middle_t + reached * half_t, ray.t), reached < 1.0);
    }
}

// Returns how far it came, which is less than 1 if the budget or the light ran out.
fn cross_element() -> f32 {
#if ISOSURFACES
    var s = -1.0;
    loop {
        let root = next_root(s);
#if VOLUME
        s = integrate(s, root.s);
        if s < root.s {
            break;
        }
#endif
        s = root.s;
        if !root.hit {
            break;
        }
        draw_isosurface(root);
        if !is_translucent() {
            break;
        }
    }
    return s;
#else
#if VOLUME
    return integrate(-1.0, 1.0);
#else
    return 1.0;
#endif
#endif
}

// The gradient in space, up to a positive factor, at `s` of the crossing.
fn normal_at(s: f32) -> vec3f {
    let gradient = scalar_at(crossing.middle + s * crossing.half).xyz;
    return gradients_at(crossing.middle_t + s * crossing.half_t) * (gradient * crossing.rates);
}
