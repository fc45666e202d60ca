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
}

var<private> cursor: Cursor;

fn first_chord() {
    chord.end = -FAR;
    cursor.t = -FAR;
    cursor.entry_t = -FAR;
}

// Takes one step towards a chord that ends after `ray.t`; the caller's loop repeats it.
fn next_chord() {
    enter_patch();
    if cursor.inside == 0u {
        ray.t = line.far;
        return;
    }
    let start = cursor.fraction;
    let tangent = line.direction * cursor.gradients;
    let to_boundary = least(slabs(start, safe_recips(tangent), vec3f(-0.002), vec3f(1.002))[1]);
    let least_step = (abs(cursor.t) + 1.0) * NOISE;
    let step = max(min(cursor.step, to_boundary), least_step);
    let t = cursor.t + step;
    let predicted = start + step * tangent;

    let mapped = map_fraction(maps_patch(chord.patch_index), predicted);
    let miss = line.origin + t * line.direction - mapped.value;
    let gradients = inverse_rows(mapped.jacobian);
    let end = predicted + miss * gradients;
    let room = (min(0.04 * step, 4.0 * u.tolerance) + NOISE) / (length(miss) + 1e-30);
    cursor.step = step * clamp(0.9 * sqrt(room), 0.2, 16.0);
    if room < 1.0 && step > least_step {
        return;
    }

    let clamped = saturate(end);
    let leaves = !(greatest(abs(end - clamped)) <= 8.0 * NOISE);
    let per_t = 1.0 / (t - cursor.t);
    let direction = (select(clamped, end, leaves) - start) * per_t;
    let exit = cursor.t + clamp(least(slabs(start, safe_recips(direction), vec3f(0.0), vec3f(1.0))[1]), 0.0, step);
    let rates = (gradients - cursor.gradients) * per_t;
    chord = Chord(start - cursor.t * direction, cursor.t, direction, select(t, exit, leaves), cursor.gradients, rates, chord.patch_index);
    cursor.t = chord.end;
    cursor.fraction = clamped;
    cursor.gradients = gradients;
    cursor.inside = u32(!leaves);
}
