// How far a ray has come, and the planes that cut it. Twin: src/cpu/render/traversal/ray.rs.
#if TRIM
#import render/traversal/trim
#endif

// Matches `Ray` in src/gpu/saved.rs.
struct Ray {
    normal: vec3f,
    // Whether the ray has just come out of the open, through a face with `normal`.
    entering: u32,
    // Everything before this is drawn.
    t: f32,
    far: f32,
    // The end of the kept interval that the ray is in.
    kept_end: f32,
    // 1 over a terrain, -1 under it, and 0 until that is known.
    side: f32,
}

// A stretch of a ray, from its `t` on, with nothing but the field on it.
struct Run {
    end: f32,
    // Whether it ends on a slice, and the normal of that.
    sliced: bool,
    normal: vec3f,
}

// Matches `Window` in src/plan/windows.rs, which says what the fields mean.
struct Window {
    opens: f32,
    closes: f32,
    @size(8) slabs: u32,
}

var<private> ray: Ray;
var<private> shown: Window;

fn start_ray(origin: vec3f, direction: vec3f, near: f32, far: f32) {
    line = Line(origin, length(direction), direction, 0.0);
    pixel = new_pixel();
    ray = Ray(direction, 0u, max(near, shown.opens), clamp(far, -FAR, shown.closes), -FAR, 0.0);
    first_chord();
#if SURFACES
    clip_ray();
#endif
}

// A wide camera's ray may start so far out that its points would be coarser than the noise.
fn restart_far_ray() {
    if dot(line.origin, line.origin) > 1.0 {
        line.moved = -dot(line.origin, line.direction) / (line.speed * line.speed);
        line.origin += line.moved * line.direction;
        ray.t -= line.moved;
        ray.far -= line.moved;
    }
}

fn is_alive() -> bool {
    return ray.t < ray.far && is_translucent();
}

// Passes over the open up to `t`, where the ray meets a face with `normal`.
fn enter(t: f32, normal: vec3f) {
    ray.t = t;
    ray.normal = normal;
    ray.entering = 1u;
    forget_field();
}

// Moves the ray on from what it has met by so many `spacings` of numbers.
fn go_past(spacings: f32) {
    ray.t += max(abs(ray.t), 1.0) * spacings * EPSILON;
    ray.side = 0.0;
}

fn plane_crossing(plane: vec4f) -> f32 {
    return -dot(plane, vec4f(line.origin, 1.0)) * safe_recip(dot(plane.xyz, line.direction));
}

// Shortens the ray to what the clip planes keep.
fn clip_ray() {
    for (var i = 0u; i < u.clip_count; i++) {
        let t = plane_crossing(given.clips[i]);
        if dot(given.clips[i].xyz, line.direction) >= -LEAST_RATE {
            ray.far = min(ray.far, t);
            continue;
        }
        if ray.t < t {
            enter(t, given.clips[i].xyz);
        }
        ray.entering = select(ray.entering, 0u, i < u.seam_count && ray.t < t + COINCIDENT);
    }
}

// Moves the ray on to where it may next meet anything that shows.
fn pass_clear() {
#if WALKS
    let width = (shown.closes - shown.opens) / f32(SLABS);
    let slab = min(u32(max(ray.t + line.moved - shown.opens, 0.0) / width), u32(SLABS) - 1u);
    let clear = countTrailingZeros(shown.slabs >> slab);
    ray.t = select(ray.t, shown.opens - line.moved + width * f32(slab + clear), clear > 1u);
#else
    if u.filled_boundary == 0u && u.slice_count > 0u && ray.t <= ray.far {
        var next = FAR;
        for (var i = 0u; i < u.slice_count; i++) {
            let t = plane_crossing(given.slices[i]);
            next = select(next, min(next, t), ray.t <= t + SLICE_SLACK * EPSILON);
        }
        work += i32(u.slice_count);
        ray.t = max(ray.t, next);
    }
#endif
}

// Where the ray leaves its kept interval or its chord. It first moves on to a kept interval.
fn kept_chord_end() -> f32 {
#if TRIM
    if ray.kept_end <= ray.t && is_alive() {
        next_kept();
    }
#else
    ray.kept_end = ray.far;
#endif
    return min(min(ray.kept_end, chord.end), ray.far);
}

// The run up to `end`, or to the first slice before that.
fn next_run(end: f32) -> Run {
    var run = Run(end, false, ray.normal);
#if SURFACES
    let slack = SLICE_SLACK * EPSILON;
    for (var i = 0u; i < u.slice_count; i++) {
        let t = plane_crossing(given.slices[i]);
        if ray.t - slack <= t && t <= run.end + slack {
            run = Run(min(max(t, ray.t), run.end), true, given.slices[i].xyz);
        }
    }
    work += i32(u.slice_count);
#endif
    return run;
}
