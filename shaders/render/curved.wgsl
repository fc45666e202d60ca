// A ray through a curved patch, as a chain of chords. Twin: src/cpu/render/curved.rs.
#import map
#import render/entry

const NOISE = 8.0 * EPSILON;

struct Cursor {
    gradients: mat3x3f,
    fraction: vec3f,
    t: f32,
    step: f32,
    entry_t: f32,
    entry_facet: u32,
    inside: u32,
    detours: u32,
}

var<private> cursor: Cursor;

fn first_chord() {
    chord.end = -FAR;
    cursor.t = -FAR;
    cursor.entry_t = -FAR;
}

// How far a ray has been moved after so many detours.
fn detour(count: u32) -> vec3f {
    return f32(count) * (vec3f(200.0, 50.0, 150.0) + f32(count) * vec3f(-90.0, 20.0, -60.0)) * NOISE;
}

fn needs_entry() -> bool {
    return chord.end <= ray.t && cursor.inside == 0u;
}

// Takes one step towards a chord that ends after `ray.t`; the caller's loop repeats it.
fn next_chord(site: Patch) {
    let start = cursor.fraction;
    let tangent = line.direction * cursor.gradients;
    let to_boundary = least(slabs(start, safe_recips(tangent), vec3f(-0.002), vec3f(1.002))[1]);
    let least_step = (abs(cursor.t) + 1.0) * NOISE;
    let step = max(min(cursor.step, to_boundary), least_step);
    let t = cursor.t + step;
    let predicted = start + step * tangent;

    let mapped = map_fraction(site, predicted);
    let miss = line.origin + t * line.direction - mapped.value;
    let gradients = inverse_rows(mapped.jacobian);
    let end = predicted + miss * gradients;
    let turns = vec3f(dot(gradients[0], cursor.gradients[0]), dot(gradients[1], cursor.gradients[1]), dot(gradients[2], cursor.gradients[2]));
    let steepest = greatest(column_lengths(gradients));
    let allowed = least(vec3f(0.04 * step, 0.02 / steepest, 4.0 * u.tolerance)) + NOISE;
    let room = min(allowed / (length(miss) + 1e-30), select(FAR, 0.3, least(turns) < 0.0));
    let fits = room >= 1.0 || step <= least_step;
    let closes_in = fits && steepest > 2.0 * greatest(column_lengths(cursor.gradients));
    if steepest > 0.003 / NOISE && (closes_in || cursor.step < 30.0 * least_step) && cursor.detours < 2u {
        line.origin += detour(cursor.detours + 1u) - detour(cursor.detours);
        cursor.detours++;
        cursor.inside = 0u;
        first_chord();
        return;
    }
    cursor.step = step * clamp(0.9 * sqrt(room), 0.2, 16.0);
    if !fits {
        return;
    }

    let clamped = saturate(end);
    let leaves = !(greatest(abs(end - clamped) - 0.5 * NOISE * column_lengths(gradients)) <= 8.0 * NOISE);
    let per_t = 1.0 / (t - cursor.t);
    let direction = (select(clamped, end, leaves) - start) * per_t;
    let exit = cursor.t + clamp(least(slabs(start, safe_recips(direction), vec3f(0.0), vec3f(1.0))[1]), least_step, step);
    let rates = (gradients - cursor.gradients) * per_t;
    chord = Chord(start - cursor.t * direction, cursor.t, direction, select(t, exit, leaves), cursor.gradients, rates, chord.patch_index);
    cursor.t = chord.end;
    cursor.fraction = clamped;
    cursor.gradients = gradients;
    cursor.inside = u32(!leaves);
}
