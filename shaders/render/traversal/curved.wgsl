// A ray through a curved shape, as a chain of chords that are parabolas in its parameters.
// Twin, with the method: src/cpu/render/traversal/curved.rs.
#import render/traversal/entry

// The stages of a cursor: it needs an entry; it has just come from another element; it has its gradients.
const LOST = 0u;
const FRESH = 1u;
const UNDER_WAY = 2u;

// The end of the last chord. Matches `Cursor` in src/gpu/saved.rs.
struct Cursor {
    // The gradients of the fractions in space.
    gradients: mat3x3f,
    fraction: vec3f,
    t: f32,
    // The length of the next chord, in `t`.
    step: f32,
    // Where a part that takes precedence begins.
    limit: f32,
    element: u32,
    stage: u32,
}

// A chord from the cursor on, with the gradients at its end, and how many times greater its error could be.
struct Trial {
    length: f32,
    direction: vec3f,
    bend: vec3f,
    gradients: mat3x3f,
    room: f32,
}

var<private> cursor: Cursor;

fn first_chord() {
    restart_far_ray();
    chord.end = -FAR;
    cursor.t = -FAR;
}

fn touching() -> f32 {
    return GAP * u.tolerance / line.speed + 2.0 * TIE * NOISE;
}

// Whether the ray is past its chord, and cannot go on from the cursor. It first passes over clear space.
fn needs_entry() -> bool {
    if ray.t < chord.end {
        return false;
    }
    pass_clear();
    return cursor.stage == LOST || ray.t > cursor.t + touching();
}

// Puts the cursor on the next entry, or ends the ray.
fn enter_shape() {
    let goes_on = ray.t <= cursor.t + touching();
    var entry: Entry;
    cursor.limit = FAR;
    // Where parts overlap, a second search finds where one that takes precedence begins.
    var is_first = true;
    loop {
        let found = find_entry(select(entry.t + TIE * NOISE, max(ray.t, cursor.t), is_first), select(entry.rank, NO_RANK, is_first));
        if !is_first {
            cursor.limit = found.first;
            break;
        }
        entry = found;
        is_first = false;
        if OVERLAP == 0 || entry.rank == 0u || entry.rank >= u32(SINGULAR_RANK) {
            break;
        }
    }
    let part = parts_items(entry.part);
    // The chord reaches back over a gap between patches that touch.
    if ray.t < entry.first && !(goes_on && entry.first <= ray.t + touching()) {
        enter(min(entry.first, ray.far), aligned(entry, part));
    }
    cursor = Cursor(entry.gradients, entry.fraction, entry.t, FIRST_STEP, cursor.limit, entry.element, select(UNDER_WAY, LOST, is_singular(part)));
#if maps_has_slants
    cursor.fraction = select(confine(maps_patch(part.patch_index).slant, entry.fraction), entry.fraction, is_singular(part));
#endif
    chord.patch_index = part.patch_index;
    chord.bend = vec3f(0.0);
    if is_singular(part) {
        let length = through_part(part).y - entry.t;
        lay(Trial(length, line.direction * entry.gradients, vec3f(0.0), entry.gradients, 1.0), length);
    }
}

// The entry's normal, or that of its element's nearest face if it is much the same.
fn aligned(entry: Entry, part: Part) -> vec3f {
    let site = maps_patch(part.patch_index);
    let corners = corners_of(site, maps_element(site, part.element));
    let depths = min(entry.fraction - corners.low, corners.high - entry.fraction) / (column_lengths(entry.gradients) + TINY);
    let is_nearest = depths == vec3f(least(depths));
    var own = select(select(entry.gradients[0], entry.gradients[1], is_nearest.y), entry.gradients[2], is_nearest.z);
#if maps_has_slants
    let slanted = entry.gradients * site.slant;
    own = select(own, slanted, 1.0 - dot(site.slant, entry.fraction) < least(depths) * length(slanted));
#endif
    let is_same = abs(dot(entry.normal, own)) > SAME_FACE * length(entry.normal) * length(own);
    return select(entry.normal, own, is_same && !is_singular(part));
}

