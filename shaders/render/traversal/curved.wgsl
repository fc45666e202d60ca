// A ray through a curved patch, as a chain of chords.
// Twin, with the method: src/cpu/render/traversal/curved.rs.
#import map
#import render/traversal/entry

// Rounding noise of a position or of a fraction.
const NOISE = POSITION_ROUNDING * EPSILON;

// The end of the last chord. Matches `Cursor` in src/gpu/saved.rs.
struct Cursor {
    // The gradients of the fractions in space.
    gradients: mat3x3f,
    fraction: vec3f,
    t: f32,
    // The length of the next chord, in `t`.
    step: f32,
    // The last entry into a patch. Entries are taken in order of `t`, and then of the facet's number.
    entry_t: f32,
    entry_facet: u32,
    inside: u32,
    // How often the ray was moved aside.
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
    return f32(count) * (FIRST_ASIDE + 0.5 * (f32(count) - 1.0) * ASIDE_CHANGE) * NOISE;
}

fn needs_entry() -> bool {
    return chord.end <= ray.t && cursor.inside == 0u;
}

// Takes one step towards a chord that ends after `ray.t`; the caller's loop repeats it.
fn next_chord(site: Patch) {
    let start = cursor.fraction;
    let tangent = line.direction * cursor.gradients;
    let to_boundary = least(slabs(start, safe_recips(tangent), vec3f(-BOUNDARY_OVERSHOOT), vec3f(1.0 + BOUNDARY_OVERSHOOT))[1]);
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
    let allowed = least(vec3f(GREATEST_TURN * step, GREATEST_PARAMETER_MISS / steepest, TANGENT_OVER_CHORD * u.tolerance)) + NOISE;
    // How many times larger the miss could have been. Beyond an axis the polynomials go on smoothly,
    // but mirrored, and the ray must go round it.
    let room = min(allowed / (length(miss) + TINY), select(FAR, MIRRORED_ROOM, least(turns) < 0.0));
    let fits = room >= 1.0 || step <= least_step;
    // Within rounding of an axis it cannot go round.
    let closes_in = fits && steepest > 2.0 * greatest(column_lengths(cursor.gradients));
    if steepest > AXIS_BLUR / NOISE && (closes_in || cursor.step < STALLED_STEPS * least_step) && cursor.detours < u32(DETOURS) {
        line.origin += detour(cursor.detours + 1u) - detour(cursor.detours);
        cursor.detours++;
        cursor.inside = 0u;
        first_chord();
        return;
    }
    // The miss grows with the square of the length.
    cursor.step = step * clamp(CHORD_SAFETY * sqrt(room), LEAST_GROWTH, GREATEST_GROWTH);
    if !fits {
        return;
    }

    // The ray has left only if the end is out by more than the rounding of both the position and the
    // fraction. Only then is it sure to be seen if it returns.
    let clamped = saturate(end);
    let leaves = !(greatest(abs(end - clamped) - 0.5 * NOISE * column_lengths(gradients)) <= POSITION_ROUNDING * NOISE);
    let per_t = 1.0 / (t - cursor.t);
    let direction = (select(clamped, end, leaves) - start) * per_t;
    let exit = cursor.t + clamp(least(slabs(start, safe_recips(direction), vec3f(0.0), vec3f(1.0))[1]), least_step, step);
    let rates = (gradients - cursor.gradients) * per_t;
    chord = Chord(start - cursor.t * direction, chord.patch_index, direction, select(t, exit, leaves), Gradients(cursor.gradients, rates, cursor.t));
    cursor.t = chord.end;
    cursor.fraction = clamped;
    cursor.gradients = gradients;
    cursor.inside = u32(!leaves);
}
