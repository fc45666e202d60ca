// A ray from start to end. Twin: src/cpu/render/ray.rs.
#import budget
#import layer values
#import render/walk
#if SURFACES
#import render/surface
#endif
#if TRIM
#import render/trim
#endif
#if CURVED
#import render/curved
#endif

struct Line {
    origin: vec3f,
    speed: f32,
    direction: vec3f,
    moved: f32,
    far: f32,
}

struct Progress {
    colour: vec3f,
    light: f32,
    normal: vec3f,
    entering: u32,
    band: vec2f,
    t: f32,
    span_end: f32,
    surface: f32,
}

struct Chord {
    origin: vec3f,
    start: f32,
    direction: vec3f,
    end: f32,
    gradients: mat3x3f,
    gradient_rates: mat3x3f,
    patch_index: u32,
}

var<private> line: Line;
var<private> ray: Progress;
var<private> chord: Chord;

fn enter(t: f32, normal: vec3f) {
    ray.t = t;
    ray.normal = normal;
    ray.entering = 1u;
    ray.band.x = FAR;
}

fn composite(look: vec3f, transparency: f32) {
    let left = ray.light * transparency;
    ray.colour += look * (ray.light - left);
    ray.light = left;
}

fn shade(normal: vec3f) -> f32 {
    return clamp(abs(dot(normal, line.direction)) / (length(normal) * line.speed + 1e-30), 0.4, 1.0);
}

fn plane_crossing(plane: vec4f) -> f32 {
    return -dot(plane, vec4f(line.origin, 1.0)) * safe_recip(dot(plane.xyz, line.direction));
}

fn gradients_at(t: f32) -> mat3x3f {
#if CURVED
    return chord.gradients + chord.gradient_rates * (t - chord.start);
#else
    return u.gradients;
#endif
}

fn is_translucent() -> bool {
    return ray.light >= u.cutoff && ray.light > 0.0;
}

fn is_alive() -> bool {
    return ray.t < line.far && is_translucent();
}

fn start_ray(origin: vec3f, direction: vec3f, near: f32, far: f32) {
    line = Line(origin, length(direction), direction, 0.0, clamp(far, -FAR, FAR));
    ray = Progress(vec3f(0.0), 1.0, direction, 0u, vec2f(FAR, -FAR), near, -FAR, FAR);
    first_chord();
#if SURFACES
    for (var i = 0u; i < u.clip_count; i++) {
        let t = plane_crossing(given.clips[i]);
        if dot(given.clips[i].xyz, line.direction) >= -1e-25 {
            line.far = min(line.far, t);
            continue;
        }
        if ray.t < t {
            enter(t, given.clips[i].xyz);
        }
        ray.entering = select(ray.entering, 0u, i < u.seam_count && ray.t < t + COINCIDENT);
    }
#endif
}

#if !CURVED
fn needs_entry() -> bool {
    return false;
}

fn first_chord() {
    let site = values_patch(0u);
    let low = vec3f(-u.anchor.xyz) * site.fraction_per_key;
    let high = vec3f(site.extent - u.anchor.xyz) * site.fraction_per_key;
    let origin = line.origin * u.gradients + u.offset.xyz;
    chord.direction = line.direction * u.gradients;

    // Restart the ray where it meets the box, unless that is on both sides of its origin.
    let inverse = safe_recips(chord.direction);
    var ends = slabs(origin, inverse, low, high);
    let ahead = greatest(ends[0]) > 0.0;
    let behind = least(ends[1]) < 0.0;
    line.moved = clamp(select(select(0.0, least(ends[1]), behind), greatest(ends[0]), ahead), -1e3, 1e3);
    let backward = inverse < vec3f(0.0);
    chord.origin = origin + line.moved * chord.direction;
    chord.origin = select(chord.origin, select(high, low, backward), vec3(behind) & (ends[1] == vec3f(line.moved)));
    chord.origin = select(chord.origin, select(low, high, backward), vec3(ahead) & (ends[0] == vec3f(line.moved)));
    line.origin += line.moved * line.direction;
    ray.t -= line.moved;

    ends = slabs(chord.origin, inverse, low, high);
    let entry = greatest(ends[0]);
    if ray.t < entry {
        enter(entry, select(select(u.gradients[0], u.gradients[1], ends[0].y == entry), u.gradients[2], ends[0].z == entry));
    }
    chord.end = least(ends[1]);
    line.far = min(line.far - line.moved, chord.end);
}
#endif

// A software driver runs both sides of a branch, but not more turns of a loop than it needs. So the
// search for a patch has a loop of its own, round that of the chords.
fn cast_ray() {
    while is_alive() && has_budget() {
#if CURVED
        if needs_entry() {
            enter_patch();
            ray.t = select(ray.t, line.far, cursor.inside == 0u);
        }
        let shape = maps_patch(chord.patch_index);
#endif
        let site = values_patch(chord.patch_index);
        loop {
            work += 8;
#if CURVED
            if chord.end <= ray.t && cursor.inside != 0u {
                next_chord(shape);
            }
#endif
#if TRIM
            if ray.span_end <= ray.t && is_alive() {
                next_span();
            }
#else
            ray.span_end = line.far;
#endif
            let end = min(min(ray.span_end, chord.end), line.far);
            if ray.t < end {
                draw_run(site, end);
            }
            if !is_alive() || !has_budget() || needs_entry() {
                break;
            }
        }
    }
}

fn draw_run(site: Patch, run_end: f32) {
    var end = run_end;
#if SURFACES
    var sliced = false;
    var normal = ray.normal;
    for (var i = 0u; i < u.slice_count; i++) {
        let t = plane_crossing(given.slices[i]);
        if ray.t - 32.0 * EPSILON <= t && t <= end + 32.0 * EPSILON {
            end = min(max(t, ray.t), end);
            normal = given.slices[i].xyz;
            sliced = true;
        }
    }
    work += i32(u.slice_count);
    if ray.entering != 0u && (u.filled_boundary != 0u || u.slice_count == 0u) {
        draw_surface(site, ray.normal, u.filled_boundary != 0u, true);
    }
    ray.entering = 0u;
#endif
#if WALKS
    walk(site, end);
#else
    ray.t = end;
#endif
#if SURFACES
    if sliced && ray.t >= end && is_translucent() {
        draw_surface(site, normal, true, LIGHTING != 0);
    }
#endif
}