// Makes the first `length` of `trial` the chord, and moves the cursor to its end.
fn lay(trial: Trial, length: f32) {
    let gradients = Gradients(cursor.gradients, (trial.gradients - cursor.gradients) * safe_recip(trial.length), cursor.t);
    chord = Chord(cursor.fraction, chord.patch_index, trial.direction, cursor.t + length, trial.bend, gradients);
    cursor.t = chord.end;
    cursor.fraction += length * (trial.direction + length * trial.bend);
    cursor.gradients = trial.gradients;
}

// The `t` from the cursor at which a parabola is so many `roundings` out of an element.
fn cursor_exit(corners: mat2x3f, slant: vec3f, roundings: f32, gradients: mat3x3f, tangent: vec3f, bend: vec3f) -> f32 {
    let margin = roundings * blur_of(column_lengths(gradients));
    var exit = exit_of(Corners(corners[0] - margin, corners[1] + margin), cursor.fraction, tangent, bend);
#if maps_has_slants
    // The parabola leaves the box before it comes to the lower end.
    let ends = Corners(vec3f(-1.0), vec3f(1.0 + roundings * slant_blur(slant, gradients)));
    exit = min(exit, exit_of(ends, vec3f(dot(slant, cursor.fraction)), vec3f(dot(slant, tangent)), vec3f(dot(slant, bend))));
#endif
    return exit;
}

// Tries a chord from the cursor on, and takes it if it is close enough to the ray.
fn advance(site: Patch) {
    let corners = load_map(site, cursor.element);
    var trial = try_chord(corners, site.slant);
    let fits = trial.room >= 1.0;
    // The error grows with the cube of the length. A chord that a face cut short says little.
    let growth = clamp(select(0.0, CHORD_SAFETY * sqrt(trial.room), trial.room > 0.0), LEAST_GROWTH, GREATEST_GROWTH);
    // One that was stretched to a face in vain must not be stretched there again.
    let tried = select(min(trial.length, cursor.step), trial.length, fits);
    if !(fits && 2.0 * trial.length < cursor.step && growth > 2.0) {
        cursor.step = tried * select(growth, sqrt(growth), fits);
    }
    let least_length = max(STALLED_STEP * u.tolerance / line.speed, 2.0 * NOISE);
    if !fits {
        if tried > least_length {
            return;
        }
        // Where no chord fits, the ray keeps its parameters for a moment.
        trial = Trial(least_length, vec3f(0.0), vec3f(0.0), cursor.gradients, 0.0);
    }
    let margin = EXIT_MARGIN * blur_of(column_lengths(trial.gradients));
    let exit = cursor_exit(corners, site.slant, EXIT_MARGIN, trial.gradients, trial.direction, trial.bend);
    lay(trial, min(max(exit, NOISE), trial.length));
    let leaves = exit <= trial.length;
    var is_beyond = greatest(max(-cursor.fraction, cursor.fraction - 1.0) - 0.5 * margin) > 0.0;
#if maps_has_slants
    is_beyond |= dot(site.slant, cursor.fraction) - 1.0 > 0.5 * EXIT_MARGIN * slant_blur(site.slant, trial.gradients);
#endif
    if !fits || (leaves && is_beyond) || cursor.limit <= cursor.t {
        cursor.stage = LOST;
    } else if leaves {
        cursor.element = element_at(site, cursor.fraction);
        cursor.stage = FRESH;
    } else {
        cursor.fraction = clamp(cursor.fraction, corners[0], corners[1]);
#if maps_has_slants
        cursor.fraction = confine(site.slant, cursor.fraction);
#endif
    }
}

// A chord of about the cursor's length in the loaded element, which has `corners`.
fn try_chord(corners: mat2x3f, slant: vec3f) -> Trial {
    let longest = max(cursor.limit - cursor.t, 0.0) + 2.0 * NOISE;
    var length = 0.0;
    var end = cursor.fraction;
    var aim: Corners;
    var mapped: Mapped;
    var gradients: mat3x3f;
    var is_settled = false;
    // Turn 0 finds the gradients of a fresh cursor, so that the shader holds the map's code once.
    for (var turn = i32(cursor.stage != FRESH); turn <= CHORD_TURNS && !is_settled; turn++) {
        if turn == 1 {
            let margin = EXIT_AIM * blur_of(column_lengths(cursor.gradients));
            let tangent = line.direction * cursor.gradients;
            aim = Corners(corners[0] - margin, corners[1] + margin);
            let exit = cursor_exit(corners, slant, EXIT_AIM, cursor.gradients, tangent, chord.bend);
            length = min(max(min(exit, cursor.step), 2.0 * NOISE), longest);
            end = cursor.fraction + length * (tangent + length * chord.bend);
        }
        let nearest = clamp(end, corners[0], corners[1]);
        mapped = map_at(corners, nearest);
        gradients = inverse_rows(mapped.jacobian);
        end = nearest + (line.origin + (cursor.t + length) * line.direction - mapped.value) * gradients;
        if turn == 0 {
            // The gradients may be those of a singular face.
            let reach = GREATEST_CORRECTION * (corners[1] - corners[0]);
            cursor.fraction = clamp(clamp(end, nearest - reach, nearest + reach), corners[0], corners[1]);
#if maps_has_slants
            cursor.fraction = confine(slant, cursor.fraction);
#endif
            cursor.gradients = gradients;
            cursor.stage = UNDER_WAY;
            continue;
        }
        let tangent = line.direction * gradients;
        var to_face = least(slabs(end, safe_recips(tangent), aim.low, aim.high)[1]);
#if maps_has_slants
        let ahead = 1.0 + EXIT_AIM * slant_blur(slant, cursor.gradients) - dot(slant, end);
        to_face = select(to_face, min(to_face, ahead * safe_recip(dot(slant, tangent))), dot(slant, tangent) > 0.0);
#endif
        if turn < CHORD_TURNS && to_face < GREATEST_STRETCH * length {
            let change = min(max(to_face, max(-2.0 * GREATEST_STRETCH * length, 2.0 * NOISE - length)), longest - length);
            end += change * tangent;
            length += change;
        }
        let allowed = min(SETTLED_SHARE * length, SETTLED_TOLERANCES * u.tolerance) + 2.0 * EXIT_AIM * NOISE;
        is_settled = distance(line.origin + (cursor.t + length) * line.direction, mapped.value) <= allowed;
    }

    let setting_out = line.direction * cursor.gradients;
    let arriving = line.direction * gradients;
    let secant = (end - cursor.fraction) / length;
    let bend = (arriving - setting_out) * (0.5 / length);
    let error = (0.5 * (setting_out + arriving) - secant) * (length * CUBIC_ERROR);
    let middle = 0.5 * (cursor.fraction + end) - 0.25 * length * length * bend;
    let steepness = column_lengths(cursor.gradients);
    let near_boundary = (CLEARANCE_SHARE * abs(min(middle, 1.0 - middle)) + blur_of(steepness)) / (abs(error) + TINY);
    let turning = min(least(u.turn * min(steepness, column_lengths(gradients)) / (column_lengths(gradients - cursor.gradients) + TINY)), 1e3);
    let in_space = (u.tolerance + NOISE) / (distance(mapped.jacobian * error, vec3f(0.0)) + TINY);
    var room = min(min(least(near_boundary), in_space), turning * turning * turning);
#if maps_has_slants
    let clearance = CLEARANCE_SHARE * abs(dot(slant, middle) - 1.0) + slant_blur(slant, cursor.gradients);
    room = min(room, clearance / (abs(dot(slant, error)) + TINY));
#endif
    return Trial(length, secant - length * bend, bend, gradients, select(min(room, 0.25), room, is_settled));
}
